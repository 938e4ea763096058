package layout

import (
	"fmt"
	"reflect"
	"sync"

	"github.com/placegem/placegem/secs"
)

var builders = sync.Pool{New: func() any { return new(secs.Builder) }}

// Encode returns a record as the host gets it, or the zero Item if it is too long for SECS-II.
func Encode[T any](record T) secs.Item { return encode(reflect.ValueOf(record)) }

func encode(v reflect.Value) secs.Item {
	b := builders.Get().(*secs.Builder)
	defer builders.Put(b)
	b.Reset()
	of(v.Type()).write(b, v)
	item, _ := b.Item()
	return item
}

func (l *Layout) write(b *secs.Builder, v reflect.Value) {
	switch v.Kind() {
	case reflect.Invalid:
		b.Add(l.Zero())
	case reflect.Pointer:
		l.write(b, v.Elem())
	case reflect.Struct:
		b.List(l.sent)
		l.writeFields(b, v)
	case reflect.Slice:
		if l.Flat {
			b.List(v.Len() * l.Element.sent)
			for i := range v.Len() {
				l.Element.writeFields(b, v.Index(i))
			}
			return
		}
		b.List(v.Len())
		for i := range v.Len() {
			l.Element.write(b, v.Index(i))
		}
	case reflect.String:
		b.A(v.String())
	case reflect.Bool:
		b.Boolean(v.Bool())
	case reflect.Float64:
		b.F8(v.Float())
	case reflect.Int8:
		b.I1(int8(v.Int()))
	case reflect.Int16:
		b.I2(int16(v.Int()))
	case reflect.Int32:
		b.I4(int32(v.Int()))
	case reflect.Uint8:
		b.U1(uint8(v.Uint()))
	case reflect.Uint16:
		b.U2(uint16(v.Uint()))
	default:
		b.U4(uint32(v.Uint()))
	}
}

func (l *Layout) writeFields(b *secs.Builder, v reflect.Value) {
	for i := range l.sent {
		if f := &l.Fields[i]; f.Mask {
			b.U2(l.mask(v))
		} else {
			f.write(b, f.in(v))
		}
	}
}

// Mask returns the bits of the measurements that a record has.
func Mask[T any](record *T) uint16 { return Of[T]().mask(reflect.ValueOf(record).Elem()) }

func (l *Layout) mask(record reflect.Value) (mask uint16) {
	for i := range l.Fields {
		if f := &l.Fields[i]; f.Bit != 0 {
			if v := f.in(record); v.IsValid() && (v.Kind() != reflect.Slice || v.Len() > 0) {
				mask |= f.Bit
			}
		}
	}
	return mask
}

// MaxText is the most bytes that a text in a record may have.
const MaxText = 1024

// CheckText returns why text cannot go into a record, or nil. Control
// characters pass: the 2D codes on reels separate their fields with them.
func CheckText(text string) error {
	if len(text) > MaxText {
		return fmt.Errorf("text of %d bytes: the limit is %d", len(text), MaxText)
	}
	for i := range len(text) {
		if text[i] > 0x7F {
			return fmt.Errorf("%q is not ASCII", text)
		}
	}
	return nil
}

// Check returns an error that names the first text in a record that a host cannot be sent.
func Check[T any](record T) error { return Of[T]().check(reflect.ValueOf(record)) }

func (l *Layout) check(v reflect.Value) error {
	switch v.Kind() {
	case reflect.String:
		return CheckText(v.String())
	case reflect.Pointer:
		return l.check(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			if err := l.Element.check(v.Index(i)); err != nil {
				return InEntry(i, err)
			}
		}
	case reflect.Struct:
		for i := range l.Fields {
			if f := &l.Fields[i]; f.Format == secs.FormatASCII || f.Format == secs.FormatList {
				if err := f.check(f.in(v)); err != nil {
					return fmt.Errorf("%s: %w", f.GoName, err)
				}
			}
		}
	default:
	}
	return nil
}

// InEntry says of an error that it concerns the entry of a list at index i.
func InEntry(i int, err error) error { return fmt.Errorf("entry %d: %w", i+1, err) }
