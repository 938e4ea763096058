package gem

import (
	"fmt"
	"iter"

	"github.com/placegem/placegem/secs"
)

type event struct {
	*Event
	gate    *variable
	enabled bool
	reports []*report
}

type events struct {
	byID map[EventID]*event
	all  []*event // in the order of the ids
	// dormant holds the set-up of events that have left the model, in case they come back.
	dormant     map[EventID]*event
	standard    [standardEventCount]*event // nil where the model leaves one out
	enabledList secs.Item                  // EVENTSENABLED, or zero when it must be made anew
	nextDataID  uint32
}

func (e *Engine) initEvents() {
	es, declared := &e.events, e.catalog.model.Events
	es.byID, es.dormant = make(map[EventID]*event, len(declared)), map[EventID]*event{}
	for i := range declared {
		ev := &event{Event: &declared[i]}
		if ev.Gate != 0 {
			ev.gate = e.variables.byID[ev.Gate]
		}
		es.byID[ev.ID], es.all = ev, append(es.all, ev)
	}
	for i, s := range standardEvents {
		if declared, ok := e.catalog.EventNamed(s.name); ok {
			es.standard[i] = es.byID[declared.ID]
		}
	}
	es.nextDataID = 1
	e.reports.byID = map[ReportID]*report{}
	e.setGauge(varEventsEnabled, func() secs.Item {
		if es.enabledList.IsZero() {
			es.enabledList = idList(es.all, func(ev *event) (EventID, bool) { return ev.ID, ev.enabled })
		}
		return es.enabledList
	})
}

func (es *events) enable(events []*event, enabled bool) {
	for _, ev := range events {
		ev.enabled = enabled
	}
	es.enabledList = secs.Item{}
}

func (es *events) withDormant() iter.Seq[*event] {
	return func(yield func(*event) bool) {
		for _, ev := range es.all {
			if !yield(ev) {
				return
			}
		}
		for _, ev := range es.dormant {
			if !yield(ev) {
				return
			}
		}
	}
}

// restore returns the event that a stored setting is for. With an error, it is a dormant one.
func (es *events) restore(id EventID, what string) (*event, error) {
	if ev := es.byID[id]; ev != nil {
		return ev, nil
	}
	if es.dormant[id] == nil {
		es.dormant[id] = &event{Event: &Event{ID: id}}
	}
	return es.dormant[id], fmt.Errorf("the %s of event %d, which is %w", what, id, ErrNotInModel)
}

// Event sets the values and raises the event, both or neither. Its report holds the values of this moment.
func (e *Engine) Event(id EventID, values ...Value) error {
	return e.update(func() error {
		ev := e.events.byID[id]
		if ev == nil {
			return fmt.Errorf("event %d: %w", id, ErrNotInModel)
		}
		if err := e.assign(values); err != nil {
			return err
		}
		e.raise(ev)
		return nil
	})
}

func (e *Engine) raiseStandard(s standardEvent) { e.raise(e.events.standard[s]) }

func (e *Engine) raise(ev *event) {
	if ev == nil || ev.gate != nil && !ev.gate.isOn() {
		return
	}
	// The route comes first: it may start the spool, whose own event is the earlier one.
	form, way := e.eventForm(), discard
	if ev.enabled {
		way = e.route(form.messageKey)
	}
	e.noteEvent(ev)
	if way != discard {
		m, err := e.eventReport(form, ev)
		e.post(way, m, err)
	}
}

func (e *Engine) noteEvent(ev *event) {
	e.put(varEventText, secs.A(ev.Name))
	e.put(varPreviousEvent, secs.U4(uint32(ev.ID)))
}

// style says whether a report's values stand alone, or each with its id.
type style bool

const (
	plain     style = false
	annotated style = true
)

type eventForm struct {
	messageKey
	style style
	wait  bool
}

func (e *Engine) eventForm() eventForm {
	switch standard, s := e.isOn(varConfigEvents), style(e.isOn(varAnnotated)); {
	case standard && s == plain:
		return eventForm{messageKey{6, 11}, s, true}
	case standard:
		return eventForm{messageKey{6, 13}, s, true}
	case s == plain:
		return eventForm{messageKey{6, 9}, s, e.isOn(varWaitS6)}
	default:
		return eventForm{messageKey{6, 3}, s, e.isOn(varWaitS6)}
	}
}

func (e *Engine) eventReport(form eventForm, ev *event) (secs.Message, error) {
	b := e.begin()
	if form.function == 9 {
		b.List(4).B(0) // PFCD
	} else {
		b.List(3)
	}
	b.U4(e.takeDataID()).U4(uint32(ev.ID))
	e.writeReports(b, ev.reports, form.style)
	body, err := e.finish()
	return form.message(form.wait, body), err
}

// dataIDOf returns the DATAID of an event report, or the zero Item for any other message.
func dataIDOf(m secs.Message) secs.Item {
	switch keyOf(m) {
	case messageKey{6, 3}, messageKey{6, 11}, messageKey{6, 13}:
		return m.Body.At(0)
	case messageKey{6, 9}:
		return m.Body.At(1)
	default:
		return secs.Item{}
	}
}

func (e *Engine) writeReports(b *secs.Builder, reports []*report, s style) {
	b.List(len(reports))
	for i := 0; i < len(reports) && !e.overflowing(); i++ {
		b.List(2).U4(uint32(reports[i].id))
		e.writeValues(b, reports[i].variables, s)
	}
}

func (e *Engine) writeValues(b *secs.Builder, variables []*variable, s style) {
	b.List(len(variables))
	for i := 0; i < len(variables) && !e.overflowing(); i++ {
		if s == annotated {
			b.List(2).U4(uint32(variables[i].ID))
		}
		b.Add(variables[i].read())
	}
}

// requestEventReport serves S6F15 and S6F17, whether the event is enabled or not.
func requestEventReport(s style) handler {
	return func(e *Engine, r *request) (secs.Item, error) {
		id := r.id()
		if err := r.err(); err != nil {
			return secs.Item{}, err
		}
		var reports []*report
		if ev := lookup(e.events.byID, id); ev != nil {
			reports = ev.reports
		}
		e.writeReports(e.begin().List(3).U4(0).Add(id.echo()), reports, s)
		return e.finish()
	}
}

// requestReport serves S6F19 and S6F21.
func requestReport(s style) handler {
	return func(e *Engine, r *request) (secs.Item, error) {
		rpt := lookup(e.reports.byID, r.id())
		if err := r.err(); err != nil || rpt == nil {
			return secs.L(), err
		}
		e.writeValues(e.begin(), rpt.variables, s)
		return e.finish()
	}
}
