package gem

import (
	"fmt"
	"time"

	"github.com/placegem/placegem/gem/internal/ring"
	"github.com/placegem/placegem/secs"
)

// The read-ahead is refilled when it has fallen to half of these.
const (
	readAheadMessages = 1024
	readAheadBytes    = 1 << 20
)

// backlog holds the selected messages that are not yet delivered. Memory has only its two ends:
//
//	head            stored          tail
//	| ahead |  on disk only  | unstored |
type backlog struct {
	head, stored Position
	// sizes has every message's size, so that the oldest can be dropped without a look at the disk.
	sizes ring.Queue[uint32]
	bytes int64

	ahead         ring.Queue[Spooled]
	aheadBytes    int
	unstored      ring.Queue[Spooled]
	unstoredBytes int

	reading bool
	retry   timer
}

func (b *backlog) count() int         { return b.sizes.Len() }
func (b *backlog) tail() Position     { return b.head + Position(b.sizes.Len()) }
func (b *backlog) aheadEnd() Position { return b.head + Position(b.ahead.Len()) }

func (b *backlog) restore(s Stored) {
	b.head = s.SpoolHead
	for _, size := range s.SpoolSizes {
		b.sizes.Push(size)
		b.bytes += int64(size)
	}
	b.stored = b.tail()
}

func (b *backlog) push(m secs.Message, raised int64) {
	size := m.Body.Size()
	b.unstored.Push(Spooled{Position: b.tail(), Raised: raised, Message: m})
	b.unstoredBytes += size
	b.sizes.Push(uint32(size))
	b.bytes += int64(size)
}

// trim removes the messages before a position.
func (b *backlog) trim(to Position) {
	for ; b.head < to; b.head++ {
		b.bytes -= int64(b.sizes.Pop())
		if b.ahead.Len() > 0 {
			b.aheadBytes -= b.ahead.Pop().Message.Body.Size()
		} else if b.head >= b.stored {
			b.unstoredBytes -= b.unstored.Pop().Message.Body.Size()
		}
	}
	b.stored = max(b.stored, b.head)
}

// markStored lets go of the messages before a position, but for those that are due next.
func (b *backlog) markStored(to Position) {
	for ; b.stored < to; b.stored++ {
		s := b.unstored.Pop()
		b.unstoredBytes -= s.Message.Body.Size()
		if b.ahead.Len() < readAheadMessages && b.aheadBytes < readAheadBytes {
			b.keepAhead(s)
		}
	}
}

func (b *backlog) keepAhead(s Spooled) {
	if s.Position == b.aheadEnd() {
		b.ahead.Push(s)
		b.aheadBytes += s.Message.Body.Size()
	}
}

// at returns a message that is in memory, or nil.
func (b *backlog) at(p Position) *Spooled {
	switch {
	case p < b.aheadEnd():
		return b.ahead.At(int(p - b.head))
	case b.stored <= p && p < b.tail():
		return b.unstored.At(int(p - b.stored))
	default:
		return nil
	}
}

func (e *Engine) trimBacklog(to Position) {
	e.backlog.trim(to)
	e.releaseSyncs(nil)
	e.scheduleCommit()
}

// backlogAt returns a message if it is in memory, and sees to it that the next ones will be.
func (e *Engine) backlogAt(p Position) (secs.Message, bool) {
	b := &e.backlog
	s := b.at(p)
	if s == nil || b.ahead.Len() < readAheadMessages/2 && b.aheadBytes < readAheadBytes/2 {
		e.readAhead()
	}
	if s == nil {
		return secs.Message{}, false
	}
	return s.Message, true
}

func (e *Engine) readAhead() {
	b := &e.backlog
	if b.aheadEnd() >= b.stored || b.reading || b.retry.pending != nil || e.storage.closed {
		return
	}
	b.reading = true
	e.spawn(func() {
		defer func() { b.reading = false }()
		from, count := b.aheadEnd(), int(min(b.stored-b.aheadEnd(), readAheadMessages))
		if count == 0 {
			return
		}
		var read []Spooled
		err := e.unlocked(func() (err error) {
			read, err = e.storage.store.ReadSpool(from, count, readAheadBytes)
			return err
		})
		if e.setFault(faultSpoolRead, err); err != nil {
			e.startTimer(&b.retry, retryDelay, e.readAgain)
			return
		}
		if len(read) == 0 {
			e.skipUnreadable(from + Position(count))
		}
		for _, s := range read {
			if e.skipUnreadable(min(s.Position, b.stored)); s.Position < b.stored {
				b.keepAhead(s)
			}
		}
	})
}

// readAgain follows a failed read. With nothing left to read, as after a purge, the fault is over.
func (e *Engine) readAgain() {
	if b := &e.backlog; b.aheadEnd() >= b.stored {
		e.setFault(faultSpoolRead, nil)
	}
	e.readAhead()
}

// skipUnreadable puts an empty message, which is never sent, in place of each that the store has left out.
func (e *Engine) skipUnreadable(to Position) {
	b := &e.backlog
	if b.aheadEnd() >= to {
		return
	}
	missing := to - b.aheadEnd()
	for b.aheadEnd() < to {
		b.keepAhead(Spooled{Position: b.aheadEnd()})
	}
	e.counts.Lost += uint64(missing)
	e.setFault(faultSpoolDamage, fmt.Errorf("%d spooled messages were unreadable", missing))
}

// oldestRaised returns when the oldest undelivered message was raised, or the zero time.
func (e *Engine) oldestRaised() time.Time {
	s := e.spool.lead
	if s == nil {
		s = e.backlog.at(e.backlog.head)
	}
	if s == nil || s.Raised == 0 {
		e.readAhead()
		return time.Time{}
	}
	return time.UnixMilli(s.Raised)
}
