package console

import (
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"
)

const (
	maxConnections = 128
	maxHeaderBytes = 32 << 10
	headerTimeout  = 5 * time.Second
	readTimeout    = 10 * time.Second
	idleTimeout    = 30 * time.Second
)

// Serve serves the console on a listener, with timeouts and at most 128
// connections. It returns nil after [Console.Close], and closes the listener.
func (c *Console) Serve(l net.Listener) error {
	var open atomic.Int32
	server := &http.Server{
		Handler: c, MaxHeaderBytes: maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, WriteTimeout: viewTimeout, IdleTimeout: idleTimeout,
		ErrorLog: slog.NewLogLogger(c.logger.Handler(), slog.LevelWarn),
		ConnState: func(conn net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				if open.Add(1) > maxConnections {
					_ = conn.Close()
				}
			case http.StateClosed:
				open.Add(-1)
			}
		},
	}
	c.mu.Lock()
	closed := c.closed.Load()
	c.servers = append(c.servers, server)
	c.mu.Unlock()
	if closed {
		return l.Close()
	}
	if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
