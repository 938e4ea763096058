package gem_test

import (
	"encoding"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestModelMistakes(t *testing.T) {
	variable := func(change func(*gem.Variable)) gem.Model {
		v := gem.Variable{ID: 5, Name: "V", Class: gem.Constant, Format: secs.FormatU1}
		change(&v)
		return gem.Model{Variables: []gem.Variable{v}}
	}
	alarm := func(a gem.Alarm) gem.Model { return gem.Model{Alarms: []gem.Alarm{a}} }
	command := func(c gem.CommandSpec) gem.Model { return gem.Model{Commands: []gem.CommandSpec{c}} }
	reports := func(r ...gem.Report) gem.Model { return gem.Model{Reports: r} }
	message := func(m gem.MessageSpec) gem.Model { return gem.Model{Messages: []gem.MessageSpec{m}} }
	u1 := gem.Parameter{Name: "P", Format: secs.FormatU1}
	for want, more := range map[string]gem.Model{
		"variable 1001 (V): the id is that of COUNT already":    variable(func(v *gem.Variable) { v.ID = 1001 }),
		"variable 1001 (COUNT): the name is that of variable 5": variable(func(v *gem.Variable) { v.Name = "count" }),
		"variable 5: has no name":                               variable(func(v *gem.Variable) { v.Name = "" }),
		"the unit has 'µ', which SECS ASCII cannot carry":       variable(func(v *gem.Variable) { v.Units = "µm" }),
		"has no class":  variable(func(v *gem.Variable) { v.Class = 0 }),
		"has no format": variable(func(v *gem.Variable) { v.Format = 0 }),
		"needs a default: bad value: 0 is below the minimum, 1": variable(func(v *gem.Variable) { v.Min = secs.U1(1) }),
		"default: bad value: 300 does not fit U1":               variable(func(v *gem.Variable) { v.Default = secs.U2(300) }),
		"minimum or maximum: bad value: -1 does not fit U1":     variable(func(v *gem.Variable) { v.Min = secs.I1(-1) }),
		"the minimum is above the maximum":                      variable(func(v *gem.Variable) { v.Min, v.Max = secs.U1(2), secs.U1(1) }),
		"only a number can have a minimum":                      variable(func(v *gem.Variable) { v.Format, v.Min = secs.FormatASCII, secs.U1(1) }),
		"allowed value: bad value: wrong format":                variable(func(v *gem.Variable) { v.Allowed = []secs.Item{secs.A("x")} }),
		"limits need a numeric format, a minimum and a maximum": variable(func(v *gem.Variable) { v.Limits = &gem.LimitRange{Event: 3003} }),
		"variable 5 (V): event 8 is not in the model":           variable(func(v *gem.Variable) { v.Limits = &gem.LimitRange{Min: secs.U1(0), Max: secs.U1(9), Event: 8} }),
		"GEM needs this variable as EC of format U2":            variable(func(v *gem.Variable) { v.Name = "Heartbeat" }),
		"GEM keeps this variable itself":                        variable(func(v *gem.Variable) { v.Name, v.Class, v.Default = "PROCESSSTATE", gem.StatusVariable, secs.U1(2) }),
		"event 5 (E): variable 8 is not in the model":           {Events: []gem.Event{{ID: 5, Name: "E", Variables: []gem.VariableID{8}}}},
		"event 5 (E): variable 9 is not in the model":           {Events: []gem.Event{{ID: 5, Name: "E", Gate: 9}}},
		"the text has 41 characters, and the limit is 40":       alarm(gem.Alarm{ID: 5, Name: "A", Text: strings.Repeat("x", 41)}),
		"the text has 'ö'":                                      alarm(gem.Alarm{ID: 5, Name: "A", Text: "Störung"}),
		"severity 128 is above 127":                             alarm(gem.Alarm{ID: 5, Name: "A", Severity: 128}),
		"its two events are the same":                           alarm(gem.Alarm{ID: 5, Name: "A", OffEvent: 5}),
		"the id is too high for the default going-off event":    alarm(gem.Alarm{ID: 4_290_000_000, Name: "A"}),
		"event 5 is GEM's own S10Ack":                           alarm(gem.Alarm{ID: 5, Name: "A"}).With(gem.Model{Events: []gem.Event{{ID: 5, Name: "S10Ack"}}}),
		`command "LAMP": the name is taken`:                     command(gem.CommandSpec{Name: "LAMP"}),
		`command "start-lot": the name is taken`:                command(gem.CommandSpec{Name: "start-lot"}),
		`command "C": event 8 is not in the model`:              command(gem.CommandSpec{Name: "C", Event: 8}),
		"parameter P is declared twice":                         command(gem.CommandSpec{Name: "C", Parameters: []gem.Parameter{u1, u1}}),
		"parameter P: has no format":                            command(gem.CommandSpec{Name: "C", Parameters: []gem.Parameter{{Name: "P"}}}),
		"report 0: is declared twice":                           reports(gem.Report{Variables: []gem.VariableID{1001}}),
		"report 5: has no variables":                            reports(gem.Report{ID: 5}),
		"report 5: event 8 is not in the model":                 reports(gem.Report{ID: 5, Variables: []gem.VariableID{1001}, Events: []gem.EventID{8}}),
		`message "S64F2": is no primary that a builder can use`: message(gem.MessageSpec{Stream: 64, Function: 2, ToHost: true}),
		`message "S9F13": is no primary that a builder can use`: message(gem.MessageSpec{Stream: 9, Function: 13, ToHost: true}),
		`message "S1F3": is taken`:                              message(gem.MessageSpec{Stream: 1, Function: 3, ToHost: true}),
		`message "S64F5": has no direction`:                     message(gem.MessageSpec{Stream: 64, Function: 5}),
	} {
		catalog, err := gem.NewCatalog(ownModel().With(more))
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*gem.ModelError), want)
		assert.Nil(t, catalog)
	}
}

