package sml_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/internal/itemtest"
	"github.com/placegem/placegem/secs/sml"
)

var printedForms = map[string]string{
	"":                                         "",
	"\x01\x02\x01\x00\xB1\x00":                 "<L <L> <U4>>",
	"\x41\x00":                                 `<A "">`,
	"\x41\x0425\xB0C":                          `<A "25" 0xB0 "C">`,
	"\x41\x05\x1B[2J\x7F":                      `<A 0x1B "[2J" 0x7F>`,
	"\x21\x02\x00\x81":                         "<B 0x00 0x81>",
	"\x45\x02\xB1\xB2":                         "<J 0xB1 0xB2>",
	"\x49\x04\x00\x41\x41\xA9":                 `<W 0x00 0x41 "A" 0xA9>`,
	"\x25\x03\x00\x01\xFF":                     "<BOOLEAN FALSE TRUE 0xFF>",
	"\x69\x04\xFF\xFF\x00\x02":                 "<I2 -1 2>",
	"\x91\x04\x7F\xC0\x00\x00":                 "<F4 NaN>",
	"\x91\x04\x7F\x80\x00\x01":                 "<F4 NaN(0x7F800001)>",
	"\x91\x08\x80\x00\x00\x00\xFF\x80\x00\x00": "<F4 -0 -Inf>",
	"\x81\x08\x41\x2E\x84\x80\x00\x00\x00\x00": "<F8 1000000>",
	"\x81\x08\xFF\xF8\x00\x00\x00\x00\x00\x00": "<F8 NaN(0xFFF8000000000000)>",
}

func TestPrintedForms(t *testing.T) {
	for body, text := range printedForms {
		it, err := secs.DecodeString(body)
		require.NoError(t, err)
		assert.Equal(t, text, sml.Format(it))
		assert.Equal(t, it, item(t, text))
	}
}

func TestCommentsStayComments(t *testing.T) {
	printer := sml.Printer{Comment: func(secs.Item) string { return "Ä*/\n\x1b\u202E" }}
	assert.Equal(t, "<U1 1> /* Ä* /??? */", printer.Item(secs.U1(1)))
	printer.Indent = "\t"
	assert.Equal(t, "<U1 1> // Ä*/???", printer.Item(secs.U1(1)))
}

func TestMaxBytesBoundsTextAndWork(t *testing.T) {
	text := strings.Repeat("x", 1<<20)
	printer := sml.Printer{MaxBytes: 10}
	assert.Equal(t, `<A "xxxxxx ... (cut, 1048580 bytes on the wire)`, printer.Item(secs.A(text)))
	assert.Equal(t, `<A "xxxx">`, printer.Item(secs.A("xxxx")))

	visited := 0
	printer.Comment = func(secs.Item) string { visited++; return "" }
	printer.Item(item(t, "<L"+strings.Repeat("<U1 1>", 1000)+">"))
	assert.Less(t, visited, 5)
}

func TestTextThatWasCutDoesNotParse(t *testing.T) {
	m := message(t, `S1F3 W <L <A "x"> <U4 12>>`)
	for _, indent := range []string{"", " "} {
		for _, comment := range []string{"", "name"} {
			printer := sml.Printer{Indent: indent, Comment: func(secs.Item) string { return comment }}
			whole := printer.Message(m)
			for printer.MaxBytes = 1; printer.MaxBytes < len(whole); printer.MaxBytes++ {
				_, err := sml.ParseMessage(printer.Message(m))
				assert.Error(t, err, printer.Message(m))
			}
		}
	}
}

func TestAnItemThatCouldNotBeMadeSaysSo(t *testing.T) {
	assert.Contains(t, sml.Format(secs.A(strings.Repeat("x", secs.MaxLength+1))), "<invalid: item too long")
}

func checkRoundTrip(t *testing.T, m secs.Message) {
	line := sml.FormatMessage(m)
	require.NotContains(t, line, "\n")
	requireInert(t, line)
	commented := func(secs.Item) string { return "*/ > \"\n." }
	for _, printer := range []sml.Printer{{}, {Indent: "  "}, {Comment: commented}, {Indent: "\t", Comment: commented}} {
		require.Equal(t, m, message(t, printer.Message(m)))
	}
	pattern, err := sml.ParsePattern(line)
	require.NoError(t, err)
	require.NoError(t, pattern.Match(m))
}

func requireInert(t *testing.T, text string) {
	require.False(t, strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }), "%q", text)
}

func TestGeneratedItemsSurviveBitForBit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 500 {
		checkRoundTrip(t, secs.Message{Stream: 6, Function: 11, Wait: i%2 == 0, Body: itemtest.Random(random)})
	}
}

func FuzzPrint(f *testing.F) {
	for body := range printedForms {
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body string) {
		if it, err := secs.DecodeString(body); err == nil {
			checkRoundTrip(t, secs.Message{Body: it})
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, text := range headerDialects {
		f.Add(text)
	}
	for text := range mistakes {
		f.Add(text)
	}
	for _, text := range printedForms {
		f.Add("S1F1 " + text)
	}
	f.Add(`S1F1 [W] <L[1..9] * <A "x" ...> <U4[1] *> <B 1 * ...> ...>`)
	f.Fuzz(func(t *testing.T, text string) {
		messages, err := sml.Parse(text)
		if err != nil {
			require.ErrorAs(t, err, new(*sml.SyntaxError))
			requireInert(t, err.Error())
		}
		for _, m := range messages {
			checkRoundTrip(t, m)
		}
		if pattern, err := sml.ParsePattern(text); err == nil {
			again, err := sml.ParsePattern(pattern.String())
			require.NoError(t, err)
			require.Equal(t, pattern.String(), again.String())
		}
	})
}
