package gem

import (
	"context"
	"errors"
	"fmt"

	"github.com/placegem/placegem/secs"
)

// constantAck is EAC.
type constantAck uint8

const (
	constantUnknown    constantAck = 1
	constantBusy       constantAck = 2
	constantOutOfRange constantAck = 3
)

// readConstants serves S2F13.
func (e *Engine) readConstants(r *request) (secs.Item, error) { return e.readValues(r, Constant) }

// writeConstants serves S2F15.
func (e *Engine) writeConstants(r *request) (secs.Item, error) {
	var values []Value
	var unknown error
	for range r.list() {
		r.fields(2)
		id, value := r.id(), r.item()
		n, ok := id.number()
		if !ok && unknown == nil {
			unknown = fmt.Errorf("constant %v: %w", id, ErrNotInModel)
		}
		values = append(values, Value{VariableID(n), value})
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	err := unknown
	if err == nil {
		err = e.changeConstants(values, true)
	}
	switch {
	case err == nil:
		return accepted(), nil
	case errors.Is(err, ErrNotInModel):
		return refuse(e, r, constantUnknown, err), nil
	case errors.Is(err, ErrBadValue):
		return refuse(e, r, constantOutOfRange, err), nil
	default:
		return refuse(e, r, constantBusy, err), nil
	}
}

// SetConstant is the operator's change of constants, all together or not at
// all. It returns once they are stored, and raises EqConstChange for each that changed.
func (e *Engine) SetConstant(ctx context.Context, values ...Value) error {
	return e.operate(ctx, func() error { return e.changeConstants(values, false) })
}

func (e *Engine) changeConstants(values []Value, byHost bool) error {
	settings := make([]Setting, len(values))
	for i, value := range values {
		v := e.variables.byID[value.ID]
		if v == nil || v.Class != Constant {
			return fmt.Errorf("constant %d: %w", value.ID, ErrNotInModel)
		}
		item, err := v.domain().admit(value.Item)
		if err == nil && item.Size() > maxConstantBytes {
			err = fmt.Errorf("%w: the limit is %d bytes", ErrBadValue, maxConstantBytes)
		}
		if err != nil {
			return fmt.Errorf("constant %d (%s): %w", v.ID, v.Name, err)
		}
		settings[i] = setting(settingConstant, v.ID, item)
	}
	if err := e.store(settings...); err != nil {
		return err
	}
	var changed []*variable
	for _, s := range settings {
		if v := e.variables.byID[VariableID(s.Key.ID)]; v.value != s.Value {
			v.value = s.Value
			changed = append(changed, v)
		}
	}
	for _, v := range changed {
		e.constantChanged(v, byHost)
	}
	return nil
}

// maxConstantBytes bounds a constant whose declaration does not.
const maxConstantBytes = 64 << 10

func (e *Engine) constantChanged(v *variable, byHost bool) {
	switch standard := &e.variables.standard; v {
	case standard[varHeartbeat]:
		e.scheduleHeartbeat()
	case standard[varSafeSpoolMode], standard[varMaxTimeToStop]:
		e.scheduleSafeStop()
	}
	e.announce(Change{Kind: ConstantChanged, ByHost: byHost, Variable: v.ID, Value: v.value})
	if !byHost {
		e.put(varChangedConstant, secs.U4(uint32(v.ID)))
		e.raiseStandard(eventConstantChanged)
	}
	e.checkLimits(v)
}

func (e *Engine) restoreConstant(id VariableID, stored secs.Item) error {
	v := e.variables.byID[id]
	if v == nil || v.Class != Constant {
		return fmt.Errorf("the value of constant %d, which is %w", id, ErrNotInModel)
	}
	value, err := v.domain().admit(stored)
	if err != nil {
		return fmt.Errorf("the value of constant %d (%s): %w", id, v.Name, err)
	}
	v.value = value
	return nil
}
