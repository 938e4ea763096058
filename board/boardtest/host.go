package boardtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Options shapes the machine and its host. The zero value is a SIPLACE 505 in Remote.
type Options struct {
	Profile siplace.Profile
	// Model has the builder's own declarations.
	Model gem.Model
	// GEM has the dialect, the defaults of variables and the like.
	GEM gem.Options
	// Programs are in the library from the start.
	Programs []board.Program
	// Reports names variables that the host wants with an event, besides those that the model gives it.
	Reports map[board.EventID][]board.VariableID
	// Local leaves the machine in Local, as a real one starts.
	Local bool
	// Answer returns the body of the host's reply to a request that it has no
	// answer of its own for, such as S7F5 or a builder's message. Without it, or with the zero Item, the host aborts.
	Answer func(secs.Message) secs.Item
	// Logger gets the stack's log. Nil discards it.
	Logger *slog.Logger
}

// Host is a host with its machine. Its methods may be called from any goroutine.
type Host struct {
	engine  *gem.Engine
	stack   *board.Stack
	link    *link
	answer  func(secs.Message) secs.Item
	reports map[board.EventID][]board.VariableID
	close   func() error

	mu       sync.Mutex
	news     chan struct{} // closed and replaced when a message has been handled
	events   []Event
	alarms   []Alarm
	ois      []board.OISEvent
	messages []secs.Message
}

// New connects a host to a new machine and then starts the adapter's Run. With
// a nil adapter, the test reports through [Host.Stack] itself. Close the host when done.
func New(options Options, adapter board.Adapter) (*Host, error) {
	config := gem.Config{
		Model: options.Profile.Model().With(options.Model), Options: options.GEM,
		Logger: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
	}
	if adapter != nil {
		config.Controller = board.Controller(adapter)
	}
	engine, err := gem.New(config)
	if err != nil {
		return nil, err
	}
	h := &Host{engine: engine, answer: options.Answer, news: make(chan struct{})}
	if w, ok := adapter.(board.Watcher); ok {
		engine.Watch(w.Changed)
	}
	h.stack = board.NewStack(engine, board.StackOptions{OIS: func(e board.OISEvent) { record(h, &h.ois, e) }})
	h.link = openLink(h.receive, h.announce)

	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	var runErr error
	h.close = sync.OnceValue(func() error {
		cancel()
		running.Wait()
		err := engine.Close()
		h.link.close()
		if errors.Is(runErr, context.Canceled) {
			return err
		}
		return errors.Join(runErr, err)
	})
	if err := h.setUp(ctx, options); err != nil {
		return nil, errors.Join(fmt.Errorf("set up the host: %w", err), h.close())
	}
	if adapter != nil {
		running.Go(func() { runErr = adapter.Run(ctx, h.stack) })
	}
	return h, nil
}

func (h *Host) setUp(ctx context.Context, options Options) error {
	h.reports = map[board.EventID][]board.VariableID{}
	var reports, links []secs.Item
	for _, e := range h.engine.Catalog().Model().Events {
		variables := slices.Concat(e.Variables, options.Reports[e.ID])
		if len(variables) == 0 {
			continue
		}
		h.reports[e.ID] = variables
		ids := make([]secs.Item, len(variables))
		for i, v := range variables {
			ids[i] = secs.U4(uint32(v))
		}
		id := secs.U4(uint32(e.ID))
		reports, links = append(reports, secs.L(id, secs.L(ids...))), append(links, secs.L(id, secs.L(id)))
	}
	h.engine.Connected(h.link)
	if _, err := h.Request(ctx, secs.Message{Stream: 1, Function: 13, Body: secs.L()}); err != nil {
		return err
	}
	if err := h.stack.Operate(board.SwitchRemote); err != nil {
		return err
	}
	for _, p := range options.Programs {
		if err := h.Download(ctx, p); err != nil {
			return err
		}
	}
	if options.Local {
		if err := h.stack.Operate(board.SwitchLocal); err != nil {
			return err
		}
	}
	return cmp.Or(
		h.order(ctx, 2, 33, secs.L(secs.U4(0), secs.L())),
		h.order(ctx, 2, 33, secs.L(secs.U4(0), secs.L(reports...))),
		h.order(ctx, 2, 35, secs.L(secs.U4(0), secs.L(links...))),
		h.order(ctx, 2, 37, secs.L(secs.Boolean(true), secs.L())),
	)
}

// Stack returns the stack that the adapter reports to.
func (h *Host) Stack() *board.Stack { return h.stack }

// Close ends the adapter's Run, waits for it and returns its error.
func (h *Host) Close() error { return h.close() }
