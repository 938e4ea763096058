package ois

import (
	"fmt"
	"slices"

	"github.com/placegem/placegem/board"
)

// perConveyor lists PLACING, PCB_BEGIN and PCB_END, to whose numbers conveyor 2 adds secondConveyor.
var perConveyor = []board.OISCode{25, 40, 41}

const secondConveyor = 100

// States holds the states of area 1 and area 2. A machine with one area has its
// state in both, so each always counts half.
type States [2]State

// Machine is the OIS state machine of a station: one per processing area, each
// with its own storage variables. It knows no time, and is not safe for
// concurrent use.
type Machine struct {
	table *Table
	areas []area
}

// NewMachine returns a machine of 1 or 2 areas, all in the state [Unknown].
func NewMachine(table *Table, areas int) (*Machine, error) {
	if areas != 1 && areas != 2 {
		return nil, fmt.Errorf("%d processing areas: a machine has 1 or 2", areas)
	}
	m := &Machine{table: table.orDefault(), areas: make([]area, areas)}
	for i := range m.areas {
		m.areas[i].table = m.table
	}
	return m, nil
}

// States returns the present states.
func (m *Machine) States() States { return States{m.areas[0].state, m.areas[len(m.areas)-1].state} }

// Feed runs an event in its area, or in both if it names none. A machine with
// one area takes every event. An event without a rule is ignored.
//
// It reports whether the event counts as a failure, which it does at most once.
func (m *Machine) Feed(e board.OISEvent) (failure bool) {
	if e.Conveyor == 2 && slices.Contains(perConveyor, e.Code) {
		e.Code += secondConveyor
	}
	rule := m.table.events[e.Code]
	if rule == nil {
		return false
	}
	for i := range m.areas {
		if len(m.areas) > 1 && e.Area != 0 && int(e.Area) != i+1 {
			continue
		}
		a := &m.areas[i]
		before := a.state
		next, ok := rule.from[before]
		if !ok {
			next = rule.next
		}
		a.run(rule.actions, e.Conveyor)
		a.move(next, e.Conveyor)
		if next.kind == readBoth && e.Area != 0 && len(m.areas) > 1 {
			m.areas[1-i].move(next, e.Conveyor)
		}
		failure = failure || rule.failure && a.state != before && m.table.states[a.state].failure
	}
	return failure
}

type area struct {
	table *Table
	state State
	set   []State // the variables that are set, the latest last
}

func (a *area) run(actions []action, conveyor board.Conveyor) {
	for _, act := range actions {
		switch act.kind {
		case setVariable:
			a.mark(act.state)
		case clearVariable:
			a.clear(act.state)
		case clearPlacing:
			for i, s := range a.table.placing {
				if conveyor == 0 || int(conveyor) == i+1 {
					a.clear(s)
				}
			}
		}
	}
}

func (a *area) mark(s State) {
	a.clear(s)
	a.set = append(a.set, s)
}

func (a *area) clear(s State) {
	if i := slices.Index(a.set, s); i >= 0 {
		a.set = slices.Delete(a.set, i, i+1)
	}
}

// move makes a transition, and runs the action of the state that it enters.
func (a *area) move(t transition, conveyor board.Conveyor) {
	next := t.state
	above := a.class(a.state) - a.class(t.state)
	switch {
	case t.kind == stay:
		return
	case t.kind == read, t.kind == readBoth:
		next = a.highest()
	case t.kind == wait && a.isPlacing():
		if above > 0 {
			return
		}
		next = a.highest()
	case t.kind == fromLower && above >= 0, t.kind != direct && above > 0:
		a.mark(t.state)
		return
	}
	a.state = next
	a.run(a.table.states[next].actions, conveyor)
}

func (a *area) class(s State) int {
	if s == Unknown {
		return -1
	}
	return a.table.states[s].class
}

func (a *area) isPlacing() bool {
	return slices.Contains(a.set, a.table.placing[0]) || slices.Contains(a.set, a.table.placing[1])
}

func (a *area) highest() State {
	var best *stateRule
	for _, s := range a.set {
		if r := a.table.states[s]; best == nil || r.class > best.class || r.class == best.class && r.rank >= best.rank {
			best = r
		}
	}
	if best == nil {
		return a.table.idle
	}
	return best.State
}
