package gem_test

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func repeated(id uint32, n int) secs.Item { return secs.U4(slices.Repeat([]uint32{id}, n)...) }

func primary(s secs.Stream, f secs.Function, body secs.Item) secs.Message {
	return secs.Message{Stream: s, Function: f, Wait: true, Body: body}
}

func setupMessage(f secs.Function, entries ...secs.Item) secs.Message {
	return primary(2, f, secs.L(secs.U4(0), secs.L(entries...)))
}

func traceMessage(id uint32, samples uint32, variables secs.Item) secs.Message {
	return primary(2, 23, secs.L(secs.U4(id), secs.A("000001"), secs.U4(samples), secs.U4(samples), variables))
}

// served sends a request, and reports whether it was served in full.
func (r *rig) served(m secs.Message) bool {
	r.send(secs.Received{Message: m}, 0)
	reply := r.next()
	code, hasCode := reply.Body.Byte()
	return reply.Function == m.Function+1 && (!hasCode || code == 0)
}

// reportBytes is the size of the S6F11 of spoolDone: four lists of 2 bytes, and four U4 of 6.
const reportBytes = 32

// raised raises n events, and reports whether none was lost.
func (r *rig) raised(n int, lost error) bool {
	var err error
	for range n {
		err = r.engine.Event(3001)
	}
	require.True(r.t, err == nil || errors.Is(err, lost) && errors.Is(err, gem.ErrReportLost), "%v", err)
	return err == nil
}

func (r *rig) queued(n int) bool {
	r.report(3001, 1001)
	require.NoError(r.t, r.engine.Event(3001)) // it is in flight, and no longer in the queue
	return r.raised(n, gem.ErrQueueFull)
}

func (r *rig) spooled(n int) bool {
	r.spoolDone()
	r.linkDown()
	return r.raised(n, gem.ErrSpoolFull)
}

func TestEveryBoundAtItsLimitAndAbove(t *testing.T) {
	const limit = 320
	fits := map[string]func(r *rig, n int) bool{
		"MessageBytes":  func(r *rig, n int) bool { return r.served(primary(2, 25, secs.B(make([]byte, n-3)...))) },
		"RequestItems":  func(r *rig, n int) bool { return r.served(primary(1, 3, repeated(1001, n))) },
		"QueueMessages": (*rig).queued,
		"QueueBytes":    func(r *rig, n int) bool { return r.queued((n + reportBytes - 1) / reportBytes) },
		"SpoolMessages": (*rig).spooled,
		"SpoolBytes":    func(r *rig, n int) bool { return r.spooled((n + reportBytes - 1) / reportBytes) },
		"Reports": func(r *rig, n int) bool {
			reports := make([]secs.Item, n)
			for i := range reports {
				reports[i] = secs.L(secs.U4(uint32(i)), idList(1001))
			}
			return r.served(setupMessage(33, reports...))
		},
		"ReportVariables": func(r *rig, n int) bool {
			r.report(3001, 1001)
			return r.served(setupMessage(33, secs.L(secs.U4(1), repeated(1001, n-1))))
		},
		"Links": func(r *rig, n int) bool {
			r.report(3001, 1001)
			return r.served(setupMessage(35, secs.L(secs.U4(3002), repeated(3001, n-1))))
		},
		"Traces": func(r *rig, n int) (ok bool) {
			for id := range uint32(min(n, 3*limit)) {
				ok = r.served(traceMessage(id, 1, idList(1001)))
			}
			return ok
		},
		"TraceValues": func(r *rig, n int) bool {
			return r.served(traceMessage(1, 2, idList(1001, 1002))) && r.served(traceMessage(2, uint32(n-4), idList(1001)))
		},
	}
	for field := range reflect.TypeFor[gem.Bounds]().Fields() {
		t.Run(field.Name, func(t *testing.T) {
			require.Contains(t, fits, field.Name)
			bound := func(c *gem.Config) { reflect.ValueOf(&c.Bounds).Elem().FieldByName(field.Name).SetInt(limit) }
			for _, n := range []int{limit, limit + 1, 50 * limit} {
				withMachine(t, bound, func(r *rig) {
					require.Equal(r.t, n <= limit, fits[field.Name](r, n), "with %d", n)
					if r.wait(0); n > limit {
						assert.Regexp(r.t, fmt.Sprintf(`limits? (is|are) .*\b%d\b`, limit), r.log.all(), "the refusal names the limit")
					}
				})
			}
		})
	}
}

