package board

import (
	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/secs"
)

// TraceCode says whether a PCB's traceability data can be trusted (Errorcode).
type TraceCode uint8

// The codes that the stack sends. Hosts trust the data only with TraceComplete.
const (
	TraceIncomplete TraceCode = 0
	TraceComplete   TraceCode = 1
)

// TracePCB heads the traceability data of a PCB (TRACE_PCB_DATA).
type TracePCB struct {
	Job     string `record:"JobName"`
	Barcode string `record:"PCBBarcode"`
	Cluster string `record:"ClusterName"`
	Setup   string `record:"Setup"`
	// Start and End are the equipment's time as YYYYMMDDhhmmsscc.
	Start string    `record:"ProdTimeStart"`
	End   string    `record:"ProdTimeEnd"`
	Code  TraceCode `record:"Errorcode"`
}

// Item returns the record as the host gets it.
func (r TracePCB) Item() secs.Item { return layout.Encode(r) }

// Batch is a tape from which components went onto a PCB.
type Batch struct {
	Component string    `record:"ComponentName"`
	Barcodes  [6]string `record:"CompBarcode"`
	// Changed is 1 if the tape was loaded while the PCB was being placed.
	Changed uint8 `record:"CompChanged"`
}

// TraceComponent gives a batch the number by which a [TraceCircuit] refers to it.
type TraceComponent struct {
	_         layout.Flattened
	Reference uint32
	Batch     Batch
}

// TraceComponents lists the batches on a PCB (TRACE_ALL_COMPONENTS).
type TraceComponents []TraceComponent

// Item returns the record as the host gets it: references and batches take turns in one list.
func (r TraceComponents) Item() secs.Item { return layout.Encode(r) }

// TraceCircuit lists the batches on one single circuit of a panel.
type TraceCircuit struct {
	_          layout.Flattened
	Name       string `record:"SingleCircuitName"`
	References []uint32
}

// TraceCircuits lists the single circuits of a PCB (TRACE_SINGLE_CIRCUIT).
type TraceCircuits []TraceCircuit

// Item returns the record as the host gets it: names and lists take turns in one list.
func (r TraceCircuits) Item() secs.Item { return layout.Encode(r) }
