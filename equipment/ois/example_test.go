package ois_test

import (
	"fmt"
	"log"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/ois"
)

// A fault hides the state below it, which returns when the fault ends.
func Example() {
	var rules *ois.Table // the default
	machine, err := ois.NewMachine(rules, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, code := range []board.OISCode{board.OISPCBBegin, board.OISTrackError, board.OISErrorEnd} {
		machine.Feed(board.OISEvent{Code: code})
		state := rules.State(machine.States()[0])
		fmt.Println(state.Name, state.Group, state.E10)
	}
	// Output:
	// PCB_BEGIN running productive
	// TRACK_ERROR fault unscheduled-downtime
	// PCB_BEGIN running productive
}
