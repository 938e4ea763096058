package board_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/secs/sml"
)

// rig is a stack with its host.
type rig struct {
	*board.Stack
	t    *testing.T
	host *boardtest.Host
}

func newRig(t *testing.T, options boardtest.Options) *rig {
	t.Helper()
	host, err := boardtest.New(options, nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, host.Close()) })
	return &rig{host.Stack(), t, host}
}

func (r *rig) ok(errs ...error) {
	r.t.Helper()
	for i, err := range errs {
		require.NoError(r.t, err, "call %d", i+1)
	}
}

// shows checks a variable's present value.
func (r *rig) shows(name, want string) {
	r.t.Helper()
	v, _ := r.Catalog().VariableNamed(name)
	item, err := r.Get(v.ID)
	require.NoError(r.t, err)
	require.Equal(r.t, want, sml.Format(item), name)
}

// raised checks the events since the last check, and returns them.
func (r *rig) raised(want string) []boardtest.Event {
	r.t.Helper()
	events, names := r.host.Events(), []string{}
	for _, e := range events {
		names = append(names, e.Name)
	}
	require.Equal(r.t, want, strings.Join(names, " "))
	return events
}

// implied checks the OIS events since the last check, each as code or code/area/conveyor.
func (r *rig) implied(want string) {
	r.t.Helper()
	var got []string
	for _, e := range r.host.OIS() {
		got = append(got, strings.TrimSuffix(fmt.Sprintf("%d/%d/%d", e.Code, e.Area, e.Conveyor), "/0/0"))
	}
	require.Equal(r.t, want, strings.Join(got, " "))
}

var track4 = board.Feeder{Location: 1, Track: 4, Division: 1, Level: board.NoLevel}

func tape(f board.Feeder, reel string) board.TapeChange {
	return board.TapeChange{Feeder: f, FeederType: 60, Tape: board.Tape{Component: "R", Barcodes: [6]string{reel}}}
}

func picks(head board.Head, f board.Feeder, results ...board.PickResult) board.PickCycle {
	cycle := board.PickCycle{Head: head}
	for _, result := range results {
		cycle.Segments = append(cycle.Segments, &board.Pickup{
			Component: "R", Location: f.Location, Track: f.Track, Division: f.Division, Level: f.Level, Result: result,
		})
	}
	return cycle
}

func places(head board.Head, results ...board.PlaceResult) board.PlaceCycle {
	cycle := board.PlaceCycle{Head: head}
	for i, result := range results {
		cycle.Segments = append(cycle.Segments, &board.Placement{
			Component: "R", Designator: fmt.Sprint("R", i+1), Circuit: "A", Result: result, Fault: board.VisionFault,
		})
	}
	return cycle
}
