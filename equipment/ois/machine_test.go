package ois_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/ois"
)

// event reads "code", "code/conveyor" or "code/conveyor/area".
func event(word string) (e board.OISEvent) {
	_, _ = fmt.Sscanf(word, "%d/%d/%d", &e.Code, &e.Conveyor, &e.Area)
	return e
}

// run returns the states after each event, with two areas as "first:second".
func run(t *testing.T, table *ois.Table, areas int, events string) (states string, failures int) {
	t.Helper()
	m, err := ois.NewMachine(table, areas)
	require.NoError(t, err)
	for word := range strings.FieldsSeq(events) {
		if m.Feed(event(word)) {
			failures++
		}
		if states += fmt.Sprint(" ", m.States()[0]); areas == 2 {
			states += fmt.Sprint(":", m.States()[1])
		}
	}
	return states[1:], failures
}

func TestSequences(t *testing.T) {
	for _, c := range []struct {
		name           string
		areas          int
		events, states string
		failures       int
	}{
		{"the manual's worked example", 1, "22/1 15 20", "10 14 10", 1},
		{"normal board", 1, "22/1 24/1 22/1 25/1 40/1 41/1 24/1 21/1", "10 11 10 1 1 2 11 9", 0},
		{"track error while placing", 1, "25/1 40/1 16 20 41/1", "1 1 15 1 2", 1},
		{"stop while placing", 1, "25/1 40/1 5 6", "1 1 6 1", 0},
		{"stop while waiting", 1, "21/1 5 6", "9 9 9", 0},
		{"emergency stop after stop", 1, "25/1 5 3 6", "1 6 6 1", 0},
		{"air", 1, "25/1 4 20", "1 5 1", 0},
		{"other conveyor waits", 1, "25/1 40/1 21/2 41/1 24/1", "1 1 1 2 11", 0},
		{"I-Placement", 1, "25/1 40/1 25/2 40/2 41/2 41/1", "1 1 31 31 1 2", 0},
		{"mode over fault", 1, "25/1 16 13 14 20", "1 15 23 15 1", 1},
		{"fault under mode", 1, "25/1 7 17 8 20", "1 20 20 16 1", 0},
		{"two faults", 1, "25/1 16 15 20", "1 15 14 1", 2},
		{"restart", 1, "21/1 10000 30 5 3 50 6 31", "9 9 24 24 24 24 24 9", 0},
		{"operator modes", 1, "21/1 42 43 48", "9 25 26 9", 0},

		{"the worked example leaves 15 set", 1, "22/1 16 15 6", "10 15 14 15", 2},
		{"a repeated fault is one failure", 1, "17 17", "16 16", 1},
		{"a wait during a fault", 1, "25/1 16 21/1 20", "1 15 15 9", 1},
		{"events without a rule", 1, "999 21/1 999", "0 9 9", 0},
		{"one area takes all events", 1, "25/1/1 41/1/2", "1 2", 0},
		{"two areas", 2, "25/1/1 21/1/2 17 20 41/1/1 25/2/2 5/0/3", "1:0 1:9 16:16 1:9 2:9 2:31 2:31", 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			states, failures := run(t, nil, c.areas, c.events)
			assert.Equal(t, c.states, states)
			assert.Equal(t, c.failures, failures)
		})
	}
}

type timed struct {
	at    time.Duration
	event board.OISEvent
}

var morning = time.Date(2024, 2, 14, 6, 0, 0, 0, time.UTC)

func replay(t *testing.T, areas int, events []timed) (ois.Timeline, ois.Summary) {
	t.Helper()
	tl, err := ois.Replay(nil, areas, func(yield func(time.Time, board.OISEvent) bool) {
		for _, e := range events {
			if !yield(morning.Add(e.at), e.event) {
				return
			}
		}
	})
	require.NoError(t, err)
	s, err := tl.Summary()
	require.NoError(t, err)
	return tl, s
}

