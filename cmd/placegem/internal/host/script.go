package host

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/placegem/placegem/persist/textfile"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// maxScript leaves room for the longest message, written as hex tokens.
const maxScript = 96 << 20

//go:embed scripts/*.sml
var readyScripts embed.FS

// verb is the word that starts a step. A message to send has none.
type verb string

const (
	verbSend    verb = ""
	verbExpect  verb = "expect"
	verbUntil   verb = "until"
	verbSleep   verb = "sleep"
	verbTimeout verb = "timeout"
)

// step is one statement of a script.
type step struct {
	place    string // script and line
	verb     verb
	message  secs.Message
	pattern  sml.Pattern
	duration time.Duration
}

// Source gives the steps of a script. Load, Parse and Stream make one.
type Source interface {
	// next returns io.EOF behind the last step.
	next(stop <-chan struct{}) (step, error)
}

// script is a Source that was checked as a whole.
type script struct{ steps []step }

func (s *script) next(<-chan struct{}) (step, error) {
	if len(s.steps) == 0 {
		return step{}, io.EOF
	}
	first := s.steps[0]
	s.steps = s.steps[1:]
	return first, nil
}

// ReadyScript is a script that is built in.
type ReadyScript struct{ Name, Summary, Text string }

// ReadyScripts returns the built-in scripts by name. A summary is the comment on the first line.
func ReadyScripts() []ReadyScript {
	var scripts []ReadyScript
	entries, _ := readyScripts.ReadDir("scripts") // embedded files cannot fail
	for _, entry := range entries {
		text, _ := readyScripts.ReadFile("scripts/" + entry.Name())
		first, _, _ := strings.Cut(string(text), "\n")
		scripts = append(scripts, ReadyScript{strings.TrimSuffix(entry.Name(), ".sml"), strings.Trim(first, "/ \r"), string(text)})
	}
	return scripts
}

// Load reads and checks the ready script of that name, or else the file.
func Load(name string) (Source, error) {
	var names []string
	for _, ready := range ReadyScripts() {
		if ready.Name == name {
			return Parse(name, strings.NewReader(ready.Text))
		}
		names = append(names, ready.Name)
	}
	file, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: neither a file nor a ready script (%s)", name, strings.Join(names, ", "))
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	whole, err := parse(name, file)
	if err != nil {
		return nil, err
	}
	if len(whole.steps) == 0 { // or a test that was lost would pass
		return nil, fmt.Errorf("%s: the script is empty", name)
	}
	return whole, nil
}

// Parse reads and checks a whole script, so that a mistake in it is found before anything is sent.
func Parse(name string, r io.Reader) (Source, error) {
	whole, err := parse(name, r)
	if err != nil {
		return nil, err
	}
	return whole, nil
}

func parse(name string, r io.Reader) (*script, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxScript+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxScript {
		return nil, tooLong(name)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var whole script
	for scanner := sml.NewScanner(text); scanner.More(); {
		s, err := readStep(name, scanner)
		if err != nil {
			return nil, err
		}
		whole.steps = append(whole.steps, s)
	}
	return &whole, nil
}

func tooLong(name string) error {
	return fmt.Errorf("%s: longer than the limit of %d MiB", name, maxScript>>20)
}

func readStep(name string, scanner *sml.Scanner) (step, error) {
	line := scanner.Line()
	s := step{place: name + ": line " + strconv.Itoa(line)}
	for _, word := range []verb{verbExpect, verbUntil, verbSleep, verbTimeout} {
		if scanner.Keyword(string(word)) {
			s.verb = word
			break
		}
	}
	var err error
	switch s.verb {
	case verbSend:
		s.message, err = scanner.Message()
	case verbExpect, verbUntil:
		s.pattern, err = scanner.Pattern()
		if header := s.pattern.Header(); err == nil && s.verb == verbUntil && header.Primary() {
			err = fmt.Errorf("line %d: until needs a reply, and %s is none", line, header.Name())
		}
	case verbSleep, verbTimeout:
		argument := scanner.RestOfLine()
		var ok bool
		if s.duration, ok = parseDuration(argument); !ok {
			err = fmt.Errorf("line %d: %s needs a time such as 500ms, 10s or 2m, not %.40q", line, s.verb, argument)
		}
	}
	if err != nil {
		return step{}, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// parseDuration takes a time that may have a closing dot or a comment behind it, as a message may.
func parseDuration(text string) (time.Duration, bool) {
	if comment := strings.IndexAny(text, "/#"); comment >= 0 {
		text = text[:comment]
	}
	d, err := time.ParseDuration(strings.ToLower(strings.TrimSuffix(strings.Join(strings.Fields(text), ""), ".")))
	return d, err == nil && d >= 0
}
