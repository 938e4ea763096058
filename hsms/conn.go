package hsms

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/placegem/placegem/secs"
)

// closeGrace is how long a link that is being ended may take to write what is queued.
const closeGrace = time.Second

// Conn is one selected link. Its methods may be called from any goroutine and,
// but for Request, neither wait for the network nor call back before they
// return. Messages leave in the order of the calls. Once the link has ended
// they fail with an error that wraps [secs.ErrLinkDown] and the reason.
type Conn struct {
	// Three goroutines serve a Conn: the reader (receive.go), the writer
	// (write.go) and the watchdog (timers.go). Where both locks are held, that of
	// the Endpoint is taken first.
	endpoint *Endpoint
	socket   net.Conn
	peer     net.Addr
	frames   *frameReader
	direct   *directWriter // nil if the socket cannot be written without waiting

	wakeWriter, wakeReader, wakeWatchdog signal
	ended                                chan struct{}

	mu       sync.Mutex
	selected bool  // written by the reader alone, which may read it without the lock
	cause    error // why the link ends; once set, nothing more is queued
	dead     bool  // ended is closed
	outbox
	schedule
	open     transactions
	controls []control
}

// signal wakes a goroutine, now or the next time that it waits.
type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

func newConn(e *Endpoint, socket net.Conn) *Conn {
	c := &Conn{
		endpoint: e, socket: socket, peer: socket.RemoteAddr(),
		frames:     newFrameReader(socket, e.config.Timers.T8, e.config.MaxMessage),
		direct:     newDirectWriter(socket),
		wakeWriter: make(signal, 1), wakeReader: make(signal, 1), wakeWatchdog: make(signal, 1),
		ended: make(chan struct{}),
	}
	c.selectBy = c.now() + e.config.Timers.T7
	return c
}

// RemoteAddr returns the peer's address.
func (c *Conn) RemoteAddr() net.Addr { return c.peer }

// Send queues a primary message. Unless it returns an error it calls done, if
// not nil, exactly once: with the reply, when T3 runs out, when the link ends
// or, for a message without the W-bit, once that is written. done runs on one of
// the link's goroutines, perhaps before Send has returned, and must not block.
func (c *Conn) Send(m secs.Message, done func(secs.Outcome)) error {
	if !m.Primary() {
		return fmt.Errorf("%s: not a primary message", m.Name())
	}
	if err := checkMessage(m); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.reserve(m.Body.Size()); err != nil {
		return err
	}
	config := &c.endpoint.config
	t := transaction{serial: c.endpoint.serial.Add(1), done: done}
	t.sent = dataHeader(config.DeviceID, m, uint32(t.serial))
	if m.Wait {
		t.deadline = c.now() + config.Timers.T3
		c.open.add(t)
		c.watch(t.deadline)
	} else if done != nil {
		c.queued.notify = append(c.queued.notify, t)
	}
	c.queueData(t.sent, m)
	return nil
}

// Reply queues the reply, or the abort, for the primary that came with the given header.
func (c *Conn) Reply(to secs.Header, m secs.Message) error {
	if m.Primary() {
		return fmt.Errorf("%s: not a reply", m.Name())
	}
	if err := checkMessage(m); err != nil {
		return err
	}
	m.Wait = false
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.reserve(m.Body.Size()); err != nil {
		return err
	}
	c.queueData(dataHeader(c.endpoint.config.DeviceID, m, to.SystemBytes()), m)
	return nil
}

func checkMessage(m secs.Message) error {
	if m.Stream > secs.MaxStream {
		return fmt.Errorf("%s: the highest stream is %d", m.Name(), secs.MaxStream)
	}
	if err := m.Body.Err(); err != nil {
		return fmt.Errorf("%s: %w", m.Name(), err)
	}
	if size := m.Body.Size(); size > maxBacklog-prefixSize {
		return fmt.Errorf("%s: %w: a body of %d bytes does not fit the send queue of %d", m.Name(), secs.ErrTooLong, size, maxBacklog)
	}
	return nil
}

