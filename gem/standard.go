package gem

import (
	"github.com/placegem/placegem/secs"
)

// The names of the commands that [Standard] declares.
const (
	CommandStart         = "START"
	CommandStop          = "STOP"
	CommandSelectProgram = "PP-SELECT"
	// CommandStartLot is what an S2F27 reaches the controller as, with the parameters PPID and MID.
	CommandStartLot = "START-LOT"
)

// The names of the parameters of CommandSelectProgram and CommandStartLot.
const (
	ParameterProgram = "PPID"
	ParameterLot     = "MID"
)

// Numbering gives ids to the names that the engine knows. An id from
// ExtensionFirst to ExtensionLast is marked as an extension.
type Numbering struct {
	Variables                     map[string]VariableID
	Events                        map[string]EventID
	Alarms                        map[string]AlarmID
	ExtensionFirst, ExtensionLast uint32
}

// Standard returns the declarations that the engine runs itself, under the
// given ids, and the commands START, STOP and PP-SELECT. A name without an id
// is left out: the host then cannot see it, and a constant keeps its default.
//
// The names are those of docs/catalogue.md. The engine also knows FM_GENERAL
// with LASTERRORCODE and LASTERRORTEXT, and the alarms FM_GEM_SPOOL_FULL,
// FM_GEM_OP_MELDUNG and GEM_STORAGE_FAULT.
func Standard(n Numbering) Model {
	extension := func(id uint32) bool { return n.ExtensionFirst <= id && id <= n.ExtensionLast }
	var m Model
	for _, v := range standardVariables() {
		if id, ok := n.Variables[v.Name]; ok {
			v.ID, v.Extension = id, extension(uint32(id))
			m.Variables = append(m.Variables, v.Variable)
		}
	}
	for _, s := range standardEvents {
		id, ok := n.Events[s.name]
		if !ok {
			continue
		}
		e := Event{ID: id, Name: s.name, Description: s.description, Extension: extension(uint32(id))}
		for _, v := range s.variables {
			if id, ok := n.Variables[standardVariables()[v].Name]; ok {
				e.Variables = append(e.Variables, id)
			}
		}
		m.Events = append(m.Events, e)
	}
	for _, a := range standardAlarms {
		if id, ok := n.Alarms[a.Name]; ok {
			a.ID, a.Extension = id, extension(uint32(id))
			m.Alarms = append(m.Alarms, a)
		}
	}
	m.Commands = []CommandSpec{
		{
			Name: CommandStart, FinishesLater: true, Event: n.Events[standardEvents[eventRemoteStart].name],
			Description: "Start or resume processing.",
		},
		{
			Name: CommandStop, FinishesLater: true, InLocal: true, Event: n.Events[standardEvents[eventRemoteStop].name],
			Description: "Finish the work in hand and take no more.",
		},
		{
			Name:        CommandSelectProgram,
			Parameters:  []Parameter{{Name: ParameterProgram, Format: secs.FormatASCII, Required: true}},
			Description: "Select a program of the library.",
		},
	}
	return m
}

// standardVariable indexes standardVariables.
type standardVariable uint8

const (
	varEventText standardVariable = iota
	varInitCommState
	varConnectTimer
	varConfigConnect
	varHeartbeat
	varModelName
	varSoftwareRevision
	varInitControlState
	varControlState
	varPreviousControlState
	varOnlineFailed
	varOnlineSubstate
	varOfflineSubstate
	varOperatorCommand
	varControlMode
	varPreviousCommand
	varProcessState
	varPreviousProcessState
	varAlarmID
	varAlarmState
	varAlarmSerial
	varAlarmText
	varConfigAlarms
	varWaitS5
	varAlarmsEnabled
	varAlarmsSet
	varLastErrorCode
	varLastErrorText
	varClock
	varTime
	varTimeFormat
	varPreviousEvent
	varAnnotated
	varConfigEvents
	varWaitS6
	varWaitS10
	varEventsEnabled
	varChangedConstant
	varMaxSpoolTransmit
	varSpoolCountActual
	varSpoolCountTotal
	varSpoolFullTime
	varSpoolLoadState
	varSpoolStartTime
	varSpoolState
	varSpoolUnloadState
	varConfigSpool
	varOverwriteSpool
	varMaxTimeToStop
	varSafeSpoolMode
	varLimitVariable
	varLimitID
	varLimitTransition
	varLimitsTimer
	varChangedProgram
	varProgramChange
	varSelectedProgram
	standardVariableCount
)

