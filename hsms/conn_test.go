package hsms

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

func TestRequestOutcomes(t *testing.T) {
	for name, tc := range map[string]struct {
		answer, reply string
		err           error
	}{
		"reply":        {reportAnswer, "S6F12", nil},
		"abort":        {"00 00 00 0A | 00 01 06 00 00 00 ss ss ss ss", "S6F0", ErrAborted},
		"malformed":    {"00 00 00 0B | 00 01 06 0C 00 00 ss ss ss ss | 00", "S6F12", secs.ErrMalformed},
		"S9F7":         {"00 00 00 16 | 00 01 09 07 00 00 00 00 99 99 | 21 0A 00 01 86 0B 00 00 ss ss ss ss", "S9F7", secs.ErrRejected},
		"S9F1":         {"00 00 00 16 | 00 05 09 01 00 00 00 00 99 99 | 21 0A 00 01 86 0B 00 00 ss ss ss ss", "S9F1", secs.ErrRejected},
		"S9F9":         {"00 00 00 16 | 00 01 09 09 00 00 00 00 99 99 | 21 0A 00 01 86 0B 00 00 ss ss ss ss", "S0F0", secs.ErrReplyTimeout},
		"S9, another":  {"00 00 00 16 | 00 01 09 07 00 00 00 00 99 99 | 21 0A 00 01 01 02 00 00 ss ss ss ss", "S0F0", secs.ErrReplyTimeout},
		"other stream": {"00 00 00 0A | 00 01 05 0C 00 00 ss ss ss ss", "S0F0", secs.ErrReplyTimeout},
		"a primary":    {"00 00 00 0A | 00 01 06 0B 00 00 ss ss ss ss", "S0F0", secs.ErrReplyTimeout},
		"Separate.req": {"00 00 00 0A | FF FF 00 00 00 09 ss ss ss ss", "S0F0", ErrSeparated},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p, c := overPipes(t, Config{Timers: noLinktest}).selected()
				go func() { p.send(tc.answer, p.expect(ourReport)...) }()
				reply, err := c.Request(t.Context(), report)
				assert.ErrorIs(t, err, tc.err)
				assert.Equal(t, tc.reply, reply.Name())
			})
		})
	}
}

func TestRequestEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := overPipes(t, Config{}).selected()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := c.Request(ctx, report)
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		p.send(reportAnswer, p.expect(ourReport)...)
		p.ping()
	})
}

func TestWrongMessagesAreRefusedAndTheLinkStays(t *testing.T) {
	p, c := overTCP(t, Config{}).selected()
	assert.ErrorContains(t, c.Send(secs.Message{Stream: 1, Function: 2}, nil), "not a primary")
	assert.ErrorContains(t, c.Reply(secs.Header{}, report), "not a reply")
	assert.ErrorContains(t, c.Send(secs.Message{Stream: 128, Function: 1}, nil), "highest stream")
	assert.ErrorIs(t, c.Send(secs.Message{Stream: 1, Function: 1, Body: secs.B(make([]byte, 1<<24)...)}, nil), secs.ErrTooLong)
	p.ping()
}

func TestMalformedBodyKeepsTheLink(t *testing.T) {
	b := overTCP(t, Config{})
	p, _ := b.selected()
	p.send("00 00 00 12 | 00 01 81 03 00 00 00 00 00 15 | 01 02 B1 04 00 00 03 E9")
	assert.ErrorIs(t, (<-b.received).Err, secs.ErrMalformed)
	p.ping()
}

func TestBodiesOfEverySizeArriveWhole(t *testing.T) {
	p, _ := overTCP(t, Config{}).selected()
	random := rand.NewChaCha8([32]byte{})
	for _, size := range []int{1 << 16, 1<<16 + 1, 1<<18 - 4, 1<<20 + 7} {
		body := make([]byte, 4+size)
		_, _ = random.Read(body)
		copy(body, []byte{0x23, byte(size >> 16), byte(size >> 8), byte(size)})
		length := 10 + len(body)
		p.write(append([]byte{0, byte(length >> 16), byte(length >> 8), byte(length), 0, 1, 0x82, 25, 0, 0, 0, 0, 0, 1}, body...))
		require.True(t, string(body) == string(p.frame()[14:]), "%d bytes", size)
	}
}

