package ois_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
)

const day = 24 * time.Hour

var all time.Time

// bench is a machine with one area whose system clock can be set.
type bench struct {
	*ois.Tracker
	t     *testing.T
	disk  *disk
	opt   ois.Options
	wrong atomic.Int64
}

func onBench(t *testing.T, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{t: t, disk: &disk{}}
		b.opt = ois.Options{Areas: 1, Now: func() time.Time { return time.Now().Add(time.Duration(b.wrong.Load())) }}
		test(t, b)
	})
}

func (b *bench) start() {
	tracker, err := ois.Open(b.disk, b.opt)
	require.NoError(b.t, err)
	b.t.Cleanup(func() { assert.NoError(b.t, tracker.Close()) })
	b.Tracker = tracker
}

func (b *bench) restart(off time.Duration) {
	require.NoError(b.t, b.Close())
	time.Sleep(off)
	b.start()
}

func (b *bench) spend(word string, d time.Duration) {
	b.Feed(event(word))
	time.Sleep(d)
	synctest.Wait()
}

func (b *bench) times(from, to time.Time) string {
	tl, err := b.Timeline(from, to)
	require.NoError(b.t, err)
	return times(checkBooks(b.t, tl))
}

func TestRestartsKeepTheBooks(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		begin := time.Now()
		b.start()
		b.spend("25/1", 10*time.Minute)
		b.spend("16", 150*time.Second)
		b.restart(time.Hour)
		time.Sleep(time.Minute)
		b.spend("21/1", 90*time.Second)

		const want = "0=1h1m0s 1=10m0s 9=1m30s 15=2m30s"
		assert.Equal(t, want, b.times(all, all))
		assert.Equal(t, want, times(b.Totals()))
		assert.Equal(t, "0=30s 1=15s 15=2m30s", b.times(begin.Add(585*time.Second), begin.Add(13*time.Minute)))
		assert.Equal(t, "0=1h0m0s 1=1s", b.times(begin.Add(-time.Hour), begin.Add(time.Second)))
		assert.Equal(t, "0=1h0m0s", b.times(begin.Add(day), begin.Add(day+time.Hour)))
		for from, failures := range map[time.Duration]int64{0: 0, 10 * time.Minute: 1, 11 * time.Minute: 0} {
			s, err := b.Summary(begin.Add(from), begin.Add(from+10*time.Minute))
			require.NoError(t, err)
			assert.Equal(t, failures, s.Failures, "from %v", from)
		}
		_, err := b.Summary(begin.Add(1), begin)
		require.ErrorContains(t, err, "before its start")

		require.NoError(t, b.Close())
		b.spend("17", time.Hour)
		tl, err := ois.ReadTimeline(b.disk, nil, all, all)
		require.NoError(t, err)
		assert.Equal(t, want, times(checkBooks(t, tl)))
	})
}

func TestPowerCutAndDamageShowAsUnknown(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.opt.Retention = 100 * 365 * day // nothing to trim, so every minute is written
		b.start()
		b.spend("25/1", 270*time.Second)
		b.disk = b.disk.afterPowerCut()
		b.disk.entries[1].Data = b.disk.entries[1].Data[:9]
		b.disk.entries[3].Data = nil
		b.start()
		b.spend("21/1", time.Minute)
		assert.Equal(t, "0=2m30s 1=2m0s 9=1m0s", b.times(all, all))
	})
}

func TestClockJumpsChangeNoDuration(t *testing.T) {
	for _, jump := range []time.Duration{time.Hour, -time.Hour, 70 * 365 * day, -31 * 365 * day} {
		onBench(t, func(t *testing.T, b *bench) {
			b.start()
			b.spend("25/1", 5*time.Minute)
			b.wrong.Store(int64(jump))
			b.spend("21/1", 2*time.Hour)
			assert.Equal(t, "1=5m0s 9=2h0m0s", b.times(all, all))
			assert.Equal(t, "1=5m0s 9=2h0m0s", times(b.Totals()))
			assert.Equal(t, "1=1m0s 9=2h0m0s", b.times(b.opt.Now().Add(-121*time.Minute), all))
		})
	}
}

func TestStartWithAWrongClock(t *testing.T) {
	for _, wrong := range []time.Duration{-31 * 365 * day, 70 * 365 * day} {
		onBench(t, func(t *testing.T, b *bench) {
			b.start()
			b.spend("25/1", 5*time.Minute)
			require.NoError(t, b.Close())
			b.wrong.Store(int64(wrong))
			b.restart(time.Hour)
			b.spend("21/1", 10*time.Minute)
			assert.Contains(t, b.times(all, all), "1=5m0s 9=10m0s")
			b.wrong.Store(0)
			assert.Equal(t, "0=1h0m0s 1=5m0s 9=10m0s", b.times(all, all), "once the clock is right, so is the history")
		})
	}
}

func TestIdleWritesAndRetention(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.opt.Retention = 2 * time.Hour
		b.start()
		b.spend("25/1", time.Hour)
		b.spend("21/1", 5*time.Minute)
		b.disk.do(func() { b.disk.writes = 0 })
		time.Sleep(5 * time.Hour)
		b.restart(0)
		assert.LessOrEqual(t, b.disk.writes, 5*60+1, "one a minute, and one to close")
		s, err := b.Summary(all, all)
		require.NoError(t, err)
		assert.InDelta(t, 2.5, s.Period.Hours(), 0.5)
		assert.Equal(t, "1=1h0m0s 9=5h5m0s", times(b.Totals()), "totals outlive the history")
	})
}

