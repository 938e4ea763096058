//go:build linux

package persist

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

func TestFieldCase48LinksAndOddFilesAreNoPrograms(t *testing.T) {
	outside, dir := tempDir(t), tempDir(t)
	secret := filepath.Join(outside, "SECRET")
	writeFile(t, secret, "secret")
	for name, target := range map[string]string{"LINK": secret, "DANGLING": secret + "2", "FOLDER": outside, "LOOP": "LOOP", limboName: outside, trashName: outside} {
		require.NoError(t, os.Symlink(target, filepath.Join(dir, name)))
	}
	require.NoError(t, syscall.Mkfifo(filepath.Join(dir, "PIPE"), 0o644))
	require.NoError(t, os.Link(secret, filepath.Join(dir, "HARD")))
	l := libraryIn(t, dir, LibraryOptions{})

	assert.Equal(t, []string{"HARD"}, listOf(t, l))
	for _, name := range []string{"LINK", "DANGLING", "FOLDER", "LOOP", "PIPE"} {
		_, err := l.Read(name)
		require.ErrorIs(t, err, gem.ErrProgramNotFound, name)
		require.ErrorIs(t, l.Write(program(name, "x")), gem.ErrProgramName, name)
		require.ErrorIs(t, l.Delete([]string{name}), gem.ErrProgramNotFound, name)
	}
	require.NoError(t, l.Write(program("HARD", "replaced")))
	require.NoError(t, l.Delete([]string{"HARD"}))
	assert.Equal(t, map[string]string{"SECRET": "secret"}, filesIn(t, outside))
}

func TestFilesThatDifferOnlyInCaseAreEachReachable(t *testing.T) {
	dir := tempDir(t)
	writeFile(t, filepath.Join(dir, "Top"), "1")
	writeFile(t, filepath.Join(dir, "top"), "2")
	l := libraryIn(t, dir, LibraryOptions{})
	for name, want := range map[string]gem.Program{"Top": program("Top", "1"), "top": program("top", "2"), "TOP": program("Top", "1")} {
		got, err := l.Read(name)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	require.NoError(t, l.Delete([]string{"top"}))
	assert.Equal(t, []string{"Top"}, listOf(t, l))
}

func TestAReplacementOfTheSameSizeAndTimeIsAnEdit(t *testing.T) {
	watching(t, neverRescan, nil, func(t *testing.T, w *watched) {
		info, err := os.Stat(w.path("R1"))
		require.NoError(t, err)
		w.write("R1.tmp", "FIRST")
		require.NoError(t, os.Chtimes(w.path("R1.tmp"), info.ModTime(), info.ModTime()))
		w.rename("R1.tmp", "R1")
		assert.Equal(t, []string{"R1 edited"}, w.after(settled))
	})
}

func TestFieldCase46TheRealWatchFollowsANewDirectory(t *testing.T) {
	dir := filepath.Join(tempDir(t), "programs")
	l := libraryIn(t, dir, LibraryOptions{Rescan: time.Hour, Settle: 20 * time.Millisecond})
	created := make(chan string, 100)
	l.Watch(func(name string, c gem.ProgramChange) {
		if c == gem.ProgramCreated {
			created <- name
		}
	}, nil)
	for n, remove := range []func(string) error{os.RemoveAll, os.RemoveAll, func(dir string) error { return os.Rename(dir, dir+".old") }, os.RemoveAll} {
		require.NoError(t, remove(dir))
		require.NoError(t, os.Mkdir(dir, 0o755))
		writeFile(t, l.path(label(n)), "x")
		select {
		case name := <-created:
			assert.Equal(t, label(n), name)
		case <-time.After(30 * time.Second):
			t.Fatal("no announcement")
		}
	}
}

func TestTheAlarmFileKeepsItsModeAndMayBeALinkButNoPipe(t *testing.T) {
	dir, target := tempDir(t), filepath.Join(tempDir(t), "enables")
	require.NoError(t, os.WriteFile(target, []byte(savedEnables), 0o600))
	require.NoError(t, os.Symlink(target, alarmPath(dir)))
	s := open(t, dir)
	require.NoError(t, s.SetAlarmEnables(enabled{44: false}))
	assert.Contains(t, string(readFile(t, target)), "44 ")
	info, err := os.Stat(target)
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode())

	require.NoError(t, os.Remove(alarmPath(dir)))
	require.NoError(t, syscall.Mkfifo(alarmPath(dir), 0o644))
	assert.Empty(t, enablesOf(t, s))
	require.ErrorContains(t, s.Damage()[0], "not a regular file")
}

func TestFieldCase53AFileCutOrRemovedWhileMappedDoesNotEndTheProcess(t *testing.T) {
	sound, want := usedFile(t, 500)
	for _, size := range []int{-1, 0, 8 << 10, 64 << 10} {
		for _, readFirst := range []bool{false, true} {
			dir := dirWith(t, sound)
			s := openUnsynced(t, dir)
			intact := want.Spool
			if size < 0 {
				require.NoError(t, os.Remove(statePath(dir)))
			} else {
				require.NoError(t, os.Truncate(statePath(dir), int64(size)))
				intact = intactIn(t, sound[:size], sound, want.Spool)
			}
			if readFirst {
				assert.Equal(t, intact, contentOf(t, s).Spool)
			}
			commit(t, s, gem.Commit{Append: messages(520, 521)})
			assert.Len(t, s.Damage(), 1)
			require.NoError(t, s.Close())
			assert.Equal(t, append(intact[:len(intact):len(intact)], label(520)), contentOf(t, open(t, dir)).Spool)
		}
	}
}

// A limit on the size of files makes the kernel refuse as on a full disk, for root too.
func TestFieldCase56AFullDiskRecovers(t *testing.T) {
	dir := tempDir(t)
	s := openUnsynced(t, dir)
	var roomy syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &roomy))
	makeRoom := func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &roomy)) }
	defer makeRoom()
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 4 << 20, Max: roomy.Max}))

	stored := 0
	fill := func() {
		for range 100 {
			if err := s.Commit(gem.Commit{Append: messages(stored, stored+500)}); err != nil {
				require.ErrorContains(t, err, "cannot write "+statePath(dir))
				return
			}
			stored += 500
		}
		t.Fatal("the disk never filled")
	}
	fill()
	full := stored
	assert.Equal(t, labels(0, full), contentOf(t, s).Spool)

	commit(t, s, gem.Commit{SpoolHead: gem.Position(full)})
	fill()
	assert.GreaterOrEqual(t, stored-full, full*9/10, "a purge makes room within the file")

	makeRoom()
	commit(t, s, gem.Commit{Append: messages(stored, stored+500)})
	require.NoError(t, s.Close())
	again := open(t, dir)
	assert.Equal(t, labels(full, stored+500), contentOf(t, again).Spool)
	assert.Empty(t, append(s.Damage(), again.Damage()...))
}
