package persist

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"
	"go.uber.org/goleak"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/secs"
)

const pageSize = 4096

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m)
}

// tempDir is t.TempDir, whose clearing up does not work under Wine 8.
func tempDir(t testing.TB) string {
	dir := t.TempDir()
	t.Cleanup(func() { require.NoError(t, disk.OS{}.RemoveAll(dir)) })
	return dir
}

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := OpenStore(dir, StoreOptions{})
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// openUnsynced is for tests that open hundreds of files and cut no power.
func openUnsynced(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := (&faults{}).openStore(dir)
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func statePath(dir string) string { return filepath.Join(dir, "state.db") }

func label(n int) string { return fmt.Sprintf("PCB-%07d", n) }

// messages returns those at the positions from up to to, each of 250 bytes.
func messages(from, to int) []gem.Spooled {
	var all []gem.Spooled
	for n := from; n < to; n++ {
		all = append(all, gem.Spooled{
			Position: gem.Position(n),
			Raised:   1_700_000_000_000 + int64(n),
			Message:  secs.Message{Stream: 6, Function: 11, Wait: true, Body: secs.A(label(n) + strings.Repeat(".", 237))},
		})
	}
	return all
}

func setting(id uint32, value string) gem.Setting {
	s := gem.Setting{Key: gem.SettingKey{Kind: 1, ID: id}}
	if value != "" {
		s.Value = secs.A(value)
	}
	return s
}

func commit(t testing.TB, s *Store, c gem.Commit) {
	t.Helper()
	require.NoError(t, s.Commit(c))
}

// content is all that a store holds, in a form that compares and prints well.
type content struct {
	Settings map[uint32]string
	Spool    []string
}

type readable interface {
	Load() (gem.Stored, error)
	ReadSpool(gem.Position, int, int) ([]gem.Spooled, error)
}

func contentOf(t testing.TB, s readable) content {
	t.Helper()
	stored, err := s.Load()
	require.NoError(t, err)
	c := content{Settings: map[uint32]string{}}
	for _, s := range stored.Settings {
		c.Settings[s.Key.ID] = s.Value.Data()
	}
	spool, err := s.ReadSpool(0, math.MaxInt, math.MaxInt)
	require.NoError(t, err)
	for _, m := range spool {
		c.Spool = append(c.Spool, m.Message.Body.Data()[:len(label(0))])
	}
	return c
}

func labels(from, to int, without ...int) []string {
	var all []string
	for n := from; n < to; n++ {
		if !slices.Contains(without, n) {
			all = append(all, label(n))
		}
	}
	return all
}

func requireNoGap(t testing.TB, s readable) {
	t.Helper()
	stored, err := s.Load()
	require.NoError(t, err)
	spool, err := s.ReadSpool(0, math.MaxInt, math.MaxInt)
	require.NoError(t, err)
	require.Len(t, spool, len(stored.SpoolSizes))
	for i, m := range spool {
		if m.Position != stored.SpoolHead+gem.Position(i) || int(stored.SpoolSizes[i]) != m.Message.Body.Size() {
			t.Fatalf("message %d has position %d and size %d; the head is %d", i, m.Position, stored.SpoolSizes[i], stored.SpoolHead)
		}
	}
}

// usedFile returns a state.db with a past, whose freed pages are full of outdated records.
func usedFile(t testing.TB, spooled int) ([]byte, content) {
	t.Helper()
	dir := tempDir(t)
	s := openUnsynced(t, dir)
	commit(t, s, gem.Commit{Settings: []gem.Setting{setting(1, "outdated"), setting(2, "deleted"), setting(3, "kept")}, Append: messages(0, 40)})
	commit(t, s, gem.Commit{Append: messages(40, 20+spooled)})
	commit(t, s, gem.Commit{Settings: []gem.Setting{setting(1, "current"), setting(2, "")}, SpoolHead: 20})
	require.NoError(t, s.Close())
	return readFile(t, statePath(dir)), content{map[uint32]string{1: "current", 3: "kept"}, labels(20, 20+spooled)}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func writeFile(t testing.TB, path, data string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(data), 0o644))
}

