package ois

import (
	"fmt"
	"iter"
	"time"

	"github.com/placegem/placegem/board"
)

// maxPeriodYears keeps every sum within a time.Duration.
const maxPeriodYears = 250

// Span is a stretch of time in which no area changed its state.
type Span struct {
	Start, End time.Time
	States     States
	// Failure says that the span began with a failure. Only such a span can be empty.
	Failure bool
}

// Timeline is the course of a machine's states over a period. It holds no spans
// itself: each use reads them anew from their source.
type Timeline struct {
	from, to time.Time
	areas    int
	table    *Table
	// source yields spans by their start. They may leave gaps, overlap and reach beyond the period.
	source func(yield func(Span) bool) error
	// closed includes a failure at the very end, which otherwise belongs to the next period.
	closed bool
}

func checkPeriod(from, to time.Time) error {
	if to.Before(from) {
		return fmt.Errorf("the period ends at %s, before its start at %s", to.Format(time.RFC3339), from.Format(time.RFC3339))
	}
	if to.After(from.AddDate(maxPeriodYears, 0, 0)) {
		return fmt.Errorf("the period from %s to %s is longer than the limit of %d years", from.Format(time.DateOnly), to.Format(time.DateOnly), maxPeriodYears)
	}
	return nil
}

// Period returns the timeline's start and end.
func (tl Timeline) Period() (from, to time.Time) { return tl.from, tl.to }

// In returns the timeline with its period in a zone.
func (tl Timeline) In(zone *time.Location) Timeline {
	tl.from, tl.to = tl.from.In(zone), tl.to.In(zone)
	return tl
}

// Areas returns the number of processing areas.
func (tl Timeline) Areas() int { return tl.areas }

// Table returns the table that names and groups the states.
func (tl Timeline) Table() *Table { return tl.table.orDefault() }

// Walk calls visit for each span in order, until it returns false. The spans
// cover the period exactly; what was not recorded has the state [Unknown].
// Neighbours may have the same states.
func (tl Timeline) Walk(visit func(Span) bool) error {
	if tl.source == nil {
		return nil
	}
	done, wanted := tl.from, true
	emit := func(s Span) {
		if wanted && (s.Failure || s.End.After(s.Start)) {
			wanted, done = visit(s), s.End
		}
	}
	err := tl.source(func(s Span) bool {
		if !tl.closed && !s.Start.Before(tl.to) {
			return false
		}
		if s.Start.Before(done) {
			s.Start, s.Failure = done, false
		}
		if s.End.After(tl.to) {
			s.End = tl.to
		}
		emit(Span{Start: done, End: s.Start})
		emit(s)
		return wanted
	})
	if err == nil {
		emit(Span{Start: done, End: tl.to})
	}
	return err
}

// Summary adds up the timeline.
func (tl Timeline) Summary() (Summary, error) {
	var l ledger
	err := tl.Walk(func(s Span) bool {
		l.book(s.States, s.End.Sub(s.Start))
		if s.Failure {
			l.failures++
		}
		return true
	})
	if err != nil {
		return Summary{}, err
	}
	return l.summary(tl.table), nil
}

// Replay returns the timeline that events give on a machine of 1 or 2 areas,
// from the first event to the latest. They run in the order given; one stamped
// before an earlier one takes that one's time. The sequence is read once here
// and once at each use of the timeline.
func Replay(table *Table, areas int, events iter.Seq2[time.Time, board.OISEvent]) (Timeline, error) {
	if _, err := NewMachine(table, areas); err != nil {
		return Timeline{}, err
	}
	tl := Timeline{areas: areas, table: table, closed: true}
	first := true
	for at := range events {
		if first {
			tl.from, tl.to, first = at, at, false
		} else if at.After(tl.to) {
			tl.to = at
		}
	}
	if err := checkPeriod(tl.from, tl.to); err != nil {
		return Timeline{}, err
	}
	tl.source = func(yield func(Span) bool) error {
		machine, err := NewMachine(table, areas)
		if err != nil {
			return err
		}
		span := Span{Start: tl.from, End: tl.from}
		for at, event := range events {
			if at.After(span.End) {
				span.End = at
			}
			failure := machine.Feed(event)
			if states := machine.States(); states != span.States {
				if !yield(span) {
					return nil
				}
				span = Span{span.End, span.End, states, failure}
			}
		}
		yield(span)
		return nil
	}
	return tl, nil
}
