package console_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/console"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func bareBench(t *testing.T, variables ...gem.Variable) bench {
	t.Helper()
	c := equipment.Config{Profile: siplace.ProfileNone, Model: gem.Model{Variables: variables}}
	return newBench(t, console.Options{}, console.Machine{Equipment: openMachine(t, c, nil)})
}

func TestConstantsAreTypedAsTheyAreShown(t *testing.T) {
	cases := []struct {
		typed, wrong string
		want         secs.Item
	}{
		{"200", "256", secs.U1(200)},
		{"-5", "5> <I4 6", secs.I4(-5)},
		{"2.5", "2,5,x", secs.F4(2.5)},
		{"TRUE", "perhaps", secs.Boolean(true)},
		{"0x01 0xFF", "0x100", secs.B(1, 255)},
		{` "a" <b> // c`, "more than twenty characters", secs.A(` "a" <b> // c`)},
		{`<L <U4 1>>`, "<U4 1>", secs.L(secs.U4(1))},
	}
	var constants []gem.Variable
	for i, c := range cases {
		v := gem.Variable{ID: gem.VariableID(70_001 + i), Name: fmt.Sprint("C", i), Class: gem.Constant, Format: c.want.Format()}
		if v.Format == secs.FormatASCII {
			v.MaxLength = 20
		}
		constants = append(constants, v)
	}
	b := bareBench(t, constants...)
	for i, c := range cases {
		id := constants[i].ID
		set := func(text string) int {
			return b.act(fmt.Sprintf(`{"do":"set-constant","id":%d,"value":%q}`, id, text)).Code
		}
		assert.Equal(t, http.StatusNoContent, set(c.typed), c.typed)
		assert.Equal(t, http.StatusConflict, set(c.wrong), c.wrong)
		got, err := b.eq.Stack().Get(id)
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
		assert.Equal(t, c.typed, read[struct{ Value string }](b, fmt.Sprint("/api/variable?id=", id)).Value)
	}
	assert.Equal(t, http.StatusConflict, b.act(`{"do":"set-constant","id":70001,"value":""}`).Code)
}

func TestLongListsComeInPages(t *testing.T) {
	var variables []gem.Variable
	for i := range 120 {
		variables = append(variables, gem.Variable{ID: gem.VariableID(70_000 + i), Name: fmt.Sprint("Sensor", i), Class: gem.DataVariable, Format: secs.FormatU4})
	}
	b := bareBench(t, variables...)
	type page struct {
		Rows        []struct{ ID int }
		From, Total int
	}
	for from, want := range map[string][2]int{"": {0, 50}, "-7": {0, 50}, "x": {0, 50}, "50": {50, 50}, "9999999999": {100, 20}} {
		p := read[page](b, "/api/variables?filter=SENSOR&from="+from)
		assert.Equal(t, []int{120, want[0], want[1], 70_000 + want[0]}, []int{p.Total, p.From, len(p.Rows), p.Rows[0].ID}, from)
	}
	assert.Zero(t, read[page](b, "/api/variables?filter=sensor&show=EC").Total)
}

func TestActionsThatCannotBeDoneSayWhy(t *testing.T) {
	b := bareBench(t)
	for action, cause := range map[string]string{
		`{"do":"stop"}`:                           "only the mock",
		`{"do":"cut-link"}`:                       "only the mock",
		`{"do":"dance"}`:                          "unknown action",
		`{"do":"switch","value":"sideways"}`:      "sideways",
		`{"do":"send-text","value":"hello"}`:      "the host cannot be reached",
		`{"do":"request-time"}`:                   "the host cannot be reached",
		`{"do":"select-program","value":"NONE"}`:  "no such program",
		`{"do":"set-constant","id":7,"value":""}`: "not in the model",
	} {
		w := b.act(action)
		assert.Equal(t, http.StatusConflict, w.Code, action)
		assert.Contains(t, w.Body.String(), cause)
	}
	assert.Equal(t, http.StatusNotFound, b.do(http.MethodGet, "/api/utilisation", "").Code)
}

