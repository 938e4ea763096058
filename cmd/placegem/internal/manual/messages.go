package manual

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// layout is all that the manual says of a primary and its reply.
type layout struct {
	forms []form
	notes string
	codes []acknowledge
}

// form is one message as one side sends it. The header is such as "S1F3 W".
type form struct{ sender, header, body string }

const host, machine = "H→E", "E→H"

func (f form) String() string {
	start := fmt.Sprintf("%s  %-9s ", f.sender, f.header)
	indent := "\n" + strings.Repeat(" ", len([]rune(start)))
	return strings.TrimRight(start+strings.ReplaceAll(f.body, "\n", indent), " ")
}

// acknowledge is a code in a reply, with every value besides 0 that the machine sends.
type acknowledge struct {
	name   string
	values map[uint8]string
}

func nameOf(spec gem.MessageSpec) string {
	return secs.Message{Stream: spec.Stream, Function: spec.Function}.Name()
}

func direction(spec gem.MessageSpec) string {
	switch {
	case spec.FromHost && spec.ToHost:
		return "both"
	case spec.FromHost:
		return "host"
	default:
		return "machine"
	}
}

func (m *Manual) allMessages() []gem.MessageSpec {
	return slices.SortedFunc(slices.Values(slices.Concat(gem.Messages(), m.model.Messages)), func(a, b gem.MessageSpec) int {
		return cmp.Or(cmp.Compare(a.Stream, b.Stream), cmp.Compare(a.Function, b.Function))
	})
}

var streamTitles = map[secs.Stream]string{
	1: "equipment status", 2: "control and set-up", 5: "alarms", 6: "data collection", 7: "programs", 9: "errors", 10: "terminal",
}

func (m *Manual) messages(p *page) {
	m.say(p, "`H→E` is from the host and `E→H` from the machine. `W` asks for a reply, and `[W]` may. In a layout, `...` repeats what stands before it in its list, "+
		"any number of times, and `any` is the format that the variable or parameter is declared with. An acknowledge code of 0 means accepted; "+
		"the tables give the other values that the machine sends.")
	layouts, index := m.layouts(), newTable("Primary", "Name", "Sent by")
	for _, spec := range m.allMessages() {
		name := plain(spec.Name)
		if slices.Contains(m.model.Messages, spec) {
			name = separated(" ", name, plain("(the builder's own, with a layout that the model does not give)"))
		}
		index.add("", link(anchor(nameOf(spec)), nameOf(spec)), name, plain(direction(spec)))
	}
	p.add(index)
	var stream secs.Stream
	for _, spec := range gem.Messages() {
		if spec.Stream != stream {
			stream = spec.Stream
			p.section(anchor(fmt.Sprint("stream-", stream)), fmt.Sprintf("Stream %d: %s", stream, streamTitles[stream]))
		}
		l := layouts[nameOf(spec)]
		e := page{
			heading{level: 4, anchor: anchor(nameOf(spec)), title: nameOf(spec) + " " + spec.Name},
			listing(strings.Join(each(l.forms, form.String), "\n")),
		}
		m.say(&e, l.notes)
		for _, a := range l.codes {
			t := newTable(a.name, "Meaning")
			for _, value := range slices.Sorted(maps.Keys(a.values)) {
				t.add("", plain(fmt.Sprint(value)), m.prose(a.values[value]))
			}
			e.add(t)
		}
		p.add(entry(e))
	}
}

// layouts has an entry for each of gem.Messages, by its name.
func (m *Manual) layouts() map[string]layout {
	byName := map[string]layout{}
	for _, l := range slices.Concat(m.stream1(), m.stream2(), alarmMessages(), m.stream6(), m.stream7(), errorMessages(), terminalMessages()) {
		byName[strings.Fields(l.forms[0].header)[0]] = l
	}
	return byName
}

// exchange returns a primary and its reply.
func exchange(sender, header, body, reply string) []form {
	var stream, function int
	_, _ = fmt.Sscanf(header, "S%dF%d", &stream, &function) // a test holds every header against gem.Messages
	receiver := host
	if sender == host {
		receiver = machine
	}
	return []form{{sender, header, body}, {receiver, fmt.Sprintf("S%dF%d", stream, function+1), reply}}
}

func request(header, body, reply, notes string, codes ...acknowledge) layout {
	return layout{exchange(host, header, body, reply), notes, codes}
}

func notice(header, body, reply, notes string) layout {
	return layout{forms: exchange(machine, header, body, reply), notes: notes}
}

// both adds the same primary as the machine sends it.
func (l layout) both(body, reply string) layout {
	l.forms = append(l.forms, exchange(machine, l.forms[0].header, body, reply)...)
	return l
}

func codes(name string, values map[uint8]string) acknowledge { return acknowledge{name, values} }
