package equipment_test

import (
	"bufio"
	"flag"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
)

var soakEvents = flag.Int("soak", 0, "how many events TestSoak raises (default 20000, or 2000 under the race detector)")

// soak is a machine on a real socket, disk and clock, with a host that comes and goes.
type soak struct {
	t                 *testing.T
	eq                *equipment.Equipment
	dir               string
	host              *peer
	raised, got       uint32
	repeats, connects int
}

type buffered struct {
	net.Conn
	in *bufio.Reader
}

func (b buffered) Read(p []byte) (int, error) { return b.in.Read(p) }

func (s *soak) connect() {
	conn, err := net.Dial("tcp", s.eq.Addr().String())
	require.NoError(s.t, err)
	s.host = (&peer{t: s.t, Conn: buffered{conn, bufio.NewReader(conn)}}).establish()
	s.connects++
}

func (s *soak) await(state func(equipment.Status) bool) {
	require.Eventually(s.t, func() bool { return state(s.eq.Status()) }, time.Minute, time.Millisecond)
}

// cut ends the link when the host has one more report, but has not acknowledged it.
func (s *soak) cut() {
	s.got++
	require.Equal(s.t, s.got, tickOf(s.host.read()))
	_ = s.host.Close()
	s.await(func(now equipment.Status) bool { return now.Communication == gem.NotCommunicating })
}

func (s *soak) raise(count int) {
	text := remark.Is(strings.Repeat("x", 200))
	for range count {
		s.raised++
		require.NoError(s.t, s.eq.Stack().Event(tick, counter.Is(s.raised), text))
	}
}

// take acknowledges reports until the host has all up to the given one.
func (s *soak) take(until uint32) {
	for s.got < until {
		f := s.host.read()
		if n := tickOf(f); n == s.got {
			s.repeats++
		} else if s.got++; n != s.got {
			s.t.Fatalf("event %d has come in place of %d", n, s.got)
		}
		s.host.acknowledge(f)
	}
}

// round has the host take some events live, lose its link, restart, and lose it again during the read-out.
func (s *soak) round(events int) {
	s.raise(events / 2)
	s.take(s.got + uint32(events/4))
	s.cut()
	s.raise(events - events/2)
	require.NoError(s.t, s.eq.Stack().Sync(s.t.Context()))

	s.connect()
	s.host.setUp().expect("S6F23 W <U1 0>", "S6F24 <B 0>")
	s.take(s.got + uint32(events/4))
	s.cut()

	s.connect()
	s.host.expect("S6F23 W <U1 0>", "S6F24 <B 0>")
	s.take(s.raised)
	s.await(func(now equipment.Status) bool { return now.Spool == gem.SpoolInactive })
}

type footprint struct{ heap, goroutines, descriptors, file int64 }

// measure takes the least of several looks, as timers and commits come and go.
func (s *soak) measure() footprint {
	least := footprint{1 << 62, 1 << 62, 1 << 62, 0}
	for range 3 {
		require.True(s.t, s.host.accepts(tickSetup[4])) // which waits for a running commit
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		open, _ := os.ReadDir("/proc/self/fd") // other systems go without this count
		info, err := os.Stat(filepath.Join(s.dir, "state.db"))
		require.NoError(s.t, err)
		least = footprint{
			min(least.heap, int64(memory.HeapAlloc)), min(least.goroutines, int64(runtime.NumGoroutine())),
			min(least.descriptors, int64(len(open))), info.Size(),
		}
	}
	return least
}

func TestSoak(t *testing.T) {
	events := *soakEvents
	if events == 0 {
		events = lighterUnderRace(20_000)
	}
	rounds := max(20, events/5000)
	c := fieldConfig(t.TempDir(), nil)
	c.Listen, c.Logger = "127.0.0.1:0", slog.New(slog.DiscardHandler)
	s := &soak{t: t, eq: openOrFail(t, c), dir: c.Dir}
	s.connect()
	defer func() { _ = s.host.Close() }()
	s.host.setUp()

	// Buffers and the file keep the size of their fullest moment, so that comes first.
	s.round(3 * max(events/rounds, 1000))
	first, began := s.measure(), time.Now()
	t.Logf("%8d events: %+v", s.raised, first)
	var last footprint
	for i := 1; i <= rounds; i++ {
		if s.round(events / rounds); i%(rounds/10) == 0 || i == rounds {
			last = s.measure()
			t.Logf("%8d events: %+v", s.raised, last)
		}
	}
	t.Logf("%d events on %d connections in %v, with %d repeats", s.raised, s.connects, time.Since(began).Round(time.Millisecond), s.repeats)

	assert.LessOrEqual(t, last.heap, first.heap+512<<10, "heap")
	assert.LessOrEqual(t, last.goroutines, first.goroutines+2, "goroutines")
	assert.LessOrEqual(t, last.descriptors, first.descriptors, "descriptors")
	assert.LessOrEqual(t, last.file, first.file, "state.db")
	assert.Equal(t, s.connects-1, s.repeats, "a cut link repeats its one open transaction")
	assert.Zero(t, s.eq.Status().Counts.Lost)
}
