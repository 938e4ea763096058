package board_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestCyclesAreCounted(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.ok(r.ConfigureHeads(board.HeadSetup{Head: 1, Type: board.TwinHead, Area: 1}), r.BeginPCB(board.PCB{Barcode: "P", Planned: [4]uint16{5}}))
	r.shows("PCBBCProc1Conv1", `<A "P">`)
	r.ok(r.Pick(picks(1, track4, board.Picked, board.Missed)), r.Place(places(1, board.Postponed)))
	r.shows("GANTRYINFO1", "<L <I2 1> <I2 0> <I2 5>>")
	r.ok(r.Pick(picks(1, track4, board.Reused, board.Picked)), r.Place(places(1, board.Placed, board.Discarded)))
	r.shows("GANTRYINFO1", "<L <I2 2> <I2 1> <I2 4>>")
	r.shows("SEGMENTINFO1", "<L <L <I2 1> <I2 0> <I2 1> <I2 0>> <L <I2 1> <I2 1> <I2 0> <I2 1>>>")
	r.shows("PICKUPERRORSLOC1", `<L <L <A "R"> <I2 4> <U2 0> <I2 -1> <I2 1> <U1 255> <U2 3> <U2 1> <U2 1> <U2 0>>>`)
	progress := r.Snapshot().PCBs[0]
	assert.Equal(t, [2]int{1, 4}, [2]int{progress.Placed, progress.LeftToPlace})

	events := r.raised("PCBBeginArea1 PickHead1 PickupError PlaceHead1 PickHead1 PlaceHead1 PlaceError")
	assert.Equal(t, map[board.VariableID]secs.Item{
		2012026: secs.U1(2), 2012027: secs.A("R"), 2012035: secs.I2(1), 2012023: secs.I2(4), 2012024: secs.I2(1), 2012025: secs.I2(-1),
		2012028: secs.U2(1), 2012029: secs.U2(0), 2012030: secs.U2(1),
	}, events[2].Values)
	assert.Equal(t, secs.L(), events[3].Values[siplace.PlaceSummary1.ID()].At(1), "the idle segment")
	assert.Equal(t, secs.A("R2"), events[6].Values[siplace.Designator.ID()])
	assert.Equal(t, secs.U2(2), events[6].Values[siplace.PlaceFault.ID()])

	r.ok(r.EndPCB(1, 1))
	r.shows("PCBBCProc1Conv1", `<A "">`)
	r.ok(r.BeginPCB(board.PCB{}))
	r.shows("GANTRYINFO1", "<L <I2 0> <I2 0> <I2 0>>")
	r.ok(r.Place(places(1, board.Discarded)))
	r.shows("GANTRYINFO1", "<L <I2 0> <I2 0> <I2 1>>")
	r.ok(r.Place(places(1, board.Placed)))
	r.shows("GANTRYINFO1", "<L <I2 0> <I2 1> <I2 0>>")
}

func TestARefusedCycleChangesNothing(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.ok(r.ConfigureHeads(board.HeadSetup{Head: 1, Type: board.TwinHead, Area: 1}))
	require.ErrorIs(t, r.Pick(picks(1, track4, board.Picked)), board.ErrNoPCB)
	r.ok(r.BeginPCB(board.PCB{}))
	badText := places(1, board.Placed, board.Placed)
	badText.Segments[1].Designator = "Rµ"
	for want, err := range map[string]error{
		"segment 2: bad value: Result 0: want 1 to 3":  r.Pick(picks(1, track4, board.Picked, 0)),
		"Location 0: want 1 to 4":                      r.Pick(picks(1, board.Feeder{}, board.Picked)),
		"a tape feeder has Level -1":                   r.Pick(picks(1, board.Feeder{Location: 1, Track: 9}, board.Picked)),
		"3 segments: head 1 has at most 2":             r.Pick(picks(1, track4, 1, 1, 1)),
		"head 4 is not among the configured heads":     r.Place(places(4, board.Placed)),
		"head 5: want 1 to 4":                          r.Place(places(5, board.Placed)),
		`segment 2: bad value: Designator: "Rµ" is`:    r.Place(badText),
		"configure heads: a PCB has begun and not end": r.ConfigureHeads(),
	} {
		assert.ErrorContains(t, err, want)
	}
	r.raised("PCBBeginArea1")
	r.ok(r.EndPCB(1, 1))
	r.shows("GANTRYINFO1", "<L <I2 0> <I2 0> <I2 0>>")
	assert.Empty(t, r.Snapshot().Feeders[0])
}

