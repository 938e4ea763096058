package equipment_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
)

// everySetup has a request of each kind that must be stored before it is acknowledged.
var everySetup = append(slices.Clone(tickSetup[1:]),
	"S2F15 W <L <L <U4 2001> <U2 50>> <L <U4 1002037> <U4 1000>>>",
	"S2F45 W <L <U4 0> <L <L <U4 1001> <L <L <B 1> <L <U4 100> <U4 90>>>>>>>",
	"S5F3 W <L <B 0> <U4 4001>>",
	`S2F31 W <A "2027030405060700">`,
	`S7F3 W <L <A "R1"> <A "a program">>`,
	`S2F41 W <L <A "PP-SELECT"> <L <L <A "PPID"> <A "R1">>>>`,
)

// memory is all that a machine must remember of everySetup.
type memory struct {
	gem.Setup
	pace, batch secs.Item
	offset      time.Duration
	programs    []string
	selected    string
}

func (r *rig) memory() memory {
	s := r.Stack()
	m := memory{Setup: s.Setup(), offset: time.Until(s.Now()).Round(time.Second), selected: s.SelectedProgram()}
	var errs [3]error
	m.pace, errs[0] = s.Get(pace.ID())
	m.batch, errs[1] = s.Get(siplace.MaxSpoolTransmit.ID())
	m.programs, errs[2] = s.Programs()
	require.NoError(r.t, errors.Join(errs[:]...))
	return m
}

// try sends a set-up request. A yes must have changed something, a no nothing, and a crash must keep just that.
func (r *rig) try(host *peer, text string, crash func() *rig) bool {
	r.t.Helper()
	before := r.memory()
	yes := host.accepts(text)
	now := r.memory()
	require.Equal(r.t, yes, !assert.ObjectsAreEqual(before, now), "%s: accepted, and whether it took effect", text)
	if crash != nil {
		next := crash()
		require.Equal(r.t, now, next.memory(), "after %s and a crash", text)
		next.stop()
	}
	return yes
}

// showsFault checks the log, the status and the alarm.
func (r *rig) showsFault(cause string) {
	r.t.Helper()
	synctest.Wait()
	assert.Regexp(r.t, `level=ERROR .*`+cause, r.log.String())
	assert.Regexp(r.t, cause, strings.Join(r.Status().Faults, "\n"))
	assert.Contains(r.t, r.Status().AlarmsSet, storageFault)
}

func (r *rig) showsNoFault() {
	r.t.Helper()
	assert.Empty(r.t, r.Status().Faults)
	assert.NotContains(r.t, r.Status().AlarmsSet, storageFault)
}

// failingStore fails its nth write.
type failingStore struct {
	gem.Store
	n      int32
	writes atomic.Int32
}

func (s *failingStore) write(do func() error) error {
	if s.writes.Add(1) == s.n {
		return errors.New("injected failure")
	}
	return do()
}

func (s *failingStore) Commit(c gem.Commit) error {
	return s.write(func() error { return s.Store.Commit(c) })
}

func (s *failingStore) SetAlarmEnables(enables map[gem.AlarmID]bool) error {
	return s.write(func() error { return s.Store.SetAlarmEnables(enables) })
}

func TestAFailureAtEveryCommitInTurn(t *testing.T) {
	var n int32
	var refused []string
	for reached := true; reached && !t.Failed(); {
		n++
		store := &failingStore{n: n}
		t.Run(fmt.Sprint("write=", n), func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				r.wrap = func(s gem.Store) gem.Store { store.Store = s; return store }
				host := r.start().connect()
				for _, text := range everySetup {
					crash := r.afterCrash
					if store.writes.Load() < n-1 || store.writes.Load() > n {
						crash = nil // other rounds have tried that
					}
					if !r.try(host, text, crash) {
						refused = append(refused, text)
						r.showsFault("injected failure")
						require.True(t, r.try(host, text, crash))
					}
				}
				host.drain()
				host.leave()
				for first := uint32(1); first < 7; first += 2 {
					r.raise(first, first+1)
					if r.Stack().Sync(t.Context()) != nil {
						r.showsFault("injected failure")
						require.NoError(t, r.Stack().Sync(t.Context()))
					}
				}
				assert.Equal(t, span(1, 6), r.afterCrash().connect().drain().ticks)
				assert.Equal(t, span(1, 6), r.connect().drain().ticks)
				r.showsNoFault()
				want := r.memory()
				assert.Equal(t, store.writes.Load() == n-1, r.Close() != nil, "Close fails just if its own commit does")
				r.wrap = nil
				assert.Equal(t, want, r.start().memory())
				assert.Empty(t, r.connect().drain().ticks)
			})
		})
		reached = store.writes.Load() >= n
	}
	assert.Equal(t, slices.Delete(slices.Clone(everySetup), 8, 9), refused, "all but the program, which is a file of its own")
}

