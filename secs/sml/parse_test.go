package sml_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func item(t *testing.T, text string) secs.Item {
	t.Helper()
	it, err := sml.ParseItem(text)
	require.NoError(t, err, text)
	return it
}

func message(t *testing.T, text string) secs.Message {
	t.Helper()
	m, err := sml.ParseMessage(text)
	require.NoError(t, err, text)
	return m
}

func wire(t *testing.T, text string) string {
	t.Helper()
	b, err := item(t, text).AppendBinary(nil)
	require.NoError(t, err)
	return fmt.Sprintf("% X", b)
}

var headerDialects = []string{
	"S1F1 W.", "s1f1 w .", "'S1F1'W .", "Ping:'S1F1' W .", "Ping.v2: S1F1 W .",
	"S1F1W", `"S1F1" W`, "S01F01 [W]", ":S1F1\nW\n.", "S2F2 :\n S1F1 W * are you there\n.",
}

func TestFieldCase39HeaderDialects(t *testing.T) {
	for _, text := range headerDialects {
		m := message(t, text)
		assert.Equal(t, secs.Message{Stream: 1, Function: 1, Wait: true}, m, text)
		assert.Equal(t, "S1F1 W", sml.FormatMessage(m))
	}
	assert.Equal(t, secs.Message{Stream: 127, Function: 255}, message(t, "S127F255"))
	for _, text := range []string{"S128F1", "S1F256", "S257F1", "S1F99999999999999999999"} {
		_, err := sml.ParseMessage(text)
		assert.ErrorContains(t, err, "is above", text)
	}
}

func TestFieldCase40ItemDialects(t *testing.T) {
	for _, text := range []string{
		"<L[2] <A[2] 'OK'> <U2[2] 1 16>>",
		`<L [2] <A "OK"> <U2 0x01 0x10 > >`,
		`<l <a "OK"> <u2 1 16>>`,
		"\uFEFF<L\t[ 2 ] // two\r\n\t<A[1..20]\"O\" 'K'> * a text\r\n /* > */ <U2 +1# one\r\n0b10000>\r\n>.",
	} {
		assert.Equal(t, "01 02 41 02 4F 4B A9 04 00 01 00 10", wire(t, text), text)
	}
	assert.Equal(t, "25 06 01 01 01 00 00 00", wire(t, "<Boolean T True 1 f FALSE 0>"))
	assert.Equal(t, "41 00", wire(t, "<A>"))
	assert.Equal(t, "41 00", wire(t, "<A[0] ''>"))

	_, err := sml.ParseItem("<L\r\n  <A[1] ''>>")
	assert.Equal(t, &sml.SyntaxError{Line: 2, Column: 5, Reason: "the count says 1, but this A holds 0"}, err)
}

