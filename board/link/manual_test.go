package link_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/link"
)

func TestTheManualsExamples(t *testing.T) {
	page, err := os.ReadFile("../../docs/station-link.md")
	require.NoError(t, err)
	examples := regexp.MustCompile("(?s)```link\r?\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	require.NotEmpty(t, examples)
	for i, example := range examples {
		t.Run(fmt.Sprint(i+1), func(t *testing.T) {
			inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
				s := m.connect()
				var gets func(string)
				for line := range strings.Lines(example[1]) {
					switch who, what, _ := strings.Cut(strings.TrimSpace(line), " "); who {
					case "station":
						s.send(what)
					case "stack":
						s.gets(what)
					case "host":
						gets = m.ask(what)
					case "gets":
						gets(what)
					default:
						t.Fatal("who says", line)
					}
				}
			})
		})
	}
}
