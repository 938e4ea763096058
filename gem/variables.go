package gem

import (
	"fmt"

	"github.com/placegem/placegem/secs"
)

type variable struct {
	*Variable
	value  secs.Item
	gauge  func() secs.Item // if not nil, it gives the value
	kept   bool             // the controller cannot set it
	limits []limit          // in the order of their ids
}

func (v *variable) read() secs.Item {
	if v.gauge != nil {
		return v.gauge()
	}
	return v.value
}

type variables struct {
	byID    map[VariableID]*variable
	byClass [Constant + 1][]*variable // each in the order of the ids
	// standard has every variable that the engine runs, also those that the model leaves out.
	standard [standardVariableCount]*variable
	eligible []*variable // for limits, in the order of the ids
	// dormantLimits are the variables that have stored limits, but are no longer eligible.
	dormantLimits []VariableID
}

func (e *Engine) initVariables(gauges map[VariableID]func() secs.Item) {
	vs, declared := &e.variables, e.catalog.model.Variables
	vs.byID = make(map[VariableID]*variable, len(declared))
	all := make([]variable, len(declared))
	for i := range declared {
		v := &all[i]
		*v = variable{Variable: &declared[i], value: declared[i].Default, kept: declared[i].Class == Constant}
		if gauge := gauges[v.ID]; gauge != nil {
			v.gauge, v.kept = e.guardGauge(v, gauge), true
		}
		vs.byID[v.ID] = v
		vs.byClass[v.Class] = append(vs.byClass[v.Class], v)
		if v.Limits != nil {
			vs.eligible = append(vs.eligible, v)
		}
	}
	for i, s := range standardVariables() {
		if at, ok := e.catalog.variables.byName[s.Name]; ok {
			vs.standard[i] = &all[at]
		} else if vs.standard[i] = (&variable{Variable: &s.Variable, value: s.Default}); s.Default.IsZero() {
			vs.standard[i].value = zeroValue(s.Format)
		}
		vs.standard[i].kept = !s.settable
	}
	e.initClock()
	e.initSpool()
}

// guardGauge falls back on the default where a gauge panics or has the wrong format.
func (e *Engine) guardGauge(v *variable, gauge func() secs.Item) func() secs.Item {
	return func() (value secs.Item) {
		if err := guard(func() error { value = gauge(); return checkShape(v.Format, v.MaxLength, value) }); err != nil {
			e.log.error("a gauge failed", "variable", v.Name, "cause", err)
			return v.Default
		}
		return value
	}
}

func (e *Engine) put(v standardVariable, value secs.Item) { e.variables.standard[v].value = value }

func (e *Engine) setGauge(v standardVariable, gauge func() secs.Item) {
	e.variables.standard[v].gauge = gauge
}

func (e *Engine) number(v standardVariable) uint64 {
	n, _ := e.variables.standard[v].value.Uint()
	return n
}

func (e *Engine) isOn(v standardVariable) bool { return e.variables.standard[v].isOn() }

func (v *variable) isOn() bool {
	truth, ok := truthOf(v.value)
	return truth || !ok
}

// Get returns the present value of a variable of any class.
func (e *Engine) Get(id VariableID) (secs.Item, error) {
	v := e.variables.byID[id]
	if v == nil {
		return secs.Item{}, fmt.Errorf("variable %d: %w", id, ErrNotInModel)
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return v.read(), nil
}

// Set gives status and data variables new values, all together or not at all.
// Each must have its variable's format.
func (e *Engine) Set(values ...Value) error {
	return e.update(func() error { return e.assign(values) })
}

func (e *Engine) assign(values []Value) error {
	var room [32]*variable
	targets := room[:0]
	for i := range values {
		value := &values[i]
		v := e.variables.byID[value.ID]
		switch {
		case v == nil:
			return fmt.Errorf("variable %d: %w", value.ID, ErrNotInModel)
		case v.kept && v.Class == Constant:
			return fmt.Errorf("variable %d (%s): %w: it is a constant, and is changed as one", v.ID, v.Name, ErrBadValue)
		case v.kept:
			return fmt.Errorf("variable %d (%s): %w: the stack keeps it", v.ID, v.Name, ErrBadValue)
		}
		if err := checkShape(v.Format, v.MaxLength, value.Item); err != nil {
			return fmt.Errorf("variable %d (%s): %w", v.ID, v.Name, err)
		}
		targets = append(targets, v)
	}
	mode := e.variables.standard[varControlMode]
	modeWas := mode.value
	var monitored []*variable
	for i, v := range targets {
		if len(v.limits) > 0 && v.value != values[i].Item {
			monitored = append(monitored, v)
		}
		v.value = values[i].Item
	}
	for _, v := range monitored {
		e.checkLimits(v)
	}
	if mode.value != modeWas {
		e.raiseStandard(eventControlModeChanged)
	}
	return nil
}

// readStatus serves S1F3.
func (e *Engine) readStatus(r *request) (secs.Item, error) { return e.readValues(r, StatusVariable) }

// readValues answers for variables of any class. An empty request means all of one class.
func (e *Engine) readValues(r *request, class Class) (secs.Item, error) {
	return answerQuery(e, r, e.variables.byID, e.variables.byClass[class], func(b *secs.Builder, _ hostID, v *variable) {
		if v == nil {
			b.List(0)
		} else {
			b.Add(v.read())
		}
	})
}
