package manual

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
)

func (m *Manual) identification(p *page) {
	c, t := m.config, newTable("Subject", "This machine")
	fact := func(subject, value string) { t.add("", plain(subject), plain(value)) }
	fact("Model (MDLN)", m.defaultOf("MDLN"))
	fact("Software (SOFTREV)", m.defaultOf("SOFTREV"))
	fact("Profile", c.Profile.String())
	fact("Dialect", c.GEM.Dialect.String())
	if c.Connect != "" {
		fact("Transport", "HSMS-SS, active: it connects to "+c.Connect)
	} else {
		fact("Transport", "HSMS-SS, passive: it listens on "+cmp.Or(c.Listen, hsms.DefaultAddress))
	}
	fact("Device id", fmt.Sprint(c.DeviceID))
	usual := hsms.DefaultTimers()
	seconds := func(given, usual time.Duration) string { return fmt.Sprint(cmp.Or(given, usual).Seconds(), " s") }
	fact("Timers", fmt.Sprintf("T3 %s, T5 %s, T6 %s, T7 %s, T8 %s", seconds(c.Timers.T3, usual.T3), seconds(c.Timers.T5, usual.T5),
		seconds(c.Timers.T6, usual.T6), seconds(c.Timers.T7, usual.T7), seconds(c.Timers.T8, usual.T8)))
	if c.Timers.Linktest < 0 {
		fact("Linktest", "none on an idle link")
	} else {
		fact("Linktest", "after "+seconds(c.Timers.Linktest, usual.Linktest)+" without traffic")
	}
	fact("Reports open at once", fmt.Sprint(max(c.GEM.Window, 1)))
	b := c.GEM.Bounds
	fact("Spool", fmt.Sprintf("up to %d messages and %d bytes", b.SpoolMessages, b.SpoolBytes))
	fact("One message", fmt.Sprintf("up to %d bytes; in a request, up to %d list elements and ids", b.MessageBytes, b.RequestItems))
	fact("Reports", fmt.Sprintf("up to %d, with %d variables and %d links in all", b.Reports, b.ReportVariables, b.Links))
	fact("Traces", fmt.Sprintf("up to %d at once, with %d values in their groups", b.Traces, b.TraceValues))
	fact("Declares", fmt.Sprintf("%d variables, %d events, %d alarms and %d commands",
		len(m.model.Variables), len(m.model.Events), len(m.model.Alarms), len(m.model.Commands)))
	p.add(t)
	m.say(p, "MDLN and SOFTREV are the values at start-up, which the machine's controller may replace.")
}

// capability is a row of the E30 compliance statement.
type capability struct {
	kind, name  string
	implemented bool
	notes       string
}

const fundamental, additional = "fundamental", "additional"

func (m *Manual) capabilities() []capability {
	limits := capability{additional, "Limits monitoring", true, "S2F45, S2F47; seven limits for each eligible variable"}
	if !slices.ContainsFunc(m.model.Variables, func(v gem.Variable) bool { return v.Limits != nil }) {
		limits.implemented, limits.notes = false, "S2F45 and S2F47 are answered, but no variable is eligible"
	}
	movement := capability{additional, "Material movement", true, "Events as a PCB enters and leaves the sections of a conveyor"}
	if m.config.Profile == siplace.ProfileNone {
		movement.implemented, movement.notes = false, "Only through events that the builder declares"
	}
	return []capability{
		{fundamental, "State models", true, "Communication, control, processing and spooling"},
		{fundamental, "Equipment processing states", true, "Three states, in {PROCESSSTATE}"},
		{fundamental, "Host-initiated S1F13/F14 scenario", true, "S1F13, and the legacy S1F65"},
		{fundamental, "Event notification", true, "S6F11, S6F15; S6F13, S6F17, S6F3 and S6F9 as other forms"},
		{fundamental, "On-line identification", true, "S1F1"},
		{fundamental, "Error messages", true, "S9F1, S9F3, S9F5, S9F7, S9F9, S9F11"},
		{fundamental, "Documentation", true, "This manual; S1F11, S1F21, S1F23, S2F29 and S5F5 list the same over the link"},
		{fundamental, "Control (operator-initiated)", true, "Off-Line and On-Line, Local and Remote"},
		{additional, "Establish communications", true, "From either side; {CONFIGCONNECT} selects the machine's request"},
		{additional, "Dynamic event report configuration", true, "S2F33, S2F35, S2F37"},
		{additional, "Variable data collection", true, "S6F19, S6F21"},
		{additional, "Trace data collection", true, "S2F23, S6F1"},
		{additional, "Status data collection", true, "S1F3, S1F11"},
		{additional, "Alarm management", true, "S5F1, S5F3, S5F5, S5F7; S5F71 and S5F73 as other forms"},
		{additional, "Remote control", true, "S2F41, S2F49; the legacy S2F21 and S2F27"},
		{additional, "Equipment constants", true, "S2F13, S2F15, S2F29"},
		{additional, "Process program management", true, "S7F1, S7F3, S7F5, S7F17, S7F19; unformatted programs only"},
		movement,
		{additional, "Equipment terminal services", true, "S10F1, S10F3, S10F5, S10F9"},
		{additional, "Clock", true, "S2F17, S2F31"},
		limits,
		{additional, "Spooling", true, "S2F43, S6F23; on disk"},
		{additional, "Control (host-initiated)", true, "S1F15, S1F17; only the operator selects Remote"},
	}
}

