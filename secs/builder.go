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

// Item returns what was written, which is the zero Item if that is nothing. It
// fails unless there is one item, with every list as long as it was announced.
func (b *Builder) Item() (Item, error) {
	if b.err != nil {
		return Item{}, b.err
	}
	return Decode(b.buf)
}

// Bytes checks what was written as [Builder.Item] does, and returns its encoding
// without a copy. The next write after [Builder.Reset] overwrites it.
func (b *Builder) Bytes() ([]byte, error) {
	err := b.err
	if err == nil && len(b.buf) > 0 {
		_, err = validate(frozen(b.buf))
	}
	if err != nil {
		return nil, err
	}
	return slices.Clip(b.buf), nil
}

// List starts a list of the next n items.
func (b *Builder) List(n int) *Builder {
	if uint(n) > 0xFF {
		return b.longList(n)
	}
	b.buf = append(b.buf, codeList|1, byte(n))
	return b
}

func (b *Builder) longList(length int) *Builder {
	if uint(length) > MaxLength {
		b.err = errTooLong
	}
	b.buf = appendHeader(b.buf, FormatList, length)
	return b
}

// Add writes a finished item. The zero Item writes nothing.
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
	if len(text) > 0xFF {
		return b.Add(A(text))
	}
	b.buf = append(b.buf, codeASCII|1, byte(len(text)))
	b.buf = append(b.buf, text...)
	return b
}

// Binary writes a binary item of any length.
func (b *Builder) Binary(data []byte) *Builder { return b.Add(fromData(FormatBinary, frozen(data))) }

// B writes a binary item of one byte.
func (b *Builder) B(v byte) *Builder { return b.one(codeBinary, v) }

// Boolean writes one Boolean.
func (b *Builder) Boolean(v bool) *Builder { return b.one(codeBoolean, byte(boolBits(v))) }

// I1 writes one 1-byte signed integer.
func (b *Builder) I1(v int8) *Builder { return b.one(codeI1, byte(v)) }

// I2 writes one 2-byte signed integer.
func (b *Builder) I2(v int16) *Builder { return b.two(codeI2, uint16(v)) }

// I4 writes one 4-byte signed integer.
func (b *Builder) I4(v int32) *Builder { return b.four(codeI4, uint32(v)) }

// I8 writes one 8-byte signed integer.
func (b *Builder) I8(v int64) *Builder { return b.eight(codeI8, uint64(v)) }

// U1 writes one 1-byte unsigned integer.
func (b *Builder) U1(v uint8) *Builder { return b.one(codeU1, v) }

// U2 writes one 2-byte unsigned integer.
func (b *Builder) U2(v uint16) *Builder { return b.two(codeU2, v) }

// U4 writes one 4-byte unsigned integer.
func (b *Builder) U4(v uint32) *Builder { return b.four(codeU4, v) }

// U8 writes one 8-byte unsigned integer.
func (b *Builder) U8(v uint64) *Builder { return b.eight(codeU8, v) }

// F4 writes one 4-byte floating-point number.
func (b *Builder) F4(v float32) *Builder { return b.four(codeF4, math.Float32bits(v)) }

// F8 writes one 8-byte floating-point number.
func (b *Builder) F8(v float64) *Builder { return b.eight(codeF8, math.Float64bits(v)) }

// one, two, four and eight take the format code as a constant, so that they inline to a few stores.

func (b *Builder) one(code, v byte) *Builder {
	b.buf = append(b.buf, code|1, 1, v)
	return b
}

func (b *Builder) two(code byte, v uint16) *Builder {
	b.buf = append(b.buf, code|1, 2, byte(v>>8), byte(v))
	return b
}

func (b *Builder) four(code byte, v uint32) *Builder {
	b.buf = append(b.buf, code|1, 4, byte(v>>24), byte(v>>16), byte(v>>8), byte(v))
	return b
}

func (b *Builder) eight(code byte, v uint64) *Builder {
	b.buf = binary.BigEndian.AppendUint64(append(b.buf, code|1, 8), v)
	return b
}
