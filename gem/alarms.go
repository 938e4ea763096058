package gem

import (
	"fmt"
	"slices"

	"github.com/placegem/placegem/secs"
)

const (
	alarmIsSet     = 0x80 // in ALCD
	alarmIsEnabled = 0x80 // in ALED
)

// alarmAck is ACKC5, which has one code for every refusal.
type alarmAck uint8

const alarmRefused alarmAck = 1

// alarmForms is indexed by CONFIGALARMS.
var alarmForms = [...]messageKey{{5, 1}, {5, 71}, {5, 73}}

type alarm struct {
	*Alarm
	on, off      *event
	enabled, set bool
}

type alarms struct {
	byID     map[AlarmID]*alarm
	all      []*alarm                   // in the order of the ids
	standard [standardAlarmCount]*alarm // nil where the model leaves one out
	changes  uint32                     // ALARMSERIAL
	reported uint32                     // ASER
	// ALARMSENABLED and ALARMSSET, or zero when they must be made anew.
	enabledList, setList secs.Item
}

func (e *Engine) initAlarms(enables map[AlarmID]bool) {
	as, declared := &e.alarms, e.catalog.model.Alarms
	as.byID = make(map[AlarmID]*alarm, len(declared))
	for i, d := range declared {
		enabled, stored := enables[d.ID]
		a := &alarm{Alarm: &declared[i], on: e.events.byID[d.OnEvent], off: e.events.byID[d.OffEvent], enabled: enabled || !stored}
		as.byID[a.ID], as.all = a, append(as.all, a)
	}
	for id := range enables {
		if as.byID[id] == nil {
			e.setAside(fmt.Errorf("the enable of alarm %d, which is %w", id, ErrNotInModel))
		}
	}
	for i, s := range standardAlarms {
		if declared, ok := e.catalog.AlarmNamed(s.Name); ok {
			as.standard[i] = as.byID[declared.ID]
		}
	}
	list := func(cache *secs.Item, pick func(*alarm) bool) func() secs.Item {
		return func() secs.Item {
			if cache.IsZero() {
				*cache = idList(as.all, func(a *alarm) (AlarmID, bool) { return a.ID, pick(a) })
			}
			return *cache
		}
	}
	e.setGauge(varAlarmsEnabled, list(&as.enabledList, func(a *alarm) bool { return a.enabled }))
	e.setGauge(varAlarmsSet, list(&as.setList, func(a *alarm) bool { return a.set }))
}

// SetAlarm sets the values and the alarm. The host gets the alarm report, the
// alarm's own event and FM_GENERAL, each if it is enabled. An alarm that is set already reports nothing.
func (e *Engine) SetAlarm(id AlarmID, values ...Value) error { return e.updateAlarm(id, true, values) }

// ClearAlarm is the reverse of SetAlarm.
func (e *Engine) ClearAlarm(id AlarmID, values ...Value) error {
	return e.updateAlarm(id, false, values)
}

func (e *Engine) updateAlarm(id AlarmID, set bool, values []Value) error {
	return e.update(func() error {
		a := e.alarms.byID[id]
		if a == nil {
			return fmt.Errorf("alarm %d: %w", id, ErrNotInModel)
		}
		if err := e.assign(values); err != nil {
			return err
		}
		e.changeAlarm(a, set)
		return nil
	})
}

func (e *Engine) setStandardAlarm(s standardAlarm, set bool) {
	if a := e.alarms.standard[s]; a != nil {
		e.changeAlarm(a, set)
	}
}

func (e *Engine) changeAlarm(a *alarm, set bool) {
	if a.set == set {
		return
	}
	a.set, e.alarms.setList = set, secs.Item{}
	e.alarms.changes++
	state := uint8(0)
	if set {
		state = 1
		e.put(varLastErrorCode, secs.I8(int64(a.OnEvent)))
		e.put(varLastErrorText, secs.A(a.Text))
	}
	e.put(varAlarmID, secs.U4(uint32(a.ID)))
	e.put(varAlarmState, secs.U1(state))
	e.put(varAlarmSerial, secs.U4(e.alarms.changes))
	e.put(varAlarmText, secs.A(a.Text))
	e.announce(Change{Kind: AlarmChanged, Alarm: a.ID, Set: set})
	if a.enabled {
		e.reportAlarm(a)
	}
	if set {
		e.raise(a.on)
		e.raiseStandard(eventGeneralFault)
	} else {
		e.raise(a.off)
	}
}

func (e *Engine) alarmForm() messageKey { return alarmForms[e.number(varConfigAlarms)] }

func (e *Engine) reportAlarm(a *alarm) {
	form := e.alarmForm()
	way := e.route(form)
	if way == discard {
		return
	}
	e.alarms.reported++
	switch b := e.begin(); form.function {
	case 1:
		a.write(b)
	case 71:
		const priority = 0 // ALPY
		b.List(2).U1(priority).List(1).List(4).U4(uint32(a.ID)).Boolean(a.set).U4(e.alarms.reported).Add(e.clockItem())
	default:
		b.List(3).U4(uint32(a.ID)).Boolean(a.set).Add(e.clockItem())
	}
	body, err := e.finish()
	e.post(way, form.message(e.isOn(varWaitS5), body), err)
}

func (a *alarm) write(b *secs.Builder) {
	code := byte(a.Severity)
	if a.set {
		code |= alarmIsSet
	}
	b.List(3).B(code).U4(uint32(a.ID)).A(a.Text)
}

// enableAlarms serves S5F3. An empty item in place of the id means all alarms.
func (e *Engine) enableAlarms(r *request) (secs.Item, error) {
	r.fields(2)
	truth := r.reader.Peek() == secs.FormatBoolean
	code, it := r.code(), r.item()
	enable := code&alarmIsEnabled != 0 || truth && code != 0
	targets := e.alarms.all
	if it.Len() > 0 || it.Format().Text() {
		targets = []*alarm{lookup(e.alarms.byID, r.idOf(it))}
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	if slices.Contains(targets, nil) {
		return refuse(e, r, alarmRefused, fmt.Errorf("alarm %s: %w", describe(it), ErrNotInModel)), nil
	}
	enables := make(map[AlarmID]bool, len(targets))
	for _, a := range targets {
		enables[a.ID] = enable
	}
	if err := e.storeAlarmEnables(enables); err != nil {
		return refuse(e, r, alarmRefused, err), nil
	}
	for _, a := range targets {
		a.enabled = enable
	}
	e.alarms.enabledList = secs.Item{}
	e.announce(Change{Kind: SetupChanged, ByHost: true})
	return accepted(), nil
}

// listAlarms serves S5F5.
func (e *Engine) listAlarms(r *request) (secs.Item, error) {
	return answerQuery(e, r, e.alarms.byID, e.alarms.all, func(b *secs.Builder, id hostID, a *alarm) {
		if a == nil {
			b.List(3).Add(secs.B()).Add(id.echo()).A("")
		} else {
			a.write(b)
		}
	})
}

// listEnabledAlarms serves S5F7.
func (e *Engine) listEnabledAlarms(r *request) (secs.Item, error) {
	if err := r.headerOnly(); err != nil {
		return secs.Item{}, err
	}
	enabled := slices.DeleteFunc(slices.Clone(e.alarms.all), func(a *alarm) bool { return !a.enabled })
	b := e.begin().List(len(enabled))
	for _, a := range enabled {
		a.write(b)
	}
	return e.finish()
}
