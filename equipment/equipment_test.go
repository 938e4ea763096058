package equipment_test

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

func openOrFail(t *testing.T, c equipment.Config) *equipment.Equipment {
	t.Helper()
	eq, err := equipment.Open(c, nil)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, eq.Close()) })
	return eq
}

func dialTCP(t *testing.T, eq *equipment.Equipment) *peer {
	t.Helper()
	conn, err := net.Dial("tcp", eq.Addr().String())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return &peer{t: t, Conn: conn}
}

func TestOpenReportsAllMistakesTogetherAndTouchesNothing(t *testing.T) {
	c := equipment.Config{Listen: "5000", DeviceID: 40000, Profile: 99, Timers: hsms.Timers{T3: -time.Second}}
	c.GEM.Window, c.Programs.MaxPrograms, c.OIS.Areas = -1, -1, 3
	c.Model.Alarms = []gem.Alarm{{ID: 4711, Name: "Jam", Severity: 200, Text: "Jam"}}
	_, err := equipment.Open(c, nil)
	for _, mistake := range []string{"no data directory", `listen address "5000"`, "device id 40000", "profile", "T3", "window -1", "programs", "OIS", "alarm 4711"} {
		require.ErrorContains(t, err, mistake)
	}

	c.Dir = filepath.Join(t.TempDir(), "data")
	_, err = equipment.Open(c, nil)
	require.Error(t, err)
	assert.NoDirExists(t, c.Dir)
}

func TestOpenOnAPortInUseLeavesTheDirectoryAlone(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	c := fieldConfig(filepath.Join(t.TempDir(), "data"), &logBuffer{})
	c.Listen = taken.Addr().String()
	_, err = equipment.Open(c, nil)
	require.ErrorContains(t, err, c.Listen)
	assert.NoDirExists(t, c.Dir)
}

func TestAFailedOpenGivesUpTheDirectory(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		require.NoError(t, os.WriteFile(r.path("programs"), nil, 0o644))
		require.ErrorContains(t, r.open(), r.path("programs"))
		require.NoError(t, os.Remove(r.path("programs")))
		r.start().showsNoFault()
	})
}

func TestCloseWorksFromWhereverTheStackCallsOut(t *testing.T) {
	tap := func(d hsms.Direction) func(*rig, func()) {
		return func(r *rig, shut func()) {
			r.start().Tap(func(way hsms.Direction, m secs.Received) {
				if way == d && m.Stream == 2 && m.Function >= 41 && m.Function <= 42 {
					shut()
				}
			})
		}
	}
	for name, arrange := range map[string]func(r *rig, shut func()){
		"Execute": func(r *rig, shut func()) {
			r.adapter = adapterOf{execute: func(context.Context) error { shut(); return nil }}
			r.start()
		},
		"Run": func(r *rig, shut func()) {
			told := make(chan struct{})
			r.adapter = adapterOf{
				run:     func(context.Context, *board.Stack) error { <-told; shut(); return nil },
				execute: func(context.Context) error { close(told); return nil },
			}
			r.start()
		},
		"a watcher": func(r *rig, shut func()) {
			r.adapter = adapterOf{execute: func(context.Context) error { return r.Stack().SetAlarm(4001) }}
			r.start().Stack().Watch(func(c board.Change) {
				if c.Kind == gem.AlarmChanged {
					shut()
				}
			})
		},
		"a tap, inbound":  tap(hsms.In),
		"a tap, outbound": tap(hsms.Out),
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				closed := make(chan error, 1)
				arrange(r, func() { closed <- r.Close() })
				host := r.connect().setUp()
				r.raise(1, 3)
				host.send(stopCommand)
				select {
				case err := <-closed:
					require.NoError(t, err)
				case <-time.After(10 * time.Second):
					panic("Close has not returned") // and the clean-up would wait for it
				}
				require.ErrorIs(t, r.Stack().Event(tick), gem.ErrClosed)
				r.adapter = adapterOf{}
				assert.Equal(t, span(1, 3), r.start().connect().drain().ticks)
			})
		})
	}
}

func TestTheHostIsServedWhateverBecomesOfRun(t *testing.T) {
	for cause, end := range map[string]func() error{
		"out of nozzles":      func() error { panic("out of nozzles") },
		"bus is down":         func() error { return errors.New("bus is down") },
		"ended its goroutine": func() error { runtime.Goexit(); return nil },
	} {
		t.Run(cause, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				r.adapter = adapterOf{run: func(context.Context, *board.Stack) error { return end() }}
				<-r.start().Done()
				require.ErrorContains(t, r.Err(), cause)
				assert.Contains(t, r.log.String(), cause)
				r.connect().expect("S1F3 W <L <U4 1001>>", "S1F4 <L <U4 7>>")
				r.stop()
			})
		})
	}
}

func TestAnExecuteThatPanicsIsARefusal(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		var calls atomic.Int32
		r.adapter = adapterOf{execute: func(context.Context) error {
			if calls.Add(1) == 1 {
				panic("out of nozzles")
			}
			return nil
		}}
		host := r.start().connect()
		host.expect(stopCommand, "S2F42 <L <B 2> <L>>")
		host.expect(stopCommand, "S2F42 <L <B 4> <L>>")
		synctest.Wait()
		assert.Contains(t, r.log.String(), "out of nozzles")
	})
}

func TestAnAdapterThatNeverReturnsHoldsUpNeitherTheHostNorClose(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		never := make(chan struct{})
		defer close(never)
		r.adapter = adapterOf{
			run:     func(context.Context, *board.Stack) error { <-never; return nil },
			execute: func(context.Context) error { <-never; return nil },
		}
		r.start().Stack().Watch(func(board.Change) { <-never })
		host := r.connect().setUp()
		began := time.Now()
		host.expect(stopCommand, "S2F42 <L <B 2> <L>>")
		assert.Equal(t, gem.DefaultCallbackTimeout, time.Since(began))
		r.raise(1, 3)

		began = time.Now()
		r.stop()
		assert.Less(t, time.Since(began), 10*time.Second)
		r.adapter = adapterOf{}
		assert.Equal(t, span(1, 3), r.start().connect().drain().ticks)
	})
}

// stuckLog is a log handler that blocks from the moment it is told to.
type stuckLog struct {
	slog.Handler
	stuck atomic.Bool
	freed chan struct{}
}

func (l *stuckLog) Handle(context.Context, slog.Record) error {
	if l.stuck.Load() {
		<-l.freed
	}
	return nil
}

func TestALogThatBlocksHoldsUpNeitherTheControllerNorTheDisk(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		log := &stuckLog{Handler: r.config.Logger.Handler(), freed: make(chan struct{})}
		defer close(log.freed)
		r.config.Logger = slog.New(log)
		host := r.start().connect().setUp()
		log.stuck.Store(true)
		host.leave()
		r.raise(1, 3)
		require.NoError(t, r.Stack().Trigger(board.Ready))
		require.NoError(t, r.Stack().Operate(gem.SwitchLocal))
		require.NoError(t, r.Stack().Sync(t.Context()))
		assert.Equal(t, span(1, 3), r.afterCrash().connect().drain().ticks)
	})
}
