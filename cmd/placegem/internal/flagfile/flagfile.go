// Package flagfile reads a command's flags from a TOML file, and writes such a file.
package flagfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"github.com/pelletier/go-toml/v2/unstable"
	"github.com/spf13/pflag"

	"github.com/placegem/placegem/persist/textfile"
)

// The annotations that a flag can have.
const (
	// Path marks a file name, which is relative to the file. So is its default.
	Path = "flagfile.path"
	// Pairs marks a list of NAME=VALUE, which the file gives as a table. The
	// command line's pairs come behind the file's, instead of replacing them.
	Pairs = "flagfile.pairs"
	// Rivals names the flags that, on the command line, put this key out of force.
	Rivals = "flagfile.rivals"
	// Omitted marks a flag that is no key.
	Omitted = "flagfile.omitted"
	// Group is the heading under which the flag stands.
	Group = "flagfile.group"
)

const maxFileBytes = 1 << 20

func is(f *pflag.Flag, annotation string) bool {
	_, ok := f.Annotations[annotation]
	return ok
}

// Origins says where in the file each flag was set, as "FILE:LINE". A pair stands under "flag NAME=VALUE".
type Origins map[string]string

// Apply sets the flags that the command line has left alone. It reports all mistakes together.
func Apply(flags *pflag.FlagSet, path string) (Origins, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, err
	} else if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s: larger than the limit of 1 MiB", path)
	}
	return apply(flags, path, data)
}

// reader holds one file while it is applied.
type reader struct {
	flags   *pflag.FlagSet
	path    string
	text    []byte
	origins Origins
	lines   map[string]int // of the keys so far
	pairs   map[*pflag.Flag][]string
	errs    []error
}

// maxMistakes keeps a file that is no config at all from filling the screen.
const maxMistakes = 20

func apply(flags *pflag.FlagSet, path string, data []byte) (Origins, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	} else if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("%s: the file is empty", path) // as a power cut leaves it, and the defaults are a mock
	}
	r := reader{
		flags: flags, path: path, origins: Origins{}, lines: map[string]int{}, pairs: map[*pflag.Flag][]string{},
		// A legacy code page does no harm in a comment.
		text: []byte(strings.ToValidUTF8(text, string(utf8.RuneError))),
	}
	flags.VisitAll(func(f *pflag.Flag) {
		if is(f, Path) && !f.Changed && f.Value.Type() == "string" {
			_ = f.Value.Set(r.beside(f.DefValue)) // a string takes anything
		}
	})
	var p unstable.Parser
	var table []string
	for p.Reset(r.text); len(r.errs) < maxMistakes && p.NextExpression(); {
		if n := p.Expression(); n.Kind == unstable.KeyValue {
			r.keyValue(table, n)
		} else {
			table, _ = r.keyOf(n)
		}
	}
	if err := p.Error(); err != nil {
		r.syntax(err)
	}
	for f, pairs := range r.pairs {
		list := f.Value.(pflag.SliceValue)
		r.errs = append(r.errs, list.Replace(append(pairs, list.GetSlice()...)))
	}
	return r.origins, errors.Join(r.errs...)
}

func (r *reader) fail(line int, format string, args ...any) {
	r.errs = append(r.errs, fmt.Errorf("%s:%d: %w", r.path, line, fmt.Errorf(format, args...)))
}

func (r *reader) lineAt(offset int) int { return 1 + strings.Count(string(r.text[:offset]), "\n") }

const backslashAdvice = "put a Windows path in single quotes, or write it with /"