// Request sends a primary message and waits for its reply or, without the
// W-bit, until it is written. An abort comes with [ErrAborted], and a stream 9
// message that names m with [secs.ErrRejected]. If ctx ends first, the reply is
// dropped when it comes. A callback must not call Request.
func (c *Conn) Request(ctx context.Context, m secs.Message) (secs.Message, error) {
	if err := ctx.Err(); err != nil {
		return secs.Message{}, err
	}
	outcomes := make(chan secs.Outcome, 1)
	if err := c.Send(m, func(o secs.Outcome) { outcomes <- o }); err != nil {
		return secs.Message{}, err
	}
	select {
	case <-ctx.Done():
		return secs.Message{}, ctx.Err()
	case o := <-outcomes:
		switch {
		case o.Err != nil:
			return o.Reply.Message, o.Err
		case o.Reply.Err != nil:
			return o.Reply.Message, fmt.Errorf("%s: %w", o.Reply.Name(), o.Reply.Err)
		case m.Wait && o.Reply.Function == 0:
			return o.Reply.Message, fmt.Errorf("%s: %w with %s", m.Name(), ErrAborted, o.Reply.Name())
		default:
			return o.Reply.Message, nil
		}
	}
}

// Probe sends a Linktest.req behind all that is queued. An answer shows that the
// peer has read that far; none within T6 ends the link. Unless Probe returns an
// error it calls done, if not nil, exactly once and as Send would.
func (c *Conn) Probe(done func(error)) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.reserve(0); err != nil {
		return err
	}
	c.request(control{kind: linktestReq, done: done})
	return nil
}

// Drop ends the link for the given reason, which [Handler.Closed] gets. What is
// queued, and then a Separate.req, have one second to be written.
func (c *Conn) Drop(cause error) {
	if cause == nil {
		cause = errors.New("dropped by the application")
	}
	c.endWith(newHeader(controlSession, 0, 0, separateReq, uint32(c.endpoint.serial.Add(1))), cause)
}

// endWith ends the connection once a last control message is written.
func (c *Conn) endWith(last secs.Header, cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cause != nil {
		return
	}
	c.queueFrame(last, secs.Item{})
	c.cause, c.closeBy = cause, c.now()+closeGrace
	c.watch(c.closeBy)
	c.wakeWriter.raise()
}

// abort ends the connection at once. The first cause stands.
func (c *Conn) abort(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.abortLocked(cause)
}

// abortLocked leaves it to the watchdog to close the socket, as that can wait.
func (c *Conn) abortLocked(cause error) {
	if c.cause == nil {
		c.cause = cause
	}
	if !c.dead {
		c.dead = true
		close(c.ended)
	}
}

// reason returns why the link ends, or nil while it does not.
func (c *Conn) reason() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cause
}

func linkDown(cause error) error { return fmt.Errorf("%w: %w", secs.ErrLinkDown, cause) }

// serve runs the connection from its first byte to its last callback.
func (c *Conn) serve() {
	e := c.endpoint
	var others sync.WaitGroup
	others.Go(c.runWriter)
	others.Go(c.runWatchdog)
	c.abort(c.runReader())
	others.Wait()

	cause := c.reason()
	e.remove(c, cause)
	switch {
	case !c.selected:
		if !errors.Is(cause, ErrClosed) {
			e.log.warn("HSMS connection ended without Select", "peer", c.peer, "reason", cause)
		}
		return
	case errors.Is(cause, ErrClosed) || errors.Is(cause, ErrSeparated):
		e.log.info("HSMS link ended", "peer", c.peer, "reason", cause)
	default:
		e.log.warn("HSMS link lost", "peer", c.peer, "reason", cause)
	}
	e.log.guard("Closed", func() { e.handler.Closed(c, cause) })
	c.failAll(linkDown(cause))
	<-e.seat
}
