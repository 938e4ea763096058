package mock

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/placegem/placegem/board"
)

// StepTime is how much of the machine's time one step takes.
const StepTime = 500 * time.Millisecond

// Durations, in steps.
const (
	bootSteps       = heads + 1
	changeoverSteps = 8
	moveSteps       = 2
	tripSteps       = 3 // of a head, one way
)

// Options shapes a machine. The zero value is a good one.
type Options struct {
	// Seed decides everything that is left to chance.
	Seed uint64
	// Speed is how many times faster than a real machine it runs. 0 stands for 1.
	Speed float64
	// Manual makes it stand still but for Step and Produce.
	Manual bool
	// PCBs, if not 0, is how many PCBs come down the line.
	PCBs int
	// FirstPCB is the number in the first barcode. 0 stands for 1.
	FirstPCB int
	// Components is about how many a PCB gets, up to 10,000. 0 stands for 168, which takes an area some 15 s.
	Components int
	// DualConveyor adds conveyor 2.
	DualConveyor bool
	// FaultEvery is the mean number of PCBs between faults, besides tracks that run empty. 0 stands for 20.
	FaultEvery int
	// NoFaults leaves only injected faults. Every tape is then spliced in time.
	NoFaults bool
	// StayLocal keeps the operator from switching to Remote at start-up.
	StayLocal bool
	// Logger gets the host's terminal text, and what the stack refused. Nil discards both.
	Logger *slog.Logger
}

// Machine is a mock placement machine. It serves one stack, and its methods may be called from any goroutine.
type Machine struct {
	options  Options
	attached chan struct{}

	mu     sync.Mutex
	stack  *board.Stack
	random *rand.Rand
	// catalogued says that the model is a SIPLACE profile. Otherwise the machine only has states and PCB steps.
	catalogued bool
	errs       []error // of the present step

	boot, changeover int // steps done, and steps to go
	stopped          bool
	reselected       bool
	trouble          *trouble
	text             []string

	selected, job string
	program       *program
	lanes         []*lane
	areas         [2]area
	heads         [heads]head
	feeders       [heads][len(parts[0])]feeder

	taken, finished, reels int
}

// New returns a machine that is switched off until it is run.
func New(options Options) *Machine {
	if !(options.Speed > 0) {
		options.Speed = 1
	}
	options.Components = min(cmp.Or(max(options.Components, 0), 168), 10_000)
	options.FaultEvery = cmp.Or(max(options.FaultEvery, 0), 20)
	options.Logger = cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	m := &Machine{
		options: options, attached: make(chan struct{}), random: rand.New(rand.NewPCG(options.Seed, 0)),
		lanes: []*lane{{conveyor: 1}}, job: "JOB-1", program: newProgram("CONTROLLER-TOP", options.Components),
	}
	if options.DualConveyor {
		m.lanes = append(m.lanes, &lane{conveyor: 2})
	}
	return m
}

