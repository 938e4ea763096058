// Package jsonscan checks a JSON object and finds its members in one pass,
// without allocating. Values stay text until someone asks for their meaning, so
// no number passes through a float64 on its way to an integer.
package jsonscan

import (
	"fmt"
	"iter"
)

const (
	// MaxDepth is the deepest nesting that is read.
	MaxDepth = 80
	// MaxMembers bounds the members of an object, and those of the objects directly in it together.
	MaxMembers = 1 << 16
)

// Member is a name with its value.
type Member struct {
	Name  string
	Value Value
	// from and to say where its own members lie in Object.inner.
	from, to int32
}

// Object is a parsed object. It can be used again, and shares the memory of its text.
type Object struct {
	Members []Member
	inner   []Member
}

// Inner returns the members of one of o's members that is an object itself.
func (o *Object) Inner(m Member) []Member { return o.inner[m.from:m.to] }

// Parse reads text, which must be one object. After an error, Members has those that came before it.
func (o *Object) Parse(text string) error {
	clear(o.Members)
	clear(o.inner)
	o.Members, o.inner = o.Members[:0], o.inner[:0]
	s := scanner{text: text, into: o}
	i := s.space(0)
	if s.at(i) != '{' {
		s.fail(i, "an object")
	} else if i = s.object(i, 0); i >= 0 && s.space(i) < len(text) {
		s.fail(s.space(i), "the end of the line")
	}
	return s.err
}

// Elements ranges over an array.
func (v Value) Elements() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		s := scanner{text: string(v)}
		for n, i := 0, s.space(1); v.Kind() == Array && s.at(i) != ']'; n++ {
			end := s.value(i, 2)
			if end < 0 || !yield(n, v[i:end]) {
				return
			}
			if i = s.space(end); s.at(i) == ',' {
				i = s.space(i + 1)
			}
		}
	}
}

// scanner's methods take the offset at which something starts, and return that of its end, or -1.
type scanner struct {
	text    string
	into    *Object
	escaped bool // the last string
	err     error
}

func (s *scanner) at(i int) byte {
	if uint(i) < uint(len(s.text)) {
		return s.text[i]
	}
	return 0
}

func (s *scanner) fail(i int, want string) int {
	if i >= len(s.text) {
		s.err = fmt.Errorf("want %s, found the end of the line", want)
	} else {
		s.err = fmt.Errorf("byte %d: want %s, found %+.12q", i+1, want, s.text[i:])
	}
	return -1
}

func (s *scanner) space(i int) int {
	for c := s.at(i); c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n'); c = s.at(i) {
		i++
	}
	return i
}

func (s *scanner) value(i, depth int) int {
	switch c := s.at(i); {
	case c == '"':
		return s.string(i)
	case c == '-' || isDigit(c):
		return s.number(i)
	case (c == '{' || c == '[') && depth > MaxDepth:
		return s.fail(i, fmt.Sprintf("at most %d levels", MaxDepth))
	case c == '{':
		return s.object(i, depth)
	case c == '[':
		return s.array(i, depth)
	}
	for _, word := range [...]string{"true", "false", "null"} {
		if end := i + len(word); end <= len(s.text) && s.text[i:end] == word {
			return end
		}
	}
	return s.fail(i, "a value")
}

func (s *scanner) object(i, depth int) int {
	if i = s.space(i + 1); s.at(i) == '}' {
		return i + 1
	}
	for {
		if s.at(i) != '"' {
			return s.fail(i, "a name in double quotes")
		}
		end := s.string(i)
		if end < 0 {
			return -1
		}
		m := Member{Name: s.text[i+1 : end-1]}
		if s.escaped {
			m.Name, _ = Value(s.text[i:end]).Text()
		}
		if i = s.space(end); s.at(i) != ':' {
			return s.fail(i, "a colon")
		}
		if depth == 0 {
			m.from = int32(len(s.into.inner))
		}
		i = s.space(i + 1)
		if end = s.value(i, depth+1); end < 0 {
			return -1
		}
		if m.Value = Value(s.text[i:end]); depth < 2 && !s.keep(m, depth) {
			return s.fail(i, fmt.Sprintf("at most %d fields", MaxMembers))
		}
		switch i = s.space(end); s.at(i) {
		case ',':
			i = s.space(i + 1)
		case '}':
			return i + 1
		default:
			return s.fail(i, "a comma or }")
		}
	}
}

func (s *scanner) keep(m Member, depth int) bool {
	list := &s.into.inner
	if depth == 0 {
		list, m.to = &s.into.Members, int32(len(s.into.inner))
	}
	*list = append(*list, m)
	return len(*list) <= MaxMembers
}

func (s *scanner) array(i, depth int) int {
	if i = s.space(i + 1); s.at(i) == ']' {
		return i + 1
	}
	for {
		if i = s.value(i, depth+1); i < 0 {
			return -1
		}
		switch i = s.space(i); s.at(i) {
		case ',':
			i = s.space(i + 1)
		case ']':
			return i + 1
		default:
			return s.fail(i, "a comma or ]")
		}
	}
}

func (s *scanner) string(i int) int {
	s.escaped = false
	for i++; i < len(s.text); i++ {
		switch c := s.text[i]; {
		case c == '"':
			return i + 1
		case c == '\\':
			if i = s.escape(i); i < 0 {
				return -1
			}
		case c < ' ':
			return s.fail(i, "an escape in place of a control character")
		}
	}
	return s.fail(i, "a closing quote")
}

// escape returns the offset of an escape's last byte.
func (s *scanner) escape(i int) int {
	s.escaped = true
	switch s.at(i + 1) {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return i + 1
	case 'u':
		for j := i + 2; j < i+6; j++ {
			if c := s.at(j); !isDigit(c) && (c|0x20 < 'a' || c|0x20 > 'f') {
				return s.fail(i, `four hex digits after \u`)
			}
		}
		return i + 5
	default:
		return s.fail(i, "an escape that JSON knows")
	}
}

func (s *scanner) number(i int) int {
	if s.at(i) == '-' {
		i++
	}
	if s.at(i) == '0' {
		i++
	} else if i = s.digits(i); i < 0 {
		return -1
	}
	if s.at(i) == '.' {
		i = s.digits(i + 1)
	}
	if s.at(i)|0x20 == 'e' {
		if i++; s.at(i) == '+' || s.at(i) == '-' {
			i++
		}
		i = s.digits(i)
	}
	return i
}

func (s *scanner) digits(i int) int {
	if !isDigit(s.at(i)) {
		return s.fail(i, "a digit")
	}
	for isDigit(s.at(i)) {
		i++
	}
	return i
}

func isDigit(c byte) bool { return c-'0' <= 9 }
