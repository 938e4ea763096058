package console

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/placegem/placegem/equipment/console/internal/legend"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// How much of a value is shown in a table, and on its own.
const (
	shortValue = 80
	longValue  = 64 << 10
)

// index is a model made searchable. Each list is in the order of its ids.
type index struct {
	variables []indexed[gem.VariableID]
	classes   map[string][]indexed[gem.VariableID]
	events    []indexed[gem.EventID]
	alarms    []indexed[gem.AlarmID]
	legend    *legend.Legend
}

type indexed[ID ~uint32] struct {
	id    ID
	words string
}

func indexOf[ID ~uint32](id ID, name, description string) indexed[ID] {
	return indexed[ID]{id, strings.ToLower(fmt.Sprintf("%d %s %s", id, name, description))}
}

func newIndex(c *gem.Catalog) *index {
	model := c.Model()
	x := &index{
		classes: map[string][]indexed[gem.VariableID]{},
		events:  mapped(model.Events, func(e gem.Event) indexed[gem.EventID] { return indexOf(e.ID, e.Name, e.Description) }),
		alarms:  mapped(model.Alarms, func(a gem.Alarm) indexed[gem.AlarmID] { return indexOf(a.ID, a.Name, a.Text) }),
		legend:  legend.New(c, model.Messages),
	}
	for _, v := range model.Variables {
		entry, class := indexOf(v.ID, v.Name, v.Description), v.Class.String()
		x.variables, x.classes[class] = append(x.variables, entry), append(x.classes[class], entry)
	}
	return x
}

func found[ID ~uint32](list []indexed[ID], s search) (ids []ID) {
	for _, entry := range list {
		if s.finds(entry.words) {
			ids = append(ids, entry.id)
		}
	}
	return ids
}

func setOf[T comparable](list []T) map[T]bool {
	set := make(map[T]bool, len(list))
	for _, element := range list {
		set[element] = true
	}
	return set
}

type alarmRow struct {
	ID       gem.AlarmID `json:"id"`
	Name     string      `json:"name"`
	Text     string      `json:"text"`
	Severity string      `json:"severity"`
	Set      bool        `json:"set"`
	Enabled  bool        `json:"enabled"`
}

// alarms lists those that are set first.
func (m *machine) alarms(q url.Values) (page[alarmRow], error) {
	set, disabled := setOf(m.stack.Status().AlarmsSet), setOf(m.stack.Setup().DisabledAlarms)
	var first, rest []gem.AlarmID
	for _, id := range found(m.index().alarms, searchOf(q)) {
		if set[id] {
			first = append(first, id)
		} else {
			rest = append(rest, id)
		}
	}
	return pageOf(q, append(first, rest...), func(id gem.AlarmID) alarmRow {
		a, _ := m.stack.Catalog().Alarm(id)
		return alarmRow{id, a.Name, a.Text, a.Severity.String(), set[id], !disabled[id]}
	}), nil
}

type eventRow struct {
	ID          gem.EventID `json:"id"`
	Name        string      `json:"name"`
	Description string      `json:"description"`
	Enabled     bool        `json:"enabled"`
	Reports     string      `json:"reports"`
}

func (m *machine) events(q url.Values) (page[eventRow], error) {
	setup := m.stack.Setup()
	enabled, ids := setOf(setup.EnabledEvents), found(m.index().events, searchOf(q))
	if show := q.Get("show"); show != "" {
		ids = slices.DeleteFunc(ids, func(id gem.EventID) bool { return enabled[id] != (show == "enabled") })
	}
	return pageOf(q, ids, func(id gem.EventID) eventRow {
		e, _ := m.stack.Catalog().Event(id)
		return eventRow{id, e.Name, e.Description, enabled[id], listed(setup.Links[id], decimal)}
	}), nil
}

type variableRow struct {
	ID          gem.VariableID `json:"id"`
	Name        string         `json:"name"`
	Description string         `json:"description"`
	Class       string         `json:"class"`
	Format      string         `json:"format"`
	Units       string         `json:"units"`
	Value       string         `json:"value"`
}

