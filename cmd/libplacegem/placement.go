package main

// #include "glue.h"
import "C"

import (
	"fmt"

	"github.com/placegem/placegem/board"
)

const knownMeasurements = C.PLACEGEM_HAS_CENTERING | C.PLACEGEM_HAS_SIZE | C.PLACEGEM_HAS_LEAD_COUNT |
	C.PLACEGEM_HAS_ORTHOGONAL_DEVIATION | C.PLACEGEM_HAS_LEAD_DEVIATION | C.PLACEGEM_HAS_BALL_DEVIATION

func (in *input) lane(area, conveyor C.uint32_t) (board.Area, board.Conveyor) {
	return narrow[board.Area](in, "area", area), narrow[board.Conveyor](in, "conveyor", conveyor)
}

func (in *input) head(n C.uint32_t) board.Head { return narrow[board.Head](in, "head", n) }

func (in *input) feeder(f *C.placegem_feeder) board.Feeder {
	if f == nil {
		in.fail(badArgument("feeder is NULL"))
		return board.Feeder{}
	}
	return board.Feeder{
		Location: narrow[board.Location](in, "location", f.location), Track: int16(f.track), Division: int16(f.division), Level: int16(f.level),
	}
}

// reserved refuses what a later header may have put into a spare field.
func reserved[N integer](in *input, what string, n N) {
	if n != 0 {
		in.fail(badArgument("%s sets a field that this library is too old to know", what))
	}
}

//export placegem_begin_pcb
func placegem_begin_pcb(handle *C.placegem, given *C.const_pcb) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "pcb", given)
		reserved(in, "pcb", c.reserved)
		pcb := board.PCB{
			Barcode: C.GoString(c.barcode), Program: C.GoString(c.program), Continues: c.continues != 0,
			Job: C.GoString(c.job), Cluster: C.GoString(c.cluster), Setup: C.GoString(c.setup),
		}
		pcb.Area, pcb.Conveyor = in.lane(c.area, c.conveyor)
		for i, n := range c.planned {
			pcb.Planned[i] = uint16(n)
		}
		return in.then(func() error { return m.BeginPCB(pcb) })
	})
}

//export placegem_end_pcb
func placegem_end_pcb(handle *C.placegem, area, conveyor C.uint32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		a, c := in.lane(area, conveyor)
		return in.then(func() error { return m.EndPCB(a, c) })
	})
}

//export placegem_abort_pcb
func placegem_abort_pcb(handle *C.placegem, area, conveyor C.uint32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		a, c := in.lane(area, conveyor)
		return in.then(func() error { return m.AbortPCB(a, c) })
	})
}

//export placegem_set_traceability
func placegem_set_traceability(handle *C.placegem, on C.int32_t) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error { return m.SetTraceability(on != 0) })
}

//export placegem_configure_heads
func placegem_configure_heads(handle *C.placegem, first *C.const_head, count, size C.size_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		var heads []board.HeadSetup
		for _, h := range strided(in, "heads", first, count, size) {
			heads = append(heads, board.HeadSetup{Head: board.Head(h.head), Type: board.HeadType(h._type), Area: board.Area(h.area)})
		}
		return in.then(func() error { return m.ConfigureHeads(heads...) })
	})
}

// segmentsOf converts the busy segments of a cycle. An idle one is all 0, and stays nil.
func segmentsOf[From comparable, To any](given []From, convert func(*From) *To) []*To {
	var idle From
	segments := make([]*To, len(given))
	for i := range given {
		if given[i] != idle {
			segments[i] = convert(&given[i])
		}
	}
	return segments
}

//export placegem_pick
func placegem_pick(handle *C.placegem, given *C.const_pick_cycle) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "cycle", given)
		cycle := board.PickCycle{
			Head: in.head(c.head), Conveyor: narrow[board.Conveyor](in, "conveyor", c.conveyor),
			Segments: segmentsOf(strided(in, "segments", c.segments, c.segment_count, c.segment_size), in.pickup),
		}
		return in.then(func() error { return m.Pick(cycle) })
	})
}

func (in *input) pickup(c *C.placegem_pickup) *board.Pickup {
	reserved(in, "a pickup", c.reserved)
	f := in.feeder(&c.feeder)
	return &board.Pickup{
		Component: C.GoString(c.component), Location: f.Location, Track: f.Track, Division: f.Division, Level: f.Level,
		FeederType: uint16(c.feeder_type), Result: narrow[board.PickResult](in, "result", c.result),
		PickVacuum: int32(c.pick_vacuum), Vacuum: int32(c.vacuum),
	}
}

//export placegem_place
func placegem_place(handle *C.placegem, given *C.const_place_cycle) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "cycle", given)
		cycle := board.PlaceCycle{
			Head: in.head(c.head), Conveyor: narrow[board.Conveyor](in, "conveyor", c.conveyor),
			Segments: segmentsOf(strided(in, "segments", c.segments, c.segment_count, c.segment_size), in.placement),
		}
		return in.then(func() error { return m.Place(cycle) })
	})
}