func (m *Manual) compliance(p *page) {
	m.say(p, "The table follows the compliance statement of SEMI E30. It says what is implemented, and is no certificate: "+
		"placegem has not been held against the SEMI texts or a real SIPLACE station.")
	t := newTable("Capability", "Kind", "Implemented", "Notes")
	for _, c := range m.capabilities() {
		t.add("", plain(c.name), plain(c.kind), plain(yesNo(c.implemented)), m.prose(c.notes))
	}
	p.add(t)
}

// firstSession is a script for "placegem host", with this machine's ids.
func (m *Manual) firstSession() string {
	clock, _ := m.catalog.VariableNamed("CLOCK")
	state, _ := m.catalog.VariableNamed("PROCESSSTATE")
	event, _ := m.catalog.EventNamed("Init2Process")
	return strings.NewReplacer("CLOCK#", idCell(clock.ID), "STATE#", idCell(state.ID), "EVENT#", idCell(event.ID)).Replace(
		`// Establish communication, and go on-line.
S1F13 W <L> .
S1F17 W .
// Delete every report. Define report 1: CLOCK and PROCESSSTATE.
S2F33 W <L <U4 0> <L>> .
S2F33 W <L <U4 0> <L <L <U4 1> <L <U4 CLOCK#> <U4 STATE#>>>>> .
// Link it to the event Init2Process, and then enable that.
S2F35 W <L <U4 0> <L <L <U4 EVENT#> <L <U4 1>>>>> .
S2F37 W <L <BOOLEAN TRUE> <L <U4 EVENT#>>> .
// Have alarms and events spooled while the host is away.
S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>> .
// Read what was spooled.
S6F23 W <U1 0> .`)
}

func (m *Manual) session(p *page) {
	m.say(p, "Once the HSMS link is selected, a first session goes like this. The set-up is stored, "+
		"so later sessions need only the first two messages and the last.")
	p.add(listing(m.firstSession()))
	m.list(p,
		"Answer the machine's own S1F13 too: both sides may send one at the same time.",
		"Reply to every message that has the W-bit. Alarms and events come in the order in which they were raised, with the values of that moment, "+
			"and a missing reply holds up those behind it for T3.",
		"Ask for the spool with S6F23 after every connect. While it is active, no report comes live.",
		"After a cut link or a restart, a report may come twice. The repeat has the same DATAID and body; DATAIDs go on counting across restarts.",
		"What the host sets up is on disk before the reply says yes. A refused request changes nothing. Only traces end with a restart.",
		"Ids are sent as U4, and accepted in any integer format. In place of a list of ids the host may send one array, such as `<U4 1 2 3>`.",
		"Before communication is established, all but a connect request is ignored. Off-line, all but S1F13, S1F65 and S1F17 is aborted with function 0.",
		"A request without the W-bit is carried out, but not answered.",
	)
}
