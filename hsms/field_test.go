package hsms

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

const (
	establish   = "00 00 00 0C | 00 01 81 0D 00 00 00 00 00 02 | 01 00"
	established = "00 00 00 1B | 00 01 01 0E 00 00 00 00 00 02 | 01 02 21 01 00 01 02 41 03 45 51 31 41 03 31 2E 30"
)

// dialling returns an active bench, and the listener at which its connections arrive.
func dialling(t *testing.T, timers Timers) (*bench, func() *peer) {
	sockets := make(chan net.Conn)
	b := overTCP(t, Config{Connect: "host:1", Timers: timers, Dial: func(ctx context.Context, _ string) (net.Conn, error) {
		ours, theirs := net.Pipe()
		select {
		case sockets <- theirs:
			return ours, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}})
	return b, func() *peer { return newPeer(t, <-sockets) }
}

func TestFieldCase01FrameInPieces(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, _ := overPipes(t, Config{}).selected()
		request := wire("00 00 00 18 | 00 01 81 03 00 00 00 00 00 10 | 01 02 B1 04 00 00 03 E9 B1 04 00 00 03 EA")
		const reply = "00 00 00 18 | 00 01 01 04 00 00 00 00 00 10 | 01 02 B1 04 00 00 00 07 41 04 49 44 4C 45"
		for split := 1; split < len(request); split++ {
			p.write(request[:split])
			time.Sleep(50 * time.Millisecond)
			p.write(request[split:])
			p.expect(reply)
		}
		for i := range request {
			time.Sleep(4 * time.Second) // T8 starts afresh with each byte
			p.write(request[i : i+1])
		}
		p.expect(reply)
		p.ping()
	})
}

func TestFieldCase09DataBehindSelect(t *testing.T) {
	t.Run("passive", func(t *testing.T) {
		b := overTCP(t, Config{})
		for range 1000 {
			p := b.connect()
			p.send(selectRequest + establish)
			p.expect(selectResponse)
			p.expect(established)
			<-b.links
			require.NoError(t, p.Close())
		}
	})
	t.Run("what Selected sends follows Select.rsp", func(t *testing.T) {
		b := newBench(t).open(Config{Listen: "127.0.0.1:0"}, hooks{selected: func(c *Conn) { _ = c.Send(report, nil) }})
		p := b.connect()
		p.send(selectRequest)
		p.expect(selectResponse)
		p.expect(ourReport)
	})
	t.Run("active", func(t *testing.T) {
		_, accept := dialling(t, Timers{})
		p := accept()
		p.send("00 00 00 0A | FF FF 00 00 00 02 ss ss ss ss"+establish, p.expect(ourSelect)...)
		p.expect(established)
		_ = p.Close()
	})
}

func TestFieldCase10DataBeforeSelect(t *testing.T) {
	b := overTCP(t, Config{})
	p := b.connect()
	p.send("00 00 00 0A | 00 01 81 01 00 00 00 00 00 03")
	p.expect("00 00 00 0A | 00 01 00 04 00 07 00 00 00 03")
	p.send(establish)
	p.expect("00 00 00 0A | 00 01 00 04 00 07 00 00 00 02")
	assert.Empty(t, b.received)
	assert.Equal(t, NotSelected, b.Status().State)
}

func TestFieldCase11UnusualSelect(t *testing.T) {
	t.Run("with a device id, and repeated", func(t *testing.T) {
		b := overTCP(t, Config{})
		p := b.connect()
		p.send("00 00 00 0A | 00 01 00 00 00 01 00 00 00 04")
		p.expect("00 00 00 0A | 00 01 00 00 00 02 00 00 00 04")
		p.send(selectRequest)
		p.expect("00 00 00 0A | FF FF 00 01 00 02 00 00 00 01")
		p.ping()
		assert.Len(t, b.links, 1)
	})
	for name, answer := range map[string]string{
		"crossed":                 "00 00 00 0A | FF FF 00 00 00 02 ss ss ss ss",
		"crossed, already active": "00 00 00 0A | FF FF 00 01 00 02 ss ss ss ss",
		"crossed, never answered": "",
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b, accept := dialling(t, noLinktest)
				p := accept()
				system := p.expect(ourSelect)
				p.send(selectRequest)
				p.expect(selectResponse)
				if answer != "" {
					p.send(answer, system...)
				}
				time.Sleep(time.Minute)
				p.ping()
				assert.Len(t, b.links, 1)
			})
		})
	}
}

