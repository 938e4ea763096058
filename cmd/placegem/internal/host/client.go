// Package host is the host's side of a GEM link: a [Client] that keeps the link
// up and acknowledges what the equipment sends, and the scripts that "placegem
// host" runs on it.
package host

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

const (
	// establishDelay separates two S1F13 on one link.
	establishDelay = time.Second
	// inboxLimit bounds the bytes that wait for Next; each message counts inboxOverhead more.
	inboxLimit    = 64 << 20
	inboxOverhead = 100

	errorStream   secs.Stream   = 9
	unknownDevice secs.Function = 1
)

// ErrOverflow reports that messages were acknowledged, but forgotten before Next took them.
var ErrOverflow = errors.New("too many messages were waiting")

// Config describes a Client.
type Config struct {
	HSMS hsms.Config
	// NoEstablish sends no S1F13, and takes a selected link as communicating.
	NoEstablish bool
	// Answer, if not nil, replaces [Answer]; false sends nothing. It is called
	// for each sound primary with the W-bit, and must not block.
	Answer func(secs.Message) (secs.Message, bool)
	// Lost, if not nil, is told when a link ends, but for Close. It must not block.
	Lost func(error)
}

// Client is a host. It establishes communication on every new link, answers the
// equipment's primaries at once, and keeps them in order for Next. Its methods
// may be called from any goroutine.
type Client struct {
	config   Config
	endpoint *hsms.Endpoint
	running  sync.WaitGroup

	mu            sync.Mutex
	changed       chan struct{} // made by a waiter, and closed at the next change
	link          *hsms.Conn
	endLink       context.CancelFunc
	communicating bool
	obstacle      error // why the link is not communicating
	closed        bool
	inbox         []secs.Received
	inboxSize     int
	forgotten     int
}

// Open starts to listen or to connect.
func Open(config Config) (*Client, error) {
	if config.Answer == nil {
		config.Answer = func(m secs.Message) (secs.Message, bool) { return Answer(m), true }
	}
	c := &Client{config: config}
	endpoint, err := hsms.Open(config.HSMS, handler{c})
	if err != nil {
		return nil, err
	}
	c.endpoint = endpoint
	return c, nil
}

// Addr returns the address that a passive client listens on.
func (c *Client) Addr() net.Addr { return c.endpoint.Addr() }

// Close ends the link with Separate.req. Next still returns what has arrived.
func (c *Client) Close() error {
	err := c.endpoint.Close()
	c.running.Wait()
	c.update(func() { c.closed = true })
	return err
}

// Ready waits until communication is established, and returns the link. It
// gives up at once if the two sides have different device ids.
func (c *Client) Ready(ctx context.Context) (*hsms.Conn, error) {
	var link *hsms.Conn
	var obstacle error
	err := c.await(ctx, func() bool {
		if c.communicating {
			link = c.link
		}
		obstacle = c.obstacle
		return link != nil || errors.Is(obstacle, secs.ErrWrongDevice)
	})
	switch {
	case link != nil:
		return link, nil
	case err == nil:
		return nil, obstacle
	case obstacle == nil:
		obstacle = c.linkObstacle()
	}
	return nil, fmt.Errorf("%w: %w", err, obstacle)
}

func (c *Client) linkObstacle() error {
	switch status := c.endpoint.Status(); {
	case status.LastError != nil:
		return status.LastError
	case status.Peer != nil:
		return fmt.Errorf("%v is connected, but not selected", status.Peer)
	default:
		return errors.New("there is no connection")
	}
}

// Request is Ready, and then [hsms.Conn.Request].
func (c *Client) Request(ctx context.Context, m secs.Message) (secs.Message, error) {
	link, err := c.Ready(ctx)
	if err != nil {
		return secs.Message{}, err
	}
	return link.Request(ctx, m)
}

