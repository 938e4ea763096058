package manual

const alarmEntry = "<L <B ALCD> <U4 ALID> <A ALTX>>"

func alarmMessages() []layout {
	return []layout{
		notice("S5F1 [W]", alarmEntry, "<B ACKC5>",
			"Sent when an enabled alarm is set or cleared, if {CONFIGALARMS} is 0. ALCD is the category, plus 0x80 while the alarm is set. "+
				"{WBITS5} gives the W-bit of all three forms. Any reply counts as delivery."),
		request("S5F3 [W]", "<L <B ALED> <U4 ALID>>", "<B ACKC5>", "ALED 0x80 enables, and 0 disables. `<U4>` in place of the id means all alarms.",
			codes("ACKC5", map[uint8]string{1: "an unknown alarm, or " + notStored})),
		request("S5F5 W", "<U4 ALID>", "<L "+alarmEntry+" ...>",
			"The request holds any number of ids, or is a list of them. None asks for all alarms. An unknown id comes back with ALCD and ALTX empty."),
		request("S5F7 W", "", "<L "+alarmEntry+" ...>", "Lists the enabled alarms."),
		notice("S5F71 [W]", "<L <U1 ALPY> <L <L <U4 ALID> <BOOLEAN ASTAT> <U4 ASER> <A CLOCK>>>>", "<L>",
			"Replaces S5F1 if CONFIGALARMS is 1. ALPY is 0, ASTAT is TRUE for set, and ASER counts the alarm reports since start-up."),
		notice("S5F73 [W]", "<L <U4 ALID> <BOOLEAN ASTAT> <A CLOCK>>", "<B ACKC5>", "Replaces S5F1 if CONFIGALARMS is 2."),
	}
}

// inquiry says whether the machine asks before it sends something long.
func (m *Manual) inquiry(what string) string {
	if m.config.GEM.Inquire {
		return "The machine sends it ahead of " + what + " of more than 244 bytes, and needs the answer 0."
	}
	return "Only with `--inquire` does the machine send it, ahead of " + what + " of more than 244 bytes."
}

func (m *Manual) stream6() []layout {
	const (
		values, pairs = "<L <any V> ...>", "<L <L <U4 VID> <any V>> ...>"
		head, ack     = "<U4 DATAID> <U4 CEID>", "<B ACKC6>"
		report        = "<L " + head + " <L <L <U4 RPTID> " + values + "> ...>>"
		annotated     = "<L " + head + "\n  <L <L <U4 RPTID> " + pairs + "> ...>>"
	)
	return []layout{
		notice("S6F1 [W]", "<L <U4 TRID> <U4 SMPLN> <A STIME> <L <any SV> ...>>", ack,
			"The values of a group's samples follow one another in one list. SMPLN counts from 1, and is that of the last sample, as is STIME, which is "+
				m.byDialect("YYYYMMDDhhmmss", "in the form that {GEMTIMEFORMAT} selects")+". {WBITS6} gives the W-bit, as it does for S6F3 and S6F9."),
		notice("S6F3 [W]", annotated, ack, "Replaces S6F11 if CONFIGEVENTS is 0 and RPTYPE is true."),
		notice("S6F5 W", "<L <U4 DATAID> <U4 DATALENGTH>>", "<B GRANT6>", m.inquiry("an event report")),
		notice("S6F9 [W]", "<L <B PFCD> "+head+" <L <L <U4 RPTID> "+values+"> ...>>", ack, "Replaces S6F11 if CONFIGEVENTS is 0 and RPTYPE is false. PFCD is 0."),
		notice("S6F11 W", report, ack,
			"Sent when an enabled event is raised, if {CONFIGEVENTS} is 1 and {RPTYPE} is false. Reports come in the order of linking, and values in the order of "+
				"definition. An event without links has an empty list. Any reply counts as delivery."),
		notice("S6F13 W", annotated, ack, "Replaces S6F11 if CONFIGEVENTS is 1 and RPTYPE is true."),
		request("S6F15 W", "<U4 CEID>", report, "The event's reports with the values of now, enabled or not. DATAID is 0. An unknown event has no reports."),
		request("S6F17 W", "<U4 CEID>", annotated, "As S6F15, with the id of each value."),
		request("S6F19 W", "<U4 RPTID>", values, "An unknown report gives `<L>`."),
		request("S6F21 W", "<U4 RPTID>", pairs, "As S6F19, with the id of each value."),
		request("S6F23 W", "<U1 RSDC>", "<B RSDA>",
			"RSDC 0 reads the spool and 1 purges it; it may also be a byte. If {MAXSPOOLTRANSMIT} is not 0, ask again after each batch, until RSDA is 2.",
			codes("RSDA", map[uint8]string{1: "busy; try again", 2: "nothing is spooled"})),
	}
}

