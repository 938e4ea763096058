// Package itemjson turns JSON values into SECS-II items of a given format, and back.
//
// Nothing is changed in silence: a number must fit its format, and a text that
// is not ASCII goes as {"hex":"..."}, because nobody knows its character set.
package itemjson

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/placegem/placegem/board/link/internal/jsonscan"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// Read returns v as an item of format f.
func Read(f secs.Format, v jsonscan.Value) (secs.Item, error) {
	switch kind := v.Kind(); {
	case kind == jsonscan.Number && f.Numeric():
		if item, ok := number(f, v); ok {
			return item, nil
		}
	case kind == jsonscan.String && (f == secs.FormatASCII || f == secs.FormatJIS8):
		text, _ := v.Text()
		if !jsonscan.IsASCII(text) {
			return secs.Item{}, fmt.Errorf(`%+.40q is not ASCII: send the bytes that the host expects as {"hex":"..."}`, text)
		}
		return secs.New(f, strings.Clone(text)) // a variable must not keep its whole line alive
	case kind == jsonscan.String && f.Float():
		if special, ok := specialFloats[v]; ok && f == secs.FormatF4 {
			return secs.F4(float32(special)), nil
		} else if ok {
			return secs.F8(special), nil
		}
	case kind == jsonscan.Bool && f == secs.FormatBoolean:
		return secs.Boolean(v == "true"), nil
	case kind == jsonscan.Record:
		return spelledOut(f, v)
	case kind == jsonscan.Array && f == secs.FormatList:
		return list(v)
	case kind == jsonscan.Array && f == secs.FormatBinary:
		return binary(v)
	case kind == jsonscan.Number && f == secs.FormatBinary:
		return binary("[" + v + "]")
	}
	return secs.Item{}, v.Mismatch(wanted(f))
}

var specialFloats = map[jsonscan.Value]float64{`"NaN"`: math.NaN(), `"Infinity"`: math.Inf(1), `"-Infinity"`: math.Inf(-1)}

func wanted(f secs.Format) string {
	switch {
	case f.Float():
		return "a number that fits " + f.String()
	case f.Numeric():
		return "a whole number that fits " + f.String()
	case f == secs.FormatBoolean:
		return "true or false"
	case f == secs.FormatBinary:
		return `an array of bytes or {"hex":"..."}`
	case f == secs.FormatList:
		return `an array or {"sml":"..."}`
	case f == secs.FormatLocalized:
		return `{"hex":"..."}`
	default:
		return "a text"
	}
}

func number(f secs.Format, v jsonscan.Value) (secs.Item, bool) {
	switch f {
	case secs.FormatU1:
		n, ok := v.Uint(math.MaxUint8)
		return secs.U1(uint8(n)), ok
	case secs.FormatU2:
		n, ok := v.Uint(math.MaxUint16)
		return secs.U2(uint16(n)), ok
	case secs.FormatU4:
		n, ok := v.Uint(math.MaxUint32)
		return secs.U4(uint32(n)), ok
	case secs.FormatU8:
		n, ok := v.Uint(math.MaxUint64)
		return secs.U8(n), ok
	case secs.FormatI1:
		n, ok := v.Int(math.MaxInt8)
		return secs.I1(int8(n)), ok
	case secs.FormatI2:
		n, ok := v.Int(math.MaxInt16)
		return secs.I2(int16(n)), ok
	case secs.FormatI4:
		n, ok := v.Int(math.MaxInt32)
		return secs.I4(int32(n)), ok
	case secs.FormatI8:
		n, ok := v.Int(math.MaxInt64)
		return secs.I8(n), ok
	case secs.FormatF4:
		x, err := strconv.ParseFloat(string(v), 32)
		return secs.F4(float32(x)), err == nil
	default:
		x, err := strconv.ParseFloat(string(v), 64)
		return secs.F8(x), err == nil
	}
}

func binary(v jsonscan.Value) (secs.Item, error) {
	var data []byte
	for i, element := range v.Elements() {
		n, ok := element.Uint(math.MaxUint8)
		if !ok {
			return secs.Item{}, fmt.Errorf("entry %d: %w", i+1, element.Mismatch("a byte, 0 to 255"))
		}
		data = append(data, byte(n))
	}
	return secs.B(data...), nil
}

// list reads a list whose layout nobody has declared, so each element must show its own format.
func list(v jsonscan.Value) (secs.Item, error) {
	var items []secs.Item
	for i, element := range v.Elements() {
		var item secs.Item
		var err error
		switch element.Kind() {
		case jsonscan.String:
			item, err = Read(secs.FormatASCII, element)
		case jsonscan.Bool:
			item, err = Read(secs.FormatBoolean, element)
		case jsonscan.Array:
			item, err = list(element)
		case jsonscan.Record:
			item, err = spelledOut(secs.FormatNone, element)
		default:
			err = element.Mismatch(`a value that shows its format, such as {"sml":"<U4 1>"}`)
		}
		if err != nil {
			return secs.Item{}, fmt.Errorf("entry %d: %w", i+1, err)
		}
		items = append(items, item)
	}
	item := secs.L(items...)
	return item, item.Err()
}

// spelledOut reads {"hex":"..."} or {"sml":"..."}. With FormatNone, the former is a text and the latter anything.
func spelledOut(f secs.Format, v jsonscan.Value) (secs.Item, error) {
	var o jsonscan.Object
	if err := o.Parse(string(v)); err != nil || len(o.Members) != 1 {
		return secs.Item{}, v.Mismatch(wanted(f))
	}
	switch m := o.Members[0]; {
	case m.Name == "hex" && (f.Text() || f == secs.FormatBinary || f == secs.FormatNone):
		digits, isText := m.Value.Text()
		data, err := hex.DecodeString(digits)
		if !isText || err != nil {
			return secs.Item{}, fmt.Errorf("hex: %w", m.Value.Mismatch("pairs of hex digits"))
		}
		if f == secs.FormatNone {
			f = secs.FormatASCII
		}
		return secs.New(f, string(data))
	case m.Name == "sml":
		item, err := ReadSML(m.Value)
		if err == nil && (item.IsZero() || f != secs.FormatNone && item.Format() != f) {
			err = m.Value.Mismatch("an item of format " + f.String())
		}
		return item, err
	default:
		return secs.Item{}, v.Mismatch(wanted(f))
	}
}

// ReadSML reads a string that holds an item as SML.
func ReadSML(v jsonscan.Value) (secs.Item, error) {
	text, err := smlText(v)
	if err != nil {
		return secs.Item{}, err
	}
	return sml.ParseItem(text)
}

// ReadMessage reads a string that holds a message as SML.
func ReadMessage(v jsonscan.Value) (secs.Message, error) {
	text, err := smlText(v)
	if err != nil {
		return secs.Message{}, err
	}
	return sml.ParseMessage(text)
}

func smlText(v jsonscan.Value) (string, error) {
	text, ok := v.Text()
	if !ok {
		return "", v.Mismatch("a text in SML")
	}
	if !jsonscan.IsASCII(text) {
		return "", errors.New(`the SML is not ASCII: write other bytes as in <A "M" 0xFC "ller">`)
	}
	return text, nil
}
