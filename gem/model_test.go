package gem_test

import (
	"strings"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// The names that the engine runs itself. Tests go by name, so the ids are just counted up.
const (
	standardVariables = `GEMEVENTTEXT INITCOMMSTATE ESTABLISHCOMMUNICATIONSTIMER CONFIGCONNECT HEARTBEAT MDLN SOFTREV
		INITCONTROLSTATE CONTROLSTATE PREVIOUSCONTROLSTATE ONLINEFAILED ONLINESUBSTATE OFFLINESUBSTATE
		OPERATORCMDINRMOTESTATE CONTROLMODE PREVIOUSCOMMAND PROCESSSTATE PREVIOUSPROCESSSTATE
		ALARMID ALARMSTATE ALARMSERIAL ALARMTEXT CONFIGALARMS WBITS5 ALARMSENABLED ALARMSSET LASTERRORCODE LASTERRORTEXT
		CLOCK TIME GEMTIMEFORMAT PREVIOUSCEID RPTYPE CONFIGEVENTS WBITS6 WBITS10 EVENTSENABLED ECIDCHANGE
		MAXSPOOLTRANSMIT SPOOLCOUNTACTUAL SPOOLCOUNTTOTAL SPOOLFULLTIME SPOOLLOADSUBSTATE SPOOLSTARTTIME SPOOLSTATE
		SPOOLUNLOADSUBSTATE CONFIGSPOOL OVERWRITESPOOL MAX_TIME_TO_STOP SAFE_SPOOL_MODE
		GEMLIMITSVID GEMEVENTLIMIT GEMTRANSTYPE GEMLIMITSTIMER PPCHANGENAME PPCHANGESTATUS PPEXECNAME`
	standardEvents = `EqConstChange S10Ack GemControlStateLOCAL GemControlStateREMOTE GemEquipmentOFFLINE
		GemSpoolingActivated GemSpoolingDeactivated GemSpoolTransmitFailure
		Init2Process Process2Init Process2SingleFunction SingleFunction2Process Init2SingleFunction SingleFunction2Init
		GemPPChangeEvent GemBadDownloadEvent ControlModeChanged OperatorCommand FM_GENERAL FM_REMOTE_START FM_REMOTE_STOP`
	standardAlarms = `FM_GEM_SPOOL_FULL FM_GEM_OP_MELDUNG GEM_STORAGE_FAULT`
)

func number[ID ~uint32](names string, first ID) map[string]ID {
	ids := map[string]ID{}
	for i, name := range strings.Fields(names) {
		ids[name] = first + ID(i)
	}
	return ids
}

var numbering = gem.Numbering{
	Variables: number[gem.VariableID](standardVariables, 1002001),
	Events:    number[gem.EventID](standardEvents, 1000001),
	Alarms:    number[gem.AlarmID](standardAlarms, 1001001),
}

// fullModel is the machine of most tests. testdata/README.md describes it.
func fullModel() gem.Model { return gem.Standard(numbering).With(ownModel()) }

// ownModel is what a builder adds to GEM's own declarations.
func ownModel() gem.Model {
	const sv, dv, ec = gem.StatusVariable, gem.DataVariable, gem.Constant
	return gem.Model{
		Variables: []gem.Variable{
			{ID: 1002, Name: "MODE", Class: sv, Format: secs.FormatASCII, Default: secs.A("IDLE")},
			{ID: 1001, Name: "COUNT", Class: sv, Format: secs.FormatU4, Units: "pcs", Default: secs.U4(7)},
			{
				ID: 1003, Name: "WIDTH", Class: sv, Format: secs.FormatI4, Units: "um", Default: secs.I4(50),
				Limits: &gem.LimitRange{Min: secs.I4(0), Max: secs.I4(1000), Event: 3003},
			},
			{ID: 1101, Name: "BARCODE", Class: dv, Format: secs.FormatASCII, MaxLength: 300},
			{ID: 1102, Name: "PARTS", Class: dv, Format: secs.FormatList},
			{ID: 2001, Name: "SPEED", Class: ec, Format: secs.FormatU2, Units: "mm/s", Min: secs.U2(1), Max: secs.U2(100), Default: secs.U2(10)},
			{ID: 2002, Name: "READER", Class: ec, Format: secs.FormatU1, Default: secs.U1(1)},
		},
		Events: []gem.Event{
			{ID: 3001, Name: "Done"},
			{ID: 3002, Name: "BarcodeRead", Variables: []gem.VariableID{1001, 1101}, Gate: 2002},
			{ID: 3003, Name: "WidthLimit"},
		},
		Alarms: []gem.Alarm{
			{ID: 4002, Name: "FeederEmpty", Severity: gem.StatusWarning, Text: "Feeder empty"},
			{ID: 4001, Name: "CoverOpen", Severity: gem.PersonalSafety, Text: "Cover open"},
		},
		Commands: []gem.CommandSpec{{Name: "Lamp", Parameters: []gem.Parameter{
			{Name: "Level", Format: secs.FormatU1, Required: true, Min: secs.U1(1), Max: secs.U1(3)},
			{Name: "Tone", Format: secs.FormatASCII, Allowed: []secs.Item{secs.A("low"), secs.A("high")}},
		}}},
		Reports: []gem.Report{{ID: 0, Name: "Basic", Variables: []gem.VariableID{1001}, Events: []gem.EventID{3001}}},
		Messages: []gem.MessageSpec{
			{Stream: 64, Function: 1, Name: "Ask", FromHost: true},
			{Stream: 64, Function: 3, Name: "Tell", ToHost: true},
		},
	}
}
