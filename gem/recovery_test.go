package gem_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs/sml"
)

func TestAReportIsWrittenAheadAsSoonAsTheStoreWorksAgain(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.setStore("fails")
		r.host("S2F37 W <L <BOOLEAN FALSE> <L <U4 3001>>>")
		r.expect("S2F38 <B 1>")
		r.accept("S5F1 W ...")
		r.setStore("works")
		r.setUp("S2F43 W <L <L <U1 6> <L>>>")
		require.NoError(t, r.engine.Event(3001))
		r.wait(50 * time.Millisecond)
		assert.Len(t, r.store.snapshot().spool, 1)
	})
}

func TestAFailedS5F3IsAFaultOnlyUntilTheStoreWorksAgain(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.setStore("fails")
		r.host("S5F3 W <L <B 0> <U4 4001>>")
		r.expect("S5F4 <B 1>")
		r.wait(5 * time.Second)
		assert.Len(t, r.engine.Status().Faults, 1)
		r.setStore("works")
		r.wait(time.Second)
		assert.Empty(t, r.engine.Status().Faults)
		assert.Empty(t, r.store.snapshot().enables, "what was refused stays refused")
	})
}

func TestAnUnreadableSpoolIsNoFaultOnceItIsPurged(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.linkDown()
		require.NoError(t, r.engine.Event(3001))
		r.restart()
		r.connect()
		r.setStore("unreadable")
		r.engine.Status() // which looks for the oldest message
		r.wait(0)
		assert.Len(t, r.engine.Status().Faults, 1)
		r.setUp("S6F23 W <U1 1>")
		r.wait(time.Second)
		assert.Empty(t, r.engine.Status().Faults)
	})
}

func TestDataIDsAreNotReusedAfterRunsThatCouldStoreNothing(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.report(3001)
		r.setUp("S5F3 W <L <B 0> <U4>>")
		used := map[string]bool{}
		for _, mode := range []string{"works", "fails", "fails", "works"} {
			left := r.store.snapshot()
			r.stop()
			r.wait(time.Minute)
			r.store, left.mode = left, mode
			r.start()
			r.connect()
			for range 3 {
				require.NoError(t, r.engine.Event(3001))
				used[sml.Format(r.accept("S6F11 W ...").Body.At(0))] = true
			}
		}
		assert.Len(t, used, 12)
	})
}

func TestGoingOfflineDoesNotHideAPurge(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.linkDown()
		require.NoError(t, r.engine.Event(3001))
		r.connect()
		r.setStore("slow")
		r.host("S6F23 W <U1 1>")
		require.NoError(t, r.engine.Operate(gem.SwitchOffline))
		assert.Equal(t, gem.SpoolPurging, r.engine.Status().Spool)
	})
}

func TestADeliveryDuringASlowCommitGoesWithTheVeryNext(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.setStore("slow")
		require.NoError(t, r.engine.Event(3001))
		synced := make(chan error)
		go func() { synced <- r.engine.Sync(r.t.Context()) }()
		r.wait(100 * time.Millisecond)
		r.accept("S6F11 W ...")
		require.NoError(t, <-synced)
		r.wait(1900 * time.Millisecond)
		assert.Empty(t, r.store.snapshot().spool)
	})
}
