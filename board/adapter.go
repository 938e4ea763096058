package board

import (
	"context"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Adapter is a machine's controller, as the stack sees it. It may also be a
// [Terminal], [ClockSetter], [ProgramChecker], [Responder] or [Watcher].
type Adapter interface {
	// Run reports the machine's life until ctx ends.
	Run(ctx context.Context, stack *Stack) error
	// Execute accepts a host's command with nil, or refuses it with
	// ErrNotNow, ErrAlreadyDone, ErrWrongState, ErrUnknownCommand or a
	// *ParameterError; any other error counts as ErrNotNow. It must answer
	// promptly and leave the work for afterwards. Once ctx has ended the host
	// has been told no, and the command must not be carried out. It may be
	// called before Run.
	Execute(ctx context.Context, cmd Command) error
}

// Terminal is an adapter that shows the host's text to the operator.
type Terminal interface {
	// Display shows lines in place of those before; none clear the screen.
	// Call [Stack.AcknowledgeText] when the operator has read them.
	Display(lines []string)
}

// ClockSetter is an adapter that lets the host set the machine's own clock.
// For any other, the stack keeps the host's time as an offset.
type ClockSetter interface {
	SetClock(ctx context.Context, t time.Time) error
}

// ProgramChecker is an adapter that judges a program before it is stored or selected.
type ProgramChecker interface {
	CheckProgram(ctx context.Context, p Program) error
}

// Responder is an adapter that answers the messages that its model declares.
type Responder interface {
	// Answer returns the body of the reply. An error that wraps
	// [secs.ErrLayout] gives S9F7, any other aborts the transaction.
	Answer(ctx context.Context, m secs.Message) (secs.Item, error)
}

// Watcher is an adapter that learns of changes of state, constants and programs.
type Watcher interface {
	// Changed is called in order, as with [Stack.Watch], from before Run is.
	Changed(c Change)
}

// Controller returns the engine's view of an adapter. Whoever joins the two
// also passes a [Watcher]'s method to the engine's Watch; package equipment does both.
func Controller(a Adapter) gem.Controller {
	c := gem.Controller{Execute: a.Execute}
	if t, ok := a.(Terminal); ok {
		c.Display = t.Display
	}
	if s, ok := a.(ClockSetter); ok {
		c.SetClock = s.SetClock
	}
	if p, ok := a.(ProgramChecker); ok {
		c.CheckProgram = p.CheckProgram
	}
	if r, ok := a.(Responder); ok {
		c.Answer = r.Answer
	}
	return c
}