func TestRepliesInAnyOrderAcrossAWrapOfSystemBytes(t *testing.T) {
	const count = 300
	b := overTCP(t, Config{})
	b.serial.Store(math.MaxUint32 - count/2)
	p, c := b.selected()
	var systems [][]byte
	for range count {
		require.NoError(t, c.Send(report, b.done))
		systems = append(systems, p.expect(ourReport))
	}
	require.Equal(t, wire("FF FF FF FF"), systems[count/2-1])
	require.Equal(t, wire("00 00 00 00"), systems[count/2])
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(count) {
		p.send(reportAnswer, systems[i]...)
		o := <-b.outcomes
		require.NoError(t, o.Err)
		require.Equal(t, systems[i], o.Sent[6:])
	}
}

func TestMessageWithoutWaitIsDoneOnceWritten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		p, c := b.selected()
		require.NoError(t, c.Send(secs.Message{Stream: 5, Function: 1}, b.done))
		synctest.Wait()
		assert.Empty(t, b.outcomes)
		p.expect("00 00 00 0A | 00 01 05 01 00 00 ss ss ss ss")
		assert.NoError(t, (<-b.outcomes).Err)
	})
}

func TestProbe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{Timers: noLinktest})
		p, c := b.selected()
		results := make(chan error, 2)
		require.NoError(t, c.Send(secs.Message{Stream: 7, Function: 3, Body: bigProgram}, nil))
		require.NoError(t, c.Probe(func(err error) { results <- err }))
		for range 10 { // T6 does not run out while the data before it moves
			time.Sleep(4 * time.Second)
			_, err := io.CopyN(io.Discard, p, 1<<20)
			require.NoError(t, err)
		}
		_, err := io.CopyN(io.Discard, p, 18)
		require.NoError(t, err)
		p.send(linktestAnswer, p.expect(ourLinktest)...)
		assert.NoError(t, <-results)

		require.NoError(t, c.Probe(func(err error) { results <- err }))
		p.expect(ourLinktest)
		start := time.Now()
		time.Sleep(4 * time.Second)
		p.ping() // other traffic is no answer
		err = <-results
		assert.ErrorIs(t, err, secs.ErrLinkDown)
		assert.ErrorIs(t, err, ErrTimeout)
		assert.Equal(t, 5*time.Second, time.Since(start))
	})
}

func TestDropAndCloseWriteWhatIsQueued(t *testing.T) {
	cause := errors.New("disabled")
	for want, end := range map[error]func(*bench, *Conn){
		cause:     func(_ *bench, c *Conn) { c.Drop(cause) },
		ErrClosed: func(b *bench, _ *Conn) { _ = b.Close() },
	} {
		synctest.Test(t, func(t *testing.T) {
			b := overPipes(t, Config{})
			p, c := b.selected()
			require.NoError(t, c.Send(report, b.done))
			require.NoError(t, c.Send(report, b.done))
			go end(b, c)
			synctest.Wait()
			assert.ErrorIs(t, c.Send(report, b.done), want)
			p.send(reportAnswer, p.expect(ourReport)...)
			assert.NoError(t, (<-b.outcomes).Err)
			p.expect(ourReport)
			p.expect(ourSeparate)
			p.expectClosed()
			assert.ErrorIs(t, <-b.ends, want)
			assert.ErrorIs(t, (<-b.outcomes).Err, secs.ErrLinkDown)
		})
	}
}

