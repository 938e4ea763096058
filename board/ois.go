package board

// Area is a processing area, 1 or 2. 0 stands for none, or for the whole machine.
type Area uint8

// Conveyor is a lane: 1 is the right or only one, 2 the left. 0 stands for none, or for both.
type Conveyor uint8

// OISCode is the number of an OIS event. Events and OIS states are numbered apart.
type OISCode uint16

// OISEvent is something that moves the utilisation state machine.
type OISEvent struct {
	Code     OISCode
	Area     Area
	Conveyor Conveyor
}
