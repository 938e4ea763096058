// Package siplace is the catalogue of a SIPLACE-like placement machine: the
// variables, events, alarms and predefined reports that its host expects.
//
// Each has a handle, a constant that is its id. A variable's handle also
// carries its type, so a value of another type does not compile:
//
//	stack.Event(siplace.BarcodeRead, siplace.InputBarcode.Is("PCB-0042"))
//
// A [Profile] turns the catalogue into the model that a stack runs. Among the
// handles of conveyors and barcodes, a final 2 stands for conveyor 2, the left
// lane. Ids from 9,000,000 to 9,009,999 are extensions that no manual gives.
//
// This is an independent implementation, not affiliated with the makers of SIPLACE.
package siplace
