package hsms

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

const (
	// Past maxBacklog unwritten bytes, or three times MaxMessage if that is more,
	// and past maxOpen open transactions the link is dropped.
	maxBacklog = 64 << 20
	maxOpen    = 1 << 17
	// Past maxOwed bytes of unwritten answers the peer's next request has to
	// wait. Our own primaries do not count, and replies are always read, or two
	// busy peers could each wait for the other to read.
	maxOwed = 4 << 20

	keptBufferSize = 128 << 10
	writeChunkSize = 256 << 10
)

// batch is messages that are written in one go.
type batch struct {
	bytes    []byte
	owed     int             // how many of the bytes answer the peer
	messages uint64          // how many data messages there are
	tapped   []secs.Received // those, if there is a tap
	notify   []transaction   // the primaries without a W-bit that have a callback
	serial   uint64          // that of the last control request, or 0
}

func (b *batch) reset() {
	if cap(b.bytes) > keptBufferSize {
		*b = batch{}
		return
	}
	clear(b.tapped)
	clear(b.notify)
	*b = batch{bytes: b.bytes[:0], tapped: b.tapped[:0], notify: b.notify[:0]}
}

// outbox is the sending half of a Conn. Callers add to queued. The reader or
// the writer turns that into writing, and until it is written no other begins.
type outbox struct {
	queued, writing batch
	// leftover is what the reader could not write of writing, for the writer.
	leftover []byte
	// handling is set while the reader is busy with a message. It flushes
	// afterwards, which saves waking the writer.
	handling bool
	// written is made by AwaitRoom, and closed when the next batch has been written.
	written chan struct{}
	// writtenSerial is the serial of the last control request that was written.
	writtenSerial uint64
}

// reserve checks that the link can take another message. The caller holds c.mu.
func (c *Conn) reserve(bodySize int) error {
	switch limit := max(maxBacklog, 3*c.endpoint.config.MaxMessage); {
	case c.cause != nil:
	case len(c.queued.bytes)+len(c.writing.bytes)+prefixSize+bodySize > limit:
		c.abortLocked(fmt.Errorf("%w: more than %d bytes wait to be written", ErrBacklog, limit))
	case len(c.open.all())+len(c.controls)+len(c.queued.notify) >= maxOpen:
		c.abortLocked(fmt.Errorf("%w: %d transactions are open", ErrBacklog, maxOpen))
	default:
		return nil
	}
	return linkDown(c.cause)
}

// AwaitRoom waits while the peer leaves more than 4 MiB of replies unread. The
// link holds the peer's next request back by itself, so this is only for a handler
// that queues requests and replies later. It must not be called from a callback.
func (c *Conn) AwaitRoom(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.cause == nil && c.queued.owed+c.writing.owed > maxOwed {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if c.written == nil {
			c.written = make(chan struct{})
		}
		written := c.written
		c.mu.Unlock()
		select {
		case <-written:
		case <-c.ended:
		case <-ctx.Done():
		}
		c.mu.Lock()
	}
	if c.cause != nil {
		return linkDown(c.cause)
	}
	return nil
}

// queueData queues a message that has passed checkMessage. The caller holds c.mu.
func (c *Conn) queueData(h secs.Header, m secs.Message) {
	c.queued.messages++
	if c.endpoint.config.Tap != nil {
		c.queued.tapped = append(c.queued.tapped, secs.Received{Message: m, Header: h})
	}
	c.queueFrame(h, m.Body)
}

// queueFrame queues any message. The caller holds c.mu.
func (c *Conn) queueFrame(h secs.Header, body secs.Item) {
	b, size := &c.queued, body.Size()
	if len(b.bytes) == 0 && !c.handling {
		c.wakeWriter.raise()
	}
	b.bytes = binary.BigEndian.AppendUint32(slices.Grow(b.bytes, prefixSize+size), uint32(headerSize+size))
	b.bytes, _ = body.AppendBinary(append(b.bytes, h[:]...)) // fails only if body.Err does
	if m := h.Message(); !isData(h) || !m.Primary() || m.Stream == errorStream {
		b.owed += prefixSize + size
	}
}

// beginBatch reports whether the caller, who holds c.mu, now has a batch to write.
func (c *Conn) beginBatch() bool {
	if c.dead || len(c.queued.bytes) == 0 || len(c.writing.bytes) > 0 {
		return false
	}
	c.queued, c.writing = c.writing, c.queued
	return true
}

// startWriting writes what the socket takes of a new batch without waiting, and returns the rest.
func (c *Conn) startWriting() []byte {
	for _, m := range c.writing.tapped {
		c.tap(Out, m)
	}
	return c.writing.bytes[c.direct.write(c.writing.bytes):]
}

// endBatch follows the last byte of a batch.
func (c *Conn) endBatch() {
	c.endpoint.count.sent.Add(c.writing.messages)
	for _, t := range c.writing.notify {
		c.finish(t, secs.Received{}, nil)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.writing.owed+c.queued.owed > maxOwed {
		c.wakeReader.raise()
	}
	if c.written != nil {
		close(c.written)
		c.written = nil
	}
	c.writtenSerial = max(c.writtenSerial, c.writing.serial)
	c.writing.reset()
	if len(c.queued.bytes) > 0 {
		c.wakeWriter.raise()
	} else if c.cause != nil {
		c.abortLocked(c.cause)
	}
}

// flush is how the reader ends the handling of a message. It never waits.
func (c *Conn) flush() {
	c.mu.Lock()
	c.handling = false
	mine := c.direct != nil && c.beginBatch()
	if len(c.queued.bytes) > 0 {
		c.wakeWriter.raise()
	}
	c.mu.Unlock()
	if !mine {
		return
	}
	rest := c.startWriting()
	if len(rest) == 0 {
		c.endBatch()
		return
	}
	c.mu.Lock()
	c.leftover = rest
	c.mu.Unlock()
	c.wakeWriter.raise()
}

func (c *Conn) runWriter() {
	for {
		select {
		case <-c.ended:
			return
		case <-c.wakeWriter:
		}
		c.mu.Lock()
		rest, fresh := c.leftover, c.beginBatch()
		c.leftover = nil
		c.mu.Unlock()
		if fresh {
			rest = c.startWriting()
		} else if rest == nil {
			continue
		}
		if err := c.writeAll(rest); err != nil {
			c.abort(err)
			return
		}
		c.endBatch()
	}
}

// writeAll waits for the peer for as long as that makes progress.
func (c *Conn) writeAll(p []byte) error {
	limit := c.endpoint.config.Timers.Write
	for len(p) > 0 {
		_ = c.socket.SetWriteDeadline(time.Now().Add(limit)) // if this fails, so does Write
		n, err := c.socket.Write(p[:min(len(p), writeChunkSize)])
		switch late := errors.Is(err, os.ErrDeadlineExceeded); {
		case late && n == 0:
			return fmt.Errorf("write %w: the peer has read nothing for %v", ErrTimeout, limit)
		case err != nil && !late:
			return err
		}
		p = p[n:]
		c.restartT6()
	}
	return nil
}

func (c *Conn) tap(d Direction, m secs.Received) {
	c.endpoint.log.guard("Tap", func() { c.endpoint.config.Tap(d, m) })
}
