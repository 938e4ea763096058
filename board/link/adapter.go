package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/placegem/placegem/board"
)

// Adapter serves the station link. It is a [board.Adapter], with the terminal,
// the program check and the builder's messages as well.
type Adapter struct {
	config   Config
	listener net.Listener
	ctx      context.Context // ends with Close
	cancel   context.CancelFunc
	running  sync.WaitGroup
	// checked says that a station has offered to judge programs, so none passes while it is away.
	checked   atomic.Bool
	setsClock atomic.Bool
	// screen keeps the text that a new subscriber gets from overtaking newer text.
	screen sync.Mutex

	mu       sync.Mutex
	started  bool
	sessions []*session // oldest first
	// quietUntil and unlogged keep a stream of bad connections from filling the log.
	quietUntil time.Time
	unlogged   int
}

var (
	_ board.Adapter        = (*Adapter)(nil)
	_ board.Terminal       = (*Adapter)(nil)
	_ board.ClockSetter    = clockSetter{}
	_ board.ProgramChecker = (*Adapter)(nil)
	_ board.Responder      = (*Adapter)(nil)
)

// Listen binds the link's address at once. A station that connects is served when Run has begun.
func Listen(config Config) (*Adapter, error) {
	address, err := config.check()
	if err != nil {
		return nil, err
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	config.MaxLine = cmp.Or(config.MaxLine, defaultMaxLine)
	a := &Adapter{config: config, listener: config.Listener}
	if a.listener == nil {
		if a.listener, err = net.ListenTCP("tcp", address); err != nil {
			return nil, fmt.Errorf("station link: %w", err)
		}
	}
	a.ctx, a.cancel = context.WithCancel(context.Background())
	return a, nil
}

// Addr returns the address on which the link listens.
func (a *Adapter) Addr() net.Addr { return a.listener.Addr() }

// Attached reports whether a station is there to take the host's commands.
func (a *Adapter) Attached() bool { return a.station() != nil }

// Close ends all connections, frees the address and waits for Run to end. It may be called again.
func (a *Adapter) Close() error {
	a.mu.Lock()
	a.cancel()
	a.mu.Unlock()
	err := a.listener.Close()
	a.running.Wait()
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}

// Run serves stations until ctx ends or Close is called, and then closes the link. An Adapter runs once.
func (a *Adapter) Run(ctx context.Context, stack *board.Stack) error {
	if started, err := a.start(); !started {
		return err
	}
	defer a.running.Done()
	var sessions sync.WaitGroup
	defer sessions.Wait()
	shut := func() {
		a.cancel()
		_ = a.listener.Close()
	}
	defer shut()
	defer context.AfterFunc(ctx, shut)()
	defer stack.Watch(func(c board.Change) { a.notify(topicChanges, "changed", changeOf(stack.Catalog(), c)) })()

	for {
		conn, err := a.listener.Accept()
		switch {
		case err == nil:
			s := newSession(a, stack, conn)
			a.add(s)
			sessions.Go(s.run)
		case a.ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("station link: %w", err)
		default:
			// Descriptors may have run out, and may come back.
			a.warn("station link cannot accept", "cause", err)
			select {
			case <-a.ctx.Done():
			case <-time.After(100 * time.Millisecond):
			}
		}
	}
}

// start finds a closed link no mistake: Close may come before the goroutine of Run has begun.
func (a *Adapter) start() (started bool, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.started {
		return false, errors.New("station link: it has run before")
	} else if a.ctx.Err() == nil {
		a.started = true
		a.running.Add(1)
	}
	return a.started, nil
}

var errDisplaced = fmt.Errorf("a newer connection took its place: the limit is %d", maxConnections)

// add enters a new connection. It can displace only another that has not spoken either.
func (a *Adapter) add(s *session) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.makeRoom(false)
	a.sessions = append(a.sessions, s)
}

// admit notes that a connection's first line was good.
func (a *Adapter) admit(s *session) {
	a.mu.Lock()
	a.makeRoom(true)
	s.admitted = true
	a.mu.Unlock()
	a.config.Logger.Info("station connected", "from", s.conn.RemoteAddr())
}

// makeRoom ends the connection that has been silent for longest, which is the likeliest to be dead. It spares the station.
func (a *Adapter) makeRoom(admitted bool) {
	var count int
	var idlest *session
	station := a.findStation()
	for _, s := range a.sessions {
		if s.admitted != admitted || s.ctx.Err() != nil {
			continue
		}
		if count++; s != station && (idlest == nil || s.heard.Load() < idlest.heard.Load()) {
			idlest = s
		}
	}
	if count >= maxConnections {
		idlest.end(errDisplaced)
	}
}

func (a *Adapter) remove(s *session, cause error) {
	a.mu.Lock()
	a.sessions = slices.DeleteFunc(a.sessions, func(other *session) bool { return other == s })
	admitted := s.admitted
	a.mu.Unlock()
	switch {
	case cause != nil && a.ctx.Err() == nil:
		a.warn("station link closed a connection", "from", s.conn.RemoteAddr(), "cause", cause)
	case admitted:
		a.config.Logger.Info("station disconnected", "from", s.conn.RemoteAddr())
	}
}

// station returns the connection that the stack's questions go to, or nil.
func (a *Adapter) station() *session {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.findStation()
}

// findStation prefers a connection that still answers, then one that has
// reported, then the newest: a station that comes back replaces its dead self,
// and a look from elsewhere takes nothing from it.
func (a *Adapter) findStation() (best *session) {
	var bestRank int
	for _, s := range a.sessions {
		role := role(s.role.Load())
		if role == roleSide || s.deaf.Load() || s.ctx.Err() != nil || !s.admitted && a.config.Token != "" {
			continue
		}
		var rank int
		if !s.overdue.Load() {
			rank += 2
		}
		if role == roleStation {
			rank++
		}
		if rank >= bestRank {
			best, bestRank = s, rank
		}
	}
	return best
}

// warn logs at most once a second.
func (a *Adapter) warn(message string, args ...any) {
	a.mu.Lock()
	now, unlogged := time.Now(), a.unlogged
	quiet := now.Before(a.quietUntil)
	if quiet {
		a.unlogged++
	} else {
		a.quietUntil, a.unlogged = now.Add(time.Second), 0
	}
	a.mu.Unlock()
	if unlogged > 0 {
		args = append(args, "unlogged", unlogged)
	}
	if !quiet {
		a.config.Logger.Warn(message, args...)
	}
}
