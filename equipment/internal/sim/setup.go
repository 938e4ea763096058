package sim

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// setup is the host's set-up, with the keys and items of docs/storage.md.
type setup map[key]secs.Item

type key struct {
	kind uint8
	id   uint32
}

const (
	constant      = 1
	definedReport = 2
	links         = 3
	enabledEvent  = 4
	selection     = 6
	spoolState    = 10
	disabledAlarm = 255 // in alarms.enabled
)

// serialReport holds the serial, and is linked first to each of the machine's own events.
const serialReport = 1

// constants has the values that the host gives to each. The first is the default.
var constants = []struct {
	id     gem.VariableID
	values []secs.Item
}{
	{speed.ID(), []secs.Item{secs.U4(0), secs.U4(10), secs.U4(20)}},
	{siplace.MaxSpoolTransmit.ID(), []secs.Item{secs.U4(0), secs.U4(1), secs.U4(2), secs.U4(5)}},
	{siplace.OverwriteSpool.ID(), []secs.Item{secs.Boolean(false), secs.Boolean(true)}},
	{siplace.AnnotateReports.ID(), []secs.Item{secs.Boolean(false), secs.Boolean(true)}},
	{siplace.EventMessage.ID(), []secs.Item{secs.U1(1), secs.U1(1), secs.U1(0)}},
	{siplace.EventWaitBit.ID(), []secs.Item{secs.U1(1), secs.U1(0)}},
	{siplace.AlarmWaitBit.ID(), []secs.Item{secs.U1(1), secs.U1(1), secs.U1(0)}},
	{siplace.SpoolEnabled.ID(), []secs.Item{secs.U1(1), secs.U1(1), secs.U1(1), secs.U1(1), secs.U1(0)}},
}

// The events of the control state and of spooling, which the stack raises itself.
var stackEvents = []uint32{1000003, 1000004, 1000005, 1000007, 1000008, 1000009}

func newSetup() setup {
	s := setup{}
	for _, c := range constants {
		s[key{constant, uint32(c.id)}] = c.values[0]
	}
	return s
}

// setupOf returns the set-up that a machine goes by.
func setupOf(stack *board.Stack) setup {
	s, from := setup{}, stack.Setup()
	for _, c := range constants {
		s[key{constant, uint32(c.id)}], _ = stack.Get(c.id) // a failure shows as a difference
	}
	for _, r := range from.Reports {
		s.put(key{definedReport, uint32(r.ID)}, list(r.Variables...))
	}
	for id, reports := range from.Links {
		s.put(key{links, uint32(id)}, list(reports...))
	}
	for _, id := range from.EnabledEvents {
		s.flag(key{enabledEvent, uint32(id)}, true)
	}
	for _, id := range from.DisabledAlarms {
		s.flag(key{disabledAlarm, uint32(id)}, true)
	}
	s.put(key{selection, 0}, selectionItem(from.Spooled))
	return s
}

func list[ID ~uint32](ids ...ID) secs.Item {
	items := make([]secs.Item, len(ids))
	for i, id := range ids {
		items[i] = secs.U4(uint32(id))
	}
	return secs.L(items...)
}

func number(it secs.Item) uint32 {
	n, _ := it.Uint()
	return uint32(n)
}

func numbers(it secs.Item) (all []uint32) {
	for _, element := range it.All() {
		all = append(all, number(element))
	}
	return all
}

func selectionItem(selected map[secs.Stream][]secs.Function) secs.Item {
	var streams []secs.Item
	for _, stream := range slices.Sorted(maps.Keys(selected)) {
		var functions []secs.Item
		for _, f := range selected[stream] {
			functions = append(functions, secs.U1(uint8(f)))
		}
		streams = append(streams, secs.L(secs.U1(uint8(stream)), secs.L(functions...)))
	}
	return secs.L(streams...)
}

func (s setup) put(k key, value secs.Item) {
	if s[k] = value; value.IsZero() || value == secs.L() {
		delete(s, k)
	}
}

func (s setup) flag(k key, on bool) {
	if s[k] = secs.Boolean(true); !on {
		delete(s, k)
	}
}

func (s setup) has(k key) bool { return !s[k].IsZero() }

func (s setup) number(id gem.VariableID) uint32 { return number(s[key{constant, uint32(id)}]) }

func (s setup) on(id gem.VariableID) bool {
	return s[key{constant, uint32(id)}] == secs.Boolean(true) || s.number(id) != 0
}

func (s setup) spooled() map[uint32][]uint32 {
	selected := map[uint32][]uint32{}
	for _, entry := range s[key{selection, 0}].All() {
		selected[number(entry.At(0))] = numbers(entry.At(1))
	}
	return selected
}

func (s setup) selects(m secs.Message) bool {
	functions, ok := s.spooled()[uint32(m.Stream)]
	return ok && (len(functions) == 0 || slices.Contains(functions, uint32(m.Function)))
}

func (s setup) unlike(want setup) string {
	var differences []string
	both := maps.Clone(s)
	maps.Copy(both, want)
	for k := range both {
		if s[k] != want[k] {
			differences = append(differences, fmt.Sprintf("setting %d/%d as %q, not %q", k.kind, k.id, sml.Format(s[k]), sml.Format(want[k])))
		}
	}
	slices.Sort(differences)
	return strings.Join(differences, "; ")
}

