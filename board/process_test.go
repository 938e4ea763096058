package board_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/siplace"
)

func TestTriggersAndPCBStepsImplyOISEventsWhenTheyTakeEffect(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.implied("30")
	r.ok(r.Trigger(board.Ready), r.BeginPCB(board.PCB{Area: 2, Conveyor: 2}), r.Trigger(board.Stop))
	r.implied("31 25/2/2 40/2/2")
	assert.Equal(t, board.Processing, r.ProcessState())
	r.ok(r.Trigger(board.NewData), r.EndPCB(2, 2))
	r.implied("41/2/2 5")
	r.ok(r.Trigger(board.Start), r.Trigger(board.Ready))
	r.implied("6 30 31")

	require.ErrorIs(t, r.Trigger(board.Ready), board.ErrWrongState)
	require.ErrorIs(t, r.OIS(board.OISEvent{Code: 21, Area: 3}), board.ErrBadValue)
	r.ok(r.OIS(board.OISEvent{Code: board.OISWaitPCBIn, Area: 1, Conveyor: 1}))
	r.implied("21/1/1")
}

func TestAlarmsImplyOISEvents(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.ok(r.Trigger(board.Ready), r.SetAlarm(siplace.TrackLowOnTime), r.ClearAlarm(siplace.TrackLowOnTime))
	r.implied("30 31")

	r.ok(r.SetAlarm(siplace.TrackRanOut), r.SetAlarm(siplace.TrackRanOut), r.SetAlarm(siplace.FatalTransportFault), r.SetAlarm(siplace.MTCFault))
	r.ok(r.Trigger(board.FatalError), r.ClearAlarm(siplace.TrackRanOut), r.ClearAlarm(siplace.MTCFault))
	r.implied("16 18 17 5")
	r.ok(r.ClearAlarm(siplace.FatalTransportFault), r.Trigger(board.Start))
	r.implied("20 6")

	r.ok(r.Trigger(board.FatalError), r.Trigger(board.Start))
	r.implied("17 5 20 6")
	r.ok(r.SetAlarm(siplace.EmergencyStop), r.ClearAlarm(siplace.EmergencyStop))
	r.implied("3 6")

	require.ErrorIs(t, r.SetAlarm(siplace.EmergencyStop, siplace.Clock.Is("now")), board.ErrBadValue)
	r.implied("")
}

func TestADoubleBeginAndAStrayEndAreRefused(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	require.EqualError(t, r.EndPCB(2, 1), "end PCB: area 2, conveyor 1: no PCB has begun")
	r.ok(r.BeginPCB(board.PCB{}))
	require.EqualError(t, r.BeginPCB(board.PCB{Area: 1, Conveyor: 1}), "begin PCB: area 1, conveyor 1: a PCB has begun and not ended")
	require.EqualError(t, r.BeginPCB(board.PCB{Area: 3}), "begin PCB: bad value: area 3: want 1 to 2")
	require.EqualError(t, r.BeginPCB(board.PCB{Area: 2, Barcode: "Ä"}), `begin PCB: bad value: Barcode: "Ä" is not ASCII`)
	assert.Equal(t, 1, r.Status().Work)
}

func TestABarcodeKeepsItsSeparators(t *testing.T) {
	const label = "[)>\x1e06\x1dP4711\x1d1TLOT9\x1e\x04"
	r := newRig(t, boardtest.Options{})
	r.ok(r.BeginPCB(board.PCB{Barcode: label}))
	barcode, _ := r.Catalog().VariableNamed("PCBBCProc1Conv1")
	value, err := r.Get(barcode.ID)
	require.NoError(t, err)
	assert.Equal(t, label, value.Data())
}

func TestWithoutPlacementDataPCBsAreOnlyCounted(t *testing.T) {
	r := newRig(t, boardtest.Options{Profile: siplace.ProfileNone})
	r.ok(r.Trigger(board.Ready), r.BeginPCB(board.PCB{}), r.Trigger(board.Stop))
	err := r.Pick(picks(1, track4, board.Picked))
	require.ErrorIs(t, err, board.ErrNoPlacement)
	require.EqualError(t, err, "pick cycle: the model has no placement data: it lacks PLACEINFO1")
	r.ok(r.EndPCB(0, 0))
	assert.Equal(t, board.SingleFunction, r.ProcessState())
}

func TestAreasMayReportFromTheirOwnGoroutines(t *testing.T) {
	r := newRig(t, boardtest.Options{Profile: siplace.ProfileV7})
	var areas sync.WaitGroup
	for area := board.Area(1); area <= 2; area++ {
		areas.Go(func() {
			for range 50 {
				assert.NoError(t, r.BeginPCB(board.PCB{Area: area}))
				assert.NoError(t, r.Pick(picks(board.Head(area), track4, board.Missed)))
				assert.NotEmpty(t, r.Snapshot().PCBs)
				assert.NoError(t, r.EndPCB(area, 1))
			}
		})
	}
	areas.Wait()
	assert.Equal(t, [2]uint64{50, 50}, r.Snapshot().Finished)
}
