package demo

import (
	"context"
	"errors"
	"net"
	"sync"
)

// cable is the host's way to the machine. Cutting it ends the connection without a word of HSMS.
type cable struct {
	mu      sync.Mutex
	to      net.Addr // nil while it is cut
	conn    net.Conn
	capture *capture // or nil
}

func (c *cable) plug(to net.Addr, capture *capture) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.to, c.capture = to, capture
}

func (c *cable) cut() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.to = nil; c.conn != nil {
		_ = c.conn.Close() // it is gone either way
	}
}

func (c *cable) dial(ctx context.Context, _ string) (_ net.Conn, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.to == nil {
		return nil, errors.New("the cable is cut")
	}
	c.conn, err = new(net.Dialer).DialContext(ctx, "tcp", c.to.String())
	if err == nil && c.capture != nil {
		c.conn = c.capture.wrap(c.conn)
	}
	return c.conn, err
}
