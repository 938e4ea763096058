package sim

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing/synctest"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

type controller struct {
	values   values
	alarms   int // how many have been used
	alarmSet bool
	syncs    int // how many wait
}

// values are the machine's variables.
type values struct {
	serial, level uint32
	label         string
}

func (w *world) call() {
	switch c, n := &w.controller, w.IntN(100); {
	case w.floods > 0 && n < 4 && len(w.setup.spooled()) > 0:
		w.floods--
		w.see("flood")
		w.raiseTogether(1, pick(w.dice, 1500, 1500, 4200))
	case n < 8:
		w.raiseTogether(2+w.IntN(3), 1+w.IntN(3))
	case n < 20:
		w.sync()
	case n < 32:
		c.values.level, c.values.label = w.Uint32(), strings.Repeat("x", w.IntN(20))
		w.set()
	case n < 48 && (c.alarmSet || c.alarms < alarmCount):
		w.toggleAlarm()
	default:
		c.values.level++
		r, call := w.event(c.values, level.Is(c.values.level))
		w.promptly(func() { r.err = call() })
		w.raised(r)
	}
}

// promptly makes calls side by side, all of which must return in no time.
func (w *world) promptly(calls ...func()) {
	var returned atomic.Int32
	var ready sync.WaitGroup
	ready.Add(len(calls))
	for _, call := range calls {
		w.machine.busy.Go(func() {
			ready.Done()
			ready.Wait()
			call()
			returned.Add(1)
		})
	}
	synctest.Wait()
	if int(returned.Load()) < len(calls) {
		w.fail("the controller waits", "a call has not returned although the stack is at rest")
	}
}

func (w *world) set() {
	v, stack := w.controller.values, w.machine.Stack()
	var err error
	w.promptly(func() { err = stack.Set(level.Is(v.level), label.Is(v.label)) })
	if w.note("control   sets %+v", v); err != nil {
		w.fail("refused call", "%v", err)
	}
}

// event returns the report that an event must give, and the call that raises it.
func (w *world) event(v values, with ...gem.Value) (*report, func() error) {
	id, stack := uint32(firstEvent+w.IntN(eventCount)), w.machine.Stack()
	v.serial = uint32(w.ledger.count + 1)
	r := w.expect(identity{6, v.serial}, w.setup.eventReport(id, v), w.setup.has(key{enabledEvent, id}))
	return r, func() error { return stack.Event(gem.EventID(id), append(with, serial.Is(v.serial))...) }
}

// raiseTogether has several goroutines raise events at once. Each sets all variables with its event.
func (w *world) raiseTogether(lanes, each int) {
	if w.smallSpool() && w.machine.states.Spool == gem.SpoolTransmitting {
		return // overwriting could end the spool half-way, at a call that the ledger cannot know
	}
	w.Seen["calls from several goroutines"] += min(lanes-1, 1)
	var all []*report
	var calls []func()
	for lane := range lanes {
		var reports []*report
		var raises []func() error
		for range each {
			v := values{level: w.Uint32(), label: fmt.Sprint("lane ", lane)}
			r, raise := w.event(v, level.Is(v.level), label.Is(v.label))
			if all = append(all, r); lanes > 1 {
				r.batch, r.lane = all[0].number, lane
			}
			reports, raises = append(reports, r), append(raises, raise)
		}
		calls = append(calls, func() {
			for i, raise := range raises {
				reports[i].err = raise()
			}
		})
	}
	w.promptly(calls...)
	w.raised(all...)
	w.set()
}

func (w *world) toggleAlarm() {
	c, stack := &w.controller, w.machine.Stack()
	change, code := stack.ClearAlarm, byte(gem.AttentionFlag)
	if c.alarmSet = !c.alarmSet; c.alarmSet {
		c.alarms++
		change, code = stack.SetAlarm, code|0x80
	}
	id := uint32(firstAlarm + c.alarms - 1)
	m := secs.Message{Stream: 5, Function: 1, Wait: w.setup.on(siplace.AlarmWaitBit.ID()), Body: secs.L(secs.B(code), secs.U4(id), secs.A("Jam"))}
	who, _ := identify(m)
	r := w.expect(who, m, !w.setup.has(key{disabledAlarm, id}))
	w.promptly(func() { r.err = change(gem.AlarmID(id)) })
	w.raised(r)
}

func (w *world) sync() {
	m, until, failures := w.machine, w.ledger.count, w.disk.failures
	w.note("control   Sync up to report %d", until)
	if w.controller.syncs++; w.controller.syncs > 1 {
		w.see("several Syncs wait")
	}
	m.busy.Go(func() {
		err := m.Stack().Sync(context.Background())
		m.post(func() {
			w.controller.syncs--
			w.note("control   Sync up to report %d returns %v", until, err)
			switch r := w.ledger.oldestUnstored(); {
			case err == nil && r != nil && r.number <= until:
				w.fail("Sync", "it returned, but %v is neither delivered nor on disk", r)
			case err != nil && w.disk.failures == failures:
				w.fail("Sync", "it failed although no write did: %v", err)
			case err != nil:
				w.see("Sync failed")
			}
		})
	})
}

// operate moves a switch, and mostly back to where reports flow.
func (w *world) operate() {
	m := w.machine
	move := pick(w.dice, gem.SwitchOffline, gem.SwitchDisable, gem.SwitchLocal, gem.SwitchRemote)
	if m.states.Communication == gem.CommunicationDisabled {
		move = gem.SwitchEnable
	} else if m.states.Control == gem.EquipmentOffline {
		move = gem.SwitchOnline
	} else if move == gem.SwitchOffline || move == gem.SwitchDisable {
		w.after(w.upTo(2000*ms), func() {
			if w.machine == m && m.running() && !w.calm {
				w.operate()
			}
		})
	}
	var err error
	w.promptly(func() { err = m.Stack().Operate(move) })
	w.note("operator  %v: %v", move, err)
	if err != nil && !errors.Is(err, gem.ErrWrongState) && !errors.Is(err, gem.ErrReportLost) {
		w.fail("refused call", "%v", err)
	}
}
