package persist

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
)

// intactIn returns the messages of a usedFile whose every byte is still somewhere in the damaged one.
func intactIn(t *testing.T, damaged, sound []byte, spool []string) (intact []string) {
	const before, after = 9 + 20 + 10 + 2, 248 // the bytes of a record around the start of its label
	for _, name := range spool {
		at := bytes.Index(sound, []byte(name))
		require.GreaterOrEqual(t, at, before)
		if at+after <= len(damaged) && bytes.Equal(damaged[at-before:at+after], sound[at-before:at+after]) ||
			bytes.Contains(damaged, sound[at-before:at+after]) {
			intact = append(intact, name)
		}
	}
	return intact
}

// salvage opens a damaged file, checks what every repair must do, and returns what was saved.
func salvage(t *testing.T, damaged []byte) (content, Damage) {
	t.Helper()
	dir := dirWith(t, damaged)
	snapshot, err := Inspect(dir)
	require.NoError(t, err)
	preview := contentOf(t, snapshot)
	require.Len(t, snapshot.Damage(), 1)
	require.NoError(t, snapshot.Close())
	require.Equal(t, map[string]string{"state.db": string(damaged)}, filesIn(t, dir))

	s := openUnsynced(t, dir)
	require.Len(t, s.Damage(), 1)
	damage := s.Damage()[0]
	require.True(t, bytes.Equal(damaged, readFile(t, damage.SetAside)), "the damaged file is kept as it was")
	saved := contentOf(t, s)
	require.Equal(t, preview, saved)
	requireNoGap(t, s)
	commit(t, s, gem.Commit{Settings: []gem.Setting{setting(99, "works")}})
	require.NoError(t, s.Close())
	require.Empty(t, openUnsynced(t, dir).Damage())
	return saved, damage
}

func zeroed(file []byte, pages ...int) []byte {
	file = bytes.Clone(file)
	for _, page := range pages {
		clear(file[page*pageSize:][:pageSize])
	}
	return file
}

func TestFieldCase53ADamagedFileIsSetAsideAndItsIntactRecordsAreSaved(t *testing.T) {
	sound, want := usedFile(t, 500)
	fresh := tempDir(t)
	require.NoError(t, open(t, fresh).Close())
	for name, c := range map[string]struct {
		file    []byte
		problem string
	}{
		"0 bytes":          {[]byte{}, "the file is empty"},
		"16 KiB of zeros":  {make([]byte, 16<<10), "2 of its 2 header pages"},
		"cut to 100 bytes": {sound[:100], "cut short"},
		"cut to 4 KiB":     {sound[:4<<10], "cut short"},
		"cut to 8 KiB":     {sound[:8<<10], "cut short"},
		"cut to 16 KiB":    {sound[:16<<10], "cut short"},
		"cut to 64 KiB":    {sound[:64<<10], "cut short"},
		"new, cut":         {readFile(t, statePath(fresh))[:8<<10], "cut short"},
		"a leaf zeroed":    {zeroed(sound, bytes.Index(sound, []byte(label(300)))/pageSize), "cannot be read"},
		"a byte flipped":   {spoil(sound, label(300)), "fails its checksum; intact are 2 settings, 499 of 500 spooled messages"},
		"no header pages":  {zeroed(sound, 0, 1), "500 of 500"},
	} {
		t.Run(name, func(t *testing.T) {
			saved, damage := salvage(t, c.file)
			assert.Contains(t, damage.Error(), c.problem)
			assert.Subset(t, saved.Spool, intactIn(t, c.file, sound, want.Spool))
			assert.True(t, slices.IsSorted(saved.Spool))
			if len(c.file) == len(sound) {
				assert.Equal(t, content{want.Settings, intactIn(t, c.file, sound, want.Spool)}, saved)
			}
		})
	}
}

func TestLosingAnyPageCostsOnlyTheRecordsOnIt(t *testing.T) {
	sound, want := usedFile(t, 100)
	reported := 0
	for page := range len(sound) / pageSize {
		file := zeroed(sound, page)
		if bytes.Equal(file, sound) {
			continue
		}
		s := openUnsynced(t, dirWith(t, file))
		saved := contentOf(t, s)
		require.Equal(t, intactIn(t, file, sound, want.Spool), saved.Spool, "page %d", page)
		if bytes.Contains(file, []byte("current")) {
			require.Equal(t, want.Settings, saved.Settings, "page %d", page)
		} else if len(saved.Settings) > 0 {
			require.Contains(t, s.Damage()[0].Problem, "may be out of date")
		}
		if len(s.Damage()) == 0 {
			require.Equal(t, want, saved, "page %d", page)
		}
		reported += len(s.Damage())
		require.NoError(t, s.Close())
	}
	assert.Greater(t, reported, 10)
}

