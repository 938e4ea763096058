package codec

import "github.com/placegem/placegem/secs"

// This file is placegem's side, with Builder and Reader.

func (e *event) build(b *secs.Builder) (secs.Item, error) {
	b.Reset()
	b.List(3).U4(e.DataID).U4(e.ID).List(len(e.Reports))
	for _, report := range e.Reports {
		b.List(2).U4(report.ID)
		if e.Large {
			b.List(len(report.Records))
		}
		for i := range report.Records {
			r := &report.Records[i]
			b.List(e.width()).U4(r.Board).U4(r.Count).U2(r.Track).U1(r.Head).I4(r.Offset)
			b.F4(r.Angle).F8(r.Force).Boolean(r.Placed).A(r.Part).A(r.Barcode)
			if e.Large {
				b.U8(r.Stamp).A(r.Recipe)
			}
		}
	}
	return b.Item()
}

func (e *event) read(body secs.Item) error {
	in := secs.NewReader(body)
	in.Fields(3)
	e.DataID, e.ID = uint32(in.Uint()), uint32(in.Uint())
	in.Fields(len(e.Reports))
	for i := range e.Reports {
		report := &e.Reports[i]
		in.Fields(2)
		report.ID = uint32(in.Uint())
		if e.Large {
			in.Fields(len(report.Records))
		}
		for j := range report.Records {
			r := &report.Records[j]
			in.Fields(e.width())
			r.Board, r.Count, r.Track, r.Head = uint32(in.Uint()), uint32(in.Uint()), uint16(in.Uint()), uint8(in.Uint())
			r.Offset, r.Angle, r.Force, r.Placed = int32(in.Int()), float32(in.Float()), in.Float(), in.Bool()
			r.Part, r.Barcode = in.Text(), in.Text()
			if e.Large {
				r.Stamp, r.Recipe = in.Uint(), in.Text()
			}
		}
	}
	return in.Err()
}
