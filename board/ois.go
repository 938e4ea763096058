package board

// Area is a processing area, 1 or 2. 0 stands for none, or for the whole machine.
type Area uint8

// Conveyor is a lane: 1 is the right or only one, 2 the left. 0 stands for none, or for both.
type Conveyor uint8

// OISCode is the number of an OIS event. Events and OIS states are numbered apart.
type OISCode uint16

// OISEvent is something that moves the utilisation state machine.
type OISEvent struct {
	Code     OISCode
	Area     Area
	Conveyor Conveyor
}

// The OIS events that the stack derives from triggers, PCB steps and alarms. A
// controller raises one itself only for what it reports in none of those ways.
const (
	OISEmergencyStop  OISCode = 3
	OISStop           OISCode = 5
	OISStart          OISCode = 6
	OISTrackError     OISCode = 16
	OISMachineError   OISCode = 17
	OISTransportError OISCode = 18
	OISErrorEnd       OISCode = 20
	OISPlacing        OISCode = 25
	OISInitBegin      OISCode = 30
	OISInitEnd        OISCode = 31
	OISPCBBegin       OISCode = 40
	OISPCBEnd         OISCode = 41
)

// The waits of an area. Each lasts until the next wait or PCB.
const (
	OISWaitPCBIn     OISCode = 21 // no PCB is coming
	OISWaitPCBInside OISCode = 22 // one is on its way in
	OISWaitData      OISCode = 23
	OISWaitPCBOut    OISCode = 24 // the finished one cannot leave
)

// The faults that no built-in alarm stands for. OISErrorEnd ends them.
const (
	OISAir           OISCode = 4
	OISFiducialError OISCode = 15
	OISBarcodeError  OISCode = 19
)

// The modes of the station, each with its own end.
const (
	OISBreakBegin      OISCode = 1
	OISBreakEnd        OISCode = 2
	OISHeadStepBegin   OISCode = 7
	OISHeadStepEnd     OISCode = 8
	OISKeySlowBegin    OISCode = 9
	OISKeySlowEnd      OISCode = 10
	OISVisionBegin     OISCode = 11
	OISVisionEnd       OISCode = 12
	OISFunctionBegin   OISCode = 13
	OISFunctionEnd     OISCode = 14
	OISStandaloneBegin OISCode = 49
	OISStandaloneEnd   OISCode = 50
)

// The periods that an operator declares. OISUserEventEnd ends any of them.
const (
	OISHolidayBegin           OISCode = 42
	OISMaintenanceBegin       OISCode = 43
	OISSetupBegin             OISCode = 44
	OISPlannedDowntimeBegin   OISCode = 45
	OISUnplannedDowntimeBegin OISCode = 46
	OISPrototypeBegin         OISCode = 47
	OISUserEventEnd           OISCode = 48
)

// The steps of a printer, and two events that the default rules ignore.
const (
	OISDispensing        OISCode = 70
	OISKneading          OISCode = 71
	OISPrinting          OISCode = 72
	OISInspection        OISCode = 73
	OISCleaning          OISCode = 74
	OISNoComponent       OISCode = 100
	OISStationDisconnect OISCode = 10000
)