func TestFieldCase12SecondHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		first, c := b.selected()
		require.NoError(t, c.Send(report, b.done))
		system := first.expect(ourReport)
		since := b.Status().Since

		second := b.connect()
		second.send("00 00 00 0A | FF FF 00 00 00 01 00 00 00 05")
		second.expect("00 00 00 0A | FF FF 00 01 00 02 00 00 00 05")
		second.expectClosed()
		synctest.Wait()

		first.send(reportAnswer, system...)
		assert.NoError(t, (<-b.outcomes).Err)
		assert.Empty(t, b.ends)
		assert.Empty(t, b.links)
		assert.Equal(t, Status{
			State: Selected, Peer: c.RemoteAddr(), Since: since, Counters: Counters{Links: 1, Refused: 1, Sent: 1, Received: 1},
		}, b.Status())
	})
}

func TestFieldCase13CablePulled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		for _, reads := range []bool{true, true, false} {
			p, _ := b.selected()
			start := time.Now()
			if reads {
				p.expect(ourLinktest)
				assert.Equal(t, 10*time.Second, time.Since(start))
			}
			err := <-b.ends
			assert.ErrorIs(t, err, ErrTimeout)
			assert.ErrorContains(t, err, "T6")
			assert.Equal(t, 15*time.Second, time.Since(start))
			p.expectClosed()
		}
	})
}

func TestFieldCase13BusyLinkIsNotProbed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, _ := overPipes(t, Config{}).selected()
		for range 10 {
			time.Sleep(9 * time.Second)
			p.ping()
		}
		system := p.expect(ourLinktest)
		for range 5 { // a peer that shows life may answer late
			time.Sleep(4 * time.Second)
			p.ping()
		}
		p.send(linktestAnswer, system...)
		p.ping()
	})
}

func TestFieldCase14NeverSelectsOrStopsInMidFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		start := time.Now()
		b.connect().expectClosed()
		assert.Equal(t, 10*time.Second, time.Since(start))
		synctest.Wait()
		assert.ErrorContains(t, b.Status().LastError, "T7 timeout")
		assert.Empty(t, b.ends)

		for _, part := range []string{"00 00", "00 00 00 0A | 00 01", "00 00 00 0C | 00 01 81 0D 00 00 00 00 00 02 | 01"} {
			p, _ := b.selected()
			p.send(part)
			start = time.Now()
			p.expectClosed()
			assert.Equal(t, 5*time.Second, time.Since(start))
			assert.ErrorContains(t, <-b.ends, "T8 timeout")
		}

		p, _ := b.selected()
		p.send(establish[:5]) // a frame in two parts must not leave T8 running
		p.send(establish[5:])
		p.expect(established)
		for start = time.Now(); time.Since(start) < 50*time.Second; {
			p.send(linktestAnswer, p.expect(ourLinktest)...)
		}
		p.ping()
	})
}

func TestFieldCase15ImpossibleLength(t *testing.T) {
	b := overTCP(t, Config{})
	for _, junk := range [][]byte{wire("00 00 00 04 00 00 00 00"), wire("FF FF FF FF"), wire("80 00 00 0A"), []byte("GET / HTTP/1.1")} {
		p, _ := b.selected()
		p.write(junk)
		p.expectClosed()
		assert.ErrorIs(t, <-b.ends, ErrFraming)

		p = b.connect()
		p.write(junk)
		p.expectClosed()
	}
}

