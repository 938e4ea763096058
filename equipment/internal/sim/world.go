package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"
	"sync"
	"testing/synctest"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
)

// Opener is equipment.Open with something between the engine and its store.
type Opener func(equipment.Config, board.Adapter, func(gem.Store) gem.Store) (*equipment.Equipment, error)

// Result is what one seed came to.
type Result struct {
	// Broken says which promise was broken and how, or is empty.
	Broken string
	// Seen counts how often each situation arose.
	Seen  map[string]int
	trace []line
}

type line struct {
	at     time.Duration
	format string
	args   []any
}

// Trace returns the last steps of the run, one a line.
func (r Result) Trace(last int) string {
	var b strings.Builder
	for _, l := range r.trace[max(len(r.trace)-last, 0):] {
		fmt.Fprintf(&b, "%11.6f  %s\n", l.at.Seconds(), fmt.Sprintf(l.format, l.args...))
	}
	return b.String()
}

// world belongs to the goroutine of Run. The stack's goroutines reach it only through post.
type world struct {
	Result
	plan
	dice
	dir   string
	open  Opener
	began time.Time
	steps []step // by time
	calm  bool   // the end: nothing fails any more
	over  bool

	mu    sync.Mutex
	inbox []func()
	wake  chan struct{}

	machine    *machine // nil while none runs
	controller controller
	disk       disk
	links      []*link
	host       host
	ledger     ledger
	setup      setup // what is on disk
}

type step struct {
	at time.Duration
	do func()
}

// Run plays one seed in an empty directory.
func Run(seed uint64, dir string, open Opener) Result {
	w := &world{
		Result: Result{Seen: map[string]int{}}, dice: dice{rand.New(rand.NewPCG(seed, 0))},
		dir: dir, open: open, began: time.Now(), wake: make(chan struct{}, 1),
		setup: newSetup(), ledger: newLedger(),
	}
	w.plan, w.disk.dice = newPlan(w.dice), dice{rand.New(rand.NewPCG(seed, 1))}
	w.note("plan %+v", w.plan)
	w.start()
	w.after(time.Second, func() { w.act(w.actions) })
	for w.rest(); !w.over && w.Broken == ""; w.rest() {
		if wait := w.steps[0].at - w.now(); wait > 0 {
			w.sleep(wait)
			continue
		}
		next := w.steps[0]
		w.steps = w.steps[1:]
		next.do()
	}
	w.demolish()
	return w.Result
}

func (w *world) sleep(d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-w.wake:
	}
}

// rest lets the stack finish all that takes no time, and judges what it did.
func (w *world) rest() {
	w.noteIdleDisk()
	for busy := true; busy; {
		synctest.Wait()
		select {
		case <-w.wake:
		default:
		}
		for _, l := range w.links {
			w.listen(l)
		}
		w.links = slices.DeleteFunc(w.links, func(l *link) bool { return l.ended })
		w.pollSpool()
		w.mu.Lock()
		posted := w.inbox
		w.inbox = nil
		w.mu.Unlock()
		for _, do := range posted {
			do()
		}
		busy = len(posted) > 0
	}
	w.disk.rested = w.machine.running() && w.idle() && !w.disk.failed
	w.checkWriteAhead()
}

func (w *world) now() time.Duration { return time.Since(w.began) }

func (w *world) after(d time.Duration, do func()) {
	at := w.now() + d
	i := sort.Search(len(w.steps), func(i int) bool { return w.steps[i].at > at })
	w.steps = slices.Insert(w.steps, i, step{at, do})
}

// post has the world do something at this instant, from any goroutine.
func (w *world) post(do func()) {
	w.mu.Lock()
	w.inbox = append(w.inbox, do)
	w.mu.Unlock()
	w.rouse()
}

func (w *world) rouse() {
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

func (w *world) note(format string, args ...any) {
	if w.Broken == "" {
		w.trace = append(w.trace, line{w.now(), format, args})
	}
}

// see counts a situation, and notes it in the trace.
func (w *world) see(what string) {
	w.Seen[what]++
	w.note("-- %s", what)
}

// fail ends the run. The first failure stands.
func (w *world) fail(rule, format string, args ...any) {
	if w.Broken == "" {
		w.note("BROKEN")
		w.Broken = rule + ": " + fmt.Sprintf(format, args...)
	}
}

// act is the script: the given number of random actions, and then the calm.
func (w *world) act(left int) {
	if left == 0 {
		w.note("-- nothing fails from here on")
		w.calm = true
		w.settle(w.now() + 10*time.Minute)
		return
	}
	w.after(w.upTo(pick(w.dice, 1, 3*ms, 3*ms, 20*ms, 20*ms, 80*ms, 80*ms, 400*ms, 3000*ms)), func() { w.act(left - 1) })
	if !w.machine.running() {
		return
	}
	switch {
	case w.chance(w.linkFaults):
		w.harmLink()
	case w.chance(w.restarts):
		w.restart()
	case w.chance(w.offline):
		w.operate()
	default:
		w.call()
	}
}

// settle ends the run once the host has all that it is owed.
func (w *world) settle(deadline time.Duration) {
	w.after(500*ms, func() { w.settle(deadline) })
	m, owed := w.machine, w.ledger.oldestOwed()
	switch {
	case w.now() > deadline:
		w.fail("stuck", "all has worked for ten minutes, yet the host is owed %v, %d Syncs wait, and the machine is %v", owed, w.controller.syncs, m)
	case !m.running():
	case m.states.Communication == gem.CommunicationDisabled || m.states.Control == gem.EquipmentOffline:
		w.operate()
	case owed == nil && w.controller.syncs == 0 && m.states.Spool == gem.SpoolInactive && len(m.Status().Faults) == 0:
		w.checkSetup("at the end")
		w.stop(func() { w.over = true })
	}
}

const ms = time.Millisecond

type dice struct{ *rand.Rand }

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) upTo(most time.Duration) time.Duration { return 1 + time.Duration(d.Int64N(int64(most))) }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// some returns about half of the choices, in their order.
func some[T any](d dice, choices ...T) []T {
	return slices.DeleteFunc(slices.Clone(choices), func(T) bool { return d.chance(0.5) })
}
