package secs

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"
)

const (
	// MaxLength is the most bytes that an item, or elements that a list, can hold.
	MaxLength = 1<<24 - 1
	// MaxDepth is the deepest nesting of lists that is built or decoded.
	MaxDepth = 64
)

var (
	// ErrTooLong reports an item or message beyond its size limit.
	ErrTooLong = errors.New("too long")
	// ErrMalformed reports bytes that are no SECS-II item, or lists nested deeper than MaxDepth.
	ErrMalformed = errors.New("malformed item")
)

// Item is one SECS-II item: a list of items, a text, or an array of bytes,
// Booleans or numbers. The zero Item stands for "no body", which differs from
// an empty list and from every empty item.
//
// Two items are == exactly when they encode to the same bytes. To print
// one, use Format of package sml: fmt shows only its insides.
type Item struct {
	// An array of exactly one value is held in bits and needs no allocation.
	// Anything else is held in data as it goes on the wire, without its own
	// header and with the shortest length bytes; bits then counts a list's elements.
	data   string
	bits   uint64
	format Format
	scalar bool
}

// Format returns the item's format.
func (it Item) Format() Format {
	if it.format > FormatF8 {
		return FormatNone
	}
	return it.format
}

// IsZero reports whether it is the zero Item.
func (it Item) IsZero() bool { return it.format == FormatNone }

// Err returns why a constructor could not make the item, or nil.
func (it Item) Err() error {
	switch it.format {
	case formatTooLong:
		return errTooLong
	case formatTooDeep:
		return errTooDeep
	default:
		return nil
	}
}

var (
	errTooLong = fmt.Errorf("item %w: the limit is %d bytes or list elements", ErrTooLong, MaxLength)
	errTooDeep = fmt.Errorf("%w: lists are nested deeper than the limit of %d", ErrMalformed, MaxDepth)
)

// Len returns the number of a list's elements, an array's values or a text's bytes.
func (it Item) Len() int {
	switch size := it.format.size(); {
	case it.scalar:
		return 1
	case it.format == FormatList:
		return int(it.bits)
	case size > 1:
		return len(it.data) / size
	default:
		return len(it.data)
	}
}

// All ranges over the elements of a list, or over the values of an array, each
// as an item of its own. It yields nothing for a text.
func (it Item) All() iter.Seq2[int, Item] {
	return func(yield func(int, Item) bool) {
		var element Item
		for i, at, n := 0, 0, it.elements(); i < n; i++ {
			if it.format == FormatList {
				element, at = itemAt(it.data, at, i == n-1)
			} else {
				element = it.value(i)
			}
			if !yield(i, element) {
				return
			}
		}
	}
}

// At returns element i as [Item.All] would yield it, or the zero Item if there
// is none. On a list it steps over the elements before i, so loop with All.
func (it Item) At(i int) Item {
	switch n := it.elements(); {
	case i < 0 || i >= n:
		return Item{}
	case it.format == FormatList:
		element, _ := itemAt(it.data, skip(it.data, 0, i), i == n-1)
		return element
	default:
		return it.value(i)
	}
}

func (it Item) elements() int {
	if it.format.Text() {
		return 0
	}
	return it.Len()
}

// value returns value i of an array.
func (it Item) value(i int) Item {
	if it.scalar {
		return it
	}
	size := it.format.size()
	return scalar(it.format, bigEndian(it.data[i*size:][:size]))
}

// Uint returns the value of an item that holds exactly one integer, of any
// format, that is not negative.
func (it Item) Uint() (uint64, bool) {
	if it.scalar && (it.format.Unsigned() || it.format.Signed() && it.signed() >= 0) {
		return it.bits, true
	}
	return 0, false
}

// Int returns the value of an item that holds exactly one integer, of any
// format, that fits an int64.
func (it Item) Int() (int64, bool) {
	switch {
	case it.scalar && it.format.Signed():
		return it.signed(), true
	case it.scalar && it.format.Unsigned() && it.bits <= math.MaxInt64:
		return int64(it.bits), true
	default:
		return 0, false
	}
}

func (it Item) signed() int64 {
	unused := (64 - 8*uint(formats[it.format].size)) & 63
	return int64(it.bits<<unused) >> unused
}

// Float returns the value of an item that holds exactly one F4 or F8.
func (it Item) Float() (float64, bool) {
	switch {
	case it.scalar && it.format == FormatF8:
		return math.Float64frombits(it.bits), true
	case it.scalar && it.format == FormatF4:
		return float64(math.Float32frombits(uint32(it.bits))), true
	default:
		return 0, false
	}
}

// Bool returns the value of an item that holds exactly one Boolean. Any byte but 0 is true.
func (it Item) Bool() (value, ok bool) {
	ok = it.scalar && it.format == FormatBoolean
	return ok && it.bits != 0, ok
}

// Byte returns the value of a binary item of exactly one byte, such as an acknowledge code.
func (it Item) Byte() (byte, bool) {
	if it.scalar && it.format == FormatBinary {
		return byte(it.bits), true
	}
	return 0, false
}

// Text returns the bytes of an ASCII, JIS-8 or localized item as they are. A
// localized string starts with the two bytes that name its encoding.
func (it Item) Text() (string, bool) {
	if it.format.Text() {
		return it.data, true
	}
	return "", false
}

// Data returns the item's content as it goes on the wire, without its header
// and without a copy. For a binary item these are its bytes.
func (it Item) Data() string {
	if it.scalar {
		var buf [8]byte
		return string(appendBigEndian(buf[:0], it.bits, it.format.size()))
	}
	return it.data
}

// Clone returns an equal item that shares no memory with the message that it came from.
func (it Item) Clone() Item {
	it.data = strings.Clone(it.data)
	return it
}

// Convert returns a single number in another numeric format, if that format
// holds it exactly. An item that has the format already is returned as it is.
func (it Item) Convert(to Format) (Item, bool) {
	if it.format == to {
		return it, true
	}
	var converted Item
	if u, ok := it.Uint(); ok {
		converted = number(to, u, float64(u))
	} else if i, ok := it.Int(); ok {
		converted = number(to, uint64(i), float64(i))
	} else if f, ok := it.Float(); ok && f < 0 {
		converted = number(to, uint64(int64(f)), f)
	} else if ok {
		converted = number(to, uint64(f), f)
	}
	if order, ok := converted.Compare(it); !ok || order != 0 {
		return Item{}, false
	}
	return converted, true
}

// number returns the item of format f that is nearest to a value, given both as an integer and as a float.
func number(f Format, integer uint64, float float64) Item {
	switch {
	case f == FormatF4:
		return F4(float32(float))
	case f == FormatF8:
		return F8(float)
	case f.Numeric():
		return scalar(f, integer&(math.MaxUint64>>(64-8*f.size())))
	default:
		return Item{}
	}
}