func TestFieldCase15OversizedMessageIsDrained(t *testing.T) {
	b := overTCP(t, Config{MaxMessage: 16})
	p, _ := b.selected()
	p.send("00 00 00 10 | 00 01 82 19 00 00 00 00 00 01 | 21 04 01 02 03 04")
	p.expect("00 00 00 10 | 00 01 02 1A 00 00 00 00 00 01 | 21 04 01 02 03 04")
	p.send("00 00 00 11 | 00 01 82 19 00 00 00 00 00 02 | 21 05 01 02 03 04 05")
	p.write(append(wire("00 10 00 0A | 00 01 82 19 00 00 00 00 00 03"), make([]byte, 1<<20)...))
	p.ping()
	for _, system := range []uint32{2, 3} {
		m := <-b.received
		assert.ErrorIs(t, m.Err, secs.ErrTooLong)
		assert.ErrorContains(t, m.Err, "the limit is 16")
		assert.Equal(t, system, m.Header.SystemBytes())
	}
}

func TestFieldCase16UnknownTypesAndStrayControlReplies(t *testing.T) {
	b := overTCP(t, Config{})
	p, c := b.selected()
	for _, exchange := range [][2]string{
		{"00 00 00 0A | FF FF 00 00 00 08 00 00 00 06", "00 00 00 0A | FF FF 08 01 00 07 00 00 00 06"},
		{"00 00 00 0A | 00 01 81 01 01 00 00 00 00 07", "00 00 00 0A | 00 01 01 02 00 07 00 00 00 07"},
		{"00 00 00 0A | FF FF 00 00 00 06 00 00 00 08", "00 00 00 0A | FF FF 06 03 00 07 00 00 00 08"},
		{"00 00 00 0A | FF FF 00 00 00 02 00 00 00 09", "00 00 00 0A | FF FF 02 03 00 07 00 00 00 09"},
		{"00 00 00 0A | FF FF 00 00 00 04 00 00 00 0A", "00 00 00 0A | FF FF 04 03 00 07 00 00 00 0A"},
	} {
		p.send(exchange[0])
		p.expect(exchange[1])
	}

	require.NoError(t, c.Send(report, b.done))
	system := p.expect(ourReport)
	p.send("00 00 00 0A | FF FF 08 01 00 07 00 00 12 34")
	p.send("00 00 00 0A | FF FF 06 03 00 07 ss ss ss ss", system...) // about a response of ours
	p.ping()
	assert.Empty(t, b.outcomes)
	p.send("00 00 00 0A | 00 01 00 02 00 07 ss ss ss ss", system...)
	assert.ErrorIs(t, (<-b.outcomes).Err, secs.ErrRejected)
	p.ping()
	assert.Empty(t, b.received)
}

func TestFieldCase17NothingEntersTheNewLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		p, old := b.selected()
		require.NoError(t, old.Send(report, func(o secs.Outcome) {
			assert.Len(t, b.ends, 1, "Closed comes first")
			b.done(o)
		}))
		system := p.expect(ourReport)
		p.send("00 00 00 0A | 00 01 81 01 00 00 00 00 00 03")
		slow := <-b.received
		require.NoError(t, old.Send(secs.Message{Stream: 5, Function: 1}, b.done)) // never read
		p.send("00 00 00 0C | 00 01 81")
		start := time.Now()
		require.NoError(t, p.Close())
		for _, name := range []string{"S6F11", "S5F1"} {
			o := <-b.outcomes
			assert.ErrorIs(t, o.Err, secs.ErrLinkDown)
			assert.Equal(t, name, o.Sent.Message().Name())
		}
		assert.Zero(t, time.Since(start))

		p, c := b.selected()
		assert.ErrorIs(t, old.Reply(slow.Header, slow.Reply(secs.L())), secs.ErrLinkDown)
		assert.ErrorIs(t, old.Send(report, b.done), secs.ErrLinkDown)
		assert.ErrorIs(t, old.Probe(nil), secs.ErrLinkDown)
		old.Drop(errors.New("late"))
		require.NoError(t, c.Send(report, b.done))
		assert.NotEqual(t, system, p.expect(ourReport))
		p.send(reportAnswer, system...)
		p.ping()
		assert.Empty(t, b.outcomes)
	})
}