type standardDeclaration struct {
	Variable
	// settable marks the status variables that the controller sets. The engine keeps the others.
	settable bool
}

func standardVariables() [standardVariableCount]standardDeclaration {
	const (
		a, b, l        = secs.FormatASCII, secs.FormatBinary, secs.FormatList
		u1, u2, u4, i8 = secs.FormatU1, secs.FormatU2, secs.FormatU4, secs.FormatI8
	)
	declare := func(c Class) func(string, secs.Format, string) standardDeclaration {
		return func(name string, f secs.Format, text string) standardDeclaration {
			return standardDeclaration{Variable: Variable{Name: name, Class: c, Format: f, Description: text}}
		}
	}
	sv, dv, ec := declare(StatusVariable), declare(DataVariable), declare(Constant)
	ranged := func(d standardDeclaration, low, high, def secs.Item, units string) standardDeclaration {
		d.Min, d.Max, d.Default, d.Units = low, high, def, units
		return d
	}
	choice := func(name string, def uint8, text string, values ...uint8) standardDeclaration {
		d := ranged(ec(name, u1, text), secs.U1(values[0]), secs.U1(values[len(values)-1]), secs.U1(def), "")
		for _, v := range values {
			d.Allowed = append(d.Allowed, secs.U1(v))
		}
		return d
	}
	seconds := func(name string, low, high, def uint16, text string) standardDeclaration {
		return ranged(ec(name, u2, text), secs.U2(low), secs.U2(high), secs.U2(def), "s")
	}
	count := func(name string, def uint32, units, text string) standardDeclaration {
		return ranged(ec(name, u4, text), secs.U4(0), secs.U4(1<<32-1), secs.U4(def), units)
	}
	settable := func(d standardDeclaration, def secs.Item, maxLength int) standardDeclaration {
		d.settable, d.Default, d.MaxLength = true, def, maxLength
		return d
	}
	return [...]standardDeclaration{
		varEventText:        dv("GEMEVENTTEXT", a, "Name of the latest event."),
		varInitCommState:    choice("INITCOMMSTATE", 1, "Communication at start-up: 0 disabled, 1 enabled.", 0, 1),
		varConnectTimer:     seconds("ESTABLISHCOMMUNICATIONSTIMER", 1, 32000, 10, "Pause between connect requests."),
		varConfigConnect:    choice("CONFIGCONNECT", 2, "Connect request: 0 S1F1, 1 S1F65, 2 S1F13.", 0, 1, 2),
		varHeartbeat:        seconds("HEARTBEAT", 0, 3200, 0, "Pause between the equipment's S1F1; 0 sends none."),
		varModelName:        settable(sv("MDLN", a, "Model of the machine."), secs.A("PLGEM"), 20),
		varSoftwareRevision: settable(sv("SOFTREV", a, "Revision of its software."), secs.A("1.0"), 20),

		varInitControlState:     choice("INITCONTROLSTATE", 2, "Control at start-up: 1 Off-Line, 2 On-Line.", 1, 2),
		varControlState:         sv("CONTROLSTATE", u1, "1 Equipment Off-Line, 2 Attempt On-Line, 3 Host Off-Line, 4 Local, 5 Remote."),
		varPreviousControlState: sv("PREVIOUSCONTROLSTATE", u1, "CONTROLSTATE before its latest change."),
		varOnlineFailed:         choice("ONLINEFAILED", 3, "CONTROLSTATE after a failed attempt to go on-line: 1 or 3.", 1, 3),
		varOnlineSubstate:       choice("ONLINESUBSTATE", 4, "CONTROLSTATE on going on-line: 4 Local, 5 Remote.", 4, 5),
		varOfflineSubstate:      choice("OFFLINESUBSTATE", 1, "CONTROLSTATE when starting off-line: 1, 2 or 3.", 1, 2, 3),
		varOperatorCommand:      sv("OPERATORCMDINRMOTESTATE", a, "Latest command that the operator gave in Remote."),
		varControlMode:          settable(sv("CONTROLMODE", u1, "Who may download programs: 1 nobody, 2 GEM host, 3 line computer, 4 SIPLACE Pro."), secs.U1(2), 0),
		varPreviousCommand:      sv("PREVIOUSCOMMAND", a, "Latest remote command that was accepted."),
		varProcessState:         sv("PROCESSSTATE", u1, "0 Machine Initialization, 1 Single Function, 2 Processing."),
		varPreviousProcessState: sv("PREVIOUSPROCESSSTATE", u1, "PROCESSSTATE before its latest change."),

		varAlarmID:       sv("ALARMID", u4, "Alarm that changed last."),
		varAlarmState:    sv("ALARMSTATE", u1, "Its new state: 0 cleared, 1 set."),
		varAlarmSerial:   sv("ALARMSERIAL", u4, "Alarm changes since start-up."),
		varAlarmText:     dv("ALARMTEXT", a, "Text of the alarm that changed last."),
		varConfigAlarms:  choice("CONFIGALARMS", 0, "Alarm report: 0 S5F1, 1 S5F71, 2 S5F73.", 0, 1, 2),
		varWaitS5:        choice("WBITS5", 1, "W-bit of alarm reports.", 0, 1),
		varAlarmsEnabled: sv("ALARMSENABLED", l, "The enabled alarms."),
		varAlarmsSet:     sv("ALARMSSET", l, "The alarms that are set."),
		varLastErrorCode: settable(sv("LASTERRORCODE", i8, "With FM_GENERAL: the event of the fault itself."), secs.Item{}, 0),
		varLastErrorText: settable(sv("LASTERRORTEXT", a, "With FM_GENERAL: the text of the fault."), secs.Item{}, 0),

		varClock:      sv("CLOCK", a, "Equipment time as YYYYMMDDhhmmsscc."),
		varTime:       sv("TIME", a, "Equipment time in the form that GEMTIMEFORMAT selects."),
		varTimeFormat: choice("GEMTIMEFORMAT", 1, "Form of TIME and S2F18: 0 YYMMDDhhmmss, 1 YYYYMMDDhhmmsscc.", 0, 1),

		varPreviousEvent:   sv("PREVIOUSCEID", u4, "Latest event."),
		varAnnotated:       ec("RPTYPE", secs.FormatBoolean, "Whether event reports pair each value with its id (S6F13, S6F3)."),
		varConfigEvents:    choice("CONFIGEVENTS", 1, "Event report: 0 S6F9 or S6F3, 1 S6F11 or S6F13.", 0, 1),
		varWaitS6:          choice("WBITS6", 1, "W-bit of S6F1, S6F3 and S6F9.", 0, 1),
		varWaitS10:         choice("WBITS10", 1, "W-bit of S10F1.", 0, 1),
		varEventsEnabled:   sv("EVENTSENABLED", l, "The enabled events."),
		varChangedConstant: dv("ECIDCHANGE", u4, "Constant that the operator changed last."),

		varMaxSpoolTransmit: count("MAXSPOOLTRANSMIT", 0, "", "Most messages that one S6F23 releases; 0 is all."),
		varSpoolCountActual: sv("SPOOLCOUNTACTUAL", u4, "Messages in the spool."),
		varSpoolCountTotal:  sv("SPOOLCOUNTTOTAL", u4, "Messages offered to the spool since it became active."),
		varSpoolFullTime:    sv("SPOOLFULLTIME", a, "When the spool became full, as CLOCK."),
		varSpoolLoadState:   sv("SPOOLLOADSUBSTATE", u1, "6 not full, 7 full."),
		varSpoolStartTime:   sv("SPOOLSTARTTIME", a, "When the spool became active, as CLOCK."),
		varSpoolState:       sv("SPOOLSTATE", u1, "1 inactive, 2 active."),
		varSpoolUnloadState: sv("SPOOLUNLOADSUBSTATE", u1, "3 purge, 4 transmit, 5 no output."),
		varConfigSpool:      choice("CONFIGSPOOL", 1, "Whether spooling may start.", 0, 1),
		varOverwriteSpool:   ec("OVERWRITESPOOL", secs.FormatBoolean, "Whether a full spool drops its oldest message instead of the new one."),
		varMaxTimeToStop:    count("MAX_TIME_TO_STOP", 60, "min", "Spooling time after which safe spool mode stops the machine."),
		varSafeSpoolMode:    choice("SAFE_SPOOL_MODE", 0, "Whether the machine stops after MAX_TIME_TO_STOP of spooling.", 0, 1),

		varLimitVariable:   dv("GEMLIMITSVID", u4, "Variable of the latest limit crossing."),
		varLimitID:         dv("GEMEVENTLIMIT", b, "Limit of the latest crossing."),
		varLimitTransition: dv("GEMTRANSTYPE", b, "Direction of the latest crossing: 0 up, 1 down."),
		varLimitsTimer:     seconds("GEMLIMITSTIMER", 0, 65535, 1, "Kept for hosts that set it. Limits are checked at every change."),

		varChangedProgram:  dv("PPCHANGENAME", a, "Program that was changed at the machine."),
		varProgramChange:   dv("PPCHANGESTATUS", u1, "What happened to it: 1 created, 2 edited, 3 deleted."),
		varSelectedProgram: sv("PPEXECNAME", a, "The selected program."),
	}
}

