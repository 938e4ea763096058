package secs

import (
	"errors"
	"fmt"
)

// ErrLayout reports a sound item that does not have the layout that its reader expects.
var ErrLayout = errors.New("unexpected layout")

// Reader reads an item in wire order: a list's length first, then its
// elements. After the first mismatch every method returns zero, so a caller
// reads a whole layout and checks [Reader.Err] once.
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
		length := r.next.Len()
		r.data, r.next = r.next.data, Item{}
		return length
	}
}

// Fields enters a list that must have exactly n elements.
func (r *Reader) Fields(n int) {
	if length := r.List(); length != n {
		r.mismatch(fmt.Sprintf("a list of %d", n), Item{format: FormatList, bits: uint64(length)})
	}
}

// Item reads the next item whole, whatever its format.
func (r *Reader) Item() (it Item) {
	if r.at < len(r.data) {
		it, r.at = itemAt(r.data, r.at)
		return it
	}
	if it, r.next = r.next, (Item{}); it.IsZero() {
		r.mismatch("an item", it)
	}
	return it
}

// Uint reads one integer, of any format, that is not negative.
func (r *Reader) Uint() uint64 { return read(r, Item.Uint, "an unsigned integer") }

// Int reads one integer of any format.
func (r *Reader) Int() int64 { return read(r, Item.Int, "an integer") }

// Float reads one F4 or F8.
func (r *Reader) Float() float64 { return read(r, Item.Float, "a floating-point number") }

// Bool reads one Boolean.
func (r *Reader) Bool() bool { return read(r, Item.Bool, "a Boolean") }

// Byte reads a binary item of one byte.
func (r *Reader) Byte() byte { return read(r, Item.Byte, "one byte") }

// Text reads a text.
func (r *Reader) Text() string { return read(r, Item.Text, "a text") }

func read[T any](r *Reader, value func(Item) (T, bool), want string) T {
	it := r.Item()
	v, ok := value(it)
	if !ok {
		r.mismatch(want, it)
	}
	return v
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
