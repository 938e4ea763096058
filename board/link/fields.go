package link

import (
	"encoding"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/internal/recordjson"
	"github.com/placegem/placegem/board/link/internal/itemjson"
	"github.com/placegem/placegem/board/link/internal/jsonscan"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// member returns a field of the line. One that is null counts as left out.
func (r *request) member(name string) jsonscan.Member {
	for _, m := range r.object.Members {
		if m.Name == name && m.Value != "null" {
			return m
		}
	}
	return jsonscan.Member{}
}

func (r *request) field(name string) jsonscan.Value { return r.member(name).Value }

func (r *request) note(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *request) fail(field string, err error) {
	r.note(refuse(codeBadRequest, "%s: %w", field, err))
}

// do makes the call unless a field was wrong.
func (r *request) do(call func() error) (result, error) {
	if r.err != nil {
		return nil, r.err
	}
	return nil, call()
}

func (r *request) text(name string) string {
	text, ok := r.field(name).Text()
	if !ok {
		r.fail(name, r.field(name).Mismatch("a text"))
	} else if !jsonscan.IsASCII(text) {
		r.note(refuse(codeBadValue, "%s: %+.40q is not ASCII", name, text))
	}
	return text
}

func (r *request) flag(name string) bool {
	v := r.field(name)
	if v.Kind() != jsonscan.Bool {
		r.fail(name, v.Mismatch("true or false"))
	}
	return v == "true"
}

// word reads one of a few names.
func (r *request) word(name string, into encoding.TextUnmarshaler) {
	if text := r.text(name); r.err == nil {
		const longest = 40
		if err := into.UnmarshalText([]byte(text[:min(len(text), longest)])); err != nil {
			r.fail(name, err)
		}
	}
}

// number reads a whole number, which is 0 if it is left out.
func number[T ~uint8 | ~uint16](r *request, name string) T {
	v := r.field(name)
	n, ok := v.Uint(uint64(^T(0)))
	if !ok && v != "" {
		r.fail(name, v.Mismatch(fmt.Sprint("a whole number from 0 to ", uint64(^T(0)))))
	}
	return T(n)
}

func (r *request) array(name string) jsonscan.Value {
	v := r.field(name)
	if v.Kind() != jsonscan.Array {
		r.fail(name, v.Mismatch("an array"))
	}
	return v
}

// record reads all the fields that the op does not declare as those of a struct of package board.
func record[T any](r *request) (into T) {
	text := []byte{'{'}
	for _, m := range r.object.Members {
		if m.Name == "seq" || m.Name == "op" || slices.Contains(r.op.fields, m.Name) {
			continue
		}
		if len(text) > 1 {
			text = append(text, ',')
		}
		if !jsonscan.IsASCII(m.Name) {
			r.note(refuse(codeBadRequest, "unknown field %+.40q", m.Name))
		}
		text = append(append(itemjson.Append(text, secs.A(m.Name)), ':'), m.Value...)
	}
	if err := recordjson.Unmarshal(append(text, '}'), &into); err != nil {
		r.note(codedError{codeBadValue, err})
	}
	return into
}

// reference is a variable, event or alarm as the station names it.
type reference struct {
	id   uint32
	name string // if not empty, it goes by this
}

func referenceOf(key string) reference {
	if key != "" && key[0]-'0' <= 9 {
		if id, err := strconv.ParseUint(key, 10, 32); err == nil {
			return reference{id: uint32(id)}
		}
	}
	if key == "" {
		key = " "
	}
	return reference{name: key}
}

func (r *request) reference(field string, v jsonscan.Value) reference {
	if key, ok := v.Text(); ok {
		return referenceOf(key)
	}
	id, ok := v.Uint(math.MaxUint32)
	if !ok {
		r.fail(field, v.Mismatch("an id or a name"))
	}
	return reference{id: uint32(id)}
}

func (ref reference) unknown(what string) error {
	if ref.name == "" {
		return fmt.Errorf("%s %d: %w", what, ref.id, board.ErrNotInModel)
	}
	return fmt.Errorf("%s %+.80q: %w", what, ref.name, board.ErrNotInModel)
}

// event leaves it to the stack to refuse an unknown number.
func (r *request) event() board.EventID {
	ref := r.reference("event", r.field("event"))
	if ref.name == "" {
		return board.EventID(ref.id)
	}
	e, ok := r.stack.Catalog().EventNamed(ref.name)
	if !ok {
		r.note(ref.unknown("event"))
	}
	return e.ID
}

func (r *request) alarm() board.AlarmID {
	ref := r.reference("alarm", r.field("alarm"))
	if ref.name == "" {
		return board.AlarmID(ref.id)
	}
	a, ok := r.stack.Catalog().AlarmNamed(ref.name)
	if !ok {
		r.note(ref.unknown("alarm"))
	}
	return a.ID
}

func (r *request) variable(ref reference) (v gem.Variable, ok bool) {
	if ref.name == "" {
		v, ok = r.stack.Catalog().Variable(board.VariableID(ref.id))
	} else {
		v, ok = r.stack.Catalog().VariableNamed(ref.name)
	}
	if !ok {
		r.note(ref.unknown("variable"))
	}
	return v, ok
}

// readValues reads the field "values". Its result is valid until the next request.
func (r *request) readValues(required bool) []board.Value {
	field := r.member("values")
	if field.Value.Kind() != jsonscan.Record && (required || field.Value != "") {
		r.fail("values", field.Value.Mismatch("an object of variables and their values"))
	}
	r.values = r.values[:0]
	for _, m := range r.object.Inner(field) {
		v, ok := r.variable(referenceOf(m.Name))
		if !ok {
			return nil
		}
		item, err := valueFor(&v, m.Value)
		if err != nil {
			r.note(refuse(codeBadValue, "variable %d (%s): %w", v.ID, v.Name, err))
			return nil
		}
		r.values = append(r.values, board.Value{ID: v.ID, Item: item})
	}
	return r.values
}

func valueFor(v *gem.Variable, value jsonscan.Value) (secs.Item, error) {
	if v.Format == secs.FormatList {
		if item, isRecord, err := recordjson.Variable(v.Name, []byte(value)); isRecord {
			return item, err
		}
	}
	return itemjson.Read(v.Format, value)
}
