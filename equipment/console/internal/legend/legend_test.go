package legend

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// The variable, the event and the alarm share their number, so only its place can tell which is meant.
func newLegend(t *testing.T) *Legend {
	t.Helper()
	own := []gem.MessageSpec{{Stream: 64, Function: 1, Name: "Oven Profile", FromHost: true}}
	catalog, err := gem.NewCatalog(gem.Model{
		Variables: []gem.Variable{{ID: 5, Name: "Width", Class: gem.StatusVariable, Format: secs.FormatU4}},
		Events:    []gem.Event{{ID: 5, Name: "Measured"}},
		Alarms:    []gem.Alarm{{ID: 5, Name: "Jam", Text: "Jam", Severity: gem.AttentionFlag, OnEvent: 6}},
		Messages:  own,
	})
	require.NoError(t, err)
	return New(catalog, own)
}

func parse(t *testing.T, text string) secs.Message {
	t.Helper()
	m, err := sml.ParseMessage(text)
	require.NoError(t, err)
	return m
}

func TestNames(t *testing.T) {
	l := newLegend(t)
	c := Context{Request: secs.L(secs.U4(5)), Reports: map[gem.ReportID][]gem.VariableID{5: {5, 5}}}
	for text, want := range map[string][]string{
		`S1F3 W <L <U2 5> <U4 9>>`: {`<U2 5> // Width`, `<U4 9> // 9 is not in the model`},
		`S1F3 W <U4 5 5>`:          {`<U4 5 5> // Width, Width`},
		`S1F4 <L <U4 77>>`:         {`<U4 77> // Width`},
		`S6F11 W <L <U4 5> <U4 5> <L <L <U4 5> <L <L <U4 5>> <U4 8>>>>>`: {
			`<U4 5> // DATAID`, `<U4 5> // Measured`, `<U4 5> // RPTID`, `<L [1] // Width`, `<U4 8> // Width`,
		},
		`S6F11 W <L <U4 1> <U4 5> <L <L <U4 5> <L <U4 8>>>>>`: {`<U4 1> // DATAID`, `<U4 5> // Measured`, `<U4 5> // RPTID`},
		`S5F1 W <L <B 0x87> <U4 5> <A "Jam">>`:                {`<B 0x87> // ALCD: set`, `<U4 5> // Jam`, `<A "Jam"> // ALTX`},
		`S2F34 <B 3>`:                                         {`<B 0x03> // DRACK refused: report is defined already`},
		`S6F11 W <L <U4 5> <U4 5>>`:                           nil,
	} {
		var noted []string
		for line := range strings.Lines(l.SML(parse(t, text), c, 4096)) {
			if strings.Contains(line, "//") {
				noted = append(noted, strings.TrimSpace(line))
			}
		}
		assert.Equal(t, want, noted, text)
	}
}

func TestGist(t *testing.T) {
	l := newLegend(t)
	for _, c := range []struct {
		text, title, gist string
		refusal           bool
	}{
		{`S2F37 W <L <BOOLEAN TRUE> <L>>`, "Enable/Disable Event Report", "enable, all events", false},
		{`S2F42 <L <B 4> <L>>`, "Reply to Host Command", "accepted, finishes later", false},
		{`S2F42 <L <B 6> <L>>`, "Reply to Host Command", "refused: not in Remote", true},
		{`S6F12 <B 9>`, "Reply to Event Report", "refused: code 9", true},
		{`S1F0`, "Abort", "Abort", true},
		{`S9F7 <B 0 0 0x81 3 0 0 0 0 0 1>`, "Illegal Data", "Illegal Data", true},
		{`S64F1 W`, "Oven Profile", "", false},
		{`S99F1 W`, "Unknown message", "", false},
	} {
		m := parse(t, c.text)
		gist, refusal := l.Gist(m)
		assert.Equal(t, []any{c.title, c.gist, c.refusal}, []any{l.Title(m), gist, refusal}, c.text)
	}
}

// A note too many or too few would put every later name on the wrong item.
func TestEveryLayoutNotesEachItemOnceWhateverTheBody(t *testing.T) {
	l := newLegend(t)
	bodies := []secs.Item{secs.L(), secs.U4(), secs.U4(5), secs.U4(5, 6), secs.B(1), secs.A("x"), secs.Boolean(true)}
	for range 3 {
		for _, element := range bodies {
			for n := 1; n <= 5; n++ {
				var elements []secs.Item
				for range n {
					elements = append(elements, element)
				}
				bodies = append(bodies, secs.L(elements...))
			}
		}
		bodies = bodies[:min(len(bodies), 400)]
	}
	for _, body := range bodies {
		items := strings.Count(sml.Format(body), "<")
		for k := range layouts {
			m := secs.Message{Stream: k.stream, Function: k.function, Body: body}
			if notes := l.read(m, Context{Request: secs.L(secs.U4(5))}, 1000).notes; len(notes) != items {
				require.FailNow(t, "wrong count of notes", "%d for %s", len(notes), sml.FormatMessage(m))
			}
		}
	}
}