func TestPickupErrorsStartAgainWithTheFirstPCBOfANewProgram(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, boardtest.Options{GEM: gem.Options{Location: time.UTC}})
		counts := func() [2]uint16 { f := r.Snapshot().Feeders[0][0]; return [2]uint16{f.Accesses, f.VacuumErrors} }
		next := func(program string) {
			time.Sleep(1250 * time.Millisecond)
			r.ok(r.Pick(picks(1, track4, board.Missed)), r.EndPCB(1, 1))
			r.host.Events()
			r.ok(r.BeginPCB(board.PCB{Program: program}))
		}
		r.ok(r.Trigger(board.Ready), r.LoadTape(tape(track4, "1")), r.BeginPCB(board.PCB{Program: "A"}))
		next("A")
		r.raised("PCBBeginArea1")
		assert.Equal(t, [2]uint16{0, 1}, counts())
		r.shows("PICKUPDATARESETPOINTLOC1", `<A "2000010100000000">`)

		next("B")
		r.raised("Proc1PPChangeEvent PCBBeginArea1")
		assert.Equal(t, [2]uint16{0, 0}, counts())
		r.shows("PICKUPDATARESETPOINTLOC4", `<A "2000010100000250">`)
		r.shows("PICKUPDATARESETPOINTLOC2", `<A "">`)

		r.ok(r.Pick(picks(1, track4, board.Missed)), r.Trigger(board.NewData))
		assert.Equal(t, [2]uint16{1, 1}, counts(), "the download alone resets nothing")
		next("B")
		r.raised("Proc1PPChangeEvent PCBBeginArea1")
		assert.Equal(t, [2]uint16{0, 0}, counts())
	})
}

func TestATrayHasItsTowerInAFieldOfItsOwn(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.ok(r.BeginPCB(board.PCB{Area: 2}), r.Pick(picks(3, board.Feeder{Location: 3, Track: 2, Level: 7, Division: 1}, board.Picked)))
	r.shows("PICKUPERRORSLOC3", `<L <L <A "R"> <I2 -1> <U2 0> <I2 7> <I2 1> <U1 2> <U2 1> <U2 0> <U2 0> <U2 0>>>`)
}

func TestAComponentIsTracedToTheTapeThatItWasPickedFrom(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	splice, second := tape(track4, "new"), places(1, board.Placed)
	splice.Spliced, second.Segments[0].Circuit = true, "B"
	r.ok(r.LoadTape(tape(track4, "old")), r.BeginPCB(board.PCB{}), r.LoadTape(tape(track4, "old")),
		r.Pick(picks(1, track4, board.Picked)), r.LoadTape(splice), r.Place(places(1, board.Placed)),
		r.Pick(picks(1, track4, board.Picked)), r.Place(second), r.EndPCB(1, 1))
	r.shows("TRACE_ALL_COMPONENTS", `<L <U4 1> <L <A "R"> <A "old"> <A ""> <A ""> <A ""> <A ""> <A ""> <U1 0>>`+
		` <U4 2> <L <A "R"> <A "new"> <A ""> <A ""> <A ""> <A ""> <A ""> <U1 1>>>`)
	r.shows("TRACE_SINGLE_CIRCUIT", `<L <A "A"> <L <U4 1>> <A "B"> <L <U4 2>>>`)
	events := r.raised("ComponentBCread PCBBeginArea1 ComponentBCread PickHead1 SpliceDetected PlaceHead1 PickHead1 PlaceHead1 PCBReadyArea1 TraceData")
	assert.Equal(t, secs.U1(1), events[9].Values[siplace.TracePCB.ID()].At(6))

	r.ok(r.UnloadTape(track4), r.BeginPCB(board.PCB{}), r.Pick(picks(1, track4, board.Picked)), r.Place(places(1, board.Placed)), r.AbortPCB(1, 1))
	events = r.raised("PCBBeginArea1 PickHead1 PlaceHead1 TraceData")
	assert.Equal(t, secs.U1(0), events[3].Values[siplace.TracePCB.ID()].At(6), "the tape is unknown")

	r.ok(r.SetTraceability(true), r.SetTraceability(false), r.BeginPCB(board.PCB{}), r.EndPCB(1, 1), r.SetTraceability(true))
	r.raised("TraceOff PCBBeginArea1 PCBReadyArea1 TraceOn")
}

