package siplace

import (
	"fmt"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
)

// The variables of heads 1 to 4, which [board.Stack] derives from cycles and reference runs.
const (
	Height1       gem.Var[int32]                      = 1312001
	GantryInfo1   board.RecordVar[board.GantryInfo]   = 1312002
	PlaceInfo1    board.RecordVar[board.PlaceInfo]    = 1312003
	PickupInfo1   board.RecordVar[board.PickupInfo]   = 1312004
	Nozzles1      board.RecordVar[board.NozzleConfig] = 1312005
	VacuumData1   board.RecordVar[board.VacuumData]   = 1312006
	SegmentInfo1  board.RecordVar[board.SegmentInfo]  = 1312007
	PlaceSummary1 board.RecordVar[board.PlaceSummary] = 1312008
	Height2       gem.Var[int32]                      = 1412001
	GantryInfo2   board.RecordVar[board.GantryInfo]   = 1412002
	PlaceInfo2    board.RecordVar[board.PlaceInfo]    = 1412003
	PickupInfo2   board.RecordVar[board.PickupInfo]   = 1412004
	Nozzles2      board.RecordVar[board.NozzleConfig] = 1412005
	VacuumData2   board.RecordVar[board.VacuumData]   = 1412006
	SegmentInfo2  board.RecordVar[board.SegmentInfo]  = 1412007
	PlaceSummary2 board.RecordVar[board.PlaceSummary] = 1412008
	Height3       gem.Var[int32]                      = 2312001
	GantryInfo3   board.RecordVar[board.GantryInfo]   = 2312002
	PlaceInfo3    board.RecordVar[board.PlaceInfo]    = 2312003
	PickupInfo3   board.RecordVar[board.PickupInfo]   = 2312004
	Nozzles3      board.RecordVar[board.NozzleConfig] = 2312005
	VacuumData3   board.RecordVar[board.VacuumData]   = 2312006
	SegmentInfo3  board.RecordVar[board.SegmentInfo]  = 2312007
	PlaceSummary3 board.RecordVar[board.PlaceSummary] = 2312008
	Height4       gem.Var[int32]                      = 2412001
	GantryInfo4   board.RecordVar[board.GantryInfo]   = 2412002
	PlaceInfo4    board.RecordVar[board.PlaceInfo]    = 2412003
	PickupInfo4   board.RecordVar[board.PickupInfo]   = 2412004
	Nozzles4      board.RecordVar[board.NozzleConfig] = 2412005
	VacuumData4   board.RecordVar[board.VacuumData]   = 2412006
	SegmentInfo4  board.RecordVar[board.SegmentInfo]  = 2412007
	PlaceSummary4 board.RecordVar[board.PlaceSummary] = 2412008
)

// The variables that go with the events of placing, which [board.Stack] sets.
const (
	FiducialData  board.RecordVar[board.Fiducial]         = 412002
	HeadConfig    board.RecordVar[board.GantryHeadConfig] = 2012021
	Segment       gem.Var[uint8]                          = 2012026
	Component     gem.Var[string]                         = 2012027
	GantryID      gem.Var[uint16]                         = 2012028
	GantryGroupID gem.Var[uint16]                         = 2012029
	HeadID        gem.Var[uint16]                         = 2012030
	Designator    gem.Var[string]                         = 2012031
	PackageForm   gem.Var[uint16]                         = 2012032
	PlaceFault    gem.Var[board.PlaceFault]               = 2012033
	Area1Program  gem.Var[string]                         = 9002100
	Area2Program  gem.Var[string]                         = 1002082
	PCBBarcode    gem.Var[string]                         = 9002101
	PCBArea       gem.Var[board.Area]                     = 9002102
	PCBConveyor   gem.Var[board.Conveyor]                 = 9002103
)

