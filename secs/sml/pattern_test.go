package sml_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs/sml"
)

func TestPatternsMatch(t *testing.T) {
	for text, c := range map[string]struct{ yes, no []string }{
		"":                   {[]string{""}, []string{"W", "<L>"}},
		" W":                 {[]string{"W"}, []string{""}},
		" [W] ...":           {[]string{"", "W", "W <L>", "<U1 1>"}, nil},
		" *":                 {[]string{"<L>", "<A>"}, []string{""}},
		" <L *>":             {[]string{"<L <L <L>>>"}, []string{"<L>", "<L <L> <L>>", "<U1 1>"}},
		" <L <U1 1> ...>":    {[]string{"<L <U1 1>>", "<L <U1 1> <A>>"}, []string{"<L>", "<L <U2 1>>", "<L <U1 1 1>>"}},
		" <L[1..2] ...>":     {[]string{"<L <A>>", "<L <A> <A>>"}, []string{"<L>", "<L <A> <A> <A>>"}},
		" <U4 *>":            {[]string{"<U4>", "<U4 1>", "<U4 1 2>"}, []string{"<U2 1>"}},
		" <U4[1] *>":         {[]string{"<U4 1>"}, []string{"<U4>", "<U4 1 2>"}},
		" <B 0x01 * 0x03>":   {[]string{"<B 1 9 3>"}, []string{"<B 1 3>", "<B 1 9 4>"}},
		" <B * ...>":         {[]string{"<B 1>", "<B 1 2>"}, []string{"<B>"}},
		` <A "PCB-" ...>`:    {[]string{"<A 'PCB-'>", "<A 'PCB-1'>"}, []string{"<A 'PCB'>", "<A 'pcb-1'>", "<J 'PCB-'>"}},
		` <A "*">`:           {[]string{"<A '*'>"}, []string{"<A 'x'>", "<A '**'>"}},
		` <A "">`:            {[]string{"<A>"}, []string{"<A 'x'>"}},
		" <A[2] *>":          {[]string{"<A 'xy'>"}, []string{"<A 'x'>"}},
		" <BOOLEAN TRUE>":    {[]string{"<BOOLEAN 1>", "<BOOLEAN 0xFF>"}, []string{"<BOOLEAN 0>"}},
		" <BOOLEAN * FALSE>": {[]string{"<BOOLEAN 1 0>"}, []string{"<BOOLEAN 0 1>"}},
	} {
		pattern, err := sml.ParsePattern("S1F2" + text + " .")
		require.NoError(t, err, text)
		assert.Equal(t, "S1F2"+text, pattern.String())
		for _, m := range c.yes {
			assert.NoError(t, pattern.Match(message(t, "S1F2 "+m)), "%s and %s", text, m)
			assert.Error(t, pattern.Match(message(t, "S2F2 "+m)))
			assert.Error(t, pattern.Match(message(t, "S1F4 "+m)))
		}
		for _, m := range c.no {
			assert.Error(t, pattern.Match(message(t, "S1F2 "+m)), "%s and %s", text, m)
		}
	}
}

func TestAMismatchSaysWhere(t *testing.T) {
	pattern, err := sml.ParsePattern("S1F4 <L * <L <U4 7> <B 1 2>>>")
	require.NoError(t, err)
	for text, want := range map[string]string{
		"S1F0":                            "want S1F4, got S1F0",
		"S1F4":                            "S1F4: want <L * <L <U4 7> <B 0x01 0x02>>>, got no body",
		"S1F4 <L <A> <L <U4 8> <B>>>":     "S1F4, item 2.1: want <U4 7>, got <U4 8>",
		"S1F4 <L <A> <L <U4 7> <B 1 3>>>": "S1F4, item 2.2: want <B 0x01 0x02>, got <B 0x01 0x03> (value 2 differs)",
		"S1F4 <L <A> <L>>":                "S1F4, item 2: want <L <U4 7> <B 0x01 0x02>>, got <L> of length 0",
	} {
		assert.EqualError(t, pattern.Match(message(t, text)), want)
	}
}

func TestPatternsThatCannotMeanAnything(t *testing.T) {
	for text, want := range map[string]string{
		"S1F2 <L ... <U4 1>>": "want > behind ...",
		`S1F2 <A "PCB-" *>`:   "* must stand alone",
		"S1F2 <L[1] * * ...>": "the count says 1",
		"S1F2 <L[2] *>":       "the count says 2",
		"S1F2 <L[3..2] ...>":  "runs backwards",
		"S1F2 * *":            "want the dot",
	} {
		_, err := sml.ParsePattern(text)
		assert.ErrorContains(t, err, want, text)
	}
}
