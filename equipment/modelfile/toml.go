package modelfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/placegem/placegem/persist/textfile"
)

// tomlFile turns the parser's expressions into declarations. The library's
// decoder would stop at the first mistake, and knows no lines of good values.
type tomlFile struct {
	*loader
	path       string
	text       []byte
	lineStarts []int
	base       int // where in text the parser began

	top     *declaration // of the latest [[kind]]
	current *declaration // top, or its latest parameter
	lost    bool         // under a header that was a mistake
}

// resumption is a line at which parsing can go on after a syntax error.
var resumption = regexp.MustCompile(`\n[ \t]*(\[\[|[\w-]+[ \t]*=)`)

func (l *loader) readTOML(path string, data []byte) error {
	text, err := l.decode(data)
	if err != nil {
		return err
	}
	if strings.TrimSpace(text) == "" {
		return errors.New("the file is empty")
	}
	f := tomlFile{loader: l, path: path, text: []byte(text), lineStarts: []int{0}}
	for i, b := range f.text {
		if b == '\n' {
			f.lineStarts = append(f.lineStarts, i+1)
		}
	}
	for f.base < len(f.text) && l.unlisted == 0 {
		var p unstable.Parser
		for p.Reset(f.text[f.base:]); p.NextExpression(); {
			f.expression(p.Expression())
		}
		if p.Error() == nil {
			break
		}
		f.skip(p.Error())
	}
	return nil
}

// decode leaves U+FFFD for bytes of an unknown code page, which are harmless in a comment.
func (l *loader) decode(data []byte) (string, error) {
	text, err := textfile.Decode(data)
	if err != nil || utf8.ValidString(text) || l.Encoding == "" {
		return strings.ToValidUTF8(text, string(utf8.RuneError)), err
	}
	name := strings.ToLower(strings.TrimSpace(l.Encoding))
	number := strings.TrimPrefix(name, "cp")
	for _, spelling := range []string{name, "windows-" + number, "ms" + number, "ibm" + number} {
		page, err := htmlindex.Get(spelling)
		if err != nil {
			page, err = ianaindex.IANA.Encoding(spelling)
		}
		if err == nil && page != nil {
			return page.NewDecoder().String(text)
		}
	}
	return "", fmt.Errorf("not UTF-8, and TOML cannot be read as %q: save it as UTF-8", l.Encoding)
}

func (f *tomlFile) lineAt(offset int) int {
	line, _ := slices.BinarySearch(f.lineStarts, offset+1)
	return line
}

func (f *tomlFile) placeOf(n *unstable.Node) place {
	return place{f.path, f.lineAt(f.base + int(n.Raw.Offset))}
}

// skip reports a syntax error, and moves base past it.
func (f *tomlFile) skip(err error) {
	offset := len(f.text) - 1
	if syntax := (*unstable.ParserError)(nil); errors.As(err, &syntax) && len(syntax.Highlight) > 0 {
		offset = min(offset, max(f.base, cap(f.text)-cap(syntax.Highlight)))
	}
	line, end := f.lineAt(offset), len(f.text)
	if next := resumption.FindIndex(f.text[offset:]); next != nil {
		end = offset + next[0] + 1
	}
	skipped := strings.TrimSpace(string(f.text[f.lineStarts[line-1]:end]))
	first, _, _ := strings.Cut(skipped, "\n")
	f.fail(place{f.path, line}, "not TOML: %w, in %.60q", err, first)
	f.spoil(skipped)
	if strings.HasPrefix(skipped, "[") {
		f.top, f.current, f.lost = nil, nil, true
	} else if f.current != nil {
		f.current.damaged = true
	}
	f.base = end
}

func (f *tomlFile) keyOf(n *unstable.Node) (parts []string, at place) {
	for it := n.Key(); it.Next(); {
		parts, at = append(parts, string(it.Node().Data)), f.placeOf(it.Node())
	}
	return parts, at
}

func (f *tomlFile) expression(n *unstable.Node) {
	key, at := f.keyOf(n)
	switch {
	case n.Kind != unstable.KeyValue:
		f.header(key, at)
	case f.current != nil:
		f.set(f.current, n)
	case f.lost:
		f.spoil(string(n.Value().Data))
	default: // alarm = [{...}, {...}]
		if k, ok := f.kindNamed(strings.Join(key, "."), at); ok {
			f.declarations = append(f.declarations, f.inline(k, n.Value(), at)...)
		}
	}
}

func (f *tomlFile) kindNamed(name string, at place) (kind, bool) {
	k, ok := kinds.find(name)
	if !ok {
		f.fail(at, "%.60q is no kind of declaration: %s", name, kinds.advice(name))
	}
	return kind(k), ok
}

func (f *tomlFile) header(key []string, at place) {
	f.current, f.lost = nil, true
	outer, _ := kinds.find(key[0])
	inner, _ := keysOf[kindCommand].find(key[len(key)-1])
	if len(key) == 2 && kind(outer) == kindCommand && kind(inner) == kindParameter {
		if f.top != nil && f.top.kind == kindCommand {
			f.current = f.declare(kindParameter, at)
			f.top.parameters = append(f.top.parameters, f.current)
		} else {
			f.fail(at, "a parameter belongs under a [[command]]")
		}
		return
	}
	if k, ok := f.kindNamed(strings.Join(key, "."), at); ok {
		f.current = f.declare(k, at)
		f.declarations = append(f.declarations, f.current)
	}
	f.top = f.current
}

// inline reads a table in braces, or an array of such.
func (f *tomlFile) inline(k kind, n *unstable.Node, at place) (list []*declaration) {
	switch n.Kind {
	case unstable.Array:
		for it := n.Children(); it.Next(); {
			list = append(list, f.inline(k, it.Node(), at)...)
		}
	case unstable.InlineTable:
		d := f.declare(k, f.placeOf(n))
		for it := n.Children(); it.Next(); {
			f.set(d, it.Node())
		}
		list = append(list, d)
	default:
		f.fail(at, "%s: want a table, such as { name = \"...\" }", k)
	}
	return list
}

func (f *tomlFile) set(d *declaration, n *unstable.Node) {
	parts, at := f.keyOf(n)
	spelling := strings.Join(parts, ".")
	key, known := keysOf[d.kind].find(spelling)
	switch {
	case !known:
		d.damaged = d.damaged || nearest(spelling, keysOf[d.kind].keys()) != ""
		f.spoil(string(n.Value().Data))
		f.fail(at, "%s has no key %.60q: %s", d.kind, spelling, keysOf[d.kind].advice(spelling))
	case kind(key) == kindParameter:
		d.parameters = append(d.parameters, f.inline(kindParameter, n.Value(), at)...)
	case d.has(key):
		f.fail(at, "%s is given on line %d already: is a [[%s]] missing?", key, d.fields[key].line, d.kind)
	default:
		v, ok := f.value(n.Value(), at.line)
		if !ok {
			d.damaged = true
			f.fail(at, "%s: want a text, a number, true or false, or a list of these", key)
			return
		}
		d.put(key, spelling, v)
	}
}

func (f *tomlFile) value(n *unstable.Node, line int) (field, bool) {
	v := field{line: line, text: string(n.Data)}
	if n.Kind == unstable.Array {
		v.text, v.list = "", []field{}
		for it := n.Children(); it.Next(); {
			element, ok := f.value(it.Node(), line)
			if !ok || element.list != nil {
				return v, false
			}
			if it.Node().Raw.Length > 0 {
				element.line = f.placeOf(it.Node()).line
			}
			v.list = append(v.list, element)
		}
	}
	return v, n.Kind != unstable.InlineTable
}
