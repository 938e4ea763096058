package persist

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/secs"
)

const (
	defaultMaxPrograms   = 10_000
	defaultMaxTotalBytes = 1 << 30
	defaultSettle        = time.Second
	// maxEntries bounds the memory of a listing, whatever was copied into the directory.
	maxEntries = 100_000
)

// LibraryOptions is the settings of a Library. A zero field takes its default.
// The limits refuse a Write; they remove and hide nothing that a person puts into the directory.
type LibraryOptions struct {
	// Logger is told of trouble with the directory. Nil logs nothing.
	Logger *slog.Logger
	// MaxPrograms limits the number of programs. The default is 10,000.
	MaxPrograms int
	// MaxProgramBytes limits one program, for Read too. The default is the most that an item holds, 16 MiB less one byte.
	MaxProgramBytes int64
	// MaxTotalBytes limits all programs together. The default is 1 GiB.
	MaxTotalBytes int64
	// Rescan is the time between two listings, which find the changes that the
	// system does not tell of. The default is 10 s, or 15 ms a file if that is more.
	Rescan time.Duration
	// Settle is how long a changed file must stay the same before it is announced and served. The default is 1 s.
	Settle time.Duration
	// NoWatch leaves changes to Rescan alone. The library then runs under testing/synctest.
	NoWatch bool
}

// Library is a directory with one file per process program, named as its PPID.
// Links, directories, pipes and files with other names are no programs. Its
// methods may be called from several goroutines.
type Library struct {
	dir        string
	opts       LibraryOptions
	log        *slog.Logger
	fs         disk.FS
	newWatcher func(dir string) (*watcher, error)
	stop       chan struct{}
	running    sync.WaitGroup

	mu sync.Mutex
	// known is the programs as they were last announced, or written by us.
	known map[string]stamp
	// pending is the files that differ from known and have not settled yet.
	pending    map[string]sighting
	unfinished bool // a deletion has left files in limbo
	watching   bool
	closed     bool
}

var _ gem.Library = (*Library)(nil)

// stamp tells the versions of a file apart. The zero stamp is a file that does not exist.
type stamp struct {
	exists   bool
	size     int64
	modified int64 // Unix nanoseconds
	inode    uint64
}

func stampOf(info fs.FileInfo) stamp {
	return stamp{true, info.Size(), info.ModTime().UnixNano(), disk.Inode(info)}
}

// same leaves the inode out, because FAT and shares make up new ones for unchanged files.
func (s stamp) same(other stamp) bool {
	s.inode = other.inode
	return s == other
}

// OpenLibrary opens a program directory, or makes it, and clears up after a crash.
func OpenLibrary(dir string, opts LibraryOptions) (*Library, error) {
	return openLibrary(dir, opts, disk.OS{}, watchDirectory)
}

func openLibrary(dir string, opts LibraryOptions, fsys disk.FS, newWatcher func(string) (*watcher, error)) (*Library, error) {
	if min(int64(opts.MaxPrograms), opts.MaxProgramBytes, opts.MaxTotalBytes, int64(opts.Rescan), int64(opts.Settle)) < 0 {
		return nil, errors.New("program directory: a limit or interval is negative")
	}
	opts.MaxPrograms = min(cmp.Or(opts.MaxPrograms, defaultMaxPrograms), maxEntries)
	opts.MaxProgramBytes = min(cmp.Or(opts.MaxProgramBytes, secs.MaxLength), secs.MaxLength)
	opts.MaxTotalBytes = cmp.Or(opts.MaxTotalBytes, defaultMaxTotalBytes)
	opts.Settle = cmp.Or(opts.Settle, defaultSettle)
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = disk.MakeDir(fsys, dir)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the program directory: %w", err)
	}
	l := &Library{
		dir: dir, opts: opts, log: loggerOrDiscard(opts.Logger), fs: fsys, newWatcher: newWatcher,
		stop: make(chan struct{}), pending: map[string]sighting{}, unfinished: true,
	}
	disk.RemoveTemporaries(fsys, dir)
	if l.known, err = l.list(); err != nil {
		return nil, err
	}
	return l, nil
}

// Close ends the watching and waits for its callbacks, so they must not call it.
// Later calls fail with [io/fs.ErrClosed].
func (l *Library) Close() error {
	l.mu.Lock()
	if !l.closed {
		l.closed = true
		close(l.stop)
	}
	l.mu.Unlock()
	l.running.Wait()
	return nil
}

func (l *Library) path(name string) string { return filepath.Join(l.dir, name) }

// entries returns the names of the programs on disk.
func (l *Library) entries() (map[string]struct{}, error) {
	if l.closed {
		return nil, fs.ErrClosed
	}
	if l.unfinished {
		if err := l.finishDeletion(); err != nil {
			return nil, fmt.Errorf("cannot undo an interrupted deletion of programs: %w", err)
		}
	}
	dir, err := disk.OpenDir(l.dir)
	if err != nil {
		return nil, fmt.Errorf("cannot read the program directory: %w", err)
	}
	defer dir.Close()
	entries := make(map[string]struct{}, len(l.known))
	for {
		batch, err := dir.ReadDir(256)
		for _, e := range batch {
			if e.Type().IsRegular() && nameProblem(e.Name()) == "" {
				entries[e.Name()] = struct{}{}
			}
		}
		switch {
		case len(entries) > maxEntries:
			return nil, fmt.Errorf("the program directory %s has more than the limit of %d files", l.dir, maxEntries)
		case errors.Is(err, io.EOF):
			return entries, nil
		case err != nil:
			return nil, fmt.Errorf("cannot read the program directory: %w", err)
		}
	}
}

