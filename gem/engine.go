package gem

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/placegem/placegem/secs"
)

// Engine runs one machine's GEM interface. Its methods may be called from any
// goroutine. Only those that take a context, Programs and Close can wait.
type Engine struct {
	catalog    *Catalog
	options    Options
	controller Controller
	library    Library
	log        *logbook
	ctx        context.Context // ends when Close begins
	cancel     context.CancelFunc
	done       chan struct{} // closed when Close has ended

	mu      sync.Mutex
	changed sync.Cond // signals that the store, the inbox or a task has become free
	closed  bool
	tasks   int // goroutines that Close must wait for
	builder secs.Builder
	counts  Counts
	lost    error // the first report that the running call has lost
	// setAsides describes the stored set-up that does not fit the model.
	setAsides []string

	variables     variables
	events        events
	reports       reports
	alarms        alarms
	traces        traces
	clock         clock
	communication communication
	control       control
	process       process
	terminal      terminal
	inbox         inbox
	outbox        outbox
	backlog       backlog
	spool         spool
	storage       storage
	callbacks     callbacks
}

// New loads the store and powers the machine up. It reports all mistakes in the Config together.
func New(c Config) (*Engine, error) {
	catalog, err := c.check()
	if err != nil {
		return nil, err
	}
	e := &Engine{
		catalog:    catalog,
		options:    c.withDefaults(),
		controller: c.Controller,
		library:    c.Library,
		done:       make(chan struct{}),
		storage:    storage{store: c.Store, faults: map[string]error{}},
	}
	if c.Store == nil {
		e.storage.store = &memoryStore{}
	}
	if c.Library == nil {
		e.library = &memoryLibrary{}
	}
	var stored Stored
	if err := guard(func() (err error) { stored, err = e.storage.store.Load(); return err }); err != nil {
		return nil, fmt.Errorf("loading the stored state: %w", err)
	}
	e.log = newLogbook(cmp.Or(c.Logger, slog.Default()))
	e.ctx, e.cancel = context.WithCancel(context.Background())
	e.changed.L = &e.mu

	e.mu.Lock()
	defer e.unlock()
	e.initVariables(c.Gauges)
	e.initEvents()
	e.initAlarms(stored.AlarmEnables)
	e.initInbox()
	e.initTerminal()
	e.backlog.restore(stored)
	e.restoreSettings(stored.Settings)
	// The first DATAIDs are reserved before any is used. A failure is a storage fault, and is retried.
	e.storage.dataIDStored = e.events.nextDataID
	if e.storage.reserveDataIDs(e.events.nextDataID); stored.Damaged {
		e.leapDataIDs()
	}
	_ = e.store()
	e.powerUpCommunication()
	e.powerUpControl()
	e.powerUpSpool()
	return e, nil
}

// Catalog returns the machine's model.
func (e *Engine) Catalog() *Catalog { return e.catalog }

// closeGrace is how long Close lets a connected host take the queue, and
// callbacks and the log handler finish.
const closeGrace = time.Second

// Close gives a connected host up to a second to take what is queued, and
// stores what is selected for spooling and undelivered. It fails if that cannot
// be stored. It does not close the link, the store or the library.
func (e *Engine) Close() error {
	e.mu.Lock()
	if e.closed {
		e.mu.Unlock()
		<-e.done
		return nil
	}
	e.closed = true
	e.cancel()
	e.inbox.waiting.Clear()
	e.changed.Broadcast()
	e.await(closeGrace, func() bool { return !e.delivering() })
	e.loseCommunication()
	e.communication.conn = nil
	e.stopTimers()
	e.await(closeGrace, func() bool { return e.callbacks.running == 0 })
	e.awaitTasks()
	err := e.closeStorage()
	e.awaitTasks() // a Status during the last commit may have begun to read the spool
	watchers := e.callbacks.watchers
	e.mu.Unlock()
	close(e.done)

	ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
	defer cancel()
	for _, w := range watchers {
		w.Close(ctx)
	}
	e.terminal.display.Close(ctx)
	e.log.box.Close(ctx)
	return err
}

