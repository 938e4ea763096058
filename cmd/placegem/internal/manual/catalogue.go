package manual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

const (
	extensionMark = "†"
	extensionNote = " An id with " + extensionMark + " is an extension: it is placegem's own, not from a SIPLACE manual."
)

func idText[ID ~uint32](id ID, extension bool) text {
	if extension {
		return plain(fmt.Sprint(uint32(id), " ", extensionMark))
	}
	return plain(fmt.Sprint(uint32(id)))
}

// bare returns a value as SML, without the brackets and format around a single item.
func bare(value secs.Item) string {
	if value.IsZero() {
		return ""
	}
	written := sml.Format(value)
	if _, inner, ok := strings.Cut(written, " "); ok && value.Format() != secs.FormatList {
		return strings.TrimSuffix(inner, ">")
	}
	return written
}

func formatOf(f secs.Format, maxLength int) string {
	if maxLength > 0 {
		return fmt.Sprintf("%v[%d]", f, maxLength)
	}
	return f.String()
}

func rangeOf(low, high secs.Item, allowed []secs.Item) string {
	switch {
	case len(allowed) > 0:
		return strings.Join(each(allowed, bare), ", ")
	case !low.IsZero() && !high.IsZero():
		return bare(low) + " to " + bare(high)
	case !low.IsZero():
		return "from " + bare(low)
	case !high.IsZero():
		return "up to " + bare(high)
	default:
		return ""
	}
}

// statedDefault is the default of a constant, and of another variable unless it is 0, false or empty.
func statedDefault(v gem.Variable) secs.Item {
	empty := strings.Trim(v.Default.Data(), "\x00") == "" && (v.Default.Len() == 0 || v.Format != secs.FormatList)
	if empty && (v.Class != gem.Constant || v.Default.Len() == 0 && v.Format == secs.FormatBinary) {
		return secs.Item{}
	}
	return v.Default
}

// labelled returns a short sentence, or nothing if there is no value.
func labelled(label string, value text) text {
	if value.String() == "" {
		return nil
	}
	return join(plain(label+": "), value, plain("."))
}

// variableCells returns the range, the default and the description. Few but the constants
// have the first two, so for the others they go into the description, and their columns drop out.
func variableCells(v gem.Variable) []text {
	values, first := plain(rangeOf(v.Min, v.Max, v.Allowed)), plain(bare(statedDefault(v)))
	description := separated(" ", sentence(v.Description), labelled("Units", plain(v.Units)))
	if v.Class == gem.Constant {
		return []text{values, first, description}
	}
	return []text{nil, nil, separated(" ", description, labelled("Range", values), labelled("Default", first))}
}

// sentence ends a description with a full stop, so that more can follow.
func sentence(description string) text {
	if description == "" || strings.ContainsAny(description[len(description)-1:], ".!?") {
		return plain(description)
	}
	return plain(description + ".")
}

func (m *Manual) variables(p *page) {
	m.say(p, "The three classes share one range of ids. S1F3, S2F13, a report and a trace each take variables of any class. "+
		"`A[20]` is a text of at most 20 characters."+extensionNote)
	for _, class := range []struct {
		gem.Class
		title, id, intro string
	}{
		{gem.StatusVariable, "Status variables", "SVID", "Valid at any time. One without a default starts as 0, false or empty."},
		{gem.DataVariable, "Data variables", "VID", "Valid in the reports of the events that list them. At other times they keep their last value."},
		{gem.Constant, "Equipment constants", "ECID", "Set with S2F15, or by the operator. They are stored, so the default holds only until the first change."},
	} {
		t := newTable(class.id, "Name", "Format", "Range", "Default", "Description")
		for _, v := range m.model.Variables {
			if v.Class != class.Class {
				continue
			}
			format := plain(formatOf(v.Format, v.MaxLength))
			if i := slices.IndexFunc(records, func(r record) bool { return m.hasRecord(v, r) }); i >= 0 {
				format = link(records[i].anchor(), "L, record")
			}
			t.add(variableAnchor(v.ID), append([]text{idText(v.ID, v.Extension), plain(v.Name), format}, variableCells(v)...)...)
		}
		p.section(anchor("class-"+class.String()), class.title)
		m.say(p, class.intro)
		p.add(t)
	}
	t := newTable("VID", "Name", "Format", "LIMITMIN", "LIMITMAX", "Event at a crossing")
	for _, v := range m.model.Variables {
		if l := v.Limits; l != nil {
			t.add("", idText(v.ID, v.Extension), m.variable(v.ID), plain(v.Format.String()), plain(bare(l.Min)), plain(bare(l.Max)), m.event(l.Event))
		}
	}
	if len(t.rows) > 0 {
		p.section("limits", "Variables with limits")
		m.say(p, "S2F45 can put up to seven limits on each of these.")
		p.add(t)
	}
}

