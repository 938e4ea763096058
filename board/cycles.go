package board

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// PickCycle is one trip of a head to the feeders.
type PickCycle struct {
	Head Head
	// Conveyor says which PCB it is for. It may be 0 while the head's area has only one.
	Conveyor Conveyor
	// Segments starts at segment 1. Idle ones are nil, or left off the end.
	Segments PickupInfo
}

// PlaceCycle is one trip of a head to the PCB. Its fields are as in [PickCycle].
type PlaceCycle struct {
	Head     Head
	Conveyor Conveyor
	Segments PlaceInfo
}

// headCounts is what one head did for one PCB.
type headCounts struct {
	segments     [maxSegments]SegmentCounts
	picks, tries int
	// owed has the positions that were tried and are still bare.
	owed map[position]struct{}
}

type position struct{ circuit, designator string }

// carried is what a segment picked, which tells a later place cycle where its component is from.
type carried struct {
	source source
	tape   *loadedTape
}

// Pick reports a pick cycle. With the head's pick event it sets PICKUPINFOx
// and the counts of gantry, segments and feeders; then it raises a pick-up
// error event for each miss. A cycle that is refused changes nothing.
func (s *Stack) Pick(cycle PickCycle) error {
	return s.keepPlacement("pick cycle", func(b *books) error {
		h, pcb, err := b.atWork(cycle.Head, cycle.Conveyor, len(cycle.Segments))
		if err != nil {
			return err
		}
		counts := &pcb.heads[cycle.Head-1]
		picks, err := checkSegments(cycle.Segments, counts.picks, b.checkPickup)
		if err != nil {
			return err
		}
		h.pcb, h.segments, counts.picks = pcb, max(h.segments, len(cycle.Segments)), picks

		var touched [maxHeads]bool
		for i, p := range cycle.Segments {
			if p == nil || p.Result == Reused {
				continue
			}
			location, from := &b.locations[p.Location-1], source{p.Feeder(), p.Component}
			feeder := location.enter(from, p.FeederType)
			touched[p.Location-1] = true
			count(&feeder.accesses)
			if p.Result == Picked {
				counts.segments[i].Picked++
				h.nozzles[i] = carried{from, location.tapes[from.Feeder]}
			} else {
				counts.segments[i].PickErrors++
				count(&feeder.vacuumErrors)
				h.nozzles[i] = carried{}
			}
		}

		n := &b.names.heads[cycle.Head-1]
		b.event(n.picked, append(b.afterCycle(cycle.Head, pcb, touched), n.pickup.Is(padded(cycle.Segments, h.segments)))...)
		for i, p := range cycle.Segments {
			if p != nil && p.Result == Missed {
				b.event(b.names.pickupError, slices.Concat(b.aboutSegment(cycle.Head, i, p.Component), b.aboutFeeder(p.Feeder()))...)
			}
		}
		return nil
	})
}

// Place reports a place cycle. With the head's place event it sets PLACEINFOx,
// its short form and the counts; then it raises a place error event for each
// discarded component. What was placed enters the PCB's traceability lists,
// under the tape from which that segment picked. A cycle that is refused changes nothing.
func (s *Stack) Place(cycle PlaceCycle) error {
	return s.keepPlacement("place cycle", func(b *books) error {
		h, pcb, err := b.atWork(cycle.Head, cycle.Conveyor, len(cycle.Segments))
		if err != nil {
			return err
		}
		counts := &pcb.heads[cycle.Head-1]
		tries, err := checkSegments(cycle.Segments, counts.tries, checkPlacement)
		if err != nil {
			return err
		}
		h.pcb, h.segments, counts.tries = pcb, max(h.segments, len(cycle.Segments)), tries

		var touched [maxHeads]bool
		for i, p := range cycle.Segments {
			if p == nil {
				continue
			}
			from := h.nozzles[i]
			if from.source.component != p.Component {
				from = carried{}
			}
			if p.Result != Postponed {
				h.nozzles[i] = carried{}
			}
			pcb.book(counts, &counts.segments[i], p, from.tape)
			if at := from.source.Location; at != 0 && p.Result == Discarded && p.Fault == VisionFault {
				count(&b.locations[at-1].enter(from.source, 0).opticalErrors)
				touched[at-1] = true
			}
		}

		n, info := &b.names.heads[cycle.Head-1], padded(cycle.Segments, h.segments)
		b.event(n.placed, append(b.afterCycle(cycle.Head, pcb, touched), n.place.Is(info), n.summary.Is(info.Summary()))...)
		for i, p := range cycle.Segments {
			if p != nil && p.Result == Discarded {
				b.event(b.names.placeError, append(b.aboutSegment(cycle.Head, i, p.Component),
					b.names.designator.Is(p.Designator), b.names.packageForm.Is(p.Package), b.names.placeFault.Is(p.Fault))...)
			}
		}
		return nil
	})
}

