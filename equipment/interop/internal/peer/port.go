package peer

import (
	"context"
	"net"
	"sync"
)

// port keeps one free port bound, while go-secs closes its listener and asks for another at every reconnection.
type port struct {
	net.Listener
	conns     chan net.Conn
	cancel    context.CancelFunc
	accepting sync.WaitGroup
}

func openPort() (*port, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	p := &port{Listener: listener, conns: make(chan net.Conn), cancel: cancel}
	p.accepting.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			select {
			case p.conns <- conn:
			case <-ctx.Done():
				_ = conn.Close()
			}
		}
	})
	return p, nil
}

func (p *port) close() {
	p.cancel()
	_ = p.Close()
	p.accepting.Wait()
}

func (p *port) listen(context.Context, string, string) (net.Listener, error) {
	ctx, cancel := context.WithCancel(context.Background())
	return &lease{p, ctx.Done(), cancel}, nil
}

// lease is the port until it is closed.
type lease struct {
	*port
	ended <-chan struct{}
	end   context.CancelFunc
}

func (l *lease) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.ended:
		return nil, net.ErrClosed
	}
}

func (l *lease) Close() error {
	l.end()
	return nil
}