// spooled stops a machine that has delivered 5 ticks and spooled the next 500. It returns the DATAIDs of the first.
func (r *rig) spooled() (used []uint32) {
	host := r.start().connect().setUp()
	require.True(r.t, host.accepts("S5F3 W <L <B 0> <U4 4001>>"))
	r.raise(1, 5)
	used = host.drain().dataIDs
	host.leave()
	r.raise(6, 505)
	r.stop()
	return used
}

// spoilFile changes a file, and returns what it then holds.
func (r *rig) spoilFile(name string, spoil func([]byte) []byte) []byte {
	data, err := os.ReadFile(r.path(name))
	require.NoError(r.t, err)
	data = spoil(data)
	require.NoError(r.t, os.WriteFile(r.path(name), data, 0o644))
	return data
}

func (r *rig) hasSetAside(name string, content []byte) {
	r.t.Helper()
	aside, err := filepath.Glob(r.path(name + ".damaged-*"))
	require.NoError(r.t, err)
	require.Len(r.t, aside, 1)
	kept, err := os.ReadFile(aside[0])
	require.NoError(r.t, err)
	assert.True(r.t, bytes.Equal(content, kept), "the file is kept as it was found")
}

func cutTo(size int) func([]byte) []byte { return func(b []byte) []byte { return b[:size] } }

func TestFieldCase51ADamagedAlarmFileNeverDisablesAll(t *testing.T) {
	for name, c := range map[string]struct {
		spoil    func([]byte) []byte
		damaged  bool
		disabled []gem.AlarmID
	}{
		"empty":     {cutTo(0), true, nil},
		"zeros":     {func(b []byte) []byte { return make([]byte, len(b)) }, true, nil},
		"cut short": {func(b []byte) []byte { return b[:len(b)-30] }, true, []gem.AlarmID{4001}},
		"byte-order mark and CRLF": {
			func(b []byte) []byte {
				return append([]byte("\xEF\xBB\xBF"), bytes.ReplaceAll(b, []byte("\n"), []byte("\r\n"))...)
			},
			false, []gem.AlarmID{4001},
		},
		"an alarm that is gone": {func([]byte) []byte { return []byte("9999 off\n4001 off\n") }, false, []gem.AlarmID{4001}},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				used := r.spooled()
				content := r.spoilFile("alarms.enabled", c.spoil)
				got := r.start().connect().drain()
				assert.Equal(t, c.disabled, r.Stack().Setup().DisabledAlarms)
				assert.Equal(t, span(6, 505), got.ticks)
				assert.Equal(t, used[4]+1, got.dataIDs[0])
				if !c.damaged {
					r.showsNoFault()
					return
				}
				r.showsFault("alarms.enabled is damaged")
				r.hasSetAside("alarms.enabled", content)
				assert.Equal(t, []bool{true}, got.faults)
			})
		})
	}
	t.Run("missing", func(t *testing.T) {
		withRig(t, func(t *testing.T, r *rig) {
			r.spooled()
			require.NoError(t, os.Remove(r.path("alarms.enabled")))
			assert.Empty(t, r.start().Stack().Setup().DisabledAlarms)
			r.showsNoFault()
		})
	})
}

func TestFieldCase52ASecondMachineOnTheDirectoryIsRefused(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		host := r.start().connect().setUp()
		second := newRig(t)
		second.config.Dir = r.config.Dir
		err := second.open()
		require.ErrorIs(t, err, persist.ErrInUse)
		assert.ErrorContains(t, err, r.path("state.db"))
		_, err = second.listener.Accept()
		require.Error(t, err, "its listener is closed")

		r.raise(1, 3)
		require.NoError(t, r.Stack().Sync(t.Context()))
		assert.Equal(t, span(1, 3), host.drain().ticks)
		r.showsNoFault()
		r.stop()
		second.start().showsNoFault()
	})
}

