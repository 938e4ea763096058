// Package mailbox hands values to foreign code without ever waiting for it.
package mailbox

import (
	"context"
	"sync"

	"github.com/placegem/placegem/gem/internal/ring"
)

// Capacity is the most values that wait in a Box. Beyond it the oldest is dropped.
const Capacity = 4096

// Box delivers values in order, on a goroutine that exists only while there are any.
type Box[T any] struct {
	deliver  func(T)
	panicked func(any)

	mu      sync.Mutex
	waiting ring.Queue[T]
	drained chan struct{} // not nil while the goroutine runs
	stopped bool
}

// New returns a box that calls deliver for each value, and panicked if that panics.
func New[T any](deliver func(T), panicked func(any)) *Box[T] {
	return &Box[T]{deliver: deliver, panicked: panicked}
}

// Post queues v. It reports false if it dropped an older value for it.
func (b *Box[T]) Post(v T) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped {
		return true
	}
	room := b.waiting.Len() < Capacity
	if !room {
		b.waiting.Pop()
	}
	b.waiting.Push(v)
	if b.drained == nil {
		b.drained = make(chan struct{})
		go b.run()
	}
	return room
}

// Stop drops what waits, and takes no more. A delivery may still be running.
func (b *Box[T]) Stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopped = true
	b.waiting.Clear()
}

// Close delivers what waits until ctx ends, and then stops.
func (b *Box[T]) Close(ctx context.Context) {
	b.mu.Lock()
	drained := b.drained
	b.mu.Unlock()
	if drained != nil {
		select {
		case <-drained:
		case <-ctx.Done():
		}
	}
	b.Stop()
}

func (b *Box[T]) run() {
	finished := false
	defer func() {
		if finished {
			return
		}
		// deliver panicked or ended its goroutine, so a new one takes over.
		if cause := recover(); cause != nil {
			b.panicked(cause)
		}
		go b.run()
	}()
	for v, ok := b.take(); ok; v, ok = b.take() {
		b.deliver(v)
	}
	finished = true
}

func (b *Box[T]) take() (v T, ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.waiting.Len() == 0 {
		close(b.drained)
		b.drained = nil
		return v, false
	}
	return b.waiting.Pop(), true
}