func (e *Engine) awaitTasks() {
	for e.tasks > 0 {
		e.changed.Wait()
	}
}

func (e *Engine) stopTimers() {
	e.communication.retry.stop()
	e.communication.heartbeat.stop()
	e.spool.safeStop.stop()
	e.storage.timer.stop()
	e.storage.enablesRetry.stop()
	e.backlog.retry.stop()
	for _, t := range e.traces.running {
		t.timer.stop()
	}
}

// await waits, with the lock released, until the condition holds or the time is up.
func (e *Engine) await(limit time.Duration, condition func() bool) {
	expired := false
	t := time.AfterFunc(limit, func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		expired = true
		e.changed.Broadcast()
	})
	defer t.Stop()
	for !expired && !condition() {
		e.changed.Wait()
	}
}

// unlock sends what has become due, and releases the lock. Sending last is what
// puts a reply ahead of the events that its request caused.
func (e *Engine) unlock() {
	for e.deliver(); e.spool.alarmDue; e.deliver() {
		e.spool.alarmDue = false
		e.setStandardAlarm(alarmSpoolFull, e.spool.full)
	}
	if e.closed {
		e.changed.Broadcast()
	}
	e.mu.Unlock()
}

// update runs a controller's call. It returns the call's own error, or else the first report that it lost.
func (e *Engine) update(call func() error) error {
	e.mu.Lock()
	defer e.unlock()
	if e.closed {
		return ErrClosed
	}
	e.lost = nil
	if err := call(); err != nil {
		return err
	}
	return e.lost
}

// operate runs a call that may wait, and keeps Close from finishing meanwhile.
func (e *Engine) operate(ctx context.Context, call func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return e.update(func() error {
		e.tasks++
		defer e.endTask()
		return call()
	})
}

// unlocked runs slow or foreign code with the lock released, and turns its panic into an error.
func (e *Engine) unlocked(call func() error) error {
	e.unlock()
	defer func() {
		e.mu.Lock()
		e.lost = nil
	}()
	return guard(call)
}

func guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return call()
}

// spawn runs task under the lock, on a goroutine of its own.
func (e *Engine) spawn(task func()) {
	e.tasks++
	go func() {
		e.mu.Lock()
		defer e.unlock()
		defer e.endTask()
		task()
	}()
}

func (e *Engine) endTask() {
	e.tasks--
	e.changed.Broadcast()
}

// timer runs a function under the engine's lock. Once stopped or started anew it does not fire.
type timer struct{ pending *time.Timer }

func (e *Engine) startTimer(t *timer, after time.Duration, fire func()) {
	t.stop()
	if e.storage.closed {
		return
	}
	var self *time.Timer
	self = time.AfterFunc(after, func() {
		e.mu.Lock()
		defer e.unlock()
		if t.pending == self {
			t.pending = nil
			fire()
		}
	})
	t.pending = self
}

func (t *timer) stop() {
	if t.pending != nil {
		t.pending.Stop()
		t.pending = nil
	}
}

// keptBuilderBytes is the most memory that the builder holds on to between messages.
const keptBuilderBytes = 256 << 10

// begin starts the body of a message. Nothing may be raised until finish.
func (e *Engine) begin() *secs.Builder {
	e.builder.Reset()
	return &e.builder
}

// overflowing tells a loop that fills the builder to stop: finish is going to fail.
func (e *Engine) overflowing() bool { return e.builder.Size() > e.options.Bounds.MessageBytes }

func (e *Engine) finish() (body secs.Item, err error) {
	if e.overflowing() {
		err = e.errMessageTooLong()
	} else {
		body, err = e.builder.Item()
	}
	if e.builder.Size() > keptBuilderBytes {
		e.builder = secs.Builder{}
	}
	return body, err
}

func (e *Engine) errMessageTooLong() error {
	return fmt.Errorf("message %w: the limit is %d bytes", secs.ErrTooLong, e.options.Bounds.MessageBytes)
}
