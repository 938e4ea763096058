// Package layout reads a record's SECS-II layout from its Go type, so that
// field order, formats and names stand once, in the type's declaration.
//
// A number or string is one item in the format of its kind. A struct is a list
// of its fields, a slice a list of its elements, and a nil pointer in a slice
// an empty list. The tag `record:"Name,option"` gives a field the name that
// hosts know it by, and these options:
//
//	bit=N  an optional measurement, present when not nil; the fields of a struct lie in line
//	mask   the U2 that has bit N set, counted from 1, for each measurement present
//	extra  told by the controller, but no part of what the host gets
//
// An array lies in line too, its elements named Name1, Name2 and so on.
package layout

import (
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/placegem/placegem/secs"
)

// Layout is the shape of one item.
type Layout struct {
	Format secs.Format
	// Fields are those of a record, in order.
	Fields []Field
	// Element is what a list of varying length holds.
	Element *Layout
	// Flat says that the elements' fields follow one another, with no list around each element.
	Flat bool
	// Idle lets an empty list stand in for the record.
	Idle bool
	// sent counts the fields that are not extra.
	sent int
}

// Field is one position of a record.
type Field struct {
	*Layout
	// Name is what hosts call the field, and GoName what the Go type does.
	Name, GoName string
	// Array names the Go array that the field is an element of, if any.
	Array string
	// Bit is the field's bit in the mask, or 0 if it is always valid.
	Bit   uint16
	Mask  bool
	Extra bool

	index int // in the struct
	part  int // in the array or measurement at index, or -1
}

// Flattened marks the element type of a list that is Flat.
type Flattened struct{}

// Sent returns the fields that the host gets. The extra ones follow them.
func (l *Layout) Sent() []Field { return l.Fields[:l.sent] }

var layouts sync.Map // reflect.Type to *Layout, which never changes

// Of returns the layout of T.
func Of[T any]() *Layout { return of(reflect.TypeFor[T]()) }

var formats = map[reflect.Kind]secs.Format{
	reflect.Bool: secs.FormatBoolean, reflect.String: secs.FormatASCII, reflect.Float64: secs.FormatF8,
	reflect.Int8: secs.FormatI1, reflect.Int16: secs.FormatI2, reflect.Int32: secs.FormatI4,
	reflect.Uint8: secs.FormatU1, reflect.Uint16: secs.FormatU2, reflect.Uint32: secs.FormatU4,
}

func of(t reflect.Type) *Layout {
	if l, ok := layouts.Load(t); ok {
		return l.(*Layout)
	}
	l := &Layout{Format: secs.FormatList}
	switch t.Kind() {
	case reflect.Pointer:
		*l = *of(t.Elem())
		l.Idle = true
	case reflect.Slice, reflect.Array:
		l.Element = of(t.Elem())
		l.Flat = t.Elem().Kind() == reflect.Struct && t.Elem().Field(0).Type == reflect.TypeFor[Flattened]()
	case reflect.Struct:
		for i := range t.NumField() {
			l.Fields = append(l.Fields, fieldsOf(t.Field(i))...)
		}
		for _, f := range l.Fields {
			if !f.Extra {
				l.sent++
			}
		}
	default:
		l.Format = formats[t.Kind()]
	}
	layouts.Store(t, l)
	return l
}

func fieldsOf(s reflect.StructField) []Field {
	name, option, _ := strings.Cut(s.Tag.Get("record"), ",")
	if name == "" {
		name = s.Name
	}
	f := Field{Name: name, GoName: s.Name, Mask: option == "mask", Extra: option == "extra", index: s.Index[0], part: -1}
	t := s.Type
	if bit, err := strconv.Atoi(strings.TrimPrefix(option, "bit=")); err == nil {
		f.Bit = 1 << (bit - 1)
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
	}
	var inLine []Field
	switch {
	case f.Mask:
		f.Layout, f.GoName = Of[uint16](), name
	case s.Name == "_":
		return nil
	case t.Kind() == reflect.Array:
		for i := range t.Len() {
			f.Layout, f.Array, f.part = of(t.Elem()), s.Name, i
			f.Name, f.GoName = name+strconv.Itoa(i+1), strings.TrimSuffix(s.Name, "s")+strconv.Itoa(i+1)
			inLine = append(inLine, f)
		}
		return inLine
	case t.Kind() == reflect.Struct && f.Bit != 0:
		for i, part := range of(t).Fields {
			part.Bit, part.index, part.part = f.Bit, f.index, i
			inLine = append(inLine, part)
		}
		return inLine
	default:
		f.Layout = of(t)
	}
	return []Field{f}
}

// in returns the field's place in a record, or the zero Value for a measurement that is absent.
func (f *Field) in(record reflect.Value) reflect.Value {
	v := record.Field(f.index)
	if f.Bit != 0 {
		if v.IsNil() {
			return reflect.Value{}
		}
		v = reflect.Indirect(v)
	}
	switch {
	case f.part < 0:
		return v
	case v.Kind() == reflect.Array:
		return v.Index(f.part)
	default:
		return v.Field(f.part)
	}
}

// Zero returns what stands in a field that has no value.
func (l *Layout) Zero() secs.Item {
	switch {
	case l.Format == secs.FormatASCII:
		return secs.A("")
	case l.Format == secs.FormatBoolean:
		return secs.Boolean(false)
	case l.Format.Numeric():
		zero, _ := secs.U1(0).Convert(l.Format)
		return zero
	case l.Idle:
		return secs.L()
	}
	fields := make([]secs.Item, l.sent)
	for i := range fields {
		fields[i] = l.Fields[i].Zero()
	}
	return secs.L(fields...)
}
