package siplace

import (
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// PCBSide is the face of a PCB on which its barcode was found.
type PCBSide uint16

// The faces of a PCB.
const (
	TopSide     PCBSide = 1
	BottomSide  PCBSide = 2
	UnknownSide PCBSide = 3
)

// The barcodes of PCBs. [board.Stack] keeps those of the processing areas.
const (
	CenterBarcode         gem.Var[string]  = 912001
	InputBarcode          gem.Var[string]  = 912002
	InputSide             gem.Var[PCBSide] = 912005
	CenterSide            gem.Var[PCBSide] = 912006
	CenterBarcode2        gem.Var[string]  = 912011
	InputBarcode2         gem.Var[string]  = 912012
	InputSide2            gem.Var[PCBSide] = 912015
	Area1Barcode          gem.Var[string]  = 912021
	Area1BarcodeConveyor2 gem.Var[string]  = 912022
	Area2Barcode          gem.Var[string]  = 912023
	Area2BarcodeConveyor2 gem.Var[string]  = 912024
	// BarcodeReaderFitted is a constant. While it is 0, BarcodeRead and BarcodeRead2 are not sent.
	BarcodeReaderFitted gem.Var[uint8] = 912017
)

// The events of the barcode readers at the two inputs.
const (
	BarcodeRead  gem.EventID = 920001
	BarcodeRead2 gem.EventID = 920011
)

func barcodes(c *catalogue) {
	const side = ": 1 top, 2 bottom, 3 not known."
	c.status(CenterBarcode, "BCINCENTERCONVEYOR", "Barcode of the PCB in the middle of conveyor 1, on older stations.")
	c.status(CenterBarcode2, "BCINTWINCENTERCONVEYOR", "Barcode of the PCB in the middle of conveyor 2, on older stations.")
	c.status(InputBarcode, "BCININPUTCONVEYOR", "Barcode read at the input of conveyor 1; empty if none.")
	c.status(InputBarcode2, "BCINTWININPUTCONVEYOR", "Barcode read at the input of conveyor 2; empty if none.")
	c.status(InputSide, "PCBSIDEININPUTCONVEYOR", "Face with the barcode at the input of conveyor 1"+side)
	c.status(InputSide2, "PCBSIDEINTWININPUTCONVEYOR", "Face with the barcode at the input of conveyor 2"+side)
	c.status(CenterSide, "PCBSIDEINCENTERCONVEYOR", "Face with the barcode in the middle of conveyor 1"+side)
	c.status(Area1Barcode, "PCBBCProc1Conv1", "Barcode of the PCB that area 1 is placing on conveyor 1.")
	c.status(Area1BarcodeConveyor2, "PCBBCProc1Conv2", "Barcode of the PCB that area 1 is placing on conveyor 2.")
	c.status(Area2Barcode, "PCBBCProc2Conv1", "Barcode of the PCB that area 2 is placing on conveyor 1.")
	c.status(Area2BarcodeConveyor2, "PCBBCProc2Conv2", "Barcode of the PCB that area 2 is placing on conveyor 2.")
	v := c.variable(gem.Constant, BarcodeReaderFitted, "BCREADEREXIST", "Whether Bcread and BCTwinRead are sent.")
	v.Min, v.Max, v.Default = secs.U1(0), secs.U1(1), secs.U1(1)

	gate := BarcodeReaderFitted.ID()
	c.reported(BarcodeRead, "Bcread", "A barcode was read at the input of conveyor 1.", 24, "Barcode", InputBarcode, InputSide).Gate = gate
	c.event(BarcodeRead2, "BCTwinRead", "A barcode was read at the input of conveyor 2.", InputBarcode2, InputSide2).Gate = gate
	// The manuals give this report the clock twice and no event name, and hosts read by position.
	c.report(30, "BarcodeTwin", []handle{InputBarcode2, InputSide2}, BarcodeRead2).Variables[0] = Clock.ID()
}
