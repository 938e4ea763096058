package sml

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/placegem/placegem/secs"
)

// Format returns an item on one line, such as <L <U4 1> <A "x">>. The zero Item gives "".
func Format(it secs.Item) string { return Printer{}.Item(it) }

// FormatMessage returns a message on one line and without the closing dot, such as S1F3 W <L>.
func FormatMessage(m secs.Message) string { return Printer{}.Message(m) }

// Printer prints SML. The zero Printer prints as [Format] and [FormatMessage] do.
type Printer struct {
	// Indent, unless empty, gives each element of a list a line of its own,
	// indented by this much per level. Lists then show their length, and a
	// message ends with a dot.
	Indent string
	// MaxBytes, if positive, cuts the text after this many bytes and adds a short
	// note that says so. It bounds the work too. A text that was cut does not parse.
	MaxBytes int
	// Comment, unless nil, is called for each item in wire order, a list before
	// its elements. What it returns is printed as a comment, made harmless.
	Comment func(secs.Item) string
}

// Item returns the text of an item.
func (p Printer) Item(it secs.Item) string {
	out := output{Printer: p}
	out.item(it, 0)
	return out.finish(it)
}

// Message returns the text of a message. It does not end with a line break.
func (p Printer) Message(m secs.Message) string {
	out := output{Printer: p}
	out.write(m.Name())
	if m.Wait {
		out.write(" W")
	}
	if !m.Body.IsZero() {
		out.separate(0)
		out.item(m.Body, 0)
	}
	if p.Indent != "" {
		if m.Body.IsZero() {
			out.write(" .")
		} else {
			out.write("\n.")
		}
	}
	return out.finish(m.Body)
}

type output struct {
	Printer
	buf []byte
}

func (o *output) write(s string) { o.buf = append(o.buf, s...) }

func (o *output) full() bool { return o.MaxBytes > 0 && len(o.buf) > o.MaxBytes }

func (o *output) finish(body secs.Item) string {
	if !o.full() {
		return string(o.buf)
	}
	kept := strings.ToValidUTF8(string(o.buf[:o.MaxBytes]), "")
	if strings.Contains(kept[strings.LastIndexByte(kept, '\n')+1:], "//") && o.Indent != "" {
		kept += "\n" // or the note could pass for part of a comment
	}
	return fmt.Sprintf("%s ... (cut, %d bytes on the wire)", kept, body.Size())
}

func (o *output) separate(depth int) {
	if o.Indent == "" {
		o.write(" ")
		return
	}
	o.write("\n")
	for range depth {
		o.write(o.Indent)
	}
}

func (o *output) item(it secs.Item, depth int) {
	if err := it.Err(); err != nil {
		o.write("<invalid: " + err.Error() + ">")
		return
	}
	if it.IsZero() {
		return
	}
	o.write("<")
	o.write(it.Format().String())
	if it.Format() == secs.FormatList && it.Len() > 0 {
		o.elements(it, depth)
		return
	}
	o.values(it)
	o.write(">")
	o.comment(it)
}

func (o *output) elements(list secs.Item, depth int) {
	if o.Indent != "" {
		o.write(" [" + strconv.Itoa(list.Len()) + "]")
	}
	o.comment(list)
	for _, element := range list.All() {
		if o.full() {
			return
		}
		o.separate(depth + 1)
		o.item(element, depth+1)
	}
	if o.Indent != "" {
		o.separate(depth)
	}
	o.write(">")
}

func (o *output) comment(it secs.Item) {
	if o.Comment == nil {
		return
	}
	text := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, o.Comment(it))
	switch {
	case text == "":
	case o.Indent != "":
		o.write(" // " + text)
	default:
		o.write(" /* " + strings.ReplaceAll(text, "*/", "* /") + " */")
	}
}

func (o *output) values(it secs.Item) {
	if text, ok := it.Text(); ok {
		if it.Format() == secs.FormatLocalized && len(text) >= 2 {
			o.buf = appendHex(append(o.buf, ' '), text[0])
			o.buf = appendHex(append(o.buf, ' '), text[1])
			text = text[2:]
		}
		o.text(text)
		return
	}
	for _, value := range it.All() {
		if o.full() {
			return
		}
		o.buf = appendValue(append(o.buf, ' '), value)
	}
}

func (o *output) text(text string) {
	if text == "" {
		o.write(` ""`)
	}
	quoted := false
	for i := 0; i < len(text) && !o.full(); i++ {
		c := text[i]
		plain := ' ' <= c && c <= '~' && c != '"'
		switch {
		case plain && !quoted:
			o.write(` "`)
		case quoted && !plain:
			o.write(`"`)
		}
		if quoted = plain; plain {
			o.buf = append(o.buf, c)
		} else {
			o.buf = appendHex(append(o.buf, ' '), c)
		}
	}
	if quoted {
		o.write(`"`)
	}
}

func appendHex(b []byte, c byte) []byte {
	const digits = "0123456789ABCDEF"
	return append(b, '0', 'x', digits[c>>4], digits[c&15])
}

// appendValue appends an item of one value without its brackets.
func appendValue(b []byte, value secs.Item) []byte {
	if u, ok := value.Uint(); ok {
		return strconv.AppendUint(b, u, 10)
	}
	if i, ok := value.Int(); ok {
		return strconv.AppendInt(b, i, 10)
	}
	if c, ok := value.Byte(); ok {
		return appendHex(b, c)
	}
	if f, ok := value.Float(); ok {
		return appendFloat(b, value, f)
	}
	switch value {
	case secs.Boolean(true):
		return append(b, "TRUE"...)
	case secs.Boolean(false):
		return append(b, "FALSE"...)
	default:
		return appendHex(b, value.Data()[0])
	}
}

func appendFloat(b []byte, value secs.Item, f float64) []byte {
	size := valueSize(value.Format())
	if math.IsNaN(f) {
		var wide [8]byte
		copy(wide[8-size:], value.Data())
		if bits := binary.BigEndian.Uint64(wide[:]); bits != quietNaN(size) {
			return fmt.Appendf(b, "NaN(0x%X)", bits)
		}
		return append(b, "NaN"...)
	}
	style := byte('f')
	if magnitude := cmp.Or(math.Abs(f), 1); magnitude < 1e-6 || magnitude >= 1e15 {
		style = 'e'
	}
	return strconv.AppendFloat(b, f, style, -1, 8*size)
}
