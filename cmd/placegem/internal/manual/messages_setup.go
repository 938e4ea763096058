package manual

const (
	identity  = "<L <A MDLN> <A SOFTREV>>"
	notStored = "it could not be stored"
)

func (m *Manual) stream1() []layout {
	return []layout{
		request("S1F1 W", "", identity,
			"The machine sends it to go on-line, every {HEARTBEAT} seconds, and to connect if {CONFIGCONNECT} is 0.").both("", "<L>"),
		request("S1F3 W", "<L <U4 SVID> ...>", "<L <any SV> ...>",
			"The values come in the order asked for. An empty list asks for all status variables, in the order of their ids. An unknown id gives `<L>`."),
		request("S1F11 W", "<L <U4 SVID> ...>", "<L <L <U4 SVID> <A SVNAME> <A UNITS>> ...>",
			"An empty list asks for all status variables. An unknown id "+m.unknownName()),
		request("S1F13 W", "<L>", "<L <B COMMACK> "+identity+">",
			"The machine always accepts. From the host, a COMMACK other than 0 makes it try again after {ESTABLISHCOMMUNICATIONSTIMER}.").
			both(identity, "<L <B COMMACK> <L>>"),
		request("S1F15 W", "", "<B OFLACK>", "Always accepted. The machine goes to Host Off-Line."),
		request("S1F17 W", "", "<B ONLACK>", "Takes the machine from Host Off-Line to On-Line.",
			codes("ONLACK", map[uint8]string{1: "not allowed: the operator has it off-line, or an attempt to go on-line is open", 2: "on-line already"})),
		request("S1F21 W", "<L <U4 VID> ...>", "<L <L <U4 VID> <A DVVALNAME> <A UNITS>> ...>",
			"An extension. An empty list asks for all data variables. An unknown id comes back with empty texts."),
		request("S1F23 W", "<L <U4 CEID> ...>", "<L <L <U4 CEID> <A CENAME> <L <U4 VID> ...>> ...>",
			"An extension. It lists the data variables of each event. An empty list asks for all events. An unknown id comes back with its other fields empty."),
		request("S1F65 W", "<L>", "<L <B COMMACK> "+identity+">",
			"As S1F13. Without a body it gets a bare `<B COMMACK>`, which the machine also takes from the host. The machine sends it if {CONFIGCONNECT} is 1.").
			both(identity, "<L <B COMMACK> <L>>"),
	}
}

func (m *Manual) unknownName() string {
	return m.byDialect("gives `<L>` in place of its entry.", "comes back with empty texts in its other fields.")
}

