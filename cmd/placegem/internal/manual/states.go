package manual

import (
	"fmt"
	"image"
	"strings"
)

type stateModel struct {
	title, intro string
	boxes        []box
	transitions  []transition
}

// transition is a row of a state model. Its events are names, with spaces between them, in the order in which they are raised, or a choice with "or".
type transition struct{ from, cause, to, events string }

const startUp = "(start-up)"

func (m *Manual) states(p *page) {
	for _, s := range []stateModel{communicationModel(), controlModel(), m.processModel(), spoolModel()} {
		p.section(anchor("state-"+strings.ToLower(s.title)), s.title)
		m.say(p, s.intro)
		t := newTable("No.", "From", "When", "To", "Events")
		for i, step := range s.transitions {
			choices := each(strings.Split(step.events, " or "), func(names string) text {
				return separated(", ", each(strings.Fields(names), m.named)...)
			})
			t.add("", plain(fmt.Sprint(i+1)), plain(step.from), m.prose(step.cause), plain(step.to), separated(" or ", choices...))
		}
		p.add(entry{diagram(s), t})
	}
}

func communicationModel() stateModel {
	const disabled, enabled, waiting, communicating = "Disabled", "Enabled", "Not Communicating", "Communicating"
	return stateModel{
		title: "Communication",
		intro: "On a selected link the machine sends the connect request that {CONFIGCONNECT} names. While Disabled it sends and answers no SECS-II message.",
		boxes: []box{stateBox(disabled, 0, 36), groupBox(enabled, 240, 0, 112), stateBox(waiting, 270, 36), stateBox(communicating, 525, 36)},
		transitions: []transition{
			{startUp, "{INITCOMMSTATE} is 0", disabled, ""},
			{startUp, "INITCOMMSTATE is 1", waiting, ""},
			{disabled, "the operator enables communication", waiting, ""},
			{enabled, "the operator disables it", disabled, ""},
			{waiting, "the host accepts the machine's connect request", communicating, ""},
			{waiting, "the host sends S1F13 or S1F65, or S1F1 while CONFIGCONNECT is 0", communicating, ""},
			{waiting, "the connect request fails; the next goes after {ESTABLISHCOMMUNICATIONSTIMER}", waiting, ""},
			{communicating, "the link is lost, or the S1F1 of {HEARTBEAT} gets no reply", waiting, ""},
		},
	}
}

func controlModel() stateModel {
	const (
		equipment, attempt, host = "Equipment Off-Line", "Attempt On-Line", "Host Off-Line"
		online, local, remote    = "On-Line", "Local", "Remote"
		toLocal, toRemote, off   = "GemControlStateLOCAL", "GemControlStateREMOTE", "GemEquipmentOFFLINE"
		either                   = toLocal + " or " + toRemote
	)
	return stateModel{
		title: "Control",
		intro: "{CONTROLSTATE} is 1 Equipment Off-Line, 2 Attempt On-Line, 3 Host Off-Line, 4 Local or 5 Remote. " +
			"On-Line is entered in the substate that {ONLINESUBSTATE} names. Off-line, nothing is reported or spooled.",
		boxes: []box{
			groupBox("Off-Line", 0, 0, 126), stateBox(equipment, 25, 54), stateBox(attempt, 275, 54), stateBox(host, 525, 54),
			groupBox(online, 0, 190, 286), stateBox(local, 150, 210), stateBox(remote, 400, 210),
		},
		transitions: []transition{
			{startUp, "{INITCONTROLSTATE} is 1; {OFFLINESUBSTATE} names the substate", "Off-Line", ""},
			{startUp, "INITCONTROLSTATE is 2", online, either},
			{equipment, "the operator switches on-line; the machine sends S1F1", attempt, ""},
			{attempt, "the host replies with S1F2", online, either},
			{attempt, "no S1F2 comes, and {ONLINEFAILED} is 1", equipment, ""},
			{attempt, "no S1F2 comes, and ONLINEFAILED is 3", host, ""},
			{host, "the host sends S1F17", online, either},
			{host, "the operator switches off-line", equipment, ""},
			{local, "the operator switches to Remote", remote, toRemote},
			{remote, "the operator switches to Local", local, toLocal},
			{online, "the host sends S1F15", host, off},
			{online, "the operator switches off-line", equipment, off},
		},
	}
}

func (m *Manual) processModel() stateModel {
	const initializing, single, processing = "Initialization", "Single Function", "Processing"
	const stop = "a stop, once the work in hand has ended; a fatal error, at once"
	return stateModel{
		title: "Processing",
		intro: "{PROCESSSTATE} is 0 Machine Initialization, 1 Single Function or 2 Processing. The machine starts in the first. " +
			m.byDialect("A transition with several events passes through the states that they name, and each report has its own PROCESSSTATE. ", "") +
			"A start cancels a stop that still waits.",
		boxes: []box{stateBox(initializing, 100, 0), stateBox(processing, 450, 0), {name: single, at: image.Rect(100, 130, 600, 186)}},
		transitions: []transition{
			{initializing, "the machine is ready to produce", processing, m.byDialect("Init2Process Process2Init Init2Process", "Init2Process")},
			{processing, "new production data, once the work in hand has ended", initializing, m.byDialect("Process2Init Init2Process Process2Init", "Process2Init")},
			{initializing, stop, single, "Init2SingleFunction"},
			{single, "a start, if it stopped in Initialization", initializing, "SingleFunction2Init"},
			{processing, stop, single, m.byDialect("Process2Init Init2SingleFunction", "Process2SingleFunction")},
			{single, "a start, if it stopped in Processing", processing, "SingleFunction2Process"},
		},
	}
}

func spoolModel() stateModel {
	const (
		inactive, active, notFull, full = "Inactive", "Active", "Not Full", "Full"
		idle, transmit, purge           = "No Output", "Transmit", "Purge"
	)
	return stateModel{
		title: "Spooling",
		intro: "{SPOOLSTATE} is 1 Inactive or 2 Active. An active spool has two substates at once, {SPOOLUNLOADSUBSTATE} and {SPOOLLOADSUBSTATE}. " +
			"It outlasts a restart, and only the host ends it. Meanwhile selected messages join its end, and other reports are discarded. " +
			"With {SAFE_SPOOL_MODE} the machine stops after {MAX_TIME_TO_STOP} of spooling, and refuses START until the spool has ended.",
		boxes: []box{
			stateBox(inactive, 275, 0), groupBox(active, 0, 120, 308),
			stateBox(purge, 25, 156), stateBox(idle, 275, 156), stateBox(transmit, 525, 156), stateBox(notFull, 150, 234), stateBox(full, 400, 234),
		},
		transitions: []transition{
			{inactive, "a message that S2F43 has selected cannot be delivered, and {CONFIGSPOOL} is 1; it begins in No Output and Not Full", active, "GemSpoolingActivated"},
			{idle, "the host sends S6F23 with RSDC 0; the oldest message goes first", transmit, ""},
			{transmit, "{MAXSPOOLTRANSMIT} messages have gone, or the machine goes off-line", idle, ""},
			{transmit, "the link is lost, or a reply does not come within T3; the message stays", idle, "GemSpoolTransmitFailure"},
			{idle, "the host sends S6F23 with RSDC 1", purge, ""},
			{active, "Transmit or Purge has emptied the spool", inactive, "GemSpoolingDeactivated"},
			{notFull, "a limit is reached; {OVERWRITESPOOL} says whether the oldest message or the new one is lost", full, ""},
		},
	}
}