func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestSmallRequestCannotDemandAHugeReply(t *testing.T) {
	large, many := gem.Value{ID: 1102, Item: secs.L(secs.B(make([]byte, 100_000)...))}, repeated(1102, 100_000) // 10 GB together
	withMachine(t, nil, func(r *rig) {
		require.NoError(r.t, r.engine.Set(large))
		assert.Less(r.t, allocated(func() { assert.False(r.t, r.served(primary(1, 3, many))) }), uint64(120<<20), "with the default bounds")
	})
	withMachine(t, func(c *gem.Config) { c.Bounds.MessageBytes = 1 << 20 }, func(r *rig) {
		require.NoError(r.t, r.engine.Set(large))
		require.True(r.t, r.served(setupMessage(33, secs.L(secs.U4(1), many))))
		require.True(r.t, r.served(setupMessage(35, secs.L(secs.U4(3001), repeated(1, 100_000)))))
		r.report(3001)
		for name, ask := range map[string]func(){
			"S1F3":  func() { assert.False(r.t, r.served(primary(1, 3, many))) },
			"S6F15": func() { assert.False(r.t, r.served(primary(6, 15, secs.U4(3001)))) },
			"S6F21": func() { assert.False(r.t, r.served(primary(6, 21, secs.U4(1)))) },
			"event": func() { assert.ErrorIs(r.t, r.engine.Event(3001), gem.ErrReportLost) },
			"trace": func() {
				assert.True(r.t, r.served(traceMessage(1, 1, many)))
				r.wait(time.Second)
			},
			"a million ids": func() { assert.False(r.t, r.served(primary(1, 3, repeated(1102, 1_000_000)))) },
		} {
			assert.Less(r.t, allocated(ask), uint64(32<<20), name)
			r.quiet()
		}
		assert.EqualValues(r.t, 2, r.engine.Status().Counts.Lost)
	})
}

func TestLargeSamplesCutTheirGroupShort(t *testing.T) {
	withMachine(t, func(c *gem.Config) { c.Bounds.MessageBytes = 1000 }, func(r *rig) {
		require.NoError(r.t, r.engine.Set(gem.Value{ID: 1101, Item: secs.A(strings.Repeat("x", 200))}))
		require.True(r.t, r.served(traceMessage(1, 10, idList(1101))))
		r.wait(10 * time.Second)
		samples := 0
		for _, m := range r.drain() {
			samples += m.Body.At(3).Len()
			assert.Equal(r.t, secs.U4(uint32(samples)), m.Body.At(1))
		}
		assert.Equal(r.t, 10, samples)
	})
}

func TestFieldCase03SixtyThousandVariables(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		want := secs.L(slices.Repeat([]secs.Item{secs.U4(7)}, 60_000)...)
		assert.True(r.t, want == r.ask(primary(1, 3, idList(slices.Repeat([]uint32{1001}, 60_000)...))))
	})
}