func TestPeerEndsTheLink(t *testing.T) {
	b := overTCP(t, Config{})
	for request, response := range map[string]string{
		"00 00 00 0A | FF FF 00 00 00 09 00 00 00 02": "",
		"00 00 00 0A | FF FF 00 00 00 03 00 00 00 02": "00 00 00 0A | FF FF 00 00 00 04 00 00 00 02",
		"00 00 00 0A | 00 01 00 04 00 07 00 00 00 02": "",
	} {
		p, _ := b.selected()
		p.send(request)
		if response != "" {
			p.expect(response)
		}
		p.expectClosed()
		assert.ErrorIs(t, <-b.ends, ErrSeparated)
	}
}

func TestRequestsWaitWhileAnswersAreUnread(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		p, c := b.selected()
		require.NoError(t, c.Send(report, b.done))
		system := p.expect(ourReport)
		p.send(programWish+reportAnswer+"00 00 00 0A | 00 01 81 01 00 00 00 00 00 03", system...)
		synctest.Wait()
		assert.Len(t, b.outcomes, 1, "a reply is still taken")
		assert.Empty(t, b.received)
		p.frame()
		assert.Equal(t, "S1F1", (<-b.received).Name())
	})
}

func TestOpenTransactionsAreBounded(t *testing.T) {
	b := overTCP(t, Config{})
	_, c := b.selected()
	sent := 0
	for c.Send(report, nil) == nil {
		sent++
	}
	assert.Equal(t, 131072, sent)
	assert.ErrorIs(t, <-b.ends, ErrBacklog)
}

func TestTapSeesWireOrderAndMayCallTheLink(t *testing.T) {
	seen := make(chan string, 8)
	var link atomic.Pointer[Conn]
	b := overTCP(t, Config{Tap: func(d Direction, m secs.Received) {
		assert.NoError(t, link.Load().reason()) // would hang if a lock were held
		seen <- d.String() + " " + m.Name()
	}})
	p, c := b.selected()
	link.Store(c)
	p.send(establish)
	p.expect(established)
	require.NoError(t, c.Send(report, nil))
	p.send(reportAnswer, p.expect(ourReport)...)
	for _, want := range []string{"in S1F13", "out S1F14", "out S6F11", "in S6F12"} {
		assert.Equal(t, want, <-seen)
	}
}

func TestPanickingCallbacksAreLogged(t *testing.T) {
	var log logText
	b := newBench(t)
	b.open(Config{
		Listen: "127.0.0.1:0", Logger: slog.New(slog.NewTextHandler(&log, nil)),
		Tap: func(Direction, secs.Received) { panic("in the tap") },
	}, hooks{
		selected: func(c *Conn) { b.links <- c; panic("in Selected") },
		received: func(*Conn, secs.Received) { panic("in Received") },
		closed:   func(*Conn, error) { panic("in Closed") },
	})
	p, c := b.selected()
	p.send(establish)
	require.NoError(t, c.Send(report, func(secs.Outcome) { panic("in done") }))
	p.send(reportAnswer, p.expect(ourReport)...)
	p.ping()
	require.NoError(t, p.Close())
	p, _ = b.selected()
	p.ping()
	for _, where := range []string{"the tap", "Selected", "Received", "done", "Closed"} {
		assert.Contains(t, log.String(), `panic="in `+where)
	}
}

func TestFloodDoesNotFillTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log logText
		b := overPipes(t, Config{Timers: noLinktest, Logger: slog.New(slog.NewTextHandler(&log, nil))})
		p, _ := b.selected()
		p.send(strings.Repeat(reportAnswer[:31]+" 00 00 00 07 | 21 01 00", 1000))
		time.Sleep(time.Minute)
		p.send(reportAnswer, 0, 0, 0, 7)
		p.ping()
		assert.Equal(t, 11, strings.Count(log.String(), "answers nothing"))
		assert.Contains(t, log.String(), "suppressed=990")
		assert.EqualValues(t, 1001, b.Status().Unusable)
	})
}
