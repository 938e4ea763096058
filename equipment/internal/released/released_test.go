// Package released opens data directories that releases have written. Never
// change one: a new format gets a directory and a test of its own.
package released

import (
	"context"
	"log/slog"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

type host struct {
	selected chan *hsms.Conn
	reports  chan string
}

func (h host) Selected(c *hsms.Conn)  { h.selected <- c }
func (host) Closed(*hsms.Conn, error) {}

func (h host) Received(c *hsms.Conn, m secs.Received) {
	if m.Stream != 1 {
		h.reports <- sml.FormatMessage(m.Message)
		_ = c.Reply(m.Header, m.Reply(secs.B(0)))
	}
}

func next[T any](ctx context.Context, t *testing.T, from <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-from:
	case <-ctx.Done():
		require.NoError(t, ctx.Err())
	}
	return v
}

// format-1 was set up by format-1.sml. With the host gone, its station read
// three barcodes, placed in area 1 for 2 s, and had a transport fault for 1 s.
func TestFormat1OpensWhole(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/format-1")))
	eq, err := equipment.Open(equipment.Config{Dir: dir, Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}, nil)
	require.NoError(t, err)
	defer func() { assert.NoError(t, eq.Close()) }()
	assert.Empty(t, eq.Status().Faults)
	assert.Empty(t, eq.Stack().Setup().SetAside)

	// The host set the clock to this date when the system's showed that one.
	offset := time.Date(2040, 1, 1, 12, 0, 0, 0, time.UTC).Sub(time.Date(2026, 12, 21, 6, 16, 13, 0, time.UTC))
	assert.WithinDuration(t, time.Now().Add(offset), eq.Stack().Now(), time.Minute)

	history, err := eq.OIS().Summary(time.Time{}, time.Time{})
	require.NoError(t, err)
	for _, s := range []ois.Summary{history, eq.OIS().Totals()} {
		assert.InDelta(t, 1, s.Group(ois.GroupRunning).Seconds(), 0.05)
		assert.InDelta(t, 1, s.Group(ois.GroupFault).Seconds(), 0.05)
	}

	h := host{make(chan *hsms.Conn, 1), make(chan string, 16)}
	endpoint, err := hsms.Open(hsms.Config{Connect: eq.Addr().String()}, h)
	require.NoError(t, err)
	defer endpoint.Close()
	conn := next(ctx, t, h.selected)
	for _, exchange := range [][2]string{
		{`S1F13 W <L>`, `S1F14 <L <B 0> *>`},
		{`S2F13 W <L <U4 1002068> <U4 1002037>>`, `S2F14 <L <A "LINE 3"> <U4 500>>`},
		{`S6F15 W <U4 920001>`, `S6F16 <L * <U4 920001> <L <L <U4 10> <L <A *> <I4 *>>>>>`},
		{`S1F3 W <L <U4 1002035> <U4 9002003>>`, `S1F4 <L <L <U4 920001> <U4 1000007>> <A "TOP">>`},
		{`S2F47 W <L>`, `S2F48 <L <L <U4 612007> <L * * * <L <L <B 2> <I4 300000> <I4 290000>>>>>>`},
		{`S7F5 W <A "TOP">`, `S7F6 <L <A "TOP"> <B 0x00 0x0D 0x0A 0xFF>>`},
		{`S1F3 W <L <U4 1002043> <U4 1002038> <U4 1002039>>`, `S1F4 <L <U1 2> <U4 5> <U4 5>>`},
		{`S6F23 W <U1 0>`, `S6F24 <B 0>`},
	} {
		request, err := sml.ParseMessage(exchange[0])
		require.NoError(t, err)
		want, err := sml.ParsePattern(exchange[1])
		require.NoError(t, err)
		reply, err := conn.Request(ctx, request)
		require.NoError(t, err)
		assert.NoError(t, want.Match(reply), exchange[0])
	}
	assert.Equal(t, []gem.AlarmID{611104}, eq.Stack().Setup().DisabledAlarms)
	assert.Equal(t, map[secs.Stream][]secs.Function{5: nil, 6: {11}}, eq.Stack().Setup().Spooled)

	// DATAIDs go on where they stopped.
	require.NoError(t, eq.Stack().Event(920001))
	for _, want := range []string{
		`S6F11 W <L <U4 1> <U4 1000007> <L>>`,
		`S6F11 W <L <U4 2> <U4 920001> <L <L <U4 10> <L <A "PCB-1"> <I4 250001>>>>>`,
		`S6F11 W <L <U4 3> <U4 920001> <L <L <U4 10> <L <A "PCB-2"> <I4 250002>>>>>`,
		`S6F11 W <L <U4 4> <U4 920001> <L <L <U4 10> <L <A "PCB-3"> <I4 250003>>>>>`,
		`S5F1 W <L <B 0x85> <U4 611118> <A "Transport: fatal fault">>`,
	} {
		assert.Equal(t, want, next(ctx, t, h.reports))
	}
	assert.Contains(t, next(ctx, t, h.reports), `S6F11 W <L <U4 5> <U4 920001>`)
}
