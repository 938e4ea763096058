package gem_test

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestFieldCase20InstantRepliesSpareTheDisk(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		var before int
		r.store.with(func() { before = r.store.commits })
		for i := range uint32(500) {
			require.NoError(r.t, r.engine.Event(3001, count.Is(i)))
			require.Equal(r.t, i, countOf(r.accept("S6F11 W ...").Message))
			r.wait(time.Millisecond)
		}
		r.wait(time.Minute)
		r.quiet()
		r.store.with(func() { assert.Equal(r.t, before, r.store.commits) })
	})
}

func TestSixtyFourTracesDoNotDrift(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		const traces, samples = 64, 20
		start := time.Now()
		for id := 1; id <= traces; id++ {
			r.setUp(`S2F23 W <L <U4 %d> <A "000001%02[1]d"> <U4 %d> <U4 1> <L <U4 $CLOCK>>>`, id, samples)
		}
		assert.Len(r.t, r.engine.Setup().Traces, traces)
		r.wait(40 * time.Second) // the host takes nothing meanwhile
		got := r.drain()
		require.Len(r.t, got, traces*samples)
		taken := map[uint64]uint64{}
		for _, m := range got {
			id, _ := m.Body.At(0).Uint()
			taken[id]++
			due := start.UTC().Add(time.Duration(taken[id]*(100+id)) * 10 * time.Millisecond)
			require.Equal(r.t, secs.U4(uint32(taken[id])), m.Body.At(1))
			require.Equal(r.t, fmt.Sprintf("%s%02d", due.Format("20060102150405"), due.Nanosecond()/1e7), m.Body.At(3).At(0).Data())
		}
		assert.Empty(r.t, r.engine.Setup().Traces)
	})
}

func TestDaylightSaving(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	withMachine(t, func(c *gem.Config) { c.Location = berlin }, func(r *rig) {
		shows := func(want string) { r.t.Helper(); assert.Equal(r.t, want, r.ask(r.message("S2F17 W")).Data()) }
		r.setUp(`S2F31 W <A "2027032801595900">`)
		r.setUp(`S2F23 W <L <U4 1> <A "000002"> <U4 1> <U4 1> <L <U4 1001>>>`)
		r.wait(2 * time.Second)
		r.accept(`S6F1 W <L * * <A "20270328030001"> *>`)

		// A host that sets the clock in the repeated hour does not move it to the other side.
		r.setUp(`S2F31 W <A "2027103101300000">`)
		r.wait(time.Hour)
		r.setUp(`S2F31 W <A "2027103102300000">`)
		r.wait(time.Hour)
		shows("2027103102300000")
		r.setUp(`S2F31 W <A "2027103102300000">`)
		r.wait(time.Hour)
		shows("2027103103300000")
		assert.Equal(r.t, time.Date(2027, 10, 31, 2, 30, 0, 0, time.UTC), r.engine.Now().UTC())
	})
}

func TestGauges(t *testing.T) {
	answers := []func() secs.Item{
		func() secs.Item { return secs.U4(1) }, func() secs.Item { return secs.A("") }, func() secs.Item { panic("broken") },
	}
	withMachine(t, func(c *gem.Config) {
		c.Gauges = map[gem.VariableID]func() secs.Item{1001: func() secs.Item { next := answers[0]; answers = answers[1:]; return next() }}
	}, func(r *rig) {
		r.host("S1F3 W <U4 1001 1001 1001>")
		r.expect("S1F4 <L <U4 1> <U4 7> <U4 7>>")
		assert.ErrorIs(r.t, r.engine.Set(count.Is(2)), gem.ErrBadValue)
	})
}

func TestWatchSeesChangesInOrder(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		var seen list[string]
		stop := r.engine.Watch(func(c gem.Change) {
			seen.add(fmt.Sprintln(c.Kind, c.Control, c.ByHost, c.Variable, c.Alarm, c.Program))
		})
		r.setUp("S2F15 W <L <L <U4 2001> <U2 20>>>")
		r.setUp(`S7F3 W <L <A "A1"> <A "body">>`)
		require.NoError(r.t, r.engine.SelectProgram(r.t.Context(), "a1"))
		r.setUp(`S2F23 W <L <U4 1> <A "000002"> <U4 1> <U4 1> <L <U4 1001>>>`)
		r.setUp(`S2F23 W <L <U4 1> <A "000002"> <U4 0> <U4 1> <L>>`)
		require.NoError(r.t, r.engine.Operate(gem.SwitchOffline))
		require.NoError(r.t, r.engine.SetAlarm(4001))
		synctest.Wait()
		stop()
		require.NoError(r.t, r.engine.ClearAlarm(4001))
		synctest.Wait()
		assert.Equal(r.t, []string{
			"constant remote true 2001 0 \n", "program remote true 0 0 A1\n", "program-selected remote false 0 0 A1\n",
			"setup remote true 0 0 \n", "setup remote true 0 0 \n",
			"control equipment-offline false 0 0 \n", "alarm equipment-offline false 0 4001 \n",
		}, seen.all())
	})
}

