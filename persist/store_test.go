package persist

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/secs"
)

func TestStoreKeepsEverythingAcrossARestart(t *testing.T) {
	dir := filepath.Join(tempDir(t), "not", "there")
	s := open(t, dir)
	spool := append(messages(7, 9),
		gem.Spooled{Position: 9, Raised: -1, Message: secs.Message{Stream: 127, Function: 255}},
		gem.Spooled{Position: 10, Message: secs.Message{Stream: 7, Function: 3, Body: secs.B(make([]byte, 1<<20)...)}})
	last := gem.Setting{Key: gem.SettingKey{Kind: 255, ID: math.MaxUint32}, Value: secs.L()}
	commit(t, s, gem.Commit{Settings: []gem.Setting{last, setting(1, "a"), setting(2, "b"), setting(1, ""), setting(9, "")}, Append: spool})
	require.NoError(t, s.Close())

	s = open(t, dir)
	stored, err := s.Load()
	require.NoError(t, err)
	assert.Equal(t, gem.Stored{
		Settings: []gem.Setting{setting(2, "b"), last}, SpoolHead: 7, SpoolSizes: []uint32{250, 250, 0, 1<<20 + 4}, AlarmEnables: map[gem.AlarmID]bool{},
	}, stored)
	got, err := s.ReadSpool(0, 10, math.MaxInt)
	require.NoError(t, err)
	assert.Equal(t, spool, got)
	assert.Empty(t, s.Damage())
}

func TestReadSpoolStopsAtItsLimits(t *testing.T) {
	s := open(t, tempDir(t))
	commit(t, s, gem.Commit{Append: messages(1, 11), SpoolHead: 3})
	for _, c := range []struct{ from, count, bytes, first, end int }{
		{0, 99, 9999, 3, 11}, {5, 2, 9999, 5, 7}, {5, 99, 500, 5, 7}, {5, 99, 501, 5, 8}, {5, 99, 1, 5, 6}, {11, 9, 9999, 0, 0}, {3, 0, 9999, 0, 0},
	} {
		got, err := s.ReadSpool(gem.Position(c.from), c.count, c.bytes)
		require.NoError(t, err)
		assert.ElementsMatch(t, messages(c.first, c.end), got, "%+v", c)
	}
}

func TestABadCommitChangesNothing(t *testing.T) {
	s := open(t, tempDir(t))
	commit(t, s, gem.Commit{Append: messages(1, 3)})
	change := []gem.Setting{setting(1, "a")}
	require.ErrorContains(t, s.Commit(gem.Commit{Settings: change, Append: messages(4, 5)}), "the next position is 3")
	require.ErrorContains(t, s.Commit(gem.Commit{Settings: change, Append: messages(2, 3)}), "the next position is 3")
	require.ErrorIs(t, s.Commit(gem.Commit{Settings: append(change, setting(2, strings.Repeat("x", 1<<24)))}), secs.ErrTooLong)
	assert.Equal(t, content{map[uint32]string{}, labels(1, 3)}, contentOf(t, s))

	require.NoError(t, s.Close())
	require.ErrorIs(t, s.Commit(gem.Commit{Settings: change}), fs.ErrClosed)
	require.ErrorIs(t, s.SetAlarmEnables(nil), fs.ErrClosed)
	_, err := s.ReadSpool(0, 1, 1)
	require.ErrorIs(t, err, fs.ErrClosed)
}

// A sound file must never be taken for a damaged one, whatever shape bbolt has given its tree.
func TestRandomUseAgreesWithAModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	dir := tempDir(t)
	s := openUnsynced(t, dir)
	settings := map[uint32]string{}
	var head, tail int
	for step := range 300 {
		var c gem.Commit
		for range random.IntN(20) {
			id, value := random.Uint32N(100), strings.Repeat("v", random.IntN(2)*random.IntN(1<<random.IntN(15)))
			c.Settings = append(c.Settings, setting(id, value))
			if settings[id] = value; value == "" {
				delete(settings, id)
			}
		}
		if random.IntN(4) == 0 {
			head += random.IntN(tail - head + 50)
			tail, c.SpoolHead = max(tail, head), gem.Position(head)
		}
		c.Append = messages(tail, tail+random.IntN(60))
		tail += len(c.Append)
		commit(t, s, c)
		if step%10 == 0 {
			require.NoError(t, s.Close())
			s = openUnsynced(t, dir)
			require.Empty(t, s.Damage())
			require.Equal(t, content{settings, labels(head, tail)}, contentOf(t, s))
			stored, err := s.Load()
			require.NoError(t, err)
			require.EqualValues(t, head, stored.SpoolHead)
		}
	}
}