// The events of placing, which [board.Stack] raises.
const (
	Area1ProgramChanged gem.EventID = 1000020
	Area2ProgramChanged gem.EventID = 1000021
	Area1PCBReady       gem.EventID = 9000101
	Area2PCBReady       gem.EventID = 9000102
	Area1PCBBegun       gem.EventID = 9000103
	Area2PCBBegun       gem.EventID = 9000104
	Pick1               gem.EventID = 9000111
	Pick2               gem.EventID = 9000112
	Pick3               gem.EventID = 9000113
	Pick4               gem.EventID = 9000114
	Place1              gem.EventID = 9000121
	Place2              gem.EventID = 9000122
	Place3              gem.EventID = 9000123
	Place4              gem.EventID = 9000124
	PickupError         gem.EventID = 9000131
	PlaceError          gem.EventID = 9000132
	FiducialMeasured    gem.EventID = 9000141
	ReferenceRun1       gem.EventID = 2010006
	ReferenceRun2       gem.EventID = 2010007
	ReferenceRun3       gem.EventID = 9000153
	ReferenceRun4       gem.EventID = 9000154
)

func heads(c *catalogue) {
	c.status(FiducialData, "FIDUCIALDATA", "The fiducial that was measured last.")
	c.status(HeadConfig, "GANTRYHEADCONFIG", "The gantries of each area, and their heads.")
	c.data(Segment, "SEGMENT", "Segment of the head that the event concerns.")
	c.data(Component, "COMPONENTNAME", "Component that the event concerns.")
	c.data(GantryID, "GANTRYID", "Gantry within its area: 0 left, 1 right.")
	c.data(GantryGroupID, "GANTRYGROUPID", "Gantry group: 0 in area 1, 1 in area 2.")
	c.data(HeadID, "HEADID", "Head on its gantry: always 1.")
	c.data(Designator, "REFERENCEDESIGNATOR", "Position on the PCB at which placing failed.")
	c.data(PackageForm, "PACKAGEFORMNUMBER", "Package form of the component that was not placed.")
	c.data(PlaceFault, "PLACEERRORDESCRIPTION", "Why placing failed: 2 vision, 3 vacuum, 4 nozzle empty, 5 nozzle occupied.")
	c.data(PCBBarcode, "PCBBARCODE", "Barcode of the PCB that the event concerns.")
	c.data(PCBArea, "PCBAREA", "Processing area of that PCB: 1 or 2.")
	c.data(PCBConveyor, "PCBCONVEYOR", "Conveyor of that PCB: 1 right, 2 left.")

	c.reported(FiducialMeasured, "FiducialMeasured", "A fiducial was measured.", 13, "Fiducial", FiducialData, GantryGroupID, GantryID, HeadID)
	c.reported(PickupError, "PickupError", "A segment missed its component.", 28, "PickupError",
		Segment, Component, Location, Track, Division, Level, GantryID, GantryGroupID, HeadID)
	c.reported(PlaceError, "PlaceError", "A segment discarded its component.", 29, "PlaceError",
		Segment, Designator, Component, GantryID, GantryGroupID, HeadID, PackageForm, PlaceFault)

	for i, a := range []struct {
		program               handle
		ordinal               string
		changed, begun, ready gem.EventID
		report                gem.ReportID
		gantries              []handle
	}{
		{Area1Program, "FIRST", Area1ProgramChanged, Area1PCBBegun, Area1PCBReady, 31, []handle{GantryInfo1, GantryInfo4}},
		{Area2Program, "SECOND", Area2ProgramChanged, Area2PCBBegun, Area2PCBReady, 32, []handle{GantryInfo2, GantryInfo3}},
	} {
		n := numbered(i + 1)
		c.status(a.program, a.ordinal+"CURRENTPLACEPROGRAM", n("Program of the latest PCB in area %d."))
		c.named(a.changed, n("Proc%dPPChangeEvent"), n("The first PCB of a new program entered area %d."), a.program)
		c.named(a.begun, n("PCBBeginArea%d"), n("Area %d began a PCB."), PCBBarcode, PCBArea, PCBConveyor)
		c.event(a.ready, n("PCBReadyArea%d"), n("Area %d finished a PCB."), append(a.gantries, PCBBarcode, PCBArea, PCBConveyor)...)
		c.report(a.report, n("GantryInfoArea%d"), a.gantries, a.ready)
	}

	for i, h := range []head{
		{Height1, GantryInfo1, PlaceInfo1, PickupInfo1, Nozzles1, VacuumData1, SegmentInfo1, PlaceSummary1, Pick1, Place1, ReferenceRun1, 8, 5, 0},
		{Height2, GantryInfo2, PlaceInfo2, PickupInfo2, Nozzles2, VacuumData2, SegmentInfo2, PlaceSummary2, Pick2, Place2, ReferenceRun2, 9, 6, 0},
		{Height3, GantryInfo3, PlaceInfo3, PickupInfo3, Nozzles3, VacuumData3, SegmentInfo3, PlaceSummary3, Pick3, Place3, ReferenceRun3, 42, 33, 35},
		{Height4, GantryInfo4, PlaceInfo4, PickupInfo4, Nozzles4, VacuumData4, SegmentInfo4, PlaceSummary4, Pick4, Place4, ReferenceRun4, 43, 34, 36},
	} {
		h.declare(c, numbered(i+1))
	}
}

