package persist

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/placegem/placegem/gem"
)

const (
	defaultRescan = 10 * time.Second
	// rescanPerFile keeps the listings of a large directory within a few ten-thousandths of a core.
	rescanPerFile = 15 * time.Millisecond
	// faultRetry is how often a directory that cannot be read is tried.
	faultRetry = time.Second
	// maxHints bounds the names noted between two listings.
	maxHints = 1024
)

// watcher is the system's notices about a directory.
type watcher struct {
	events <-chan fsnotify.Event
	errors <-chan error
	close  func() error
}

func watchDirectory(dir string) (*watcher, error) {
	w, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	if err := w.Add(dir); err != nil {
		_ = w.Close()
		return nil, err
	}
	return &watcher{w.Events, w.Errors, w.Close}, nil
}

// sighting is a version of a file, and since when it has been so.
type sighting struct {
	stamp
	since time.Time
}

type programChange struct {
	name   string
	change gem.ProgramChange
}

// Watch starts a goroutine that tells of the changes that others have made to
// the directory since OpenLibrary, each once it has settled. fault is told when
// the directory cannot be read, and with nil when it can again; no program
// counts as deleted meanwhile.
//
// Both run on that goroutine, one call at a time. They may be nil, and may call
// any method but Close. Only the first call of Watch has an effect.
func (l *Library) Watch(changed func(name string, c gem.ProgramChange), fault func(error)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.watching || l.closed {
		return
	}
	l.watching = true
	w := &watch{Library: l, changed: changed, fault: fault, hints: map[string]struct{}{}}
	l.running.Go(w.run)
}

// watch is the state of the watching goroutine. Notices only make it list the
// directory sooner: what has changed is always found by comparing listings.
type watch struct {
	*Library
	changed func(string, gem.ProgramChange)
	fault   func(error)

	watcher watcher     // zero while there is none
	watched fs.FileInfo // the directory that watcher follows
	hints   map[string]struct{}
	warned  bool
	faulty  bool
}

func (w *watch) run() {
	defer w.unwatch()
	timer := time.NewTimer(0)
	defer timer.Stop()
	due := time.Now()
	soon := func() {
		if pause := w.opts.Settle / 10; time.Until(due) > pause {
			due = time.Now().Add(pause)
			timer.Reset(pause)
		}
	}
	for {
		select {
		case <-w.stop:
			return
		case <-timer.C:
			pause := w.look()
			due = time.Now().Add(pause)
			timer.Reset(pause)
		case event, ok := <-w.watcher.events:
			if !ok {
				w.unwatch()
			}
			if !ok || w.note(event) {
				soon()
			}
		case err := <-w.watcher.errors:
			// Notices were lost, and the one that the directory has gone may be among them.
			w.log.Debug("watching the program directory anew", "cause", err)
			w.unwatch()
			soon()
		}
	}
}

// note reports whether an event is worth a listing.
func (w *watch) note(event fsnotify.Event) bool {
	name := filepath.Base(event.Name)
	switch {
	case event.Op&^fsnotify.Chmod == 0: // virus scanners and backups
		return false
	case filepath.Clean(event.Name) == w.dir:
		if event.Has(fsnotify.Remove | fsnotify.Rename) {
			w.unwatch()
		}
	case nameProblem(name) != "":
		return false
	case len(w.hints) < maxHints:
		w.hints[name] = struct{}{}
	}
	return true
}

func (w *watch) unwatch() {
	if w.watcher.close != nil {
		_ = w.watcher.close()
	}
	w.watcher, w.watched = watcher{}, nil
}

// rewatch sees to it that the directory which now has the name is the one watched.
func (w *watch) rewatch() {
	if w.opts.NoWatch {
		return
	}
	info, err := os.Stat(w.dir)
	if err == nil && w.watched != nil && os.SameFile(info, w.watched) {
		return
	}
	w.unwatch()
	// Windows reads a file's identity only when it is first compared.
	if err != nil || !os.SameFile(info, info) {
		return
	}
	found, err := w.newWatcher(w.dir)
	if err != nil {
		if !w.warned {
			w.log.Warn("cannot watch the program directory, so changes are noticed later; on Linux, see the limits under fs.inotify",
				"directory", w.dir, "error", err)
		}
		w.warned = true
		return
	}
	w.watcher, w.watched, w.warned = *found, info, false
}

// look lists the directory, tells of what has settled, and returns the time until the next look.
func (w *watch) look() time.Duration {
	w.rewatch() // first, so that nothing falls between the listing and the watch
	changes, pause, err := w.compare()
	if errors.Is(err, fs.ErrClosed) {
		return pause
	}
	if faulty := err != nil; faulty != w.faulty {
		w.faulty = faulty
		if faulty {
			w.log.Error("the program directory cannot be read", "error", err)
		} else {
			w.log.Info("the program directory can be read again", "directory", w.dir)
		}
		if w.fault != nil {
			callBack(w.log, func() { w.fault(err) })
		}
	}
	for _, c := range changes {
		if w.changed != nil {
			callBack(w.log, func() { w.changed(c.name, c.change) })
		}
	}
	return pause
}

func (w *watch) compare() (changes []programChange, pause time.Duration, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	defer clear(w.hints)
	pause = cmp.Or(w.opts.Rescan, max(defaultRescan, time.Duration(len(w.known))*rescanPerFile))
	programs, err := w.list()
	if err != nil {
		clear(w.pending)
		return nil, min(pause, faultRetry), err
	}
	markGone(programs, w.known)
	markGone(programs, w.pending)
	now := time.Now()
	for name, found := range programs {
		if change := w.weigh(name, found, now); change != 0 {
			changes = append(changes, programChange{name, change})
		}
	}
	for _, seen := range w.pending {
		// Files that settle at many different moments must not cause a listing each.
		pause = min(pause, max(w.opts.Settle/10, w.opts.Settle-now.Sub(seen.since)))
	}
	// Deletions come first: after a change of letter case, a host must be left with the new name.
	slices.SortFunc(changes, func(a, b programChange) int {
		return cmp.Or(cmp.Compare(b.change, a.change), cmp.Compare(a.name, b.name))
	})
	return changes, pause, nil
}

// markGone gives the zero stamp to each of the names that a listing lacks.
func markGone[V any](programs map[string]stamp, names map[string]V) {
	for name := range names {
		if !programs[name].exists {
			programs[name] = stamp{}
		}
	}
}

// weigh returns the change to a file if it has settled, or 0.
func (w *watch) weigh(name string, found stamp, now time.Time) gem.ProgramChange {
	known := w.known[name]
	seen, pending := w.pending[name]
	_, hinted := w.hints[name]
	switch {
	case found == known || (found.same(known) && !hinted && !pending):
		if found.exists {
			w.known[name] = found
		}
		delete(w.pending, name)
		return 0
	case !pending || hinted || !found.same(seen.stamp):
		w.pending[name] = sighting{found, now}
		return 0
	case now.Sub(seen.since) < w.opts.Settle:
		return 0
	}
	delete(w.pending, name)
	if !found.exists {
		delete(w.known, name)
		return gem.ProgramDeleted
	}
	w.known[name] = found
	if known.exists {
		return gem.ProgramEdited
	}
	return gem.ProgramCreated
}
