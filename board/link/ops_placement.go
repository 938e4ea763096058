package link

import "github.com/placegem/placegem/board"

// withRecord makes an op of a method whose one argument has the op's fields.
func withRecord[T any](method func(*board.Stack, T) error) func(*request) (result, error) {
	return func(r *request) (result, error) {
		argument := record[T](r)
		return r.do(func() error { return method(r.stack, argument) })
	}
}

func pcb(r *request) (result, error) {
	finish := r.stack.EndPCB
	switch step, _ := r.field("step").Text(); step {
	case "begin":
		return withRecord((*board.Stack).BeginPCB)(r)
	case "end":
	case "abort":
		finish = r.stack.AbortPCB
	default:
		r.fail("step", r.field("step").Mismatch(`"begin", "end" or "abort"`))
	}
	at := record[struct {
		Area     board.Area
		Conveyor board.Conveyor
	}](r)
	return r.do(func() error { return finish(at.Area, at.Conveyor) })
}

func heads(r *request) (result, error) {
	setup := record[struct{ Heads []board.HeadSetup }](r)
	if len(setup.Heads) == 0 {
		r.fail("heads", r.field("heads").Mismatch("an array of the heads that are fitted"))
	}
	return r.do(func() error { return r.stack.ConfigureHeads(setup.Heads...) })
}

func fiducial(r *request) (result, error) {
	f := record[struct {
		Head     board.Head
		Fiducial board.Fiducial
	}](r)
	return r.do(func() error { return r.stack.Fiducial(f.Head, f.Fiducial) })
}

func unloadTape(r *request) (result, error) {
	at := record[struct{ Feeder board.Feeder }](r)
	return r.do(func() error { return r.stack.UnloadTape(at.Feeder) })
}

func trackEmpty(r *request) (result, error) {
	at := record[struct {
		Feeder  board.Feeder
		Segment uint8
	}](r)
	return r.do(func() error { return r.stack.TrackEmpty(at.Feeder, at.Segment) })
}

func trackFull(r *request) (result, error) {
	at := record[struct {
		Location board.Location
		Track    int16 `record:"TrackNumber"`
	}](r)
	return r.do(func() error { return r.stack.TrackFull(at.Location, at.Track) })
}

func traceability(r *request) (result, error) {
	on := r.flag("on")
	return r.do(func() error { return r.stack.SetTraceability(on) })
}

type pcbProgress struct {
	Area        board.Area     `json:"area"`
	Conveyor    board.Conveyor `json:"conveyor"`
	Barcode     string         `json:"barcode"`
	Program     string         `json:"program"`
	Begun       stamp          `json:"begun"`
	Placed      int            `json:"placed"`
	LeftToPlace int            `json:"left_to_place"`
}

func snapshot(r *request) (result, error) {
	s := r.stack.Snapshot()
	return struct {
		PCBs     []pcbProgress `json:"pcbs"`
		Finished [2]uint64     `json:"finished"`
		Feeders  []item        `json:"feeders"`
	}{
		convert(s.PCBs, func(p board.PCBProgress) pcbProgress {
			return pcbProgress{p.Area, p.Conveyor, p.Barcode, p.Program, stamp(p.Begun), p.Placed, p.LeftToPlace}
		}),
		s.Finished,
		convert(s.Feeders[:], func(f board.PickupErrors) item { return item(f.Item()) }),
	}, nil
}
