package gem

import (
	"github.com/placegem/placegem/secs"
)

type messageKey struct {
	stream   secs.Stream
	function secs.Function
}

func keyOf(m secs.Message) messageKey { return messageKey{m.Stream, m.Function} }
func (m MessageSpec) key() messageKey { return messageKey{m.Stream, m.Function} }
func (k messageKey) String() string   { return k.message(false, secs.Item{}).Name() }

func (k messageKey) message(wait bool, body secs.Item) secs.Message {
	return secs.Message{Stream: k.stream, Function: k.function, Wait: wait, Body: body}
}

// A handler serves a request under the engine's lock, and returns the body of
// the reply. An error that wraps secs.ErrLayout gives S9F7, errTooManyItems
// S9F11, and any other an abort.
type handler func(*Engine, *request) (secs.Item, error)

type traits uint8

const (
	sent     traits = 1 << iota // the equipment sends it too
	waits                       // its handler releases the lock to wait for the disk or the controller
	connects                    // it establishes communication
	offline                     // it is served off-line too
)

type messageType struct {
	messageKey
	name   string
	serve  handler // nil if only the equipment sends it
	traits traits
}

// standardMessages lists every primary that the engine serves or sends.
func standardMessages() []messageType {
	return []messageType{
		{messageKey{1, 1}, "Are You There", (*Engine).areYouThere, sent},
		{messageKey{1, 3}, "Selected Equipment Status", (*Engine).readStatus, 0},
		{messageKey{1, 11}, "Status Variable Namelist", (*Engine).nameStatusVariables, 0},
		{messageKey{1, 13}, "Establish Communications", (*Engine).establish, sent | connects | offline},
		{messageKey{1, 15}, "Request Off-Line", (*Engine).requestOffline, 0},
		{messageKey{1, 17}, "Request On-Line", (*Engine).requestOnline, offline},
		{messageKey{1, 21}, "Data Variable Namelist", (*Engine).nameDataVariables, 0},
		{messageKey{1, 23}, "Collection Event Namelist", (*Engine).nameEvents, 0},
		{messageKey{1, 65}, "Connect (legacy)", (*Engine).establishLegacy, sent | connects | offline},
		{messageKey{2, 13}, "Equipment Constant Request", (*Engine).readConstants, 0},
		{messageKey{2, 15}, "New Equipment Constant", (*Engine).writeConstants, waits},
		{messageKey{2, 17}, "Date and Time Request", (*Engine).readClock, sent},
		{messageKey{2, 21}, "Remote Command (legacy)", (*Engine).legacyCommand, waits},
		{messageKey{2, 23}, "Trace Initialize", (*Engine).initializeTrace, 0},
		{messageKey{2, 25}, "Loopback Diagnostic", (*Engine).loopback, 0},
		{messageKey{2, 27}, "Initiate Processing", (*Engine).startLot, waits},
		{messageKey{2, 29}, "Equipment Constant Namelist", (*Engine).nameConstants, 0},
		{messageKey{2, 31}, "Date and Time Set", (*Engine).writeClock, waits},
		{messageKey{2, 33}, "Define Report", (*Engine).defineReports, waits},
		{messageKey{2, 35}, "Link Event Report", (*Engine).linkReports, waits},
		{messageKey{2, 37}, "Enable/Disable Event Report", (*Engine).enableEvents, waits},
		{messageKey{2, 39}, "Multi-Block Inquire", (*Engine).grantMultiBlock, 0},
		{messageKey{2, 41}, "Host Command", (*Engine).hostCommand, waits},
		{messageKey{2, 43}, "Reset Spooling Streams and Functions", (*Engine).selectSpooled, waits},
		{messageKey{2, 45}, "Define Variable Limit Attributes", (*Engine).defineLimits, waits},
		{messageKey{2, 47}, "Variable Limit Attribute Request", (*Engine).readLimits, 0},
		{messageKey{2, 49}, "Enhanced Remote Command", (*Engine).enhancedCommand, waits},
		{messageKey{5, 1}, "Alarm Report", nil, sent},
		{messageKey{5, 3}, "Enable/Disable Alarm", (*Engine).enableAlarms, waits},
		{messageKey{5, 5}, "List Alarms", (*Engine).listAlarms, 0},
		{messageKey{5, 7}, "List Enabled Alarms", (*Engine).listEnabledAlarms, 0},
		{messageKey{5, 71}, "Alarm Report Block (legacy)", nil, sent},
		{messageKey{5, 73}, "Alarm Notification (legacy)", nil, sent},
		{messageKey{6, 1}, "Trace Data", nil, sent},
		{messageKey{6, 3}, "Annotated Event Report (legacy)", nil, sent},
		{messageKey{6, 5}, "Multi-Block Data Send Inquire", nil, sent},
		{messageKey{6, 9}, "Event Report (legacy)", nil, sent},
		{messageKey{6, 11}, "Event Report", nil, sent},
		{messageKey{6, 13}, "Annotated Event Report", nil, sent},
		{messageKey{6, 15}, "Event Report Request", requestEventReport(plain), 0},
		{messageKey{6, 17}, "Annotated Event Report Request", requestEventReport(annotated), 0},
		{messageKey{6, 19}, "Individual Report Request", requestReport(plain), 0},
		{messageKey{6, 21}, "Annotated Individual Report Request", requestReport(annotated), 0},
		{messageKey{6, 23}, "Request Spooled Data", (*Engine).requestSpool, waits},
		{messageKey{7, 1}, "Process Program Load Inquire", (*Engine).grantProgram, sent | waits},
		{messageKey{7, 3}, "Process Program Send", (*Engine).receiveProgram, sent | waits},
		{messageKey{7, 5}, "Process Program Request", (*Engine).serveProgram, sent | waits},
		{messageKey{7, 17}, "Delete Process Program", (*Engine).deletePrograms, waits},
		{messageKey{7, 19}, "Current Process Program Directory", (*Engine).listPrograms, waits},
		{messageKey{9, unknownDevice}, "Unrecognized Device ID", nil, sent},
		{messageKey{9, unknownStream}, "Unrecognized Stream", nil, sent},
		{messageKey{9, unknownFunction}, "Unrecognized Function", nil, sent},
		{messageKey{9, illegalData}, "Illegal Data", nil, sent},
		{messageKey{9, transactionTimeout}, "Transaction Timer Timeout", nil, sent},
		{messageKey{9, dataTooLong}, "Data Too Long", nil, sent},
		{messageKey{10, 1}, "Terminal Request", nil, sent},
		{messageKey{10, 3}, "Terminal Display, Single", (*Engine).displaySingle, 0},
		{messageKey{10, 5}, "Terminal Display, Multi-Block", (*Engine).displayLines, 0},
		{messageKey{10, 9}, "Broadcast", (*Engine).displayBroadcast, 0},
	}
}

// Messages returns every primary that the engine itself serves or sends, in the order of their numbers.
func Messages() []MessageSpec {
	var specs []MessageSpec
	for _, t := range standardMessages() {
		specs = append(specs, MessageSpec{
			Stream: t.stream, Function: t.function, Name: t.name,
			FromHost: t.serve != nil, ToHost: t.traits&sent != 0,
		})
	}
	return specs
}
