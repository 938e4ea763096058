package board

import (
	"errors"
	"fmt"
	"time"

	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/gem"
)

const (
	maxAreas     = 2
	maxConveyors = 2
	maxHeads     = 4
	maxSegments  = 12
)

// books holds all that the stack derives from what the controller reports.
// Each call checks its input whole before it changes anything. Stack.mu guards it.
type books struct {
	engine *gem.Engine
	names  names
	// unusable is why the model cannot take placement data. PCBs are then only counted.
	unusable error

	areas     [maxAreas]areaBook
	heads     [maxHeads]headBook
	locations [maxHeads]locationBook
	// between has the traceability data of the PCBs on their way from area 1 to area 2.
	between [maxConveyors][]*trace
	// loads counts tape changes, which orders them against the beginnings of PCBs.
	loads    uint64
	traceOff bool

	// raised gathers what went wrong with the reports of the present call.
	raised []error
}

func (b *books) open(engine *gem.Engine) {
	b.engine = engine
	b.unusable = b.names.find(engine.Catalog())
	for i, area := range [maxHeads]Area{1, 2, 2, 1} {
		b.heads[i].area = area
	}
}

// event raises an event. A lost report does not keep the next from being raised.
func (b *books) event(id EventID, values ...Value) { b.note(b.engine.Event(id, values...)) }

func (b *books) note(err error) {
	if err != nil {
		b.raised = append(b.raised, err)
	}
}

// keep runs one change of the books, and returns its refusal or what became of its reports.
func (s *Stack) keep(what string, change func(*books) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.books.note(change(&s.books))
	err := errors.Join(s.books.raised...)
	s.books.raised = nil
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}

// keepPlacement is keep for the calls that mean nothing without placement data.
func (s *Stack) keepPlacement(what string, change func(*books) error) error {
	return s.keep(what, func(b *books) error {
		if b.unusable != nil {
			return b.unusable
		}
		return change(b)
	})
}

// stamp returns a time as YYYYMMDDhhmmsscc.
func stamp(t time.Time) string {
	return fmt.Sprintf("%s%02d", t.Format("20060102150405"), t.Nanosecond()/1e7)
}

func checkTexts[T any](record T) error {
	if err := layout.Check(record); err != nil {
		return fmt.Errorf("%w: %w", ErrBadValue, err)
	}
	return nil
}

func checkRange[N ~uint8 | ~int16 | ~uint16](name string, n, low, high N) error {
	if n < low || n > high {
		return fmt.Errorf("%w: %s %d: want %d to %d", ErrBadValue, name, n, low, high)
	}
	return nil
}
