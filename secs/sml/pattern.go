package sml

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/placegem/placegem/secs"
)

// Pattern describes messages. It is written as a message, with these wildcards:
//
//	S6F11 [W] <L>        with or without the W-bit
//	S1F2 ...             any body, or none
//	<L * <U4 1>>         any one item in the place of *
//	<L <U4 1> ...>       any further elements, or none
//	<U4 *>               any U4, of any length; <U4[1] *> has one value
//	<B 0x00 * 0x81 ...>  any one value in the place of *, then any rest
//	<A "PCB-" ...>       any text that starts so
//
// All else must be equal, the formats and the W-bit too. TRUE matches every byte but 0.
type Pattern struct {
	stream           secs.Stream
	function         secs.Function
	wait             bool
	anyWait, anyBody bool
	body             node
}

// node is what the parser makes of an item: in a message the item itself, in a
// pattern its shape. The values in a shape are items again.
type node struct {
	item  secs.Item
	shape *shape
}

type shape struct {
	format secs.Format // FormatNone for any item
	count  bounds
	parts  []node // a list's elements, or an array's values
	text   string
	open   bool // more may follow parts or text
}

// node returns a copy of s, so that the shapes of a plain message stay off the heap.
func (s *shape) node() node { return node{shape: new(*s)} }

// bounds is the range of lengths that a count allows.
type bounds struct{ least, most int }

var anyLength = bounds{0, secs.MaxLength}

func (b bounds) String() string {
	if b.least == b.most {
		return strconv.Itoa(b.least)
	}
	return fmt.Sprintf("%d..%d", b.least, b.most)
}

func (n node) length() (length int, open bool) {
	if n.shape == nil {
		return n.item.Len(), false
	}
	return len(n.shape.parts) + len(n.shape.text), n.shape.open
}

// ParsePattern returns the one pattern in text. The closing dot is optional.
func ParsePattern(text string) (Pattern, error) {
	p := parser{text: text, wildcards: true}
	return p.onlyMessage()
}

// Header returns the stream, function and W-bit that the pattern names, as a message without a body.
func (p Pattern) Header() secs.Message {
	return secs.Message{Stream: p.stream, Function: p.function, Wait: p.wait}
}

func (p Pattern) message() secs.Message {
	m := p.Header()
	m.Body = p.body.item
	return m
}

// brief prints what a mismatch found.
var brief = Printer{MaxBytes: 200}

// Match returns nil if m fits the pattern. Otherwise the error names the first
// difference. Its place counts from 1: item 3.1 is the first element of the body's third.
func (p Pattern) Match(m secs.Message) error {
	if m.Stream != p.stream || m.Function != p.function || m.Wait != p.wait && !p.anyWait {
		return fmt.Errorf("want %s, got %s", p.header(), brief.Message(m))
	}
	switch {
	case p.anyBody, p.body.shape == nil && m.Body.IsZero():
		return nil
	case p.body.shape == nil:
		return fmt.Errorf("%s: want no body, got %s", m.Name(), brief.Item(m.Body))
	case m.Body.IsZero():
		return fmt.Errorf("%s: want %s, got no body", m.Name(), p.body.brief())
	}
	path, difference := p.body.differs(m.Body)
	switch {
	case difference == "":
		return nil
	case path == "":
		return fmt.Errorf("%s: %s", m.Name(), difference)
	default:
		return fmt.Errorf("%s, item %s: %s", m.Name(), path[1:], difference)
	}
}

// differs returns the place and the kind of the first difference, or nothing.
func (n node) differs(it secs.Item) (path, difference string) {
	s := n.shape
	if s.format == secs.FormatNone {
		return "", ""
	}
	note := ""
	length, open := n.length()
	text, _ := it.Text()
	switch {
	case it.Format() != s.format, !strings.HasPrefix(text, s.text):
	case it.Len() < max(length, s.count.least), it.Len() > s.count.most, it.Len() > length && !open:
		note = fmt.Sprintf(" of length %d", it.Len())
	default:
		for i, element := range it.All() {
			if i == len(s.parts) {
				break
			}
			if s.format == secs.FormatList {
				if path, difference := s.parts[i].differs(element); difference != "" {
					return "." + strconv.Itoa(i+1) + path, difference
				}
			} else if !s.parts[i].matchesValue(element) {
				if it.Len() > 1 {
					note = fmt.Sprintf(" (value %d differs)", i+1)
				}
				return "", fmt.Sprintf("want %s, got %s%s", n.brief(), brief.Item(it), note)
			}
		}
		return "", ""
	}
	return "", fmt.Sprintf("want %s, got %s%s", n.brief(), brief.Item(it), note)
}

func (n node) matchesValue(value secs.Item) bool {
	truth, _ := value.Bool()
	return n.shape != nil || n.item == value || truth && n.item == secs.Boolean(true)
}

func (p Pattern) header() string {
	if p.anyWait {
		return p.Header().Name() + " [W]"
	}
	return FormatMessage(p.Header())
}

// String returns the pattern on one line.
func (p Pattern) String() string {
	var out output
	out.write(p.header())
	if p.anyBody {
		out.write(" ...")
	} else if p.body.shape != nil {
		out.write(" ")
		out.node(p.body)
	}
	return string(out.buf)
}

func (n node) brief() string {
	out := output{Printer: brief}
	if out.node(n); out.full() {
		return string(out.buf[:out.MaxBytes]) + " (cut)"
	}
	return string(out.buf)
}

func (o *output) node(n node) {
	s := n.shape
	if s == nil {
		o.buf = appendValue(o.buf, n.item)
		return
	}
	if s.format == secs.FormatNone {
		o.write("*")
		return
	}
	o.write("<" + s.format.String())
	if s.count != anyLength {
		o.write("[" + s.count.String() + "]")
	}
	for _, part := range s.parts {
		o.write(" ")
		o.node(part)
	}
	if s.text != "" || s.format.Text() && !s.open {
		o.text(s.text)
	}
	if length, open := n.length(); open && length == 0 && s.format != secs.FormatList {
		o.write(" *")
	} else if open {
		o.write(" ...")
	}
	o.write(">")
}
