package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os/signal"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/cmd/placegem/internal/service"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/hsms"
)

func newRunCommand() *cobra.Command {
	var s runSettings
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Serve a machine to its host",
		Long: "Serve a machine to its host, until interrupted.\n\n" +
			"The machine is a mock, or with --board link a station in another process,\n" +
			"which reports to placegem in lines of JSON.",
		Example: "  placegem run --speed 10 --log-sml\n" +
			"  placegem run --board link --data /var/lib/placegem --listen :5000 --allow 192.0.2.7\n" +
			"  placegem run --config placegem.toml",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := s.settle(); err != nil {
				return err
			}
			return s.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr(), func() {})
		},
	}
	s.register(cmd.Flags())
	showGroups(cmd)
	return cmd
}

// run opens the logs, and serves. It calls ready once the machines are up.
func (s *runSettings) run(ctx context.Context, stdout, stderr io.Writer, ready func()) error {
	// Or the program would end with whatever reads its log.
	signal.Ignore(syscall.SIGPIPE)
	logger, closeLogs, err := s.log.open(stderr)
	if err != nil {
		return err
	}
	defer closeLogs()
	s.config.Logger = logger
	if err = s.serve(ctx, stdout, ready); err != nil && s.log.file != "" {
		logger.Error("placegem has failed", "cause", err)
	}
	return err
}

// machine is one machine that the program serves.
type machine struct {
	name string // empty if it is the only one
	*equipment.Equipment
	mock    *mock.Machine // nil with a station
	station *link.Adapter // nil with a mock
}

// serve runs the machines until ctx ends or an adapter fails.
func (s *runSettings) serve(ctx context.Context, out io.Writer, ready func()) (err error) {
	// The console's port comes first: a program that cannot run must not power a machine up, which may start its spool.
	panel, err := s.listenForConsole()
	if err != nil {
		return err
	} else if panel != nil {
		defer func() { _ = panel.Close() }() // the console closes it too, once it serves
	}
	var machines []machine
	defer func() { err = errors.Join(err, closeAll(machines)) }()
	ctx, fail := context.WithCancel(ctx)
	defer fail()
	for i := range s.count {
		m, err := s.open(i)
		if err != nil {
			return err
		}
		machines = append(machines, m)
		go func() {
			<-m.Done()
			fail()
		}()
	}
	for _, m := range machines {
		s.announce(out, m)
	}
	if panel != nil {
		var stop func() error
		if stop, err = s.serveConsole(panel, machines, out); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, stop()) }()
	}
	defer aimMemory(len(machines), s.config.GEM.Bounds)()
	ready()
	s.supervise(ctx, machines)
	for _, m := range machines {
		err = errors.Join(err, m.Err())
	}
	return err
}

// supervise keeps the log and systemd informed until ctx ends.
func (s *runSettings) supervise(ctx context.Context, machines []machine) {
	logger, systemd := s.config.Logger, service.FromEnvironment()
	tell := func(err error) {
		if err != nil {
			logger.Warn("the service manager cannot be reached", "cause", err)
		}
	}
	logger.Info("placegem has started", "version", version(), "data", s.config.Dir, "profile", s.config.Profile)
	tell(systemd.Ready())
	// A status takes the locks of the engine and the link, so a stack that is stuck misses its ping.
	go systemd.Watch(ctx, func() {
		for _, m := range machines {
			m.Status()
		}
	}, tell)
	<-ctx.Done()
	logger.Info("placegem is stopping")
	tell(systemd.Stopping())
}

// open starts machine i of --count.
func (s *runSettings) open(i int) (m machine, err error) {
	c := s.config
	if s.count > 1 {
		m.name = fmt.Sprintf("machine-%03d", i+1)
		c.Dir, c.Logger = filepath.Join(c.Dir, m.name), c.Logger.With("machine", i+1)
		if c.Connect != "" {
			c.Connect, err = laterPort(c.Connect, i)
		} else {
			c.Listen, err = laterPort(cmp.Or(c.Listen, hsms.DefaultAddress), i)
		}
		if err != nil {
			return m, usageError{err}
		}
	}
	var adapter board.Adapter
	if s.board == boardLink {
		s.link.Logger = c.Logger
		if m.station, err = link.Listen(s.link); err != nil {
			return m, err
		}
		adapter = m.station
	} else {
		m.mock = mock.New(mock.Options{Seed: s.seed + uint64(i), Speed: s.speed, Logger: c.Logger})
		adapter = m.mock
	}
	if m.Equipment, err = equipment.Open(c, adapter); err != nil && m.station != nil {
		_ = m.station.Close() // err is the cause that matters
	}
	return m, err
}

// laterPort returns the address whose port is so many higher. Port 0 stays: any free one.
func laterPort(address string, by int) (string, error) {
	host, text, err := net.SplitHostPort(address)
	if err != nil {
		return "", err
	}
	port, err := strconv.Atoi(text)
	if err != nil || port+by > 65535 {
		return "", fmt.Errorf("--count needs consecutive port numbers from %s on", address)
	}
	if port != 0 {
		port += by
	}
	return net.JoinHostPort(host, strconv.Itoa(port)), nil
}

// announce prints where a machine can be reached. Scripts read these lines to learn a free port.
func (s *runSettings) announce(out io.Writer, m machine) {
	say := func(format string, args ...any) {
		if m.name != "" {
			format = m.name + ": " + format
		}
		_, _ = fmt.Fprintf(out, format+"\n", args...)
	}
	if addr := m.Addr(); addr != nil {
		say("HSMS: listening on %v", addr)
		if tcp, ok := addr.(*net.TCPAddr); ok && !tcp.IP.IsLoopback() && len(s.config.Allow) == 0 {
			s.config.Logger.Warn("anyone who can reach this address can control the machine; name the hosts with --allow", "address", addr)
		}
	} else {
		say("HSMS: connecting to the host")
	}
	if m.station != nil {
		say("station link: listening on %v", m.station.Addr())
	}
}

// closeAll closes the machines side by side, since each may wait for its host.
func closeAll(machines []machine) error {
	errs := make([]error, len(machines))
	var wg sync.WaitGroup
	for i, m := range machines {
		wg.Go(func() {
			if errs[i] = m.Close(); m.station != nil {
				errs[i] = errors.Join(errs[i], m.station.Close())
			}
		})
	}
	wg.Wait()
	return errors.Join(errs...)
}