// framed spells a record out as docs/storage.md describes it.
func framed(t *testing.T, key, commitAndPayload string) (k, v []byte) {
	k, err := hex.DecodeString(strings.ReplaceAll(key, " ", ""))
	require.NoError(t, err)
	rest, err := hex.DecodeString(strings.ReplaceAll(commitAndPayload, " ", ""))
	require.NoError(t, err)
	rest = append(binary.BigEndian.AppendUint32(nil, uint32(len(rest)-8)), rest...)
	sum := crc32.Checksum(append(k[:9:9], rest...), crc32.MakeTable(crc32.Castagnoli))
	return k, append(binary.BigEndian.AppendUint32([]byte{0xF0, 0x50, 0x47, 0x9D}, sum), rest...)
}

func withBucket(t *testing.T, dir string, use func(*bolt.Bucket)) {
	db, err := bolt.Open(statePath(dir), 0o644, nil)
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.Update(func(tx *bolt.Tx) error {
		use(tx.Bucket([]byte("placegem")))
		return nil
	}))
}

func TestTheFormatIsAsDocumented(t *testing.T) {
	dir := tempDir(t)
	s := open(t, dir)
	commit(t, s, gem.Commit{
		Settings: []gem.Setting{setting(5, "x"), setting(5, ""), {Key: gem.SettingKey{Kind: 2, ID: 0x1234}, Value: secs.U1(7)}},
		Append:   []gem.Spooled{{Position: 0x100, Raised: 0x0A0B, Message: secs.Message{Stream: 6, Function: 11, Wait: true, Body: secs.L()}}},
	})
	require.NoError(t, s.AppendHistory([]HistoryEntry{{time.Unix(0x20, 3), []byte{0xAB}}}))
	require.NoError(t, s.Close())

	sum := crc32.Checksum([]byte("\x10\x00\x00\x00\x02\x00\x00\x12\x34\xa5\x01\x07"), crc32.MakeTable(crc32.Castagnoli))
	state := "0000000000000002 00000001 00000000 0000000000000100 0000000000000101 0000000000000000 0000000000000001 00000001" +
		fmt.Sprintf("%08x", sum) + "0000000000000020 00000003"
	withBucket(t, dir, func(b *bolt.Bucket) {
		assert.Equal(t, 6, b.Stats().KeyN)
		for key, value := range map[string]string{
			"01 0000000000000000":  state,
			"10 00000002 00001234": "0000000000000001 a50107",
			"20 0000000000000000":  "0000000000000001 10 00000001 00000005",
			"30 0000000000000000":  "0000000000000002 0000000000000020 00000003 ab",
			"40 0000000000000100":  "0000000000000001 0000000000000a0b 86 0b 0100",
			"f0 0000000000000000":  state,
		} {
			k, v := framed(t, key, value)
			assert.Equal(t, v, b.Get(k), key)
		}
	})
}

func TestANewerFormatIsRefusedUntouched(t *testing.T) {
	dir := tempDir(t)
	require.NoError(t, open(t, dir).Close())
	withBucket(t, dir, func(b *bolt.Bucket) {
		require.NoError(t, b.Put(framed(t, "01 0000000000000000", "0000000000000009 00000002 cafe")))
		require.NoError(t, b.Put([]byte("something new"), []byte("unknown")))
	})
	for _, damaged := range []bool{false, true} {
		if damaged {
			overwrite(t, statePath(dir), make([]byte, 2*pageSize))
		}
		before := filesIn(t, dir)
		_, err := OpenStore(dir, StoreOptions{Alarms: []gem.Alarm{{ID: 1}}})
		require.ErrorIs(t, err, ErrNewerFormat)
		require.ErrorContains(t, err, "state.db was written by a newer release of placegem (format 2; this one reads up to 1)")
		_, err = Inspect(dir)
		require.ErrorIs(t, err, ErrNewerFormat)
		assert.Equal(t, before, filesIn(t, dir))
	}
}

