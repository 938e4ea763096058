package gem

import (
	"cmp"
	"slices"
	"strings"
)

// Catalog is a checked model, with look-ups by id and by name. It never changes.
type Catalog struct {
	model     Model
	variables index[VariableID]
	events    index[EventID]
	alarms    index[AlarmID]
	commands  map[string]int
}

// index holds positions in one of the model's lists.
type index[ID comparable] struct {
	byID   map[ID]int
	byName map[string]int
}

func foldName(name string) string { return strings.ToUpper(name) }

// NewCatalog checks a model. Its error joins a [*ModelError] for every mistake.
func NewCatalog(m Model) (*Catalog, error) {
	c, err := newCatalog(m, nil)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Model returns the model with its defaults and the events of its alarms filled
// in, and each list in the order of its ids. Do not change the lists inside its declarations.
func (c *Catalog) Model() Model { return c.model.clone() }

// Variable returns the declaration of a variable.
func (c *Catalog) Variable(id VariableID) (Variable, bool) {
	return find(c.model.Variables, c.variables.byID, id)
}

// VariableNamed is Variable by name.
func (c *Catalog) VariableNamed(name string) (Variable, bool) {
	return find(c.model.Variables, c.variables.byName, foldName(name))
}

// Event returns the declaration of an event.
func (c *Catalog) Event(id EventID) (Event, bool) { return find(c.model.Events, c.events.byID, id) }

// EventNamed is Event by name.
func (c *Catalog) EventNamed(name string) (Event, bool) {
	return find(c.model.Events, c.events.byName, foldName(name))
}

// Alarm returns the declaration of an alarm.
func (c *Catalog) Alarm(id AlarmID) (Alarm, bool) { return find(c.model.Alarms, c.alarms.byID, id) }

// AlarmNamed is Alarm by name.
func (c *Catalog) AlarmNamed(name string) (Alarm, bool) {
	return find(c.model.Alarms, c.alarms.byName, foldName(name))
}

// Command returns the declaration of a remote command.
func (c *Catalog) Command(name string) (CommandSpec, bool) {
	return find(c.model.Commands, c.commands, foldName(name))
}

func find[K comparable, T any](list []T, positions map[K]int, key K) (found T, ok bool) {
	i, ok := positions[key]
	if ok {
		found = list[i]
	}
	return found, ok
}

// With returns a model that has the declarations of m and of more.
func (m Model) With(more Model) Model {
	return Model{
		Variables: slices.Concat(m.Variables, more.Variables),
		Events:    slices.Concat(m.Events, more.Events),
		Alarms:    slices.Concat(m.Alarms, more.Alarms),
		Commands:  slices.Concat(m.Commands, more.Commands),
		Reports:   slices.Concat(m.Reports, more.Reports),
		Messages:  slices.Concat(m.Messages, more.Messages),
	}
}

func (m Model) clone() Model { return m.With(Model{}) }

// alarmOffEventOffset is what an alarm's going-off event lies above its id, by default.
const alarmOffEventOffset = 10_000_000

// complete fills in the events of the alarms, and sorts the lists.
func (m *Model) complete() {
	declared := make(map[EventID]bool, len(m.Events))
	for _, e := range m.Events {
		declared[e.ID] = true
	}
	imply := func(e Event) {
		if !declared[e.ID] {
			declared[e.ID] = true
			m.Events = append(m.Events, e)
		}
	}
	for i := range m.Alarms {
		a := &m.Alarms[i]
		impliedOff := a.OffEvent == 0
		a.OnEvent = cmp.Or(a.OnEvent, EventID(a.ID))
		a.OffEvent = cmp.Or(a.OffEvent, EventID(a.ID)+alarmOffEventOffset)
		imply(Event{ID: a.OnEvent, Name: a.Name, Description: "Alarm set: " + a.Text, Extension: a.Extension})
		imply(Event{ID: a.OffEvent, Name: a.Name + "_CLEARED", Description: "Alarm cleared: " + a.Text, Extension: a.Extension || impliedOff})
	}
	slices.SortStableFunc(m.Variables, func(a, b Variable) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortStableFunc(m.Events, func(a, b Event) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortStableFunc(m.Alarms, func(a, b Alarm) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortStableFunc(m.Reports, func(a, b Report) int { return cmp.Compare(a.ID, b.ID) })
}