func TestFieldCase32WatcherAsksTheHostAndPanics(t *testing.T) {
	withRig(t, func(r *rig) {
		r.start()
		var results list[error]
		r.engine.Watch(func(c gem.Change) {
			if c.Kind == gem.CommunicationChanged && c.Communication == gem.Communicating {
				_, err := r.engine.RequestTime(r.t.Context())
				results.add(err)
				panic("the watcher is broken")
			}
		})
		for range 2 {
			r.connect()
			r.expect("S2F17 W")
			r.ask(r.message("S1F1 W"))
			r.host(`S2F18 <A "270304050607">`)
			r.linkDown()
		}
		assert.Equal(r.t, []error{nil, nil}, results.all())
		assert.Regexp(r.t, "the watcher is broken", r.log.all())
	})
}

func TestControllerThatNeverReturns(t *testing.T) {
	var calls list[gem.Command]
	var release chan struct{}
	withMachine(t, func(c *gem.Config) {
		release = make(chan struct{})
		c.Controller.Execute = func(_ context.Context, cmd gem.Command) error {
			calls.add(cmd)
			<-release
			runtime.Goexit()
			return nil
		}
	}, func(r *rig) {
		defer close(release)
		for range 100 {
			r.host(`S2F21 W <A "START">`)
			r.wait(5 * time.Second)
			r.expect("S2F22 <B 2>")
		}
		assert.Len(r.t, calls.all(), 64, "its goroutines do not pile up without end")
		start := time.Now()
		require.NoError(r.t, r.engine.Close())
		assert.Equal(r.t, time.Second, time.Since(start))
	})
}

func TestCallbacksMayClose(t *testing.T) {
	for _, request := range []string{
		`S2F21 W <A "START">`, `S10F9 W <A "text">`, `S2F31 W <A "270304050607">`, `S7F3 W <L <A "A1"> <A "">>`, "S64F1 W", "S1F15 W",
	} {
		withRig(t, func(r *rig) {
			var results list[error]
			shut := func() error { err := r.engine.Close(); results.add(err); return err }
			r.config.Controller = gem.Controller{
				Execute:      func(context.Context, gem.Command) error { return shut() },
				Display:      func([]string) { _ = shut() },
				SetClock:     func(context.Context, time.Time) error { return shut() },
				CheckProgram: func(context.Context, gem.Program) error { return shut() },
				Answer:       func(context.Context, secs.Message) (secs.Item, error) { return secs.L(), shut() },
			}
			r.start()
			r.connect()
			r.engine.Watch(func(c gem.Change) {
				if c.Kind == gem.ControlChanged {
					_ = shut()
				}
			})
			r.host("%s", request)
			r.wait(3 * time.Second)
			assert.Equal(r.t, []error{nil}, results.all(), request)
		})
	}
}

func TestCloseLetsTheHostFinishAndSpoolsTheRest(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		for i := range uint32(3) {
			require.NoError(r.t, r.engine.Event(3001, count.Is(i)))
		}
		var results list[error]
		go func() { _, err := r.engine.RequestTime(r.t.Context()); results.add(err) }()
		first := r.expect("S6F11 W ...")
		r.expect("S2F17 W")
		go func() { results.add(r.engine.Close()) }()
		synctest.Wait()
		r.acknowledge(first)
		r.expect("S6F11 W ...")
		r.wait(time.Second)
		require.Len(r.t, results.all(), 2)
		assert.ErrorIs(r.t, results.all()[0], gem.ErrClosed)
		assert.NoError(r.t, results.all()[1])
		assert.Len(r.t, r.store.spool, 2)

		ctx := r.t.Context()
		for _, err := range []error{r.engine.Event(3001), r.engine.Trigger(gem.Ready), r.engine.Sync(ctx), r.engine.SetConstant(ctx)} {
			assert.ErrorIs(r.t, err, gem.ErrClosed)
		}
		r.host("S1F1 W")
		r.linkUp()
		r.quiet()
	})
}

func TestCloseSaysWhatItCouldNotStore(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.linkDown()
		r.setStore("fails")
		require.NoError(r.t, r.engine.Event(3001))
		err := r.engine.Close()
		assert.ErrorIs(r.t, err, errDiskFull)
		assert.ErrorContains(r.t, err, "1 reports are lost")
	})
}

