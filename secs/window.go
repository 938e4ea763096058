package secs

import (
	"encoding/binary"
	"unsafe"
)

// window is a view, for reading only, of as many bytes as the longest item of
// one value takes. Its fixed size spares the hot loops their bounds checks.
type window [10]byte

// hasWindow reports whether s has a whole window at offset at, which is not negative.
func hasWindow(s string, at int) bool { return at <= len(s)-len(window{}) }

// windowAt returns the window that hasWindow has found. Were the two one function,
// the compiler would test for its nil once more in every caller.
func windowAt(s string, at int) *window {
	return (*window)(unsafe.Add(unsafe.Pointer(unsafe.StringData(s)), at))
}

// holds reports whether w starts with an item of this format code and length.
func (w *window) holds(code, length byte) bool {
	return binary.LittleEndian.Uint16(w[:]) == uint16(code|1)|uint16(length)<<8
}

// skipPlain steps over at most count items, for as long as they are sound, short
// and no lists, as most are. It may stop early, and returns the offset and the count left.
func skipPlain(s string, at, count int) (int, int) {
	for ; count > 0 && hasWindow(s, at); count-- {
		w := windowAt(s, at)
		length := int(w[1])
		if (length|notPlain)&int(partialBits[w[0]]) != 0 {
			break
		}
		// With constant steps the processor runs ahead, instead of waiting for each length to load.
		switch {
		case length == 4:
			at += 6
		case length == 8:
			at += 10
		case length == 1:
			at += 3
		case length > len(s)-at-2:
			return at, count
		default:
			at += 2 + length
		}
	}
	return at, count
}