func (pcb *pcbBook) book(head *headCounts, segment *SegmentCounts, p *Placement, tape *loadedTape) {
	at := position{p.Circuit, p.Designator}
	if p.Result == Placed {
		segment.Placed++
		for i := range pcb.heads {
			delete(pcb.heads[i].owed, at)
		}
		pcb.trace.add(p, tape, pcb.loads)
		return
	}
	if p.Result == Discarded {
		segment.PlaceErrors++
	}
	if head.owed == nil {
		head.owed = map[position]struct{}{}
	}
	head.owed[at] = struct{}{}
}

// atWork returns a head and the PCB that its cycle is for.
func (b *books) atWork(head Head, conveyor Conveyor, segments int) (*headBook, *pcbBook, error) {
	h, err := b.head(head, segments)
	if err = cmp.Or(err, checkRange("conveyor", conveyor, 0, maxConveyors)); err != nil {
		return nil, nil, err
	}
	pcbs := b.areas[h.area-1].pcbs
	pcb := cmp.Or(pcbs[:]...)
	if conveyor != 0 {
		pcb = pcbs[conveyor-1]
	} else if pcbs[0] != nil && pcbs[1] != nil {
		return nil, nil, fmt.Errorf("area %d has two PCBs: name the conveyor", h.area)
	}
	if pcb == nil {
		return nil, nil, fmt.Errorf("head %d, in area %d: %w", head, h.area, ErrNoPCB)
	}
	return h, pcb, nil
}

// checkSegments checks the busy segments of a cycle, and returns their number added to those before.
func checkSegments[S any](segments []*S, before int, check func(*S) error) (int, error) {
	for i, s := range segments {
		if s == nil {
			continue
		}
		if err := cmp.Or(check(s), checkTexts(s)); err != nil {
			return 0, fmt.Errorf("segment %d: %w", i+1, err)
		}
		before++
	}
	if before > math.MaxInt16 {
		return 0, fmt.Errorf("the limit is %d components for one head and one PCB", math.MaxInt16)
	}
	return before, nil
}

func (b *books) checkPickup(p *Pickup) error {
	if err := cmp.Or(checkRange("Result", p.Result, Picked, Reused), p.Feeder().check()); err != nil {
		return err
	}
	return b.locations[p.Location-1].checkRoom(source{p.Feeder(), p.Component})
}

func checkPlacement(p *Placement) error {
	return cmp.Or(checkRange("Result", p.Result, Placed, Postponed),
		checkRange("Fault", cmp.Or(p.Fault, VisionFault), VisionFault, NozzleOccupied))
}

func padded[S ~[]*E, E any](segments S, length int) S {
	all := make(S, length)
	copy(all, segments)
	return all
}

// count adds one to a counter that stays at its highest value.
func count(n *uint16) {
	if *n < math.MaxUint16 {
		*n++
	}
}

// afterCycle returns the values that every cycle changes.
func (b *books) afterCycle(head Head, pcb *pcbBook, touched [maxHeads]bool) []Value {
	values := b.appendCounts(b.aboutPCB(pcb), head, pcb)
	for i := range touched {
		if touched[i] {
			values = append(values, b.pickupErrors(Location(i+1)))
		}
	}
	return values
}

func (b *books) appendCounts(values []Value, head Head, pcb *pcbBook) []Value {
	n := &b.names.heads[head-1]
	return append(values, n.gantry.Is(pcb.gantryInfo(head)), n.segments.Is(pcb.heads[head-1].segments[:b.heads[head-1].segments]))
}

func (pcb *pcbBook) gantryInfo(head Head) (g GantryInfo) {
	counts := &pcb.heads[head-1]
	for _, s := range counts.segments {
		g.Picked += s.Picked
		g.Placed += s.Placed
	}
	g.LeftToPlace = max(int16(pcb.Planned[head-1])-g.Placed, int16(len(counts.owed)))
	return g
}

func (b *books) aboutSegment(head Head, index int, component string) []Value {
	return append(b.aboutHead(head), b.names.segment.Is(uint8(index+1)), b.names.component.Is(component))
}