// The headers and tables of pages have no checksums, so the flips aim there.
func TestAFlippedBitIsNeverASilentLoss(t *testing.T) {
	sound, want := usedFile(t, 40)
	random := rand.New(rand.NewPCG(3, 4))
	pages := len(bytes.TrimRight(sound, "\x00"))/pageSize + 1
	dir := tempDir(t)
	for range 300 {
		file := bytes.Clone(sound)
		at := random.IntN(pages)*pageSize + random.IntN(16<<random.IntN(6))
		file[at] ^= 1 << random.IntN(8)
		writeFile(t, statePath(dir), string(file))
		snapshot, err := Inspect(dir)
		require.NoError(t, err)
		saved := contentOf(t, snapshot)
		require.Equal(t, intactIn(t, file, sound, want.Spool), saved.Spool, "byte %d", at)
		require.Subset(t, want.Settings, saved.Settings, "byte %d", at)
		require.GreaterOrEqual(t, len(saved.Settings), len(want.Settings)-1, "byte %d", at)
		require.NoError(t, snapshot.Close())
		if len(snapshot.Damage()) == 0 {
			require.Equal(t, want, saved, "byte %d", at)
		}
	}
}

func TestABadSettingIsNotReplacedByAnOutdatedCopy(t *testing.T) {
	sound, want := usedFile(t, 100)
	require.Contains(t, string(sound), "outdated")
	saved, _ := salvage(t, spoil(sound, "current"))
	assert.Equal(t, content{map[uint32]string{3: "kept"}, want.Spool}, saved)
}

func TestRenumberingKeepsTheEndOfTheSpool(t *testing.T) {
	sound, _ := usedFile(t, 100)
	stored, err := open(t, dirWith(t, spoil(spoil(sound, label(50)), label(119)))).Load()
	require.NoError(t, err)
	assert.EqualValues(t, 22, stored.SpoolHead)
	assert.Len(t, stored.SpoolSizes, 98)
}

func TestACircleOfPagesEnds(t *testing.T) {
	file, want := usedFile(t, 100)
	for page := range len(file) / pageSize {
		if p := file[page*pageSize:]; binary.NativeEndian.Uint16(p[8:]) == 1 { // a branch: its second child becomes itself
			binary.NativeEndian.PutUint64(p[16+16+8:], uint64(page))
		}
	}
	saved, _ := salvage(t, file)
	assert.Equal(t, want, saved)
}

func TestACrashOrFailureDuringSalvageLosesNothing(t *testing.T) {
	sound, want := usedFile(t, 100)
	damaged := spoil(sound, label(50))
	want.Spool = labels(20, 120, 50)
	everyFailure(t, 8, func(t *testing.T, f *faults, arm func(), crash bool) {
		dir := dirWith(t, damaged)
		arm()
		var reports []Damage
		if s, err := f.openStore(dir); err == nil {
			assert.Equal(t, want, contentOf(t, s))
			reports = s.Damage()
			require.NoError(t, s.Close())
			assert.NotEmpty(t, reports)
		} else {
			require.ErrorIs(t, err, errInjected, "crash: %t", crash)
		}
		s := openUnsynced(t, dir)
		assert.Equal(t, want, contentOf(t, s))
		requireNoGap(t, s)
		aside, err := filepath.Glob(statePath(dir) + ".damaged-*")
		require.NoError(t, err)
		require.Len(t, aside, 1)
		assert.True(t, bytes.Equal(damaged, readFile(t, aside[0])))
		assert.Len(t, filesIn(t, dir), 3)
	})
}

func TestADamagedFileOnAFullDiskIsReadUntilItCanBeRepaired(t *testing.T) {
	sound, _ := usedFile(t, 100)
	dir := dirWith(t, spoil(sound, label(50)))
	f := &faults{fails: func(op, _ string) bool { return op == "commit" }}
	s, err := f.openStore(dir)
	require.NoError(t, err)
	defer s.Close()
	assert.Equal(t, labels(20, 120, 50), contentOf(t, s).Spool)
	require.ErrorContains(t, s.Commit(gem.Commit{SpoolHead: 30}), "is damaged")
	require.Len(t, s.Damage(), 1)
	assert.Contains(t, s.Damage()[0].Problem, "nothing can be stored until it is repaired")

	f.fails = nil
	for s.Commit(gem.Commit{SpoolHead: 30}) != nil { // repairs are paced, to a tenth of the time
		require.Len(t, s.Damage(), 1)
	}
	assert.Equal(t, labels(30, 120, 50), contentOf(t, s).Spool)
	assert.FileExists(t, s.Damage()[1].SetAside)
}

