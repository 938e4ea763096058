package link

import (
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link/internal/itemjson"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// The pieces that replies and the stack's requests share.
type (
	item = itemjson.Item
	text = itemjson.Text

	timeResult struct {
		Time stamp `json:"time"`
	}
	states struct {
		Communication string `json:"communication"`
		Control       string `json:"control"`
		Process       string `json:"process"`
		Spool         string `json:"spool"`
	}
)

// stamp is a time as in RFC 3339, or null.
type stamp time.Time

func (s stamp) MarshalJSON() ([]byte, error) {
	if time.Time(s).IsZero() {
		return []byte("null"), nil
	}
	return time.Time(s).AppendFormat(nil, `"2006-01-02T15:04:05.000-07:00"`), nil
}

func statesOf(s gem.States) states {
	return states{s.Communication.String(), s.Control.String(), s.Process.String(), s.Spool.String()}
}

// program leaves its body to the outbox, which encodes it as it writes.
type program struct {
	Name text `json:"name"`
	body []byte
}

func programOf(p board.Program) result { return program{text(p.Name), p.Body} }

func messageOf(m secs.Message) result {
	return struct {
		Message  string        `json:"message"`
		Stream   secs.Stream   `json:"stream"`
		Function secs.Function `json:"function"`
		Body     item          `json:"body"`
	}{sml.FormatMessage(m), m.Stream, m.Function, item(m.Body)}
}

func linesOf(lines []string) result { return map[string][]text{"lines": texts(lines)} }

func changeOf(catalog *gem.Catalog, c board.Change) result {
	change := struct {
		Kind string `json:"kind"`
		states
		Variable *board.VariableID `json:"variable,omitempty"`
		Alarm    *board.AlarmID    `json:"alarm,omitempty"`
		Name     *text             `json:"name,omitempty"`
		Value    *item             `json:"value,omitempty"`
		Set      *bool             `json:"set,omitempty"`
		Change   string            `json:"change,omitempty"`
		ByHost   *bool             `json:"by_host,omitempty"`
	}{Kind: c.Kind.String(), states: statesOf(c.States)}
	switch c.Kind {
	case board.ConstantChanged:
		v, _ := catalog.Variable(c.Variable)
		change.Variable, change.Name, change.Value, change.ByHost = &c.Variable, new(text(v.Name)), new(item(c.Value)), &c.ByHost
	case board.AlarmChanged:
		a, _ := catalog.Alarm(c.Alarm)
		change.Alarm, change.Name, change.Set = &c.Alarm, new(text(a.Name)), &c.Set
	case board.LibraryChanged:
		change.Name, change.Change, change.ByHost = new(text(c.Program)), c.ProgramChange.String(), &c.ByHost
	case board.ProgramSelected:
		change.Name, change.ByHost = new(text(c.Program)), &c.ByHost
	case board.TextChanged:
		change.ByHost = &c.ByHost
	default:
	}
	return change
}

func texts(all []string) []text { return convert(all, func(s string) text { return text(s) }) }

// convert never returns nil, so a station gets [] and not null.
func convert[From, To any](all []From, one func(From) To) []To {
	converted := make([]To, len(all))
	for i, from := range all {
		converted[i] = one(from)
	}
	return converted
}

func orEmpty[T any](all []T) []T { return append([]T{}, all...) }
