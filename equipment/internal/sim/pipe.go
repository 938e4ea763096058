package sim

import (
	"io"
	"net"
	"os"
	"sync"
	"time"
)

// Conn is one end of a connection in memory. Unlike net.Pipe it buffers, as TCP does.
type Conn struct {
	*pipe
	peer            *Conn
	unread          []byte
	closed          bool
	readBy, writeBy time.Time
}

type pipe struct {
	mu      sync.Mutex
	limit   int
	changed chan struct{} // closed and replaced at every change
	notify  func()
}

// Pipe returns the two ends of a connection that holds up to limit unread bytes each way.
func Pipe(limit int) (a, b *Conn) {
	p := &pipe{limit: limit, changed: make(chan struct{}), notify: func() {}}
	a, b = &Conn{pipe: p}, &Conn{pipe: p}
	a.peer, b.peer = b, a
	return a, b
}

func (p *pipe) broadcast() {
	close(p.changed)
	p.changed = make(chan struct{})
	p.notify()
}

// wait releases the lock until something changes. It reports false if the deadline has passed.
func (p *pipe) wait(deadline time.Time) bool {
	var late <-chan time.Time
	if !deadline.IsZero() {
		if time.Until(deadline) <= 0 {
			return false
		}
		late = time.After(time.Until(deadline))
	}
	changed := p.changed
	p.mu.Unlock()
	defer p.mu.Lock()
	select {
	case <-changed:
	case <-late:
	}
	return true
}

func (c *Conn) Read(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for {
		switch {
		case c.closed:
			return 0, net.ErrClosed
		case len(c.unread) > 0:
			n := copy(p, c.unread)
			c.unread = c.unread[n:]
			c.broadcast()
			return n, nil
		case c.peer.closed:
			return 0, io.EOF
		case !c.wait(c.readBy):
			return 0, os.ErrDeadlineExceeded
		}
	}
}

func (c *Conn) Write(p []byte) (written int, _ error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for written < len(p) {
		switch n := min(len(p)-written, c.limit-len(c.peer.unread)); {
		case c.closed:
			return written, net.ErrClosed
		case c.peer.closed:
			return written, io.ErrClosedPipe
		case n > 0:
			c.peer.unread = append(c.peer.unread, p[written:written+n]...)
			written += n
			c.broadcast()
		case !c.wait(c.writeBy):
			return written, os.ErrDeadlineExceeded
		}
	}
	return written, nil
}

// take returns all that is unread without waiting, and whether the other end has closed.
func (c *Conn) take() (data []byte, ended bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	data, c.unread = c.unread, nil
	return data, c.peer.closed
}

func (c *Conn) change(apply func()) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	apply()
	c.broadcast()
	return nil
}

// Close lets the other end read what has been written, and then [io.EOF].
func (c *Conn) Close() error { return c.change(func() { c.closed = true }) }

// SetDeadline implements [net.Conn].
func (c *Conn) SetDeadline(t time.Time) error {
	return c.change(func() { c.readBy, c.writeBy = t, t })
}

// SetReadDeadline implements [net.Conn].
func (c *Conn) SetReadDeadline(t time.Time) error { return c.change(func() { c.readBy = t }) }

// SetWriteDeadline implements [net.Conn].
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.change(func() { c.writeBy = t }) }

// LocalAddr implements [net.Conn].
func (*Conn) LocalAddr() net.Addr { return address{} }

// RemoteAddr implements [net.Conn].
func (*Conn) RemoteAddr() net.Addr { return address{} }

type address struct{}

func (address) Network() string { return "memory" }
func (address) String() string  { return "memory" }

// Listener accepts connections in memory.
type Listener struct {
	arrived chan *Conn
	closed  chan struct{}
	closing sync.Once
}

// Listen returns a new Listener.
func Listen() *Listener { return &Listener{arrived: make(chan *Conn), closed: make(chan struct{})} }

// Offer hands over one end of a Pipe, and waits until it is accepted.
func (l *Listener) Offer(c *Conn) error {
	select {
	case l.arrived <- c:
		return nil
	case <-l.closed:
		return net.ErrClosed
	}
}

// Accept implements [net.Listener].
func (l *Listener) Accept() (net.Conn, error) {
	select {
	case c := <-l.arrived:
		return c, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Close implements [net.Listener].
func (l *Listener) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return nil
}

// Addr implements [net.Listener].
func (*Listener) Addr() net.Addr { return address{} }
