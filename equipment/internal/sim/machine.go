package sim

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
)

// machine is one life of the process.
type machine struct {
	*equipment.Equipment // nil until Open has returned
	w                    *world
	listener             *Listener
	dead                 chan struct{} // closed at a crash
	busy                 sync.WaitGroup
	stopping             bool
	states               gem.States
	overwritten          uint64
}

func (m *machine) running() bool { return m != nil && m.Equipment != nil && !m.stopping }

func (m *machine) String() string {
	if !m.running() {
		return "not running"
	}
	return fmt.Sprintf("%+v", m.Status())
}

// post is the world's, but what a machine does after its crash never happened.
func (m *machine) post(do func()) {
	m.w.post(func() {
		if m.w.machine == m {
			do()
		}
	})
}

// Run implements board.Adapter. The world makes the controller's calls.
func (m *machine) Run(ctx context.Context, _ *board.Stack) error {
	<-ctx.Done()
	return nil
}

// Execute implements board.Adapter. It takes its time, while the reports are held back.
func (m *machine) Execute(ctx context.Context, _ board.Command) error {
	decided := make(chan struct{})
	m.post(func() {
		m.w.see("command")
		m.w.after(m.w.upTo(200*ms), func() { close(decided) })
	})
	select {
	case <-decided:
	case <-ctx.Done():
	}
	return nil
}

// Write puts the stack's log into the trace.
func (m *machine) Write(p []byte) (int, error) {
	_, text, _ := strings.Cut(strings.TrimSpace(string(p)), "msg=")
	m.post(func() { m.w.note("log       %s", text) })
	return len(p), nil
}

func (m *machine) dial(ctx context.Context, _ string) (net.Conn, error) {
	made := make(chan *Conn, 1)
	m.post(func() { made <- m.w.newLink() })
	select {
	case c := <-made:
		return c, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (w *world) start() {
	w.note("machine   starts")
	m := &machine{w: w, listener: Listen(), dead: make(chan struct{})}
	w.machine, w.controller.values, w.controller.alarmSet = m, values{}, false
	c := w.config(w.dir)
	c.Logger = slog.New(slog.NewTextHandler(m, &slog.HandlerOptions{Level: slog.LevelWarn}))
	if w.dials {
		c.Connect, c.Dial = "host", m.dial
	} else {
		c.Listener = m.listener
	}
	m.busy.Go(func() {
		eq, err := w.open(c, m, func(s gem.Store) gem.Store { return &store{Store: s, machine: m} })
		if err != nil {
			m.post(func() { w.fail("start", "%v", err) })
			return
		}
		m.post(func() { w.started(eq) })
		<-m.dead
		_ = eq.Close() // it was judged before, or the machine has crashed
	})
}

func (w *world) started(eq *equipment.Equipment) {
	m := w.machine
	m.Equipment, m.states = eq, eq.Status().States
	eq.Stack().Watch(func(c gem.Change) { m.post(func() { w.changed(c.States) }) })
	w.checkSetup("after a start")
	if m.states.Spool != gem.SpoolInactive {
		w.see("start with a spool")
	}
	w.connect()
}

func (w *world) changed(now gem.States) {
	m := w.machine
	if now == m.states {
		return
	}
	w.note("machine   is %v, %v, spool %v", now.Communication, now.Control, now.Spool)
	if m.states.Communication == gem.Communicating && now.Communication != gem.Communicating {
		w.communicationLost()
	}
	if now.Spool == gem.SpoolPurging {
		w.breakRun()
		w.after(w.upTo(w.diskDelay/2), func() {
			if w.machine.running() {
				w.call()
			}
		})
	}
	if m.states.Spool == gem.SpoolTransmitting && now.Spool == gem.SpoolWaiting && w.ledger.allowance == 0 {
		w.see("read-out paused by MAXSPOOLTRANSMIT")
	}
	m.states = now
}

func (w *world) restart() {
	again := func() { w.after(5*time.Second+w.upTo(time.Second), w.start) }
	if w.chance(0.4) {
		w.stop(again)
		return
	}
	// A crash soon after some activity is the telling one.
	m := w.machine
	w.call()
	w.after(w.upTo(pick(w.dice, 5*ms, 60*ms, 200*ms)), func() {
		if w.machine == m && m.running() {
			w.crash()
			again()
		}
	})
}

// stop closes the machine, while the network and the disk go on as they were.
func (w *world) stop(then func()) {
	m := w.machine
	w.see("Close")
	m.stopping = true
	m.busy.Go(func() {
		err := m.Close()
		m.post(func() {
			w.note("machine   closed: %v", err)
			if r := w.ledger.oldestUnstored(); err == nil && r != nil {
				w.fail("gap", "Close succeeded, but %v is neither delivered nor on disk", r)
			} else if err != nil && !w.disk.failed {
				w.fail("close", "%v", err)
			} else if err != nil {
				w.see("Close could not store")
			} else {
				w.disk.horizon = w.now() + 1
			}
			w.bury()
			then()
		})
	})
}

// crash stops the disk and the network at this instant. What the process does afterwards reaches neither.
func (w *world) crash() {
	w.see("crash")
	if op := w.disk.writing; op != nil && w.chance(0.5) {
		w.see("crash just after a write")
		if err := w.perform(op); err != nil {
			w.fail("disk", "%v", err)
		}
	} else if op != nil {
		w.see("crash just before a write")
	}
	w.bury()
}

func (w *world) bury() {
	m := w.machine
	w.communicationLost()
	w.processEnded()
	w.machine, w.disk.writing, w.disk.failed, w.controller.syncs = nil, nil, false, 0
	for _, l := range w.links {
		l.ended = true
		_ = l.socket.Close()
	}
	w.host.link = nil
	close(m.dead)
	m.busy.Wait()
}

// demolish leaves no goroutine behind, however the run has ended.
func (w *world) demolish() {
	if w.machine != nil {
		w.bury()
	}
	time.Sleep(time.Minute)
}

var errCrashed = errors.New("the process has crashed")
