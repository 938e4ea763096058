package legend

import (
	"fmt"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func variableName(c *gem.Catalog, id uint32) string {
	v, _ := c.Variable(gem.VariableID(id))
	return v.Name
}

func eventName(c *gem.Catalog, id uint32) string {
	e, _ := c.Event(gem.EventID(id))
	return e.Name
}

func alarmName(c *gem.Catalog, id uint32) string {
	a, _ := c.Alarm(gem.AlarmID(id))
	return a.Name
}

func reportID(r *reading, it secs.Item) {
	r.note(it, "RPTID")
	if id, ok := number(it); ok {
		r.say(fmt.Sprintf("report %d", id))
	}
}

// topBit is a byte whose top bit is a switch.
func topBit(name, off, on string) shape {
	return func(r *reading, it secs.Item) {
		n, ok := number(it)
		if !ok {
			r.note(it, name)
			return
		}
		code(name, meanings{0: off, 1: on})(r, secs.Boolean(n&0x80 != 0))
	}
}

func refusedHeader(r *reading, it secs.Item) {
	var h secs.Header
	if it.Format() != secs.FormatBinary || it.Len() != len(h) {
		r.note(it, "")
		return
	}
	copy(h[:], it.Data())
	r.note(it, fmt.Sprintf("%s, device %d, system bytes %d", h.Message().Name(), h.DeviceID(), h.SystemBytes()))
}

// layouts has the messages that hold an id or a code. It is never changed.
var layouts = makeLayouts()

func makeLayouts() map[kind]shape {
	var (
		other, dataID          = label(""), label("DATAID")
		variable, event, alarm = named(variableName), named(eventName), named(alarmName)
		// Older hosts send an array of ids in place of a list.
		many = func(all string, id shape) shape {
			return orAll(all, func(r *reading, it secs.Item) {
				if it.Format() == secs.FormatList {
					each(id)(r, it)
				} else {
					id(r, it)
				}
			})
		}
		variables       = many("all", variable)
		annotated       = detail(each(list(variable, other)))
		eventReport     = list(dataID, event, each(plainReport))
		annotatedReport = list(dataID, event, each(list(label("RPTID"), annotated)))
		alarmReport     = list(topBit("ALCD", "cleared", "set"), alarm, label("ALTX"))
		alarmIsSet      = code("ASTAT", meanings{0: "cleared", 1: "set"})
		established     = list(ack("COMMACK", nil, nil), other)
		parameters      = detail(each(list(label("CPNAME"), other)))
		commandAck      = list(
			ack("HCACK", meanings{
				1: "unknown command", 2: "not possible now", 3: "bad parameter", 5: "already so",
				6: "not in Remote", 7: "no such program", 9: "bad program",
			}, meanings{4: "accepted, finishes later"}),
			detail(each(list(label("CPNAME"), code("CPACK", meanings{1: "unknown name", 2: "bad value", 3: "wrong format", 4: "no such program"})))))
		legacyAck = ack("CMDA", meanings{
			1: "unknown command", 2: "not possible now", 0x40: "not in Remote", 0x41: "wrong state", 0x42: "no such program", 0x43: "bad parameter",
		}, nil)
		programAck  = ack("ACKC7", meanings{1: "not permitted", 3: "no room", 4: "no such program", 6: "busy", 7: "not in Remote"}, nil)
		program     = list(text("PPID"), label("PPBODY"))
		terminal    = list(label("TID"), text(""))
		terminalAck = ack("ACKC10", meanings{1: "will not be shown", 3: "too long"}, nil)
		ack5, ack6  = ack("ACKC5", nil, nil), ack("ACKC6", nil, nil)
	)
	return map[kind]shape{
		{1, 3}: variables, {1, 4}: requestedValues, {1, 11}: variables, {1, 21}: variables,
		{1, 14}: established, {1, 66}: established,
		{1, 16}: ack("OFLACK", nil, nil),
		{1, 18}: ack("ONLACK", meanings{1: "not allowed"}, meanings{2: "on-line already"}),
		{1, 23}: many("all", event),
		{1, 24}: detail(each(list(other, other, each(variable)))),

		{2, 13}: variables, {2, 14}: requestedValues, {2, 29}: variables, {2, 47}: variables,
		{2, 15}: each(list(variable, other)),
		{2, 16}: ack("EAC", meanings{1: "unknown constant", 2: "busy", 3: "out of range"}, nil),
		{2, 21}: text("RCMD"), {2, 22}: legacyAck, {2, 28}: legacyAck,
		{2, 23}: list(label("TRID"), label("DSPER"), label("TOTSMP"), label("REPGSZ"), many("", variable)),
		{2, 24}: ack("TIAACK", meanings{1: "too many variables", 2: "too many traces", 3: "bad period", 4: "unknown variable", 5: "bad group size"}, nil),
		{2, 31}: text("TIME"), {2, 32}: ack("TIACK", nil, nil),
		{2, 33}: list(dataID, orAll("delete all reports", each(list(reportID, detail(many("delete it", variable)))))),
		{2, 34}: ack("DRACK", meanings{1: "no room", 2: "bad format", 3: "report is defined already", 4: "unknown variable"}, nil),
		{2, 35}: list(dataID, each(list(event, detail(orAll("unlink it", each(reportID)))))),
		{2, 36}: ack("LRACK", meanings{1: "no room", 2: "bad format", 3: "event is linked already", 4: "unknown event", 5: "unknown report"}, nil),
		{2, 37}: list(code("CEED", meanings{0: "disable", 1: "enable"}), many("all events", event)),
		{2, 38}: ack("ERACK", nil, nil),
		{2, 40}: ack("GRANT", nil, nil),
		{2, 41}: list(text("RCMD"), parameters), {2, 42}: commandAck,
		{2, 43}: orAll("spool nothing", each(list(label("stream"), detail(orAll("all functions", other))))),
		{2, 44}: list(ack("RSPACK", nil, nil), detail(each(list(label("stream"),
			code("STRACK", meanings{1: "may not be spooled", 2: "unknown stream", 3: "unknown function", 4: "is a reply"}), other)))),
		{2, 45}: list(dataID, each(list(variable, each(list(label("LIMITID"), list(label("UPPERDB"), label("LOWERDB"))))))),
		{2, 46}: list(ack("VLAACK", meanings{1: "bad definition", 2: "not possible now"}, nil), detail(each(list(variable,
			code("LVACK", meanings{1: "unknown variable", 2: "cannot have limits", 3: "named twice", 4: "bad limit"}), other)))),
		{2, 48}: detail(each(list(variable, other))),
		{2, 49}: list(dataID, label("OBJSPEC"), text("RCMD"), parameters), {2, 50}: commandAck,

		{5, 1}: alarmReport, {5, 2}: ack5, {5, 4}: ack5, {5, 74}: ack5,
		{5, 3}: list(topBit("ALED", "disable", "enable"), many("all alarms", alarm)),
		{5, 5}: many("all", alarm), {5, 6}: detail(each(alarmReport)), {5, 8}: detail(each(alarmReport)),
		{5, 71}: list(label("ALPY"), each(list(alarm, alarmIsSet, label("ASER"), label("CLOCK")))),
		{5, 73}: list(alarm, alarmIsSet, label("CLOCK")),

		{6, 1}: list(label("TRID"), label("SMPLN"), label("STIME"), other),
		{6, 2}: ack6, {6, 4}: ack6, {6, 10}: ack6, {6, 12}: ack6, {6, 14}: ack6,
		{6, 5}: list(dataID, label("DATALENGTH")), {6, 6}: ack("GRANT6", nil, nil),
		{6, 9}:  list(label("PFCD"), dataID, event, each(plainReport)),
		{6, 11}: eventReport, {6, 15}: event, {6, 16}: detail(eventReport),
		{6, 3}: annotatedReport, {6, 13}: annotatedReport, {6, 17}: event, {6, 18}: detail(annotatedReport),
		{6, 19}: reportID, {6, 20}: requestedReport, {6, 21}: reportID, {6, 22}: annotated,
		{6, 23}: code("RSDC", meanings{0: "send", 1: "purge"}),
		{6, 24}: ack("RSDA", meanings{1: "busy"}, meanings{2: "nothing is spooled"}),

		{7, 1}: list(text("PPID"), label("LENGTH")),
		{7, 2}: ack("PPGNT", meanings{2: "no room", 3: "bad name", 4: "busy"}, nil),
		{7, 3}: program, {7, 4}: programAck, {7, 5}: text("PPID"), {7, 6}: program,
		{7, 17}: orAll("all programs", each(text("PPID"))), {7, 18}: programAck,

		{9, 1}: refusedHeader, {9, 3}: refusedHeader, {9, 5}: refusedHeader,
		{9, 7}: refusedHeader, {9, 9}: refusedHeader, {9, 11}: refusedHeader,

		{10, 1}: terminal, {10, 3}: terminal, {10, 5}: list(label("TID"), each(text(""))), {10, 9}: text(""),
		{10, 2}: terminalAck, {10, 4}: terminalAck, {10, 6}: terminalAck, {10, 10}: terminalAck,
	}
}
