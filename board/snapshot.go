package board

import "time"

// Snapshot is what a machine is placing at one moment, for a display.
type Snapshot struct {
	// PCBs are those being placed, by area and then conveyor.
	PCBs []PCBProgress
	// Finished counts the PCBs that areas 1 and 2 have ended since start-up.
	Finished [2]uint64
	// Feeders has the counts of locations 1 to 4, as the host sees them.
	Feeders [4]PickupErrors
}

// PCBProgress is how far a PCB has come in its area.
type PCBProgress struct {
	PCB
	Begun time.Time
	// Placed and LeftToPlace add up the area's heads.
	Placed, LeftToPlace int
}

// Snapshot returns a copy of the placement books.
func (s *Stack) Snapshot() Snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	var snapshot Snapshot
	for i, a := range s.books.areas {
		snapshot.Finished[i] = a.finished
		for _, pcb := range a.pcbs {
			if pcb != nil {
				snapshot.PCBs = append(snapshot.PCBs, s.books.progress(pcb))
			}
		}
	}
	for i := range s.books.locations {
		snapshot.Feeders[i] = s.books.locations[i].record()
	}
	return snapshot
}

func (b *books) progress(pcb *pcbBook) PCBProgress {
	p := PCBProgress{PCB: pcb.PCB, Begun: pcb.begun}
	for i := range b.heads {
		if b.heads[i].area == pcb.Area {
			g := pcb.gantryInfo(Head(i + 1))
			p.Placed += int(g.Placed)
			p.LeftToPlace += int(g.LeftToPlace)
		}
	}
	return p
}
