package secs

import (
	"math"
	"unsafe"
)

// L returns a list. Zero items, which stand for nothing, are left out.
func L(elements ...Item) Item {
	size, count := 0, len(elements)
	for i := range elements {
		switch element := &elements[i]; {
		case element.scalar:
			size += 2 + element.format.size()
		case element.IsZero():
			count--
		case element.format > FormatF8:
			return *element
		// A list nested to the limit takes two bytes a level, so a shorter one needs no look.
		case element.format == FormatList && len(element.data) >= 2*(MaxDepth-1) && element.depth() >= MaxDepth:
			return Item{format: formatTooDeep}
		default:
			size += 1 + lengthBytes(element.length()) + len(element.data)
		}
		if size < 0 {
			return Item{format: formatTooLong}
		}
	}
	if count > MaxLength {
		return Item{format: formatTooLong}
	}
	data := make([]byte, 0, size)
	for i := range elements {
		if element := &elements[i]; element.scalar {
			data = appendScalar(data, element.format, element.bits)
		} else if !element.IsZero() {
			data = append(appendHeader(data, element.format, element.length()), element.data...)
		}
	}
	return Item{format: FormatList, bits: uint64(count), data: frozen(data)}
}

// A returns an ASCII item. The bytes of text are not checked or changed.
func A(text string) Item { return fromBytes(FormatASCII, text) }

// J returns a JIS-8 item. The bytes of text are not checked or changed.
func J(text string) Item { return fromBytes(FormatJIS8, text) }

// Localized returns a localized string: the E5 number of a character encoding, then text in it.
func Localized(encoding uint16, text string) Item {
	return fromData(FormatLocalized, string([]byte{byte(encoding >> 8), byte(encoding)})+text)
}

// B returns a binary item.
func B(values ...byte) Item {
	if len(values) == 1 {
		return scalar(FormatBinary, uint64(values[0]))
	}
	return fromData(FormatBinary, string(values))
}

// Boolean returns a Boolean item.
func Boolean(values ...bool) Item {
	if len(values) == 1 {
		return scalar(FormatBoolean, boolBits(values[0]))
	}
	return array(FormatBoolean, values, boolBits)
}

// I1 returns an item of 1-byte signed integers.
func I1(values ...int8) Item {
	if len(values) == 1 {
		return scalar(FormatI1, uint64(uint8(values[0])))
	}
	return array(FormatI1, values, widen)
}

// I2 returns an item of 2-byte signed integers.
func I2(values ...int16) Item {
	if len(values) == 1 {
		return scalar(FormatI2, uint64(uint16(values[0])))
	}
	return array(FormatI2, values, widen)
}

// I4 returns an item of 4-byte signed integers.
func I4(values ...int32) Item {
	if len(values) == 1 {
		return scalar(FormatI4, uint64(uint32(values[0])))
	}
	return array(FormatI4, values, widen)
}

// I8 returns an item of 8-byte signed integers.
func I8(values ...int64) Item {
	if len(values) == 1 {
		return scalar(FormatI8, uint64(values[0]))
	}
	return array(FormatI8, values, widen)
}

// U1 returns an item of 1-byte unsigned integers.
func U1(values ...uint8) Item {
	if len(values) == 1 {
		return scalar(FormatU1, uint64(values[0]))
	}
	return array(FormatU1, values, widen)
}

// U2 returns an item of 2-byte unsigned integers.
func U2(values ...uint16) Item {
	if len(values) == 1 {
		return scalar(FormatU2, uint64(values[0]))
	}
	return array(FormatU2, values, widen)
}

// U4 returns an item of 4-byte unsigned integers.
func U4(values ...uint32) Item {
	if len(values) == 1 {
		return scalar(FormatU4, uint64(values[0]))
	}
	return array(FormatU4, values, widen)
}

// U8 returns an item of 8-byte unsigned integers.
func U8(values ...uint64) Item {
	if len(values) == 1 {
		return scalar(FormatU8, values[0])
	}
	return array(FormatU8, values, widen)
}

// F4 returns an item of 4-byte floating-point numbers.
func F4(values ...float32) Item {
	if len(values) == 1 {
		return scalar(FormatF4, uint64(math.Float32bits(values[0])))
	}
	return array(FormatF4, values, func(v float32) uint64 { return uint64(math.Float32bits(v)) })
}

// F8 returns an item of 8-byte floating-point numbers.
func F8(values ...float64) Item {
	if len(values) == 1 {
		return scalar(FormatF8, math.Float64bits(values[0]))
	}
	return array(FormatF8, values, math.Float64bits)
}

// New returns the item of format f whose [Item.Data] is data. It makes any
// format but a list, and fails if data is not a whole number of values.
func New(f Format, data string) (Item, error) {
	if f <= FormatList || f > FormatF8 {
		return Item{}, malformed(0, "%v is no format of text or values", f)
	}
	if size := f.size(); size > 1 && len(data)%size != 0 {
		return Item{}, malformed(0, "%v of %d bytes", f, len(data))
	}
	it := fromData(f, data)
	return it, it.Err()
}

type integer interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
}

func widen[T integer](v T) uint64 { return uint64(v) }

func boolBits(v bool) uint64 {
	if v {
		return 1
	}
	return 0
}

// array returns an item of any number of values but one. Each constructor sees
// to one value itself: if it were only a call of this generic function, it would
// be inlined, and its caller's arguments would then move to the heap.
func array[T any](f Format, values []T, bits func(T) uint64) Item {
	size := f.size()
	if len(values) > MaxLength/size {
		return Item{format: formatTooLong}
	}
	data := make([]byte, 0, len(values)*size)
	for _, v := range values {
		data = appendBigEndian(data, bits(v), size)
	}
	return Item{format: f, data: frozen(data)}
}

func scalar(f Format, bits uint64) Item { return Item{format: f, bits: bits, scalar: true} }

// fromData returns the item whose content is data, which is a whole number of values.
func fromData(f Format, data string) Item {
	if size := f.size(); size != 0 && len(data) == size {
		return scalar(f, bigEndian(data))
	}
	return fromBytes(f, data)
}

// fromBytes is fromData for content that is not exactly one value.
func fromBytes(f Format, data string) Item {
	if len(data) > MaxLength {
		return Item{format: formatTooLong}
	}
	return Item{format: f, data: data}
}

// frozen turns bytes that nobody will write again into a string, without a copy.
func frozen(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
