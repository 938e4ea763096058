// Package legend says what the ids and codes in a message stand for.
package legend

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

type kind struct {
	stream   secs.Stream
	function secs.Function
}

func kindOf(m secs.Message) kind { return kind{m.Stream, m.Function} }

// Legend explains the messages of one machine.
type Legend struct {
	catalog *gem.Catalog
	titles  map[kind]string
}

// New returns the legend of a model, whose own messages are those given.
func New(catalog *gem.Catalog, own []gem.MessageSpec) *Legend {
	l := &Legend{catalog: catalog, titles: map[kind]string{}}
	for _, m := range append(gem.Messages(), own...) {
		l.titles[kind{m.Stream, m.Function}] = m.Name
	}
	return l
}

// Title names a message, such as "Event Report".
func (l *Legend) Title(m secs.Message) string {
	switch {
	case m.Function == 0:
		return "Abort"
	case m.Primary():
		return cmp.Or(l.titles[kindOf(m)], "Unknown message")
	default:
		return "Reply to " + cmp.Or(l.titles[kind{m.Stream, m.Function - 1}], "an unknown message")
	}
}

// Context is what a message's values are named from.
type Context struct {
	// Request is the body of the primary that the message answers.
	Request secs.Item
	// Reports has the variables of each report. It is nil if they may have changed since the message.
	Reports map[gem.ReportID][]gem.VariableID
}

// SML prints a message with its names as comments, and cuts it after maxBytes.
func (l *Legend) SML(m secs.Message, c Context, maxBytes int) string {
	const shortestLine = 4
	notes := l.read(m, c, maxBytes/shortestLine).notes
	return sml.Printer{Indent: "  ", MaxBytes: maxBytes, Comment: func(secs.Item) (note string) {
		if len(notes) > 0 {
			note, notes = notes[0], notes[1:]
		}
		return note
	}}.Message(m)
}

// Gist says in a few words what a message is about, and whether it says no.
func (l *Legend) Gist(m secs.Message) (gist string, refusal bool) {
	if m.Function == 0 || m.Stream == 9 {
		return l.Title(m), true
	}
	const enoughItems, enoughWords = 64, 4
	r := l.read(m, Context{}, enoughItems)
	if len(r.gist) > enoughWords {
		r.gist = append(r.gist[:enoughWords], "…")
	}
	return strings.Join(r.gist, ", "), r.refusal
}

func (l *Legend) read(m secs.Message, c Context, items int) *reading {
	r := &reading{Context: c, catalog: l.catalog, limit: items}
	if layout := layouts[kindOf(m)]; layout != nil && !m.Body.IsZero() {
		layout(r, m.Body)
	}
	return r
}

// reading is one pass over a body.
type reading struct {
	Context
	catalog *gem.Catalog
	limit   int

	notes   []string // one for each item, in wire order
	gist    []string
	refusal bool
	muted   int // while positive, nothing enters the gist
}

func (r *reading) full() bool { return len(r.notes) >= r.limit }

// note comments on an item, and passes over whatever it holds.
func (r *reading) note(it secs.Item, text string) {
	r.notes = append(r.notes, text)
	r.elements(it, func(_ int, element secs.Item) { r.note(element, "") })
}

func (r *reading) elements(it secs.Item, visit func(int, secs.Item)) {
	if it.Format() != secs.FormatList {
		return
	}
	for i, element := range it.All() {
		if r.full() {
			return
		}
		visit(i, element)
	}
}

func (r *reading) say(words string) {
	if words != "" && r.muted == 0 {
		r.gist = append(r.gist, words)
	}
}

// A shape notes an item and all that it holds. One that does not fit gets empty notes.
type shape func(*reading, secs.Item)

func label(text string) shape { return func(r *reading, it secs.Item) { r.note(it, text) } }

func list(fields ...shape) shape {
	return func(r *reading, it secs.Item) {
		if it.Format() != secs.FormatList || it.Len() != len(fields) {
			r.note(it, "")
			return
		}
		r.notes = append(r.notes, "")
		r.elements(it, func(i int, element secs.Item) { fields[i](r, element) })
	}
}