func rowOf(v gem.Variable, value string) variableRow {
	return variableRow{v.ID, v.Name, v.Description, v.Class.String(), v.Format.String(), v.Units, value}
}

func (m *machine) variables(q url.Values) (page[variableRow], error) {
	list := m.index().variables
	if class := q.Get("show"); class != "" {
		list = m.index().classes[class]
	}
	return pageOf(q, found(list, searchOf(q)), func(id gem.VariableID) variableRow {
		v, _ := m.stack.Catalog().Variable(id)
		value, err := m.stack.Get(id)
		switch {
		case err != nil:
			return rowOf(v, plain(err.Error()))
		case value.Format() == secs.FormatList && len(bare(value, shortValue)) > shortValue/2:
			return rowOf(v, fmt.Sprintf("list of %d", value.Len()))
		default:
			return rowOf(v, bare(value, shortValue))
		}
	}), nil
}

type variableDetail struct {
	variableRow
	SML       string   `json:"sml"`
	Min       string   `json:"min"`
	Max       string   `json:"max"`
	Default   string   `json:"default"`
	MaxLength int      `json:"maxLength"`
	Allowed   []string `json:"allowed"`
}

func (m *machine) variable(q url.Values) (variableDetail, error) {
	id, err := idOf[gem.VariableID](q, "id")
	if err != nil {
		return variableDetail{}, err
	}
	v, _ := m.stack.Catalog().Variable(id)
	value, err := m.stack.Get(id)
	if err != nil {
		return variableDetail{}, refusal{http.StatusNotFound, err}
	}
	whole := func(it secs.Item) string { return bare(it, longValue) }
	if v.Format == secs.FormatBoolean && len(v.Allowed) == 0 {
		v.Allowed = []secs.Item{secs.Boolean(false), secs.Boolean(true)}
	}
	return variableDetail{
		variableRow: rowOf(v, whole(value)), SML: sml.Printer{Indent: "  ", MaxBytes: longValue}.Item(value),
		Min: whole(v.Min), Max: whole(v.Max), Default: whole(v.Default), MaxLength: v.MaxLength, Allowed: mapped(v.Allowed, whole),
	}, nil
}

// parseValue reads what bare writes.
func parseValue(format secs.Format, text string) (secs.Item, error) {
	if format == secs.FormatASCII || format == secs.FormatJIS8 {
		return secs.New(format, text)
	}
	source := text
	if format != secs.FormatList {
		source = "<" + format.String() + " " + text + ">"
	}
	it, err := sml.ParseItem(source)
	if err != nil || it.Format() != format {
		return secs.Item{}, fmt.Errorf("%.40q is not %s", text, describeFormat(format))
	}
	return it, nil
}

func describeFormat(f secs.Format) string {
	switch {
	case f == secs.FormatList:
		return "a list in SML, such as <L <U4 1>>"
	case f == secs.FormatBoolean:
		return "TRUE or FALSE"
	case f.Float():
		return "a number such as 2.5"
	case f.Numeric():
		return "a whole number that fits " + f.String()
	default:
		return "a value of the format " + f.String()
	}
}

type programRow struct {
	Name     string `json:"name"`
	Label    string `json:"label"`
	Selected bool   `json:"selected"`
}

func (m *machine) programs(q url.Values) (page[programRow], error) {
	names, err := m.stack.Programs()
	s, selected := searchOf(q), m.stack.SelectedProgram()
	names = slices.DeleteFunc(names, func(name string) bool { return !s.finds(strings.ToLower(name)) })
	return pageOf(q, names, func(name string) programRow {
		return programRow{name, plain(name), strings.EqualFold(name, selected)}
	}), err
}

func (m *machine) variableName(id gem.VariableID) string {
	v, _ := m.stack.Catalog().Variable(id)
	return cmp.Or(v.Name, decimal(id))
}

func (m *machine) eventName(id gem.EventID) string {
	e, _ := m.stack.Catalog().Event(id)
	return cmp.Or(e.Name, decimal(id))
}
