package persist

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fsnotify/fsnotify"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
)

// watched is a library under synctest, whose notices the test sends.
type watched struct {
	*Library
	t       *testing.T
	events  chan fsnotify.Event
	errors  chan error
	watches atomic.Int32
	refuse  error

	mu   sync.Mutex
	told []string
}

var changeNames = map[gem.ProgramChange]string{gem.ProgramCreated: "created", gem.ProgramEdited: "edited", gem.ProgramDeleted: "deleted"}

// watching runs a test on a directory that holds R1.
func watching(t *testing.T, opts LibraryOptions, refuse error, test func(t *testing.T, w *watched)) {
	synctest.Test(t, func(t *testing.T) {
		w := &watched{t: t, events: make(chan fsnotify.Event), errors: make(chan error), refuse: refuse}
		dir := tempDir(t)
		writeFile(t, filepath.Join(dir, "R1"), "first")
		var err error
		w.Library, err = openLibrary(dir, opts, &faults{}, func(string) (*watcher, error) {
			w.watches.Add(1)
			return &watcher{w.events, w.errors, nothing}, w.refuse
		})
		require.NoError(t, err)
		defer w.Close()
		w.Watch(func(name string, c gem.ProgramChange) { w.tell(name + " " + changeNames[c]) },
			func(err error) { w.tell(fmt.Sprint("fault ", err != nil)) })
		synctest.Wait()
		test(t, w)
	})
}

func (w *watched) tell(what string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.told = append(w.told, what)
}

// after lets time pass, and returns what was announced since the last call.
func (w *watched) after(d time.Duration) []string {
	time.Sleep(d)
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	told := w.told
	w.told = nil
	return told
}

func (w *watched) notice(op fsnotify.Op, name string) {
	w.events <- fsnotify.Event{Name: w.path(name), Op: op}
}

func (w *watched) write(name, body string) {
	writeFile(w.t, w.path(name), body)
	w.notice(fsnotify.Write, name)
}

func (w *watched) rename(from, to string) {
	require.NoError(w.t, os.Rename(w.path(from), w.path(to)))
	w.notice(fsnotify.Rename, from)
	w.notice(fsnotify.Create, to)
}

const settled = 1500 * time.Millisecond

var neverRescan = LibraryOptions{Rescan: 24 * time.Hour}

func TestFieldCase43SavingByRenameIsOneEdit(t *testing.T) {
	watching(t, neverRescan, nil, func(t *testing.T, w *watched) {
		w.write("R1.tmp", "second")
		assert.Empty(t, w.after(settled))
		assert.Equal(t, []string{"R1"}, listOf(t, w.Library))
		w.rename("R1.tmp", "R1")
		assert.Equal(t, []string{"R1 edited"}, w.after(settled))

		w.rename("R1", "R1~")
		assert.Empty(t, w.after(300*time.Millisecond))
		w.write("R1", "the third")
		assert.Equal(t, []string{"R1"}, listOf(t, w.Library))
		require.NoError(t, os.Remove(w.path("R1~")))
		assert.Equal(t, []string{"R1 edited"}, w.after(time.Minute))

		w.rename("R1", "R9")
		assert.Equal(t, []string{"R1 deleted", "R9 created"}, w.after(settled))
	})
}

func TestFieldCase44AFileInTheMakingIsNeitherServedNorAnnounced(t *testing.T) {
	watching(t, neverRescan, nil, func(t *testing.T, w *watched) {
		body := ""
		for range 5 {
			body += "part "
			w.write("R2", body)
			assert.Empty(t, w.after(700*time.Millisecond))
			_, err := w.Read("R2")
			require.ErrorIs(t, err, gem.ErrProgramBusy)
		}
		assert.Equal(t, []string{"R2 created"}, w.after(time.Minute))
		got, err := w.Read("R2")
		require.NoError(t, err)
		assert.Equal(t, program("R2", body), got)

		w.write("BRIEF", "x")
		assert.Empty(t, w.after(500*time.Millisecond))
		require.NoError(t, os.Remove(w.path("BRIEF")))
		assert.Empty(t, w.after(time.Minute))
	})
}

func TestFieldCase44AFreshFileIsBusyBeforeAnyListingHasSeenIt(t *testing.T) {
	l := libraryIn(t, tempDir(t), LibraryOptions{Settle: time.Hour})
	writeFile(t, l.path("R2"), "half")
	_, err := l.Read("R2")
	require.ErrorIs(t, err, gem.ErrProgramBusy)
	require.NoError(t, os.Chtimes(l.path("R2"), at(1e9), at(1e9)))
	_, err = l.Read("R2")
	require.NoError(t, err)
}

func TestFieldCase45AnOverflowCausesAListingAndChmodDoesNot(t *testing.T) {
	watching(t, neverRescan, nil, func(t *testing.T, w *watched) {
		var want []string
		for n := range 300 {
			writeFile(t, w.path(label(n)), "x")
			want = append(want, label(n)+" created")
		}
		w.notice(fsnotify.Chmod, "R1")
		assert.Empty(t, w.after(time.Minute))
		w.errors <- fsnotify.ErrEventOverflow
		assert.Equal(t, want, w.after(settled))
	})
}