// The files that make bbolt panic in Open are case 54 too: the machine opens the directory again at the end.
func TestFieldCase53ADamagedStateFileCostsOnlyWhatIsDamaged(t *testing.T) {
	const page = 4096
	victim := []byte("tick 00250")
	for name, spoil := range map[string]func([]byte) []byte{
		"empty":            cutTo(0),
		"16 KiB of zeros":  func([]byte) []byte { return make([]byte, 16<<10) },
		"cut to 100 bytes": cutTo(100),
		"cut to 4 KiB":     cutTo(4 << 10),
		"cut to 8 KiB":     cutTo(8 << 10),
		"cut to 16 KiB":    cutTo(16 << 10),
		"cut to 64 KiB":    cutTo(64 << 10),
		"headers zeroed":   func(b []byte) []byte { clear(b[:2*page]); return b },
		"a leaf zeroed":    func(b []byte) []byte { clear(b[bytes.Index(b, victim)/page*page:][:page]); return b },
		"a byte flipped":   func(b []byte) []byte { return bytes.ReplaceAll(b, victim, []byte("tick 10250")) },
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				used := r.spooled()
				content := r.spoilFile("state.db", spoil)
				intact := slices.DeleteFunc(span(6, 505), func(n uint32) bool {
					return !bytes.Contains(content, fmt.Appendf(nil, "tick %05d of a busy day", n))
				})
				host := r.start().connect()
				r.showsFault("state.db is damaged")
				r.hasSetAside("state.db", content)
				host.expect("S5F5 W <U4 9001001>", "S5F6 <L <L <B 0x88> <U4 9001001> *>>")
				assert.Equal(t, intact, append([]uint32{}, host.drain().ticks...))

				host.setUp()
				r.raise(506, 510)
				got := host.drain()
				require.Equal(t, span(506, 510), got.ticks)
				assert.Greater(t, got.dataIDs[0], used[4]+500)
				r.stop()
				r.start().showsNoFault()
			})
		})
	}
}

func TestFieldCase53DamageWhileRunningDoesNotRestartDataIDs(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		host := r.start().connect().setUp()
		r.raise(1, 5)
		used := host.drain().dataIDs
		f, err := os.OpenFile(r.path("state.db"), os.O_WRONLY, 0)
		require.NoError(t, err)
		info, err := f.Stat()
		require.NoError(t, err)
		_, err = f.Write(make([]byte, info.Size()))
		require.NoError(t, errors.Join(err, f.Close()))

		require.True(t, host.accepts(everySetup[4]))
		r.raise(6, 10)
		got := host.drain()
		assert.Equal(t, span(6, 10), got.ticks)
		assert.Equal(t, []bool{true}, got.faults)
		r.showsFault("state.db is damaged")

		next := r.afterCrash()
		assert.Equal(t, secs.U2(50), next.memory().pace)
		host = next.connect().setUp()
		next.raise(11, 11)
		assert.Greater(t, host.drain().dataIDs[0], used[4]+5)
	})
}

func TestFieldCase55AHalfWrittenNewFileIsNoDamage(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		require.NoError(t, os.WriteFile(r.path("state.db.tmp"), make([]byte, 8<<10), 0o644))
		r.start().connect().setUp().leave()
		r.showsNoFault()
		r.raise(1, 3)
		time.Sleep(50 * time.Millisecond)

		host := r.afterCrash().connect()
		host.expect("S1F3 W <L <U4 1002043> <U4 1002038> <U4 1002039>>", "S1F4 <L <U1 2> <U4 3> <U4 3>>")
		assert.Equal(t, span(1, 3), host.drain().ticks)
	})
}

func TestFieldCase57AReadOutSkipsNothingWhileTheFileGrows(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.spooled()
		host := r.start().connect()
		host.expect("S6F23 W <U1 0>", "S6F24 <B 0>")
		open := host.read()
		r.raise(506, 5000)
		require.NoError(t, r.Stack().Sync(t.Context()), "the host's silence holds up no commit")
		host.acknowledge(open)
		assert.Equal(t, span(6, 5000), append([]uint32{tickOf(open)}, host.drain().ticks...))
	})
}
