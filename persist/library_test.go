package persist

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

func program(name, body string) gem.Program { return gem.Program{Name: name, Body: []byte(body)} }

func libraryIn(t testing.TB, dir string, opts LibraryOptions) *Library {
	t.Helper()
	l, err := OpenLibrary(dir, opts)
	require.NoError(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func listOf(t *testing.T, l *Library) []string {
	t.Helper()
	names, err := l.List()
	require.NoError(t, err)
	return names
}

func TestFieldCase48UnsafeNamesAreRefusedAndTouchNothing(t *testing.T) {
	outer := tempDir(t)
	dir := filepath.Join(outer, "programs")
	writeFile(t, filepath.Join(outer, "x"), "outside")
	l := libraryIn(t, dir, LibraryOptions{})
	require.NoError(t, l.Write(program("R1", "first")))
	require.NoError(t, os.Mkdir(filepath.Join(dir, "folder"), 0o755))
	before, beforeOuter := filesIn(t, dir), filesIn(t, outer)
	for _, name := range []string{
		"../x", "a/b", `a\b`, "C:x", "NUL", "R1.", "", ".", "..", "R1 ", " R1", "nul.txt", "Com1", "LPT9 .a.b", "CONOUT$", "a*", "a?", "a|b", `"`, "<", ">",
		"a\x00", "a\n", "\x7f", "é", strings.Repeat("x", 81), ".hidden", "~lock", "R1~", "R1.tmp", "R1.SWP", "R1.bak", "folder",
	} {
		require.ErrorIs(t, l.Check(name, 1), gem.ErrProgramName, "%q", name)
		require.ErrorIs(t, l.Write(program(name, "x")), gem.ErrProgramName, "%q", name)
		_, err := l.Read(name)
		require.ErrorIs(t, err, gem.ErrProgramNotFound, "%q", name)
		require.ErrorIs(t, l.Delete([]string{name}), gem.ErrProgramNotFound, "%q", name)
	}
	require.ErrorContains(t, l.Write(program("r1", "x")), `differs from "R1" only in letter case`)
	assert.Equal(t, before, filesIn(t, dir))
	assert.Equal(t, beforeOuter, filesIn(t, outer))

	for _, name := range []string{"x", "Top side (v2) #1.prg", "COM10", "NULL", "a..b", "tmp", "-rf", strings.Repeat("y", 80)} {
		require.NoError(t, l.Write(program(name, name)))
		got, err := l.Read(strings.ToUpper(name))
		require.NoError(t, err)
		assert.Equal(t, program(name, name), got)
	}
}

func TestLibraryLimits(t *testing.T) {
	dir := tempDir(t)
	l := libraryIn(t, dir, LibraryOptions{MaxPrograms: 2, MaxProgramBytes: 4, MaxTotalBytes: 6, Settle: 1})
	refused := func(p gem.Program, limit string) {
		t.Helper()
		err := l.Write(p)
		require.ErrorIs(t, err, gem.ErrLibraryFull)
		require.ErrorContains(t, err, limit)
		require.Equal(t, err, l.Check(p.Name, int64(len(p.Body))))
	}
	refused(program("A", "12345"), "limit of 4 for one program")
	require.NoError(t, l.Write(program("A", "1234")))
	refused(program("B", "123"), "6 bytes for all programs")
	require.NoError(t, l.Write(program("B", "12")))
	refused(program("C", ""), "2 programs")
	require.NoError(t, l.Write(program("A", "4321")))
	require.ErrorIs(t, l.Check("A", 1<<62), gem.ErrLibraryFull)

	writeFile(t, filepath.Join(dir, "HUGE"), "123456789")
	_, err := l.Read("HUGE")
	require.ErrorContains(t, err, "limit of 4")
	require.NoError(t, l.Write(program("A", "")), "making room is always allowed")
	assert.Equal(t, []string{"A", "B", "HUGE"}, listOf(t, l))

	require.NoError(t, l.Close())
	require.ErrorIs(t, l.Write(program("A", "")), fs.ErrClosed)
	_, err = OpenLibrary(dir, LibraryOptions{Rescan: -1})
	require.ErrorContains(t, err, "negative")
}

func TestDeleteIsAllOrNothing(t *testing.T) {
	dir := tempDir(t)
	l := libraryIn(t, dir, LibraryOptions{})
	for _, name := range []string{"A", "B", "C"} {
		require.NoError(t, l.Write(program(name, name)))
	}
	require.ErrorIs(t, l.Delete([]string{"A", "NOSUCH"}), gem.ErrProgramNotFound)
	require.NoError(t, l.Delete(nil))
	assert.Equal(t, []string{"A", "B", "C"}, listOf(t, l))
	require.NoError(t, l.Delete([]string{"a", "A", "c"}))
	assert.Equal(t, map[string]string{"B": "B"}, filesIn(t, dir))
}

func TestEveryFailureLeavesTheLibraryWhole(t *testing.T) {
	old := map[string]string{"A": "old", "B": "b", "C": "c"}
	for name, c := range map[string]struct {
		change func(*Library) error
		done   map[string]string
	}{
		"new":     {func(l *Library) error { return l.Write(program("D", "new")) }, map[string]string{"A": "old", "B": "b", "C": "c", "D": "new"}},
		"replace": {func(l *Library) error { return l.Write(program("A", "new")) }, map[string]string{"A": "new", "B": "b", "C": "c"}},
		"delete":  {func(l *Library) error { return l.Delete([]string{"A", "C"}) }, map[string]string{"B": "b"}},
	} {
		t.Run(name, func(t *testing.T) {
			everyFailure(t, 5, func(t *testing.T, f *faults, arm func(), crash bool) {
				dir := tempDir(t)
				for name, body := range old {
					writeFile(t, filepath.Join(dir, name), body)
				}
				l, err := openLibrary(dir, LibraryOptions{}, f, nil)
				require.NoError(t, err)
				arm()
				if err = c.change(l); err != nil && !crash {
					require.ErrorIs(t, err, errInjected)
					assert.Equal(t, old, filesIn(t, dir))
					got, readErr := l.Read("A")
					require.NoError(t, readErr)
					assert.Equal(t, program("A", "old"), got)
					err = c.change(l)
					require.NoError(t, err)
				}
				libraryIn(t, dir, LibraryOptions{})
				if err == nil {
					assert.Equal(t, c.done, filesIn(t, dir))
				} else {
					assert.Contains(t, []map[string]string{old, c.done}, filesIn(t, dir))
				}
			})
		})
	}
}
