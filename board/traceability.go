package board

import "slices"

// maxBetween bounds the PCBs of one conveyor that wait between the areas, well above what it can hold.
const maxBetween = 8

// trace gathers the traceability data of one PCB, over both areas if it continues.
type trace struct {
	header     TracePCB
	area       Area
	conveyor   Conveyor
	components TraceComponents
	circuits   TraceCircuits
	references map[Batch]uint32 // with Changed 0
	circuitAt  map[string]int
}

// add enters a placed component. Its tape is nil if unknown, and changed if it came after the given load.
func (t *trace) add(p *Placement, tape *loadedTape, loads uint64) {
	batch, changed := Batch{Component: p.Component}, false
	if tape != nil && tape.Component == p.Component {
		batch.Barcodes, changed = tape.Barcodes, tape.load > loads
	} else {
		t.header.Code = TraceIncomplete
	}
	reference, ok := t.references[batch]
	if !ok {
		reference = uint32(len(t.components) + 1)
		t.references[batch] = reference
		t.components = append(t.components, TraceComponent{Reference: reference, Batch: batch})
	}
	if changed {
		t.components[reference-1].Batch.Changed = 1
	}
	at, ok := t.circuitAt[p.Circuit]
	if !ok {
		at = len(t.circuits)
		t.circuitAt[p.Circuit] = at
		t.circuits = append(t.circuits, TraceCircuit{Name: p.Circuit})
	}
	c := &t.circuits[at]
	if i, listed := slices.BinarySearch(c.References, reference); !listed {
		c.References = slices.Insert(c.References, i, reference)
	}
}

// resumeTrace returns what area 1 gathered for a PCB, or an empty trace.
func (b *books) resumeTrace(pcb *pcbBook) *trace {
	waiting := &b.between[pcb.Conveyor-1]
	if i := slices.IndexFunc(*waiting, func(t *trace) bool { return t.header.Barcode == pcb.Barcode }); i >= 0 && pcb.Area == 2 {
		// PCBs do not overtake, so those before it were taken out.
		for _, t := range (*waiting)[:i] {
			b.sendTrace(t)
		}
		t := (*waiting)[i]
		*waiting = slices.Delete(*waiting, 0, i+1)
		t.area = pcb.Area
		return t
	}
	return &trace{
		header: TracePCB{
			Job: pcb.Job, Barcode: pcb.Barcode, Cluster: pcb.Cluster, Setup: pcb.Setup, Start: stamp(pcb.begun), Code: TraceComplete,
		},
		area: pcb.Area, conveyor: pcb.Conveyor, references: map[Batch]uint32{}, circuitAt: map[string]int{},
	}
}

func (b *books) holdTrace(t *trace) {
	waiting := &b.between[t.conveyor-1]
	if *waiting = append(*waiting, t); len(*waiting) > maxBetween {
		b.sendTrace((*waiting)[0])
		*waiting = slices.Delete(*waiting, 0, 1)
	}
}

func (b *books) traceValues(t *trace) []Value {
	if b.traceOff {
		return nil
	}
	n := &b.names
	return []Value{n.tracePCB.Is(t.header), n.traceComponents.Is(t.components), n.traceCircuits.Is(t.circuits)}
}

func (b *books) sendTrace(t *trace) {
	if !b.traceOff {
		about := b.aboutPCB(&pcbBook{PCB: PCB{Area: t.area, Conveyor: t.conveyor, Barcode: t.header.Barcode}})
		b.event(b.names.traceData, append(about, b.traceValues(t)...)...)
	}
}

// SetTraceability switches the TraceData event on or off, and tells the host of a change. It starts out on.
func (s *Stack) SetTraceability(on bool) error {
	return s.keepPlacement("set traceability", func(b *books) error {
		if on != b.traceOff {
			return nil
		}
		if b.traceOff = !on; on {
			return b.engine.Event(b.names.traceOn)
		}
		return b.engine.Event(b.names.traceOff)
	})
}
