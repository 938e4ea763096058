package secs

import "encoding/binary"

// The functions of this file trust their input: it has been validated, or built
// in this package.

func headerAt(s string, at int) (f Format, length, start int) {
	header := s[at]
	length, start = int(s[at+1]), at+2
	for n := header & 3; n > 1; n-- {
		length, start = length<<8|int(s[start]), start+1
	}
	return formatByHeader[header], length, start
}

// skip returns the offset behind the count items that start at at.
func skip(s string, at, count int) int {
	for {
		if at, count = skipPlain(s, at, count); count == 0 {
			return at
		}
		f, length, start := headerAt(s, at)
		if at, count = start, count-1; f == FormatList {
			count += length
		} else {
			at += length
		}
	}
}

// itemAt returns the item that starts at at, and the offset behind it. To know
// that it is the last in s spares the walk to the end of a list.
func itemAt(s string, at int, last bool) (Item, int) {
	// One value has one length byte. Constant steps let the processor run ahead.
	if header, size := s[at], s[at+1]; header&3 == 1 {
		switch f := formatByHeader[header]; {
		case size != formats[f].size:
		case size == 4:
			return scalar(f, uint64(uint32Of(s[at+2:at+6]))), at + 6
		case size == 1:
			return scalar(f, uint64(s[at+2])), at + 3
		case size == 2:
			return scalar(f, uint64(uint16Of(s[at+2:at+4]))), at + 4
		case size == 8:
			return scalar(f, uint64Of(s[at+2:at+10])), at + 10
		}
	}
	f, length, start := headerAt(s, at)
	if f == FormatList {
		end := len(s)
		if !last {
			end = skip(s, start, length)
		}
		return Item{format: f, bits: uint64(length), data: s[start:end]}, end
	}
	return Item{format: f, data: s[start : start+length]}, start + length
}

func uint16Of(s string) uint16 { return binary.BigEndian.Uint16([]byte(s)) }

func uint32Of(s string) uint32 { return binary.BigEndian.Uint32([]byte(s)) }

func uint64Of(s string) uint64 { return binary.BigEndian.Uint64([]byte(s)) }

// depth returns how deeply a list is nested, itself included.
func (it Item) depth() int {
	var outer [MaxDepth]int32
	deepest, depth, due := 1, 1, int(it.bits)
	for at := 0; at < len(it.data); {
		f, length, start := headerAt(it.data, at)
		due--
		if at = start; f == FormatList {
			outer[depth] = int32(due)
			depth, due = depth+1, length
			deepest = max(deepest, depth)
		} else {
			at += length
		}
		for at, due = skipPlain(it.data, at, due); due == 0 && depth > 1; {
			depth--
			due = int(outer[depth])
		}
	}
	return deepest
}
