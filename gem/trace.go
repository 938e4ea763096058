package gem

import (
	"errors"
	"fmt"
	"time"

	"github.com/placegem/placegem/secs"
)

// traceAck is TIAACK.
type traceAck uint8

const (
	traceTooManyVariables traceAck = 1
	traceNoMore           traceAck = 2
	traceBadPeriod        traceAck = 3
	traceUnknownVariable  traceAck = 4
	traceBadGroupSize     traceAck = 5
)

type trace struct {
	id               TraceID
	period           time.Duration
	total, groupSize uint32
	variables        []*variable

	timer   timer
	due     time.Time // of the next sample; it moves by whole periods, so nothing drifts
	taken   uint32
	samples []secs.Item // the values of the unsent group
	bytes   int
}

type traces struct {
	running map[TraceID]*trace
	bytes   int // of all unsent samples
}

// weight is how many values the trace may hold at once.
func (t *trace) weight() uint64 { return uint64(len(t.variables)) * uint64(min(t.groupSize, t.total)) }

// initializeTrace serves S2F23. A refused request leaves a running trace of the same id alone.
func (e *Engine) initializeTrace(r *request) (secs.Item, error) {
	r.fields(5)
	t := &trace{id: TraceID(r.number())}
	period := r.text()
	t.total, t.groupSize = r.number(), r.number()
	ids := r.ids()
	err := r.err()
	if err != nil {
		return secs.Item{}, err
	}
	if t.total == 0 {
		if e.endTrace(t.id) {
			e.announce(Change{Kind: SetupChanged, ByHost: true})
		}
		return accepted(), nil
	}
	if t.period = parsePeriod(period); t.period == 0 {
		return refuse(e, r, traceBadPeriod, fmt.Errorf("period %.20q is not hhmmss or hhmmsscc, or is 0", period)), nil
	}
	if t.groupSize == 0 {
		return refuse(e, r, traceBadGroupSize, errors.New("the group size is 0")), nil
	}
	if t.variables, err = e.findVariables(ids); err != nil {
		return refuse(e, r, traceUnknownVariable, err), nil
	} else if len(ids) == 0 {
		return refuse(e, r, traceUnknownVariable, errors.New("the trace has no variables")), nil
	}
	count, weight := 1, t.weight()
	for id, other := range e.traces.running {
		if id != t.id {
			count, weight = count+1, weight+other.weight()
		}
	}
	if b := e.options.Bounds; count > b.Traces {
		return refuse(e, r, traceNoMore, fmt.Errorf("the limit is %d traces", b.Traces)), nil
	} else if weight > uint64(b.TraceValues) {
		return refuse(e, r, traceTooManyVariables, fmt.Errorf("the limit is %d values in the groups of all traces", b.TraceValues)), nil
	}
	e.endTrace(t.id)
	if e.traces.running == nil {
		e.traces.running = map[TraceID]*trace{}
	}
	e.traces.running[t.id], t.due = t, time.Now()
	e.scheduleSample(t)
	e.announce(Change{Kind: SetupChanged, ByHost: true})
	return accepted(), nil
}

// parsePeriod reads DSPER. It returns 0 for an invalid one.
func parsePeriod(text string) time.Duration {
	if len(text) == 6 {
		text += "00"
	}
	hours, minutes, seconds, hundredths := digits(text, 0, 2), digits(text, 2, 4), digits(text, 4, 6), digits(text, 6, 8)
	if len(text) != 8 || hundredths < 0 || !validTimeOfDay(hours, minutes, seconds) {
		return 0
	}
	return time.Duration(((hours*60+minutes)*60+seconds)*100+hundredths) * 10 * time.Millisecond
}

// endTrace reports whether the trace was running.
func (e *Engine) endTrace(id TraceID) bool {
	t := e.traces.running[id]
	if t != nil {
		t.timer.stop()
		e.traces.bytes -= t.bytes
		delete(e.traces.running, id)
	}
	return t != nil
}

func (e *Engine) scheduleSample(t *trace) {
	t.due = t.due.Add(t.period)
	e.startTimer(&t.timer, time.Until(t.due), func() { e.sample(t) })
}

func (e *Engine) sample(t *trace) {
	t.taken++
	for _, v := range t.variables {
		value := v.read()
		t.samples = append(t.samples, value)
		// One sample beyond any message is enough to fail, so the sums cannot overflow.
		if t.bytes <= e.options.Bounds.MessageBytes {
			t.bytes += value.Size()
			e.traces.bytes += value.Size()
		}
	}
	// Groups of large values are cut short, so that they still fit a message and memory.
	if t.taken%t.groupSize == 0 || t.taken == t.total || e.traces.bytes > e.options.Bounds.MessageBytes/2 {
		e.sendSamples(t)
	}
	if t.taken == t.total {
		e.endTrace(t.id)
		e.announce(Change{Kind: SetupChanged})
	} else {
		e.scheduleSample(t)
	}
}

func (e *Engine) sendSamples(t *trace) {
	form := messageKey{6, 1}
	if way := e.route(form); way != discard {
		stamp := e.timeItem()
		if e.options.Dialect == DialectSIPLACE {
			stamp = secs.A(e.clockItem().Data()[:len("YYYYMMDDhhmmss")])
		}
		b := e.begin().List(4).U4(uint32(t.id)).U4(t.taken).Add(stamp).List(len(t.samples))
		for i := 0; i < len(t.samples) && !e.overflowing(); i++ {
			b.Add(t.samples[i])
		}
		body, err := e.finish()
		e.post(way, form.message(e.isOn(varWaitS6), body), err)
	}
	clear(t.samples)
	e.traces.bytes -= t.bytes
	t.samples, t.bytes = t.samples[:0], 0
}