// eventReport returns what an event must look like on the wire, with DATAID 0.
func (s setup) eventReport(event uint32, v values) secs.Message {
	annotated := s.on(siplace.AnnotateReports.ID())
	now := map[gem.VariableID]secs.Item{
		serial.ID(): secs.U4(v.serial), level.ID(): secs.U4(v.level), label.ID(): secs.A(v.label), speed.ID(): secs.U4(s.number(speed.ID())),
	}
	var reports []secs.Item
	for _, id := range numbers(s[key{links, event}]) {
		var items []secs.Item
		for _, variable := range numbers(s[key{definedReport, id}]) {
			it := now[gem.VariableID(variable)]
			if annotated {
				it = secs.L(secs.U4(variable), it)
			}
			items = append(items, it)
		}
		reports = append(reports, secs.L(secs.U4(id), secs.L(items...)))
	}
	m := primary(6, 11, secs.L(secs.U4(0), secs.U4(event), secs.L(reports...)))
	switch legacy, wait := !s.on(siplace.EventMessage.ID()), s.on(siplace.EventWaitBit.ID()); {
	case legacy && annotated:
		m.Function, m.Wait = 3, wait
	case legacy:
		m.Function, m.Wait, m.Body = 9, wait, secs.L(secs.B(0), m.Body.At(0), m.Body.At(1), m.Body.At(2))
	case annotated:
		m.Function = 13
	}
	return m
}

// groundwork returns the next request that a machine needs before it can report, if it needs one.
func (s setup) groundwork(d dice) (m secs.Message, after setup, missing bool) {
	after = maps.Clone(s)
	var events []uint32
	enabled := false
	for i := range uint32(eventCount) {
		events, enabled = append(events, firstEvent+i), enabled || s.has(key{enabledEvent, firstEvent + i})
	}
	switch {
	case !s.has(key{definedReport, serialReport}):
		m = after.define(serialReport, serial.ID(), level.ID())
	case !s.has(key{links, firstEvent}):
		m = after.link(d, events...)
	case !enabled:
		m = after.enable(true, append(events, some(d, stackEvents...)...))
	case !s.has(key{selection, 0}):
		m = after.choose(d)
	case s.number(speed.ID()) == 0:
		m = after.assign(d)
	default:
		return m, nil, false
	}
	return m, after, true
}

// change returns a random request, and what it leads to.
func (s setup) change(d dice) (m secs.Message, after setup) {
	after, event := maps.Clone(s), uint32(firstEvent+d.IntN(eventCount))
	switch d.IntN(8) {
	case 0, 1:
		m = after.define(uint32(2+d.IntN(3)), some(d, level.ID(), label.ID(), speed.ID(), serial.ID())...)
	case 2:
		m = after.link(d, event)
	case 3, 4:
		m = after.enable(d.chance(0.8), append(some(d, stackEvents...), event))
	case 5:
		m = after.choose(d)
	case 6:
		m = after.assign(d)
	default:
		id, code := uint32(firstAlarm+d.IntN(alarmCount)), pick[byte](d, 0, 0, 0x80)
		after.flag(key{disabledAlarm, id}, code == 0)
		m = primary(5, 3, secs.L(secs.B(code), secs.U4(id)))
	}
	return m, after
}

// define deletes a report, which unlinks it, and defines it anew if there are variables.
func (s setup) define(id uint32, variables ...gem.VariableID) secs.Message {
	s.put(key{definedReport, id}, list(variables...))
	for i := range uint32(eventCount) {
		k := key{links, firstEvent + i}
		s.put(k, list(slices.DeleteFunc(numbers(s[k]), func(other uint32) bool { return other == id })...))
	}
	return primary(2, 33, secs.L(secs.U4(0), secs.L(secs.L(secs.U4(id), secs.L()), secs.L(secs.U4(id), list(variables...)))))
}

func (s setup) link(d dice, events ...uint32) secs.Message {
	var entries []secs.Item
	for _, event := range events {
		others := slices.DeleteFunc(some[uint32](d, 4, 2, 3), func(id uint32) bool { return !s.has(key{definedReport, id}) })
		reports := list(append([]uint32{serialReport}, others...)...)
		s.put(key{links, event}, reports)
		s.flag(key{enabledEvent, event}, false)
		entries = append(entries, secs.L(secs.U4(event), secs.L()), secs.L(secs.U4(event), reports))
	}
	return primary(2, 35, secs.L(secs.U4(0), secs.L(entries...)))
}

func (s setup) enable(on bool, events []uint32) secs.Message {
	for _, event := range events {
		s.flag(key{enabledEvent, event}, on)
	}
	return primary(2, 37, secs.L(secs.Boolean(on), list(events...)))
}

func (s setup) choose(d dice) secs.Message {
	type streams = map[secs.Stream][]secs.Function
	selected := selectionItem(pick(d, streams{5: nil, 6: nil}, streams{5: nil, 6: nil}, streams{5: {1}, 6: {11, 13}}, streams{6: nil}, streams{5: nil}, streams{}))
	s.put(key{selection, 0}, selected)
	return primary(2, 43, selected)
}

func (s setup) assign(d dice) secs.Message {
	var entries []secs.Item
	for _, c := range constants {
		value := pick(d, c.values...)
		s.put(key{constant, uint32(c.id)}, value)
		entries = append(entries, secs.L(secs.U4(uint32(c.id)), value))
	}
	return primary(2, 15, secs.L(entries...))
}
