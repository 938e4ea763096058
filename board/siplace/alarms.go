package siplace

import (
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// FaultKind sorts the machine's faults.
type FaultKind uint16

// The values of ErrorType.
const (
	KindTransport FaultKind = 2
	KindTrack     FaultKind = 3
	KindMachine   FaultKind = 4
	KindOther     FaultKind = 5
)

// The details of a fault, which the controller passes with its alarm. 0 stands for none.
const (
	ErrorType    gem.Var[FaultKind] = 2012013
	ErrorGantry  gem.Var[uint16]    = 2012014
	ErrorSegment gem.Var[uint16]    = 2012015
	ErrorTrack   gem.Var[uint16]    = 2012016
	ErrorInfo1   gem.Var[uint16]    = 2012017
	ErrorInfo2   gem.Var[uint16]    = 2012018
)

// The machine's alarms. Setting one raises the event of the same id and then
// GeneralFault; clearing it raises the event of that id plus 10,000,000.
const (
	WrongPCBOptions          gem.AlarmID = 611103
	PCBMissing               gem.AlarmID = 611104
	PCBInTheWay              gem.AlarmID = 611105
	PCBAlreadyClamped        gem.AlarmID = 611106
	EmergencyStop            gem.AlarmID = 611107
	TransportFlashFault      gem.AlarmID = 611108
	PCBDidNotLeave           gem.AlarmID = 611109
	ConveyorNotInitialized   gem.AlarmID = 611110
	TransportUnknownReply    gem.AlarmID = 611111
	TransportShortReply      gem.AlarmID = 611112
	WrongConveyorNumber      gem.AlarmID = 611113
	UnknownTransportTrack    gem.AlarmID = 611114
	UnknownConveyor          gem.AlarmID = 611115
	WidthNotMeasured         gem.AlarmID = 611116
	WidthNotSet              gem.AlarmID = 611117
	FatalTransportFault      gem.AlarmID = 611118
	MTCMisconfigured         gem.AlarmID = 810022
	MTCFault                 gem.AlarmID = 810023
	MTCOverloaded            gem.AlarmID = 810024
	MTCNotReady              gem.AlarmID = 810025
	PCBPassedThrough         gem.AlarmID = 921006
	HostLinkNotStarted       gem.AlarmID = 1001018
	ControllerLinkNotStarted gem.AlarmID = 1001019
	GUILinkNotStarted        gem.AlarmID = 1001020
	GEMFault                 gem.AlarmID = 1001021
	GUILinkBroken            gem.AlarmID = 1001023
	TrackLowOnTime           gem.AlarmID = 1711030
	TrackLowOnCount          gem.AlarmID = 1711031
	TrackLowOnShare          gem.AlarmID = 1711032
	TrackRanOut              gem.AlarmID = 1711035
	TrackWrongBarcode        gem.AlarmID = 1711036
)

func faults(c *catalogue) {
	c.status(ErrorType, "ERRORTYPE", "Kind of the latest fault: 2 transport, 3 track, 4 machine, 5 other.")
	v := c.status(ErrorGantry, "GANTRYONERROR", "Gantry of the latest fault; 0 if none.")
	v.Min, v.Max = secs.U2(1), secs.U2(4)
	v = c.status(ErrorSegment, "SEGMENTONERROR", "Segment of the latest fault; 0 if none.")
	v.Min, v.Max = secs.U2(1), secs.U2(12)
	c.status(ErrorTrack, "TRACKONERROR", "Track of the latest fault; 0 if none.")
	c.status(ErrorInfo1, "ERRORINFO1", "First number in the station's message about the fault.")
	c.status(ErrorInfo2, "ERRORINFO2", "Second number in that message.")

	details := []handle{ErrorType, ErrorGantry, ErrorSegment, ErrorTrack, ErrorInfo1, ErrorInfo2}
	c.alarm(WrongPCBOptions, "FM_GUI_TEXT_TSPLPOPTIONSFALSE", gem.ParameterFault, "Transport: PCB options are wrong", details...)
	c.alarm(PCBMissing, "FM_GUI_TEXT_TSPNOLP", gem.ParameterFault, "Transport: PCB is missing", details...)
	c.alarm(PCBInTheWay, "FM_GUI_TEXT_TSPLPVORHANDEN", gem.ParameterFault, "Transport: another PCB is in the way", details...)
	c.alarm(PCBAlreadyClamped, "FM_GUI_TEXT_TSPLPGEKLEMMT", gem.ParameterFault, "Transport: PCB was clamped already", details...)
	c.alarm(EmergencyStop, "FM_GUI_TEXT_TSPNOTAUS", gem.PersonalSafety, "Emergency stop", details...)
	c.alarm(TransportFlashFault, "FM_GUI_TEXT_TSPFLASHNOK", gem.IrrecoverableError, "Transport: flash memory fault", details...)
	c.alarm(PCBDidNotLeave, "FM_GUI_TEXT_TSPLPAUSFAHREN", gem.ParameterFault, "Transport: PCB did not leave", details...)
	c.alarm(ConveyorNotInitialized, "FM_GUI_TEXT_TSPNOINIT", gem.ParameterFault, "Transport: conveyor not initialized", details...)
	c.alarm(TransportUnknownReply, "FM_GUI_TEXT_TSPHUNKNOWMESSAGE", gem.ParameterFault, "Transport: unknown reply", details...)
	c.alarm(TransportShortReply, "FM_GUI_TEXT_TSPHANSWERFORMAT", gem.ParameterFault, "Transport: reply was cut short", details...)
	c.alarm(WrongConveyorNumber, "FM_GUI_TEXT_TSPHCNVBANDNR", gem.ParameterFault, "Transport: wrong conveyor number", details...)
	c.alarm(UnknownTransportTrack, "FM_GUI_TEXT_TSPHSPURNUMMER", gem.ParameterFault, "Transport: unknown track number", details...)
	c.alarm(UnknownConveyor, "FM_GUI_TEXT_TSPBANDUNBEKANNT", gem.ParameterFault, "Transport: unknown conveyor number", details...)
	c.alarm(WidthNotMeasured, "FM_GUI_TEXT_TSPHBREITEMESSEN", gem.ParameterFault, "Transport: cannot measure the width", details...)
	c.alarm(WidthNotSet, "FM_GUI_TEXT_TSPHBREITEEINSTELLEN", gem.ParameterFault, "Transport: cannot set the width", details...)
	c.alarm(FatalTransportFault, "FM_GUI_TEXT_LPH_ERRTSPFF", gem.IrrecoverableError, "Transport: fatal fault", details...)
	c.alarm(MTCMisconfigured, "FM_MTC_CONFIG", gem.ParameterFault, "MTC: wrong configuration", MTCInfo)
	c.alarm(MTCFault, "FM_MTC_ERROR", gem.IrrecoverableError, "MTC: fault", MTCInfo)
	c.alarm(MTCOverloaded, "FM_MTC_WARNING", gem.StatusWarning, "MTC: too hot or overloaded", MTCInfo)
	c.alarm(MTCNotReady, "FM_MTC_NOT_READY", gem.ParameterFault, "MTC: not ready for automatic mode", MTCInfo)
	c.alarm(PCBPassedThrough, "FM_GK_LR_DURCHTRANSP", gem.AttentionFlag, "Line computer passed a PCB through")
	c.alarm(HostLinkNotStarted, "FM_GEM_INIT", gem.StatusWarning, "GEM: host link did not start", details...)
	c.alarm(ControllerLinkNotStarted, "FM_GEM_INIT_MC", gem.StatusWarning, "GEM: controller link did not start", details...)
	c.alarm(GUILinkNotStarted, "FM_GEM_INIT_GUI", gem.StatusWarning, "GEM: GUI link did not start", details...)
	c.alarm(GEMFault, "FM_GEM_SIPLACE", gem.DataIntegrity, "GEM: internal fault", details...)
	c.alarm(GUILinkBroken, "FM_GEM_VERB_GUI", gem.StatusWarning, "GEM: GUI link is broken")
	c.alarm(TrackLowOnTime, "FM_FK_TRACK_RUN_LOW_MIN", gem.ParameterWarning, "Track runs out within minutes", details...)
	c.alarm(TrackLowOnCount, "FM_FK_TRACK_RUN_LOW_VALUE", gem.ParameterWarning, "Track is below its minimum count", details...)
	c.alarm(TrackLowOnShare, "FM_FK_TRACK_RUN_LOW_PERCENT", gem.ParameterWarning, "Track is down to its minimum share", details...)
	c.alarm(TrackRanOut, "FM_FK_TRACK_ISEMPTY_PERCENT", gem.ParameterFault, "Track is off: too few components", details...)
	c.alarm(TrackWrongBarcode, "FM_FK_TRACK_INACT_BC", gem.ParameterFault, "Track is off: wrong component barcode", details...)
}
