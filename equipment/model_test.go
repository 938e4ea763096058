package equipment_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestFullModelRenumbersGEMsOwn(t *testing.T) {
	state, previous := siplace.ControlState.ID(), siplace.PreviousControlState.ID()
	own := gem.Model{
		Variables: []gem.Variable{
			{ID: 1, Name: "Clock"},
			{ID: previous, Name: "CONTROLSTATE"},
			{ID: state, Name: "PREVIOUSCONTROLSTATE"},
			{Name: "MDLN", Default: secs.A("OVEN")},
			{ID: 3, Name: "PPEXECNAME"},
			{ID: siplace.Clock.ID(), Name: "Belt", Class: gem.StatusVariable, Format: secs.FormatU2},
		},
		Events:   []gem.Event{{ID: 10, Name: "GemControlStateREMOTE"}, {ID: 11, Name: "FM_REMOTE_STOP"}, {ID: 12, Name: "FM_REMOTE_START"}},
		Commands: []gem.CommandSpec{{Name: "start"}},
		Reports:  []gem.Report{{ID: 1, Variables: []gem.VariableID{siplace.Clock.ID()}}},
	}
	for _, profile := range []siplace.Profile{siplace.ProfileNone, siplace.Profile505} {
		c, err := gem.NewCatalog(equipment.Config{Profile: profile, Model: own}.FullModel())
		require.NoError(t, err)

		clock, _ := c.Variable(1)
		assert.Equal(t, secs.FormatASCII, clock.Format)
		name, _ := c.Variable(siplace.ModelName.ID())
		assert.Equal(t, secs.A("OVEN"), name.Default)
		assert.Equal(t, 20, name.MaxLength)
		program, _ := c.Variable(3)
		assert.False(t, program.Extension, "the id is the builder's now")

		for _, id := range []gem.EventID{10, siplace.WentLocal} {
			e, _ := c.Event(id)
			assert.Equal(t, []gem.VariableID{previous, state}, e.Variables)
		}
		stop, _ := c.Command("STOP")
		start, _ := c.Command("START")
		assert.Equal(t, []gem.EventID{11, 12}, []gem.EventID{stop.Event, start.Event})
		assert.False(t, start.FinishesLater)

		reports := c.Model().Reports
		assert.Equal(t, []gem.VariableID{1}, reports[0].Variables)
		assert.True(t, slices.Contains(reports[0].Events, 10))
		assert.Equal(t, own.Reports[0], reports[1], "the builder's references are in the builder's numbers")
	}
	assert.Zero(t, own.Variables[0].Format, "the caller's model is left alone")
}

func TestFullModelReplacesNothingElse(t *testing.T) {
	validate := func(variables ...gem.Variable) error {
		return equipment.Config{Dir: "unused", Model: gem.Model{Variables: variables}}.Validate()
	}
	assert.ErrorContains(t, validate(gem.Variable{ID: 1, Name: "BCININPUTCONVEYOR", Class: gem.DataVariable, Format: secs.FormatASCII}), "the name is that of")
	assert.ErrorContains(t, validate(gem.Variable{ID: 1, Name: "CLOCK"}, gem.Variable{ID: 2, Name: "CLOCK"}), "the name is that of")
	assert.ErrorContains(t, validate(gem.Variable{ID: 1, Name: "CLOCK", Format: secs.FormatU4}), "GEM needs this variable as SV of format A")
}