func (in *input) placement(c *C.placegem_placement) *board.Placement {
	reserved(in, "a placement", c.measured&^knownMeasurements)
	p := &board.Placement{
		Designator: C.GoString(c.designator), Component: C.GoString(c.component), Circuit: C.GoString(c.circuit),
		X: uint32(c.x), Y: uint32(c.y), Angle: float64(c.angle), Force: uint8(c.force), Package: uint16(c.package_form),
		Result: board.PlaceResult(c.result), Fault: board.PlaceFault(c.fault), Quality: narrow[uint8](in, "quality", c.quality),
		PlaceVacuum: int32(c.place_vacuum), Vacuum: int32(c.vacuum),

		Centering: ifSet(c.measured&C.PLACEGEM_HAS_CENTERING, board.Centering{
			XDeviation: int32(c.x_deviation), YDeviation: int32(c.y_deviation), AngleDeviation: float64(c.angle_deviation),
		}),
		Size:                ifSet(c.measured&C.PLACEGEM_HAS_SIZE, board.Size{Length: uint32(c.length), Width: uint32(c.width)}),
		LeadCount:           ifSet(c.measured&C.PLACEGEM_HAS_LEAD_COUNT, uint16(c.lead_count)),
		OrthogonalDeviation: ifSet(c.measured&C.PLACEGEM_HAS_ORTHOGONAL_DEVIATION, float64(c.orthogonal_deviation)),
		MaxLeadDeviation:    ifSet(c.measured&C.PLACEGEM_HAS_LEAD_DEVIATION, float64(c.max_lead_deviation)),
		MaxBallDeviation:    ifSet(c.measured&C.PLACEGEM_HAS_BALL_DEVIATION, float64(c.max_ball_deviation)),
	}
	for _, pitch := range fixed(in, "pitches", c.pitches, c.pitch_count) {
		p.Pitches = append(p.Pitches, int32(pitch))
	}
	return p
}

func ifSet[T any](bit C.uint32_t, measurement T) *T {
	if bit == 0 {
		return nil
	}
	return new(measurement)
}

//export placegem_fiducial_measured
func placegem_fiducial_measured(handle *C.placegem, given *C.const_fiducial) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "fiducial", given)
		head, f := in.head(c.head), board.Fiducial{
			Number: narrow[uint8](in, "number", c.number), Quality: narrow[int8](in, "quality", c.quality),
			X: uint32(c.x), Y: uint32(c.y), XDeviation: uint32(c.x_deviation), YDeviation: uint32(c.y_deviation),
		}
		return in.then(func() error { return m.Fiducial(head, f) })
	})
}

//export placegem_head_referenced
func placegem_head_referenced(handle *C.placegem, given *C.const_reference_run) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "run", given)
		run := board.ReferenceRun{Head: in.head(c.head), Height: int32(c.height)}
		for _, n := range strided(in, "segments", c.segments, c.segment_count, c.segment_size) {
			run.Nozzles = append(run.Nozzles, board.Nozzle{Type: uint32(n._type), Length: int32(n.length)})
			run.Vacuum = append(run.Vacuum, board.SegmentVacuum{
				Open: int32(n.vacuum_open), Closed: int32(n.vacuum_closed),
				CubicThreshold: int32(n.cubic_threshold), RoundThreshold: int32(n.round_threshold),
				DirtyTolerance: int32(n.dirty_tolerance), LeakyTolerance: int32(n.leaky_tolerance),
			})
		}
		return in.then(func() error { return m.ReferenceRun(run) })
	})
}

//export placegem_load_tape
func placegem_load_tape(handle *C.placegem, given *C.const_tape) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "tape", given)
		change := board.TapeChange{
			Feeder: in.feeder(&c.feeder), FeederType: uint16(c.feeder_type),
			Tape:  board.Tape{Component: C.GoString(c.component), ContainerSize: uint32(c.container_size)},
			Typed: c.typed != 0, Spliced: c.spliced != 0, Table: C.GoString(c.table),
		}
		for i, barcode := range c.barcodes {
			change.Tape.Barcodes[i] = C.GoString(barcode)
		}
		return in.then(func() error { return m.LoadTape(change) })
	})
}

//export placegem_unload_tape
func placegem_unload_tape(handle *C.placegem, feeder *C.const_feeder) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		f := in.feeder(feeder)
		return in.then(func() error { return m.UnloadTape(f) })
	})
}

//export placegem_track_empty
func placegem_track_empty(handle *C.placegem, feeder *C.const_feeder, segment C.uint32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		f, s := in.feeder(feeder), narrow[uint8](in, "segment", segment)
		return in.then(func() error { return m.TrackEmpty(f, s) })
	})
}

//export placegem_track_full
func placegem_track_full(handle *C.placegem, location C.uint32_t, track C.int32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		l, t := narrow[board.Location](in, "location", location), narrow[int16](in, "track", track)
		return in.then(func() error { return m.TrackFull(l, t) })
	})
}

//export placegem_tray_event
func placegem_tray_event(handle *C.placegem, id C.uint32_t, given *C.const_tray) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		c := sized(in, "tray", given)
		reserved(in, "tray", c.reserved)
		info := board.MTCInfo{
			Location: narrow[board.Location](in, "location", c.location), Tower: int16(c.tower), Carrier: int16(c.carrier),
			Level: int16(c.level), Division: int16(c.division), FillLevel: int32(c.fill_level),
		}
		variable, ok := m.Catalog().VariableNamed("MTCINFO")
		if !ok {
			in.fail(fmt.Errorf("%w: it lacks MTCINFO", board.ErrNoPlacement))
		}
		return in.then(func() error { return m.Event(board.EventID(id), board.Value{ID: variable.ID, Item: info.Item()}) })
	})
}
