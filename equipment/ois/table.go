package ois

import (
	_ "embed"
	"fmt"
	"io"
	"os"
	"strconv"
	"sync"

	"github.com/placegem/placegem/board"
)

//go:embed default.rules
var defaultRules string

// maxTableSize bounds a rule file, in bytes.
const maxTableSize = 1 << 20

// Table holds the states, priorities, groups and rules of the state machine.
// It never changes once made. A nil *Table is the default one.
type Table struct {
	states  [stateCount]*stateRule
	events  map[board.OISCode]*eventRule
	idle    State
	placing [2]State
}

type stateRule struct {
	StateInfo
	class, rank int
	failure     bool
	actions     []action
}

type eventRule struct {
	name    string
	failure bool
	actions []action
	next    transition
	from    map[State]transition // exceptions to next
}

type action struct {
	kind  actionKind
	state State
}

type actionKind uint8

const (
	setVariable   actionKind = iota // mN
	clearVariable                   // cN
	clearPlacing                    // cX
)

type transition struct {
	kind  transitionKind
	state State
}

type transitionKind uint8

const (
	stay         transitionKind = iota // I
	read                               // R
	readBoth                           // R1
	direct                             // G(n)
	unlessHigher                       // D(n)
	fromLower                          // F(n)
	wait                               // W(n)
)

// DefaultRules returns the default table as the text of a rule file. Its
// comments explain the format.
func DefaultRules() string { return defaultRules }

var defaultTable = sync.OnceValue(func() *Table {
	table, _ := ParseTable("default.rules", []byte(defaultRules)) // a test shows that it has no mistakes
	return table
})

func (t *Table) orDefault() *Table {
	if t == nil {
		return defaultTable()
	}
	return t
}

// LoadTable reads a rule file. See [ParseTable].
func LoadTable(path string) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("OIS rules: %w", err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxTableSize+1))
	if err != nil {
		return nil, fmt.Errorf("OIS rules: %w", err)
	}
	return ParseTable(path, data)
}

// State describes a state. One that the table lacks, as in a history that was
// written under other rules, is named by its number and counts as other.
func (t *Table) State(s State) StateInfo {
	switch rule := t.orDefault().states[s]; {
	case s == Unknown:
		return StateInfo{Name: "UNKNOWN"}
	case rule == nil:
		return StateInfo{State: s, Name: "STATE_" + strconv.Itoa(int(s)), Group: GroupOther}
	default:
		return rule.StateInfo
	}
}

// EventName returns an event's name, or false if the table has no rule for it.
func (t *Table) EventName(code board.OISCode) (string, bool) {
	if rule := t.orDefault().events[code]; rule != nil {
		return rule.name, true
	}
	return "", false
}
