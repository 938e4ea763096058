package link

import (
	"context"
	"iter"
	"sync"
	"sync/atomic"
)

type pending struct {
	line string
	cut  bool
}

// size counts what a line costs in the queue too, so that short ones are bounded as well.
func (p pending) size() int64 { return int64(len(p.line)) + 32 }

// backlog holds a request that waits, and those behind it. One goroutine adds and one takes.
type backlog struct {
	// bytes counts what has been added and not yet answered.
	bytes atomic.Int64
	ready signal
	room  signal

	mu     sync.Mutex
	queue  []pending
	closed bool
}

func (b *backlog) init() { b.ready, b.room = newSignal(), newSignal() }

// add queues a request if it waits or others are ahead of it, and reports
// whether it did. While the backlog is full it waits, and TCP holds the station back.
func (b *backlog) add(ctx context.Context, p pending, waits bool) bool {
	if !waits && b.bytes.Load() == 0 {
		return false
	}
	for b.bytes.Load() > maxWaiting && ctx.Err() == nil {
		select {
		case <-b.room:
		case <-ctx.Done():
		}
	}
	b.bytes.Add(p.size())
	b.mu.Lock()
	b.queue = append(b.queue, p)
	b.mu.Unlock()
	b.ready.raise()
	return true
}

func (b *backlog) close() {
	b.mu.Lock()
	b.closed = true
	b.mu.Unlock()
	b.ready.raise()
}

// all yields the requests in order until the backlog is closed and empty, and calls rest after each batch.
func (b *backlog) all(rest func()) iter.Seq[pending] {
	return func(yield func(pending) bool) {
		for closed := false; !closed; rest() {
			<-b.ready
			b.mu.Lock()
			batch := b.queue
			b.queue, closed = nil, b.closed
			b.mu.Unlock()
			for i, p := range batch {
				if !yield(p) {
					return
				}
				batch[i] = pending{}
				b.bytes.Add(-p.size())
				b.room.raise()
			}
		}
	}
}

// signal wakes one goroutine. Raising it never waits.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