func TestFieldCase18StopAndStart(t *testing.T) {
	t.Run("passive", func(t *testing.T) {
		for i := range 200 {
			b := overTCP(t, Config{})
			switch i % 3 {
			case 0:
				require.NoError(t, b.Close())
			case 1:
				p := b.connect()
				p.ping()
				p.send("00 00 00 0A | FF FF")
				require.NoError(t, b.Close())
				p.expectClosed()
			case 2:
				p, _ := b.selected()
				require.NoError(t, b.Close())
				p.expect(ourSeparate)
				p.expectClosed()
				assert.ErrorIs(t, <-b.ends, ErrClosed)
			}
			_, err := b.listener.Accept()
			require.ErrorIs(t, err, net.ErrClosed)
		}
	})
	t.Run("active", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			for i := range 200 {
				b, accept := dialling(t, Timers{})
				if i%2 == 1 {
					accept().expect(ourSelect)
				}
				synctest.Wait()
				require.NoError(t, b.Close())
			}
			assert.Zero(t, time.Since(start))
		})
	})
}

func TestFieldCase18RetriesAreT5Apart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var attempts []time.Time
		var log logText
		refused := errors.New("connection refused")
		b := overTCP(t, Config{Connect: "host:1", Logger: slog.New(slog.NewTextHandler(&log, nil)),
			Dial: func(context.Context, string) (net.Conn, error) {
				attempts = append(attempts, time.Now())
				return nil, refused
			}})
		time.Sleep(time.Hour - time.Second)
		assert.ErrorIs(t, b.Status().LastError, refused)
		require.NoError(t, b.Close())
		require.Len(t, attempts, 360)
		for i := 1; i < len(attempts); i++ {
			assert.Equal(t, 10*time.Second, attempts[i].Sub(attempts[i-1]))
		}
		assert.InDelta(t, 70, strings.Count(log.String(), "\n"), 1, "ten at once, then one a minute")
	})
}

// failingListener fails a number of times before it works.
type failingListener struct {
	*pipes
	failures int
}

func (l *failingListener) Accept() (net.Conn, error) {
	if l.failures--; l.failures >= 0 {
		return nil, errors.New("too many open files")
	}
	return l.pipes.Accept()
}

func TestFieldCase18AcceptBacksOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.pipes = newPipes()
		start := time.Now()
		b.open(Config{Listener: &failingListener{b.pipes, 68}}, b).selected()
		assert.InDelta(t, 61, time.Since(start).Seconds(), 1)
	})
}

func TestFieldCase19WrongDeviceID(t *testing.T) {
	var log logText
	b := overTCP(t, Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	p, c := b.selected()
	p.send("00 00 00 0A | 00 02 81 01 00 00 00 00 00 09")
	m := <-b.received
	assert.ErrorIs(t, m.Err, secs.ErrWrongDevice)
	assert.Contains(t, log.String(), "the message has 2, this side has 1")
	require.NoError(t, c.Send(secs.Message{Stream: 9, Function: 1, Body: secs.B(m.Header[:]...)}, nil))
	p.expect("00 00 00 16 | 00 01 09 01 00 00 ss ss ss ss | 21 0A 00 02 81 01 00 00 00 00 00 09")

	const withDirectionBit = "00 00 00 0A | 80 01 81 01 00 00 00 00 00 0A"
	p.send(withDirectionBit)
	assert.ErrorIs(t, (<-b.received).Err, secs.ErrWrongDevice)
	b = overTCP(t, Config{MaskDeviceID: true})
	p, _ = b.selected()
	p.send(withDirectionBit)
	assert.NoError(t, (<-b.received).Err)
}

func TestFieldCase20EarlyReplies(t *testing.T) {
	b := overTCP(t, Config{})
	p, c := b.selected()
	for range 500 {
		require.NoError(t, c.Send(report, b.done))
		p.send(reportAnswer, p.expect(ourReport)...)
		o := <-b.outcomes
		require.NoError(t, o.Err)
		require.Equal(t, secs.Message{Stream: 6, Function: 12, Body: secs.B(0)}, o.Reply.Message)
	}
}

func TestFieldCase20LateReply(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log logText
		b := overPipes(t, Config{Timers: noLinktest, Logger: slog.New(slog.NewTextHandler(&log, nil))})
		p, c := b.selected()
		start := time.Now()
		require.NoError(t, c.Send(report, b.done))
		late := p.expect(ourReport)
		time.Sleep(10 * time.Second)
		require.NoError(t, c.Send(report, b.done))
		p.expect(ourReport)

		o := <-b.outcomes
		assert.ErrorIs(t, o.Err, secs.ErrReplyTimeout)
		assert.Equal(t, 45*time.Second, time.Since(start))
		assert.Equal(t, wire("00 01 86 0B 00 00 ss ss ss ss", late...), o.Sent[:])

		p.send(reportAnswer, late...)
		p.ping()
		assert.Contains(t, log.String(), "reply is late")
		assert.Empty(t, b.received)
		assert.ErrorIs(t, (<-b.outcomes).Err, secs.ErrReplyTimeout)
		assert.Equal(t, 55*time.Second, time.Since(start))
		assert.EqualValues(t, 2, b.Status().Timeouts)
	})
}

