package ois

import "strconv"

// State is the number of an OIS state. States and events are numbered apart.
type State uint8

// Unknown is the state before an area's first one, and while the stack is not running.
const Unknown State = 0

// stateCount sizes the arrays that a State indexes.
const stateCount = 256

// Group is one of the OIS status classes into which states are summed.
type Group uint8

// The groups.
const (
	GroupUnknown Group = iota
	GroupRunning
	GroupWaiting
	GroupBlocked
	GroupInterrupted
	GroupFault
	GroupOther
)

var groupNames = [...]string{"unknown", "running", "waiting", "blocked", "interrupted", "fault", "other"}

// String returns the group's name as a rule table spells it.
func (g Group) String() string { return nameOf(groupNames[:], int(g)) }

// E10 is a basic equipment state of SEMI E10.
type E10 uint8

// The E10 states.
const (
	E10Unknown E10 = iota
	E10Productive
	E10Standby
	E10Engineering
	E10ScheduledDowntime
	E10UnscheduledDowntime
	E10NonScheduled
)

var e10Names = [...]string{"unknown", "productive", "standby", "engineering", "scheduled-downtime", "unscheduled-downtime", "non-scheduled"}

// String returns the state's name as a rule table spells it.
func (e E10) String() string { return nameOf(e10Names[:], int(e)) }

func nameOf(names []string, i int) string {
	if i < len(names) {
		return names[i]
	}
	return strconv.Itoa(i)
}

// StateInfo is what a table says about a state.
type StateInfo struct {
	State State
	Name  string
	Group Group
	E10   E10
}
