package board

import (
	"context"
	"sync"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Stack is what a controller reports to. Its methods may be called from any
// goroutine, and only those that take a context, and Programs, can wait.
type Stack struct {
	engine  *gem.Engine
	options StackOptions

	// mu keeps the books, the reports and the OIS events in one order. It is taken before the engine's lock.
	mu    sync.Mutex
	books books
	told  utilisation
}

// StackOptions are the choices of whoever makes a Stack.
type StackOptions struct {
	// OIS gets each event of utilisation, in order, on the goroutine that
	// caused it; the first is OISInitBegin, from within NewStack. It must return
	// at once. It may call the engine, but not the Stack.
	OIS func(OISEvent)
}

// NewStack returns the Stack of an engine. A controller does not call it: it
// gets its Stack from package equipment or, in a test, from package boardtest.
func NewStack(engine *gem.Engine, options StackOptions) *Stack {
	s := &Stack{engine: engine, options: options, told: utilisation{alarms: map[AlarmID]OISCode{}}}
	s.books.open(engine)
	s.followProcess()
	return s
}

// Set gives variables new values, all together or not at all.
func (s *Stack) Set(values ...Value) error { return s.engine.Set(values...) }

// Get returns the present value of a variable or constant.
func (s *Stack) Get(id VariableID) (secs.Item, error) { return s.engine.Get(id) }

// Event sets the values and raises the event, both or neither. The host's
// report shows the values of this moment, however late it is delivered.
func (s *Stack) Event(id EventID, values ...Value) error { return s.engine.Event(id, values...) }

// Sync returns once all that was raised before it, and that the host wants
// spooled, is delivered or on disk. It fails only if something could not be stored.
func (s *Stack) Sync(ctx context.Context) error { return s.engine.Sync(ctx) }

// Now returns the machine's time, as the host has set it.
func (s *Stack) Now() time.Time { return s.engine.Now() }

// Send queues a message that the model declares. It travels as an event does.
func (s *Stack) Send(m secs.Message) error { return s.engine.Send(m) }

// Request sends a message that the model declares and waits for the reply. It is never spooled.
func (s *Stack) Request(ctx context.Context, m secs.Message) (secs.Message, error) {
	return s.engine.Request(ctx, m)
}

// Catalog returns the machine's model, with look-ups by id and by name.
func (s *Stack) Catalog() *gem.Catalog { return s.engine.Catalog() }

// Status returns the states, the spool's depth and the counts of messages.
func (s *Stack) Status() Status { return s.engine.Status() }

// Setup returns the reports, links, limits and traces that the host has set up.
func (s *Stack) Setup() gem.Setup { return s.engine.Setup() }

// Watch calls watcher for each change from now on, in order, on a goroutine of
// its own. One that falls 4,096 changes behind misses the oldest.
func (s *Stack) Watch(watcher func(Change)) (stop func()) { return s.engine.Watch(watcher) }

// ExplainLink returns all that keeps reports from the host now. None means that they flow.
func (s *Stack) ExplainLink() []Reason { return s.engine.ExplainLink() }

// ExplainEvent returns all that keeps one event from the host.
func (s *Stack) ExplainEvent(id EventID) []Reason { return s.engine.ExplainEvent(id) }

// ExplainAlarm returns all that keeps one alarm from the host.
func (s *Stack) ExplainAlarm(id AlarmID) []Reason { return s.engine.ExplainAlarm(id) }
