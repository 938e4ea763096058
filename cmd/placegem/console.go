package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"

	"github.com/placegem/placegem/equipment/console"
)

// listenForConsole binds the console's address, or returns nil if it is off.
func (s *runSettings) listenForConsole() (net.Listener, error) {
	if s.console == consoleOff {
		return nil, nil
	}
	address, err := net.ResolveTCPAddr("tcp", s.console)
	if err != nil || s.console == "" {
		return nil, usageError{fmt.Errorf("--console %q: give an address such as 127.0.0.1:5080, or off", s.console)}
	}
	if !address.IP.IsLoopback() && s.consoleToken == "" {
		return nil, usageError{fmt.Errorf("--console %s can be reached from other computers, so it needs --console-token", s.console)}
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		if op, ok := errors.AsType[*net.OpError](err); ok {
			err = op.Err
		}
		return nil, fmt.Errorf("cannot serve the console on %s: %w; choose another address with --console, or --console off", s.console, err)
	}
	return listener, nil
}

// serveConsole serves the console of the machines, and prints its address.
func (s *runSettings) serveConsole(listener net.Listener, machines []machine, out io.Writer) (stop func() error, err error) {
	shown := make([]console.Machine, len(machines))
	for i, m := range machines {
		shown[i] = console.Machine{Name: m.name, Equipment: m.Equipment, Mock: m.mock, Station: m.station}
	}
	c, err := console.New(console.Options{Token: s.consoleToken, Hosts: s.consoleNames(), Logger: s.config.Logger}, shown...)
	if err != nil {
		return nil, usageError{err}
	}
	served := make(chan error, 1)
	go func() {
		err := c.Serve(listener)
		if err != nil {
			s.config.Logger.Error("the console has failed; the machine runs on", "cause", err)
		}
		served <- err
	}()
	_, _ = fmt.Fprintf(out, "console: http://%s/\n", reachableAt(listener.Addr().(*net.TCPAddr).AddrPort()))
	return func() error { return errors.Join(c.Close(), <-served) }, nil
}

// consoleNames are those that a browser may use: --console-hosts, the one in --console and, with a token, the computer's own.
func (s *runSettings) consoleNames() []string {
	names := slices.Clone(s.consoleHosts)
	if host, _, _ := net.SplitHostPort(s.console); host != "" {
		if _, err := netip.ParseAddr(host); err != nil {
			names = append(names, host)
		}
	}
	if own, err := os.Hostname(); err == nil && own != "" && s.consoleToken != "" {
		names = append(names, own)
	}
	return names
}

// reachableAt turns "all interfaces", which a browser cannot open, into loopback.
func reachableAt(a netip.AddrPort) netip.AddrPort {
	ip := a.Addr().Unmap()
	if ip.IsUnspecified() {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	return netip.AddrPortFrom(ip, a.Port())
}