func TestConfigReportsAllMistakesTogether(t *testing.T) {
	gauge := func() secs.Item { return secs.U4(1) }
	c := gem.Config{
		Model:  fullModel().With(gem.Model{Events: []gem.Event{{ID: 5}}}),
		Gauges: map[gem.VariableID]func() secs.Item{8: gauge, 2001: gauge, 1003: gauge, numbering.Variables["MDLN"]: gauge, 1001: gauge},
		Options: gem.Options{
			Dialect: 7, Window: 1025, CallbackTimeout: -1, Bounds: gem.Bounds{Traces: -1},
			Defaults: []gem.Value{{ID: 9, Item: secs.U1(1)}, {ID: numbering.Variables["ONLINESUBSTATE"], Item: secs.U1(3)}},
		},
	}
	err := c.Validate()
	wanted := []string{
		"event 5: has no name", "gauge for variable 8: not in the model", "gauge for variable 2001", "gauge for variable 1003", "(MDLN)",
		"dialect 7", "window 1025", "callback timeout", "none may be negative", "variable 9: has a default", "(ONLINESUBSTATE): default",
	}
	for _, want := range wanted {
		assert.ErrorContains(t, err, want)
	}
	assert.Len(t, strings.Split(err.Error(), "\n"), len(wanted))
	assert.ErrorIs(t, err, gem.ErrNotInModel)
	_, err = gem.New(c)
	assert.ErrorContains(t, err, "window 1025")
}

