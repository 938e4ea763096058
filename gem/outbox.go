package gem

import (
	"errors"
	"fmt"
	"time"

	"github.com/placegem/placegem/gem/internal/ring"
	"github.com/placegem/placegem/secs"
)

// singleBlockBytes is the longest body that needs no inquiry.
const singleBlockBytes = 244

// A route is where a report goes.
type route uint8

const (
	discard   route = iota // GEM's rules say that the host does not get it
	toQueue                // it is not selected for spooling, so it waits in memory
	toBacklog              // it is selected, so it is written ahead
)

// outbox sends the queue and the backlog as one sequence, in the order raised.
type outbox struct {
	queue      ring.Queue[queued]
	queueBytes int
	next       Position            // the first message of the backlog that has not been sent
	open       ring.Queue[*flight] // oldest first
	spare      []*flight
	held       bool // the reply to a command must go first
}

type queued struct {
	message secs.Message
	after   Position // the backlog before this position was raised earlier
}

// source is where a message in flight came from.
type source uint8

const (
	fromQueue source = iota
	fromBacklog
	fromLead // the event that leads the spool
)

// flight is an open transaction. It keeps its place in the window until all
// before it have ended, which bounds what a cut link repeats.
type flight struct {
	message   secs.Message
	source    source
	position  Position
	conn      *connection // nil once it has been abandoned
	inquiring bool        // it waits for the grant to S6F5 or S7F1
	ended     bool
	onOutcome func(secs.Outcome)
}

// route decides where a report goes, before it is built. The first selected one that cannot be delivered starts the spool.
func (e *Engine) route(k messageKey) route {
	up := e.communication.state == Communicating
	switch {
	case !e.online():
		e.counts.DiscardedOffline++
		return discard
	case e.spools(k):
		if !up {
			e.activateSpool()
		}
		return toBacklog
	case up && (!e.spool.active || k.stream == 1):
		return toQueue
	default:
		e.counts.DiscardedUnselected++
		return discard
	}
}

// post takes a report, or the error with which building it failed.
func (e *Engine) post(way route, m secs.Message, err error) {
	o, b, size := &e.outbox, e.options.Bounds, m.Body.Size()
	// Unselected reports count the selected ones against their bound, but never crowd them out.
	count, bytes := e.backlog.unstored.Len(), e.backlog.unstoredBytes
	if way == toQueue {
		count, bytes = count+o.queue.Len(), bytes+o.queueBytes
	}
	switch {
	case err != nil:
		err = fmt.Errorf("%w: %w", ErrReportLost, err)
	case count >= b.QueueMessages || bytes+size > b.QueueBytes:
		err = fmt.Errorf("%w: the limits are %d messages and %d bytes", ErrQueueFull, b.QueueMessages, b.QueueBytes)
	case way == toQueue:
		o.queue.Push(queued{m, e.backlog.tail()})
		o.queueBytes += size
	default:
		if err = e.makeRoom(size); err == nil {
			e.backlog.push(m, time.Now().UnixMilli())
			e.noteSpoolLoad()
			e.scheduleCommit()
		}
	}
	if err != nil {
		e.counts.Lost++
		e.log.error("a report is lost", "message", m.Name(), "cause", err)
		if e.lost == nil {
			e.lost = err
		}
	}
}

// delivering reports whether reports are on their way to a host that takes them unasked.
func (e *Engine) delivering() bool {
	o := &e.outbox
	return e.communication.state == Communicating &&
		(o.open.Len() > 0 || o.queue.Len() > 0 || !e.spool.active && e.backlog.count() > 0)
}

// deliver opens transactions while the window has room.
func (e *Engine) deliver() {
	o := &e.outbox
	for e.communication.state == Communicating && !o.held && o.open.Len() < e.options.Window {
		if n := o.open.Len(); n > 0 && (*o.open.At(n - 1)).inquiring {
			return
		}
		m, from, position, ok := e.takeNext()
		if !ok {
			return
		}
		f := e.newFlight()
		f.message, f.source, f.position, f.conn, f.ended = m, from, position, e.communication.conn, false
		o.open.Push(f)
		var inquiry secs.Message
		if inquiry, f.inquiring = e.inquiryFor(m); f.inquiring {
			m = inquiry
		}
		e.send(f, m)
	}
}

func (e *Engine) takeNext() (m secs.Message, from source, position Position, ok bool) {
	o, s := &e.outbox, &e.spool
	o.next = max(o.next, e.backlog.head)
	if o.queue.Len() > 0 && (o.queue.At(0).after <= o.next || s.active) {
		m = o.queue.Pop().message
		o.queueBytes -= m.Body.Size()
		return m, fromQueue, 0, true
	}
	if s.active && (s.unload != unloadTransmit || s.allowance == 0 || e.closed) {
		return m, 0, 0, false
	}
	if s.lead != nil && !s.leadSent {
		s.leadSent = true
		s.allowance--
		return s.lead.Message, fromLead, 0, true
	}
	if m, ok = e.backlogAt(o.next); !ok {
		return m, 0, 0, false
	}
	if s.active {
		s.allowance--
	}
	o.next++
	return m, fromBacklog, o.next - 1, true
}

