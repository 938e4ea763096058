package link_test

import (
	"bufio"
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/link"
)

// FuzzLines checks that whatever follows a good first line, only JSON comes back, no op panics, and the link stays up.
func FuzzLines(f *testing.F) {
	page, err := os.ReadFile("../../docs/station-link.md")
	require.NoError(f, err)
	for _, line := range regexp.MustCompile(`(?m)^station (\{.*)$`).FindAllSubmatch(page, -1) {
		f.Add(string(line[1]))
	}
	f.Add("\xff{\n{\"seq\":\"\xff\"}\n{\"op\":\"pcb\",\"step\":\"begin\",\"\\ud800\":1e999}")
	f.Fuzz(func(t *testing.T, input string) {
		if len(input) > 64<<10 {
			input = input[:64<<10]
		}
		inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
			const last = "the last request"
			s := m.connect()
			s.send(`{"op":"sync"}`, strings.ReplaceAll(input, last, ""), `{"seq":"`+last+`","op":"hello"}`)
			lines := bufio.NewScanner(s.lines)
			lines.Buffer(nil, 64<<20)
			for lines.Scan() {
				require.True(t, json.Valid(lines.Bytes()) && utf8.Valid(lines.Bytes()), lines.Text())
				require.NotContains(t, lines.Text(), `"error":"internal error`)
				if lines.Text() == `{"seq":"`+last+`","ok":true,"version":1}` {
					return
				}
			}
			t.Fatal("the link ended", lines.Err())
		})
	})
}
