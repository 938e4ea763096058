package hsms

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/placegem/placegem/secs"
)

const (
	// maxWaiting bounds the connections that are not selected. One more evicts
	// the oldest, so that idle ones cannot lock the real peer out.
	maxWaiting = 16
	// handoverGrace is how long a Select.req waits for the present link to end.
	// A peer that closes and reconnects at once can overtake its own close.
	handoverGrace = 250 * time.Millisecond

	firstAcceptPause = 5 * time.Millisecond
	lastAcceptPause  = time.Second
)

// Handler gets an endpoint's links and their messages. Its methods are called
// one at a time, on the goroutine that reads the link, and must not block.
type Handler interface {
	// Selected announces a link. Closed of the link before it has returned.
	Selected(*Conn)
	// Received hands over a primary message. It also gets a message that answers
	// no open transaction, if that has Err set or is in stream 9.
	Received(*Conn, secs.Received)
	// Closed says that the link has ended, and why. The transactions that were
	// open fail right after it.
	Closed(*Conn, error)
}

// Endpoint is one end of an HSMS-SS link, across reconnections. Its methods may
// be called from any goroutine.
type Endpoint struct {
	config   Config
	handler  Handler
	listener net.Listener // nil on the active side
	log      limitedLog
	count    counters
	opened   time.Time

	// serial numbers what we originate, and its low half is the system bytes. It
	// runs on across links, so a reply meant for an old link fits no new primary.
	serial atomic.Uint64
	// seat is full from a link's Select until its last callback has returned.
	seat chan struct{}

	cancel  context.CancelFunc
	closing sync.Once
	running sync.WaitGroup

	mu        sync.Mutex
	closed    bool
	link      *Conn   // the selected connection
	waiting   []*Conn // the others, oldest first
	state     State
	since     time.Time
	lastError error
}

// Open starts an endpoint. A passive one has bound its address when Open
// returns. An active one dials in the background, and again T5 after each
// failure. The handler may be called before Open returns.
func Open(config Config, handler Handler) (*Endpoint, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	if handler == nil {
		return nil, errors.New("HSMS endpoint: the handler is nil")
	}
	config = config.withDefaults()
	now := time.Now()
	e := &Endpoint{
		config: config, handler: handler, listener: config.Listener,
		log:    limitedLog{logger: config.Logger, kinds: map[string]logBudget{}},
		opened: now, since: now, seat: make(chan struct{}, 1),
	}
	run := e.dial
	if config.Connect == "" {
		run = e.accept
		if e.listener == nil {
			var err error
			if e.listener, err = net.Listen("tcp", config.Listen); err != nil {
				return nil, fmt.Errorf("HSMS: %w", err)
			}
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	e.cancel = cancel
	e.running.Go(func() { run(ctx) })
	return e, nil
}

// Addr returns the address that a passive endpoint listens on, or nil for an active one.
func (e *Endpoint) Addr() net.Addr {
	if e.listener == nil {
		return nil
	}
	return e.listener.Addr()
}

// Close frees the port and ends the link as [Conn.Drop] does. It returns once
// every callback has, so a callback must not call it. Closing twice is harmless.
func (e *Endpoint) Close() error {
	var err error
	e.closing.Do(func() {
		e.cancel()
		if e.listener != nil {
			if err = e.listener.Close(); errors.Is(err, net.ErrClosed) {
				err = nil
			}
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		e.closed = true
		for _, c := range e.waiting {
			c.abort(ErrClosed)
		}
		if e.link != nil {
			e.link.Drop(ErrClosed)
		}
	})
	e.running.Wait()
	return err
}

func (e *Endpoint) accept(ctx context.Context) {
	pause := firstAcceptPause
	for {
		socket, err := e.listener.Accept()
		if err == nil {
			pause = firstAcceptPause
			if c := e.admit(socket); c != nil {
				e.running.Go(c.serve)
			}
			continue
		}
		if ctx.Err() != nil {
			return
		}
		e.failed(err)
		e.log.warn("HSMS cannot accept a connection", "error", err)
		if errors.Is(err, net.ErrClosed) || !sleep(ctx, pause) {
			return
		}
		pause = min(2*pause, lastAcceptPause)
	}
}

func (e *Endpoint) dial(ctx context.Context) {
	timers := e.config.Timers
	for {
		attempt, cancel := context.WithTimeout(ctx, max(timers.T5, timers.T6))
		var socket net.Conn
		err := errors.New("the dial function panicked")
		e.log.guard("Dial", func() { socket, err = e.config.Dial(attempt, e.config.Connect) })
		cancel()
		if err == nil {
			if c := e.admit(socket); c != nil {
				c.requestSelect()
				c.serve()
			}
		} else if ctx.Err() == nil {
			e.failed(err)
			e.log.warn("HSMS cannot connect", "address", e.config.Connect, "error", err, "retry", timers.T5)
		}
		if !sleep(ctx, timers.T5) {
			return
		}
	}
}

// sleep reports whether ctx has lasted through the pause.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err() == nil
}

// admit returns the Conn for a new socket, or closes that and returns nil.
func (e *Endpoint) admit(socket net.Conn) *Conn {
	if peer := socket.RemoteAddr(); !e.allows(peer) {
		e.count.refused.Add(1)
		e.failed(fmt.Errorf("%w: %v is not among the allowed addresses", ErrRefused, peer))
		e.log.warn("HSMS peer is not allowed", "peer", peer)
		_ = socket.Close()
		return nil
	}
	c := newConn(e, socket)
	if !e.enlist(c) {
		_ = socket.Close()
		return nil
	}
	return c
}

func (e *Endpoint) allows(peer net.Addr) bool {
	if len(e.config.Allow) == 0 {
		return true
	}
	if peer == nil {
		return false
	}
	address, err := netip.ParseAddrPort(peer.String())
	ip := address.Addr().Unmap().WithZone("")
	return err == nil && slices.ContainsFunc(e.config.Allow, func(p netip.Prefix) bool { return p.Contains(ip) })
}

// enlist adds c to the waiting connections, unless the endpoint is closed.
func (e *Endpoint) enlist(c *Conn) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return false
	}
	if len(e.waiting) == maxWaiting {
		e.count.refused.Add(1)
		e.waiting[0].abort(fmt.Errorf("%w: more than %d connections wait to be selected", ErrRefused, maxWaiting))
		e.waiting = slices.Delete(e.waiting, 0, 1)
	}
	e.waiting = append(e.waiting, c)
	e.updateState()
	return true
}

// takeSeat makes c the selected link, and reports false if another one stays that.
func (e *Endpoint) takeSeat(c *Conn) bool {
	for seated := false; !seated; {
		select {
		case e.seat <- struct{}{}:
			seated = true
		case <-c.ended:
			return false
		case <-time.After(handoverGrace):
			if e.hasLiveLink() {
				return false
			}
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if !c.markSelected() {
		<-e.seat
		return false
	}
	e.count.links.Add(1)
	e.link, e.lastError = c, nil
	e.waiting = slices.DeleteFunc(e.waiting, func(other *Conn) bool { return other == c })
	e.updateState()
	return true
}

func (e *Endpoint) hasLiveLink() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.link != nil && e.link.reason() == nil
}

// remove forgets a connection that has ended.
func (e *Endpoint) remove(c *Conn, cause error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.link == c || e.link == nil {
		e.link, e.lastError = nil, cause
	}
	e.waiting = slices.DeleteFunc(e.waiting, func(other *Conn) bool { return other == c })
	e.updateState()
}
