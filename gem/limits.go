package gem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/placegem/placegem/secs"
)

const maxLimitID = 7

// limitsAck is VLAACK.
type limitsAck uint8

const (
	limitsInvalid limitsAck = 1
	limitsNotNow  limitsAck = 2
)

// variableAck is LVACK.
type variableAck uint8

const (
	variableUnknown    variableAck = 1
	variableIneligible variableAck = 2
	variableRepeated   variableAck = 3
	variableBadLimit   variableAck = 4
)

// limitAck is LIMITACK.
type limitAck uint8

const (
	limitUnknown     limitAck = 1
	limitAboveMax    limitAck = 2
	limitBelowMin    limitAck = 3
	limitCrossed     limitAck = 4
	limitWrongFormat limitAck = 5
	limitRepeated    limitAck = 7
)

// zone is where a value stands against a limit. Nothing leads back to noZone.
type zone uint8

const (
	noZone zone = iota
	above
	below
)

// The values of GEMTRANSTYPE.
const (
	upward   = 0
	downward = 1
)

// Limit is a pair of deadbands that the host has put on a variable.
type Limit struct {
	ID           LimitID
	Upper, Lower secs.Item // UPPERDB and LOWERDB
}

type limit struct {
	Limit
	zone zone
}

// next returns the limit's zone for a value. Inside the deadband it stays.
func (l limit) next(value secs.Item) zone {
	if order, ok := value.Compare(l.Upper); ok && order >= 0 && l.zone != above {
		return above
	}
	if order, ok := value.Compare(l.Lower); ok && order <= 0 {
		return below
	}
	return l.zone
}

// checkLimits raises the variable's event once for each limit that its new value has crossed, in the order passed.
func (e *Engine) checkLimits(v *variable) {
	var crossed []limit
	for i, l := range v.limits {
		if v.limits[i].zone = l.next(v.value); v.limits[i].zone != l.zone {
			crossed = append(crossed, v.limits[i])
		}
	}
	slices.SortStableFunc(crossed, func(a, b limit) int {
		order, _ := a.Upper.Compare(b.Upper)
		if a.zone == below {
			order, _ = b.Lower.Compare(a.Lower)
		}
		return order
	})
	for _, l := range crossed {
		direction := byte(upward)
		if l.zone == below {
			direction = downward
		}
		e.put(varLimitVariable, secs.U4(uint32(v.ID)))
		e.put(varLimitID, secs.B(byte(l.ID)))
		e.put(varLimitTransition, secs.B(direction))
		e.raise(e.events.byID[v.Limits.Event])
	}
}

// limitsEntry is one variable's part of S2F45. A limit without deadbands is to be removed.
type limitsEntry struct {
	id     hostID
	limits []Limit
}

func readLimitsEntries(r *request) (entries []limitsEntry) {
	r.fields(2)
	r.id() // DATAID
	for range r.list() {
		r.fields(2)
		entry := limitsEntry{id: r.id()}
		for range r.list() {
			r.fields(2)
			l, deadbands := Limit{ID: LimitID(r.code())}, r.item()
			if deadbands.Format() != secs.FormatList || deadbands.Len() != 0 && deadbands.Len() != 2 {
				r.fail("a list of two deadbands, or of none", deadbands)
			}
			l.Upper, l.Lower = deadbands.At(0).Clone(), deadbands.At(1).Clone()
			entry.limits = append(entry.limits, l)
		}
		entries = append(entries, entry)
	}
	return entries
}

// defineLimits serves S2F45.
func (e *Engine) defineLimits(r *request) (secs.Item, error) {
	entries := readLimitsEntries(r)
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	changes := map[*variable][]Limit{}
	var settings []Setting
	if len(entries) == 0 {
		for _, id := range e.variables.dormantLimits {
			settings = append(settings, limitsSetting(id, nil))
		}
		for _, v := range e.variables.eligible {
			changes[v] = nil
		}
	}
	var offenders []secs.Item
	for _, entry := range entries {
		v := lookup(e.variables.byID, entry.id)
		_, repeated := changes[v]
		ack, detail := variableAck(0), secs.L()
		switch {
		case v == nil:
			ack = variableUnknown
		case v.Limits == nil:
			ack = variableIneligible
		case repeated:
			ack = variableRepeated
		default:
			changes[v] = entry.limits
			if id, why := v.judgeLimits(entry.limits); why != 0 {
				ack, detail = variableBadLimit, secs.L(secs.B(byte(id)), secs.B(byte(why)))
			}
		}
		if ack != 0 {
			offenders = append(offenders, secs.L(entry.id.echo(), secs.B(byte(ack)), detail))
		}
	}
	if len(offenders) > 0 {
		return secs.L(refuse(e, r, limitsInvalid, errors.New("the reply names the faulty limits")), secs.L(offenders...)), nil
	}
	for v, given := range changes {
		settings = append(settings, limitsSetting(v.ID, v.limitsWith(given)))
	}
	if err := e.storeSetup(settings); err != nil {
		return secs.L(refuse(e, r, limitsNotNow, err), secs.L()), nil
	}
	// The value may have moved during the commit, so the zones are worked out now.
	for v, given := range changes {
		v.limits = v.limitsWith(given)
	}
	return secs.L(accepted(), secs.L()), nil
}

