package siplace

import (
	"slices"

	"github.com/placegem/placegem/gem"
)

// catalogue is a model in the making. What its methods return is valid until the next call.
type catalogue gem.Model

// handle is a gem.Var or a board.RecordVar of any type.
type handle interface {
	ID() gem.VariableID
	Declare(gem.Variable) gem.Variable
}

func ids(handles ...handle) []gem.VariableID {
	var list []gem.VariableID
	for _, h := range handles {
		list = append(list, h.ID())
	}
	return list
}

func (c *catalogue) variable(class gem.Class, h handle, name, description string) *gem.Variable {
	c.Variables = append(c.Variables, h.Declare(gem.Variable{
		Name: name, Class: class, Description: description, Extension: extension(h.ID()),
	}))
	return &c.Variables[len(c.Variables)-1]
}

func (c *catalogue) status(h handle, name, description string) *gem.Variable {
	return c.variable(gem.StatusVariable, h, name, description)
}

func (c *catalogue) data(h handle, name, description string) *gem.Variable {
	return c.variable(gem.DataVariable, h, name, description)
}

func (c *catalogue) event(id gem.EventID, name, description string, variables ...handle) *gem.Event {
	c.Events = append(c.Events, gem.Event{
		ID: id, Name: name, Description: description, Variables: ids(variables...), Extension: extension(id),
	})
	return &c.Events[len(c.Events)-1]
}

// report predefines a report of the event's name, the clock and the given variables.
func (c *catalogue) report(id gem.ReportID, name string, variables []handle, events ...gem.EventID) *gem.Report {
	c.Reports = append(c.Reports, gem.Report{
		ID: id, Name: name, Variables: append(ids(EventName, Clock), ids(variables...)...), Events: events,
	})
	return &c.Reports[len(c.Reports)-1]
}

// reported declares an event with a predefined report of its variables.
func (c *catalogue) reported(id gem.EventID, name, description string, report gem.ReportID, reportName string, variables ...handle) *gem.Event {
	c.report(report, reportName, variables, id)
	return c.event(id, name, description, variables...)
}

// named declares an event that is linked to the report of name and clock.
func (c *catalogue) named(id gem.EventID, name, description string, variables ...handle) {
	c.event(id, name, description, variables...)
	r := &c.Reports[slices.IndexFunc(c.Reports, func(r gem.Report) bool { return r.ID == nameAndClockReport })]
	r.Events = append(r.Events, id)
}

// alarm declares an alarm and its going-on event, which has the same id.
func (c *catalogue) alarm(id gem.AlarmID, name string, severity gem.Severity, text string, variables ...handle) {
	c.Alarms = append(c.Alarms, gem.Alarm{ID: id, Name: name, Severity: severity, Text: text})
	c.event(gem.EventID(id), name, text+".", variables...)
}

const micrometres = "1/1000 mm"