func (r *reader) syntax(err error) {
	offset := len(r.text) - 1
	if syntax := (*unstable.ParserError)(nil); errors.As(err, &syntax) && len(syntax.Highlight) > 0 {
		offset = min(offset, cap(r.text)-cap(syntax.Highlight))
	}
	line := r.lineAt(max(offset, 0))
	advice := `a text or a time needs quotes, as in t3 = "45s"`
	if strings.Contains(strings.Split(string(r.text), "\n")[line-1], `\`) {
		advice = backslashAdvice
	}
	r.fail(line, "not TOML: %w (%s)", err, advice)
}

func (r *reader) keyOf(n *unstable.Node) (parts []string, line int) {
	offset := 0
	for it := n.Key(); it.Next(); {
		parts, offset = append(parts, string(it.Node().Data)), int(it.Node().Raw.Offset)
	}
	return parts, r.lineAt(offset)
}

var dashes = strings.NewReplacer("_", "-", ".", "-")

func (r *reader) lookup(key string) *pflag.Flag {
	f := r.flags.Lookup(dashes.Replace(strings.ToLower(strings.TrimLeft(key, "-"))))
	if f == nil || is(f, Omitted) {
		return nil
	}
	return f
}

func (r *reader) keyValue(table []string, n *unstable.Node) {
	parts, line := r.keyOf(n)
	parts, value := slices.Concat(table, parts), n.Value()
	if value.Kind == unstable.InlineTable {
		for it := value.Children(); it.Next(); {
			r.keyValue(parts, it.Node())
		}
		return
	}
	key, prefix := strings.Join(parts, "."), ""
	f := r.lookup(parts[0])
	if f != nil && is(f, Pairs) && len(parts) > 1 {
		prefix = strings.Join(parts[1:], ".") + "="
	} else if f = r.lookup(key); f == nil {
		r.fail(line, "unknown key %.60q%s", key, r.advice(parts))
		return
	}
	if first, twice := r.lines[f.Name+strings.ToUpper(prefix)]; twice {
		r.fail(line, "%s is given on line %d already", key, first)
		return
	}
	r.lines[f.Name+strings.ToUpper(prefix)] = line
	texts, err := textsOf(value)
	if err == nil {
		err = r.set(f, prefix, texts, fmt.Sprintf("%s:%d", r.path, line))
	}
	if err != nil {
		r.fail(line, "%s: %w", key, err)
	}
}

func textsOf(n *unstable.Node) (texts []string, err error) {
	switch text := string(n.Data); {
	case n.Kind == unstable.Array:
		for it := n.Children(); it.Next(); {
			more, err := textsOf(it.Node())
			if err != nil {
				return nil, err
			}
			texts = append(texts, more...)
		}
		return texts, nil
	case n.Kind == unstable.InlineTable:
		return nil, errors.New("want a value, found a table")
	case strings.ContainsRune(text, utf8.RuneError):
		return nil, errors.New("not UTF-8: save the file as UTF-8")
	case strings.ContainsFunc(text, unicode.IsControl):
		return nil, fmt.Errorf("%.60q has a control character: %s", text, backslashAdvice)
	case n.Kind == unstable.Integer || n.Kind == unstable.Float:
		return []string{strings.ReplaceAll(text, "_", "")}, nil
	default:
		return []string{text}, nil
	}
}

func (r *reader) set(f *pflag.Flag, prefix string, texts []string, origin string) error {
	if _, list := f.Value.(pflag.SliceValue); len(texts) != 1 && (!list || prefix != "") {
		return errors.New("want one value, found a list")
	}
	if is(f, Pairs) {
		for _, text := range texts {
			r.pairs[f], r.origins[f.Name+" "+prefix+text] = append(r.pairs[f], prefix+text), origin
		}
		return nil
	}
	if f.Changed || slices.ContainsFunc(f.Annotations[Rivals], r.flags.Changed) {
		return nil
	}
	r.origins[f.Name] = origin
	for _, text := range texts {
		if is(f, Path) {
			text = r.beside(text)
		}
		if err := f.Value.Set(text); err != nil {
			return fmt.Errorf("%.60q: %w", text, err)
		}
	}
	return nil
}

// beside returns a name relative to the file. On Windows, \dir and D:dir are neither that nor absolute.
func (r *reader) beside(name string) string {
	if name == "" || os.IsPathSeparator(name[0]) || filepath.VolumeName(name) != "" {
		return name
	}
	return filepath.Join(filepath.Dir(r.path), name)
}

func (r *reader) advice(parts []string) string {
	last := parts[len(parts)-1]
	if len(parts) > 1 && r.lookup(last) != nil {
		return fmt.Sprintf(": %s belongs at the top, under no [heading]", last)
	}
	if name := Nearest(r.flags, strings.Join(parts, "-")); name != "" {
		return fmt.Sprintf(": did you mean %q?", name)
	}
	return ""
}

// Nearest returns the flag that was most likely meant, or "" if none comes near.
func Nearest(flags *pflag.FlagSet, typed string) (best string) {
	typed = dashes.Replace(strings.ToLower(fmt.Sprintf("%.60s", typed)))
	least := max(2, len(typed)/2) + 1
	flags.VisitAll(func(f *pflag.Flag) {
		d := levenshtein.ComputeDistance(typed, f.Name)
		if len(typed) > 3 && len(f.Name) > 3 && (strings.Contains(f.Name, typed) || strings.Contains(typed, f.Name)) {
			d = min(d, 3)
		}
		if d < least && f.Name != typed {
			best, least = f.Name, d
		}
	})
	return best
}
