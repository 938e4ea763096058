package board

import (
	"cmp"
	"fmt"
	"slices"
)

// HeadSetup says that a head is fitted.
type HeadSetup struct {
	Head Head
	Type HeadType
	Area Area
}

type headBook struct {
	area   Area
	absent bool
	// segments is fixed by the head's type or, while that is unknown, the longest cycle so far.
	segments int
	typed    bool
	// pcb is the one that the head worked on last, until that ends.
	pcb     *pcbBook
	nozzles [maxSegments]carried
}

// ConfigureHeads says which heads the machine has, at most two in an area, and
// sets GANTRYHEADCONFIG. Without it, heads 1 and 4 are in area 1, heads 2 and 3
// in area 2, and a head has as many segments as its longest cycle.
func (s *Stack) ConfigureHeads(heads ...HeadSetup) error {
	return s.keepPlacement("configure heads", func(b *books) error {
		var fitted [maxHeads]HeadSetup
		var inArea [maxAreas]int
		for _, h := range heads {
			if err := cmp.Or(checkRange("head", h.Head, 1, maxHeads), checkRange("area", h.Area, 1, maxAreas),
				checkRange("head type", h.Type, TwinHead, ICHead)); err != nil {
				return err
			}
			if fitted[h.Head-1].Head != 0 {
				return fmt.Errorf("head %d is given twice", h.Head)
			}
			if inArea[h.Area-1]++; inArea[h.Area-1] > 2 {
				return fmt.Errorf("area %d has more than two heads", h.Area)
			}
			fitted[h.Head-1] = h
		}
		for _, a := range b.areas {
			if a.pcbs != [maxConveyors]*pcbBook{} {
				return ErrPCBInPlace
			}
		}
		for i, h := range fitted {
			b.heads[i] = headBook{area: cmp.Or(h.Area, b.heads[i].area), absent: h.Head == 0, segments: h.Type.Segments(), typed: true}
		}
		var config GantryHeadConfig
		for area := Area(1); area <= maxAreas; area++ {
			group := GantryGroup{ID: int16(area - 1)}
			for _, h := range fitted {
				if h.Area == area {
					group.Gantries = append(group.Gantries, Gantry{ID: int16(b.gantry(h.Head)), Type: 1, Heads: []GantryHead{{ID: 1, Type: h.Type}}})
				}
			}
			if group.Gantries != nil {
				config = append(config, group)
			}
		}
		return b.engine.Set(b.names.headConfig.Is(config))
	})
}

// onLeft reports whether a head, and so its location, is on the left side: an area's first is on the right.
func (b *books) onLeft(head Head) bool {
	return slices.ContainsFunc(b.heads[:head-1], func(h headBook) bool { return !h.absent && h.area == b.heads[head-1].area })
}

// gantry returns a head's GANTRYID.
func (b *books) gantry(head Head) uint16 {
	if b.onLeft(head) {
		return 0
	}
	return 1
}

func (b *books) aboutHead(head Head) []Value {
	n := &b.names
	return []Value{n.groupID.Is(uint16(b.heads[head-1].area - 1)), n.gantryID.Is(b.gantry(head)), n.headID.Is(1)}
}

// head returns the book of a head that is fitted and has at least so many segments.
func (b *books) head(head Head, segments int) (*headBook, error) {
	if err := checkRange("head", head, 1, maxHeads); err != nil {
		return nil, err
	}
	h, limit := &b.heads[head-1], maxSegments
	if h.typed {
		limit = h.segments
	}
	switch {
	case h.absent:
		return nil, fmt.Errorf("head %d is not among the configured heads", head)
	case segments > limit:
		return nil, fmt.Errorf("%d segments: head %d has at most %d", segments, head, limit)
	default:
		return h, nil
	}
}

// ReferenceRun is what a head found out about itself.
type ReferenceRun struct {
	Head    Head
	Height  int32 // µm
	Nozzles NozzleConfig
	Vacuum  VacuumData
}

// ReferenceRun reports that a head has made its reference run.
func (s *Stack) ReferenceRun(run ReferenceRun) error {
	return s.keepPlacement("reference run", func(b *books) error {
		segments := max(len(run.Nozzles), len(run.Vacuum))
		h, err := b.head(run.Head, segments)
		if err != nil {
			return err
		}
		h.segments = max(h.segments, segments)
		n := &b.names.heads[run.Head-1]
		return b.engine.Event(n.referenced, n.height.Is(run.Height), n.nozzles.Is(run.Nozzles), n.vacuum.Is(run.Vacuum))
	})
}

// Fiducial reports that the camera of a head has measured a fiducial.
func (s *Stack) Fiducial(head Head, f Fiducial) error {
	return s.keepPlacement("fiducial", func(b *books) error {
		if _, err := b.head(head, 0); err != nil {
			return err
		}
		return b.engine.Event(b.names.fiducialMeasured, append(b.aboutHead(head), b.names.fiducial.Is(f))...)
	})
}
