package ois

import (
	"math"
	"strings"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// StateChanged is the collection event for a change of an area's state.
const StateChanged gem.EventID = 9000201

// The data variables of StateChanged.
const (
	changedArea   gem.Var[uint8]  = 9002251
	enteredState  gem.Var[uint8]  = 9002252
	enteredName   gem.Var[string] = 9002253
	previousState gem.Var[uint8]  = 9002254
)

// The first ids of the variables that come as a series.
const (
	firstState     = 9002201
	firstStateName = 9002203
	firstGroupTime = 9002210
	firstE10Time   = 9002220
)

// gauge is a status variable with the way to read it.
type gauge struct {
	gem.Variable
	read func(*Tracker) secs.Item
}

func gauges() []gauge {
	var list []gauge
	add := func(id gem.VariableID, name string, format secs.Format, units, description string, read func(*Tracker) secs.Item) {
		list = append(list, gauge{gem.Variable{
			ID: id, Name: name, Class: gem.StatusVariable, Format: format, Units: units, Description: description, Extension: true,
		}, read})
	}
	total := func(id gem.VariableID, name, units, description string, figure func(Summary) float64) {
		add(id, name, secs.FormatF8, units, description, func(t *Tracker) secs.Item { return secs.F8(figure(t.Totals())) })
	}
	upper := func(name string) string { return strings.ToUpper(strings.ReplaceAll(name, "-", "")) }

	for i, area := range []string{"1", "2"} {
		add(firstState+gem.VariableID(i), "OISSTATE"+area, secs.FormatU1, "", "OIS state of area "+area+"; 0 is unknown",
			func(t *Tracker) secs.Item { return secs.U1(uint8(t.States()[i])) })
	}
	for i, area := range []string{"1", "2"} {
		add(firstStateName+gem.VariableID(i), "OISSTATENAME"+area, secs.FormatASCII, "", "Name of the OIS state of area "+area,
			func(t *Tracker) secs.Item { return secs.A(t.opt.Table.State(t.States()[i]).Name) })
	}
	for g := GroupUnknown; g <= GroupOther; g++ {
		total(firstGroupTime+gem.VariableID(g), "OISTIME"+upper(g.String()), "s", "Total time in the group "+g.String(),
			func(s Summary) float64 { return s.Group(g).Seconds() })
	}
	for e := E10Unknown; e <= E10NonScheduled; e++ {
		total(firstE10Time+gem.VariableID(e), "OISE10"+upper(e.String()), "s", "Total time in the E10 state "+e.String(),
			func(s Summary) float64 { return s.E10(e).Seconds() })
	}
	total(9002231, "OISAVAILABILITY", "%", "Share of the known time without technical downtime; 0 while none is known",
		func(s Summary) float64 { percent, _ := s.Availability(); return percent })
	total(9002232, "OISMTBI", "s", "Mean time between interrupts; 0 before the first failure",
		func(s Summary) float64 { d, _ := s.MTBI(); return d.Seconds() })
	total(9002233, "OISMTTR", "s", "Mean time to repair; 0 before the first failure",
		func(s Summary) float64 { return s.MTTR().Seconds() })
	add(9002234, "OISFAILURES", secs.FormatU4, "", "Number of failures",
		func(t *Tracker) secs.Item { return secs.U4(uint32(t.Totals().Failures & math.MaxUint32)) })
	add(9002241, "OISSTATETIMES", secs.FormatList, "", "Total time per state: a list of <L <U1 state> <A name> <F8 seconds>>", stateTimes)
	return list
}

func stateTimes(t *Tracker) secs.Item {
	var items []secs.Item
	for _, s := range t.Totals().States {
		items = append(items, secs.L(secs.U1(uint8(s.State)), secs.A(s.Name), secs.F8(s.Time.Seconds())))
	}
	return secs.L(items...)
}

// Model declares the extension variables and the event through which a host sees OIS.
func Model() gem.Model {
	var model gem.Model
	for _, g := range gauges() {
		model.Variables = append(model.Variables, g.Variable)
	}
	data := func(name, description string) gem.Variable {
		return gem.Variable{Name: name, Class: gem.DataVariable, Description: description, Extension: true}
	}
	model.Variables = append(model.Variables,
		changedArea.Declare(data("OISAREA", "Area whose OIS state changed")),
		enteredState.Declare(data("OISNEWSTATE", "OIS state that the area entered")),
		enteredName.Declare(data("OISNEWSTATENAME", "Name of that state")),
		previousState.Declare(data("OISPREVIOUSSTATE", "OIS state that the area left")),
	)
	model.Events = []gem.Event{{
		ID: StateChanged, Name: "OISStateChange", Description: "The OIS state of a processing area has changed", Extension: true,
		Variables: []gem.VariableID{changedArea.ID(), enteredState.ID(), enteredName.ID(), previousState.ID()},
	}}
	return model
}

// Gauges returns the readers of [Model]'s status variables, for the engine's
// configuration. They use memory only. Times are those of [Tracker.Totals].
func (t *Tracker) Gauges() map[gem.VariableID]func() secs.Item {
	readers := map[gem.VariableID]func() secs.Item{}
	for _, g := range gauges() {
		readers[g.ID] = func() secs.Item { return g.read(t) }
	}
	return readers
}

// FeedAndRaise returns a function that feeds the tracker and then raises
// [StateChanged] for each area that changed. Raise is an engine's Event method.
// It runs on the caller's goroutine with no lock held, so the reports are in
// order if the calls are. The engine accounts for a report that it loses.
func (t *Tracker) FeedAndRaise(raise func(gem.EventID, ...gem.Value) error) func(board.OISEvent) {
	return func(e board.OISEvent) {
		before, after := t.feed(e)
		for i, area := range []uint8{1, 2}[:t.opt.Areas] {
			if before[i] == after[i] {
				continue
			}
			err := raise(StateChanged, changedArea.Is(area), enteredState.Is(uint8(after[i])),
				enteredName.Is(t.opt.Table.State(after[i]).Name), previousState.Is(uint8(before[i])))
			if err != nil {
				t.opt.Logger.Debug("OIS state change not reported", "error", err)
			}
		}
	}
}
