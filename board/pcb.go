package board

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"
)

var (
	// ErrPCBInPlace reports a call that needs the PCB in an area to have ended.
	ErrPCBInPlace = errors.New("a PCB has begun and not ended")
	// ErrNoPCB reports a call that needs a PCB to have begun.
	ErrNoPCB = errors.New("no PCB has begun")
)

// PCB describes a PCB that an area begins to place. Every field may be left out.
type PCB struct {
	// Area and Conveyor say where it lies. 0 stands for 1.
	Area     Area
	Conveyor Conveyor
	Barcode  string
	// Program is its placement program. Empty stands for the selected one.
	Program string
	// Job, Cluster and Setup go into its traceability data.
	Job, Cluster, Setup string
	// Planned is how many components heads 1 to 4 are to place on it.
	Planned [4]uint16
	// Continues says, in area 1, that the PCB will be placed in area 2 as well.
	// The traceability data of both areas is then sent as one, when area 2 ends it.
	Continues bool
}

type areaBook struct {
	pcbs    [maxConveyors]*pcbBook
	program string
	// newData says that production data came since the area's latest change of program.
	newData  bool
	started  bool
	finished uint64
}

type pcbBook struct {
	PCB
	begun time.Time
	loads uint64 // books.loads when it began
	heads [maxHeads]headCounts
	trace *trace
}

// BeginPCB reports that an area starts to place a PCB. The counts of the area's
// heads and feeders start again, and its pick-up errors too if the program is
// new. Until the PCB has ended, the triggers Stop and NewData wait.
func (s *Stack) BeginPCB(pcb PCB) error {
	return s.keep("begin PCB", func(b *books) error {
		pcb.Area, pcb.Conveyor = cmp.Or(pcb.Area, 1), cmp.Or(pcb.Conveyor, 1)
		if err := cmp.Or(checkPlace(pcb.Area, pcb.Conveyor), checkTexts(pcb)); err != nil {
			return err
		}
		for _, planned := range pcb.Planned {
			if err := checkRange("Planned", planned, 0, math.MaxInt16); err != nil {
				return err
			}
		}
		place := &b.areas[pcb.Area-1].pcbs[pcb.Conveyor-1]
		if *place != nil {
			return inPlace(pcb.Area, pcb.Conveyor, ErrPCBInPlace)
		}
		if err := b.engine.BeginWork(); err != nil {
			return err
		}
		*place = &pcbBook{PCB: pcb, begun: b.engine.Now(), loads: b.loads}
		if b.unusable == nil {
			b.begin(*place)
		}
		s.imply(OISEvent{OISPlacing, pcb.Area, pcb.Conveyor})
		s.imply(OISEvent{OISPCBBegin, pcb.Area, pcb.Conveyor})
		return nil
	})
}

// EndPCB reports that an area has finished its PCB, and raises the area's
// PCBReady event and TraceData. As in [PCB], 0 stands for 1.
func (s *Stack) EndPCB(area Area, conveyor Conveyor) error {
	return s.endPCB("end PCB", area, conveyor, true)
}

// AbortPCB ends a PCB that will not be finished. There is no PCBReady event,
// but the traceability data of what was placed is sent.
func (s *Stack) AbortPCB(area Area, conveyor Conveyor) error {
	return s.endPCB("abort PCB", area, conveyor, false)
}

func (s *Stack) endPCB(what string, area Area, conveyor Conveyor, finished bool) error {
	area, conveyor = cmp.Or(area, 1), cmp.Or(conveyor, 1)
	return s.keep(what, func(b *books) error {
		if err := checkPlace(area, conveyor); err != nil {
			return err
		}
		a := &b.areas[area-1]
		pcb := a.pcbs[conveyor-1]
		if pcb == nil {
			return inPlace(area, conveyor, ErrNoPCB)
		}
		a.pcbs[conveyor-1] = nil
		if finished {
			a.finished++
		}
		if b.unusable == nil {
			b.end(pcb, finished)
		}
		s.imply(OISEvent{OISPCBEnd, area, conveyor})
		defer s.followProcess()
		return b.engine.EndWork()
	})
}

func checkPlace(area Area, conveyor Conveyor) error {
	return cmp.Or(checkRange("area", area, 1, maxAreas), checkRange("conveyor", conveyor, 1, maxConveyors))
}

func inPlace(area Area, conveyor Conveyor, err error) error {
	return fmt.Errorf("area %d, conveyor %d: %w", area, conveyor, err)
}

func (b *books) begin(pcb *pcbBook) {
	a, names := &b.areas[pcb.Area-1], &b.names.areas[pcb.Area-1]
	selected := b.selectedProgram()
	pcb.Program = cmp.Or(pcb.Program, selected)
	// New data under an old name is a new program too, but not for a PCB that was already on its way with another.
	changed := pcb.Program != a.program || a.newData && (selected == "" || pcb.Program == selected)
	reset := changed || !a.started
	a.program, a.started, a.newData = pcb.Program, true, a.newData && !changed
	pcb.trace = b.resumeTrace(pcb)

	values := append(b.aboutPCB(pcb), names.program.Is(pcb.Program), names.barcodes[pcb.Conveyor-1].Is(pcb.Barcode))
	for i := range b.heads {
		h, location := &b.heads[i], &b.locations[i]
		if h.area != pcb.Area {
			continue
		}
		// With two PCBs in the area, a head that serves the other keeps its counts.
		if h.pcb == nil && !h.absent {
			values = b.appendCounts(values, Head(i+1), pcb)
		}
		switch {
		case reset:
			location.reset()
			values = append(values, b.names.locations[i].reset.Is(stamp(pcb.begun)))
		case h.pcb == nil:
			location.resetAccesses()
		}
		values = append(values, b.pickupErrors(Location(i+1)))
	}
	if changed {
		b.event(names.changed, values...)
	}
	b.event(names.begun, values...)
}

func (b *books) selectedProgram() string {
	if item, err := b.engine.Get(b.names.selectedProgram); err == nil {
		name, _ := item.Text()
		return name
	}
	return b.engine.Status().Program
}

func (b *books) end(pcb *pcbBook, finished bool) {
	names := &b.names.areas[pcb.Area-1]
	values := b.aboutPCB(pcb)
	for i := range b.heads {
		h := &b.heads[i]
		if h.area == pcb.Area && !h.absent {
			values = b.appendCounts(values, Head(i+1), pcb)
		}
		if h.pcb == pcb {
			h.pcb = nil
		}
	}
	pcb.trace.header.End = stamp(b.engine.Now())
	if finished {
		b.event(names.ready, append(values, b.traceValues(pcb.trace)...)...)
	}
	if finished && pcb.Continues && pcb.Area == 1 {
		b.holdTrace(pcb.trace)
	} else {
		b.sendTrace(pcb.trace)
	}
	b.note(b.engine.Set(names.barcodes[pcb.Conveyor-1].Is("")))
}

func (b *books) aboutPCB(pcb *pcbBook) []Value {
	n := &b.names
	return append(make([]Value, 0, 16), n.pcbBarcode.Is(pcb.Barcode), n.pcbArea.Is(pcb.Area), n.pcbConveyor.Is(pcb.Conveyor))
}
