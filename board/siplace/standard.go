package siplace

import (
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// ProgramSource says who may download placement programs.
type ProgramSource uint8

// The values of ControlMode.
const (
	SourceNone         ProgramSource = 1
	SourceHost         ProgramSource = 2
	SourceLineComputer ProgramSource = 3
	SourceSiplacePro   ProgramSource = 4
)

// GEM's own variables and constants, which [gem.Standard] describes. The stack
// keeps the variables, but for ModelName, SoftwareRevision, ControlMode and the two of the last error.
const (
	EventName            gem.Var[string]            = 1002001
	InitialCommunication gem.Var[uint8]             = 1002002
	ConnectPause         gem.Var[uint16]            = 1002003
	ConnectMessage       gem.Var[uint8]             = 1002004
	InitialControlState  gem.Var[uint8]             = 1002005
	ControlState         gem.Var[uint8]             = 1002006
	PreviousControlState gem.Var[uint8]             = 1002007
	OnlineFailedState    gem.Var[uint8]             = 1002008
	OnlineSubstate       gem.Var[uint8]             = 1002009
	OfflineSubstate      gem.Var[uint8]             = 1002010
	ProcessState         gem.Var[uint8]             = 1002011
	PreviousProcessState gem.Var[uint8]             = 1002012
	LastAlarm            gem.Var[gem.AlarmID]       = 1002013
	LastAlarmState       gem.Var[uint8]             = 1002014
	AlarmSerial          gem.Var[uint32]            = 1002015
	LastAlarmText        gem.Var[string]            = 1002016
	AlarmMessage         gem.Var[uint8]             = 1002018
	AlarmWaitBit         gem.Var[uint8]             = 1002019
	AlarmsEnabled        gem.Var[secs.Item]         = 1002020
	AlarmsSet            gem.Var[secs.Item]         = 1002021
	Clock                gem.Var[string]            = 1002022
	Time                 gem.Var[string]            = 1002023
	PreviousCommand      gem.Var[string]            = 1002029
	PreviousEvent        gem.Var[gem.EventID]       = 1002030
	AnnotateReports      gem.Var[bool]              = 1002031
	EventMessage         gem.Var[uint8]             = 1002032
	EventWaitBit         gem.Var[uint8]             = 1002033
	TerminalWaitBit      gem.Var[uint8]             = 1002034
	EventsEnabled        gem.Var[secs.Item]         = 1002035
	ChangedConstant      gem.Var[gem.VariableID]    = 1002036
	MaxSpoolTransmit     gem.Var[uint32]            = 1002037
	SpoolCountActual     gem.Var[uint32]            = 1002038
	SpoolCountTotal      gem.Var[uint32]            = 1002039
	SpoolFullTime        gem.Var[string]            = 1002040
	SpoolLoadState       gem.Var[uint8]             = 1002041
	SpoolStartTime       gem.Var[string]            = 1002042
	SpoolState           gem.Var[uint8]             = 1002043
	SpoolUnloadState     gem.Var[uint8]             = 1002044
	SpoolEnabled         gem.Var[uint8]             = 1002045
	OverwriteSpool       gem.Var[bool]              = 1002046
	CrossedVariable      gem.Var[gem.VariableID]    = 1002047
	CrossedLimit         gem.Var[[]byte]            = 1002048
	CrossingDirection    gem.Var[[]byte]            = 1002049
	LimitsTimer          gem.Var[uint16]            = 1002050
	ModelName            gem.Var[string]            = 1002051
	SoftwareRevision     gem.Var[string]            = 1002052
	Heartbeat            gem.Var[uint16]            = 1002055
	LastOperatorCommand  gem.Var[string]            = 1002056
	ControlMode          gem.Var[ProgramSource]     = 1002057
	TimeFormat           gem.Var[uint8]             = 1002065
	LastErrorCode        gem.Var[int64]             = 1002069
	LastErrorText        gem.Var[string]            = 1002070
	MaxTimeToStop        gem.Var[uint32]            = 1002942
	SafeSpoolMode        gem.Var[uint8]             = 1002943
	ChangedProgram       gem.Var[string]            = 9002001
	ProgramChange        gem.Var[gem.ProgramChange] = 9002002
	SelectedProgram      gem.Var[string]            = 9002003
)

// GEM's own events, which the stack raises.
const (
	ConstantChanged            gem.EventID = 1000001
	TextAcknowledged           gem.EventID = 1000002
	WentLocal                  gem.EventID = 1000003
	WentRemote                 gem.EventID = 1000004
	WentOffline                gem.EventID = 1000005
	SpoolActivated             gem.EventID = 1000007
	SpoolDeactivated           gem.EventID = 1000008
	SpoolTransmitFailed        gem.EventID = 1000009
	InitToProcessing           gem.EventID = 1000010
	ProcessingToInit           gem.EventID = 1000011
	ProcessingToSingleFunction gem.EventID = 1000012
	SingleFunctionToProcessing gem.EventID = 1000013
	ControlModeChanged         gem.EventID = 1000018
	OperatorCommanded          gem.EventID = 1000019
	GeneralFault               gem.EventID = 1001024
	RemoteStart                gem.EventID = 2211040
	RemoteStop                 gem.EventID = 2211041
)

// GEM's own events whose ids depend on the profile. Those without V7 are for Profile505 and ProfileNone.
const (
	InitToSingleFunction   gem.EventID = 1000016
	SingleFunctionToInit   gem.EventID = 1000017
	ProgramChanged         gem.EventID = 9000001
	BadDownload            gem.EventID = 9000002
	InitToSingleFunctionV7 gem.EventID = 1000014
	SingleFunctionToInitV7 gem.EventID = 1000015
	ProgramChangedV7       gem.EventID = 1000016
	BadDownloadV7          gem.EventID = 1000017
)

// GEM's own alarms, which the stack sets and clears.
const (
	TextNotSent  gem.AlarmID = 1001022
	SpoolFull    gem.AlarmID = 2211039
	StorageFault gem.AlarmID = 9001001
)

func (p Profile) pick(in505, inV7 gem.EventID) gem.EventID {
	if p == ProfileV7 {
		return inV7
	}
	return in505
}

func (p Profile) numbering() gem.Numbering {
	n := gem.Numbering{
		ExtensionFirst: extensionFirst,
		ExtensionLast:  extensionLast,
		Variables: map[string]gem.VariableID{
			"GEMEVENTTEXT":                 EventName.ID(),
			"INITCOMMSTATE":                InitialCommunication.ID(),
			"ESTABLISHCOMMUNICATIONSTIMER": ConnectPause.ID(),
			"CONFIGCONNECT":                ConnectMessage.ID(),
			"INITCONTROLSTATE":             InitialControlState.ID(),
			"CONTROLSTATE":                 ControlState.ID(),
			"PREVIOUSCONTROLSTATE":         PreviousControlState.ID(),
			"ONLINEFAILED":                 OnlineFailedState.ID(),
			"ONLINESUBSTATE":               OnlineSubstate.ID(),
			"OFFLINESUBSTATE":              OfflineSubstate.ID(),
			"PROCESSSTATE":                 ProcessState.ID(),
			"PREVIOUSPROCESSSTATE":         PreviousProcessState.ID(),
			"ALARMID":                      LastAlarm.ID(),
			"ALARMSTATE":                   LastAlarmState.ID(),
			"ALARMSERIAL":                  AlarmSerial.ID(),
			"ALARMTEXT":                    LastAlarmText.ID(),
			"CONFIGALARMS":                 AlarmMessage.ID(),
			"WBITS5":                       AlarmWaitBit.ID(),
			"ALARMSENABLED":                AlarmsEnabled.ID(),
			"ALARMSSET":                    AlarmsSet.ID(),
			"CLOCK":                        Clock.ID(),
			"TIME":                         Time.ID(),
			"PREVIOUSCOMMAND":              PreviousCommand.ID(),
			"PREVIOUSCEID":                 PreviousEvent.ID(),
			"RPTYPE":                       AnnotateReports.ID(),
			"CONFIGEVENTS":                 EventMessage.ID(),
			"WBITS6":                       EventWaitBit.ID(),
			"WBITS10":                      TerminalWaitBit.ID(),
			"EVENTSENABLED":                EventsEnabled.ID(),
			"ECIDCHANGE":                   ChangedConstant.ID(),
			"MAXSPOOLTRANSMIT":             MaxSpoolTransmit.ID(),
			"SPOOLCOUNTACTUAL":             SpoolCountActual.ID(),
			"SPOOLCOUNTTOTAL":              SpoolCountTotal.ID(),
			"SPOOLFULLTIME":                SpoolFullTime.ID(),
			"SPOOLLOADSUBSTATE":            SpoolLoadState.ID(),
			"SPOOLSTARTTIME":               SpoolStartTime.ID(),
			"SPOOLSTATE":                   SpoolState.ID(),
			"SPOOLUNLOADSUBSTATE":          SpoolUnloadState.ID(),
			"CONFIGSPOOL":                  SpoolEnabled.ID(),
			"OVERWRITESPOOL":               OverwriteSpool.ID(),
			"GEMLIMITSVID":                 CrossedVariable.ID(),
			"GEMEVENTLIMIT":                CrossedLimit.ID(),
			"GEMTRANSTYPE":                 CrossingDirection.ID(),
			"GEMLIMITSTIMER":               LimitsTimer.ID(),
			"MDLN":                         ModelName.ID(),
			"SOFTREV":                      SoftwareRevision.ID(),
			"HEARTBEAT":                    Heartbeat.ID(),
			"OPERATORCMDINRMOTESTATE":      LastOperatorCommand.ID(),
			"CONTROLMODE":                  ControlMode.ID(),
			"GEMTIMEFORMAT":                TimeFormat.ID(),
			"LASTERRORCODE":                LastErrorCode.ID(),
			"LASTERRORTEXT":                LastErrorText.ID(),
			"MAX_TIME_TO_STOP":             MaxTimeToStop.ID(),
			"SAFE_SPOOL_MODE":              SafeSpoolMode.ID(),
			"PPCHANGENAME":                 ChangedProgram.ID(),
			"PPCHANGESTATUS":               ProgramChange.ID(),
			"PPEXECNAME":                   SelectedProgram.ID(),
		},
		Events: map[string]gem.EventID{
			"EqConstChange":           ConstantChanged,
			"S10Ack":                  TextAcknowledged,
			"GemControlStateLOCAL":    WentLocal,
			"GemControlStateREMOTE":   WentRemote,
			"GemEquipmentOFFLINE":     WentOffline,
			"GemSpoolingActivated":    SpoolActivated,
			"GemSpoolingDeactivated":  SpoolDeactivated,
			"GemSpoolTransmitFailure": SpoolTransmitFailed,
			"Init2Process":            InitToProcessing,
			"Process2Init":            ProcessingToInit,
			"Process2SingleFunction":  ProcessingToSingleFunction,
			"SingleFunction2Process":  SingleFunctionToProcessing,
			"ControlModeChanged":      ControlModeChanged,
			"OperatorCommand":         OperatorCommanded,
			"FM_GENERAL":              GeneralFault,
			"FM_REMOTE_START":         RemoteStart,
			"FM_REMOTE_STOP":          RemoteStop,
			"Init2SingleFunction":     p.pick(InitToSingleFunction, InitToSingleFunctionV7),
			"SingleFunction2Init":     p.pick(SingleFunctionToInit, SingleFunctionToInitV7),
			"GemPPChangeEvent":        p.pick(ProgramChanged, ProgramChangedV7),
			"GemBadDownloadEvent":     p.pick(BadDownload, BadDownloadV7),
		},
	}
	if p != ProfileNone {
		n.Alarms = map[string]gem.AlarmID{"FM_GEM_OP_MELDUNG": TextNotSent, "FM_GEM_SPOOL_FULL": SpoolFull, "GEM_STORAGE_FAULT": StorageFault}
	}
	return n
}

const nameAndClockReport gem.ReportID = 1

func standardReports(p Profile) []gem.Report {
	return []gem.Report{
		{ID: 0, Name: "Clock", Variables: ids(Clock), Events: []gem.EventID{
			ConstantChanged, WentLocal, WentRemote, WentOffline, SpoolActivated, SpoolDeactivated, SpoolTransmitFailed, ControlModeChanged,
		}},
		{ID: nameAndClockReport, Name: "Name and Clock", Variables: ids(Clock, EventName), Events: []gem.EventID{
			TextAcknowledged, InitToProcessing, ProcessingToInit, ProcessingToSingleFunction, SingleFunctionToProcessing,
			p.pick(InitToSingleFunction, InitToSingleFunctionV7), p.pick(SingleFunctionToInit, SingleFunctionToInitV7),
			p.pick(BadDownload, BadDownloadV7), OperatorCommanded,
		}},
		{ID: 44, Name: "Errorinfo", Variables: ids(EventName, Clock, LastErrorCode, LastErrorText), Events: []gem.EventID{GeneralFault}},
	}
}
