package link

import (
	"context"
	"fmt"
	"io"
	"sync"
)

var errNotReading = fmt.Errorf("it does not read what it is sent: the limit is %d bytes", maxUnread)

// outbox gathers the lines for a station, so that only its own writer ever waits for it.
type outbox struct {
	ready signal
	room  signal

	mu     sync.Mutex
	buffer []byte
	closed bool
	// broken says that writing has failed. Requests that have arrived still count, but their replies are dropped.
	broken bool
}

func (o *outbox) init() { o.ready, o.room = newSignal(), newSignal() }

// add queues a line, and reports whether the station is now too far behind.
func (o *outbox) add(line []byte) (full bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.broken && !o.closed {
		o.buffer = append(o.buffer, line...)
	}
	return len(o.buffer) > maxUnread
}

func (o *outbox) full() bool { return o.add(nil) }

func (o *outbox) flush() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.buffer) > 0 {
		o.ready.raise()
	}
}

// awaitRoom reports whether the station has caught up in time.
func (o *outbox) awaitRoom(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, unreadTime)
	defer cancel()
	for o.flush(); o.full(); {
		select {
		case <-o.room:
		case <-ctx.Done():
			return false
		}
	}
	return true
}

func (o *outbox) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
	o.ready.raise()
}

func (o *outbox) writeTo(w io.Writer) {
	const keptCapacity = 256 << 10
	var batch []byte
	var err error
	for closed := false; !closed && err == nil; {
		<-o.ready
		if cap(batch) > keptCapacity {
			batch = nil
		}
		o.mu.Lock()
		batch, o.buffer, closed = o.buffer, batch[:0], o.closed
		o.mu.Unlock()
		o.room.raise()
		if len(batch) > 0 {
			_, err = w.Write(batch)
		}
	}
	o.mu.Lock()
	o.buffer, o.broken = nil, true
	o.mu.Unlock()
	o.room.raise()
}
