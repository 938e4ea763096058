package sml_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs/sml"
)

func TestScannerDoesNotCareWhereTheTextIsCut(t *testing.T) {
	const text = "/* two\r\nlines */ S1F1 W\r\n.\r\nName:\r\nS1F3\r\nW\r\n<L <A 'a.b'>\r\n<U4 1001>> // done\r\n.\r\nS1F2\r\nS1F17 W"
	for size := 1; size <= len(text); size++ {
		var (
			s   sml.Scanner
			got []string
		)
		drain := func() {
			for s.More() {
				line := s.Line()
				m, err := s.Message()
				if err != nil {
					require.ErrorIs(t, err, sml.ErrIncomplete, size)
					return
				}
				got = append(got, fmt.Sprint(line, " ", sml.FormatMessage(m)))
			}
		}
		for piece := range slices.Chunk([]byte(text), size) {
			s.Feed(string(piece))
			drain()
		}
		s.End()
		drain()
		require.Equal(t, []string{"2 S1F1 W", `4 S1F3 W <L <A "a.b"> <U4 1001>>`, "10 S1F2", "11 S1F17 W"}, got, size)
	}
}

func TestScannerReadsAScript(t *testing.T) {
	s := sml.NewScanner("expect: S1F1 W\nEXPECT S1F2 ...\nsleep  1.5s \nexpected")
	assert.False(t, s.Keyword("expect"), "it names a message")
	m, err := s.Message()
	require.NoError(t, err)
	assert.Equal(t, "S1F1", m.Name())

	require.True(t, s.Keyword("expect"))
	pattern, err := s.Pattern()
	require.NoError(t, err)
	assert.Equal(t, "S1F2 ...", pattern.String())

	require.True(t, s.Keyword("sleep"))
	assert.Equal(t, "1.5s", s.RestOfLine())
	assert.False(t, s.Keyword("expect"))
	assert.Equal(t, 4, s.Line())
}

func TestScannerGoesOnAfterAMistake(t *testing.T) {
	var s sml.Scanner
	s.Feed("S1F3 W <L\n<U1 300>\n")
	_, err := s.Message()
	require.ErrorContains(t, err, "line 2, column 5")
	require.NotErrorIs(t, err, sml.ErrIncomplete)

	s.Discard()
	s.Feed("S1F1 W .\n")
	assert.Equal(t, 3, s.Line())
	m, err := s.Message()
	require.NoError(t, err)
	assert.Equal(t, "S1F1", m.Name())
	assert.False(t, s.More())
}