func TestCatalogCompletesItsModel(t *testing.T) {
	model := fullModel()
	catalog, err := gem.NewCatalog(model)
	require.NoError(t, err)
	assert.Equal(t, fullModel(), model, "the caller's model is left alone")

	a, _ := catalog.AlarmNamed("coveropen")
	assert.Equal(t, []gem.EventID{4001, 10004001}, []gem.EventID{a.OnEvent, a.OffEvent})
	off, _ := catalog.Event(a.OffEvent)
	assert.Equal(t, "CoverOpen_CLEARED", off.Name)
	_, found := catalog.Alarm(4711)
	assert.False(t, found)

	again, err := gem.NewCatalog(catalog.Model())
	require.NoError(t, err)
	assert.Equal(t, catalog.Model(), again.Model())
}

func TestStandardDeclaresWhatHasAnID(t *testing.T) {
	m := gem.Standard(numbering)
	assert.Len(t, m.Variables, len(numbering.Variables))
	assert.Len(t, m.Events, len(numbering.Events))
	assert.Len(t, m.Alarms, len(numbering.Alarms))

	m = gem.Standard(gem.Numbering{Variables: map[string]gem.VariableID{"MDLN": 1, "PPEXECNAME": 90}, ExtensionFirst: 90, ExtensionLast: 99})
	require.Len(t, m.Variables, 2)
	assert.Equal(t, []bool{false, true}, []bool{m.Variables[0].Extension, m.Variables[1].Extension})
	assert.NoError(t, gem.Config{Model: m}.Validate())
}

func TestTypedVariables(t *testing.T) {
	type celsius float32
	for want, got := range map[secs.Item]gem.Value{
		secs.Boolean(true): gem.Var[bool](1).Is(true), secs.A("x"): gem.Var[string](1).Is("x"), secs.B(1, 2): gem.Var[[]byte](1).Is([]byte{1, 2}),
		secs.I1(-1): gem.Var[int8](1).Is(-1), secs.I2(-1): gem.Var[int16](1).Is(-1), secs.I4(-1): gem.Var[int32](1).Is(-1), secs.I8(-1): gem.Var[int64](1).Is(-1),
		secs.U1(1): gem.Var[uint8](1).Is(1), secs.U2(1): gem.Var[uint16](1).Is(1), secs.U4(1): gem.Var[uint32](1).Is(1), secs.U8(1): gem.Var[uint64](1).Is(1),
		secs.F4(1.5): gem.Var[celsius](1).Is(1.5), secs.F8(1.5): gem.Var[float64](1).Is(1.5), secs.L(): gem.Var[secs.Item](1).Is(secs.L()),
	} {
		assert.Equal(t, gem.Value{ID: 1, Item: want}, got)
	}
	assert.Equal(t, gem.Variable{ID: 1, Format: secs.FormatList}, gem.Var[secs.Item](1).Declare(gem.Variable{}))
	assert.Equal(t, gem.Variable{ID: 1, Format: secs.FormatBinary}, gem.Var[[]byte](1).Declare(gem.Variable{}))
}

func TestNamesAreReadAsPeopleTypeThem(t *testing.T) {
	for text, c := range map[string]struct {
		into encoding.TextUnmarshaler
		want string
	}{
		" New_Data ": {new(gem.Trigger), "new-data"}, "REMOTE": {new(gem.Switch), "remote"}, "SEMI": {new(gem.Dialect), "semi"},
		"ec": {new(gem.Class), "EC"}, "Data integrity": {new(gem.Severity), "data-integrity"},
		"2": {new(gem.Severity), "equipment-safety"}, "127": {new(gem.Severity), "127"},
		"Communicating": {new(gem.CommunicationState), "communicating"}, "host offline": {new(gem.ControlState), "host-offline"},
		"single_function": {new(gem.ProcessState), "single-function"}, "WAITING": {new(gem.SpoolState), "waiting"},
	} {
		require.NoError(t, c.into.UnmarshalText([]byte(text)))
		assert.Equal(t, c.want, fmt.Sprint(c.into))
	}
	assert.EqualError(t, new(gem.Dialect).UnmarshalText(nil), `unknown dialect "": it is one of siplace, semi`)
	assert.Error(t, new(gem.Severity).UnmarshalText([]byte("128")))
}