func dirWith(t testing.TB, state []byte) string {
	t.Helper()
	dir := tempDir(t)
	writeFile(t, statePath(dir), string(state))
	return dir
}

// filesIn returns what is under a directory, by name.
func filesIn(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, e := range entries {
		files[e.Name()] = e.Type().String()
		if e.Type().IsRegular() {
			files[e.Name()] = string(readFile(t, filepath.Join(dir, e.Name())))
		}
	}
	return files
}

// spoil flips a bit in every copy of a text.
func spoil(file []byte, text string) []byte {
	return bytes.ReplaceAll(file, []byte(text), append([]byte{text[0] ^ 1}, text[1:]...))
}

func overwrite(t testing.TB, path string, data []byte) {
	t.Helper()
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	require.NoError(t, err)
	_, err = f.Write(data)
	require.NoError(t, errors.Join(err, f.Close()))
}

var errInjected = errors.New("injected failure")

// faults is a disk on which chosen operations fail. It leaves the syncs out, which only a power cut could tell.
type faults struct {
	fails func(op, path string) bool
	// lands makes a commit that fails take effect, as when only its last sync fails.
	lands bool
}

// failAt fails the nth operation from now and, for a crash, all that follow. The result tells whether it came to that.
func (f *faults) failAt(n int, crash bool) (reached func() bool) {
	count := 0
	f.fails = func(string, string) bool {
		count++
		return count == n || (crash && count > n)
	}
	return func() bool { return count >= n }
}

// everyFailure runs a scenario once for each operation that it makes, which then fails alone or as a crash.
func everyFailure(t *testing.T, atLeast int, scenario func(t *testing.T, f *faults, arm func(), crash bool)) {
	t.Helper()
	for _, crash := range []bool{false, true} {
		n := 1
		for more := true; more && !t.Failed(); n++ {
			t.Run(fmt.Sprintf("crash=%t/operation=%d", crash, n), func(t *testing.T) {
				f := &faults{}
				var reached func() bool
				scenario(t, f, func() { reached = f.failAt(n, crash) }, crash)
				more = reached()
			})
		}
		require.GreaterOrEqual(t, n-2, atLeast, "operations that were made to fail")
	}
}

func (f *faults) do(op, path string, action func() error) error {
	if f.fails != nil && f.fails(op, path) {
		return &fs.PathError{Op: op, Path: path, Err: errInjected}
	}
	return action()
}

func nothing() error { return nil }

func (f *faults) openStore(dir string) (*Store, error) {
	return openStore(dir, StoreOptions{}, f, f.commit)
}

func (f *faults) commit(tx *bolt.Tx) error {
	tx.DB().NoSync = true
	err := f.do("commit", tx.DB().Path(), tx.Commit)
	if errors.Is(err, errInjected) && f.lands {
		return errors.Join(err, tx.Commit())
	}
	return err
}

func (f *faults) Create(path string) (disk.File, error) {
	file := faultyFile{faults: f, path: path}
	err := f.do("create", path, func() (err error) {
		file.File, err = disk.OS{}.Create(path)
		return err
	})
	return file, err
}

func (f *faults) Mkdir(path string) error {
	return f.do("mkdir", path, func() error { return disk.OS{}.Mkdir(path) })
}

func (f *faults) Rename(from, to string) error {
	return f.do("rename", from, func() error { return disk.OS{}.Rename(from, to) })
}

func (f *faults) RemoveAll(path string) error {
	return f.do("remove", path, func() error { return disk.OS{}.RemoveAll(path) })
}

func (f *faults) SyncDir(path string) error { return f.do("syncdir", path, nothing) }

type faultyFile struct {
	disk.File
	faults *faults
	path   string
}

// Write stores half before it fails, as a disk does that fills up.
func (f faultyFile) Write(b []byte) (int, error) {
	n, err := f.File.Write(b[:len(b)/2])
	if err != nil {
		return n, err
	}
	err = f.faults.do("write", f.path, func() error {
		rest, err := f.File.Write(b[n:])
		n += rest
		return err
	})
	return n, err
}

func (f faultyFile) Sync() error { return f.faults.do("sync", f.path, nothing) }

func (f faultyFile) Close() error {
	return errors.Join(f.File.Close(), f.faults.do("close", f.path, nothing))
}
