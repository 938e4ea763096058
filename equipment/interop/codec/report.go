package codec

import "fmt"

// record is one row of mixed values. The small report leaves out the last two.
type record struct {
	Board, Count  uint32
	Track         uint16
	Head          uint8
	Offset        int32
	Angle         float32
	Force         float64
	Placed        bool
	Part, Barcode string

	Stamp  uint64
	Recipe string
}

// The number of values in a record of the small and of the large report.
const (
	narrow = 10
	wide   = 12
)

// event is the content of an S6F11:
//
//	<L DATAID CEID <L <L RPTID <L values...>>...>>
//
// In the small one each report has the values of one record. In the large one
// each value is a list, which holds a record.
type event struct {
	DataID, ID uint32
	Reports    []report
	Large      bool
}

type report struct {
	ID      uint32
	Records []record
}

// blank returns an event of the shape of the small or the large report, to be filled.
func blank(large bool) *event {
	reports, records := 3, 1
	if large {
		reports, records = 1, 500
	}
	e := &event{Large: large, Reports: make([]report, reports)}
	for i := range e.Reports {
		e.Reports[i].Records = make([]record, records)
	}
	return e
}

// sample returns the small report, of 250 bytes, or the large one, of 50 kB.
func sample(large bool) *event {
	e := blank(large)
	e.DataID, e.ID = 4711, 920001
	n := 0
	for i := range e.Reports {
		e.Reports[i].ID = uint32(1000 + i)
		for j := range e.Reports[i].Records {
			n++
			r := &e.Reports[i].Records[j]
			*r = record{
				Board: uint32(70000 + n), Count: uint32(13 * n), Track: uint16(n), Head: uint8(n % 4),
				Offset: int32(40 - 17*n), Angle: float32(n) / 4, Force: float64(n) / 7, Placed: n%5 != 0,
				Part: fmt.Sprintf("R0402%03d", n), Barcode: fmt.Sprintf("PCB-%08d", n),
			}
			if large {
				r.Stamp, r.Recipe = 1_700_000_000_000+uint64(n), fmt.Sprintf("LINE1-TOP-%08d", n)
			}
		}
	}
	return e
}

func (e *event) width() int {
	if e.Large {
		return wide
	}
	return narrow
}