// list returns the programs on disk.
func (l *Library) list() (map[string]stamp, error) {
	entries, err := l.entries()
	if err != nil {
		return nil, err
	}
	programs := make(map[string]stamp, len(entries))
	for name := range entries {
		// On Windows a directory entry lags behind a file that is being written.
		switch info, err := os.Lstat(l.path(name)); {
		case err == nil && info.Mode().IsRegular():
			programs[name] = stampOf(info)
		case err == nil, errors.Is(err, fs.ErrNotExist):
		default: // one file out of reach is neither a change nor the end of the others
			programs[name] = cmp.Or(l.known[name], stamp{exists: true})
		}
	}
	return programs, nil
}

// resolve returns the name under which a program is stored. Where files differ
// only in case, the exact name wins, and else the first in order.
func resolve[V any](programs map[string]V, name string) (string, error) {
	if _, ok := programs[name]; ok {
		return name, nil
	}
	found := ""
	if nameProblem(name) == "" {
		for other := range programs {
			if strings.EqualFold(other, name) && (found == "" || other < found) {
				found = other
			}
		}
	}
	if found == "" {
		return "", fmt.Errorf("%.100q: %w", name, gem.ErrProgramNotFound)
	}
	return found, nil
}

// List implements [gem.Library]. It reads the directory.
func (l *Library) List() ([]string, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries, err := l.entries()
	return slices.Sorted(maps.Keys(entries)), err
}

// Read implements [gem.Library]. A file that another program has changed
// within the last LibraryOptions.Settle gives [gem.ErrProgramBusy].
func (l *Library) Read(name string) (gem.Program, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries, err := l.entries()
	if err != nil {
		return gem.Program{}, err
	}
	if name, err = resolve(entries, name); err != nil {
		return gem.Program{}, err
	}
	body, err := l.readFile(name)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, disk.ErrNotRegular):
		err = gem.ErrProgramNotFound
	case disk.Busy(err), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		err = gem.ErrProgramBusy
	}
	if err != nil {
		return gem.Program{}, fmt.Errorf("%q: %w", name, err)
	}
	return gem.Program{Name: name, Body: body}, nil
}

func (l *Library) readFile(name string) ([]byte, error) {
	f, info, err := disk.Open(l.path(name))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if l.changing(name, stampOf(info)) {
		return nil, gem.ErrProgramBusy
	}
	if info.Size() > l.opts.MaxProgramBytes {
		return nil, l.tooLarge(info.Size())
	}
	body := make([]byte, info.Size())
	if _, err := io.ReadFull(f, body); err != nil {
		return nil, err
	}
	after, err := f.Stat()
	if err == nil && stampOf(after) != stampOf(info) {
		err = gem.ErrProgramBusy
	}
	return body, err
}

// changing reports whether a file may be half written.
func (l *Library) changing(name string, now stamp) bool {
	if seen, ok := l.pending[name]; ok {
		return !seen.same(now) || time.Since(seen.since) < l.opts.Settle
	}
	// No listing has seen this version, so only the file's own time can tell.
	return !now.same(l.known[name]) && time.Since(time.Unix(0, now.modified)).Abs() < l.opts.Settle
}

func (l *Library) tooLarge(size int64) error {
	return fmt.Errorf("%w: %d bytes are beyond the limit of %d for one program", gem.ErrLibraryFull, size, l.opts.MaxProgramBytes)
}

// Check implements [gem.Library].
func (l *Library) Check(name string, size int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.check(name, size)
}

func (l *Library) check(name string, size int64) error {
	if err := checkName(name); err != nil {
		return err
	}
	if size < 0 || size > l.opts.MaxProgramBytes {
		return fmt.Errorf("%q: %w", name, l.tooLarge(size))
	}
	programs, err := l.list()
	if err != nil {
		return err
	}
	old := programs[name]
	if !old.exists {
		if other, err := resolve(programs, name); err == nil {
			return fmt.Errorf("%q: %w: it differs from %q only in letter case", name, gem.ErrProgramName, other)
		}
		// On Windows this also finds a file whose short name, such as RECIPE~1, is the same.
		if disk.Exists(l.path(name)) {
			return fmt.Errorf("%q: %w: something other than a program has that name", name, gem.ErrProgramName)
		}
		if len(programs) >= l.opts.MaxPrograms {
			return fmt.Errorf("%q: %w: the limit is %d programs", name, gem.ErrLibraryFull, l.opts.MaxPrograms)
		}
	}
	total := size - old.size
	for _, p := range programs {
		total += p.size
	}
	if total > l.opts.MaxTotalBytes && size > old.size {
		return fmt.Errorf("%q: %w: the limit is %d bytes for all programs", name, gem.ErrLibraryFull, l.opts.MaxTotalBytes)
	}
	return nil
}

// Write implements [gem.Library]. Watch does not announce the change.
func (l *Library) Write(p gem.Program) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.check(p.Name, int64(len(p.Body))); err != nil {
		return err
	}
	before := l.stampNow(p.Name)
	err := disk.Replace(l.fs, l.path(p.Name), p.Body)
	// After a failure the old content may have been put back as a new file, which is no edit either.
	if now := l.stampNow(p.Name); now.exists && (err == nil || before.same(l.known[p.Name])) {
		l.known[p.Name] = now
		delete(l.pending, p.Name)
	}
	if disk.Full(err) {
		err = fmt.Errorf("%w: %w", gem.ErrLibraryFull, err)
	}
	if err != nil {
		return fmt.Errorf("cannot store the program %q: %w", p.Name, err)
	}
	return nil
}

func (l *Library) stampNow(name string) stamp {
	info, err := os.Lstat(l.path(name))
	if err != nil {
		return stamp{}
	}
	return stampOf(info)
}