func TestFieldCase52ASecondOpenTimesOutAndMovesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := tempDir(t)
		refused := func() {
			before := filesIn(t, dir)
			_, err := OpenStore(dir, StoreOptions{})
			require.ErrorIs(t, err, ErrInUse)
			require.EqualError(t, err, statePath(dir)+" is in use by another placegem")
			assert.Equal(t, before, filesIn(t, dir))
		}
		s := open(t, dir)
		refused()
		_, err := Inspect(dir)
		require.ErrorIs(t, err, ErrInUse)
		require.NoError(t, s.Close())

		withBucket(t, dir, func(*bolt.Bucket) { refused() })

		snapshot, err := Inspect(dir)
		require.NoError(t, err)
		refused()
		require.NoError(t, snapshot.Close())
		assert.Empty(t, open(t, dir).Damage())
	})
}

type readOnlyDisk struct{ disk.OS }

func (readOnlyDisk) Create(path string) (disk.File, error) {
	return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrPermission}
}

func TestAnUnusableDirectoryIsNamedInOneLine(t *testing.T) {
	dir := tempDir(t)
	require.NoError(t, open(t, dir).Close())
	_, err := openStore(dir, StoreOptions{}, readOnlyDisk{}, (*bolt.Tx).Commit)
	require.EqualError(t, err, "cannot write to the data directory "+dir+": permission denied")
	_, err = OpenStore(statePath(dir), StoreOptions{})
	require.ErrorContains(t, err, "state.db is not a directory")
	_, err = Inspect(filepath.Join(dir, "absent"))
	require.ErrorIs(t, err, fs.ErrNotExist)
}

func TestFieldCase55AFailureAtCreationLeavesNoHalfFile(t *testing.T) {
	everyFailure(t, 6, func(t *testing.T, f *faults, arm func(), _ bool) {
		dir := tempDir(t)
		writeFile(t, statePath(dir)+".tmp", "half of a new file")
		arm()
		if s, err := f.openStore(dir); err == nil {
			require.NoError(t, s.Close())
		}
		s := openUnsynced(t, dir)
		commit(t, s, gem.Commit{Append: messages(0, 1)})
		assert.Empty(t, s.Damage())
		assert.Len(t, filesIn(t, dir), 2, "state.db and state.lock")
	})
}

func TestFieldCase56AFailedCommitIsNeverCountedAsStored(t *testing.T) {
	steps := []gem.Commit{
		{Settings: []gem.Setting{setting(1, "a"), setting(2, "b")}, Append: messages(0, 100)},
		{Settings: []gem.Setting{setting(1, "")}, SpoolHead: 50},
		{Settings: []gem.Setting{setting(2, "c")}, Append: messages(200, 210), SpoolHead: 200},
	}
	for _, lands := range []bool{false, true} {
		everyFailure(t, len(steps), func(t *testing.T, f *faults, arm func(), crash bool) {
			dir := tempDir(t)
			s, err := f.openStore(dir)
			require.NoError(t, err)
			defer s.Close()
			f.lands = lands
			arm()
			want := contentOf(t, s)
			for _, step := range steps {
				err := s.Commit(step)
				if err != nil && crash {
					break
				}
				if err != nil {
					require.ErrorIs(t, err, errInjected)
					require.Equal(t, want, contentOf(t, s))
					commit(t, s, step)
				}
				want = contentOf(t, s)
			}
			if !crash {
				assert.Equal(t, content{map[uint32]string{2: "c"}, labels(200, 210)}, want)
			}
			require.NoError(t, s.Close())
			again := openUnsynced(t, dir)
			assert.Equal(t, want, contentOf(t, again))
			assert.Empty(t, append(s.Damage(), again.Damage()...))
		})
	}
}