// standardEvent indexes standardEvents.
type standardEvent uint8

const (
	eventConstantChanged standardEvent = iota
	eventTerminalAcknowledged
	eventLocal
	eventRemote
	eventOffline
	eventSpoolActivated
	eventSpoolDeactivated
	eventSpoolTransmitFailure
	eventInitToProcessing
	eventProcessingToInit
	eventProcessingToSingle
	eventSingleToProcessing
	eventInitToSingle
	eventSingleToInit
	eventProgramChanged
	eventBadDownload
	eventControlModeChanged
	eventOperatorCommand
	eventGeneralFault
	eventRemoteStart
	eventRemoteStop
	standardEventCount
)

var (
	controlVariables = []standardVariable{varControlState, varPreviousControlState}
	processVariables = []standardVariable{varProcessState, varPreviousProcessState}
)

var standardEvents = [standardEventCount]struct {
	name, description string
	variables         []standardVariable
}{
	eventConstantChanged:      {"EqConstChange", "The operator changed a constant.", []standardVariable{varChangedConstant}},
	eventTerminalAcknowledged: {"S10Ack", "The operator acknowledged the host's text.", nil},
	eventLocal:                {"GemControlStateLOCAL", "Control became On-Line Local.", controlVariables},
	eventRemote:               {"GemControlStateREMOTE", "Control became On-Line Remote.", controlVariables},
	eventOffline:              {"GemEquipmentOFFLINE", "Control went off-line.", controlVariables},
	eventSpoolActivated:       {"GemSpoolingActivated", "Spooling started; the first message of the spool.", nil},
	eventSpoolDeactivated:     {"GemSpoolingDeactivated", "The spool was read out or purged.", nil},
	eventSpoolTransmitFailure: {"GemSpoolTransmitFailure", "Reading out the spool failed.", nil},
	eventInitToProcessing:     {"Init2Process", "Machine Initialization to Processing.", processVariables},
	eventProcessingToInit:     {"Process2Init", "Processing to Machine Initialization.", processVariables},
	eventProcessingToSingle:   {"Process2SingleFunction", "Processing to Single Function, in the SEMI dialect only.", processVariables},
	eventSingleToProcessing:   {"SingleFunction2Process", "Single Function to Processing.", processVariables},
	eventInitToSingle:         {"Init2SingleFunction", "Machine Initialization to Single Function.", processVariables},
	eventSingleToInit:         {"SingleFunction2Init", "Single Function to Machine Initialization.", processVariables},
	eventProgramChanged:       {"GemPPChangeEvent", "A program was created, edited or deleted at the machine.", []standardVariable{varChangedProgram, varProgramChange}},
	eventBadDownload:          {"GemBadDownloadEvent", "A program from the host could not be used.", nil},
	eventControlModeChanged:   {"ControlModeChanged", "CONTROLMODE changed.", []standardVariable{varControlMode}},
	eventOperatorCommand:      {"OperatorCommand", "In Remote, the operator gave a command that the host could give.", []standardVariable{varOperatorCommand}},
	eventGeneralFault:         {"FM_GENERAL", "Any alarm was set.", []standardVariable{varLastErrorCode, varLastErrorText}},
	eventRemoteStart:          {"FM_REMOTE_START", "START was accepted.", nil},
	eventRemoteStop:           {"FM_REMOTE_STOP", "STOP was accepted.", nil},
}

// standardAlarm indexes standardAlarms.
type standardAlarm uint8

const (
	alarmSpoolFull standardAlarm = iota
	alarmTextNotSent
	alarmStorageFault
	standardAlarmCount
)

var standardAlarms = [standardAlarmCount]Alarm{
	alarmSpoolFull:    {Name: "FM_GEM_SPOOL_FULL", Severity: DataIntegrity, Text: "Spool is full"},
	alarmTextNotSent:  {Name: "FM_GEM_OP_MELDUNG", Severity: AttentionFlag, Text: "Operator text did not reach the host"},
	alarmStorageFault: {Name: "GEM_STORAGE_FAULT", Severity: DataIntegrity, Text: "GEM data is damaged or cannot be stored"},
}
