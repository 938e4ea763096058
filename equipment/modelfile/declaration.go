package modelfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/placegem/placegem/equipment/internal/sheet"
	"github.com/placegem/placegem/secs"
)

// field is a cell of a table or a value in TOML.
type field struct {
	line int
	text string
	list []field // not nil for an array
}

// declaration is a row of a table or a table in TOML. Its getters report a
// mistake and return a harmless value, so that the rest can still be checked.
type declaration struct {
	l          *loader
	kind       kind
	at         place
	fields     map[string]field
	parameters []*declaration
	// idKey is how the file spells the id, which for "ecid" or "dvid" gives the class.
	idKey string
	// damaged says that a field was lost to a mistake, so that missing it is no second one.
	damaged bool

	id   uint32
	name string
	// standard says that it replaces one of GEM's own, and standIn that id is not the file's.
	standard, standIn bool
}

func (l *loader) declare(k kind, at place) *declaration {
	return &declaration{l: l, kind: k, at: at, fields: map[string]field{}}
}

func (d *declaration) put(key, spelling string, v field) {
	if key == "id" {
		d.idKey = sheet.Key(spelling)
	}
	undecoded := func(v field) bool { return strings.ContainsRune(v.text, utf8.RuneError) }
	if undecoded(v) || slices.ContainsFunc(v.list, undecoded) {
		d.damaged = true
		d.l.fail(place{d.at.file, v.line}, "%s: not UTF-8: save the file as UTF-8, or name its code page, as --model-encoding windows-1252 does", key)
		return
	}
	d.fields[key] = v
}

func (d *declaration) has(key string) bool {
	_, ok := d.fields[key]
	return ok
}

// fail reports a mistake at the line of a field, or of the declaration if it has no such field.
func (d *declaration) fail(key, format string, args ...any) {
	d.failAt(d.fields[key].line, format, args...)
}

func (d *declaration) failAt(line int, format string, args ...any) {
	at, subject := d.at, string(d.kind)
	if line > 0 {
		at.line = line
	}
	if name := d.fields["name"].text; name != "" && !strings.ContainsFunc(name, invisible) {
		subject += fmt.Sprintf(" %.60s", name)
	}
	d.l.fail(at, "%s: %w", subject, fmt.Errorf(format, args...))
}

func (d *declaration) need(keys ...string) {
	for _, key := range keys {
		if !d.has(key) && !d.damaged {
			d.fail(key, "the %s is missing", key)
		}
	}
}

// get parses a field that holds one value. Without it, ok is false.
func get[T any](d *declaration, key string, parse func(string) (T, error)) (value T, ok bool) {
	v, ok := d.fields[key]
	if !ok {
		return value, false
	}
	parsed, err := value, errors.New("want one value, found a list")
	if v.list == nil {
		parsed, err = parse(v.text)
	}
	if err != nil {
		d.fail(key, "%s: %w", key, err)
		return value, false
	}
	return parsed, true
}

// ascii returns text that goes to the host.
func (d *declaration) ascii(key string) string {
	text, _ := get(d, key, d.l.ascii)
	return text
}

// description returns text for people, on one line.
func (d *declaration) description() string {
	text, _ := get(d, "description", func(text string) (string, error) {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " "), nil
	})
	return text
}

func (d *declaration) flag(key string, fallback bool) bool {
	if value, ok := get(d, key, parseBool); ok {
		return value
	}
	return fallback
}

func (d *declaration) number(key string, f secs.Format) (uint32, bool) {
	item, ok := get(d, key, func(text string) (secs.Item, error) { return parseNumber(f, text) })
	n, _ := item.Uint()
	return uint32(n), ok
}

func (d *declaration) parseValue(f secs.Format, text string) (secs.Item, error) {
	if f == secs.FormatASCII {
		text, err := d.l.ascii(text)
		return secs.A(text), err
	}
	return ParseValue(f, text)
}

func (d *declaration) value(key string, f secs.Format) secs.Item {
	if v := d.fields[key]; v.list != nil && f == secs.FormatBinary {
		var bytes []string
		for _, b := range v.list {
			bytes = append(bytes, b.text)
		}
		d.fields[key] = field{line: v.line, text: strings.Join(bytes, " ")}
	}
	item, _ := get(d, key, func(text string) (secs.Item, error) { return d.parseValue(f, text) })
	return item
}

// list returns the elements of an array, or of a text that has separators between them.
func (d *declaration) list(key, separators string) []field {
	v := d.fields[key]
	if v.list != nil {
		return v.list
	}
	var list []field
	for text := range strings.FieldsFuncSeq(v.text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if text = strings.TrimSpace(text); text != "" {
			list = append(list, field{line: v.line, text: text})
		}
	}
	return list
}

func (d *declaration) allowed(f secs.Format) (items []secs.Item) {
	separators := "|;\n"
	if !f.Text() {
		separators += " "
	}
	list := d.list("allowed", separators)
	if v := d.fields["allowed"]; strings.Contains(v.text, ",") && !strings.ContainsAny(v.text, "|;") {
		d.fail("allowed", "allowed: %.60q can be read in two ways: put | between the values", v.text)
		return nil
	}
	for _, v := range list {
		if item, err := d.parseValue(f, v.text); err != nil {
			d.failAt(v.line, "allowed: %w", err)
		} else {
			items = append(items, item)
		}
	}
	return items
}