// Run lives the machine's life until ctx ends.
func (m *Machine) Run(ctx context.Context, stack *board.Stack) error {
	if err := m.attach(stack); err != nil {
		return err
	}
	if m.options.Manual {
		<-ctx.Done()
		return nil
	}
	// Timers are too coarse for a fast machine, so it takes several steps at a tick.
	step := float64(StepTime) / m.options.Speed
	tick := min(max(step, float64(5*time.Millisecond)), float64(time.Hour))
	ticker := time.NewTicker(time.Duration(tick))
	defer ticker.Stop()
	var logged time.Time
	for due := 1.0; ; due += min(tick/step, 1000) {
		for ; due >= 1 && ctx.Err() == nil; due-- {
			if err := m.operate(m.step); err != nil && ctx.Err() == nil && time.Since(logged) > time.Minute {
				logged = time.Now()
				m.options.Logger.Warn("the stack did not take all that the mock reported", "error", err)
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
	}
}

func (m *Machine) attach(stack *board.Stack) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stack != nil {
		return errors.New("a mock machine runs only once")
	}
	m.stack = stack
	_, m.catalogued = stack.Catalog().VariableNamed("PLACEINFO1")
	close(m.attached)
	return nil
}

// Step takes the machine on by [StepTime], and returns what the stack refused
// meanwhile. It waits only for Run to have been called.
func (m *Machine) Step(ctx context.Context) error {
	select {
	case <-m.attached:
		return cmp.Or(ctx.Err(), m.operate(m.step))
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Produce takes steps until so many more PCBs have left the machine. It fails if they never will.
func (m *Machine) Produce(ctx context.Context, pcbs int) error {
	status := m.Status()
	goal := status.Finished + pcbs
	if m.options.PCBs != 0 && goal > m.options.PCBs {
		return fmt.Errorf("only %d of the line's %d PCBs are left", m.options.PCBs-status.Finished, m.options.PCBs)
	}
	for ; status.Finished < goal; status = m.Status() {
		if status.Stopped {
			return errors.New("the machine has been stopped")
		}
		if err := m.Step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// operate does something to a machine that runs, and adds what the stack refused to its error.
func (m *Machine) operate(do func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stack == nil {
		return errors.New("the machine is not running")
	}
	m.errs = nil
	m.note(do())
	return errors.Join(m.errs...)
}

func (m *Machine) step() error {
	if m.trouble != nil {
		if m.trouble.wait--; m.trouble.wait <= 0 {
			m.mend()
		}
		return nil
	}
	if m.boot < bootSteps {
		m.startUp()
		return nil
	}
	if selected := m.stack.SelectedProgram(); selected != m.selected {
		m.selected, m.reselected = selected, true
	}
	idle := m.areas[0].lane == nil && m.areas[1].lane == nil
	switch state := m.stack.ProcessState(); {
	case state == board.SingleFunction && (!m.stopped || !idle):
		return m.stack.Trigger(board.Start) // a PCB that a fault held up is finished before a stop
	case state == board.SingleFunction:
		return nil
	case m.stopped && idle:
		return m.stack.Trigger(board.Stop)
	case state == board.Initializing:
		return m.changeOver()
	case m.reselected && idle:
		m.changeover = changeoverSteps
		return m.stack.Trigger(board.NewData)
	}
	for _, l := range m.lanes {
		m.convey(l)
	}
	m.produce(2, area2)
	m.produce(1, area1)
	return nil
}

func (m *Machine) startUp() {
	if m.boot++; m.boot > 1 {
		m.referenceRun(m.boot - 2)
		return
	}
	if !m.options.StayLocal && m.stack.Operate(board.SwitchRemote) != nil {
		m.options.Logger.Info("the mock's operator cannot switch to Remote while the machine is off-line")
	}
	m.note(m.stack.ConfigureHeads(setup[:]...))
	m.setUpFeeders()
}

func (m *Machine) changeOver() error {
	if m.changeover--; m.changeover > 0 {
		return nil
	}
	if m.reselected && m.selected != "" {
		m.program = newProgram(m.selected, m.options.Components)
	}
	m.reselected = false
	m.measureWidths()
	return m.stack.Trigger(board.Ready)
}

// takesWork reports whether an idle area may begin a PCB.
func (m *Machine) takesWork() bool { return !m.stopped && !m.reselected && m.trouble == nil }

func (m *Machine) note(err error) {
	if err != nil && (m.catalogued || !errors.Is(err, board.ErrNoPlacement)) {
		m.errs = append(m.errs, err)
	}
}

func (m *Machine) event(id board.EventID, values ...board.Value) {
	if m.catalogued {
		m.note(m.stack.Event(id, values...))
	}
}

func (m *Machine) chance(oneIn int) bool { return m.random.IntN(oneIn) == 0 }

// scatter returns a number from -limit to limit, mostly near 0.
func (m *Machine) scatter(limit int32) int32 {
	return m.random.Int32N(limit+1) - m.random.Int32N(limit+1)
}

// Status is what a machine's own screen would show.
type Status struct {
	// Stopped says that it was told to stop, even if it is still finishing a PCB.
	Stopped bool
	// Fault is what halts it, or 0.
	Fault        Fault
	Program, Job string
	// Conveyors has the barcode in each section of each conveyor, in the order of siplace.Sections.
	Conveyors [][5]string
	// Taken counts the PCBs that came in, and Finished those that left.
	Taken, Finished int
	// Text is the host's latest terminal text.
	Text []string
}

// Status returns the machine's present state.
func (m *Machine) Status() Status {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := Status{Stopped: m.stopped, Program: m.program.name, Job: m.job, Taken: m.taken, Finished: m.finished, Text: slices.Clone(m.text)}
	if m.trouble != nil {
		s.Fault = m.trouble.Fault
	}
	for _, l := range m.lanes {
		var barcodes [sections]string
		for i, p := range l.pcbs {
			if p != nil {
				barcodes[i] = p.barcode
			}
		}
		s.Conveyors = append(s.Conveyors, barcodes)
	}
	return s
}
