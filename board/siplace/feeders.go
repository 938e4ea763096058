package siplace

import (
	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Side is a side of the machine, looking the way that the PCBs travel.
type Side uint8

// The sides of the machine.
const (
	RightSide Side = 0
	LeftSide  Side = 1
)

// Entry says how a component barcode was taken in.
type Entry uint16

// The ways to take in a component barcode.
const (
	Typed   Entry = 1
	Scanned Entry = 2
)

// The variables of feeders, tapes and trays. [board.Stack] sets all but Tower and MTCInfo.
const (
	ComponentBarcode      gem.Var[string]                     = 912003
	ComponentBarcodeEntry gem.Var[Entry]                      = 912004
	MachineSide           gem.Var[Side]                       = 2012022
	Track                 gem.Var[int16]                      = 2012023
	Division              gem.Var[int16]                      = 2012024
	Level                 gem.Var[int16]                      = 2012025
	Location              gem.Var[int16]                      = 2012035
	PickupErrors1         board.RecordVar[board.PickupErrors] = 2012037
	PickupErrors2         board.RecordVar[board.PickupErrors] = 2012038
	PickupErrors3         board.RecordVar[board.PickupErrors] = 2012039
	PickupErrors4         board.RecordVar[board.PickupErrors] = 2012040
	PickupErrorsReset1    gem.Var[string]                     = 2012041
	PickupErrorsReset2    gem.Var[string]                     = 2012042
	PickupErrorsReset3    gem.Var[string]                     = 2012043
	PickupErrorsReset4    gem.Var[string]                     = 2012044
	TapeInfo              board.RecordVar[board.Tape]         = 2012046
	Table                 gem.Var[string]                     = 2012047
	Tower                 gem.Var[uint8]                      = 2012048
	MTCInfo               board.RecordVar[board.MTCInfo]      = 812002
)

// The events of feeders, which [board.Stack] raises.
const (
	ComponentBarcodeRead gem.EventID = 920002
	TrackFull            gem.EventID = 2010004
	TrackEmpty           gem.EventID = 2010005
	SpliceDetected       gem.EventID = 2510002
)

// The events of a matrix tray changer. Pass MTCInfo with each.
const (
	MTCTrayChanged      gem.EventID = 810011
	MTCAtTransport      gem.EventID = 810012
	MTCAtRefill         gem.EventID = 810013
	MTCReferenceRun     gem.EventID = 810015
	MTCRefilled         gem.EventID = 810020
	MTCFillLevelChanged gem.EventID = 810021
)

func feeders(c *catalogue) {
	c.data(ComponentBarcode, "COMPONENTBARCODE", "Component barcode that was taken in last.")
	c.data(ComponentBarcodeEntry, "WAYOFINPUTCOMPONENTBARCODE", "How it was taken in: 1 typed, 2 scanned.")
	c.data(MachineSide, "MACHINESIDE", "Side of the machine, looking downstream: 0 right, 1 left.")
	c.data(Track, "TRACKNUMBER", "Track that the event concerns; -1 is all of the location.")
	c.data(Division, "DIVISION", "Division of that feeder or tray.")
	c.data(Level, "LEVEL", "Level in the MTC, 1 to 40 from below; 0 is the manual tray, -1 a tape feeder.")
	c.data(Location, "LOCATION", "Location that the event concerns, 1 to 4; -1 is all.")
	c.data(TapeInfo, "TAPE_INFO", "Component and barcodes of a tape.")
	c.data(Table, "TABLE_ID", "Barcode of a feeder table.")
	v := c.data(Tower, "TOWER_ID", "Tower of the MTC.")
	v.Min, v.Max = secs.U1(1), secs.U1(2)
	for i, l := range [][2]handle{
		{PickupErrors1, PickupErrorsReset1}, {PickupErrors2, PickupErrorsReset2},
		{PickupErrors3, PickupErrorsReset3}, {PickupErrors4, PickupErrorsReset4},
	} {
		n := numbered(i + 1)
		c.status(l[0], n("PICKUPERRORSLOC%d"), n("Accesses and errors of each feeder at location %d."))
		c.status(l[1], n("PICKUPDATARESETPOINTLOC%d"), n("When PICKUPERRORSLOC%d started anew, as CLOCK."))
	}

	c.reported(ComponentBarcodeRead, "ComponentBCread", "The barcode of a tape was taken in.", 27, "BeBarcode",
		ComponentBarcode, ComponentBarcodeEntry, Location, Track, Division, Level, TapeInfo)
	c.reported(SpliceDetected, "SpliceDetected", "A feeder reached the splice to its next tape.", 47, "SpliceDetect",
		Table, Location, Track, Division, Level)
	c.named(TrackFull, "TrackFull", "A track was refilled.", MachineSide, Location, Track)
	c.named(TrackEmpty, "TrackEmpty", "A track ran empty.", Track, Segment, MachineSide, Location)

	c.status(MTCInfo, "MTCINFO", "The MTC and tray of the latest MTC event.")
	c.event(MTCTrayChanged, "MTCtrayChanged", "The MTC changed a tray.", MTCInfo)
	c.event(MTCAtTransport, "MTCtransPos", "The MTC reached its transport position.", MTCInfo)
	c.event(MTCAtRefill, "MTCrefillPos", "The MTC reached its refill position.", MTCInfo)
	c.event(MTCReferenceRun, "MTCrefRun", "The MTC made a reference run.", MTCInfo)
	c.event(MTCRefilled, "MTCrefillFinished", "The MTC was refilled.", MTCInfo)
	c.event(MTCFillLevelChanged, "MTCfillLevelChanged", "The fill level of a tray changed.", MTCInfo)
	c.report(41, "MTCInfo", []handle{MTCInfo}, MTCTrayChanged, MTCAtTransport, MTCAtRefill, MTCReferenceRun, MTCRefilled, MTCFillLevelChanged)
}
