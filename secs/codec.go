package secs

import (
	"encoding/binary"
	"fmt"
)

// Size returns the number of bytes that the item takes on the wire.
func (it Item) Size() int {
	switch {
	case it.scalar:
		return 2 + it.format.size()
	case it.Format() == FormatNone:
		return 0
	default:
		return 1 + lengthBytes(it.length()) + len(it.data)
	}
}

// AppendBinary appends the item's encoding to b, with the fewest length bytes.
// The zero Item appends nothing. It fails only if [Item.Err] does.
func (it Item) AppendBinary(b []byte) ([]byte, error) {
	if it.format > FormatF8 {
		return b, it.Err()
	}
	return it.appendTo(b), nil
}

func (it Item) appendTo(b []byte) []byte {
	if it.scalar {
		return appendScalar(b, it.format, it.bits)
	}
	if it.format == FormatNone {
		return b
	}
	return append(appendHeader(b, it.format, it.length()), it.data...)
}

func appendScalar(b []byte, f Format, bits uint64) []byte {
	return appendBigEndian(append(b, formats[f].code|1, formats[f].size), bits, f.size())
}

// length is what the item's length bytes say, for an item that is no scalar.
func (it Item) length() int {
	if it.format == FormatList {
		return int(it.bits)
	}
	return len(it.data)
}

func lengthBytes(length int) int {
	switch {
	case length <= 0xFF:
		return 1
	case length <= 0xFFFF:
		return 2
	default:
		return 3
	}
}

func appendHeader(b []byte, f Format, length int) []byte {
	switch code := formats[f].code; {
	case length <= 0xFF:
		return append(b, code|1, byte(length))
	case length <= 0xFFFF:
		return append(b, code|2, byte(length>>8), byte(length))
	default:
		return append(b, code|3, byte(length>>16), byte(length>>8), byte(length))
	}
}

func appendBigEndian(b []byte, bits uint64, size int) []byte {
	switch size {
	case 1:
		return append(b, byte(bits))
	case 2:
		return binary.BigEndian.AppendUint16(b, uint16(bits))
	case 4:
		return binary.BigEndian.AppendUint32(b, uint32(bits))
	default:
		return binary.BigEndian.AppendUint64(b, bits)
	}
}

// bigEndian reads a value of 1, 2, 4 or 8 bytes.
func bigEndian(s string) uint64 {
	switch len(s) {
	case 1:
		return uint64(s[0])
	case 2:
		return uint64(uint16Of(s))
	case 4:
		return uint64(uint32Of(s))
	default:
		return uint64Of(s)
	}
}

// Decode returns the item that body encodes, or the zero Item for an empty
// body. It copies body once and allocates nothing else. Its errors wrap
// [ErrMalformed] and give the offset.
func Decode(body []byte) (Item, error) { return DecodeString(string(body)) }

// DecodeString is [Decode] without the copy: the item shares the memory of body.
func DecodeString(body string) (Item, error) {
	if body == "" {
		return Item{}, nil
	}
	shortest, err := validate(body)
	if err != nil {
		return Item{}, err
	}
	if !shortest {
		body = shorten(body)
	}
	f, length, start := headerAt(body, 0)
	if f == FormatList {
		return Item{format: f, bits: uint64(length), data: body[start:]}, nil
	}
	return fromData(f, body[start:]), nil
}

// validate checks that body is exactly one item, and reports whether all its
// headers have the fewest length bytes.
func validate(body string) (shortest bool, err error) {
	var outer [MaxDepth]int32 // elements still due in the enclosing lists
	depth, due, at := 0, 1, 0
	shortest = true
	for {
		if at+2 > len(body) {
			return false, malformed(at, "the body ends where an item is due")
		}
		f, length, start := formatByHeader[body[at]], int(body[at+1]), at+2
		if f == FormatNone {
			return false, malformed(at, "0x%02X is no item header", body[at])
		}
		if n := int(body[at] & 3); n > 1 {
			if at+1+n > len(body) {
				return false, malformed(at, "the body ends inside an item header")
			}
			_, length, start = headerAt(body, at)
			shortest = shortest && n == lengthBytes(length)
		}
		due--
		if f == FormatList {
			if depth >= MaxDepth {
				return false, errTooDeep
			}
			outer[depth] = int32(due)
			depth, due, at = depth+1, length, start
		} else {
			if size := f.size(); size > 1 && length&(size-1) != 0 {
				return false, malformed(at, "%v of %d bytes", f, length)
			}
			if length > len(body)-start {
				return false, malformed(at, "%v of %d bytes, but %d are left", f, length, len(body)-start)
			}
			at = start + length
		}
		for at, due = skipPlain(body, at, due); due == 0; due = int(outer[depth]) {
			if depth == 0 {
				if at != len(body) {
					return false, malformed(at, "%d bytes follow the item", len(body)-at)
				}
				return shortest, nil
			}
			depth--
		}
	}
}

func malformed(offset int, format string, args ...any) error {
	return fmt.Errorf("%w at byte %d: %s", ErrMalformed, offset, fmt.Sprintf(format, args...))
}

// shorten rewrites a valid body with the fewest length bytes.
func shorten(body string) string {
	b := make([]byte, 0, len(body))
	for at := 0; at < len(body); {
		f, length, start := headerAt(body, at)
		b, at = appendHeader(b, f, length), start
		if f != FormatList {
			at += length
			b = append(b, body[start:at]...)
		}
	}
	return frozen(b)
}
