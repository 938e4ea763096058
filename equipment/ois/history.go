package ois

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/placegem/placegem/persist"
)

// ErrNoHistory says that a store holds no OIS history.
var ErrNoHistory = errors.New("no OIS history has been recorded")

// Source is a stored history. A [persist.Store] is one.
type Source interface {
	ReadHistory(from time.Time, visit func(persist.HistoryEntry) bool) error
}

// Store is where a [Tracker] keeps its history. A [persist.Store] is one.
type Store interface {
	Source
	AppendHistory(entries []persist.HistoryEntry) error
	TrimHistory(before time.Time) error
}

// ReadTimeline returns a period of a stopped machine's history. A zero from
// stands for the history's start, and a zero to for its end. The source must
// stay open while the timeline is in use.
func ReadTimeline(source Source, table *Table, from, to time.Time) (Timeline, error) {
	head, _, err := pageBefore(source, math.MaxInt64)
	if err != nil {
		return Timeline{}, err
	}
	if head == nil {
		return Timeline{}, ErrNoHistory
	}
	return history{source, head}.timeline(table, from, to)
}

// pageBefore returns the last sound page that starts before limit, or nil, and
// the time of the last entry before limit, sound or not.
func pageBefore(source Source, limit tick) (p *page, latest tick, err error) {
	p = new(page)
	for source != nil {
		found, sound := false, false
		err := source.ReadHistory(limit.time(), func(e persist.HistoryEntry) bool {
			if found = e.Time.Before(limit.time()) && tick(e.Time.UnixNano()) < limit; found {
				limit, sound = tick(e.Time.UnixNano()), p.decode(e)
				latest = max(latest, limit)
			}
			return false
		})
		switch {
		case err != nil:
			return nil, 0, fmt.Errorf("read the OIS history: %w", err)
		case sound:
			return p, latest, nil
		case !found:
			return nil, latest, nil
		}
	}
	return nil, 0, nil
}

// history is the stored pages that start before head, followed by head.
type history struct {
	source Source // may be nil
	head   *page
}

// run is a time for which the stack ran, with the date that it is shown at.
type run struct {
	start tick
	date  time.Time
}

func (r run) dateOf(t tick) time.Time { return r.date.Add(t.since(r.start)) }

// runs lists the runs back to the one that holds from, the oldest first. Each is
// dated by the system clock as it last saw it. If that clock was set back so far
// that two would overlap, the older one gives way.
func (h history) runs(from time.Time) ([]run, error) {
	var runs []run
	for last := h.head; last != nil; {
		end := last.wall
		if n := len(runs); n > 0 && end.After(runs[n-1].date) {
			end = runs[n-1].date
		}
		r := run{last.run, end.Add(-last.end.since(last.run))}
		runs = append(runs, r)
		if !from.IsZero() && !r.date.After(from) {
			break
		}
		var err error
		if last, _, err = pageBefore(h.source, r.start); err != nil {
			return nil, err
		}
	}
	slices.Reverse(runs)
	return runs, nil
}

func (h history) timeline(table *Table, from, to time.Time) (Timeline, error) {
	runs, err := h.runs(from)
	if err != nil {
		return Timeline{}, err
	}
	first := runs[0].start
	if skip := from.Sub(runs[0].date); !from.IsZero() && skip > 0 {
		first = first.add(min(skip, h.head.end.since(first)))
	}
	tl := Timeline{from: from, to: to, areas: h.head.areas, table: table}
	tl.source = func(yield func(Span) bool) error { return h.spans(runs, first, yield) }
	if from.IsZero() {
		if err := tl.source(func(s Span) bool { tl.from = s.Start; return false }); err != nil {
			return Timeline{}, err
		}
		if !to.IsZero() && to.Before(tl.from) {
			tl.from = to
		}
	}
	if to.IsZero() {
		tl.to, tl.closed = h.head.wall, true
		if tl.to.Before(tl.from) {
			tl.to = tl.from
		}
	}
	return tl, checkPeriod(tl.from, tl.to)
}

func (h history) spans(runs []run, first tick, yield func(Span) bool) error {
	wanted := true
	emit := func(p *page) {
		for len(runs) > 1 && runs[1].start <= p.run {
			runs = runs[1:]
		}
		r := runs[0]
		for i := 0; i < len(p.changes) && wanted && p.run == r.start; i++ {
			c, end := p.changes[i], p.end
			if i+1 < len(p.changes) {
				end = p.changes[i+1].at
			}
			wanted = yield(Span{r.dateOf(c.at), r.dateOf(end), c.states, c.failure})
		}
	}
	if h.source != nil {
		var p page
		err := h.source.ReadHistory(first.time(), func(e persist.HistoryEntry) bool {
			if !e.Time.Before(h.head.start().time()) {
				return false
			}
			if p.decode(e) { // the time of a damaged page is unknown
				emit(&p)
			}
			return wanted
		})
		if err != nil {
			return fmt.Errorf("read the OIS history: %w", err)
		}
	}
	emit(h.head)
	return nil
}
