package traffic

import (
	"encoding/binary"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

func message(stream, function byte, system uint32, body secs.Item) secs.Received {
	h := secs.Header{2: stream, 3: function}
	binary.BigEndian.PutUint32(h[6:], system)
	m := secs.Received{Message: h.Message(), Header: h}
	m.Body = body
	return m
}

// sized returns a body of so many bytes on the wire, up to 257.
func sized(n int) secs.Item { return secs.A(strings.Repeat("x", n-2)) }

func serials(l *Log) (list []Serial) {
	for _, e := range l.Entries() {
		list = append(list, e.Serial)
	}
	return list
}

func TestTheOldestMakeRoom(t *testing.T) {
	byCount, byBytes := NewLog(3, 1000), NewLog(100, 400)
	assert.Empty(t, byCount.Entries())
	for range 6 {
		byCount.Add(hsms.In, message(1, 1, 1, sized(100)))
		byBytes.Add(hsms.In, message(1, 1, 1, sized(100)))
	}
	assert.Equal(t, []Serial{4, 5, 6}, serials(byCount))
	assert.Equal(t, []Serial{3, 4, 5, 6}, serials(byBytes))

	held := 0
	for _, e := range byBytes.ring {
		held += e.Body.Size()
	}
	assert.Equal(t, 400, held, "a body that has left the log is let go")
}

func TestALongBodyIsLeftOutAndDisplacesNothing(t *testing.T) {
	l := NewLog(10, 400)
	l.Add(hsms.In, message(1, 1, 1, sized(100)))
	l.Add(hsms.In, message(7, 3, 2, sized(101)))
	entries := l.Entries()
	require.Len(t, entries, 2)
	assert.Equal(t, secs.Message{Stream: 7, Function: 3}, entries[1].Message())
	assert.EqualValues(t, 101, entries[1].Omitted)
}

func TestAddDoesNotAllocate(t *testing.T) {
	l, m := NewLog(16, 4096), message(6, 11, 1, sized(250))
	assert.Zero(t, testing.AllocsPerRun(100, func() { l.Add(hsms.Out, m) }))
}

func TestACopyHasNoGapWhileTheLinkWrites(t *testing.T) {
	l, done := NewLog(300, 1<<20), make(chan struct{})
	var writer sync.WaitGroup
	defer writer.Wait()
	defer close(done)
	writer.Go(func() {
		for n := uint32(1); ; n++ {
			select {
			case <-done:
				return
			default:
				l.Add(hsms.Out, message(6, 11, n, secs.Item{}))
			}
		}
	})
	for copies := 0; copies < 200; {
		entries := l.Entries()
		for i, e := range entries {
			if e.Serial != entries[0].Serial+Serial(i) || e.Header.SystemBytes() != uint32(e.Serial) {
				require.FailNow(t, "the copy is torn", "entry %d is %+v", i, e)
			}
			if i == 0 {
				copies++
			}
		}
	}
}

func TestPair(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, none, unknown := NewLog(100, 4096), secs.Item{}, message(99, 1, 9, secs.Item{})
		event := message(6, 11, 10, none)
		l.Add(hsms.In, message(6, 12, 6, none)) // 1: its primary is gone
		l.Add(hsms.In, message(1, 1, 7, none))  // 2 and 3: both sides use the same system bytes
		l.Add(hsms.Out, message(1, 1, 7, none))
		time.Sleep(3 * time.Millisecond)
		l.Add(hsms.In, message(1, 2, 7, none))
		l.Add(hsms.Out, message(1, 0, 7, none))
		l.Add(hsms.In, unknown) // 6
		l.Add(hsms.Out, message(9, 3, 8, secs.B(unknown.Header[:]...)))
		l.Add(hsms.Out, event) // 8: never answered
		l.Add(hsms.Out, message(9, 9, 11, secs.B(event.Header[:]...)))
		l.Add(hsms.In, message(1, 2, 7, none)) // 10: answers what is closed

		exchanges, got := Pair(l.Entries()), [][2]Serial{}
		for _, x := range exchanges {
			pair := [2]Serial{x.First.Serial}
			if x.Reply != nil {
				pair[1] = x.Reply.Serial
			}
			got = append(got, pair)
		}
		assert.Equal(t, [][2]Serial{{1, 0}, {2, 5}, {3, 4}, {6, 7}, {8, 0}, {9, 0}, {10, 0}}, got)
		assert.Equal(t, 3*time.Millisecond, exchanges[1].Took())
	})
}

func BenchmarkAdd(b *testing.B) {
	l, m := NewLog(4096, 4<<20), message(6, 11, 1, sized(250))
	b.ReportAllocs()
	for b.Loop() {
		l.Add(hsms.Out, m)
	}
}
