package sim

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// ledger has every report that the controller raised, and what the promises say must become of it.
type ledger struct {
	count    int
	reports  map[identity]*report
	byDataID map[uint32]*report // the stack's own events too
	// pending and unstored are in the order raised, and cleared from the front as they are looked at.
	pending, unstored []*report
	settled           []*report // in this life of the process

	// A run is the transactions from one failure to the next.
	open      []*transaction
	last      *report // the latest of the controller's in this run
	allowance int     // of the host's S6F23
}

func newLedger() ledger {
	return ledger{reports: map[identity]*report{}, byDataID: map[uint32]*report{}}
}

// identity is a stream, and an event's serial or an alarm's id and state.
type identity struct {
	stream secs.Stream
	number uint32
}

type report struct {
	number      int // in the order raised; 0 for one of the stack's own
	batch, lane int // reports of one batch were raised at once, and are in order only within a lane
	want        secs.Message
	first       secs.Message // as it was first sent or stored
	raisedAt    time.Duration
	life        *machine
	err         error
	selected    bool

	owed      bool   // it is not yet delivered, and nothing excuses that
	never     string // why it must not be sent, or not again
	stored    bool
	sent      bool
	settledAt time.Duration
}

func (r *report) String() string {
	if r == nil {
		return "nothing"
	} else if r.number == 0 {
		return "the stack's " + brief(r.first)
	}
	return fmt.Sprintf("report %d of %.6f (%s)", r.number, r.raisedAt.Seconds(), brief(r.want))
}

func (r *report) before(other *report) bool {
	return r.number < other.number && (r.batch != other.batch || r.lane == other.lane)
}

// eventParts returns the DATAID, the CEID and the reports of any form of event report.
func eventParts(m secs.Message) (dataID, event uint32, reports secs.Item) {
	at := m.Body.Len() - 3
	return number(m.Body.At(at)), number(m.Body.At(at + 1)), m.Body.At(at + 2)
}

// identify reports false for the alarms and events that the stack raises itself.
func identify(m secs.Message) (identity, bool) {
	if m.Stream == 5 {
		code, _ := m.Body.At(0).Byte()
		id := number(m.Body.At(1))
		return identity{5, id<<1 | uint32(code>>7)}, id >= firstAlarm && id < firstAlarm+alarmCount
	}
	_, event, reports := eventParts(m)
	value := reports.At(0).At(1).At(0)
	if value.Format() == secs.FormatList {
		value = value.At(1)
	}
	return identity{6, number(value)}, event >= firstEvent && event < firstEvent+eventCount
}

// expect enters a report that is about to be raised.
func (w *world) expect(who identity, want secs.Message, enabled bool) *report {
	l, states := &w.ledger, w.machine.states
	l.count++
	spooling := states.Spool != gem.SpoolInactive
	r := &report{number: l.count, batch: l.count, want: want, raisedAt: w.now(), life: w.machine}
	r.selected = w.setup.selects(want) && (spooling || w.setup.on(siplace.SpoolEnabled.ID()))
	switch {
	case !enabled:
		r.never = "disabled"
	case !states.Control.Online():
		r.never = "raised off-line"
	case !r.selected && (spooling || states.Communication != gem.Communicating):
		r.never = "not selected and without a host"
	}
	l.reports[who] = r
	return r
}

// raised takes the outcome of the calls.
func (w *world) raised(reports ...*report) {
	if w.Broken != "" {
		return // a call may still be running
	}
	l := &w.ledger
	for _, r := range reports {
		w.Seen["raised"]++
		w.note("control   raises %v, selected: %t, error: %v %s", r, r.selected, r.err, r.never)
		switch {
		case r.never != "" && r.err == nil:
			w.Seen[r.never]++
		case r.err == nil:
			r.owed, l.pending = true, append(l.pending, r)
			if r.selected {
				l.unstored = append(l.unstored, r)
			}
		case r.never == "" && errors.Is(r.err, gem.ErrSpoolFull) && w.spoolIsFull() && !w.setup.on(siplace.OverwriteSpool.ID()):
			w.Seen["refused by a full spool"]++
			r.never = "refused"
		case r.never == "" && errors.Is(r.err, gem.ErrQueueFull) && w.queueMayBeFull(len(reports)):
			w.Seen["refused by a full queue"]++
			r.never = "refused"
		default:
			w.fail("refused call", "%v: %v", r, r.err)
		}
	}
	w.after(writeAhead, func() {})
}

// queueMayBeFull reports whether the queue can have been full while so many reports were raised, which may have left since.
func (w *world) queueMayBeFull(raised int) bool {
	s := w.machine.Status()
	return w.queueMessages > 0 && s.Queued+s.Spooled+raised >= w.queueMessages
}