func TestDamageWhileRunningIsRepairedWithoutRenumbering(t *testing.T) {
	sound, want := usedFile(t, 100)
	for name, file := range map[string][]byte{
		"record":   spoil(sound, label(50)),
		"leaf":     zeroed(sound, bytes.Index(sound, []byte(label(80)))/pageSize),
		"header 0": zeroed(sound, 0),
		"header 1": zeroed(sound, 1),
		"headers":  zeroed(sound, 0, 1),
		"all":      make([]byte, len(sound)),
	} {
		for _, readFirst := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/read=%t", name, readFirst), func(t *testing.T) {
				dir := dirWith(t, sound)
				var s *Store
				var told []Damage
				var log bytes.Buffer
				s, err := OpenStore(dir, StoreOptions{Logger: slog.New(slog.NewTextHandler(&log, nil)), Damaged: func(d Damage) {
					assert.NoError(t, s.ReadHistory(time.Time{}, func(HistoryEntry) bool { return false })) // no lock is held
					told = append(told, d)
				}})
				require.NoError(t, err)
				defer s.Close()
				overwrite(t, statePath(dir), file)

				if readFirst {
					contentOf(t, s)
				}
				commit(t, s, gem.Commit{Append: messages(120, 121)})
				intact := append(intactIn(t, file, sound, want.Spool), label(120))
				assert.Equal(t, intact, contentOf(t, s).Spool)
				spool, err := s.ReadSpool(120, 9, 999)
				require.NoError(t, err)
				assert.Equal(t, messages(120, 121), spool)
				require.Len(t, told, 1)
				assert.Equal(t, s.Damage(), told)
				assert.Contains(t, log.String(), "stored data is damaged")
				require.NoError(t, s.Close())

				s = open(t, dir)
				assert.Empty(t, s.Damage())
				assert.Equal(t, intact, contentOf(t, s).Spool)
				requireNoGap(t, s)
			})
		}
	}
}

func TestAReaderIsNotGivenTheCommitBeforeTheLast(t *testing.T) {
	for header := range 2 {
		dir := tempDir(t)
		s := openUnsynced(t, dir)
		commit(t, s, gem.Commit{Append: messages(0, 5)})
		commit(t, s, gem.Commit{Append: messages(5, 10)})
		overwrite(t, statePath(dir), zeroed(readFile(t, statePath(dir)), header))
		assert.Equal(t, labels(0, 10), contentOf(t, s).Spool)
	}
}

func TestFieldCase54APanicInBoltLeavesNoLockBehind(t *testing.T) {
	sound, want := usedFile(t, 100)
	dir := dirWith(t, sound)
	armed := true
	s, err := openStore(dir, StoreOptions{}, disk.OS{}, func(tx *bolt.Tx) error {
		if armed {
			armed = false
			panic("page 7 already freed")
		}
		return tx.Commit()
	})
	require.NoError(t, err)
	commit(t, s, gem.Commit{Append: messages(120, 121)})
	require.ErrorContains(t, s.Damage()[0], "page 7 already freed")
	require.NoError(t, s.Close())
	assert.Equal(t, content{want.Settings, labels(20, 121)}, contentOf(t, open(t, dir)))
}

func TestFieldCase54AFileThatCannotBeRenamedIsLeftForANewName(t *testing.T) {
	sound, _ := usedFile(t, 100)
	damaged := spoil(sound, label(50))
	dir := dirWith(t, damaged)
	f := &faults{fails: func(op, path string) bool { return op == "rename" && path == statePath(dir) }}
	s, err := f.openStore(dir)
	require.NoError(t, err)
	commit(t, s, gem.Commit{Append: messages(120, 121)})
	require.NoError(t, s.Close())

	s = open(t, dir)
	assert.Equal(t, labels(20, 121, 50), contentOf(t, s).Spool)
	assert.True(t, bytes.Equal(damaged, readFile(t, s.Damage()[0].SetAside)))
	assert.NoFileExists(t, statePath(dir)+".repaired")
}

func TestAnotherProgramsDatabaseIsSetAside(t *testing.T) {
	dir := tempDir(t)
	db, err := bolt.Open(statePath(dir), 0o644, nil)
	require.NoError(t, err)
	require.NoError(t, db.Close())
	saved, _ := salvage(t, readFile(t, statePath(dir)))
	assert.Empty(t, saved.Spool)
	require.NoError(t, os.Remove(statePath(dir)))
	require.NoError(t, os.Mkdir(statePath(dir), 0o755))
	_, err = OpenStore(dir, StoreOptions{})
	require.ErrorContains(t, err, "state.db: not a regular file")
}

func FuzzStateFile(f *testing.F) {
	sound, want := usedFile(f, 40)
	f.Add(uint32(2*pageSize+10), []byte{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF})
	f.Add(uint32(5*pageSize+16), []byte{0, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0x7F})
	f.Fuzz(func(t *testing.T, at uint32, patch []byte) {
		file := bytes.Clone(sound)
		copy(file[at%uint32(len(file)):], patch)
		s := openUnsynced(t, dirWith(t, file))
		requireNoGap(t, s)
		saved := contentOf(t, s)
		assert.Subset(t, saved.Spool, intactIn(t, file, sound, want.Spool))
		commit(t, s, gem.Commit{Append: messages(1000, 1100), SpoolHead: 1000})
		if len(s.Damage()) == 0 {
			assert.Equal(t, want, saved)
		}
	})
}
