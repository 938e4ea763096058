package sim

import (
	"encoding/binary"
	"slices"

	"github.com/placegem/placegem/gem"
)

// transaction is a report on the wire. It stays open until all before it have ended.
type transaction struct {
	link     *link
	system   uint32
	report   *report
	timedOut bool
	linktest uint32 // the system bytes of the Linktest.req that followed its T3
	ended    bool
}

// written judges a frame at the moment that the machine writes it.
func (w *world) written(l *link, f Frame) {
	switch {
	case f.IsReport():
		w.reportWritten(l, f)
	case f.Is(9, 9):
		if t := w.ledger.find(l, quoted(f)); t != nil && w.spooling() {
			w.see("T3 on a spooled report")
			w.breakRun()
		} else if t != nil {
			t.timedOut = true
		}
	case f.Kind == LinktestReq:
		for _, t := range w.ledger.open {
			if t.timedOut && t.linktest == 0 {
				t.linktest = f.System
			}
		}
	case f.Kind == Data && !f.Primary():
		w.replied(f)
	}
}

// arrived follows a frame of the host's at the moment that the machine can read it.
func (w *world) arrived(l *link, f Frame) {
	switch {
	case f.Kind == LinktestRsp:
		for _, t := range slices.Clone(w.ledger.open) {
			if t.link == l && t.linktest == f.System {
				w.see("delivered by the Linktest after T3")
				w.delivered(t)
			}
		}
	case f.Is(9, 7):
		if t := w.ledger.find(l, quoted(f)); t != nil && w.spooling() {
			w.breakRun()
		} else if t != nil {
			w.delivered(t)
		}
	case f.Kind == Data && !f.Primary():
		if t := w.ledger.find(l, f.System); t != nil {
			w.delivered(t)
		}
	}
}

// quoted returns the system bytes of the header in a stream 9 message.
func quoted(f Frame) uint32 { return binary.BigEndian.Uint32([]byte(f.Body.Data())[6:]) }

func (w *world) spooling() bool { return w.machine.states.Spool != gem.SpoolInactive }

// find returns the transaction that an answer can still end.
func (l *ledger) find(on *link, system uint32) *transaction {
	for _, t := range l.open {
		if t.link == on && t.system == system && !t.timedOut {
			return t
		}
	}
	return nil
}

func (w *world) reportWritten(on *link, f Frame) {
	l, r := &w.ledger, &report{}
	if who, ours := identify(f.Message); ours {
		if r = w.recognize(who, f.Message); r == nil {
			return
		}
		w.checkOrder(r)
	} else {
		if f.Stream == 6 {
			if id, _, _ := eventParts(f.Message); l.byDataID[id] != nil && l.byDataID[id].number == 0 {
				r = l.byDataID[id]
			}
		}
		w.compare(r, f.Message)
	}
	switch {
	case r.never != "" && r.sent:
		w.fail("repeat", "%v is sent again although it was %s", r, r.never)
	case r.never != "":
		w.fail("unwanted report", "%v is sent although it was %s", r, r.never)
	case r.sent && r.settledAt > 0:
		w.see("repeat of what was delivered just before a crash")
	case r.sent:
		w.see("repeat of an open transaction")
	}
	t := &transaction{link: on, system: f.System, report: r}
	r.sent, l.open = true, append(l.open, t)
	if r.number > 0 && !r.selected {
		r.never = "not selected, and sent"
	}
	if len(l.open) > w.window {
		w.fail("window", "%d transactions are open", len(l.open))
	} else if len(l.open) > 1 {
		w.Seen["several transactions open"]++
	}
	if w.spooling() && w.machine.states.Spool != gem.SpoolPurging {
		w.Seen["sent from the spool"]++
		if l.allowance--; l.allowance < 0 && r.number > 0 {
			w.fail("unwanted report", "%v leaves the spool although no S6F23 has released it", r)
		}
	}
	if !f.Wait {
		w.Seen["sent without the W-bit"]++
		w.delivered(t)
	}
}

func (w *world) checkOrder(r *report) {
	l := &w.ledger
	if last := l.last; last != nil && (last == r || r.before(last)) {
		w.fail("order", "%v follows %v", r, last)
	} else if last != nil && last.life == r.life && last.first.Stream == 6 && r.first.Stream == 6 {
		was, _, _ := eventParts(last.first)
		if now, _, _ := eventParts(r.first); int32(now-was) < 0 {
			w.fail("order", "DATAID %d follows %d", now, was)
		}
	}
	l.last = r
	l.oldestOwed()
	for _, earlier := range l.pending {
		if earlier.number >= r.number {
			break
		}
		isOpen := slices.ContainsFunc(l.open, func(t *transaction) bool { return t.report == earlier })
		if earlier.owed && earlier.before(r) && !isOpen {
			w.fail("gap", "%v is sent while the host is still owed %v", r, earlier)
		}
	}
}

func (w *world) delivered(t *transaction) {
	l := &w.ledger
	if t.ended = true; t.report.owed {
		w.Seen["delivered"]++
	}
	t.report.owed = false
	for ; len(l.open) > 0 && l.open[0].ended; l.open = l.open[1:] {
		r := l.open[0].report
		r.never, r.settledAt, l.settled = "delivered", w.now(), append(l.settled, r)
	}
}

// breakRun lets the open transactions be repeated.
func (w *world) breakRun() { w.ledger.open, w.ledger.last = nil, nil }
