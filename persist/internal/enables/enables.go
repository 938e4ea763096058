// Package enables reads and edits the text of alarms.enabled. It keeps the
// lines as they are, so that a person's comments and order survive.
package enables

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/textfile"
)

// A file that has the title must have the end mark, which shows that it was not cut short.
const (
	title   = "# placegem alarm enables"
	endMark = "# end"
	help    = `# One alarm a line: its id (ALID), then on, off or default (which is on).
# An alarm that is off is not reported to the host; its events still are.
# Edits take effect at the next start. Keep the last line.`

	maxProblems = 3
	maxQuoted   = 60
)

type choice uint8

const (
	none choice = iota // the line is blank or a comment
	byDefault
	on
	off
)

var choices = map[string]choice{
	"default": byDefault,
	"on":      on, "enabled": on, "true": on, "yes": on, "1": on,
	"off": off, "disabled": off, "false": off, "no": off, "0": off,
}

func (c choice) String() string { return [...]string{"", "default", "on", "off"}[c] }

type line struct {
	text    string
	id      gem.AlarmID
	choice  choice
	comment string // from the #
}

func entry(id gem.AlarmID, c choice, comment string) line {
	return line{strings.TrimRight(fmt.Sprintf("%-10d %-8s %s", id, c, comment), " "), id, c, comment}
}

// File is the lines of alarms.enabled, without the end mark.
type File struct {
	lines []line
	crlf  bool
}

// New returns a file in which nothing is set.
func New() *File {
	f := &File{}
	for text := range strings.SplitSeq(title+"\n"+help, "\n") {
		f.lines = append(f.lines, line{text: text})
	}
	return f
}

// Parse reads a file. The error describes any damage; the File then has the intact lines.
func Parse(data []byte) (*File, error) {
	f := &File{crlf: bytes.Contains(data, []byte("\r"))}
	var problems []string
	text, err := textfile.Decode(data)
	if err != nil {
		problems = append(problems, err.Error())
	}
	var titled, ended, entries bool
	number := 0
	for raw := range strings.Lines(text) {
		number++
		// What follows zeros may be the rest of a longer id, and so name another alarm.
		whole, _, zeros := strings.Cut(strings.TrimSuffix(raw, "\n"), "\x00")
		l, err := parseLine(whole)
		if zeros {
			problems = append(problems, fmt.Sprintf("line %d has zero bytes", number))
			if err != nil || whole == "" {
				continue
			}
		}
		if err != nil {
			problems = append(problems, fmt.Sprintf("line %d: %v", number, err))
			l = line{text: "# not understood: " + quote(whole)}
		}
		entries = entries || l.choice != none
		titled = titled || l.is(title)
		if l.is(endMark) {
			ended = true
		} else {
			f.lines = append(f.lines, l)
		}
	}
	switch {
	case ended:
	case titled:
		problems = append(problems, fmt.Sprintf("it is cut short: the last line, %q, is missing", endMark))
	case !entries && len(problems) == 0:
		problems = append(problems, "it is empty")
	}
	if !titled {
		f.lines = append(New().lines, f.lines...)
	}
	if len(problems) == 0 {
		return f, nil
	}
	if more := len(problems) - maxProblems; more > 0 {
		problems = append(problems[:maxProblems], fmt.Sprintf("and %d more", more))
	}
	return f, errors.New(strings.Join(problems, "; "))
}

// separates reports whether r stands between fields, in an editor's or a spreadsheet's way.
func separates(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune(",;:=|\"'\uFEFF\u200B\x1a", r)
}

func (l line) is(mark string) bool {
	return l.choice == none && strings.EqualFold(strings.Join(strings.FieldsFunc(l.comment, separates), " "), mark)
}

func parseLine(text string) (line, error) {
	l := line{text: text}
	content := text
	if i := strings.IndexByte(text, '#'); i >= 0 {
		content, l.comment = text[:i], text[i:]
	}
	fields := strings.FieldsFunc(content, separates)
	if len(fields) == 0 {
		return l, nil
	}
	id, err := strconv.ParseUint(fields[0], 10, 32)
	if err != nil {
		return l, fmt.Errorf("%s is no alarm id", quote(fields[0]))
	}
	if len(fields) == 2 {
		l.id, l.choice = gem.AlarmID(id), choices[strings.ToLower(fields[1])]
	}
	if l.choice == none {
		return l, fmt.Errorf("alarm %d needs on, off or default, not %s", id, quote(strings.Join(fields[1:], " ")))
	}
	return l, nil
}

func quote(text string) string { return fmt.Sprintf("%.*q", maxQuoted, text) }

// Enables returns the alarms that are set on or off. Of two lines for one alarm, the later counts.
func (f *File) Enables() map[gem.AlarmID]bool {
	enables := map[gem.AlarmID]bool{}
	for _, l := range f.lines {
		switch l.choice {
		case on, off:
			enables[l.id] = l.choice == on
		case byDefault:
			delete(enables, l.id)
		}
	}
	return enables
}

// Set changes the given alarms, and adds a line for each of names that has none.
func (f *File) Set(enables map[gem.AlarmID]bool, names map[gem.AlarmID]string) {
	missing := make(map[gem.AlarmID]choice, len(names))
	for id := range names {
		missing[id] = byDefault
	}
	for id, enabled := range enables {
		missing[id] = off
		if enabled {
			missing[id] = on
		}
	}
	wanted := maps.Clone(missing)
	for i, l := range f.lines {
		if l.choice == none {
			continue
		}
		if c := wanted[l.id]; (c == on || c == off) && c != l.choice {
			f.lines[i] = entry(l.id, c, l.comment)
		}
		delete(missing, l.id)
	}
	for _, id := range slices.Sorted(maps.Keys(missing)) {
		comment := ""
		if name := strings.Join(strings.FieldsFunc(names[id], unicode.IsControl), " "); name != "" {
			comment = "# " + name
		}
		f.lines = append(f.lines, entry(id, missing[id], comment))
	}
}

// Bytes returns the file, with the line ends that it came with.
func (f *File) Bytes() []byte {
	end := "\n"
	if f.crlf {
		end = "\r\n"
	}
	var b bytes.Buffer
	for _, l := range f.lines {
		b.WriteString(l.text + end)
	}
	b.WriteString(endMark + end)
	return b.Bytes()
}
