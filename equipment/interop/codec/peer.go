package codec

import "github.com/arloliu/go-secs/v2/secs2"

// This file is the side of go-secs.

// constructPeer uses lists as room for the elements of its lists.
func (e *event) constructPeer(lists *[2][]secs2.Item) secs2.Item {
	reports := lists[0][:0]
	for _, report := range e.Reports {
		records := lists[1][:0]
		for i := range report.Records {
			r := &report.Records[i]
			values := [wide]secs2.Item{
				secs2.U4(r.Board), secs2.U4(r.Count), secs2.U2(r.Track), secs2.U1(r.Head), secs2.I4(r.Offset),
				secs2.F4(r.Angle), secs2.F8(r.Force), secs2.BOOLEAN(r.Placed), secs2.A(r.Part), secs2.A(r.Barcode),
			}
			if e.Large {
				values[10], values[11] = secs2.U8(r.Stamp), secs2.A(r.Recipe)
			}
			records = append(records, secs2.L(values[:e.width()]...))
		}
		values := records[0]
		if e.Large {
			values = secs2.L(records...)
		}
		reports, lists[1] = append(reports, secs2.L(secs2.U4(report.ID), values)), records
	}
	lists[0] = reports
	return secs2.L(secs2.U4(e.DataID), secs2.U4(e.ID), secs2.L(reports...))
}

// peerReader keeps an error for one check at the end, as secs.Reader does.
type peerReader struct{ err error }

func (p *peerReader) at(list secs2.Item, i int) secs2.Item {
	it, err := list.ItemAt(i)
	if err != nil {
		p.err = err
		return list
	}
	return it
}

func (p *peerReader) sized(list secs2.Item, n int) secs2.Item {
	if list.Size() != n {
		p.err = errLayout
	}
	return list
}

func (p *peerReader) uint(list secs2.Item, i int) uint64 {
	v, err := p.at(list, i).UintAt(0)
	p.note(err)
	return v
}

func (p *peerReader) float(list secs2.Item, i int) float64 {
	v, err := p.at(list, i).FloatAt(0)
	p.note(err)
	return v
}

func (p *peerReader) text(list secs2.Item, i int) string {
	v, err := p.at(list, i).ToASCII()
	p.note(err)
	return v
}

func (p *peerReader) note(err error) {
	if err != nil {
		p.err = err
	}
}

func (e *event) readPeer(body secs2.Item) error {
	var in peerReader
	e.DataID, e.ID = uint32(in.uint(in.sized(body, 3), 0)), uint32(in.uint(body, 1))
	reports := in.sized(in.at(body, 2), len(e.Reports))
	for i := range e.Reports {
		report, it := &e.Reports[i], in.sized(in.at(reports, i), 2)
		report.ID = uint32(in.uint(it, 0))
		values := in.at(it, 1)
		if !e.Large {
			in.record(&report.Records[0], values, narrow)
			continue
		}
		in.sized(values, len(report.Records))
		for j := range report.Records {
			in.record(&report.Records[j], in.at(values, j), wide)
		}
	}
	return in.err
}

func (p *peerReader) record(r *record, row secs2.Item, width int) {
	p.sized(row, width)
	r.Board, r.Count, r.Track, r.Head = uint32(p.uint(row, 0)), uint32(p.uint(row, 1)), uint16(p.uint(row, 2)), uint8(p.uint(row, 3))
	offset, err := p.at(row, 4).IntAt(0)
	p.note(err)
	r.Offset, r.Angle, r.Force = int32(offset), float32(p.float(row, 5)), p.float(row, 6)
	r.Placed, err = p.at(row, 7).BoolAt(0)
	p.note(err)
	r.Part, r.Barcode = p.text(row, 8), p.text(row, 9)
	if width == wide {
		r.Stamp, r.Recipe = p.uint(row, 10), p.text(row, 11)
	}
}