// spoolIsFull reports whether the spool has no room for one more report of the largest kind.
func (w *world) spoolIsFull() bool {
	const largest = 320
	s := w.machine.Status()
	return w.spoolMessages > 0 && s.Spooled >= w.spoolMessages || w.spoolBytes > 0 && s.SpoolBytes+largest > w.spoolBytes
}

// recognize returns the report that a message is, after checking its values.
func (w *world) recognize(who identity, m secs.Message) *report {
	r := w.ledger.reports[who]
	if r == nil {
		w.fail("wrong values", "nobody raised %s", brief(m))
		return nil
	}
	blank := m
	if m.Stream == 6 {
		var parts []secs.Item
		for _, it := range m.Body.All() {
			parts = append(parts, it)
		}
		parts[len(parts)-3] = secs.U4(0)
		blank.Body = secs.L(parts...)
	}
	if blank != r.want {
		w.fail("wrong values", "%v has become %s", r, brief(m))
	}
	w.compare(r, m)
	return r
}

// compare checks that a report never changes, and has its DATAID to itself.
func (w *world) compare(r *report, m secs.Message) {
	if r.first.Stream == 0 {
		r.first = m
	} else if r.first != m {
		w.fail("DATAID", "%s has become %s", brief(r.first), brief(m))
	}
	if m.Stream == 6 {
		id, _, _ := eventParts(m)
		if other := w.ledger.byDataID[id]; other != nil && other != r {
			w.fail("DATAID", "%d is that of %v and of %v", id, other, r)
		}
		w.ledger.byDataID[id] = r
	}
}

func oldest(reports *[]*report, counts func(*report) bool) *report {
	for ; len(*reports) > 0; *reports = (*reports)[1:] {
		if r := (*reports)[0]; counts(r) {
			return r
		}
	}
	return nil
}

func (l *ledger) oldestOwed() *report {
	return oldest(&l.pending, func(r *report) bool { return r.owed })
}

// oldestUnstored returns the oldest selected report that a crash would lose.
func (l *ledger) oldestUnstored() *report {
	return oldest(&l.unstored, func(r *report) bool { return r.owed && !r.stored })
}

// communicationLost drops what is not selected.
func (w *world) communicationLost() {
	w.breakRun()
	w.ledger.allowance = 0
	for _, r := range w.ledger.pending {
		if r.owed && !r.selected {
			w.Seen["dropped with its link"]++
			r.owed, r.never = false, "dropped with its link"
		}
	}
}

// processEnded forgives what a crash may lose or repeat. That the loss is of
// the last 50 ms and one commit alone has been checked at every step.
func (w *world) processEnded() {
	l := &w.ledger
	for _, r := range l.unstored {
		if r.owed && !r.stored {
			w.Seen["lost in a crash before it was due on disk"]++
			r.owed, r.never = false, "lost in a crash"
		}
	}
	for _, r := range l.settled {
		if r.settledAt >= w.disk.horizon {
			r.never = ""
		}
	}
	l.settled = nil
}

// purged follows a purge that covers the first reports raised.
func (w *world) purged(raised int) {
	if w.host.purge == nil {
		w.fail("gap", "the spool is purged although the host did not ask")
		return
	}
	w.host.purge.stored = true
	w.see("purge")
	for _, r := range w.ledger.reports {
		if r.number <= raised {
			r.owed, r.never = false, "purged"
		} else if r.owed {
			w.Seen["raised during a purge"]++
		}
	}
	w.ledger.settled = nil
}

// pollSpool forgives the oldest reports as far as the machine admits to having
// overwritten, if it had the right to, and checks that its spool can hold the rest.
func (w *world) pollSpool() {
	m, l := w.machine, &w.ledger
	if !w.smallSpool() || m == nil || m.Equipment == nil {
		return
	}
	s := m.Status()
	count := int(s.Counts.Overwritten - m.overwritten)
	if m.overwritten = s.Counts.Overwritten; count > 0 && !w.setup.on(siplace.OverwriteSpool.ID()) {
		w.fail("gap", "%d messages are overwritten against the host's policy", count)
	} else if count > 0 && m.states.Spool != gem.SpoolTransmitting && s.Spool == gem.SpoolWaiting && !w.spoolIsFull() {
		w.fail("gap", "%d messages are overwritten, yet the spool has only %d", count, s.Spooled)
	}
	owed := slices.DeleteFunc(slices.Clone(l.pending), func(r *report) bool { return !r.owed || !r.selected })
	for batch := 0; len(owed) > 0 && (count > 0 || owed[0].batch == batch); owed = owed[1:] {
		w.Seen["overwritten"]++
		owed[0].owed, batch = false, owed[0].batch
		count--
	}
	if s.Spool != gem.SpoolInactive && s.Spooled < len(owed) {
		w.fail("gap", "the spool has %d messages, but the host is owed %d, from %v on", s.Spooled, len(owed), owed[0])
	}
}
