package ois

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/persist/textfile"
)

const (
	maxMistakes = 50
	maxActions  = 2 * stateCount // of one state or event
	maxName     = 32
)

// ParseTable checks the content of a rule file and returns its table. The error
// lists every mistake as "name:line: cause". [DefaultRules] shows the format.
func ParseTable(name string, data []byte) (*Table, error) {
	if len(data) > maxTableSize {
		return nil, fmt.Errorf("%s: larger than the limit of %d bytes", name, maxTableSize)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	p := parser{table: &Table{events: map[board.OISCode]*eventRule{}}, declared: map[string]int{}}
	for i, line := range strings.Split(text, "\n") {
		p.line = i + 1
		line, _, _ = strings.Cut(line, "#")
		if words := strings.FieldsFunc(line, divides); len(words) > 0 {
			p.declare(strings.ToLower(words[0]), words[1:])
		}
	}
	for _, step := range p.later {
		p.line = step.line
		step.run()
	}
	p.checkWhole()
	if len(p.mistakes) == 0 {
		return p.table, nil
	}
	slices.SortStableFunc(p.mistakes, func(a, b mistake) int { return a.line - b.line })
	var errs []error
	for _, m := range p.mistakes {
		if m.line == 0 {
			errs = append(errs, fmt.Errorf("%s: %s", name, m.text))
		} else {
			errs = append(errs, fmt.Errorf("%s:%d: %s", name, m.line, m.text))
		}
	}
	return nil, errors.Join(errs...)
}

// divides includes what a spreadsheet puts between and around cells.
func divides(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;\"\u200b\ufeff", r) }

// parser works in two passes, so that lines may come in any order.
type parser struct {
	table    *Table
	classes  []string
	declared map[string]int // the line of each thing that may stand only once
	line     int
	later    []step
	mistakes []mistake
}

type step struct {
	line int
	run  func()
}

type mistake struct {
	line int
	text string
}

func (p *parser) fail(format string, args ...any) {
	if len(p.mistakes) < maxMistakes {
		p.mistakes = append(p.mistakes, mistake{p.line, fmt.Sprintf(format, args...)})
	}
}

func (p *parser) once(what string) bool {
	if line, ok := p.declared[what]; ok {
		p.fail("%s is on line %d already", what, line)
		return false
	}
	p.declared[what] = p.line
	return true
}

func (p *parser) resolve(run func()) { p.later = append(p.later, step{p.line, run}) }

func (p *parser) shape(ok bool, form string) bool {
	if !ok {
		p.fail("expected: %s", form)
	}
	return ok
}

func (p *parser) declare(keyword string, words []string) {
	t := p.table
	switch keyword {
	case "classes":
		if p.shape(len(words) > 0, "classes LOWEST ... HIGHEST") && p.once(keyword) {
			for _, word := range words {
				p.once(fmt.Sprintf("class %q", strings.ToLower(word)))
			}
			p.classes = words
		}
	case "idle":
		if p.shape(len(words) == 1, "idle STATE") && p.once(keyword) {
			p.resolve(func() { t.idle = p.state(words[0]) })
		}
	case "placing":
		if p.shape(len(words) == 2, "placing STATE STATE") && p.once(keyword) {
			p.resolve(func() { t.placing = [2]State{p.state(words[0]), p.state(words[1])} })
		}
	case "failure-states":
		p.resolve(func() {
			for _, s := range p.states(words...) {
				t.states[s].failure = true
			}
		})
	case "failure-events":
		if p.once(keyword) {
			p.resolve(func() { p.markFailureEvents(words) })
		}
	case "state":
		if p.shape(len(words) >= 6, "state NUMBER NAME CLASS RANK GROUP E10 ACTION...") {
			p.declareState(words)
		}
	case "event":
		if p.shape(len(words) >= 3, "event NUMBER NAME ACTION... TRANSITION") {
			p.declareEvent(words)
		}
	case "from":
		if p.shape(len(words) >= 4 && strings.EqualFold(words[len(words)-3], "on"), "from STATE... on EVENT TRANSITION") {
			p.resolve(func() { p.addException(words) })
		}
	default:
		p.fail("%.40q starts no rule: use classes, idle, placing, failure-states, failure-events, state, event or from", keyword)
	}
}

func (p *parser) declareState(words []string) {
	n, ok := p.number("state", words[0], 1, stateCount-1)
	if !ok || !p.once("state "+strconv.Itoa(n)) {
		return
	}
	rule := &stateRule{StateInfo: StateInfo{
		State: State(n),
		Name:  p.name(words[1]),
		Group: Group(p.choice("group", words[4], groupNames[:])),
		E10:   E10(p.choice("E10 state", words[5], e10Names[:])),
	}}
	rule.rank, _ = p.number("rank", words[3], 0, math.MaxUint16)
	p.table.states[n] = rule
	p.resolve(func() {
		if p.classes != nil {
			rule.class = p.choice("class", words[2], p.classes)
		}
		rule.actions = p.actions(words[6:])
	})
}

func (p *parser) declareEvent(words []string) {
	code, ok := p.eventCode(words[0])
	if !ok || !p.once(fmt.Sprint("event ", int(code))) {
		return
	}
	rule := &eventRule{name: p.name(words[1]), from: map[State]transition{}}
	p.table.events[code] = rule
	p.resolve(func() {
		rule.actions = p.actions(words[2 : len(words)-1])
		rule.next = p.transition(words[len(words)-1])
	})
}

