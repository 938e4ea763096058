package siplace

import (
	"fmt"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Occupancy is the state of a section of a conveyor.
type Occupancy uint8

// The states of a section.
const (
	SectionEmpty Occupancy = 0
	SectionFull  Occupancy = 1
	SectionFault Occupancy = 2
)

// The state of each section, and the width of each conveyor in µm.
const (
	InputState          gem.Var[Occupancy] = 612001
	Area1State          gem.Var[Occupancy] = 612012
	IntermediateState   gem.Var[Occupancy] = 612013
	Area2State          gem.Var[Occupancy] = 612014
	OutputState         gem.Var[Occupancy] = 612003
	InputState2         gem.Var[Occupancy] = 612004
	Area1StateConveyor2 gem.Var[Occupancy] = 612022
	IntermediateState2  gem.Var[Occupancy] = 612023
	Area2StateConveyor2 gem.Var[Occupancy] = 612024
	OutputState2        gem.Var[Occupancy] = 612006
	ConveyorWidth       gem.Var[int32]     = 612007
	ConveyorWidth2      gem.Var[int32]     = 612008
)

// The events of the conveyors. The stack raises the last two, when a width crosses a limit of the host's.
const (
	ReachedInput            gem.EventID = 610031
	ReachedArea1            gem.EventID = 610061
	ReachedIntermediate     gem.EventID = 610062
	ReachedArea2            gem.EventID = 610063
	ReachedOutput           gem.EventID = 610033
	ReachedInput2           gem.EventID = 610034
	ReachedArea1Conveyor2   gem.EventID = 610066
	ReachedIntermediate2    gem.EventID = 610067
	ReachedArea2Conveyor2   gem.EventID = 610068
	ReachedOutput2          gem.EventID = 610036
	TakenFromInput          gem.EventID = 610051
	TakenFromArea1          gem.EventID = 610069
	TakenFromIntermediate   gem.EventID = 610070
	TakenFromArea2          gem.EventID = 610071
	TakenFromOutput         gem.EventID = 610052
	TakenFromInput2         gem.EventID = 610053
	TakenFromArea1Conveyor2 gem.EventID = 610072
	TakenFromIntermediate2  gem.EventID = 610073
	TakenFromArea2Conveyor2 gem.EventID = 610074
	TakenFromOutput2        gem.EventID = 610054
	WidthMeasured           gem.EventID = 610037
	WidthMeasured2          gem.EventID = 610044
	WidthLimitCrossed       gem.EventID = 9000011
	WidthLimitCrossed2      gem.EventID = 9000012
)

// Section gathers the handles of one section of a conveyor.
type Section struct {
	// Name is "input", "area 1", "intermediate", "area 2" or "output".
	Name string
	// Area is the section's processing area, or 0.
	Area     board.Area
	State    gem.Var[Occupancy]
	Reached  gem.EventID
	TakenOut gem.EventID
}

// Sections returns the sections of conveyor 1 or 2 in the order in which a PCB passes them.
func Sections(conveyor board.Conveyor) [5]Section {
	if conveyor == 2 {
		return [...]Section{
			{"input", 0, InputState2, ReachedInput2, TakenFromInput2},
			{"area 1", 1, Area1StateConveyor2, ReachedArea1Conveyor2, TakenFromArea1Conveyor2},
			{"intermediate", 0, IntermediateState2, ReachedIntermediate2, TakenFromIntermediate2},
			{"area 2", 2, Area2StateConveyor2, ReachedArea2Conveyor2, TakenFromArea2Conveyor2},
			{"output", 0, OutputState2, ReachedOutput2, TakenFromOutput2},
		}
	}
	return [...]Section{
		{"input", 0, InputState, ReachedInput, TakenFromInput},
		{"area 1", 1, Area1State, ReachedArea1, TakenFromArea1},
		{"intermediate", 0, IntermediateState, ReachedIntermediate, TakenFromIntermediate},
		{"area 2", 2, Area2State, ReachedArea2, TakenFromArea2},
		{"output", 0, OutputState, ReachedOutput, TakenFromOutput},
	}
}

func transport(c *catalogue) {
	names := [...]struct{ state, reached, takenOut string }{
		{"INPUTCONVEYORSTATE", "PCBreachedInputConveyor", "TakeOutInConv"},
		{"FIRSTPROCESSINGCONVEYORSTATE", "PCBreachedFirstProcessingConveyor", "TakeOutProcessing1Conv"},
		{"INTERMEDIATECONVEYORSTATE", "PCBreachedIntermediateConveyor", "TakeOutIntermediateConv"},
		{"SECONDPROCESSINGCONVEYORSTATE", "PCBreachedSecondProcessingConveyor", "TakeOutProcessing2Conv"},
		{"OUTPUTCONVEYORSTATE", "PCBreachedOutputConveyor", "TakeOutOutConv"},
	}
	for _, lane := range []struct {
		conveyor          board.Conveyor
		prefix, suffix    string
		width             handle
		measured, crossed gem.EventID
	}{
		{1, "", "", ConveyorWidth, WidthMeasured, WidthLimitCrossed},
		{2, "TWIN", "2", ConveyorWidth2, WidthMeasured2, WidthLimitCrossed2},
	} {
		for i, s := range Sections(lane.conveyor) {
			where := fmt.Sprintf("the %s section of conveyor %d", s.Name, lane.conveyor)
			c.status(s.State, lane.prefix+names[i].state, "State of "+where+": 0 empty, 1 full, 2 fault.")
			c.event(s.Reached, names[i].reached+lane.suffix, "A PCB reached "+where+".", s.State)
			c.event(s.TakenOut, names[i].takenOut+lane.suffix, "A PCB was taken out of "+where+".", s.State)
		}
		n := numbered(int(lane.conveyor))
		v := c.status(lane.width, lane.prefix+"TRANSPORTWIDTH", n("Width of conveyor %d; -1 if it could not be measured."))
		v.Units, v.Limits = micrometres, &gem.LimitRange{Min: secs.I4(0), Max: secs.I4(1_000_000), Event: lane.crossed}
		c.event(lane.measured, "TransportWidthMeasured"+lane.suffix, n("The width of conveyor %d was measured."), lane.width)
		c.event(lane.crossed, "TransportWidthLimit"+lane.suffix, n("The width of conveyor %d crossed a limit."),
			lane.width, CrossedVariable, CrossedLimit, CrossingDirection)
	}
	c.report(4, "Transport", []handle{ConveyorWidth, ConveyorWidth2}, WidthMeasured, WidthMeasured2)
}
