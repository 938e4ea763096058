package link

import (
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/placegem/placegem/board/link/internal/itemjson"
)

var errNotReading = fmt.Errorf("it does not read what it is sent: the limit is %d bytes", maxUnread)

// outbox gathers the lines for a station, so that only its own writer ever waits for it.
type outbox struct {
	ready signal
	room  signal

	mu     sync.Mutex
	buffer []byte
	// bodies are the programs that belong into buffer, and bodyBytes their size.
	bodies    []body
	bodyBytes int
	closed    bool
	// broken says that writing has failed. Requests that have arrived still count, but their replies are dropped.
	broken bool
}

type body struct {
	at   int
	data []byte
}

func (o *outbox) init() { o.ready, o.room = newSignal(), newSignal() }

// add queues the line that was made from res, and reports whether the station is now too far behind.
func (o *outbox) add(line []byte, res result) (full bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.broken && !o.closed {
		if p, ok := res.(program); ok {
			end := len(line) - len("}\n")
			o.buffer, line = append(append(o.buffer, line[:end]...), `,"body":`...), line[end:]
			o.bodies, o.bodyBytes = append(o.bodies, body{len(o.buffer), p.body}), o.bodyBytes+len(p.body)
		}
		o.buffer = append(o.buffer, line...)
	}
	return len(o.buffer)+o.bodyBytes > maxUnread
}

func (o *outbox) full() bool { return o.add(nil, nil) }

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
		bodies := o.bodies
		o.bodies, o.bodyBytes = nil, 0
		o.mu.Unlock()
		o.room.raise()
		if len(batch) > 0 {
			err = writeBatch(w, batch, bodies)
		}
	}
	o.mu.Lock()
	o.buffer, o.bodies, o.bodyBytes, o.broken = nil, nil, 0, true
	o.mu.Unlock()
	o.room.raise()
}

func writeBatch(w io.Writer, batch []byte, bodies []body) error {
	from := 0
	for _, b := range bodies {
		if _, err := w.Write(batch[from:b.at]); err != nil {
			return err
		}
		if err := itemjson.WriteText(w, b.data); err != nil {
			return err
		}
		from = b.at
	}
	_, err := w.Write(batch[from:])
	return err
}
