package manual

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// sheet is a header and the rows below it. Those of variables, events and alarms have the columns of a model file.
type sheet [][]string

// CSV returns one of [SheetParts] as a table, or nothing for another part.
func (m *Manual) CSV(part Part) string {
	var b strings.Builder
	for _, c := range chapters {
		if c.part != part || c.sheet == nil {
			continue
		}
		for _, cells := range c.sheet(m) {
			b.WriteString(strings.Join(each(cells, csvCell), ",") + "\r\n")
		}
	}
	if strings.ContainsFunc(b.String(), func(r rune) bool { return r > 0x7F }) {
		return "\ufeff" + b.String() // or Excel takes it for the local code page
	}
	return b.String()
}

var (
	formulaStart = regexp.MustCompile(`^[\s\p{Z}]*[-=+@＝＋－＠]`)
	number       = regexp.MustCompile(`^-?\d+(\.\d+)?([eE][-+]?\d+)?$`)
)

// csvCell puts an apostrophe before what a spreadsheet would work out. It also
// quotes a semicolon, which many split at, and which encoding/csv leaves bare.
func csvCell(cell string) string {
	cell = oneLine(cell)
	if formulaStart.MatchString(cell) && !number.MatchString(cell) {
		cell = "'" + cell
	}
	if strings.ContainsAny(cell, `,;"`) || cell != strings.TrimSpace(cell) {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// cellOf spells a value as a model file does.
func cellOf(value secs.Item) string {
	if value.Format() == secs.FormatASCII {
		return value.Data()
	}
	return bare(value)
}

func idCell[ID ~uint32](id ID) string {
	if id == 0 {
		return ""
	}
	return fmt.Sprint(uint32(id))
}

// idsCell has bars between the ids: with spaces or commas a spreadsheet may read them as one number.
func idsCell[ID ~uint32](ids []ID) string { return strings.Join(each(ids, idCell), "|") }

func allowedCell(allowed []secs.Item) string { return strings.Join(each(allowed, cellOf), "|") }

func yesNo(truth bool) string {
	if truth {
		return "yes"
	}
	return "no"
}

func (m *Manual) variableSheet() sheet {
	s := sheet{strings.Fields("vid name class format units min max allowed default limit_min limit_max limit_event extension description")}
	for _, v := range m.model.Variables {
		limits := cmp.Or(v.Limits, &gem.LimitRange{})
		s = append(s, []string{
			idCell(v.ID), v.Name, v.Class.String(), formatOf(v.Format, v.MaxLength), v.Units, cellOf(v.Min), cellOf(v.Max), allowedCell(v.Allowed),
			cellOf(statedDefault(v)), cellOf(limits.Min), cellOf(limits.Max), idCell(limits.Event), yesNo(v.Extension), v.Description,
		})
	}
	return s
}

func (m *Manual) eventSheet() sheet {
	s := sheet{strings.Fields("ceid name variables gate extension description")}
	for _, e := range m.model.Events {
		s = append(s, []string{idCell(e.ID), e.Name, idsCell(e.Variables), idCell(e.Gate), yesNo(e.Extension), e.Description})
	}
	return s
}

func (m *Manual) alarmSheet() sheet {
	s := sheet{strings.Fields("alid name severity text on_event off_event extension")}
	for _, a := range m.model.Alarms {
		s = append(s, []string{idCell(a.ID), a.Name, fmt.Sprint(uint8(a.Severity)), a.Text, idCell(a.OnEvent), idCell(a.OffEvent), yesNo(a.Extension)})
	}
	return s
}

// commandSheet has a row for each parameter.
func (m *Manual) commandSheet() sheet {
	s := sheet{strings.Fields("rcmd hcack in_local event description cpname required format min max allowed")}
	for _, c := range m.model.Commands {
		command := func(parameter ...string) []string {
			return append([]string{c.Name, acceptance(c), yesNo(m.passesInLocal(c)), idCell(c.Event), c.Description}, parameter...)
		}
		if len(c.Parameters) == 0 {
			s = append(s, command("", "", "", "", "", ""))
		}
		for _, p := range c.Parameters {
			s = append(s, command(p.Name, yesNo(p.Required), formatOf(p.Format, p.MaxLength), cellOf(p.Min), cellOf(p.Max), allowedCell(p.Allowed)))
		}
	}
	return s
}

func (m *Manual) reportSheet() sheet {
	s := sheet{strings.Fields("rptid name variables events")}
	for _, r := range m.model.Reports {
		s = append(s, []string{fmt.Sprint(r.ID), r.Name, idsCell(r.Variables), idsCell(r.Events)})
	}
	return s
}

func (m *Manual) messageSheet() sheet {
	s := sheet{strings.Fields("stream function name from_host to_host layouts")}
	layouts := m.layouts()
	for _, spec := range m.allMessages() {
		lines := each(layouts[nameOf(spec)].forms, func(f form) string { return strings.Join(strings.Fields(f.String()), " ") })
		s = append(s, []string{
			fmt.Sprint(spec.Stream), fmt.Sprint(spec.Function), spec.Name, yesNo(spec.FromHost), yesNo(spec.ToHost), strings.Join(lines, " | "),
		})
	}
	return s
}

func (m *Manual) complianceSheet() sheet {
	s := sheet{strings.Fields("capability kind implemented notes")}
	for _, c := range m.capabilities() {
		s = append(s, []string{c.name, c.kind, yesNo(c.implemented), m.prose(c.notes).String()})
	}
	return s
}