func TestActionsThatAskTheHost(t *testing.T) {
	b := newBench(t, console.Options{})
	b.connect()
	for _, action := range []string{
		goRemote, `{"do":"fetch-program","value":"TOP"}`, `{"do":"select-program","value":"TOP"}`,
		`{"do":"upload-program","value":"TOP"}`, `{"do":"request-time"}`,
	} {
		w := b.act(action)
		require.Equal(t, http.StatusNoContent, w.Code, "%s: %s", action, w.Body)
	}
	assert.Contains(t, b.get("/api/programs"), `{"name":"TOP","label":"TOP","selected":true}`)
	assert.Contains(t, b.get("/log.sml?filter=S7F3"), `<A "the host's copy"> // PPBODY`)
	assert.Contains(t, b.get("/api/status"), `"clock":"2031-01-02 03:0`)
}

type section struct {
	Name, Barcode        string
	Full, Fault, Placing bool
}

func TestTheConveyorsOfAStation(t *testing.T) {
	b := newBench(t, console.Options{})
	conveyors := func() [][]section { return read[struct{ Conveyors [][]section }](b, "/api/production").Conveyors }
	stack := b.eq.Stack()
	require.NoError(t, stack.Trigger(board.Ready))
	require.NoError(t, stack.Set(siplace.InputState.Is(siplace.SectionFull), siplace.OutputState.Is(siplace.SectionFault)))
	require.NoError(t, stack.BeginPCB(board.PCB{Area: 2, Barcode: "PCB-7"}))
	assert.Equal(t, [][]section{{
		{Name: "input", Full: true}, {Name: "area 1"}, {Name: "intermediate"},
		{Name: "area 2", Barcode: "PCB-7", Full: true, Placing: true}, {Name: "output", Fault: true},
	}}, conveyors())

	for _, state := range []siplace.Occupancy{siplace.SectionFull, siplace.SectionEmpty} {
		require.NoError(t, stack.Set(siplace.InputState2.Is(state)))
		assert.Len(t, conveyors(), 2)
	}
}

func TestTheMocksButtons(t *testing.T) {
	machine := mock.New(mock.Options{Manual: true, NoFaults: true})
	b := newBench(t, console.Options{}, console.Machine{Equipment: openMachine(t, equipment.Config{}, machine), Mock: machine})
	require.NoError(t, machine.Produce(t.Context(), 1))

	require.Equal(t, http.StatusNoContent, b.act(`{"do":"inject","value":"emergency-stop"}`).Code)
	type alarm struct {
		ID  gem.AlarmID
		Set bool
	}
	assert.Equal(t, alarm{siplace.EmergencyStop, true}, read[struct{ Rows []alarm }](b, "/api/alarms").Rows[0])
	require.Equal(t, http.StatusNoContent, b.act(`{"do":"start"}`).Code)
	assert.Empty(t, b.eq.Status().AlarmsSet)
	require.Equal(t, http.StatusNoContent, b.act(`{"do":"stop"}`).Code)
	assert.True(t, machine.Status().Stopped)
}

func TestTheTimelineAgreesWithTheShares(t *testing.T) {
	b := newBench(t, console.Options{})
	stack := b.eq.Stack()
	passes := func() {
		before := b.eq.OIS().Totals().Period
		eventually(t, func() bool { return b.eq.OIS().Totals().Period > before+20*time.Millisecond })
	}
	require.NoError(t, stack.Trigger(board.Ready))
	require.NoError(t, stack.BeginPCB(board.PCB{Area: 1}))
	passes()
	require.NoError(t, stack.SetAlarm(siplace.PCBDidNotLeave))
	passes()

	v := read[struct {
		Columns float64
		Areas   []struct {
			Bars map[string][]struct{ Width, Percent float64 }
		}
		Groups []struct {
			Name    string
			Percent float64
		}
	}](b, "/api/utilisation")
	drawn := map[string]float64{}
	for _, area := range v.Areas {
		for group, bars := range area.Bars {
			for _, bar := range bars {
				drawn[group] += bar.Width * bar.Percent / v.Columns / 2
			}
		}
	}
	for _, g := range v.Groups {
		assert.InDelta(t, g.Percent, drawn[g.Name], 0.1, g.Name)
	}
	assert.Positive(t, drawn["running"])
	assert.Positive(t, drawn["fault"])
}
