package gem

import (
	"fmt"

	"github.com/placegem/placegem/secs"
)

// ProcessState is a state of the process model. Its number is that of PROCESSSTATE.
type ProcessState uint8

// The process states.
const (
	Initializing   ProcessState = iota // Machine Initialization
	SingleFunction                     // stopped, for the operator's work
	Processing                         // producing, or ready to
)

var processNames = []string{Initializing: "init", SingleFunction: "single-function", Processing: "processing"}

// String returns "init", "single-function" or "processing".
func (s ProcessState) String() string { return nameOf(processNames, s) }

// MarshalText writes what String does.
func (s ProcessState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes.
func (s *ProcessState) UnmarshalText(text []byte) error {
	return parseName(processNames, "process state", text, s)
}

// Trigger is something that moves the process model.
type Trigger uint8

// The triggers.
const (
	Ready      Trigger = iota + 1 // the machine is set up and can produce
	NewData                       // new production data has come; waits for the work in hand
	FatalError                    // stops at once
	Stop                          // waits for the work in hand
	Start                         // returns to the state before the stop, or cancels a waiting Stop
)

var triggerNames = []string{Ready: "ready", NewData: "new-data", FatalError: "fatal-error", Stop: "stop", Start: "start"}

// String returns a name such as "new-data".
func (t Trigger) String() string { return nameOf(triggerNames, t) }

// MarshalText writes what String does.
func (t Trigger) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads what String writes.
func (t *Trigger) UnmarshalText(text []byte) error {
	return parseName(triggerNames, "trigger", text, t)
}

// processTransitions holds, for each dialect, the states that the host sees the
// machine pass through. Each step raises the event that processEvents gives it.
// FatalError goes as Stop does.
var processTransitions = []struct {
	from    ProcessState
	by      Trigger
	origin  ProcessState // from SingleFunction: the state that the machine came from
	siplace []ProcessState
	semi    []ProcessState
}{
	{from: Initializing, by: Ready, siplace: []ProcessState{Processing, Initializing, Processing}, semi: []ProcessState{Processing}},
	{from: Processing, by: NewData, siplace: []ProcessState{Initializing, Processing, Initializing}, semi: []ProcessState{Initializing}},
	{from: Initializing, by: Stop, siplace: []ProcessState{SingleFunction}, semi: []ProcessState{SingleFunction}},
	{from: SingleFunction, by: Start, origin: Initializing, siplace: []ProcessState{Initializing}, semi: []ProcessState{Initializing}},
	{from: Processing, by: Stop, siplace: []ProcessState{Initializing, SingleFunction}, semi: []ProcessState{SingleFunction}},
	{from: SingleFunction, by: Start, origin: Processing, siplace: []ProcessState{Processing}, semi: []ProcessState{Processing}},
}

var processEvents = [3][3]standardEvent{
	Initializing:   {Processing: eventInitToProcessing, SingleFunction: eventInitToSingle},
	Processing:     {Initializing: eventProcessingToInit, SingleFunction: eventProcessingToSingle},
	SingleFunction: {Initializing: eventSingleToInit, Processing: eventSingleToProcessing},
}

type process struct {
	state, origin ProcessState
	work          int // pieces of work in hand
	stopWaits     bool
	newDataWaits  bool
}

// Trigger moves the process model. A trigger that has no transition from the
// present state is an ErrWrongState, and changes nothing.
func (e *Engine) Trigger(t Trigger) error {
	return e.update(func() error {
		p := &e.process
		path := e.processPath(t)
		switch {
		case t == Start && p.stopWaits:
			p.stopWaits = false
		case path == nil:
			return fmt.Errorf("trigger %v: %w (%v)", t, ErrWrongState, p.state)
		case t == Stop:
			p.stopWaits = true
		case t == NewData:
			p.newDataWaits = true
		default:
			e.walk(path)
		}
		e.runWaitingTriggers()
		return nil
	})
}

// BeginWork notes that the machine has taken a piece of work in hand, such as a
// PCB that it places. Stop and NewData wait until every such piece has ended.
func (e *Engine) BeginWork() error {
	return e.update(func() error {
		e.process.work++
		return nil
	})
}

// EndWork ends what BeginWork began.
func (e *Engine) EndWork() error {
	return e.update(func() error {
		if e.process.work == 0 {
			return fmt.Errorf("end of work: %w: none has begun", ErrWrongState)
		}
		e.process.work--
		e.runWaitingTriggers()
		return nil
	})
}

// runWaitingTriggers takes NewData first, since a stopped machine has no
// transition for it. After a fatal error it waits for the next Start.
func (e *Engine) runWaitingTriggers() {
	p := &e.process
	if p.work > 0 {
		return
	}
	if p.newDataWaits && p.state == Processing {
		p.newDataWaits = false
		e.walk(e.processPath(NewData))
	}
	if p.stopWaits {
		e.walk(e.processPath(Stop))
	}
}

func (e *Engine) processPath(by Trigger) []ProcessState {
	if by == FatalError {
		by = Stop
	}
	for _, t := range processTransitions {
		if t.from != e.process.state || t.by != by || t.from == SingleFunction && t.origin != e.process.origin {
			continue
		}
		if e.options.Dialect == DialectSEMI {
			return t.semi
		}
		return t.siplace
	}
	return nil
}

func (e *Engine) walk(path []ProcessState) {
	p := &e.process
	if path[len(path)-1] == SingleFunction {
		p.origin, p.stopWaits = p.state, false
	}
	for _, to := range path {
		from := p.state
		p.state = to
		e.put(varPreviousProcessState, secs.U1(uint8(from)))
		e.put(varProcessState, secs.U1(uint8(to)))
		e.raiseStandard(processEvents[from][to])
	}
	e.announce(Change{Kind: ProcessChanged})
}
