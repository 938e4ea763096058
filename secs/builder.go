package secs

import (
	"encoding/binary"
	"math"
	"slices"
)

// Builder writes an item in wire order: a list's length first, then its
// elements. Its methods chain, and [Builder.Item] reports any mistake. The
// zero Builder is ready, and one that is used again allocates only its result.
type Builder struct {
	buf []byte
	err error
}

// Reset empties the builder and keeps its memory.
func (b *Builder) Reset() { b.buf, b.err = b.buf[:0], nil }

// Grow makes room for n more bytes.
func (b *Builder) Grow(n int) { b.buf = slices.Grow(b.buf, max(n, 0)) }

// Size returns the number of bytes written so far.
func (b *Builder) Size() int { return len(b.buf) }

// Item returns what was written. It fails unless that is exactly one item,
// with every list as long as it was announced.
func (b *Builder) Item() (Item, error) {
	if b.err != nil {
		return Item{}, b.err
	}
	return Decode(b.buf)
}

// List starts a list of the next n items.
func (b *Builder) List(n int) *Builder {
	if uint(n) > 0xFF {
		return b.header(FormatList, n)
	}
	b.buf = append(b.buf, 0o00<<2|1, byte(n))
	return b
}

func (b *Builder) header(f Format, length int) *Builder {
	if uint(length) > MaxLength {
		b.err = Item{format: formatTooLong}.Err()
	}
	b.buf = appendHeader(b.buf, f, length)
	return b
}

// Add writes a finished item.
func (b *Builder) Add(it Item) *Builder {
	if it.format > FormatF8 {
		b.err = it.Err()
		return b
	}
	b.buf = it.appendTo(b.buf)
	return b
}

// A writes an ASCII item.
func (b *Builder) A(text string) *Builder {
	b.header(FormatASCII, len(text))
	b.buf = append(b.buf, text...)
	return b
}

// B writes a binary item of one byte.
func (b *Builder) B(v byte) *Builder { return b.one(0o10, v) }

// Boolean writes one Boolean.
func (b *Builder) Boolean(v bool) *Builder { return b.one(0o11, byte(boolBits(v))) }

// I1 writes one 1-byte signed integer.
func (b *Builder) I1(v int8) *Builder { return b.one(0o31, byte(v)) }

// I2 writes one 2-byte signed integer.
func (b *Builder) I2(v int16) *Builder { return b.two(0o32, uint16(v)) }

// I4 writes one 4-byte signed integer.
func (b *Builder) I4(v int32) *Builder { return b.four(0o34, uint32(v)) }

// I8 writes one 8-byte signed integer.
func (b *Builder) I8(v int64) *Builder { return b.eight(0o30, uint64(v)) }

// U1 writes one 1-byte unsigned integer.
func (b *Builder) U1(v uint8) *Builder { return b.one(0o51, v) }

// U2 writes one 2-byte unsigned integer.
func (b *Builder) U2(v uint16) *Builder { return b.two(0o52, v) }

// U4 writes one 4-byte unsigned integer.
func (b *Builder) U4(v uint32) *Builder { return b.four(0o54, v) }

// U8 writes one 8-byte unsigned integer.
func (b *Builder) U8(v uint64) *Builder { return b.eight(0o50, v) }

// F4 writes one 4-byte floating-point number.
func (b *Builder) F4(v float32) *Builder { return b.four(0o44, math.Float32bits(v)) }

// F8 writes one 8-byte floating-point number.
func (b *Builder) F8(v float64) *Builder { return b.eight(0o40, math.Float64bits(v)) }

// one, two, four and eight take the format code as a constant, so that they inline to a few stores.

func (b *Builder) one(code, v byte) *Builder {
	b.buf = append(b.buf, code<<2|1, 1, v)
	return b
}

func (b *Builder) two(code byte, v uint16) *Builder {
	b.buf = append(b.buf, code<<2|1, 2, byte(v>>8), byte(v))
	return b
}

func (b *Builder) four(code byte, v uint32) *Builder {
	b.buf = append(b.buf, code<<2|1, 4, byte(v>>24), byte(v>>16), byte(v>>8), byte(v))
	return b
}

func (b *Builder) eight(code byte, v uint64) *Builder {
	b.buf = binary.BigEndian.AppendUint64(append(b.buf, code<<2|1, 8), v)
	return b
}
