package hsms

import (
	"io"
	"net"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

// roundTrips returns a function that has one endpoint send n reports to another, one at a time.
func roundTrips(t testing.TB) func(n int) {
	accepted := secs.B(0)
	passive := newBench(t).open(Config{Listen: "127.0.0.1:0"}, hooks{received: func(c *Conn, m secs.Received) {
		_ = c.Reply(m.Header, m.Reply(accepted))
	}})
	c := <-overTCP(t, Config{Connect: passive.Addr().String()}).links

	m := secs.Message{Stream: 6, Function: 11, Wait: true, Body: secs.B(make([]byte, 234)...)}
	finished := make(chan error)
	var left int
	var next func(secs.Outcome)
	next = func(o secs.Outcome) {
		if left--; left < 0 || o.Err != nil {
			finished <- o.Err
		} else if err := c.Send(m, next); err != nil {
			finished <- err
		}
	}
	return func(n int) {
		left = n - 1
		require.NoError(t, c.Send(m, next))
		require.NoError(t, <-finished)
	}
}

func TestRoundTripAllocatesOnlyItsBodies(t *testing.T) {
	run := roundTrips(t)
	run(10)
	assert.InDelta(t, 2, testing.AllocsPerRun(5, func() { run(200) })/200, 0.1)
}

func TestClaimedLengthAllocatesLittle(t *testing.T) {
	b := overTCP(t, Config{})
	p, _ := b.selected()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	p.send("01 00 00 00 | 00 01 87 03 00 00 00 00 00 01 | 01 02")
	require.NoError(t, p.Close())
	require.ErrorIs(t, <-b.ends, io.ErrUnexpectedEOF)
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
}

// BenchmarkRoundTrip compares a report of 250 bytes and its reply with the same bytes over bare TCP.
func BenchmarkRoundTrip(b *testing.B) {
	b.Run("hsms", func(b *testing.B) {
		run := roundTrips(b)
		b.ResetTimer()
		run(b.N)
	})
	b.Run("tcp", func(b *testing.B) {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(b, err)
		defer listener.Close()
		near, err := net.Dial("tcp", listener.Addr().String())
		require.NoError(b, err)
		defer near.Close()
		far, err := listener.Accept()
		require.NoError(b, err)
		go func() {
			defer far.Close()
			for buffer := make([]byte, 250); ; {
				if _, err := io.ReadFull(far, buffer); err != nil {
					return
				}
				_, _ = far.Write(buffer[:17])
			}
		}()
		for buffer := make([]byte, 250); b.Loop(); {
			_, _ = near.Write(buffer)
			if _, err := io.ReadFull(near, buffer[:17]); err != nil {
				b.Fatal(err)
			}
		}
	})
}
