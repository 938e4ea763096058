package mock

import (
	"slices"

	"github.com/placegem/placegem/board"
)

// One in so many pick-ups misses, and one in so many components is discarded or postponed.
const missRate, discardRate, postponeRate = 250, 400, 1000

// head is a revolver that goes back and forth between its feeders and the PCB.
type head struct {
	todo    []spot
	carries [12]*spot
	loaded  bool
	wait    int // steps
}

func (h *head) done() bool { return len(h.todo) == 0 && h.carries == [12]*spot{} }

func (m *Machine) referenceRun(i int) {
	run := board.ReferenceRun{Head: setup[i].Head, Height: 41_000 + m.scatter(300)}
	for range setup[i].Type.Segments() {
		run.Nozzles = append(run.Nozzles, board.Nozzle{Type: [heads]uint32{925, 904, 820, 901}[i], Length: m.scatter(40)})
		run.Vacuum = append(run.Vacuum, board.SegmentVacuum{
			Open: 420 + m.scatter(25), Closed: 850 + m.scatter(15), CubicThreshold: 640, RoundThreshold: 560,
		})
	}
	m.note(m.stack.ReferenceRun(run))
}

// work moves head i on by one step.
func (m *Machine) work(i int, conveyor board.Conveyor) {
	h := &m.heads[i]
	if h.wait--; h.wait > 0 || h.done() {
		return
	}
	if h.loaded {
		m.place(i, conveyor)
	} else {
		m.pick(i, conveyor)
	}
	h.loaded, h.wait = !h.loaded, tripSteps
}

func (m *Machine) pick(i int, conveyor board.Conveyor) {
	h := &m.heads[i]
	cycle := board.PickCycle{Head: setup[i].Head, Conveyor: conveyor, Segments: make(board.PickupInfo, setup[i].Type.Segments())}
	var empty *feeder
	var emptyAt int
	for s := range cycle.Segments {
		result, at := board.Reused, h.carries[s]
		if at == nil {
			if len(h.todo) == 0 || empty != nil {
				continue
			}
			result, at = board.Picked, new(h.todo[0])
		}
		f := &m.feeders[i][at.slot]
		vacuum := 780 + m.scatter(30)
		switch {
		case result == board.Reused:
		case f.left == 0 && f.spliced:
			continue // the cycle ends with the old tape, so that each component has one tape
		case f.left == 0:
			result, vacuum, empty, emptyAt = board.Missed, 420+m.scatter(25), f, s
		case m.chance(missRate):
			result, vacuum = board.Missed, 420+m.scatter(25)
			f.left--
		default:
			h.carries[s], h.todo = at, h.todo[1:]
			f.left--
		}
		cycle.Segments[s] = &board.Pickup{
			Component: f.name, Track: f.Track, FeederType: f.kind, Level: f.Level, Division: f.Division, Location: f.Location,
			Result: result, PickVacuum: vacuum, Vacuum: vacuum + m.scatter(10),
		}
	}
	if slices.ContainsFunc(cycle.Segments, func(p *board.Pickup) bool { return p != nil }) {
		m.note(m.stack.Pick(cycle))
	}
	for slot := range m.feeders[i] {
		m.replenish(&m.feeders[i][slot])
	}
	if empty != nil {
		m.runEmpty(empty, emptyAt+1)
	}
}

func (m *Machine) place(i int, conveyor board.Conveyor) {
	h := &m.heads[i]
	if h.carries == [12]*spot{} {
		return
	}
	cycle := board.PlaceCycle{Head: setup[i].Head, Conveyor: conveyor, Segments: make(board.PlaceInfo, setup[i].Type.Segments())}
	for s, at := range h.carries {
		if at == nil {
			continue
		}
		p := m.measure(at, &parts[i][at.slot])
		cycle.Segments[s] = p
		switch {
		case m.chance(postponeRate):
			p.Result = board.Postponed
			continue
		case m.chance(discardRate):
			p.Result, p.Fault, p.Quality = board.Discarded, board.VisionFault, uint8(m.random.IntN(40))
			if m.chance(3) {
				p.Fault, p.PlaceVacuum = board.VacuumFault, 450+m.scatter(30)
			}
			h.todo = append(h.todo, *at)
		}
		h.carries[s] = nil
	}
	m.note(m.stack.Place(cycle))
}

// measure returns a good placement, with what a camera would find on such a part.
func (m *Machine) measure(at *spot, kind *part) *board.Placement {
	p := &board.Placement{
		X: at.x, Y: at.y, Angle: at.angle, Force: 2, Designator: at.designator, Circuit: at.circuit,
		Component: kind.name, Package: kind.form, Result: board.Placed, PlaceVacuum: 770 + m.scatter(30), Vacuum: 775 + m.scatter(30),
		Centering: &board.Centering{XDeviation: m.scatter(120), YDeviation: m.scatter(120), AngleDeviation: float64(m.scatter(250))},
		Quality:   uint8(93 + m.scatter(7)),
		Size:      &board.Size{Length: uint32(int32(kind.length) + m.scatter(30)), Width: uint32(int32(kind.width) + m.scatter(30))},
	}
	if kind.leads == 0 {
		return p
	}
	p.LeadCount, p.Pitches = new(kind.leads), []int32{kind.pitch + m.scatter(4), kind.pitch + m.scatter(4)}
	if deviation := new(float64(20 + m.scatter(15))); kind.balls {
		p.MaxBallDeviation = deviation
	} else {
		p.MaxLeadDeviation = deviation
	}
	if kind.leads >= 64 {
		p.OrthogonalDeviation = new(float64(m.scatter(10)) / 100)
	}
	return p
}
