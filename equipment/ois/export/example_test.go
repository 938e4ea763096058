package export_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/placegem/placegem/equipment/ois/export"
)

func Example() {
	const file = `dtTime;sEvent
14.02.2024 06:01:00;41
14.02.2024 06:00:15;40
14.02.2024 06:00:00;21`
	events, err := export.Read(strings.NewReader(file), export.Options{})
	if err != nil {
		log.Fatal(err)
	}
	timeline, err := events.Replay(nil, 1)
	if err != nil {
		log.Fatal(err)
	}
	summary, err := timeline.Summary()
	if err != nil {
		log.Fatal(err)
	}
	for _, state := range summary.States {
		fmt.Println(state.Name, state.Time)
	}
	// Output:
	// PCB_BEGIN 45s
	// WAIT_PCB_IN 15s
}