func sizeOf(t testing.TB, path string) int64 {
	info, err := os.Stat(path)
	require.NoError(t, err)
	return info.Size()
}

func TestFieldCase56TheFileStaysFlat(t *testing.T) {
	dir := tempDir(t)
	s := openUnsynced(t, dir)
	// Messages of many pages need runs of free pages, which small ones break up.
	large := secs.B(make([]byte, 50_000)...)
	var settled int64
	for round := range 300 {
		c := gem.Commit{Append: messages(round*50, round*50+50), SpoolHead: gem.Position(round / 20 * 1000)}
		c.Append[round%50].Message.Body = large
		commit(t, s, c)
		if round == 80 {
			settled = sizeOf(t, statePath(dir))
		}
	}
	assert.Equal(t, settled, sizeOf(t, statePath(dir)))
}

func TestAFileOfDeadRecordsShrinksAtTheStart(t *testing.T) {
	dir := tempDir(t)
	s := openUnsynced(t, dir)
	spool := messages(0, 43)
	for i := range 40 {
		spool[i].Message.Body = secs.A(strings.Repeat("x", 1<<20))
	}
	commit(t, s, gem.Commit{Append: spool, Settings: []gem.Setting{setting(1, "a")}})
	commit(t, s, gem.Commit{SpoolHead: 40})
	require.NoError(t, s.Close())

	s = open(t, dir)
	assert.Equal(t, content{map[uint32]string{1: "a"}, labels(40, 43)}, contentOf(t, s))
	assert.Less(t, sizeOf(t, statePath(dir)), int64(1<<20))
	assert.Empty(t, s.Damage())
	commit(t, s, gem.Commit{Append: messages(43, 44)})
}

func TestFieldCase57TrimmingSkipsNothingAndMessagesOutliveTheirPages(t *testing.T) {
	dir := tempDir(t)
	s := open(t, dir)
	commit(t, s, gem.Commit{Append: messages(250, 260)}) // across a carry in the key
	kept, err := s.ReadSpool(0, 10, math.MaxInt)
	require.NoError(t, err)
	commit(t, s, gem.Commit{SpoolHead: 260})
	commit(t, s, gem.Commit{Append: messages(260, 1260)}) // reuses the pages and moves the mapping
	require.NoError(t, s.Close())
	assert.Equal(t, messages(250, 260), kept)
	withBucket(t, dir, func(b *bolt.Bucket) { assert.Equal(t, 1000+2, b.Stats().KeyN) })
}

func TestReadSpoolDoesNotWaitForACommit(t *testing.T) {
	f := &faults{}
	s, err := f.openStore(tempDir(t))
	require.NoError(t, err)
	defer s.Close()
	commit(t, s, gem.Commit{Append: messages(0, 3)})

	stalled, resume := make(chan struct{}), make(chan struct{})
	f.fails = func(string, string) bool {
		close(stalled)
		<-resume
		return false
	}
	var writer sync.WaitGroup
	writer.Go(func() { assert.NoError(t, s.Commit(gem.Commit{Append: messages(3, 4)})) })
	<-stalled
	assert.Equal(t, labels(0, 3), contentOf(t, s).Spool)
	close(resume)
	writer.Wait()
}

func TestReadingBesideCommitsThatFailNowAndThen(t *testing.T) {
	f := &faults{lands: true}
	s, err := f.openStore(tempDir(t))
	require.NoError(t, err)
	defer s.Close()
	commits := 0
	f.fails = func(op, _ string) bool {
		commits++
		return op == "commit" && commits%7 == 0
	}
	var readers sync.WaitGroup
	done := make(chan struct{})
	readers.Go(func() {
		for {
			select {
			case <-done:
				return
			default:
				_, err := s.ReadSpool(0, 20, math.MaxInt)
				assert.NoError(t, err)
			}
		}
	})
	for n := 0; n < 2000; {
		if s.Commit(gem.Commit{Append: messages(n, n+20), SpoolHead: gem.Position(n / 2)}) == nil {
			n += 20
		}
	}
	close(done)
	readers.Wait()
	assert.Equal(t, labels(990, 2000), contentOf(t, s).Spool)
	assert.Empty(t, s.Damage())
}
