package console_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment/console"
	"github.com/placegem/placegem/secs/sml"
)

const reportBarcode = `
	S2F33 W <L <U4 1> <L <L <U4 7> <L <U4 912002>>>>> .
	S2F35 W <L <U4 2> <L <L <U4 920001> <L <U4 7>>>>> .
	S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>> .`

func (b bench) readBarcode(barcode string) {
	b.t.Helper()
	before := b.eq.Status().Counts.Delivered
	require.NoError(b.t, b.eq.Stack().Event(siplace.BarcodeRead, siplace.InputBarcode.Is(barcode)))
	eventually(b.t, func() bool { return b.eq.Status().Counts.Delivered > before })
}

func TestTheFilter(t *testing.T) {
	b := newBench(t, console.Options{})
	send := b.connect()
	send(reportBarcode + `S1F1 W . S1F11 W <L <U4 612007>> . S99F1 W . S2F41 W <L <A "DANCE"> <L>> .`)
	b.readBarcode("PCB-42")
	find := func(filter string) (found []string) {
		type row struct{ Name, Reply string }
		for _, r := range read[struct{ Rows []row }](b, "/api/messages?filter="+url.QueryEscape(filter)).Rows {
			found = append(found, r.Name+" "+r.Reply)
		}
		return found
	}
	for filter, want := range map[string][]string{
		"S1F1":           {"S1F1 S1F2"},
		"s6":             {"S6F11 S6F12"},
		"S9":             {"S99F1 S9F3"},
		"pcb-42":         {"S6F11 S6F12"},
		"BCREAD":         {"S6F11 S6F12", "S2F37 S2F38", "S2F35 S2F36"},
		"bcread -S2":     {"S6F11 S6F12"},
		"transportwidth": {"S1F11 S1F12"},
		"refused":        {"S2F41 S2F42", "S99F1 S9F3"},
		"nothing":        nil,
	} {
		assert.Equal(t, want, find(filter), filter)
	}

	assert.Len(t, find("s6"), 1)
	b.readBarcode("PCB-43")
	assert.Len(t, find("s6"), 2, "the same filter finds what came since")
}

func TestTheDownloadParsesToWhatWasOnTheWire(t *testing.T) {
	b := newBench(t, console.Options{LogBytes: 4000})
	const text = `S10F3 W <L <B 0x00> <A "<b>" 0x22 0x0A "S2F41 W . //" 0x1B 0xFF>>`
	b.connect()(text + ` . S7F3 W <L <A "BIG"> <A "` + strings.Repeat("x", 2000) + `">> .`)

	w := b.do(http.MethodGet, "/log.sml?filter=-S1", "")
	assert.Regexp(t, `^attachment; filename="machine-\d{8}-\d{6}\.sml"$`, w.Header().Get("Content-Disposition"))
	file := w.Body.String()
	assert.NotRegexp(t, `[^\n -~]`, file)
	assert.Contains(t, file, "// S7F3: the body of 2010 bytes was not kept; the log takes up to 1000\n")
	messages, err := sml.Parse(file)
	require.NoError(t, err)
	require.Len(t, messages, 3)
	assert.Equal(t, text, sml.FormatMessage(messages[0]))
	assert.Equal(t, "S10F4 <B 0x00>", sml.FormatMessage(messages[1]))
	assert.Equal(t, "S7F4", messages[2].Name())
}

func TestValuesAreNotNamedAfterALaterDefinition(t *testing.T) {
	b := newBench(t, console.Options{})
	send := b.connect()
	send(reportBarcode)
	b.readBarcode("PCB-1")
	send(`S2F33 W <L <U4 3> <L <L <U4 7> <L <U4 912012>>>>> .`) // refused: the report exists
	assert.Contains(t, b.get("/log.sml"), `<A "PCB-1"> // BCININPUTCONVEYOR`)

	send(`S2F33 W <L <U4 4> <L>> . S2F33 W <L <U4 5> <L <L <U4 7> <L <U4 912012>>>>> .`)
	assert.Contains(t, b.get("/log.sml"), "<A \"PCB-1\">\n")
}

func TestOnlyTheTextThatWasSeenIsAcknowledged(t *testing.T) {
	b := newBench(t, console.Options{})
	send := b.connect()
	send(`S10F3 W <L <B 0> <A "old">> . S10F5 W <L <B 0> <L <A "new" 0x0A 0xE4> <A 0xE2 0x80 0xAE "txt">>> .`)
	shown := []string{`new\n\xe4`, `\u202etxt`}
	assert.Equal(t, shown, read[struct{ Text []string }](b, "/api/status").Text)
	assert.Equal(t, shown, read[[]struct{ Lines []string }](b, "/api/terminal")[0].Lines)

	assert.Contains(t, b.act(`{"do":"acknowledge-text","seen":["old"]}`).Body.String(), "newer text")
	assert.NotEmpty(t, b.eq.Status().Text)
	assert.Equal(t, http.StatusNoContent, b.act(fmt.Sprintf(`{"do":"acknowledge-text","seen":[%q,%q]}`, shown[0], shown[1])).Code)
	assert.Empty(t, b.eq.Status().Text)
}