func TestFieldCase41StringsThatLookLikeSyntax(t *testing.T) {
	for text, want := range map[string]string{
		`<A "a>b. // c:d">`:           "a>b. // c:d",
		`<A "it's">`:                  "it's",
		`<A "C:\new">`:                `C:\new`,
		`<A "C:\">`:                   `C:\`,
		`<A "x" 0x0D 0x0A 0x22 0xB0>`: "x\r\n\"\xB0",
	} {
		assert.Equal(t, secs.A(want), message(t, "S10F3 W "+text+".").Body)
		assert.Equal(t, text, sml.Format(secs.A(want)))
	}
	all := make([]byte, 256)
	for i := range all {
		all[i] = byte(i)
	}
	assert.Equal(t, secs.A(string(all)), item(t, sml.Format(secs.A(string(all)))))
}

func TestFieldCase42Numbers(t *testing.T) {
	for text, want := range map[string]secs.Item{
		"<F4 0.1>":                  secs.F4(0.1),
		"<F8 -1.5e-300>":            secs.F8(-1.5e-300),
		"<U8 18446744073709551615>": secs.U8(18446744073709551615),
		"<I1 -128>":                 secs.I1(-128),
		"<U2 010>":                  secs.U2(10),
		"<F8 .5 1. 010>":            secs.F8(0.5, 1, 10),
	} {
		assert.Equal(t, want, message(t, "S1F4 "+text+".").Body)
		assert.Equal(t, want, item(t, sml.Format(want)))
	}
	assert.Equal(t, "91 04 3D CC CC CD", wire(t, "<F4 0.1>"))
	for _, text := range []string{
		"<U1 256>", "<U4 -1>", "<F4 1,5>", "<F4 1e39>", "<I1 128>", "<I1 -129>", "<I1 0xFF>", "<U8 18446744073709551616>",
		"<U4 1.0>", "<U4 1_000>", "<F8 1_000>", "<U4 --1>", "<U4 0x>", "<B 256>", "<F4 NaN(0x1)>", "<F8 1e309>",
	} {
		_, err := sml.ParseItem(text)
		assert.ErrorAs(t, err, new(*sml.SyntaxError), text)
	}
}

var mistakes = map[string]string{
	"hello":                       `line 1, column 1: want a message such as S1F1, found "hello"`,
	"S1F1 X":                      `line 1, column 6: want the dot that ends the message, found "X"`,
	"S1F1 <L> <L>":                `line 1, column 10: want the dot that ends the message, found "<"`,
	"S1F1\r<L>\r>":                `line 3, column 1: want the dot that ends the message, found ">"`,
	"S1F1 <U3 1>":                 `line 1, column 7: want a format`,
	"S1F1 <L 1>":                  `line 1, column 9: want an item or the > that ends the list, found "1"`,
	"S1F1 <L <U4 1 <U4 2>>":       `line 1, column 15: want a value or the > that ends the U4, found "<"`,
	"S1F1 <L <A 'é'> <A 12>>":     `line 1, column 20: "12" is neither a text in quotes nor a byte`,
	"S1F1 <A \"x\n\">":            `line 1, column 9: this text is not closed by " on its line`,
	"S1F1 <L[99999999]>":          `line 1, column 9: want a count from 0 to 16777215`,
	"S1F1 <L *>":                  `line 1, column 9: want an item such as <U4 1>, found a wildcard`,
	"S1F1 <L\n*\n>":               `line 2, column 1: want an item such as <U4 1>, found a wildcard`,
	"S1F1 ...":                    `line 1, column 6: want the dot that ends the message, found a wildcard`,
	"S1F1 <BOOLEAN \x1b[2Jmaybe>": `line 1, column 15: "\x1b[2Jmaybe" is not TRUE, FALSE or a byte`,
	"S1F1 . S1F3":                 `line 1, column 8: want the end of the text`,
}

func TestErrorsNamePlaceAndCause(t *testing.T) {
	for text, want := range mistakes {
		_, err := sml.ParseMessage(text)
		require.ErrorContains(t, err, want, text)
		assert.NotErrorIs(t, err, sml.ErrIncomplete, text)
	}
	for text, want := range map[string]string{
		"":                   "line 1, column 1: want a message such as S1F1, but the text ends",
		"S1F1 <L\n <L <U1>":  "line 2, column 2: this L is not closed by >",
		"S1F1 <L /* open >.": "line 1, column 9: this comment is not closed by */",
		"S1F1 . /* open":     "line 1, column 8: this comment is not closed by */",
	} {
		_, err := sml.ParseMessage(text)
		require.EqualError(t, err, want)
		assert.True(t, errors.Is(err, sml.ErrIncomplete), text)
	}
}

func TestDepthLimitIsExact(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("<L ", depth) + "<U1 1>" + strings.Repeat(">", depth) }
	assert.Equal(t, 2*64+3, item(t, nested(64)).Size())
	for _, depth := range []int{65, 100000} {
		_, err := sml.ParseItem(nested(depth))
		require.EqualError(t, err, "line 1, column 193: lists are nested deeper than the limit of 64")
		_, err = sml.ParsePattern("S1F1 " + nested(depth))
		require.ErrorContains(t, err, "limit of 64")
	}
}

func TestParseReadsAFile(t *testing.T) {
	messages, err := sml.Parse("// set-up\nS1F1 W\nS1F13 W <L>.Next: S1F2\nW: S1F17 W S1F3 <L>\n.\n/* end */")
	require.NoError(t, err)
	var printed []string
	for _, m := range messages {
		printed = append(printed, sml.FormatMessage(m))
	}
	assert.Equal(t, []string{"S1F1 W", "S1F13 W <L>", "S1F2", "S1F17 W", "S1F3 <L>"}, printed)

	_, err = sml.Parse("S1F1 W .\nS1F1 W . oops")
	require.ErrorContains(t, err, "line 2, column 10")
	_, err = sml.Parse("S1F1 W . /* open\nS1F3 W .")
	require.ErrorContains(t, err, "comment is not closed")
}
