// Package service lets the program run under systemd and under the Windows service manager.
package service

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"
)

const notifyTimeout = time.Second

// Systemd speaks the sd_notify protocol. The zero Systemd says nothing.
type Systemd struct {
	socket   string
	watchdog time.Duration
}

// FromEnvironment reads what systemd tells a service that it starts.
func FromEnvironment() Systemd {
	s := Systemd{socket: os.Getenv("NOTIFY_SOCKET")}
	micros, err := strconv.ParseInt(os.Getenv("WATCHDOG_USEC"), 10, 53)
	if pid := os.Getenv("WATCHDOG_PID"); err == nil && (pid == "" || pid == strconv.Itoa(os.Getpid())) {
		s.watchdog = time.Duration(micros) * time.Microsecond
	}
	return s
}

// Ready says that the machine is served.
func (s Systemd) Ready() error { return s.notify("READY=1") }

// Stopping says that the program has begun to close.
func (s Systemd) Stopping() error { return s.notify("STOPPING=1") }

// Watch pings the watchdog until ctx ends, each time after probe has returned.
// A probe that hangs thus has systemd restart the program. It returns at once without a watchdog.
func (s Systemd) Watch(ctx context.Context, probe func(), failed func(error)) {
	if s.socket != "" {
		watch(ctx, s.watchdog, probe, func() {
			if err := s.notify("WATCHDOG=1"); err != nil {
				failed(err)
			}
		})
	}
}

func watch(ctx context.Context, limit time.Duration, probe, ping func()) {
	if limit <= 0 {
		return
	}
	ticker := time.NewTicker(limit / 3)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			probe()
			ping()
		}
	}
}

// notify dials each time, since systemd makes its socket anew when it is upgraded.
func (s Systemd) notify(state string) error {
	if s.socket == "" {
		return nil
	}
	conn, err := net.Dial("unixgram", s.socket)
	if err == nil {
		_ = conn.SetWriteDeadline(time.Now().Add(notifyTimeout)) // it fails on a closed socket only
		_, err = conn.Write([]byte(state))
		err = errors.Join(err, conn.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot tell systemd %s: %w", state, err)
	}
	return nil
}
