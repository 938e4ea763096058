package layout

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/placegem/placegem/secs"
)

// Decode reads a record, with or without its extra fields. A number may come
// in any format as long as its field holds it exactly. Its errors wrap secs.ErrLayout.
func Decode[T any](item secs.Item, record *T) error {
	if err := Of[T]().read(item, reflect.ValueOf(record).Elem()); err != nil {
		return fmt.Errorf("%w: %w", secs.ErrLayout, err)
	}
	return nil
}

func (l *Layout) read(item secs.Item, v reflect.Value) error {
	if l.Format != secs.FormatList {
		return l.readValue(item, v)
	}
	if item.Format() != secs.FormatList {
		return mismatch("a list", item)
	}
	items := make([]secs.Item, 0, item.Len())
	for _, element := range item.All() {
		items = append(items, element)
	}
	if v.Kind() == reflect.Slice {
		return l.readElements(items, v)
	}
	if l.Idle {
		if len(items) == 0 {
			return nil
		}
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if len(items) != l.sent && len(items) != len(l.Fields) {
		return mismatch(fmt.Sprintf("a list of %d", l.sent), item)
	}
	return l.readFields(items, v)
}

func (l *Layout) readElements(items []secs.Item, v reflect.Value) error {
	width := 1
	if l.Flat {
		width = l.Element.sent
	}
	if len(items)%width != 0 {
		return fmt.Errorf("want %d items for each entry, found %d in all", width, len(items))
	}
	v.Grow(len(items) / width)
	for entry := range slices.Chunk(items, width) {
		i := v.Len()
		v.SetLen(i + 1)
		var err error
		if l.Flat {
			err = l.Element.readFields(entry, v.Index(i))
		} else {
			err = l.Element.read(entry[0], v.Index(i))
		}
		if err != nil {
			return InEntry(i, err)
		}
	}
	return nil
}

func (l *Layout) readFields(items []secs.Item, v reflect.Value) error {
	var mask uint16
	for i, item := range items {
		f := &l.Fields[i]
		var place reflect.Value
		switch whole := v.Field(f.index); {
		case f.Mask:
			place = reflect.ValueOf(&mask).Elem()
		case f.Bit != 0 && mask&f.Bit == 0:
			continue
		case f.Bit != 0 && whole.Kind() == reflect.Slice:
			place = whole
		case f.Bit != 0 && whole.IsNil():
			whole.Set(reflect.New(whole.Type().Elem()))
			place = f.in(v)
		default:
			place = f.in(v)
		}
		if err := f.read(item, place); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

func (l *Layout) readValue(item secs.Item, v reflect.Value) error {
	value, ok := item.Convert(l.Format)
	if !ok || l.Format != secs.FormatASCII && value.Len() != 1 {
		return mismatch(l.Format.String(), item)
	}
	switch {
	case l.Format == secs.FormatASCII:
		v.SetString(value.Data())
	case l.Format == secs.FormatBoolean:
		b, _ := value.Bool()
		v.SetBool(b)
	case l.Format.Float():
		f, _ := value.Float()
		v.SetFloat(f)
	case l.Format.Signed():
		n, _ := value.Int()
		v.SetInt(n)
	default:
		n, _ := value.Uint()
		v.SetUint(n)
	}
	return nil
}

func mismatch(want string, got secs.Item) error {
	return fmt.Errorf("want %s, found %v[%d]", want, got.Format(), got.Len())
}
