package peer

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/arloliu/go-secs/v2/sml"
)

// Message is a data message as go-secs has decoded it.
type Message struct {
	Stream, Function byte
	Wait             bool
	Body             secs2.Item
	// Err says why go-secs could not decode the body, or that bytes follow it.
	Err error
}

func messageOf(m *hsms.DataMessage) Message {
	body, err := m.Item()
	if err == nil && m.TrailingBytes() != 0 {
		err = fmt.Errorf("%d bytes follow the body", m.TrailingBytes())
	}
	return Message{m.Stream(), m.Function(), m.WaitBit(), body, err}
}

// Parse reads one message, without the closing dot, with go-secs's SML parser.
func Parse(text string) (Message, error) {
	messages, err := sml.Parse(text + "\n.")
	if err != nil {
		return Message{}, fmt.Errorf("%s: %w", text, err)
	} else if len(messages) != 1 {
		return Message{}, fmt.Errorf("%s: want one message, found %d", text, len(messages))
	}
	m := messageOf(messages[0])
	return m, m.Err
}

// String returns the message on one line: S1F4 <L <U4 1> <A "x"> <B 0x00> <BOOLEAN TRUE>>.
func (m Message) String() string {
	text := fmt.Sprintf("S%dF%d", m.Stream, m.Function)
	if m.Wait {
		text += " W"
	}
	return strings.TrimSpace(text + " " + Format(m.Body))
}

// Matches reports whether String gives the pattern. There * stands for one
// number or a piece of one text, "..." for anything, and any white space for one blank.
func (m Message) Matches(pattern string) bool { return compile(pattern).MatchString(m.String()) }

func compile(pattern string) *regexp.Regexp {
	literal := regexp.QuoteMeta(strings.Join(strings.Fields(pattern), " "))
	return regexp.MustCompile("^" + strings.NewReplacer(`\*`, `[^"<>]*`, `\.\.\.`, `.*`).Replace(literal) + "$")
}

// At returns a cursor on the item that lies at a path of list positions in the body.
func (m Message) At(path ...int) secs2.Cursor { return secs2.NewCursor(m.Body).At(path...) }

// Format returns an item on one line, or "" for no item.
func Format(item secs2.Item) string {
	var b strings.Builder
	if item != nil && !item.IsEmpty() {
		format(&b, item)
	}
	return b.String()
}

var formatNames = map[string]string{
	secs2.ListType: "L", secs2.BinaryType: "B", secs2.BooleanType: "BOOLEAN", secs2.ASCIIType: "A", secs2.JIS8Type: "J",
	secs2.Int8Type: "I1", secs2.Int16Type: "I2", secs2.Int32Type: "I4", secs2.Int64Type: "I8",
	secs2.Uint8Type: "U1", secs2.Uint16Type: "U2", secs2.Uint32Type: "U4", secs2.Uint64Type: "U8",
	secs2.Float32Type: "F4", secs2.Float64Type: "F8",
}

// FormatName returns the name of an item's format in SML, such as "U4".
func FormatName(item secs2.Item) string { return formatNames[item.Type()] }

func format(b *strings.Builder, item secs2.Item) {
	b.WriteString("<" + FormatName(item))
	defer b.WriteByte('>')
	if text, err := item.ToASCII(); err == nil {
		fmt.Fprintf(b, " %+q", text)
	} else if text, err := item.ToJIS8(); err == nil {
		fmt.Fprintf(b, " %+q", text)
	} else if data, err := item.ToBinary(); err == nil {
		for _, c := range data {
			fmt.Fprintf(b, " 0x%02X", c)
		}
	}
	for element := range item.Items() {
		b.WriteByte(' ')
		format(b, element)
	}
	for v := range item.Bools() {
		b.WriteString(strings.ToUpper(fmt.Sprint(" ", v)))
	}
	for v := range item.Ints() {
		fmt.Fprint(b, " ", v)
	}
	for v := range item.Uints() {
		fmt.Fprint(b, " ", v)
	}
	for v := range item.Floats() {
		fmt.Fprint(b, " ", v)
	}
}