// Next returns the equipment's next primary, of any stream and from any link.
// One that has arrived is returned even if ctx has ended or the client is closed.
// After [ErrOverflow] it goes on with the oldest that was kept.
func (c *Client) Next(ctx context.Context) (m secs.Received, err error) {
	var forgotten int
	err = c.await(ctx, func() bool {
		if forgotten, c.forgotten = c.forgotten, 0; forgotten > 0 {
			return true
		}
		if len(c.inbox) == 0 {
			return false
		}
		m = c.pop()
		return true
	})
	if forgotten > 0 {
		err = fmt.Errorf("%w: the oldest %d are gone", ErrOverflow, forgotten)
	}
	return m, err
}

func (c *Client) pop() secs.Received {
	m := c.inbox[0]
	c.inbox[0], c.inbox = secs.Received{}, c.inbox[1:]
	c.inboxSize -= inboxOverhead + m.Body.Size()
	return m
}

// await returns once holds, which is called under the lock, does.
func (c *Client) await(ctx context.Context, holds func() bool) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	for !holds() {
		if c.closed {
			return hsms.ErrClosed
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if c.changed == nil {
			c.changed = make(chan struct{})
		}
		changed := c.changed
		c.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
		}
		c.mu.Lock()
	}
	return nil
}

func (c *Client) update(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	if c.changed != nil {
		close(c.changed)
		c.changed = nil
	}
}

// settle notes how an attempt to establish communication on link has ended, and
// reports whether another is due.
func (c *Client) settle(link *hsms.Conn, obstacle error) (again bool) {
	c.update(func() {
		if c.link == link && !c.communicating {
			c.communicating, c.obstacle, again = obstacle == nil, obstacle, obstacle != nil
		}
	})
	return again
}

// establish sends S1F13, and again after each failure, until one from either
// side is accepted. The first is queued before anything that Ready lets through.
func (c *Client) establish(ctx context.Context, link *hsms.Conn) {
	request := secs.Message{Stream: 1, Function: 13, Wait: true, Body: secs.L()}
	_ = link.Send(request, func(o secs.Outcome) { // a link that is down is reported by Closed
		err := o.Err
		switch reply := o.Reply; {
		case reply.Stream == errorStream && reply.Function == unknownDevice:
			err = fmt.Errorf("%w: the equipment answers %d with S9F1", secs.ErrWrongDevice, c.config.HSMS.DeviceID)
		case reply.Stream == errorStream:
			err = nil // equipment that knows no S1F13 needs none
		case reply.Err != nil:
			err = reply.Err
		case err == nil && !establishes(reply.Message):
			err = errors.New("the equipment refuses S1F13")
		}
		if c.settle(link, err) {
			c.running.Go(func() {
				if pause(ctx, establishDelay) == nil && c.settle(link, err) {
					c.establish(ctx, link)
				}
			})
		}
	})
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}

// handler keeps the methods of hsms.Handler off the Client.
type handler struct{ *Client }

func (h handler) Selected(link *hsms.Conn) {
	ctx, cancel := context.WithCancel(context.Background())
	h.update(func() {
		h.link, h.endLink, h.communicating = link, cancel, h.config.NoEstablish
		h.obstacle = errors.New("the equipment has not answered S1F13")
	})
	if !h.config.NoEstablish {
		h.establish(ctx, link)
	}
}

func (h handler) Received(link *hsms.Conn, m secs.Received) {
	switch {
	case errors.Is(m.Err, secs.ErrWrongDevice):
		h.settle(link, m.Err)
	case !m.Wait || !m.Primary():
	case m.Err != nil:
		_ = link.Reply(m.Header, m.Abort()) // a link that is down is reported by Closed
	default:
		if reply, ok := h.config.Answer(m.Message); ok && link.Reply(m.Header, reply) == nil && establishes(reply) {
			h.settle(link, nil)
		}
	}
	h.update(func() {
		h.inbox = append(h.inbox, m)
		for h.inboxSize += inboxOverhead + m.Body.Size(); h.inboxSize > inboxLimit; h.forgotten++ {
			h.pop()
		}
	})
}

func (h handler) Closed(_ *hsms.Conn, cause error) {
	h.update(func() {
		h.endLink()
		h.link, h.communicating, h.obstacle = nil, false, nil
	})
	if h.config.Lost != nil && !errors.Is(cause, hsms.ErrClosed) {
		h.config.Lost(cause)
	}
}
