// Package inbox holds what the stack has for a controller that takes it at its
// own pace: questions, which wait for an answer, and notices, which do not.
package inbox

import (
	"container/list"
	"context"
	"errors"
	"sync"
	"time"
)

// MaxNotices is the most notices that wait. Beyond it the oldest is dropped.
const MaxNotices = 4096

// A question is withdrawn this long before its deadline, or a tenth of its time
// if that is less. An answer that is taken then still reaches the host in time.
const margin = 100 * time.Millisecond

var (
	// ErrClosed reports a call after Close.
	ErrClosed = errors.New("the inbox is closed")
	// ErrSpent reports a ticket that has been answered or has run out of time.
	ErrSpent = errors.New("the request has been answered, or has run out of time")
	// ErrNoTicket reports a ticket that was never given out.
	ErrNoTicket = errors.New("no request has this ticket")
)

// Ticket names a question. A notice has 0.
type Ticket uint64

// Entry is a question or a notice.
type Entry[Q any] struct {
	Content Q
	Ticket  Ticket
	// Missed counts the notices that were dropped since the last entry was taken.
	Missed uint32
}

// Inbox is a queue of entries with content Q, whose questions have answers A.
type Inbox[Q, A any] struct {
	wake, closed chan struct{}

	mu      sync.Mutex
	queue   list.List // of Entry[Q]
	notices int
	missed  uint32
	last    Ticket
	open    map[Ticket]question[Q, A]
}

type question[Q, A any] struct {
	ctx     context.Context
	content Q
	answer  chan A
}

// New returns an empty inbox.
func New[Q, A any]() *Inbox[Q, A] {
	return &Inbox[Q, A]{wake: make(chan struct{}, 1), closed: make(chan struct{}), open: map[Ticket]question[Q, A]{}}
}

func (b *Inbox[Q, A]) signal() {
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

// Tell queues a notice. It never waits.
func (b *Inbox[Q, A]) Tell(content Q) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for e := b.queue.Front(); b.notices == MaxNotices; e = e.Next() {
		if e.Value.(Entry[Q]).Ticket == 0 {
			b.queue.Remove(e)
			b.notices--
			b.missed++
		}
	}
	b.queue.PushBack(Entry[Q]{Content: content})
	b.notices++
	b.signal()
}

// Ask queues a question and waits for its answer. It returns the answer exactly
// if Answer returned nil. A question that has run out of time is never taken.
func (b *Inbox[Q, A]) Ask(ctx context.Context, content Q) (answer A, err error) {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(-min(margin, time.Until(deadline)/10)))
		defer cancel()
	}
	q := question[Q, A]{ctx, content, make(chan A, 1)}
	b.mu.Lock()
	b.last++
	ticket := b.last
	b.open[ticket] = q
	queued := b.queue.PushBack(Entry[Q]{Content: content, Ticket: ticket})
	b.mu.Unlock()
	b.signal()

	select {
	case answer = <-q.answer:
	case <-ctx.Done():
		err = ctx.Err()
	case <-b.closed:
		err = ErrClosed
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.queue.Remove(queued)
	delete(b.open, ticket)
	if len(q.answer) > 0 {
		return <-q.answer, nil
	}
	return answer, err
}

// Answer ends a question with what decide makes of its content. If decide fails, the question stays open.
func (b *Inbox[Q, A]) Answer(ticket Ticket, decide func(Q) (A, error)) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	q, ok := b.open[ticket]
	switch {
	case ticket == 0 || ticket > b.last:
		return ErrNoTicket
	case !ok || q.ctx.Err() != nil:
		return ErrSpent
	}
	answer, err := decide(q.content)
	if err == nil {
		delete(b.open, ticket)
		q.answer <- answer
	}
	return err
}

// Take returns the oldest entry, and waits for one until ctx ends.
func (b *Inbox[Q, A]) Take(ctx context.Context) (Entry[Q], error) {
	for {
		select {
		case <-b.closed:
			return Entry[Q]{}, ErrClosed
		default:
		}
		if entry, ok := b.pop(); ok {
			return entry, nil
		}
		select {
		case <-b.wake:
		case <-b.closed:
		case <-ctx.Done():
			return Entry[Q]{}, ctx.Err()
		}
	}
}

func (b *Inbox[Q, A]) pop() (Entry[Q], bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.queue.Len() == 0 {
		return Entry[Q]{}, false
	}
	entry := b.queue.Remove(b.queue.Front()).(Entry[Q])
	if entry.Ticket == 0 {
		b.notices--
	}
	entry.Missed, b.missed = b.missed, 0
	if b.queue.Len() > 0 {
		b.signal() // for another thread that waits
	}
	return entry, true
}

// Close ends every Ask and Take. It is called once.
func (b *Inbox[Q, A]) Close() { close(b.closed) }