func (m *Manual) stream7() []layout {
	const (
		program, inquiry = "<L <A PPID> <any PPBODY>>", "<L <A PPID> <U4 LENGTH>>"
		needs            = "needs Remote, and {CONTROLMODE} 2."
		busy             = "busy; try again"
	)
	ackc7 := func(denied string, values map[uint8]string) acknowledge {
		values[1], values[6] = denied, busy
		if m.semi() {
			values[1] += "; or Remote or CONTROLMODE 2 is missing"
		} else {
			values[7], values[8] = "the machine is not in Remote", "CONTROLMODE is not 2"
		}
		return codes("ACKC7", values)
	}
	body := "as A if it holds only printable ASCII, tabs and line ends, else as B."
	if m.config.GEM.BinaryPrograms {
		body = "as B."
	}
	return []layout{
		request("S7F1 W", inquiry, "<B PPGNT>", "The host need not send it, and it reserves nothing. "+m.inquiry("a program"),
			codes("PPGNT", map[uint8]string{2: "no room", 3: "the PPID is not allowed", 4: busy, 5: "refused; a download " + needs})).both(inquiry, "<B PPGNT>"),
		request("S7F3 W", program, "<B ACKC7>",
			"A download "+needs+" A PPID has 1 to 80 printable ASCII characters, and is a safe file name on Linux and Windows. "+
				"PPBODY is A or B, and is stored byte for byte. An unusable one raises {GemBadDownloadEvent}. The machine sends S7F3 at its operator's wish.",
			ackc7("the PPID or the program is refused", map[uint8]string{3: "no room", 9: "PPBODY is neither A nor B"})).both(program, "<B ACKC7>"),
		request("S7F5 W", "<A PPID>", program,
			"The PPID matches in any letter case. `<L>` in reply means no such program. The machine sends PPBODY "+body+" It asks at its operator's wish.").
			both("<A PPID>", program),
		request("S7F17 W", "<L <A PPID> ...>", "<B ACKC7>", "Deletes all that are named, or none. An empty list means every program. It "+needs,
			ackc7("one is the selected program, or cannot be deleted", map[uint8]string{4: "an unknown PPID"})),
		request("S7F19 W", "", "<L <A PPID> ...>", "Lists the programs. A change that is made at the machine raises {GemPPChangeEvent}."),
	}
}

func errorMessages() []layout {
	fault := func(header, body, notes string) layout {
		return layout{forms: []form{{machine, header, body}}, notes: notes}
	}
	return []layout{
		fault("S9F1", "<B MHEAD>", "The device id is not the machine's. MHEAD is the ten header bytes of the message at fault, which gets no other reply."),
		fault("S9F3", "<B MHEAD>", "The stream is unknown."),
		fault("S9F5", "<B MHEAD>", "The function is unknown, or only the machine sends it."),
		fault("S9F7", "<B MHEAD>", "The body is broken, or does not have the message's layout."),
		fault("S9F9", "<B SHEAD>", "The host did not reply within T3 to the message with this header. After a live report a Linktest follows. "+
			"If the host answers that, the report counts as delivered; if not, the link is down."),
		fault("S9F11", "<B MHEAD>", "The message is too long, or has too many items."),
	}
}

func terminalMessages() []layout {
	const line, ack = "<L <B TID> <A TEXT>>", "<B ACKC10>"
	tooLong := "a line has more than 160 characters"
	return []layout{
		notice("S10F1 [W]", line, ack, "The operator's text, of up to 160 characters. TID is 0. {WBITS10} gives the W-bit."),
		request("S10F3 [W]", line, ack, "Replaces what the operator's screen shows; an empty text clears it. TID is ignored. When the operator has read it, {S10Ack} is raised.",
			codes("ACKC10", map[uint8]string{3: tooLong})),
		request("S10F5 [W]", "<L <B TID> <L <A TEXT> ...>>", ack, "As S10F3, with several lines.",
			codes("ACKC10", map[uint8]string{1: "more than 100 lines", 3: tooLong})),
		request("S10F9 [W]", "<A TEXT>", ack, "As S10F3, with the same code."),
	}
}