// newFlight reuses flights and their callbacks, which spares two allocations a report.
func (e *Engine) newFlight() *flight {
	if spare := e.outbox.spare; len(spare) > 0 {
		e.outbox.spare = spare[:len(spare)-1]
		return spare[len(spare)-1]
	}
	f := &flight{}
	f.onOutcome = func(o secs.Outcome) {
		e.mu.Lock()
		defer e.unlock()
		if f.conn != nil {
			e.land(f, o)
		}
	}
	return f
}

// inquiryFor returns the S6F5 or S7F1 that must go ahead of m, if any must.
func (e *Engine) inquiryFor(m secs.Message) (secs.Message, bool) {
	if !e.options.Inquire || m.Body.Size() <= singleBlockBytes {
		return secs.Message{}, false
	}
	if keyOf(m) == (messageKey{7, 3}) {
		return messageKey{7, 1}.message(true, secs.L(m.Body.At(0), secs.U4(uint32(m.Body.Size())))), true
	}
	dataID := dataIDOf(m)
	return messageKey{6, 5}.message(true, secs.L(dataID, secs.U4(uint32(m.Body.Size())))), !dataID.IsZero()
}

func (e *Engine) send(f *flight, m secs.Message) {
	if m.Function == 0 {
		// The store could not read it back, which has been counted.
		e.end(f, false)
	} else if err := f.conn.Send(m, f.onOutcome); err != nil {
		e.dropLink(fmt.Errorf("sending %s: %w", m.Name(), err))
	}
}

// land takes the outcome of a flight's transaction, or of its inquiry.
func (e *Engine) land(f *flight, o secs.Outcome) {
	e.noteOutcome(f.conn, o)
	if o.Err == nil {
		e.answered(f, o.Reply.Body)
		return
	}
	timedOut, disputed := errors.Is(o.Err, secs.ErrReplyTimeout), o.Reply.Stream == 9
	switch {
	case !timedOut && !disputed:
		e.dropLink(fmt.Errorf("sending %s: %w", f.message.Name(), o.Err))
	case e.spool.active && f.source != fromQueue:
		e.log.warn("the host did not take a spooled message, which stays", "message", f.message.Name(), "cause", o.Err)
		e.recallFlights()
		e.failTransmit()
	case disputed:
		e.unanswered(f)
	default:
		e.probe(f)
	}
}

// probe finds out after T3 whether the host has read the message, or the link is dead.
func (e *Engine) probe(f *flight) {
	err := f.conn.Probe(func(err error) {
		e.mu.Lock()
		defer e.unlock()
		switch {
		case f.conn == nil:
		case err != nil:
			e.dropLink(err)
		default:
			e.unanswered(f)
		}
	})
	if err != nil {
		e.dropLink(err)
	}
}

func (e *Engine) answered(f *flight, reply secs.Item) {
	if !f.inquiring {
		e.counts.Delivered++
		e.end(f, true)
		return
	}
	f.inquiring = false
	if err := checkAcknowledge("grant", reply); err != nil {
		e.counts.Declined++
		e.log.warn("the host declined a long message", "message", f.message.Name(), "cause", err)
		e.end(f, false)
		return
	}
	e.send(f, f.message)
}

// unanswered moves on from what the host has read but not answered. An ignored inquiry is no refusal.
func (e *Engine) unanswered(f *flight) {
	if f.inquiring {
		f.inquiring = false
		e.send(f, f.message)
		return
	}
	e.counts.Unanswered++
	e.end(f, false)
}

func (e *Engine) end(f *flight, answered bool) {
	o, text := &e.outbox, keyOf(f.message) == operatorText
	f.ended = true
	for o.open.Len() > 0 && (*o.open.At(0)).ended {
		done := o.open.Pop()
		switch done.source {
		case fromBacklog:
			e.trimBacklog(done.position + 1)
		case fromLead:
			e.dropLead()
		}
		done.message, done.conn = secs.Message{}, nil
		o.spare = append(o.spare, done)
	}
	e.noteUnloadProgress()
	if text {
		e.setStandardAlarm(alarmTextNotSent, !answered)
	}
}

// recallFlights forgets the open transactions, so that those from the backlog
// are sent again. It returns the others, which are lost.
func (e *Engine) recallFlights() (unselected []secs.Message) {
	o := &e.outbox
	for o.open.Len() > 0 {
		f := o.open.Pop()
		if f.conn = nil; f.source == fromQueue && !f.ended {
			unselected = append(unselected, f.message)
		}
	}
	o.next, e.spool.leadSent = e.backlog.head, false
	return unselected
}

// abandonDeliveries is a communication failure: the queue is dropped, and a backlog starts the spool.
func (e *Engine) abandonDeliveries() {
	o := &e.outbox
	dropped := e.recallFlights()
	count, textLost := len(dropped)+o.queue.Len(), false
	for _, m := range dropped {
		textLost = textLost || keyOf(m) == operatorText
	}
	for i := range o.queue.Len() {
		textLost = textLost || keyOf(o.queue.At(i).message) == operatorText
	}
	o.queue.Clear()
	o.queueBytes = 0
	if count > 0 {
		e.counts.DiscardedUnselected += uint64(count)
		e.log.warn("dropped reports that are not selected for spooling", "count", count)
	}
	if e.spool.active {
		e.failTransmit()
	} else if e.backlog.count() > 0 {
		e.activateSpool()
	}
	if textLost {
		e.setStandardAlarm(alarmTextNotSent, true)
	}
}
