package siplace

import (
	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
)

// The traceability data of a PCB, which [board.Stack] derives from the cycles.
const (
	TracePCB        board.RecordVar[board.TracePCB]        = 2512001
	TraceComponents board.RecordVar[board.TraceComponents] = 2512002
	TraceCircuits   board.RecordVar[board.TraceCircuits]   = 2512003
)

// The events of traceability, which [board.Stack] raises.
const (
	TraceData gem.EventID = 2510001
	TraceOn   gem.EventID = 2510003
	TraceOff  gem.EventID = 2510004
)

func traceability(c *catalogue) {
	c.data(TracePCB, "TRACE_PCB_DATA", "Job, barcode and times of a PCB, and whether its lists are complete.")
	c.data(TraceComponents, "TRACE_ALL_COMPONENTS", "The tapes from which that PCB was placed.")
	c.data(TraceCircuits, "TRACE_SINGLE_CIRCUIT", "Which of those tapes went onto each of its single circuits.")
	c.reported(TraceData, "TraceData", "The traceability data of a PCB is ready.", 46, "TraceData", TracePCB, TraceComponents, TraceCircuits)
	c.event(TraceOn, "TraceOn", "Traceability was switched on.")
	c.event(TraceOff, "TraceOff", "Traceability was switched off.")
}