// times prints a summary's states as "1=2m0s 9=30s".
func times(s ois.Summary) string {
	var words []string
	for _, state := range s.States {
		words = append(words, fmt.Sprintf("%d=%v", state.State, state.Time))
	}
	return strings.Join(words, " ")
}

func TestTheManualsTwoAreaExample(t *testing.T) {
	var events []timed
	for minute := range 11 {
		at, placing, waiting := time.Duration(minute)*time.Minute, 1+minute%2, 2-minute%2
		for _, word := range []string{fmt.Sprint("41/1/", waiting), fmt.Sprint("21/1/", waiting), fmt.Sprint("40/1/", placing)} {
			events = append(events, timed{at, event(word)})
		}
	}
	_, s := replay(t, 2, events)
	assert.Equal(t, "1=5m0s 9=5m0s", times(s))
	assert.InDelta(t, 50, s.Percent(s.Group(ois.GroupRunning)), 0)
	assert.InDelta(t, 50, s.Percent(s.Group(ois.GroupWaiting)), 0)
}

func TestFigures(t *testing.T) {
	const m = time.Minute
	_, s := replay(t, 1, []timed{
		{0, event("10000")}, {20 * m, event("25/1")}, {50 * m, event("16")}, {56 * m, event("20")},
		{70 * m, event("5")}, {80 * m, event("6")}, {90 * m, event("17")}, {94 * m, event("20")},
		{100 * m, event("46")}, {120 * m, event("48")},
	})
	assert.Equal(t, "0=20m0s 1=1h0m0s 6=10m0s 15=6m0s 16=4m0s 29=20m0s", times(s))
	availability, _ := s.Availability()
	assert.InDelta(t, 90, availability, 1e-9, "10 of 100 known minutes are technical downtime")
	mtbi, _ := s.MTBI()
	assert.Equal(t, 40*m, mtbi)
	assert.Equal(t, 5*m, s.MTTR())
	assert.Equal(t, 30*m, s.Group(ois.GroupFault))
	assert.Equal(t, 40*m, s.E10(ois.E10UnscheduledDowntime))

	_, empty := replay(t, 1, nil)
	_, ok := empty.Availability()
	assert.False(t, ok)
	_, ok = empty.MTBI()
	assert.False(t, ok)
}

func randomEvent(r *rand.Rand) board.OISEvent {
	codes := []int{r.IntN(76), 20 + r.IntN(6), 40 + r.IntN(2), 48, 31}
	return board.OISEvent{Code: board.OISCode(codes[r.IntN(len(codes))]), Area: board.Area(r.IntN(3)), Conveyor: board.Conveyor(r.IntN(3))}
}

// checkBooks holds a timeline against its period.
func checkBooks(t *testing.T, tl ois.Timeline) ois.Summary {
	t.Helper()
	from, to := tl.Period()
	s, err := tl.Summary()
	require.NoError(t, err)
	var states, groups, e10 time.Duration
	for _, state := range s.States {
		require.Positive(t, state.Time)
		states += state.Time
	}
	for i := range 7 {
		groups, e10 = groups+s.Group(ois.Group(i)), e10+s.E10(ois.E10(i))
	}
	period := to.Sub(from)
	require.Equal(t, []time.Duration{period, period, period, period}, []time.Duration{s.Period, states, groups, e10})
	require.NoError(t, tl.Walk(func(span ois.Span) bool {
		require.True(t, span.Start.Equal(from) && !span.End.Before(from), "%v follows %v", span, from)
		from = span.End
		return true
	}))
	require.True(t, from.Equal(to))
	return s
}

func TestTimesAreNeverNegativeAndAddUpToThePeriod(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		events := []timed{{0, randomEvent(r)}}
		var at, latest time.Duration
		for range r.IntN(200) {
			at += time.Duration(r.Int64N(3) * (r.Int64N(40e9) - 10e9)) // some equal, some backwards
			latest = max(latest, at)
			events = append(events, timed{at, randomEvent(r)})
		}
		tl, _ := replay(t, 1+r.IntN(2), events)
		require.Equal(t, latest, checkBooks(t, tl).Period, "seed %d", seed)
	}
}