func TestFailingDisk(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		var log bytes.Buffer
		b.opt.Logger, b.disk.broken = slog.New(slog.NewTextHandler(&log, nil)), true
		b.start()
		for range 40_000 {
			b.spend("25/1", 10*time.Millisecond)
			b.spend("21/1", 10*time.Millisecond)
		}
		b.disk.do(func() { b.disk.broken = false })
		time.Sleep(3 * time.Minute)
		b.restart(0)
		assert.Equal(t, "1=6m40s 9=9m40s", times(b.Totals()))
		// Memory is bounded: of 80,001 changes the oldest 16,384 were given up.
		assert.Equal(t, "1=5m18.08s 9=8m18.09s", b.times(all, all))
		assert.Equal(t, 1, strings.Count(log.String(), "disk full"))
		assert.Contains(t, log.String(), "stored again")
	})
}

func TestNothingWaitsForAHangingDisk(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.disk.hang = make(chan struct{})
		b.start()
		b.spend("25/1", 5*time.Minute)
		b.spend("21/1", time.Minute)
		assert.Equal(t, "1=5m0s 9=1m0s", times(b.Totals()))
		close(b.disk.hang)
		b.restart(0)
		assert.Equal(t, "1=5m0s 9=1m0s", b.times(all, all))
	})
}

func TestHistoryAgreesWithTheTotals(t *testing.T) {
	for seed := range uint64(20) {
		onBench(t, func(t *testing.T, b *bench) {
			r := rand.New(rand.NewPCG(seed, 1))
			b.opt.Areas = 2
			b.start()
			for range 200 {
				b.Feed(randomEvent(r))
				time.Sleep(time.Duration(r.IntN(4)) * 20 * time.Second)
				if r.IntN(30) == 0 {
					b.restart(time.Duration(r.IntN(3)) * time.Hour)
				}
			}
			s, err := b.Summary(all, all)
			require.NoError(t, err)
			require.Equal(t, b.Totals(), s, "seed %d", seed)
		})
	}
}

func TestInStateDB(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		for _, word := range []string{"25/1", "21/1/2"} {
			store, err := persist.OpenStore(dir, persist.StoreOptions{})
			require.NoError(t, err)
			tracker, err := ois.Open(store, ois.Options{})
			require.NoError(t, err)
			tracker.Feed(event(word))
			time.Sleep(200 * time.Second)
			require.NoError(t, tracker.Close())
			require.NoError(t, store.Close())
			time.Sleep(time.Hour)
		}
	})
	store, err := persist.Inspect(dir)
	require.NoError(t, err)
	defer store.Close()
	tl, err := ois.ReadTimeline(store, nil, all, all)
	require.NoError(t, err)
	assert.Equal(t, "0=1h1m40s 1=3m20s 9=1m40s", times(checkBooks(t, tl)))
}

// The bytes are written from the description of the stored format.
func TestStoredPage(t *testing.T) {
	stored := &disk{entries: []persist.HistoryEntry{{Time: time.Unix(5, 0), Data: []byte{
		1, 2, 0, 100, // format, areas, time since the run's start, length
		60, 110, // system time at the end
		1, 1, 9, 100, // failures, and the totals of one state
		0, 9, 9, 0, 40, 15, 9, 1, // two changes
	}}}}
	tl, err := ois.ReadTimeline(stored, nil, all, all)
	require.NoError(t, err)
	from, _ := tl.Period()
	assert.Equal(t, time.Unix(60, 10), from)
	s := checkBooks(t, tl)
	assert.Equal(t, "9=70ns 15=30ns", times(s))
	assert.EqualValues(t, 1, s.Failures)

	_, err = ois.ReadTimeline(&disk{}, nil, all, all)
	require.ErrorIs(t, err, ois.ErrNoHistory)
}

func TestWhatTheHostSees(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tracker, err := ois.Open(nil, ois.Options{})
		require.NoError(t, err)
		defer tracker.Close()
		gauges := tracker.Gauges()
		var raised []string
		feed := tracker.FeedAndRaise(func(id gem.EventID, values ...gem.Value) error {
			number := func(it secs.Item) uint64 { n, _ := it.Uint(); return n }
			// An engine reads gauges while it raises an event.
			raised = append(raised, fmt.Sprintf("%d: area %d, %d to %d %s; area 2 is %d", id, number(values[0].Item),
				number(values[3].Item), number(values[1].Item), values[2].Item.Data(), number(gauges[9002202]())))
			return nil
		})
		for _, word := range []string{"25/1", "40/1", "16/0/2"} {
			feed(event(word))
			time.Sleep(20 * time.Second)
		}
		assert.Equal(t, []string{
			"9000201: area 1, 0 to 1 PCB_BEGIN; area 2 is 1",
			"9000201: area 2, 0 to 1 PCB_BEGIN; area 2 is 1",
			"9000201: area 2, 1 to 15 TRACK_ERROR; area 2 is 15",
		}, raised)

		values := map[string]secs.Item{}
		for _, v := range ois.Model().Variables {
			if v.Class == gem.StatusVariable {
				values[v.Name] = gauges[v.ID]()
				assert.Equal(t, v.Format, values[v.Name].Format(), v.Name)
			}
		}
		for name, want := range map[string]secs.Item{
			"OISSTATE1": secs.U1(1), "OISSTATENAME2": secs.A("TRACK_ERROR"), "OISTIMERUNNING": secs.F8(50), "OISFAILURES": secs.U4(1),
			"OISE10UNSCHEDULEDDOWNTIME": secs.F8(10), "OISMTBI": secs.F8(50), "OISMTTR": secs.F8(10), "OISAVAILABILITY": secs.F8(100 * 50.0 / 60),
			"OISSTATETIMES": secs.L(secs.L(secs.U1(1), secs.A("PCB_BEGIN"), secs.F8(50)), secs.L(secs.U1(15), secs.A("TRACK_ERROR"), secs.F8(10))),
		} {
			assert.Equal(t, want, values[name], name)
		}
	})
}
