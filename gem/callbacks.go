package gem

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/placegem/placegem/gem/internal/mailbox"
	"github.com/placegem/placegem/secs"
)

// maxRunningCallbacks bounds the goroutines that a controller which never returns can pile up.
const maxRunningCallbacks = 64

type callbacks struct {
	running  int
	watchers []*mailbox.Box[Change]
}

var errNoAnswer = fmt.Errorf("%w: the controller did not answer in time", ErrNotNow)

// callController runs a function of the Controller and waits for it, with the
// lock released, until CallbackTimeout after asked. After an error that wraps
// errNoAnswer the function may still be running.
func (e *Engine) callController(asked time.Time, call func(context.Context) error) error {
	ctx, cancel := context.WithDeadline(e.ctx, asked.Add(e.options.CallbackTimeout))
	defer cancel()
	if ctx.Err() != nil || e.callbacks.running >= maxRunningCallbacks {
		return errNoAnswer
	}
	e.callbacks.running++
	answer := make(chan error, 1)
	go func() {
		err := fmt.Errorf("%w: the controller ended its goroutine", ErrNotNow)
		defer func() {
			if cause := recover(); cause != nil {
				e.panicked(cause)
				err = fmt.Errorf("%w: the controller panicked: %v", ErrNotNow, cause)
			}
			e.mu.Lock()
			defer e.unlock()
			e.callbacks.running--
			answer <- err
		}()
		if err = call(ctx); err != nil && ctx.Err() != nil {
			err = errNoAnswer
		}
	}()
	return e.unlocked(func() error {
		select {
		case err := <-answer:
			return err
		case <-ctx.Done():
			return errNoAnswer
		}
	})
}

func (e *Engine) panicked(cause any) {
	e.log.error("a callback panicked", "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
}

// ChangeKind says what a Change is about.
type ChangeKind uint8

// The kinds of change. Later releases may add more.
const (
	CommunicationChanged ChangeKind = iota + 1
	ControlChanged
	ProcessChanged
	SpoolChanged
	ConstantChanged // Variable has Value
	AlarmChanged    // Alarm is Set or cleared
	LibraryChanged  // Program underwent ProgramChange
	ProgramSelected // Program is now the selected one
	TextChanged     // the host's text came, or was acknowledged
	SetupChanged    // the host changed reports, links, enables, limits, traces or the spool selection
	ClockChanged
)

var changeKindNames = []string{
	CommunicationChanged: "communication", ControlChanged: "control", ProcessChanged: "process",
	SpoolChanged: "spool", ConstantChanged: "constant", AlarmChanged: "alarm", LibraryChanged: "program",
	ProgramSelected: "program-selected", TextChanged: "text", SetupChanged: "setup", ClockChanged: "clock",
}

// String returns a name such as "control" or "program-selected".
func (k ChangeKind) String() string { return nameOf(changeKindNames, k) }

// MarshalText writes what String does.
func (k ChangeKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads what String writes.
func (k *ChangeKind) UnmarshalText(text []byte) error {
	return parseName(changeKindNames, "kind of change", text, k)
}

// Change is something that happened in the engine. Its Kind says which fields matter.
type Change struct {
	Kind ChangeKind
	// States are those right after the change, for every kind.
	States
	// ByHost tells the host's change of a constant or program from one made at the machine.
	ByHost        bool
	Variable      VariableID
	Value         secs.Item
	Alarm         AlarmID
	Set           bool
	Program       string
	ProgramChange ProgramChange
}

// Watch calls watcher for each change from now on, in order, on a goroutine
// that serves it alone. It may call the engine. One that falls 4,096 changes
// behind misses the oldest. After stop, only a call that has begun still runs.
func (e *Engine) Watch(watcher func(Change)) (stop func()) {
	box := mailbox.New(watcher, e.panicked)
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.closed {
		e.callbacks.watchers = append(e.callbacks.watchers, box)
	}
	return func() {
		box.Stop()
		e.mu.Lock()
		defer e.mu.Unlock()
		e.callbacks.watchers = slices.DeleteFunc(slices.Clone(e.callbacks.watchers),
			func(other *mailbox.Box[Change]) bool { return other == box })
	}
}

func (e *Engine) announce(c Change) {
	c.States = e.states()
	for _, w := range e.callbacks.watchers {
		if !w.Post(c) {
			e.log.warn("a watcher is too slow, and misses changes", "limit", mailbox.Capacity)
		}
	}
}
