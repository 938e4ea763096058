package equipment

import (
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// hostLink hands HSMS connections to the engine.
type hostLink struct {
	engine *gem.Engine
	conn   atomic.Pointer[hsms.Conn]
}

func (l *hostLink) Selected(c *hsms.Conn) {
	l.conn.Store(c)
	l.engine.Connected(c)
}

func (l *hostLink) Received(c *hsms.Conn, m secs.Received) { l.engine.Received(c, m) }

func (l *hostLink) Closed(c *hsms.Conn, _ error) {
	l.conn.Store(nil)
	l.engine.Disconnected(c)
}

// DropLink ends the connection to the host, if there is one. The host may come back at once.
func (e *Equipment) DropLink() {
	if c := e.link.conn.Load(); c != nil {
		c.Drop(errors.New("the link was dropped at the machine"))
	}
}

type tap = func(hsms.Direction, secs.Received)

// taps is a list that the link reads without a lock.
type taps struct {
	mu   sync.Mutex
	list atomic.Pointer[[]*tap]
}

func (t *taps) see(d hsms.Direction, m secs.Received) {
	if list := t.list.Load(); list != nil {
		for _, see := range *list {
			(*see)(d, m)
		}
	}
}

func (t *taps) change(edit func([]*tap) []*tap) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var list []*tap
	if old := t.list.Load(); old != nil {
		list = slices.Clone(*old)
	}
	list = edit(list)
	t.list.Store(&list)
}

// Tap shows see every data message from now on, until stop is called. It runs
// on the link's goroutines, for both directions at once, and the link waits for it.
func (e *Equipment) Tap(see func(hsms.Direction, secs.Received)) (stop func()) {
	e.taps.change(func(list []*tap) []*tap { return append(list, &see) })
	return func() {
		e.taps.change(func(list []*tap) []*tap {
			return slices.DeleteFunc(list, func(other *tap) bool { return other == &see })
		})
	}
}

// maxLoggedBytes is where the SML of one message is cut.
const maxLoggedBytes = 64 << 10

func messageLog(logger *slog.Logger) tap {
	printer := sml.Printer{MaxBytes: maxLoggedBytes}
	return func(d hsms.Direction, m secs.Received) {
		args := []any{"dir", d.String(), "system", m.Header.SystemBytes(), "sml", printer.Message(m.Message)}
		if m.Err != nil {
			args = append(args, "unusable", m.Err)
		}
		logger.Info("message", args...)
	}
}
