package secs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// ErrLayout reports a sound item that does not have the layout that its reader expects.
var ErrLayout = errors.New("unexpected layout")

// Reader reads an item in wire order: a list's length first, then its
// elements. After the first mismatch every method returns zero, so a caller
// reads a whole layout and checks [Reader.Err] once. It does not mark where a
// list ends: read every element of a list that you enter.
type Reader struct {
	next Item   // the item being read, until it has been entered or taken
	data string // the content of that item, once entered as a list
	at   int
	err  error
}

// NewReader returns a reader at the start of it.
func NewReader(it Item) *Reader { return &Reader{next: it} }

// Err returns the first mismatch, which wraps [ErrLayout], or nil.
func (r *Reader) Err() error { return r.err }

// Peek returns the format of the next item, or FormatNone at the end.
func (r *Reader) Peek() Format {
	if r.at < len(r.data) {
		return formatByHeader[r.data[r.at]]
	}
	return r.next.Format()
}

// List enters a list and returns its length. The next reads are of its elements.
func (r *Reader) List() int {
	switch {
	case r.Peek() != FormatList:
		r.mismatch("a list", r.Item())
		return 0
	case r.at < len(r.data):
		_, length, start := headerAt(r.data, r.at)
		r.at = start
		return length
	default:
		length := int(r.next.bits)
		r.data, r.next = r.next.data, Item{}
		return length
	}
}

// Fields enters a list that must have exactly n elements.
func (r *Reader) Fields(n int) {
	if r.hasWindow() && r.window()[0] == codeList|1 && int(r.window()[1]) == n {
		r.at += 2
	} else if length := r.List(); length != n {
		r.mismatch(fmt.Sprintf("a list of %d", n), Item{format: FormatList, bits: uint64(length)})
	}
}

// Item reads the next item whole, whatever its format.
func (r *Reader) Item() (it Item) {
	if r.at < len(r.data) {
		it, r.at = itemAt(r.data, r.at, false)
		return it
	}
	if it, r.next = r.next, (Item{}); it.IsZero() {
		r.mismatch("an item", it)
	}
	return it
}

// The methods below take the usual formats straight from the bytes, and leave the rest to Item.

// Uint reads one integer, of any format, that is not negative.
func (r *Reader) Uint() uint64 {
	if r.hasWindow() {
		switch w := r.window(); {
		case w.holds(codeU4, 4):
			r.at += 6
			return uint64(binary.BigEndian.Uint32(w[2:]))
		case w.holds(codeU1, 1):
			r.at += 3
			return uint64(w[2])
		case w.holds(codeU2, 2):
			r.at += 4
			return uint64(binary.BigEndian.Uint16(w[2:]))
		case w.holds(codeU8, 8):
			r.at += 10
			return binary.BigEndian.Uint64(w[2:])
		}
	}
	return r.anyUint()
}

// Int reads one integer of any format.
func (r *Reader) Int() int64 {
	if r.hasWindow() && r.window().holds(codeI4, 4) {
		v := binary.BigEndian.Uint32(r.window()[2:])
		r.at += 6
		return int64(int32(v))
	}
	return r.anyInt()
}

// Float reads one F4 or F8.
func (r *Reader) Float() float64 {
	if r.hasWindow() {
		switch w := r.window(); {
		case w.holds(codeF4, 4):
			r.at += 6
			return float64(math.Float32frombits(binary.BigEndian.Uint32(w[2:])))
		case w.holds(codeF8, 8):
			r.at += 10
			return math.Float64frombits(binary.BigEndian.Uint64(w[2:]))
		}
	}
	return r.anyFloat()
}

// Bool reads one Boolean.
func (r *Reader) Bool() bool {
	if r.hasWindow() && r.window().holds(codeBoolean, 1) {
		v := r.window()[2]
		r.at += 3
		return v != 0
	}
	return r.anyBool()
}

// Byte reads a binary item of one byte.
func (r *Reader) Byte() byte {
	it := r.Item()
	v, ok := it.Byte()
	r.require(ok, "one byte", it)
	return v
}

// Text reads a text.
func (r *Reader) Text() string {
	if r.hasWindow() && r.window()[0] == codeASCII|1 {
		start := r.at + 2
		r.at = start + int(r.window()[1])
		return r.data[start:r.at]
	}
	return r.anyText()
}

func (r *Reader) hasWindow() bool { return hasWindow(r.data, r.at) }

func (r *Reader) window() *window { return windowAt(r.data, r.at) }

func (r *Reader) anyUint() uint64 {
	it := r.Item()
	v, ok := it.Uint()
	r.require(ok, "an unsigned integer", it)
	return v
}

func (r *Reader) anyInt() int64 {
	it := r.Item()
	v, ok := it.Int()
	r.require(ok, "an integer", it)
	return v
}

func (r *Reader) anyFloat() float64 {
	it := r.Item()
	v, ok := it.Float()
	r.require(ok, "a floating-point number", it)
	return v
}

func (r *Reader) anyBool() bool {
	it := r.Item()
	v, ok := it.Bool()
	r.require(ok, "a Boolean", it)
	return v
}

func (r *Reader) anyText() string {
	it := r.Item()
	v, ok := it.Text()
	r.require(ok, "a text", it)
	return v
}

func (r *Reader) require(ok bool, want string, got Item) {
	if !ok {
		r.mismatch(want, got)
	}
}

func (r *Reader) mismatch(want string, got Item) {
	if r.err != nil {
		return
	}
	found := "nothing"
	if !got.IsZero() {
		found = fmt.Sprintf("%v[%d]", got.Format(), got.Len())
	}
	*r = Reader{err: fmt.Errorf("%w: want %s, found %s", ErrLayout, want, found)}
}