// The controller, the host and Close run side by side, with a disk that may be slow.
func TestCloseAtAnyMomentLeavesNoGap(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		withMachine(t, func(c *gem.Config) { c.Window = 1 + random.IntN(3) }, func(r *rig) {
			r.spoolDone()
			r.setStore([]string{"works", "slow"}[random.IntN(2)])
			hostPause, closeAfter := time.Duration(1+random.IntN(60))*time.Millisecond, time.Duration(random.IntN(1500))*time.Millisecond
			var raised, delivered uint32
			var wg sync.WaitGroup
			wg.Go(func() {
				for ; r.engine.Event(3001, count.Is(raised)) == nil; raised++ {
					time.Sleep(10 * time.Millisecond)
					r.engine.Status()
				}
			})
			wg.Go(func() {
				for i := range 3 * time.Second / hostPause {
					time.Sleep(hostPause)
					if r.link.end(nil, secs.Outcome{}) {
						delivered++
					} else if i%8 == 0 {
						r.engine.Received(r.link, secs.Received{Message: r.message("S5F3 <L <B 0> <U4>>")})
					}
				}
			})
			time.Sleep(closeAfter)
			require.NoError(r.t, r.engine.Close())
			left := r.store.snapshot().spool
			wg.Wait()
			assert.Equal(r.t, left, r.store.spool, "seed %d: nothing is written after Close", seed)
			next := raised - uint32(len(left))
			assert.LessOrEqual(r.t, next, delivered, "seed %d", seed)
			for i, m := range left {
				require.Equal(r.t, next+uint32(i), countOf(m.Message), "seed %d", seed)
			}
		})
	}
}

func TestWaitingCallsEndWithTheirContext(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.setStore("slow")
		require.NoError(r.t, r.engine.Event(3001))
		for _, call := range []func(context.Context) error{
			r.engine.Sync,
			func(ctx context.Context) error { return r.engine.FetchProgram(ctx, "A1") },
		} {
			ctx, cancel := context.WithTimeout(r.t.Context(), time.Millisecond)
			assert.ErrorIs(r.t, call(ctx), context.DeadlineExceeded)
			cancel()
		}
	})
}

func TestStartWithABrokenStore(t *testing.T) {
	withRig(t, func(r *rig) {
		r.setStore("unreadable")
		_, err := gem.New(gem.Config{Store: r.store})
		assert.ErrorContains(r.t, err, "loading the stored state: read error")

		r.setStore("fails")
		r.start()
		assert.Equal(r.t, []gem.AlarmID{numbering.Alarms["GEM_STORAGE_FAULT"]}, r.engine.Status().AlarmsSet)
		r.setStore("works")
		r.wait(time.Second)
		assert.Empty(r.t, r.engine.Status().AlarmsSet)
	})
}

func TestSpoolInMemory(t *testing.T) {
	withRig(t, func(r *rig) {
		var err error
		r.engine, err = gem.New(r.config)
		require.NoError(r.t, err)
		r.connect()
		r.spoolDone()
		r.linkDown()
		start := time.Now()
		for i := range uint32(5000) {
			require.NoError(r.t, r.engine.Event(3001, count.Is(i)))
		}
		r.wait(time.Second)
		s := r.engine.Status()
		assert.EqualValues(r.t, 5000*reportBytes, s.SpoolBytes)
		assert.True(r.t, start.Equal(s.Oldest) && start.Equal(s.SpoolSince))
		r.connect()
		r.host("S6F23 W <U1 0>")
		r.expect("S6F24 <B 0>")
		got := r.drain()
		require.Len(r.t, got, 5000)
		for i, m := range got {
			require.EqualValues(r.t, i, countOf(m.Message))
		}
	})
}

// bareLink is a link that allocates nothing. It holds the one open transaction.
type bareLink struct {
	gem.Link
	done func(secs.Outcome)
}

func (l *bareLink) Send(_ secs.Message, done func(secs.Outcome)) error { l.done = done; return nil }
func (*bareLink) Reply(secs.Header, secs.Message) error                { return nil }

func TestEventPathAllocatesOnlyTheReport(t *testing.T) {
	withMachine(t, func(c *gem.Config) { c.Logger = slog.New(slog.DiscardHandler) }, func(r *rig) {
		r.report(3002, 1001, 1002, 1101, r.id("CLOCK"), r.id("GEMEVENTTEXT"))
		r.spoolDone()
		link := &bareLink{}
		r.engine.Connected(link)
		link.done(secs.Outcome{Reply: secs.Received{Message: r.message("S1F14 <B 0>")}})
		const barcode gem.Var[string] = 1101
		var failed bool
		n := uint32(100_000)
		assert.Zero(r.t, testing.AllocsPerRun(100, func() { n++; failed = failed || r.engine.Set(count.Is(n)) != nil }))
		assert.Zero(r.t, testing.AllocsPerRun(100, func() { failed = failed || r.engine.Event(3003) != nil }), "a disabled event")
		assert.EqualValues(r.t, 1, testing.AllocsPerRun(100, func() {
			failed = failed || r.engine.Event(3002, count.Is(n), barcode.Is("PCB-0042")) != nil
			link.done(secs.Outcome{})
		}))
		assert.False(r.t, failed)
		assert.EqualValues(r.t, 101, r.engine.Status().Counts.Delivered)
	})
}
