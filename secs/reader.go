package secs

import (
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
	if uint(n) <= 0xFF && r.head() == (codeList|1)<<8|uint16(n) {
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
	switch r.head() {
	case (codeU4|1)<<8 | 4:
		return uint64(uint32Of(r.value(4)))
	case (codeU1|1)<<8 | 1:
		return uint64(r.value(1)[0])
	case (codeU2|1)<<8 | 2:
		return uint64(uint16Of(r.value(2)))
	case (codeU8|1)<<8 | 8:
		return uint64Of(r.value(8))
	}
	it := r.Item()
	v, ok := it.Uint()
	r.require(ok, "an unsigned integer", it)
	return v
}

// Int reads one integer of any format.
func (r *Reader) Int() int64 {
	if r.head() == (codeI4|1)<<8|4 {
		return int64(int32(uint32Of(r.value(4))))
	}
	it := r.Item()
	v, ok := it.Int()
	r.require(ok, "an integer", it)
	return v
}

// Float reads one F4 or F8.
func (r *Reader) Float() float64 {
	switch r.head() {
	case (codeF4|1)<<8 | 4:
		return float64(math.Float32frombits(uint32Of(r.value(4))))
	case (codeF8|1)<<8 | 8:
		return math.Float64frombits(uint64Of(r.value(8)))
	}
	it := r.Item()
	v, ok := it.Float()
	r.require(ok, "a floating-point number", it)
	return v
}

// Bool reads one Boolean.
func (r *Reader) Bool() bool {
	if r.head() == (codeBoolean|1)<<8|1 {
		return r.value(1)[0] != 0
	}
	it := r.Item()
	v, ok := it.Bool()
	r.require(ok, "a Boolean", it)
	return v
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
	if head := r.head(); head>>8 == codeASCII|1 {
		return r.value(int(head & 0xFF))
	}
	it := r.Item()
	v, ok := it.Text()
	r.require(ok, "a text", it)
	return v
}

// head returns the first two bytes of the next element, or 0 if there is none.
func (r *Reader) head() uint16 {
	if s, at := r.data, uint(r.at); at < uint(len(s)) && at+1 < uint(len(s)) {
		return uint16(s[at])<<8 | uint16(s[at+1])
	}
	return 0
}

// value takes an element that has one length byte and size bytes of content.
func (r *Reader) value(size int) string {
	start := r.at + 2
	r.at = start + size
	return r.data[start : start+size]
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
