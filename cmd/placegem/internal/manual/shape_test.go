package manual

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

// shape is a layout as a reader of the manual takes it.
type shape struct {
	format, name string
	parts        []*shape
	repeats      bool
	seen         bool // an item has stood in its place
}

var shapeToken = regexp.MustCompile(`//.*|<\w+|>|[^\s<>]+`)

// parseShape returns nil for no body.
func parseShape(t *testing.T, layout string) *shape {
	open := []*shape{{}}
	for _, token := range shapeToken.FindAllString(layout, -1) {
		switch top := open[len(open)-1]; {
		case strings.HasPrefix(token, "//"):
		case token[0] == '<':
			s := &shape{format: token[1:]}
			top.parts, open = append(top.parts, s), append(open, s)
		case token == ">":
			require.Greater(t, len(open), 1, "a bracket too many in %s", layout)
			open = open[:len(open)-1]
		case token == "...":
			top.repeats = true
		default:
			top.name = token
		}
	}
	require.Len(t, open, 1, "a bracket is open in %s", layout)
	if len(open[0].parts) == 0 {
		return nil
	}
	require.Len(t, open[0].parts, 1, layout)
	return open[0].parts[0]
}

// fits takes an empty list for any list: the notes say where one may stand, and unseen finds what none has filled.
func (s *shape) fits(item secs.Item) bool {
	if s == nil {
		return item.IsZero()
	}
	if item.IsZero() || s.format != "any" && s.format != item.Format().String() {
		return false
	}
	if n := len(s.parts); s.format == "L" && item.Len() > 0 {
		if item.Len() != n && (!s.repeats || item.Len()%n != 0) {
			return false
		}
		for i, element := range item.All() {
			if !s.parts[i%n].fits(element) {
				return false
			}
		}
	}
	s.seen = true
	return true
}

func (s *shape) unseen() (names []string) {
	if s == nil {
		return nil
	}
	if !s.seen {
		return []string{s.format + " " + s.name}
	}
	for _, part := range s.parts {
		names = append(names, part.unseen()...)
	}
	return names
}

func (s *shape) names() (names []string) {
	if s.name != "" {
		return []string{s.name}
	}
	for _, part := range s.parts {
		names = append(names, part.names()...)
	}
	return names
}
