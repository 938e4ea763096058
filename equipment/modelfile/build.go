package modelfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/internal/sheet"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// build turns the declarations into a model.
func (l *loader) build() (m gem.Model) {
	profile, err := gem.NewCatalog(equipment.Config{Profile: l.profile}.FullModel())
	if err != nil {
		return m // check reports it
	}
	l.enrol(profile.Model(), siplace.ProfileNone.Model())
	// Alarms come first: they bring events that the others may name.
	for _, d := range l.declarations {
		if d.kind == kindAlarm {
			m.Alarms = append(m.Alarms, d.alarm())
		}
	}
	for _, d := range l.declarations {
		switch d.kind {
		case kindVariable, kindConstant:
			m.Variables = append(m.Variables, d.variable(profile))
		case kindEvent:
			m.Events = append(m.Events, gem.Event{
				ID: gem.EventID(d.id), Name: d.name, Description: d.description(),
				Variables: references[gem.VariableID](d, "variables", kindVariable),
				Gate:      gem.VariableID(d.reference("gate", kindVariable)),
			})
		case kindCommand:
			m.Commands = append(m.Commands, d.command(profile))
		case kindReport:
			m.Reports = append(m.Reports, d.report()...)
		case kindMessage:
			m.Messages = append(m.Messages, d.message()...)
		}
	}
	return m
}

// domain reads the keys that variables and parameters share. If the format is
// unknown, no value can be judged, and ok is false.
func (d *declaration) domain(fallback secs.Format) (p gem.Parameter, ok bool) {
	l, ok := get(d, "format", parseLayout)
	if !d.has("format") && fallback != secs.FormatNone {
		l.format = fallback
	} else if !ok {
		d.need("format")
		return gem.Parameter{Format: cmp.Or(fallback, secs.FormatASCII)}, false
	}
	p = gem.Parameter{Format: l.format, Min: d.value("min", l.format), Max: d.value("max", l.format), Allowed: d.allowed(l.format)}
	length, _ := d.number("max_length", secs.FormatU4)
	if !l.format.Numeric() && l.format != secs.FormatBoolean {
		p.MaxLength = cmp.Or(int(min(length, secs.MaxLength)), l.maxLength)
	} else if length > 1 {
		d.fail("max_length", "max_length: a value of format %v has no length", l.format)
	}
	return p, true
}

func parseClass(text string) (c gem.Class, err error) {
	aliases := map[string]gem.Class{"status": gem.StatusVariable, "data": gem.DataVariable, "dvval": gem.DataVariable, "constant": gem.Constant, "ecv": gem.Constant}
	if c, ok := aliases[sheet.Key(text)]; ok {
		return c, nil
	}
	err = c.UnmarshalText([]byte(text))
	return c, err
}

func (d *declaration) class(standard gem.Class) gem.Class {
	implied := map[string]gem.Class{"svid": gem.StatusVariable, "dvid": gem.DataVariable, "ecid": gem.Constant}[d.idKey]
	class, _ := get(d, "class", parseClass)
	if d.kind == kindConstant {
		if implied = gem.Constant; class != 0 && class != implied {
			d.fail("class", "class: a constant is EC, not %v", class)
		}
	}
	return cmp.Or(class, implied, standard, gem.StatusVariable)
}

func (d *declaration) variable(profile *gem.Catalog) gem.Variable {
	var standard gem.Variable
	if d.standard {
		standard, _ = profile.VariableNamed(d.name)
	}
	p, typed := d.domain(standard.Format)
	v := gem.Variable{
		ID: gem.VariableID(d.id), Name: d.name, Class: d.class(standard.Class), Units: d.ascii("units"), Description: d.description(),
		Format: p.Format, MaxLength: p.MaxLength, Min: p.Min, Max: p.Max, Allowed: p.Allowed,
	}
	if !typed {
		return v
	}
	if standard.Class == gem.Constant && (cmp.Or(v.Min, standard.Min) != standard.Min || cmp.Or(v.Max, standard.Max) != standard.Max ||
		v.Allowed != nil && !slices.Equal(v.Allowed, standard.Allowed)) {
		d.fail("min", "the range of this constant is GEM's own, and cannot be changed")
	}
	if v.Default = d.value("default", v.Format); v.Default.IsZero() && (d.has("default") || d.damaged) {
		v.Min, v.Max, v.Allowed = secs.Item{}, secs.Item{}, nil // or the engine would miss the default
	}
	if d.has("limit_min") || d.has("limit_max") || d.has("limit_event") {
		d.need("limit_min", "limit_max", "limit_event")
		limits := gem.LimitRange{
			Min: d.value("limit_min", v.Format), Max: d.value("limit_max", v.Format),
			Event: gem.EventID(d.reference("limit_event", kindEvent)),
		}
		if !limits.Min.IsZero() && !limits.Max.IsZero() && limits.Event != 0 {
			v.Limits = &limits
		}
	}
	return v
}