// judgeLimits returns the first faulty limit and its code, or 0 for the code.
func (v *variable) judgeLimits(limits []Limit) (LimitID, limitAck) {
	var seen [maxLimitID + 1]bool
	for _, l := range limits {
		width, ordered := l.Upper.Compare(l.Lower)
		overMax, _ := l.Upper.Compare(v.Limits.Max)
		overMin, _ := l.Lower.Compare(v.Limits.Min)
		switch {
		case l.ID < 1 || l.ID > maxLimitID:
			return l.ID, limitUnknown
		case seen[l.ID]:
			return l.ID, limitRepeated
		case l.Upper.IsZero():
		case !ordered || l.Upper.Format() != v.Format || l.Lower.Format() != v.Format:
			return l.ID, limitWrongFormat
		case overMax > 0:
			return l.ID, limitAboveMax
		case overMin < 0:
			return l.ID, limitBelowMin
		case width < 0:
			return l.ID, limitCrossed
		}
		seen[l.ID] = true
	}
	return 0, 0
}

// limitsWith returns the variable's limits after the given ones have been defined or removed. None given removes all.
func (v *variable) limitsWith(given []Limit) []limit {
	if len(given) == 0 {
		return nil
	}
	limits := slices.Clone(v.limits)
	for _, g := range given {
		limits = slices.DeleteFunc(limits, func(l limit) bool { return l.ID == g.ID })
		if !g.Upper.IsZero() {
			limits = append(limits, limit{g, limit{Limit: g}.next(v.value)})
		}
	}
	slices.SortFunc(limits, func(a, b limit) int { return cmp.Compare(a.ID, b.ID) })
	return limits
}

func limitsItem(limits []limit) secs.Item {
	items := make([]secs.Item, len(limits))
	for i, l := range limits {
		items[i] = secs.L(secs.B(byte(l.ID)), l.Upper, l.Lower)
	}
	return secs.L(items...)
}

func limitsSetting(id VariableID, limits []limit) Setting {
	if len(limits) == 0 {
		return setting(settingLimits, id, secs.Item{})
	}
	return setting(settingLimits, id, limitsItem(limits))
}

func (e *Engine) restoreLimits(id VariableID, stored secs.Item) (err error) {
	v := e.variables.byID[id]
	if v == nil || v.Limits == nil {
		e.variables.dormantLimits = append(e.variables.dormantLimits, id)
		return fmt.Errorf("the limits of variable %d, which is no longer eligible", id)
	}
	for _, it := range stored.All() {
		n, _ := it.At(0).Byte()
		upper, upperFits := it.At(1).Convert(v.Format)
		lower, lowerFits := it.At(2).Convert(v.Format)
		given := []Limit{{LimitID(n), upper, lower}}
		if _, why := v.judgeLimits(given); why != 0 || !upperFits || !lowerFits {
			err = errors.Join(err, fmt.Errorf("limit %d of variable %d (%s), which no longer fits it", n, id, v.Name))
			continue
		}
		v.limits = v.limitsWith(given)
	}
	return err
}

// readLimits serves S2F47.
func (e *Engine) readLimits(r *request) (secs.Item, error) {
	limited := slices.DeleteFunc(slices.Clone(e.variables.eligible), func(v *variable) bool { return len(v.limits) == 0 })
	return answerQuery(e, r, e.variables.byID, limited, func(b *secs.Builder, id hostID, v *variable) {
		if v == nil || v.Limits == nil {
			b.List(2).Add(id.echo()).List(0)
			return
		}
		b.List(2).U4(uint32(v.ID)).List(4).A(v.Units).Add(v.Limits.Min).Add(v.Limits.Max).Add(limitsItem(v.limits))
	})
}