func (p *parser) addException(words []string) {
	n := len(words)
	states, next := p.states(words[:n-3]...), p.transition(words[n-1])
	code, ok := p.eventCode(words[n-2])
	rule := p.table.events[code]
	if rule == nil {
		if ok {
			p.fail("event %d is not declared", code)
		}
		return
	}
	for _, s := range states {
		if _, taken := rule.from[s]; taken {
			p.fail("event %d in state %d has a transition already", code, s)
		}
		rule.from[s] = next
	}
}

func (p *parser) markFailureEvents(words []string) {
	codes := slices.Sorted(maps.Keys(p.table.events))
	for _, word := range words {
		low, high, ok := p.span("event", word, math.MaxUint16)
		found := false
		for _, code := range codes {
			if ok && low <= int(code) && int(code) <= high {
				p.table.events[code].failure, found = true, true
			}
		}
		if ok && !found {
			p.fail("event %s is not declared", word)
		}
	}
}

func (p *parser) checkWhole() {
	for _, code := range perConveyor {
		if p.table.events[code] != nil && p.table.events[code+secondConveyor] == nil {
			p.line = p.declared[fmt.Sprint("event ", int(code))]
			p.fail("event %d needs event %d too, which stands for it on conveyor 2", code, code+secondConveyor)
		}
	}
	p.line = 0
	for _, keyword := range []string{"classes", "idle", "placing"} {
		if p.declared[keyword] == 0 {
			p.fail("the line %q is missing", keyword)
		}
	}
	if len(p.table.events) == 0 {
		p.fail("no event is declared")
	}
}

func (p *parser) number(what, word string, low, high int) (int, bool) {
	n, err := strconv.Atoi(word)
	if err != nil || n < low || n > high {
		p.fail("%s %.40q: not a number from %d to %d", what, word, low, high)
		return 0, false
	}
	return n, true
}

func (p *parser) eventCode(word string) (board.OISCode, bool) {
	n, ok := p.number("event", word, 1, math.MaxUint16)
	return board.OISCode(n), ok
}

// span reads "7" or "3-6".
func (p *parser) span(what, word string, limit int) (low, high int, ok bool) {
	first, last, isRange := strings.Cut(strings.ReplaceAll(word, "–", "-"), "-")
	if low, ok = p.number(what, first, 1, limit); !ok || !isRange {
		return low, low, ok
	}
	high, ok = p.number(what, last, low, limit)
	return low, high, ok
}

// name admits only what is safe in SECS ASCII, a page and a terminal alike.
func (p *parser) name(word string) string {
	unfit := func(r rune) bool { return r > 'z' || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }
	if len(word) > maxName || strings.ContainsFunc(word, unfit) {
		p.fail("name %+.40q: use at most %d of A-Z, 0-9 and _", word, maxName)
	}
	return strings.ToUpper(word)
}

func (p *parser) choice(what, word string, names []string) int {
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, word) })
	if i < 0 {
		p.fail("%s %.40q: not one of %.200q", what, word, strings.Join(names, ", "))
	}
	return max(i, 0)
}

func (p *parser) state(word string) State {
	n, ok := p.number("state", word, 1, stateCount-1)
	if ok && p.table.states[n] == nil {
		p.fail("state %d is not declared", n)
	}
	return State(n)
}

// states lists the declared states among numbers and ranges. Each must have one.
func (p *parser) states(words ...string) []State {
	var list []State
	for _, word := range words {
		low, high, ok := p.span("state", word, stateCount-1)
		if !ok {
			continue
		}
		found := false
		for _, rule := range p.table.states[low : high+1] {
			if rule != nil {
				list, found = append(list, rule.State), true
			}
		}
		if !found {
			p.fail("state %s is not declared", word)
		}
		if len(list) > stateCount {
			p.fail("a state is listed twice")
			break
		}
	}
	return list
}

func (p *parser) actions(words []string) []action {
	var list []action
	for _, word := range words {
		kind := setVariable
		switch lower := strings.ToLower(word); {
		case lower == "cx":
			list = append(list, action{kind: clearPlacing})
			continue
		case lower[0] == 'c':
			kind = clearVariable
		case lower[0] != 'm':
			p.fail("action %.40q: not mN, cN, cN-M or cX", word)
			continue
		}
		for _, s := range p.states(word[1:]) {
			list = append(list, action{kind, s})
		}
		if len(list) > maxActions {
			p.fail("more than the limit of %d actions", maxActions)
			return nil
		}
	}
	return list
}

var (
	transitionKinds = map[string]transitionKind{"I": stay, "R": read, "R1": readBoth, "G": direct, "D": unlessHigher, "F": fromLower, "W": wait}
	transitionForm  = regexp.MustCompile(`^(?:(I|R|R1)|([GDFW])\((\d+)\))$`)
)

func (p *parser) transition(word string) transition {
	switch m := transitionForm.FindStringSubmatch(strings.ToUpper(word)); {
	case m == nil:
		p.fail("transition %.40q: not R, R1, I, G(n), D(n), F(n) or W(n)", word)
		return transition{}
	case m[1] != "":
		return transition{kind: transitionKinds[m[1]]}
	default:
		return transition{transitionKinds[m[2]], p.state(m[3])}
	}
}