func (m *Manual) events(p *page) {
	m.say(p, "Every event is disabled on a new machine. The variables of an event are those that are set with it or that tell of it; "+
		"a report may hold any others too."+extensionNote)
	ofAlarm := map[gem.EventID]bool{}
	for _, a := range m.model.Alarms {
		ofAlarm[a.OnEvent], ofAlarm[a.OffEvent] = true, true
	}
	header := []string{"CEID", "Name", "Description", "Variables"}
	general, alarms := newTable(header...), newTable(header...)
	for _, e := range m.model.Events {
		description, variables, t := sentence(e.Description), separated(", ", each(e.Variables, m.variable)...), general
		if e.Gate != 0 {
			description = separated(" ", description, join(plain("Not sent while "), m.variable(e.Gate), plain(" is 0 or false.")))
		}
		if ofAlarm[e.ID] {
			description, variables, t = separated(" ", description, labelled("Variables", variables)), nil, alarms
		}
		t.add(eventAnchor(e.ID), idText(e.ID, e.Extension), plain(e.Name), description, variables)
	}
	p.add(general)
	if len(alarms.rows) > 0 {
		p.section("alarm-events", "Events of alarms")
		m.say(p, "These are enabled with S2F37, whether the alarm itself is enabled or not. {ALARMID}, {ALARMSTATE} and {ALARMTEXT} go with each.")
		p.add(alarms)
	}
}

func (m *Manual) alarms(p *page) {
	if len(m.model.Alarms) == 0 {
		m.say(p, "This machine has no alarms.")
		return
	}
	intro := "Every alarm is enabled on a new machine. Setting one sends the alarm report and then its event"
	if _, ok := m.catalog.EventNamed("FM_GENERAL"); ok {
		intro += ", followed by {FM_GENERAL}"
	}
	intro += ". Clearing it sends the report and its other event. The category is the low seven bits of ALCD."
	if m.config.Profile != siplace.ProfileNone {
		intro += " The SIPLACE manuals give no alarm list, so a built-in alarm has the number of its fault's event, and a category and text of placegem's." + extensionNote
	}
	m.say(p, intro)
	t := newTable("ALID", "Name", "Category", "Text", "CEID set", "CEID cleared")
	for _, a := range m.model.Alarms {
		category := fmt.Sprint(uint8(a.Severity))
		if name := a.Severity.String(); name != category {
			category += " " + strings.ReplaceAll(name, "-", " ")
		}
		t.add("", idText(a.ID, a.Extension), plain(a.Name), plain(category), plain(a.Text),
			link(eventAnchor(a.OnEvent), idCell(a.OnEvent)), link(eventAnchor(a.OffEvent), idCell(a.OffEvent)))
	}
	p.add(t)
}

func acceptance(c gem.CommandSpec) string {
	if c.FinishesLater {
		return "4"
	}
	return "0"
}

func (m *Manual) passesInLocal(c gem.CommandSpec) bool { return c.InLocal && !m.semi() }

func (m *Manual) commands(p *page) {
	m.say(p, "Send a command with S2F41 or S2F49, or one without parameters with S2F21. Names match in any letter case. "+
		"A command needs On-Line Remote unless it passes in Local. PP-SELECT is an extension.")
	commands := newTable("RCMD", "Description", "HCACK when accepted", "Passes in Local", "Event when accepted")
	parameters := newTable("RCMD", "CPNAME", "Format", "Required", "Range")
	for _, c := range m.model.Commands {
		commands.add("", plain(c.Name), plain(c.Description), plain(acceptance(c)), plain(yesNo(m.passesInLocal(c))), m.event(c.Event))
		for _, p := range c.Parameters {
			parameters.add("", plain(c.Name), plain(p.Name), plain(formatOf(p.Format, p.MaxLength)), plain(yesNo(p.Required)), plain(rangeOf(p.Min, p.Max, p.Allowed)))
		}
	}
	p.add(commands)
	if len(parameters.rows) > 0 {
		p.add(parameters)
	}
}

func (m *Manual) reports(p *page) {
	if m.config.GEM.PredefinedReports {
		m.say(p, "A new machine has these reports and links, with the events disabled. No RPTID is reserved: the host may delete or redefine any.")
	} else {
		m.say(p, "A new machine has no reports. With `--predefined-reports` it starts with these reports and links, and the events disabled. No RPTID is reserved.")
	}
	t := newTable("RPTID", "Name", "Variables, in order", "Linked to")
	for _, r := range m.model.Reports {
		t.add("", idText(r.ID, false), plain(r.Name), separated(", ", each(r.Variables, m.variable)...), separated(", ", each(r.Events, m.event)...))
	}
	p.add(t)
}

func (m *Manual) profiles(p *page) {
	if m.config.Profile == siplace.ProfileNone {
		return
	}
	m.say(p, "The SIPLACE manuals disagree on a few ids, so there are two profiles. This page shows `"+m.config.Profile.String()+"`. They differ only in these rows.")
	a, b := siplace.Profile505.Model(), siplace.ProfileV7.Model()
	t := newTable("What", siplace.Profile505.String(), siplace.ProfileV7.String())
	for _, e := range a.Events {
		for _, other := range b.Events {
			if e.Name == other.Name && e.ID != other.ID {
				t.add("", plain("CEID of "+e.Name), idText(e.ID, e.Extension), idText(other.ID, other.Extension))
			}
		}
	}
	for _, v := range a.Variables {
		for _, other := range b.Variables {
			if v.Name == other.Name && v.Default != other.Default {
				t.add("", plain("Default of "+v.Name), plain(bare(v.Default)), plain(bare(other.Default)))
			}
		}
	}
	p.add(t)
}