// numbered returns a function that puts n into a name or description.
func numbered(n int) func(string) string {
	return func(format string) string { return fmt.Sprintf(format, n) }
}

type head struct {
	height, gantry, place, pickup, nozzles, vacuum, segments, summary handle
	picked, placed, referenced                                        gem.EventID
	// nozzleReport is 0 where the reference run has only the report of name and clock.
	pickReport, placeReport, nozzleReport gem.ReportID
}

func (h head) declare(c *catalogue, n func(string) string) {
	c.status(h.height, n("HEIGHTHEAD%d"), n("Height of head %d in its reference run; 0 before one.")).Units = micrometres
	c.status(h.gantry, n("GANTRYINFO%d"), n("What head %d picked, placed and has left for the present PCB."))
	c.status(h.place, n("PLACEINFO%d"), n("Latest place cycle of head %d, by segment."))
	c.status(h.pickup, n("PICKUPINFO%d"), n("Latest pick cycle of head %d, by segment."))
	c.status(h.nozzles, n("NOZZLECONF%d"), n("Nozzles of head %d, by segment."))
	c.status(h.vacuum, n("VACUUMDATA%d"), n("Vacuum of head %d in its reference run, by segment."))
	c.status(h.segments, n("SEGMENTINFO%d"), n("Counts of head %d for the present PCB, by segment."))
	c.status(h.summary, n("PLACEINFO%dSUB1"), n("Short form of PLACEINFO%d."))

	c.event(h.picked, n("PickHead%d"), n("Head %d ended a pick cycle."), h.pickup, h.gantry, h.segments, PCBBarcode, PCBArea, PCBConveyor)
	c.report(h.pickReport, n("PickHead%d"), []handle{h.pickup}, h.picked)
	c.event(h.placed, n("PlaceHead%d"), n("Head %d ended a place cycle."), h.place, h.summary, h.gantry, h.segments, PCBBarcode, PCBArea, PCBConveyor)
	c.report(h.placeReport, n("PlaceHead%d"), []handle{h.place}, h.placed)

	name, description := n("RefRunGantry%d"), n("Gantry %d ended its reference run.")
	if h.nozzleReport == 0 {
		c.named(h.referenced, name, description, h.height, h.nozzles, h.vacuum)
		return
	}
	c.event(h.referenced, name, description, h.height, h.nozzles, h.vacuum)
	c.report(h.nozzleReport, n("Nozzle%d"), []handle{h.nozzles}, h.referenced)
	c.report(h.nozzleReport+2, n("RefRunHead%d"), []handle{h.height}, h.referenced)
	c.report(h.nozzleReport+4, n("RefRunVac%d"), []handle{h.vacuum}, h.referenced)
}