func parseSeverity(text string) (s gem.Severity, err error) {
	if item, err := parseNumber(secs.FormatU4, text); err == nil {
		n, _ := item.Uint()
		if n > math.MaxInt8 {
			return 0, fmt.Errorf("%d is above 127", n)
		}
		return gem.Severity(n), nil
	}
	if err := s.UnmarshalText([]byte(text)); err != nil {
		return 0, fmt.Errorf("%w, or a number", err)
	}
	return s, nil
}

const offEventOffset = 10_000_000

func (d *declaration) alarm() gem.Alarm {
	d.need("severity", "text")
	severity, _ := get(d, "severity", parseSeverity)
	a := gem.Alarm{ID: gem.AlarmID(d.id), Name: d.name, Severity: severity, Text: d.ascii("text")}
	a.OnEvent = d.alarmEvent("on_event", d.id, a.Name)
	a.OffEvent = d.alarmEvent("off_event", d.id+offEventOffset, a.Name+"_CLEARED")
	return a
}

// alarmEvent reads one of an alarm's events, and registers it under the name
// that the engine gives it if nothing else declares it. It returns 0 for the default.
func (d *declaration) alarmEvent(key string, fallback uint32, name string) gem.EventID {
	events := &d.l.events
	var stated uint32
	if item, err := parseNumber(secs.FormatU4, d.fields[key].text); err == nil {
		n, _ := item.Uint()
		if stated = uint32(n); n == 0 {
			d.fail(key, "%s: 0 is no event; leave it empty for the default", key)
		}
	} else {
		stated = d.reference(key, kindEvent)
	}
	id := cmp.Or(stated, fallback)
	other, declared := events.byID[id]
	namesake, nameTaken := events.named(name)
	switch {
	case declared && (stated != 0 || strings.Contains(sheet.Key(other.name), sheet.Key(d.name))):
		return gem.EventID(stated)
	case d.has(key) && stated == 0, stated == 0 && d.standIn:
		// The mistake is reported, and the default is not what was meant.
	case declared:
		// Lists that each count from 1 would make every alarm raise a stranger's event.
		d.fail(key, "its %s would be %d, which is %s (%s): give it another, or state that one", key, id, other.name, d.l.origin(other))
	case nameTaken:
		d.fail(key, "its %s %d would be named as event %d is (%s): state that one, or change a name", key, id, namesake.id, d.l.origin(namesake))
	default:
		events.add(entry{id, name, d})
		return gem.EventID(stated)
	}
	if nameTaken {
		return gem.EventID(namesake.id)
	}
	id = events.standIn()
	events.add(entry{id, name, d})
	return gem.EventID(id)
}

func (d *declaration) command(profile *gem.Catalog) gem.CommandSpec {
	var standard gem.CommandSpec
	if d.standard {
		standard, _ = profile.Command(d.name)
	}
	c := gem.CommandSpec{
		Name: d.name, Description: d.description(), Event: gem.EventID(d.reference("event", kindEvent)),
		FinishesLater: d.flag("finishes_later", standard.FinishesLater), InLocal: d.flag("in_local", standard.InLocal),
	}
	for _, p := range d.parameters {
		p.need("name")
		parameter, _ := p.domain(secs.FormatNone)
		p.name = strings.TrimSpace(p.ascii("name"))
		parameter.Name, parameter.Required = p.name, p.flag("required", false)
		if p.name != "" || p.has("name") && strings.TrimSpace(p.fields["name"].text) == "" {
			c.Parameters = append(c.Parameters, parameter)
		}
	}
	for _, kept := range standard.Parameters {
		if !slices.ContainsFunc(c.Parameters, func(p gem.Parameter) bool { return strings.EqualFold(p.Name, kept.Name) }) {
			c.Parameters = append(c.Parameters, kept)
		}
	}
	return c
}

// report returns nothing if its variables were mistakes.
func (d *declaration) report() []gem.Report {
	r := gem.Report{
		ID: gem.ReportID(d.id), Name: d.name,
		Variables: references[gem.VariableID](d, "variables", kindVariable), Events: references[gem.EventID](d, "events", kindEvent),
	}
	if r.Variables == nil && (d.damaged || len(d.list("variables", ",;|")) > 0) {
		return nil
	}
	return []gem.Report{r}
}

// message returns nothing if its numbers were mistakes.
func (d *declaration) message() []gem.MessageSpec {
	d.need("stream", "function")
	stream, hasStream := d.number("stream", secs.FormatU1)
	function, hasFunction := d.number("function", secs.FormatU1)
	m := gem.MessageSpec{
		Stream: secs.Stream(stream), Function: secs.Function(function), Name: d.name,
		FromHost: d.flag("from_host", false), ToHost: d.flag("to_host", false),
	}
	if !hasStream || !hasFunction {
		return nil
	}
	d.l.messages.add(entry{name: fmt.Sprintf("S%dF%d", stream, function), d: d})
	return []gem.MessageSpec{m}
}
