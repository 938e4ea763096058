package jsonscan

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Value is the text of one checked JSON value. The empty Value is one that is absent.
type Value string

// Kind is the type of a Value.
type Kind uint8

// The kinds of values.
const (
	Absent Kind = iota
	Null
	Bool
	Number
	String
	Array
	Record // an object
)

// Kind returns the value's type.
func (v Value) Kind() Kind {
	if v == "" {
		return Absent
	}
	switch v[0] {
	case 'n':
		return Null
	case 't', 'f':
		return Bool
	case '"':
		return String
	case '[':
		return Array
	case '{':
		return Record
	default:
		return Number
	}
}

// Mismatch returns the error for a value that is not what was wanted.
func (v Value) Mismatch(want string) error {
	const most = 40
	switch {
	case v == "":
		return fmt.Errorf("want %s, found nothing", want)
	case len(v) > most:
		v = v[:most] + "..."
	}
	return fmt.Errorf("want %s, found %s", want, strings.ToValidUTF8(string(v), "?"))
}

// Text returns the content of a string. It is ASCII exactly if all that was written or escaped is.
func (v Value) Text() (string, bool) {
	if v.Kind() != String {
		return "", false
	}
	if strings.IndexByte(string(v), '\\') < 0 {
		return string(v[1 : len(v)-1]), true
	}
	var text string
	err := json.Unmarshal([]byte(v), &text)
	return text, err == nil
}

// IsASCII reports whether no byte of text is above 127.
func IsASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Integer returns a whole number of at most 64 bits, however it is spelled: 3, 3.0 and 30e-1 are the same.
func (v Value) Integer() (magnitude uint64, negative, ok bool) {
	if v.Kind() != Number {
		return 0, false, false
	}
	text, negative := strings.CutPrefix(string(v), "-")
	const safeDigits = 19
	for i := range len(text) {
		if !isDigit(text[i]) || i == safeDigits {
			magnitude, ok = scaled(text)
			return magnitude, negative && magnitude != 0, ok
		}
		magnitude = magnitude*10 + uint64(text[i]-'0')
	}
	return magnitude, negative && magnitude != 0, true
}

// scaled moves the point in the digits themselves, so nothing is rounded.
func scaled(text string) (uint64, bool) {
	mantissa, exponent, hasExponent := strings.Cut(strings.ToLower(text), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimRight(whole+fraction, "0")
	zeros := int64(len(whole) - len(digits))
	if digits = strings.TrimLeft(digits, "0"); digits == "" {
		return 0, true
	}
	if hasExponent {
		e, err := strconv.ParseInt(exponent, 10, 32)
		if err != nil {
			return 0, false
		}
		zeros += e
	}
	const mostDigits = 20
	if zeros < 0 || zeros+int64(len(digits)) > mostDigits {
		return 0, false
	}
	n, err := strconv.ParseUint(digits+strings.Repeat("0", int(zeros)), 10, 64)
	return n, err == nil
}

// Uint returns a whole number from 0 to most.
func (v Value) Uint(most uint64) (uint64, bool) {
	n, negative, ok := v.Integer()
	return n, ok && !negative && n <= most
}

// Int returns a whole number from -most-1 to most.
func (v Value) Int(most int64) (int64, bool) {
	n, negative, ok := v.Integer()
	if negative {
		return -int64(n), ok && n <= uint64(most)+1
	}
	return int64(n), ok && n <= uint64(most)
}