func TestOtherBounds(t *testing.T) {
	withMachine(t, func(c *gem.Config) {
		c.Library = nil
		c.Model.Variables = append(c.Model.Variables, gem.Variable{ID: 5, Name: "NOTE", Class: gem.Constant, Format: secs.FormatASCII})
	}, func(r *rig) {
		text := func(n int) secs.Item { return secs.A(strings.Repeat("x", n)) }
		lines := func(n int) secs.Item { return secs.L(secs.B(0), secs.L(slices.Repeat([]secs.Item{text(1)}, n)...)) }
		assert.True(r.t, r.served(primary(10, 5, lines(100))))
		assert.Equal(r.t, secs.B(1), r.ask(primary(10, 5, lines(101))))
		assert.True(r.t, r.served(primary(2, 15, secs.L(secs.L(secs.U4(5), text(65_000))))))
		assert.Equal(r.t, secs.B(3), r.ask(primary(2, 15, secs.L(secs.L(secs.U4(5), text(66_000))))))

		// The library of an engine that was given none.
		store := func(name, body secs.Item) secs.Item { return r.ask(primary(7, 3, secs.L(name, body))) }
		assert.Equal(r.t, secs.B(1), store(text(81), text(1)))
		large := text(15 << 20)
		for i, want := range []byte{0, 0, 0, 0, 3} {
			assert.Equal(r.t, secs.B(want), store(text(i+1), large))
		}
		assert.Equal(r.t, secs.B(1), store(secs.A("X"), text(1)), "it differs from another only in case")
		assert.Equal(r.t, secs.B(0), store(text(1), text(1)))
		r.setUp(`S7F17 W <L <A "XX">>`)
		names, err := r.engine.Programs()
		require.NoError(r.t, err)
		assert.Equal(r.t, []string{"x", "xxx", "xxxx"}, names)
		p, err := r.engine.ReadProgram(r.t.Context(), "X")
		require.NoError(r.t, err)
		assert.Equal(r.t, gem.Program{Name: "x", Body: []byte("x")}, p)
	})
}

func TestFloodOfBadMessagesDoesNotFillTheLog(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		long := secs.A(strings.Repeat("x", 20_000))
		bad := []secs.Message{
			primary(99, 1, long), primary(1, 3, long), primary(2, 21, long), primary(2, 31, long), primary(7, 5, long),
			primary(2, 15, secs.L(secs.L(long, long))), {Stream: 9, Function: 7, Body: long},
		}
		for i := range 3000 {
			r.send(secs.Received{Message: bad[i%len(bad)]}, 0)
		}
		assert.Less(r.t, len(strings.Join(r.log.all(), "\n")), 20_000)
		r.wait(time.Minute)
		r.host("S99F1 W")
		lines := r.log.all()
		assert.Contains(r.t, lines[len(lines)-1], "omitted_before=838") // 2 × 429, less the 20 that were logged
	})
}

func TestRequestsBehindASlowOneHoldTheReaderBack(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.setStore("slow")
		r.host("S2F15 W <L <L <U4 2001> <U2 20>>>")
		var taken list[int]
		go func() {
			for i := range 1000 {
				r.engine.Received(r.link, secs.Received{Message: primary(1, 1, secs.Item{})})
				taken.add(i)
			}
		}()
		r.wait(0)
		assert.Len(r.t, taken.all(), 256)
		r.wait(time.Second)
		assert.Len(r.t, r.out.all(), 1001)
	})
}

func TestBehindASlowHostSelectedReportsWaitOnDisk(t *testing.T) {
	withMachine(t, func(c *gem.Config) { c.Bounds.QueueMessages, c.Bounds.SpoolMessages = 100, 2500 }, func(r *rig) {
		r.spoolDone()
		for i := range uint32(2500) {
			require.NoError(r.t, r.engine.Event(3001, count.Is(i)))
			if i%100 == 99 {
				r.wait(50 * time.Millisecond)
			}
		}
		assert.ErrorContains(r.t, r.engine.Event(3001), "the host is a whole spool behind")
		assert.Len(r.t, r.store.snapshot().spool, 2500)
		got := r.drain()
		require.Len(r.t, got, 2500)
		for i, m := range got {
			require.EqualValues(r.t, i, countOf(m.Message))
		}
	})
}

func TestAMessageLimitBeyondWhatCanBeSpooledIsRefused(t *testing.T) {
	var c gem.Config
	c.Bounds.MessageBytes = 48 << 20
	require.NoError(t, c.Validate())
	c.Bounds.MessageBytes++
	assert.EqualError(t, c.Validate(), "message limit of 50331649 bytes: it can be at most 50331648")
}
