package modelfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment/internal/sheet"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/textfile"
)

const (
	maxFileBytes = 16 << 20
	// maxMistakes keeps a file that is no model at all from filling memory and screen.
	maxMistakes = 1000
)

// Mistake is one mistake in a model file.
type Mistake struct {
	File string
	// Line counts from 1. It is 0 for a mistake of the whole file.
	Line int
	Err  error
}

func (m *Mistake) Error() string { return fmt.Sprintf("%v: %v", place{m.File, m.Line}, m.Err) }
func (m *Mistake) Unwrap() error { return m.Err }

// Options says how files are read. The zero Options read UTF-8 and UTF-16 from the disk.
type Options struct {
	// Encoding names the code page of files that are neither UTF-8 nor UTF-16, such as "windows-1252".
	Encoding string
	// Transliterate respells text that SECS ASCII cannot carry: "Tür" becomes
	// "Tuer" and "°C" "degC". Without it such text is a mistake, and text that has
	// no such spelling always is.
	Transliterate bool
	// FS, if not nil, holds the files, as an embed.FS does.
	FS fs.FS
}

// Load reads model files with the zero [Options].
func Load(profile siplace.Profile, paths ...string) (gem.Model, error) {
	return Options{}.Load(profile, paths...)
}

// Load reads model files, and checks them against each other and the profile.
// It returns what they declare, which is the Model for an equipment.Config of
// that profile. The error joins a [*Mistake] for every mistake, up to 1,000, in
// the order of the files and their lines.
func (o Options) Load(profile siplace.Profile, paths ...string) (gem.Model, error) {
	if err := sheet.CheckEncoding(o.Encoding); err != nil || len(paths) == 0 {
		return gem.Model{}, err
	}
	l := &loader{Options: o, profile: profile, spoiled: map[string]bool{}}
	for i, path := range paths {
		if slices.ContainsFunc(paths[:i], func(other string) bool { return filepath.Clean(other) == filepath.Clean(path) }) {
			l.fail(place{file: path}, "the file is given twice")
		} else if err := l.readFile(path); err != nil {
			l.incomplete = true
			l.fail(place{file: path}, "%w", err)
		}
	}
	model := l.build()
	l.check(model, paths[0])
	if len(l.mistakes) == 0 {
		return model, nil
	}
	slices.SortStableFunc(l.mistakes, func(a, b *Mistake) int {
		return cmp.Or(slices.Index(paths, a.File)-slices.Index(paths, b.File), a.Line-b.Line)
	})
	var errs []error
	for _, m := range l.mistakes {
		errs = append(errs, m)
	}
	if l.unlisted > 0 {
		errs = append(errs, fmt.Errorf("and %d more mistakes", l.unlisted))
	}
	return gem.Model{}, errors.Join(errs...)
}

// loader holds the files of one Load.
type loader struct {
	Options
	profile      siplace.Profile
	declarations []*declaration

	variables, events, alarms, commands, reports, messages register

	mistakes []*Mistake
	unlisted int
	// spoiled has the words of lines that could not be read, and incomplete says
	// that a whole file could not. A reference into either is no mistake of its own.
	spoiled    map[string]bool
	incomplete bool
}

type place struct {
	file string
	line int
}

func (p place) String() string {
	if p.line == 0 {
		return p.file
	}
	return fmt.Sprintf("%s:%d", p.file, p.line)
}

func (l *loader) fail(at place, format string, args ...any) {
	if len(l.mistakes) == maxMistakes {
		l.unlisted++
		return
	}
	l.mistakes = append(l.mistakes, &Mistake{File: at.file, Line: at.line, Err: fmt.Errorf(format, args...)})
}

var word = regexp.MustCompile(`[\w.-]+`)

func (l *loader) spoil(text string) {
	for _, w := range word.FindAllString(text, -1) {
		l.spoiled[strings.ToUpper(w)] = true
	}
}

var tomlStart = regexp.MustCompile(`(?m)^\s*(\[\[|\w+\s*=\s*\[)`)

func (l *loader) readFile(path string) error {
	data, err := l.contents(path)
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err // the mistake names the file
	} else if err != nil {
		return err
	}
	if isTOML(path, data) {
		return l.readTOML(path, data)
	}
	return l.readCSV(path, data)
}

// isTOML goes by the contents if the name does not tell, as in "model.toml.txt".
func isTOML(path string, data []byte) bool {
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".toml" || extension == ".csv" {
		return extension == ".toml"
	}
	text, _ := textfile.Decode(data) // the reader reports it
	return tomlStart.MatchString(text)
}

func (l *loader) contents(path string) ([]byte, error) {
	open := func(name string) (fs.File, error) { return os.Open(name) }
	if l.FS != nil {
		open = l.FS.Open
	}
	f, err := open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("larger than the limit of %d MiB", maxFileBytes>>20)
	}
	return data, err
}