func TestFieldCase21HostStopsReading(t *testing.T) {
	t.Run("the link fails", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := overPipes(t, Config{Timers: noLinktest})
			p, c := b.selected()
			p.send(programWish)
			start := time.Now()
			for range 100 {
				require.NoError(t, c.Send(report, b.done))
			}
			assert.Zero(t, time.Since(start))
			assert.ErrorContains(t, <-b.ends, "write timeout")
			assert.Equal(t, 15*time.Second, time.Since(start))
			for range 100 {
				assert.ErrorIs(t, (<-b.outcomes).Err, secs.ErrLinkDown)
			}
		})
	})
	t.Run("Close does not hang", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := overPipes(t, Config{})
			p, _ := b.selected()
			p.send(programWish)
			synctest.Wait()
			start := time.Now()
			require.NoError(t, b.Close())
			assert.Equal(t, time.Second, time.Since(start))
		})
	})
	t.Run("the queue is bounded", func(t *testing.T) {
		b := overPipes(t, Config{})
		_, c := b.selected()
		m := secs.Message{Stream: 7, Function: 3, Body: bigProgram}
		for range 6 {
			require.NoError(t, c.Send(m, nil))
		}
		err := c.Send(m, nil)
		assert.ErrorIs(t, err, secs.ErrLinkDown)
		assert.ErrorIs(t, err, ErrBacklog)
		assert.ErrorContains(t, <-b.ends, "67108864 bytes")
	})
	t.Run("a slow reader is served", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := overPipes(t, Config{Timers: noLinktest})
			p, _ := b.selected()
			p.send(programWish)
			for range 4 {
				time.Sleep(14 * time.Second)
				_, err := io.CopyN(io.Discard, p, 1)
				require.NoError(t, err)
			}
			_, err := io.CopyN(io.Discard, p, 10+4+10<<20)
			require.NoError(t, err)
			p.ping()
		})
	})
}

// The big reply is more than a socket takes at once, so the reader and the writer both have a part in it.
func TestFieldCase21FramesDoNotInterleave(t *testing.T) {
	const senders, each = 4, 200
	b := overTCP(t, Config{})
	p, c := b.selected()
	var all sync.WaitGroup
	defer all.Wait()
	p.send(programWish + establish)
	for sender := range byte(senders) {
		all.Go(func() {
			for i := range byte(each) {
				assert.NoError(t, c.Send(secs.Message{Stream: 6, Function: 11, Body: secs.B(sender, i)}, nil))
			}
		})
	}
	var next [senders]byte
	for range senders*each + 2 {
		switch frame := p.frame(); frame[7] {
		case 6:
			require.Equal(t, wire("00 A0 00 0E | 00 01 07 06 00 00 00 00 00 30 | 23 A0 00 00"), frame[:18])
			require.True(t, string(frame[18:]) == bigProgram.Data())
		case 14:
			require.Equal(t, wire(established), frame)
		default:
			require.Equal(t, wire("00 00 00 0E | 00 01 06 0B 00 00"), frame[:10])
			require.Equal(t, next[frame[16]], frame[17])
			next[frame[16]]++
		}
	}
	p.ping()
}
