package persist

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func at(second int64) time.Time { return time.Unix(second, 0).UTC() }

func historyFrom(t *testing.T, s *Store, from time.Time) (text string) {
	require.NoError(t, s.ReadHistory(from, func(e HistoryEntry) bool {
		text += string(e.Data)
		return true
	}))
	return text
}

func TestHistory(t *testing.T) {
	dir := tempDir(t)
	s := open(t, dir)
	assert.Empty(t, historyFrom(t, s, at(0)))

	require.NoError(t, s.AppendHistory([]HistoryEntry{{at(10), []byte("a")}, {at(20), []byte("b")}, {at(20), []byte("c")}}))
	require.NoError(t, s.AppendHistory([]HistoryEntry{{at(30), []byte("d")}, {at(5), []byte("e")}, {at(40), []byte("f")}}))
	require.NoError(t, s.Close())

	s = open(t, dir)
	for from, want := range map[int64]string{0: "abcdef", 10: "abcdef", 20: "abcdef", 21: "cdef", 31: "ef", 99: "f"} {
		assert.Equal(t, want, historyFrom(t, s, at(from)), "from %d", from)
	}
	require.NoError(t, s.ReadHistory(at(31), func(e HistoryEntry) bool {
		assert.Equal(t, HistoryEntry{at(30), []byte("e")}, e, "time never goes back")
		return false
	}))

	require.NoError(t, s.TrimHistory(at(25)))
	assert.Equal(t, "cdef", historyFrom(t, s, time.Time{}))
	before := readFile(t, statePath(dir))
	require.NoError(t, s.TrimHistory(at(25)))
	assert.True(t, bytes.Equal(before, readFile(t, statePath(dir))), "nothing to trim is no write")
}

func TestAVisitorOfTheHistoryMayGrowTheFile(t *testing.T) {
	s := openUnsynced(t, tempDir(t))
	entries := make([]HistoryEntry, 600)
	for i := range entries {
		entries[i] = HistoryEntry{at(int64(i)), bytes.Repeat([]byte{byte(i)}, 1000)}
	}
	require.NoError(t, s.AppendHistory(entries))
	var got []HistoryEntry
	require.NoError(t, s.ReadHistory(at(0), func(e HistoryEntry) bool {
		if got = append(got, e); len(got) == 1 {
			require.NoError(t, s.AppendHistory([]HistoryEntry{{at(700), make([]byte, 4<<20)}}))
		}
		return len(got) < len(entries)
	}))
	assert.Equal(t, entries, got)
}

func TestHistorySurvivesDamage(t *testing.T) {
	dir := tempDir(t)
	s := open(t, dir)
	require.NoError(t, s.AppendHistory([]HistoryEntry{{at(1), []byte("one ")}, {at(2), []byte("spoiled ")}, {at(3), []byte("three")}}))
	require.NoError(t, s.Close())
	s = open(t, dirWith(t, spoil(readFile(t, statePath(dir)), "spoiled")))
	require.ErrorContains(t, s.Damage()[0], "2 of 3 history entries")
	assert.Equal(t, "one three", historyFrom(t, s, at(3)))
	assert.Equal(t, "three", historyFrom(t, s, at(4)))
}