func (m *Manual) stream2() []layout {
	const (
		parameters = "<L <L <A CPNAME> <any CPVAL>> ...>"
		verdict    = "<L <B HCACK> <L <L <A CPNAME> <B CPACK>> ...>>"
		notNow     = "not possible now"
		notRemote  = "the machine is not in Remote"
		wrongState = "the machine's state does not allow it, or it is done already"
	)
	hcack := codes("HCACK", map[uint8]string{
		1: "unknown command", 2: notNow, 3: "a parameter is wrong; the list names each", 4: "accepted; events tell of the outcome",
		5: "done already", 6: notRemote, 7: "no such program", 9: "the machine cannot use the program",
	})
	if m.semi() {
		delete(hcack.values, 6)
		hcack.values[2] += ", or " + notRemote
	}
	return []layout{
		request("S2F13 W", "<L <U4 ECID> ...>", "<L <any ECV> ...>", "An empty list asks for all constants, in the order of their ids. An unknown id gives `<L>`."),
		request("S2F15 W", "<L <L <U4 ECID> <any ECV>> ...>", "<B EAC>", "A number may come in another format, if its value fits.",
			codes("EAC", map[uint8]string{1: "an id is not that of a constant", 2: notStored, 3: "a value is out of range, or of the wrong kind"})),
		request("S2F17 W", "", "<A TIME>", "TIME is YYYYMMDDhhmmsscc, or YYMMDDhhmmss while {GEMTIMEFORMAT} is 0. "+
			"The machine asks at its operator's wish, and takes the forms of S2F31. If only the date or only the time of day is valid, "+
			m.byDialect("that half applies.", "nothing changes.")).both("", "<A TIME>"),
		request("S2F21 [W]", "<A RCMD>", "<B CMDA>", "A command without parameters.",
			codes("CMDA", map[uint8]string{1: "unknown command", 2: notNow + ", or it needs a parameter", 0x40: notRemote, 0x41: wrongState})),
		request("S2F23 W", "<L <U4 TRID> <A DSPER> <U4 TOTSMP> <U4 REPGSZ> <L <U4 SVID> ...>>", "<B TIAACK>",
			"Takes TOTSMP samples, one every DSPER (hhmmss or hhmmsscc), and sends an S6F1 for every REPGSZ of them. "+
				"The first is taken one period after the request. A TRID in use is replaced, and TOTSMP 0 ends that trace.",
			codes("TIAACK", map[uint8]string{
				1: "too many values in the groups of all traces", 2: "no more traces", 3: "DSPER is invalid or 0", 4: "an unknown variable, or none", 5: "REPGSZ is 0",
			})),
		request("S2F25 W", "<B ABS>", "<B ABS>", "Any bytes, which come back as they are."),
		request("S2F27 [W]", "<L <B LOC> <A PPID> <L <A MID>>>", "<B CMDA>", "Selects a program and starts a lot. LOC is 0, and MID has 1 to 16 characters.",
			codes("CMDA", map[uint8]string{
				1: "the machine takes no lots", 2: notNow, 0x40: notRemote, 0x41: wrongState, 0x42: "no such program, or an unusable one", 0x43: "LOC or MID is wrong",
			})),
		request("S2F29 W", "<L <U4 ECID> ...>", "<L <L <U4 ECID> <A ECNAME> <any ECMIN> <any ECMAX> <any ECDEF> <A UNITS>> ...>",
			"An empty list asks for all constants. A bound that does not exist is an empty item. An id that is no constant's "+m.unknownName()),
		request("S2F31 W", "<A TIME>", "<B TIACK>",
			"TIME is YYMMDDhhmmss, YYYYMMDDhhmmsscc, or YYYY-MM-DDThh:mm:ss with a fraction and a zone if wanted. The years 69 to 99 are 19xx.",
			codes("TIACK", map[uint8]string{1: "the time is invalid, or could not be set"})),
		request("S2F33 W", "<L <U4 DATAID> <L <L <U4 RPTID> <L <U4 VID> ...>> ...>>", "<B DRACK>",
			"A report without variables is deleted, with its links. No reports at all deletes every one. Entries apply in order, so one message can delete a report and define it anew.",
			codes("DRACK", map[uint8]string{1: "too many, or " + notStored, 2: "wrong layout", 3: "a RPTID is defined already", 4: "an unknown variable"})),
		request("S2F35 W", "<L <U4 DATAID> <L <L <U4 CEID> <L <U4 RPTID> ...>> ...>>", "<B LRACK>",
			"An event without reports is unlinked. Linking disables the event, so send S2F37 afterwards.",
			codes("LRACK", map[uint8]string{1: "too many, or " + notStored, 2: "wrong layout", 3: "an event has links already", 4: "an unknown event", 5: "an unknown report"})),
		request("S2F37 W", "<L <BOOLEAN CEED> <L <U4 CEID> ...>>", "<B ERACK>", "TRUE enables. An empty list means all events. CEED may also be a byte or a number.",
			codes("ERACK", map[uint8]string{1: "an unknown event, or " + notStored})),
		request("S2F39 W", "<L <U4 DATAID> <U4 DATALENGTH>>", "<B GRANT>", "Always granted, and never needed."),
		request("S2F41 [W]", "<L <A RCMD> "+parameters+">", verdict, "The reply comes before any event that the command causes. Its list is empty unless a parameter is at fault.",
			hcack, codes("CPACK", map[uint8]string{1: "unknown name", 2: "the value is not allowed, missing or given twice", 3: "wrong format", 4: "no such program"})),
		request("S2F43 W", "<L <L <U1 STRID> <L <U1 FCNID> ...>> ...>", "<L <B RSPACK> <L <L <U1 STRID> <B STRACK> <L <U1 FCNID> ...>> ...>>",
			"Replaces the whole selection for spooling. A stream without functions means all of it. An empty list selects nothing, as on a new machine.",
			codes("RSPACK", map[uint8]string{1: "refused for what the list names; with an empty list, " + notStored}),
			codes("STRACK", map[uint8]string{1: "streams 1 and 9 cannot be spooled", 2: "unknown stream", 3: "the machine sends no such function", 4: "the function is a reply"})),
		request("S2F45 W", "<L <U4 DATAID>\n  <L <L <U4 VID> <L <L <B LIMITID> <L <any UPPERDB> <any LOWERDB>>> ...>> ...>>",
			"<L <B VLAACK> <L <L <U4 VID> <B LVACK> <L <B LIMITID> <B LIMITACK>>> ...>>",
			"An empty list removes: in place of the deadbands that limit, of the limits all of that variable, of the variables all. "+
				"The variable's event is raised when its value rises to UPPERDB or falls to LOWERDB, with {GEMLIMITSVID}, {GEMEVENTLIMIT} and {GEMTRANSTYPE}. "+
				"In the reply, the innermost list is empty unless LVACK is 4.",
			codes("VLAACK", map[uint8]string{1: "refused for what the list names", 2: notStored}),
			codes("LVACK", map[uint8]string{1: "unknown variable", 2: "it is not eligible for limits", 3: "it is given twice", 4: "one of its limits is wrong"}),
			codes("LIMITACK", map[uint8]string{
				1: "LIMITID is not 1 to 7", 2: "UPPERDB is above LIMITMAX", 3: "LOWERDB is below LIMITMIN", 4: "UPPERDB is below LOWERDB",
				5: "a deadband does not have the variable's format", 7: "the limit is given twice",
			})),
		request("S2F47 W", "<L <U4 VID> ...>",
			"<L <L <U4 VID>\n     <L <A UNITS> <any LIMITMIN> <any LIMITMAX>\n       <L <L <B LIMITID> <any UPPERDB> <any LOWERDB>> ...>>> ...>",
			"An empty list asks for all variables that have limits now. One that is unknown or not eligible has `<L>` after its id."),
		request("S2F49 [W]", "<L <U4 DATAID> <A OBJSPEC> <A RCMD> "+parameters+">", verdict,
			"An extension. It works as S2F41 does, with the same codes. DATAID and OBJSPEC are ignored."),
	}
}
