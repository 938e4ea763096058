// Package board is the machine's side of the stack. "Board" means the
// controller board; the product that is populated is a PCB.
//
// A controller implements [Adapter]. Its Run gets a [Stack] and reports through
// it what the machine does, and its Execute accepts or refuses the host's commands:
//
//	stack.Trigger(board.Ready)
//	stack.SetAlarm(siplace.EmergencyStop)
//	stack.Event(siplace.BarcodeRead, siplace.InputBarcode.Is("PCB-0042"))
//
// A placement machine also reports its PCBs and each pick and place cycle. The
// stack derives the counters, the traceability lists and the events of
// utilisation (OIS) from them. A host written in Go reads the records with [Decode].
//
// # Hazards
//
// A method of Stack without a context waits for neither the network nor the
// disk. One with a context may wait for both: keep it out of a real-time loop.
//
// An error that wraps [ErrReportLost] means that the state did change. Any other
// means that nothing did.
//
// Execute and the optional methods run on goroutines of the stack, at the same
// time as Run. They may call the Stack.
package board
