package gem

import (
	"reflect"

	"github.com/placegem/placegem/secs"
)

// Value is a value for a variable.
type Value struct {
	ID   VariableID
	Item secs.Item
}

// Type lists the Go types that a variable can have. A string is ASCII, a
// []byte is binary, and a secs.Item is a list.
type Type interface {
	~bool | ~string | ~[]byte |
		~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 |
		~float32 | ~float64 | secs.Item
}

// Var is a variable's id with its type, which makes a value of the wrong type
// a compile error:
//
//	const ZoneTemperature gem.Var[float32] = 5001
type Var[T Type] VariableID

// ID returns the variable's id.
func (v Var[T]) ID() VariableID { return VariableID(v) }

// Is pairs the variable with a value.
func (v Var[T]) Is(value T) Value { return Value{ID: VariableID(v), Item: itemOf(value)} }

// Declare returns the declaration d with the variable's id and format filled in.
func (v Var[T]) Declare(d Variable) Variable {
	var zero T
	d.ID, d.Format = VariableID(v), itemOf(zero).Format()
	if d.Format == secs.FormatNone {
		d.Format = secs.FormatList
	}
	return d
}

// itemOf goes by kind, so that named types work too. Nothing here makes value escape.
func itemOf[T Type](value T) secs.Item {
	if item, ok := any(value).(secs.Item); ok {
		return item
	}
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Bool:
		return secs.Boolean(v.Bool())
	case reflect.String:
		return secs.A(v.String())
	case reflect.Int8:
		return secs.I1(int8(v.Int()))
	case reflect.Int16:
		return secs.I2(int16(v.Int()))
	case reflect.Int32:
		return secs.I4(int32(v.Int()))
	case reflect.Int64:
		return secs.I8(v.Int())
	case reflect.Uint8:
		return secs.U1(uint8(v.Uint()))
	case reflect.Uint16:
		return secs.U2(uint16(v.Uint()))
	case reflect.Uint32:
		return secs.U4(uint32(v.Uint()))
	case reflect.Uint64:
		return secs.U8(v.Uint())
	case reflect.Float32:
		return secs.F4(float32(v.Float()))
	case reflect.Float64:
		return secs.F8(v.Float())
	default:
		return secs.B(v.Bytes()...)
	}
}
