package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// formats has the header's name for each format. The others travel as SML.
var formats = map[secs.Format]C.placegem_format{
	secs.FormatNone: C.PLACEGEM_NONE, secs.FormatList: C.PLACEGEM_LIST, secs.FormatBinary: C.PLACEGEM_BINARY,
	secs.FormatBoolean: C.PLACEGEM_BOOL, secs.FormatASCII: C.PLACEGEM_TEXT,
	secs.FormatI1: C.PLACEGEM_I1, secs.FormatI2: C.PLACEGEM_I2, secs.FormatI4: C.PLACEGEM_I4, secs.FormatI8: C.PLACEGEM_I8,
	secs.FormatU1: C.PLACEGEM_U1, secs.FormatU2: C.PLACEGEM_U2, secs.FormatU4: C.PLACEGEM_U4, secs.FormatU8: C.PLACEGEM_U8,
	secs.FormatF4: C.PLACEGEM_F4, secs.FormatF8: C.PLACEGEM_F8,
}

var formatsByCode = func() map[C.placegem_format]secs.Format {
	byCode := map[C.placegem_format]secs.Format{}
	for format, code := range formats {
		byCode[code] = format
	}
	return byCode
}()

func formatCode(f secs.Format) C.placegem_format {
	if code, ok := formats[f]; ok {
		return code
	}
	return C.PLACEGEM_SML
}

// member returns a value's union as one of its members.
func member[T any](v *C.placegem_value) *T { return (*T)(unsafe.Pointer(&v.as)) }

// values reads values for variables, each in its variable's format.
func (in *input) values(catalog *gem.Catalog, first *C.const_value, count C.size_t) []gem.Value {
	given := fixed(in, "values", first, count)
	values := make([]gem.Value, len(given))
	for i := range given {
		declared, err := variableOf(catalog, &given[i])
		if err != nil {
			in.fail(err)
			break
		}
		item, err := itemOf(&given[i], declared.Format, 0)
		if err != nil {
			in.fail(fmt.Errorf("variable %d (%s): %w", declared.ID, declared.Name, err))
			break
		}
		values[i] = gem.Value{ID: declared.ID, Item: item}
	}
	return values
}

func variableOf(catalog *gem.Catalog, v *C.placegem_value) (gem.Variable, error) {
	if name := C.GoString(v.name); name != "" {
		declared, ok := catalog.VariableNamed(name)
		return declared, needDeclared(ok, "variable", name)
	}
	declared, ok := catalog.Variable(gem.VariableID(v.id))
	return declared, needDeclared(ok, "variable", v.id)
}

func needDeclared[Key any](ok bool, kind string, key Key) error {
	if ok {
		return nil
	}
	return fmt.Errorf("%s %v: %w", kind, key, gem.ErrNotInModel)
}

// body reads the body of a message, which may be NULL.
func (in *input) body(v *C.const_value) secs.Item {
	if v == nil {
		return secs.Item{}
	}
	item, err := itemOf(v, secs.FormatNone, 0)
	if err != nil {
		in.fail(fmt.Errorf("body: %w", err))
	}
	return item
}

// itemOf copies a value. A number takes the wanted format if that is numeric too.
func itemOf(v *C.placegem_value, want secs.Format, depth int) (secs.Item, error) {
	format, known := formatsByCode[v.format]
	switch {
	case !known && v.format != C.PLACEGEM_SML:
		return secs.Item{}, badArgument("there is no format %d", v.format)
	case format.Numeric() && want.Numeric():
		return numberOf(v, format, want)
	case format.Numeric():
		return numberOf(v, format, format)
	case format == secs.FormatBoolean:
		return secs.Boolean(*member[uint64](v) != 0), nil
	case format == secs.FormatList:
		return listOf(v, depth)
	case v.format == C.PLACEGEM_NONE:
		return secs.Item{}, nil
	}
	var in input
	data := string(fixed(&in, "the value's data", *member[*byte](v), v.length))
	if in.err != nil {
		return secs.Item{}, in.err
	}
	if known {
		return secs.New(format, data)
	}
	item, err := sml.ParseItem(data)
	if err != nil {
		return item, fmt.Errorf("%w: %w", gem.ErrBadValue, err)
	}
	return item, nil
}

func numberOf(v *C.placegem_value, given, want secs.Format) (secs.Item, error) {
	var wide secs.Item
	switch f := *member[float64](v); {
	case given.Signed():
		wide = secs.I8(*member[int64](v))
	case given.Unsigned():
		wide = secs.U8(*member[uint64](v))
	case want == secs.FormatF4 && math.IsInf(float64(float32(f)), 0) == math.IsInf(f, 0):
		return secs.F4(float32(f)), nil
	default:
		wide = secs.F8(f)
	}
	item, ok := wide.Convert(want)
	if !ok {
		return item, fmt.Errorf("%w: %s does not fit %v", gem.ErrBadValue, sml.Format(wide), want)
	}
	return item, nil
}

func listOf(v *C.placegem_value, depth int) (secs.Item, error) {
	if depth == secs.MaxDepth {
		return secs.Item{}, fmt.Errorf("%w: lists are nested deeper than %d", gem.ErrBadValue, secs.MaxDepth)
	}
	var in input
	given := fixed(&in, "the list", *member[*C.placegem_value](v), v.length)
	elements := make([]secs.Item, len(given))
	for i := range given {
		var err error
		if elements[i], err = itemOf(&given[i], secs.FormatNone, depth+1); err != nil {
			return secs.Item{}, err
		} else if elements[i].IsZero() {
			return secs.Item{}, fmt.Errorf("%w: element %d of a list has no format", gem.ErrBadValue, i)
		}
	}
	list := secs.L(elements...)
	return list, in.then(list.Err)
}

// value returns the C form of an item.
func (l *loan) value(item secs.Item) C.placegem_value {
	format := item.Format()
	v := C.placegem_value{name: l.text(""), format: formatCode(format)}
	switch single := item.Len() == 1; {
	case item.IsZero():
	case format == secs.FormatList:
		elements := allocate[C.placegem_value](l, item.Len())
		for i, element := range item.All() {
			elements[i] = l.value(element)
		}
		point(&v, unsafe.Pointer(unsafe.SliceData(elements)), len(elements))
	case format == secs.FormatASCII, format == secs.FormatBinary:
		point(&v, unsafe.Pointer(l.text(item.Data())), item.Len())
	case single && format == secs.FormatBoolean:
		truth, _ := item.Bool()
		*member[uint64](&v) = uint64(flag(truth))
	case single && format.Signed():
		*member[int64](&v), _ = item.Int()
	case single && format.Unsigned():
		*member[uint64](&v), _ = item.Uint()
	case single && format.Float():
		*member[float64](&v), _ = item.Float()
	default:
		text := sml.Format(item)
		v.format = C.PLACEGEM_SML
		point(&v, unsafe.Pointer(l.text(text)), len(text))
	}
	return v
}

func point(v *C.placegem_value, to unsafe.Pointer, length int) {
	*member[uintptr](v), v.length = uintptr(to), C.size_t(length)
}