func each(s shape) shape {
	return func(r *reading, it secs.Item) {
		r.notes = append(r.notes, "")
		r.elements(it, func(_ int, element secs.Item) { s(r, element) })
	}
}

// detail keeps a part out of the gist.
func detail(s shape) shape {
	return func(r *reading, it secs.Item) {
		r.muted++
		s(r, it)
		r.muted--
	}
}

// orAll is for an item that means everything when it is empty.
func orAll(meaning string, s shape) shape {
	return func(r *reading, it secs.Item) {
		if it.Len() > 0 {
			s(r, it)
			return
		}
		r.note(it, meaning)
		r.say(meaning)
	}
}

// text is a text that tells what the message is about.
func text(name string) shape {
	return func(r *reading, it secs.Item) {
		const longest = 60
		s, _ := it.Text()
		if len(s) > longest {
			s = s[:longest] + "…"
		}
		r.note(it, name)
		r.say(s)
	}
}

func number(it secs.Item) (uint32, bool) {
	if b, ok := it.Byte(); ok {
		return uint32(b), true
	}
	n, ok := it.Uint()
	return uint32(n), ok && n <= math.MaxUint32
}

// named is an id, or an array of ids.
func named(lookUp func(*gem.Catalog, uint32) string) shape {
	return func(r *reading, it secs.Item) {
		const most = 32
		var names []string
		for i, value := range it.All() {
			if i == most {
				names = append(names, "...")
				break
			}
			if id, ok := number(value); ok && it.Format() != secs.FormatList {
				names = append(names, cmp.Or(lookUp(r.catalog, id), fmt.Sprintf("%d is not in the model", id)))
				r.say(names[len(names)-1])
			}
		}
		r.note(it, strings.Join(names, ", "))
	}
}

// meanings has what each value of a code stands for.
type meanings map[uint32]string

// code is a value from a short list.
func code(name string, m meanings) shape {
	return func(r *reading, it secs.Item) {
		n, ok := number(it)
		if on, _ := it.Bool(); it.Format() == secs.FormatBoolean {
			if n, ok = 0, it.Len() == 1; on {
				n = 1
			}
		}
		if !ok || m[n] == "" {
			r.note(it, name)
			return
		}
		r.note(it, name+": "+m[n])
		r.say(m[n])
	}
}

// ack is an acknowledge code. 0 and those of fine accept, any other refuses.
func ack(name string, refusals, fine meanings) shape {
	return func(r *reading, it secs.Item) {
		n, ok := number(it)
		if !ok {
			r.note(it, name)
			return
		}
		meaning := cmp.Or(fine[n], "accepted")
		if n != 0 && fine[n] == "" {
			meaning, r.refusal = "refused: "+cmp.Or(refusals[n], fmt.Sprintf("code %d", n)), true
		}
		r.note(it, name+" "+meaning)
		r.say(meaning)
	}
}

// values names a list's elements after the variables that they are the values of.
func (r *reading) values(it secs.Item, ids []gem.VariableID) {
	if it.Len() != len(ids) {
		r.note(it, "")
		return
	}
	r.notes = append(r.notes, "")
	r.elements(it, func(i int, value secs.Item) { r.note(value, variableName(r.catalog, uint32(ids[i]))) })
}

// requestedValues are those of the variables that the request lists.
func requestedValues(r *reading, it secs.Item) {
	var ids []gem.VariableID
	for _, element := range r.Request.All() {
		id, _ := number(element)
		ids = append(ids, gem.VariableID(id))
	}
	r.values(it, ids)
}

func valuesOfReport(report secs.Item) shape {
	return func(r *reading, it secs.Item) {
		id, _ := number(report)
		r.values(it, r.Reports[gem.ReportID(id)])
	}
}

func requestedReport(r *reading, it secs.Item) { valuesOfReport(r.Request)(r, it) }

func plainReport(r *reading, it secs.Item) { list(label("RPTID"), valuesOfReport(it.At(0)))(r, it) }