func TestFieldCase46AMissingDirectoryIsAFaultAndIsWatchedAgain(t *testing.T) {
	watching(t, neverRescan, nil, func(t *testing.T, w *watched) {
		away := filepath.Join(tempDir(t), "away")
		require.NoError(t, os.Rename(w.dir, away))
		w.notice(fsnotify.Rename, "")
		assert.Equal(t, []string{"fault true"}, w.after(time.Minute))
		_, err := w.List()
		require.ErrorContains(t, err, "cannot read the program directory")
		_, err = w.Read("R1")
		require.NotErrorIs(t, err, gem.ErrProgramNotFound)

		require.NoError(t, os.Rename(away, w.dir))
		assert.Equal(t, []string{"fault false"}, w.after(time.Minute))
		assert.EqualValues(t, 2, w.watches.Load())

		require.NoError(t, disk.OS{}.RemoveAll(w.dir))
		require.NoError(t, os.Mkdir(w.dir, 0o755))
		writeFile(t, w.path("R3"), "x")
		w.notice(fsnotify.Remove, "")
		assert.Equal(t, []string{"R1 deleted", "R3 created"}, w.after(settled))
		assert.EqualValues(t, 3, w.watches.Load())
	})
}

func TestFieldCase46ADirectoryReplacedInSilenceIsWatchedAgain(t *testing.T) {
	watching(t, LibraryOptions{}, nil, func(t *testing.T, w *watched) {
		require.NoError(t, os.Rename(w.dir, filepath.Join(tempDir(t), "away")))
		require.NoError(t, os.Mkdir(w.dir, 0o755))
		assert.Equal(t, []string{"R1 deleted"}, w.after(time.Minute))
		assert.EqualValues(t, 2, w.watches.Load())
	})
}

func TestFieldCase47RescansFindWhatNoNoticeTellsOf(t *testing.T) {
	for name, c := range map[string]struct {
		noWatch  bool
		refuse   error
		warnings int
	}{"silent share": {}, "no watch asked for": {noWatch: true}, "inotify exhausted": {refuse: errors.New("no space left on device"), warnings: 1}} {
		t.Run(name, func(t *testing.T) {
			var log bytes.Buffer
			watching(t, LibraryOptions{NoWatch: c.noWatch, Logger: slog.New(slog.NewTextHandler(&log, nil))}, c.refuse, func(t *testing.T, w *watched) {
				writeFile(t, w.path("R2"), "x")
				assert.Equal(t, []string{"R1", "R2"}, listOf(t, w.Library))
				assert.Equal(t, []string{"R2 created"}, w.after(10*time.Second+settled))
				assert.Empty(t, w.after(time.Minute))
				assert.Equal(t, c.noWatch, w.watches.Load() == 0)
			})
			assert.Equal(t, c.warnings, bytes.Count(log.Bytes(), []byte("fs.inotify")))
		})
	}
}

func TestFieldCase49OurOwnChangesAreNotAnnounced(t *testing.T) {
	watching(t, LibraryOptions{}, nil, func(t *testing.T, w *watched) {
		r4 := program("R4", "\x00\x0D\x0A\x1A\xFF")
		for range 2 {
			require.NoError(t, w.Write(r4))
			w.notice(fsnotify.Create, "R4")
			got, err := w.Read("R4")
			require.NoError(t, err)
			assert.Equal(t, r4, got)
		}
		_, err := w.Read("NOSUCH")
		require.ErrorIs(t, err, gem.ErrProgramNotFound)
		require.NoError(t, w.Delete([]string{"R1"}))
		w.notice(fsnotify.Remove, "R1")
		assert.Empty(t, w.after(time.Minute))

		w.write("R4", "by hand")
		assert.Equal(t, []string{"R4 edited"}, w.after(settled))
	})
}

func TestTheSystemsNoticesArriveAndCallbacksMayPanicOrCallBack(t *testing.T) {
	dir := filepath.Join(tempDir(t), "programs")
	l := libraryIn(t, dir, LibraryOptions{Rescan: time.Hour, Settle: 20 * time.Millisecond})
	bodies := make(chan string, 100)
	writeFile(t, l.path("R1"), "before Watch")
	l.Watch(func(name string, _ gem.ProgramChange) {
		p, _ := l.Read(name)
		bodies <- string(p.Body)
		panic("in a callback")
	}, nil)
	await := func(want string) {
		t.Helper()
		for {
			select {
			case body := <-bodies:
				if body == want {
					return
				}
			case <-time.After(30 * time.Second):
				t.Fatalf("no announcement of %q", want)
			}
		}
	}
	await("before Watch")
	writeFile(t, l.path("R1"), "edited")
	await("edited")
}
