package recordjson

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/secs"
)

// record returns the fields of a record that is given as an array or an object.
func (r reader) record(l *layout.Layout, value any) ([]secs.Item, error) {
	fields := l.Sent()
	if r.extras {
		fields = l.Fields
	}
	given, err := arrange(fields, len(l.Sent()), value)
	if err != nil {
		return nil, err
	}
	items := make([]secs.Item, len(fields))
	for i, f := range fields {
		if given[i] == nil {
			items[i] = f.Zero()
		} else if items[i], err = r.item(f.Layout, given[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", label(fields, i), err)
		}
	}
	return items, settleMask(fields, given, items)
}

// arrange returns the value of each field, or nil where none is given.
func arrange(fields []layout.Field, sent int, value any) ([]any, error) {
	given := make([]any, len(fields))
	switch v := value.(type) {
	case []any:
		if len(v) < sent {
			return nil, fmt.Errorf("%s is missing: want %d fields, found %d", label(fields, len(v)), sent, len(v))
		}
		if len(v) > len(fields) {
			return nil, fmt.Errorf("nothing follows %s: want %d fields, found %d", label(fields, len(fields)-1), len(fields), len(v))
		}
		copy(given, v)
		for i, f := range fields[:sent] {
			if given[i] == nil && f.Bit == 0 && !f.Mask {
				return nil, fmt.Errorf("%s: want a value, found null", label(fields, i))
			}
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if err := give(fields, given, key, v[key]); err != nil {
				return nil, err
			}
		}
	default:
		return nil, mismatch("an array or an object", value)
	}
	return given, nil
}

// give enters the value of one field or, under the name of a Go array, of the fields that it lies in.
func give(fields []layout.Field, given []any, key string, value any) error {
	first, values := find(fields, key), []any{value}
	if first < 0 {
		room := 0
		for i, f := range slices.Backward(fields) {
			if f.Array != "" && sameName(f.Array, key) {
				first, room = i, room+1
			}
		}
		if room == 0 {
			return unknown(fields, key)
		}
		var isArray bool
		if values, isArray = value.([]any); !isArray && value != nil || len(values) > room {
			return fmt.Errorf("%s: %w", fields[first].Array, mismatch(fmt.Sprint("an array of at most ", room), value))
		}
	}
	for i, v := range values {
		if given[first+i] != nil {
			return fmt.Errorf("%s is given twice", label(fields, first+i))
		}
		given[first+i] = v
	}
	return nil
}

// settleMask derives the mask from the measurements given. One that is given
// itself says which of them count, as it does for a host.
func settleMask(fields []layout.Field, given []any, items []secs.Item) error {
	at := slices.IndexFunc(fields, func(f layout.Field) bool { return f.Mask })
	if at < 0 {
		return nil
	}
	var present, known uint16
	for i, f := range fields {
		if known |= f.Bit; given[i] != nil && items[i].Len() > 0 {
			present |= f.Bit
		}
	}
	mask := present
	if given[at] != nil {
		stated, _ := items[at].Uint()
		mask = uint16(stated)
	}
	if mask&^known != 0 {
		return fmt.Errorf("%s: %d has a bit that stands for no measurement", fields[at].Name, mask)
	}
	for i, f := range fields {
		if mask&f.Bit != 0 && given[i] == nil {
			return fmt.Errorf("%s is missing, but %s would say that it is valid", label(fields, i), fields[at].Name)
		}
	}
	items[at] = secs.U2(mask)
	return nil
}

func find(fields []layout.Field, key string) int {
	return slices.IndexFunc(fields, func(f layout.Field) bool { return sameName(f.Name, key) || sameName(f.GoName, key) })
}

func sameName(a, b string) bool {
	for {
		a, b = strings.TrimLeft(a, "-_"), strings.TrimLeft(b, "-_")
		if a == "" || b == "" {
			return a == b
		}
		if !strings.EqualFold(a[:1], b[:1]) {
			return false
		}
		a, b = a[1:], b[1:]
	}
}

// label returns the name that hosts know a field by, unless an earlier field has that too.
func label(fields []layout.Field, i int) string {
	if find(fields, fields[i].Name) < i {
		return fields[i].GoName
	}
	return fields[i].Name
}

func unknown(fields []layout.Field, key string) error {
	names := make([]string, len(fields))
	for i := range fields {
		names[i] = label(fields, i)
	}
	return fmt.Errorf("unknown field %.40q: the fields are %s", key, strings.Join(names, ", "))
}
