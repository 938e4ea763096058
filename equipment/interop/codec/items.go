package codec

import (
	"errors"

	"github.com/placegem/placegem/secs"
)

// This file is placegem's side, with the constructors and Item.All.

var errLayout = errors.New("the report has another layout")

// construct uses lists as room for the elements of its lists.
func (e *event) construct(lists *[2][]secs.Item) secs.Item {
	reports := lists[0][:0]
	for _, report := range e.Reports {
		records := lists[1][:0]
		for i := range report.Records {
			r := &report.Records[i]
			values := [wide]secs.Item{
				secs.U4(r.Board), secs.U4(r.Count), secs.U2(r.Track), secs.U1(r.Head), secs.I4(r.Offset),
				secs.F4(r.Angle), secs.F8(r.Force), secs.Boolean(r.Placed), secs.A(r.Part), secs.A(r.Barcode),
			}
			if e.Large {
				values[10], values[11] = secs.U8(r.Stamp), secs.A(r.Recipe)
			}
			records = append(records, secs.L(values[:e.width()]...))
		}
		values := records[0]
		if e.Large {
			values = secs.L(records...)
		}
		reports, lists[1] = append(reports, secs.L(secs.U4(report.ID), values)), records
	}
	lists[0] = reports
	return secs.L(secs.U4(e.DataID), secs.U4(e.ID), secs.L(reports...))
}

func (e *event) walk(body secs.Item) error {
	dataID, ok1 := body.At(0).Uint()
	id, ok2 := body.At(1).Uint()
	reports := body.At(2)
	if !ok1 || !ok2 || body.Len() != 3 || reports.Len() != len(e.Reports) {
		return errLayout
	}
	e.DataID, e.ID = uint32(dataID), uint32(id)
	for i, it := range reports.All() {
		if !e.Reports[i].walk(it, e) {
			return errLayout
		}
	}
	return nil
}

func (r *report) walk(it secs.Item, e *event) bool {
	id, ok := it.At(0).Uint()
	if r.ID = uint32(id); !ok || it.Len() != 2 {
		return false
	}
	values := it.At(1)
	if !e.Large {
		return values.Len() == narrow && r.Records[0].walk(values)
	}
	if values.Len() != len(r.Records) {
		return false
	}
	for i, row := range values.All() {
		if row.Len() != wide || !r.Records[i].walk(row) {
			return false
		}
	}
	return true
}

func (r *record) walk(values secs.Item) bool {
	for i, it := range values.All() {
		var (
			u  uint64
			n  int64
			f  float64
			ok bool
		)
		switch i {
		case 0:
			u, ok = it.Uint()
			r.Board = uint32(u)
		case 1:
			u, ok = it.Uint()
			r.Count = uint32(u)
		case 2:
			u, ok = it.Uint()
			r.Track = uint16(u)
		case 3:
			u, ok = it.Uint()
			r.Head = uint8(u)
		case 4:
			n, ok = it.Int()
			r.Offset = int32(n)
		case 5:
			f, ok = it.Float()
			r.Angle = float32(f)
		case 6:
			r.Force, ok = it.Float()
		case 7:
			r.Placed, ok = it.Bool()
		case 8:
			r.Part, ok = it.Text()
		case 9:
			r.Barcode, ok = it.Text()
		case 10:
			r.Stamp, ok = it.Uint()
		case 11:
			r.Recipe, ok = it.Text()
		}
		if !ok {
			return false
		}
	}
	return true
}
