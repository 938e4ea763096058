package gem_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func (r *rig) upgrade(m gem.Model) {
	r.t.Helper()
	r.config.Model = gem.Standard(numbering).With(m)
	r.restart()
	r.connect()
}

// smallerModel lacks variables 1002 and 2002, event 3002, alarm 4002 and the limits of 1003, and narrows constant 2001.
func smallerModel() gem.Model {
	m := ownModel()
	m.Variables = slices.DeleteFunc(m.Variables, func(v gem.Variable) bool { return v.ID == 1002 || v.ID == 2002 })
	for i := range m.Variables {
		if m.Variables[i].Limits = nil; m.Variables[i].ID == 2001 {
			m.Variables[i].Max = secs.U2(20)
		}
	}
	m.Events, m.Alarms = m.Events[:1], m.Alarms[1:]
	return m
}

func (r *rig) setUpEverything() {
	r.t.Helper()
	r.report(3001, 1002, 1001)
	r.report(3002, 1001)
	r.setUp("S2F15 W <L <L <U4 2001> <U2 50>> <L <U4 2002> <U1 2>>>")
	r.setUp("S2F45 W <L <U4 0> <L <L <U4 1003> <L <L <B 1> <L <I4 9> <I4 5>>> <L <B 2> <L <I4 900> <I4 800>>>>>>>")
	r.setUp("S5F3 W <L <B 0> <U4 4002>>")
}

func TestUpgradeKeepsWhatStillApplies(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.setUpEverything()
		before := r.engine.Setup()
		r.upgrade(smallerModel())

		require.NoError(r.t, r.engine.Event(3001))
		r.accept("S6F11 W <L * <U4 3001> <L <L <U4 3001> <L <L> <U4 7>>>>>")
		assert.Equal(r.t, secs.L(secs.U2(10)), r.ask(r.message("S2F13 W <L <U4 2001>>")))
		setAside, log := r.engine.Setup().SetAside, strings.Join(r.log.all(), "\n")
		wanted := []string{
			"variable 1002 of report 3001", "links of event 3002", "enable of event 3002", "enable of alarm 4002",
			"constant 2001 (SPEED)", "constant 2002", "limits of variable 1003",
		}
		assert.Len(r.t, setAside, len(wanted))
		for _, want := range wanted {
			assert.Contains(r.t, strings.Join(setAside, "\n"), want)
			assert.Contains(r.t, log, want)
		}

		r.upgrade(ownModel())
		assert.Equal(r.t, before, r.engine.Setup(), "going back finds it all again")
		assert.Equal(r.t, secs.L(secs.U2(50)), r.ask(r.message("S2F13 W <L <U4 2001>>")))
	})
}

func TestClearingAllReachesWhatWasSetAside(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.setUpEverything()
		r.upgrade(smallerModel())
		r.setUp("S2F33 W <L <U4 0> <L>>")
		r.setUp("S2F37 W <L <BOOLEAN FALSE> <L>>")
		r.setUp("S2F45 W <L <U4 0> <L>>")
		r.upgrade(ownModel())
		s := r.engine.Setup()
		assert.Empty(r.t, s.Links)
		assert.Empty(r.t, s.EnabledEvents)
		assert.Empty(r.t, s.Limits)
		assert.Empty(r.t, s.SetAside)
	})
}

func TestUpgradeConvertsLimitsThatStillFit(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.setUpEverything()
		m := ownModel()
		m.Variables[2].Format, m.Variables[2].Limits.Max = secs.FormatU2, secs.U2(100)
		r.upgrade(m)
		s := r.engine.Setup()
		assert.Equal(r.t, []gem.Limit{{ID: 1, Upper: secs.U2(9), Lower: secs.U2(5)}}, s.Limits[1003])
		assert.Equal(r.t, []string{"limit 2 of variable 1003 (WIDTH), which no longer fits it"}, s.SetAside)
	})
}

// The kinds of two settings, as the stored format numbers them.
const (
	kindNextDataID = 9
	kindSpool      = 10
)

func TestSettingsOfAnyShapeDoNotStopTheStart(t *testing.T) {
	for _, value := range []secs.Item{secs.A("x"), secs.L(), secs.U4(3001, 7), secs.L(secs.L(secs.L()), secs.I1(-1))} {
		withRig(t, func(r *rig) {
			for kind := range uint8(12) {
				for _, id := range []uint32{0, 1003, 2001, 3001} {
					r.store.settings[gem.SettingKey{Kind: kind, ID: id}] = value
				}
			}
			r.start()
			r.connect()
			assert.Contains(r.t, r.engine.Setup().SetAside, "a setting of the unknown kind 11")
			r.ask(r.message("S6F15 W <U4 3001>"))
		})
	}
}

func TestDataIDsWrapAndOutliveACrash(t *testing.T) {
	withRig(t, func(r *rig) {
		r.store.settings[gem.SettingKey{Kind: kindNextDataID}] = secs.U4(math.MaxUint32 - 1)
		r.start()
		r.connect()
		r.report(3001)
		for _, want := range []uint32{math.MaxUint32 - 1, math.MaxUint32, 0, 1} {
			require.NoError(r.t, r.engine.Event(3001))
			r.accept("S6F11 W <L <U4 %d> ...>", want)
		}
		r.crash()
		r.connect()
		require.NoError(r.t, r.engine.Event(3001))
		next, _ := r.accept("S6F11 W ...").Body.At(0).Uint()
		assert.True(r.t, 1 < next && next < math.MaxUint32/2, "DATAID %d was used before", next)
	})
}

func TestDataIDsAreReservedAheadOfTheirUse(t *testing.T) {
	withMachine(t, func(c *gem.Config) { c.Bounds.QueueMessages = 1 }, func(r *rig) {
		r.report(3001)
		const many = 270_000 // more than one reservation
		for range many {
			_ = r.engine.Event(3001) // a report that meets a full queue has taken its DATAID too
		}
		r.expect("S6F11 W <L <U4 1> ...>")
		r.wait(50 * time.Millisecond)
		r.crash()
		r.connect()
		require.NoError(r.t, r.engine.Event(3001))
		next, _ := r.accept("S6F11 W ...").Body.At(0).Uint()
		assert.Greater(r.t, next, uint64(many))
	})
}

func TestDescribeSpool(t *testing.T) {
	withMachine(t, nil, func(r *rig) {
		r.spoolDone()
		r.report(r.id("GemSpoolingActivated"))
		r.linkDown()
		require.NoError(r.t, r.engine.Event(3001))
		require.NoError(r.t, r.engine.Close())
		stored, err := r.store.Load()
		require.NoError(r.t, err)
		spool := gem.DescribeSpool(stored)
		assert.True(r.t, spool.Active)
		assert.EqualValues(r.t, 2, spool.Total)
		assert.Equal(r.t, secs.U4(r.id("GemSpoolingActivated")), spool.Lead.Message.Body.At(1))
	})
	damaged := gem.Setting{Key: gem.SettingKey{Kind: kindSpool}, Value: secs.L()}
	assert.Zero(t, gem.DescribeSpool(gem.Stored{Settings: []gem.Setting{damaged}}))
}