func TestAPCBThatNeverReachesArea2IsTracedAllTheSame(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	for _, barcode := range []string{"taken out", "goes on"} {
		r.ok(r.BeginPCB(board.PCB{Barcode: barcode, Continues: true}), r.EndPCB(1, 1))
	}
	r.raised("PCBBeginArea1 PCBReadyArea1 PCBBeginArea1 PCBReadyArea1")
	r.ok(r.BeginPCB(board.PCB{Area: 2, Barcode: "goes on"}), r.EndPCB(2, 1))
	events := r.raised("TraceData PCBBeginArea2 PCBReadyArea2 TraceData")
	assert.Equal(t, "taken out", events[0].Values[siplace.TracePCB.ID()].At(1).Data())
	assert.Equal(t, "goes on", events[3].Values[siplace.TracePCB.ID()].At(1).Data())
}

func TestTwoPCBsInOneAreaAreCountedApart(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.ok(r.BeginPCB(board.PCB{Conveyor: 1}), r.Pick(picks(1, track4, board.Picked)), r.BeginPCB(board.PCB{Conveyor: 2}))
	r.shows("GANTRYINFO1", "<L <I2 1> <I2 0> <I2 0>>")
	left := picks(4, track4, board.Picked, board.Picked)
	require.EqualError(t, r.Pick(left), "pick cycle: area 1 has two PCBs: name the conveyor")
	left.Conveyor = 2
	r.ok(r.Pick(left), r.EndPCB(1, 1))
	r.shows("GANTRYINFO4", "<L <I2 0> <I2 0> <I2 0>>")
	r.ok(r.EndPCB(1, 2))
	r.shows("GANTRYINFO1", "<L <I2 0> <I2 0> <I2 0>>")
	r.shows("GANTRYINFO4", "<L <I2 2> <I2 0> <I2 0>>")
}

func TestHeadsFiducialsAndTracks(t *testing.T) {
	r := newRig(t, boardtest.Options{})
	r.ok(r.ConfigureHeads(board.HeadSetup{Head: 2, Type: board.Revolver6, Area: 1}, board.HeadSetup{Head: 1, Type: board.Revolver12, Area: 1}))
	r.shows("GANTRYHEADCONFIG", "<L <L <I2 0> <L <L <I2 1> <I2 1> <L <L <I2 1> <I2 5>>>> <L <I2 0> <I2 1> <L <L <I2 1> <I2 6>>>>>>>")
	r.ok(r.ReferenceRun(board.ReferenceRun{Head: 2, Height: 7, Nozzles: board.NozzleConfig{{Type: 901}}}), r.Fiducial(2, board.Fiducial{Number: 1}))
	r.shows("HEIGHTHEAD2", "<I4 7>")
	r.shows("NOZZLECONF2", "<L <L <U4 901> <I4 0>>>")
	r.shows("GANTRYID", "<U2 0>")
	r.ok(r.TrackEmpty(board.Feeder{Location: 2, Track: 9, Level: board.NoLevel}, 3))
	r.shows("MACHINESIDE", "<U1 1>")
	r.shows("SEGMENT", "<U1 3>")
	r.ok(r.TrackFull(0, -1))
	r.shows("LOCATION", "<I2 -1>")
	r.raised("RefRunGantry2 FiducialMeasured TrackEmpty TrackFull")
}

func TestTheBooksStayRightWhenAReportIsLost(t *testing.T) {
	r := newRig(t, boardtest.Options{GEM: gem.Options{Bounds: gem.Bounds{QueueBytes: 400}}})
	r.ok(r.BeginPCB(board.PCB{}))
	r.host.Events()
	require.ErrorIs(t, r.Place(places(1, 1, 1, 1, 1, 1, 1)), board.ErrReportLost)
	r.shows("GANTRYINFO1", "<L <I2 0> <I2 6> <I2 0>>")
}
