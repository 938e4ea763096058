package gem_test

import (
	"errors"
	"fmt"
	"log"
	"log/slog"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// An engine runs without a host, and says why that host would get nothing.
func Example() {
	const (
		temperature gem.Var[float32] = 5001
		tooHot      gem.AlarmID      = 7001
	)
	engine, err := gem.New(gem.Config{
		Model: gem.Model{
			Variables: []gem.Variable{temperature.Declare(gem.Variable{Name: "TEMPERATURE", Class: gem.StatusVariable, Units: "degC"})},
			Alarms:    []gem.Alarm{{ID: tooHot, Name: "TooHot", Severity: gem.EquipmentSafety, Text: "Zone is too hot"}},
		},
		Logger: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(engine.Trigger(gem.Ready), engine.SetAlarm(tooHot, temperature.Is(281.5)))

	status := engine.Status()
	fmt.Println(status.Process, status.Control, status.AlarmsSet)
	for _, reason := range engine.ExplainAlarm(tooHot) {
		fmt.Println(reason.Code)
	}
	if err := errors.Join(err, engine.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// processing local [7001]
	// not-selected
	// not-spooled
}

func ExampleNewCatalog() {
	_, err := gem.NewCatalog(gem.Model{
		Variables: []gem.Variable{{ID: 1, Name: "SPEED", Class: gem.Constant, Format: secs.FormatU1, Max: secs.U1(9), Default: secs.U1(10)}},
		Events:    []gem.Event{{ID: 2, Name: "Done", Variables: []gem.VariableID{3}}},
	})
	fmt.Println(err)
	// Output:
	// variable 1 (SPEED): default: bad value: 10 is above the maximum, 9
	// event 2 (Done): variable 3 is not in the model
}

func ExampleStandard() {
	model := gem.Standard(gem.Numbering{Variables: map[string]gem.VariableID{"CLOCK": 1, "HEARTBEAT": 2}})
	for _, v := range model.Variables {
		fmt.Println(v.ID, v.Name, v.Class, v.Format)
	}
	// Unordered output:
	// 1 CLOCK SV A
	// 2 HEARTBEAT EC U2
}
