package gem

import (
	"maps"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

// States are the present states of the four models.
type States struct {
	Communication CommunicationState
	Control       ControlState
	Process       ProcessState
	Spool         SpoolState
}

// Counts say what became of messages since start-up.
type Counts struct {
	Received uint64 // primaries from the host
	Refused  uint64 // of those, answered with stream 9, an abort or a refusing code

	Delivered  uint64 // reports that the host answered or aborted, or that need no answer
	Unanswered uint64 // reports that the host read, but did not answer within T3
	Declined   uint64 // long reports whose inquiry the host refused

	DiscardedOffline    uint64 // reports raised off-line
	DiscardedUnselected uint64 // reports that could not be sent and are not selected for spooling
	Overwritten         uint64 // spooled messages that made room for newer ones
	Purged              uint64 // spooled messages that the host had erased
	Lost                uint64 // reports that met a full queue or spool, were too long, or became unreadable

	StorageErrors uint64 // failed writes
}

// Status is the engine at one moment.
type Status struct {
	States
	// Work counts the pieces in hand, for which a Stop or NewData may be waiting.
	Work                        int
	StopWaiting, NewDataWaiting bool
	// Queued counts the reports that are going to the host without a further request.
	Queued int
	// Spooled counts the messages of an active spool, and SpoolBytes their bodies.
	Spooled    int
	SpoolBytes int64
	SpoolFull  bool
	// SpoolSince is when an active spool started. Oldest is when the oldest
	// undelivered selected report was raised, or zero while that is not known.
	SpoolSince, Oldest time.Time
	// SafeStopped says that safe spool mode has stopped the machine.
	SafeStopped bool
	AlarmsSet   []AlarmID
	Program     string   // the selected one
	Text        []string // the host's text, until it is acknowledged
	// Faults describes each present storage fault.
	Faults []string
	// Reasons are those of ExplainLink.
	Reasons []Reason
	Counts  Counts
}

func (e *Engine) states() States {
	return States{e.communication.state, e.control.state, e.process.state, e.spool.state()}
}

// Status returns the engine's state and counts.
func (e *Engine) Status() Status {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := Status{
		States: e.states(), Work: e.process.work, StopWaiting: e.process.stopWaits, NewDataWaiting: e.process.newDataWaits,
		Queued: e.outbox.queue.Len(), Spooled: e.spoolCount(), SpoolFull: e.spool.full, SafeStopped: e.spool.stopped,
		Oldest: e.oldestRaised(), Program: e.selectedProgram(), Text: slices.Clone(e.terminal.lines),
		Reasons: e.linkReasons(), Counts: e.counts,
	}
	for i := range e.outbox.open.Len() {
		if f := *e.outbox.open.At(i); f.source == fromQueue {
			s.Queued++
		}
	}
	if e.spool.active {
		s.SpoolBytes, s.SpoolSince = e.backlog.bytes, e.spool.since
	} else {
		s.Queued += e.backlog.count()
	}
	for _, it := range e.variables.standard[varAlarmsSet].read().All() {
		id, _ := it.Uint()
		s.AlarmsSet = append(s.AlarmsSet, AlarmID(id))
	}
	for _, part := range slices.Sorted(maps.Keys(e.storage.faults)) {
		s.Faults = append(s.Faults, e.storage.faults[part].Error())
	}
	return s
}

// Setup is what the host has set up. Each list is in the order of its ids.
type Setup struct {
	// Reports have no Name. Their Events are those that they are linked to.
	Reports []Report
	// Links has each event's reports in the order in which they are sent.
	Links          map[EventID][]ReportID
	EnabledEvents  []EventID
	DisabledAlarms []AlarmID
	Limits         map[VariableID][]Limit
	Traces         []Trace
	// Spooled has the functions that are selected for spooling. None stands for the whole stream.
	Spooled map[secs.Stream][]secs.Function
	// SetAside describes what was stored but does not fit the present model.
	SetAside []string
}

// Trace is a running trace.
type Trace struct {
	ID                      TraceID
	Period                  time.Duration
	Taken, Total, GroupSize uint32 // samples
	Variables               []VariableID
}

// Setup returns a copy of what the host has set up.
func (e *Engine) Setup() Setup {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := Setup{
		Links: map[EventID][]ReportID{}, Limits: map[VariableID][]Limit{},
		Spooled: map[secs.Stream][]secs.Function{}, SetAside: slices.Clone(e.setAsides),
	}
	linkedTo := map[ReportID][]EventID{}
	for _, ev := range e.events.all {
		if ev.enabled {
			s.EnabledEvents = append(s.EnabledEvents, ev.ID)
		}
		for _, rpt := range ev.reports {
			s.Links[ev.ID], linkedTo[rpt.id] = append(s.Links[ev.ID], rpt.id), append(linkedTo[rpt.id], ev.ID)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(e.reports.byID)) {
		s.Reports = append(s.Reports, Report{ID: id, Variables: idsOf(e.reports.byID[id].variables), Events: slices.Compact(linkedTo[id])})
	}
	for _, a := range e.alarms.all {
		if !a.enabled {
			s.DisabledAlarms = append(s.DisabledAlarms, a.ID)
		}
	}
	for _, v := range e.variables.eligible {
		for _, l := range v.limits {
			s.Limits[v.ID] = append(s.Limits[v.ID], l.Limit)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(e.traces.running)) {
		t := e.traces.running[id]
		s.Traces = append(s.Traces, Trace{id, t.period, t.taken, t.total, t.groupSize, idsOf(t.variables)})
	}
	for stream, functions := range e.spool.selection {
		s.Spooled[stream] = slices.Clone(functions)
	}
	return s
}

func idsOf(variables []*variable) []VariableID {
	ids := make([]VariableID, len(variables))
	for i, v := range variables {
		ids[i] = v.ID
	}
	return ids
}
