package equipment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/persist"
)

// programsDir is the program library's place in the data directory.
const programsDir = "programs"

// adapterGrace is how long Close waits for the adapter's Run to return, and for a tap.
const adapterGrace = 3 * time.Second

// Equipment is a running machine. Its methods may be called from any goroutine.
type Equipment struct {
	stack    *board.Stack
	tracker  *ois.Tracker
	endpoint *hsms.Endpoint
	link     hostLink
	taps     taps

	done   chan struct{} // closed when the adapter's Run has returned
	runErr error

	closers   []func() error // in the order of opening
	closeOnce sync.Once
	closeErr  error
}

// Open starts a machine: it opens the data directory, listens or dials, and
// runs the adapter on a goroutine of its own. The adapter may be nil, for a
// program that reports through [Equipment.Stack] and takes no commands.
//
// All mistakes in the Config are reported together. A damaged data directory is
// no error: what is intact is saved, and the loss shows in the log and the Status.
func Open(c Config, adapter board.Adapter) (_ *Equipment, err error) {
	e := &Equipment{done: make(chan struct{})}
	defer func() {
		if err != nil {
			_ = e.Close() // err is the cause that matters
		}
	}()
	if c.Listener != nil {
		e.closeLast(c.Listener)
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	// The port is bound first: a machine that cannot run must not power up, which may start the spool.
	link := c.hsmsConfig()
	if link.Connect == "" && link.Listener == nil {
		if link.Listener, err = net.Listen("tcp", cmp.Or(link.Listen, hsms.DefaultAddress)); err != nil {
			return nil, fmt.Errorf("cannot wait for a host: %w", err)
		}
		e.closeLast(link.Listener)
	}
	engine, err := e.openEngine(c, adapter)
	if err != nil {
		return nil, err
	}
	if c.LogMessages {
		e.Tap(messageLog(c.logger()))
	}
	e.link.engine, link.Tap = engine, e.taps.see
	if e.endpoint, err = hsms.Open(link, &e.link); err != nil {
		return nil, errors.Join(err, engine.Close())
	}
	// The engine closes before the link, so that a host can still take what is queued.
	e.closers = append(e.closers, func() error { return e.closeLink(c.logger()) }, engine.Close)
	e.start(adapter, c.logger())
	return e, nil
}

// closeLink does not wait for a tap or log handler that is stuck, or is the very caller of Close.
func (e *Equipment) closeLink(logger *slog.Logger) error {
	closed := make(chan error, 1)
	go func() { closed <- e.endpoint.Close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(adapterGrace):
		go logger.Warn("closing although a tap or the log still holds the link", "waited", adapterGrace)
		return nil
	}
}

// closeLast closes a listener that no endpoint has taken over. A second Close of it is harmless.
func (e *Equipment) closeLast(l net.Listener) {
	e.closers = append(e.closers, func() error { _ = l.Close(); return nil })
}

// openEngine opens the data directory, and on it the engine and its Stack.
func (e *Equipment) openEngine(c Config, adapter board.Adapter) (*gem.Engine, error) {
	config := c.gemConfig()
	var running atomic.Pointer[gem.Engine]
	damaged := func(d persist.Damage) {
		if engine := running.Load(); engine != nil {
			engine.SetFault(d.Path, d)
		}
	}
	store, err := persist.OpenStore(c.Dir, persist.StoreOptions{Logger: c.logger(), Alarms: config.Model.Alarms, Damaged: damaged})
	if err != nil {
		return nil, err
	}
	e.closers = append(e.closers, store.Close)
	if config.Store = store; c.wrapStore != nil {
		config.Store = c.wrapStore(store)
	}

	c.Programs.Logger = cmp.Or(c.Programs.Logger, c.logger())
	library, err := persist.OpenLibrary(filepath.Join(c.Dir, programsDir), c.Programs)
	if err != nil {
		return nil, err
	}
	e.closers, config.Library = append(e.closers, library.Close), library

	if c.hasOIS() {
		c.OIS.Logger = cmp.Or(c.OIS.Logger, c.logger())
		if e.tracker, err = ois.Open(store, c.OIS); err != nil {
			return nil, err
		}
		e.closers, config.Gauges = append(e.closers, e.tracker.Close), e.tracker.Gauges()
	}
	if adapter != nil {
		config.Controller = board.Controller(adapter)
	}
	engine, err := gem.New(config)
	if err != nil {
		return nil, err
	}
	running.Store(engine)
	for _, d := range store.Damage() {
		damaged(d)
	}
	var options board.StackOptions
	if e.tracker != nil {
		options.OIS = e.tracker.FeedAndRaise(engine.Event)
	}
	e.stack = board.NewStack(engine, options)
	if w, ok := adapter.(board.Watcher); ok {
		engine.Watch(w.Changed)
	}
	library.Watch(
		// The engine logs and counts a report that it loses.
		func(name string, change gem.ProgramChange) { _ = engine.ProgramChanged(name, change) },
		func(err error) { engine.SetFault(programsDir, err) },
	)
	return engine, nil
}

// start runs the adapter. Whatever becomes of it, the stack goes on serving the host.
func (e *Equipment) start(adapter board.Adapter, logger *slog.Logger) {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer close(e.done)
		returned := false
		defer func() {
			if cause := recover(); cause != nil {
				e.runErr = fmt.Errorf("the adapter panicked: %v", cause)
				logger.Error("the adapter panicked", "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			} else if !returned {
				e.runErr = errors.New("the adapter ended its goroutine")
				logger.Error("the adapter failed", "cause", e.runErr)
			}
		}()
		if adapter == nil {
			<-ctx.Done()
		} else if err := adapter.Run(ctx, e.stack); err != nil && (ctx.Err() == nil || !errors.Is(err, ctx.Err())) {
			e.runErr = err
			logger.Error("the adapter failed", "cause", err)
		}
		returned = true
	}()
	e.closers = append(e.closers, func() error {
		cancel()
		grace := time.NewTimer(adapterGrace)
		defer grace.Stop()
		select {
		case <-e.done:
		case <-grace.C:
			logger.Warn("closing although the adapter's Run has not returned", "waited", adapterGrace)
		}
		return nil
	})
}

// Close ends the adapter's context and waits up to 3 s for its Run, gives a
// connected host a second to take what is queued, stores what is selected for
// spooling and undelivered, and frees the port and the directory. It fails if
// something could not be stored. Later calls return the same.
func (e *Equipment) Close() error {
	e.closeOnce.Do(func() {
		for _, closer := range slices.Backward(e.closers) {
			e.closeErr = errors.Join(e.closeErr, closer())
		}
	})
	return e.closeErr
}

// Stack returns what the adapter reports to, for the rest of the program.
func (e *Equipment) Stack() *board.Stack { return e.stack }

// OIS returns the utilisation books, or nil with siplace.ProfileNone.
func (e *Equipment) OIS() *ois.Tracker { return e.tracker }

// Addr returns the address on which the machine waits for its host, or nil if it dials.
func (e *Equipment) Addr() net.Addr { return e.endpoint.Addr() }

// Done is closed when the adapter's Run has returned. The stack serves the host until Close all the same.
func (e *Equipment) Done() <-chan struct{} { return e.done }

// Err returns the error or panic with which the adapter's Run ended, or nil.
func (e *Equipment) Err() error {
	select {
	case <-e.done:
		return e.runErr
	default:
		return nil
	}
}

// Status is a machine at one moment.
type Status struct {
	gem.Status
	Link hsms.Status
}

// Status returns the states, the spool's depth, the counts, and why a host gets nothing.
func (e *Equipment) Status() Status {
	s := Status{Status: e.stack.Status(), Link: e.endpoint.Status()}
	for i, r := range s.Reasons {
		if r.Code == gem.ReasonNotSelected && s.Link.LastError != nil {
			s.Reasons[i].Text += fmt.Sprintf(" The last connection ended with: %v.", s.Link.LastError)
		}
	}
	return s
}
