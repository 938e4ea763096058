package itemjson

import (
	"encoding/hex"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/placegem/placegem/board/link/internal/jsonscan"
	"github.com/placegem/placegem/secs"
)

// Item is an item that encoding/json writes as Append does.
type Item secs.Item

// MarshalJSON never fails.
func (it Item) MarshalJSON() ([]byte, error) { return Append(nil, secs.Item(it)), nil }

// Text is bytes that are written as a string if they are ASCII, else as {"hex":"..."}.
type Text string

// MarshalJSON never fails.
func (t Text) MarshalJSON() ([]byte, error) { return appendText(nil, string(t)), nil }

// Append writes an item as JSON. A single number or Boolean stands alone; lists, bytes and several numbers are arrays.
func Append(b []byte, it secs.Item) []byte {
	f := it.Format()
	switch {
	case f == secs.FormatNone:
		return append(b, "null"...)
	case f == secs.FormatLocalized:
		return appendHex(b, it.Data())
	case f.Text():
		return appendText(b, it.Data())
	case f != secs.FormatList && f != secs.FormatBinary && it.Len() == 1:
		return appendSingle(b, it)
	}
	b = append(b, '[')
	for i, element := range it.All() {
		if i > 0 {
			b = append(b, ',')
		}
		if f == secs.FormatList {
			b = Append(b, element)
		} else {
			b = appendSingle(b, element)
		}
	}
	return append(b, ']')
}

func appendSingle(b []byte, it secs.Item) []byte {
	if n, ok := it.Uint(); ok {
		return strconv.AppendUint(b, n, 10)
	} else if n, ok := it.Int(); ok {
		return strconv.AppendInt(b, n, 10)
	} else if n, ok := it.Byte(); ok {
		return strconv.AppendUint(b, uint64(n), 10)
	} else if truth, ok := it.Bool(); ok {
		return strconv.AppendBool(b, truth)
	}
	switch x, _ := it.Float(); {
	case math.IsNaN(x):
		return append(b, `"NaN"`...)
	case math.IsInf(x, 1):
		return append(b, `"Infinity"`...)
	case math.IsInf(x, -1):
		return append(b, `"-Infinity"`...)
	case it.Format() == secs.FormatF4:
		return strconv.AppendFloat(b, x, 'g', -1, 32)
	default:
		return strconv.AppendFloat(b, x, 'g', -1, 64)
	}
}

func appendText(b []byte, text string) []byte {
	if !jsonscan.IsASCII(text) {
		return appendHex(b, text)
	}
	return append(appendEscaped(append(b, '"'), text), '"')
}

// WriteText writes what Text would, in pieces, since that may be six times as long as data.
func WriteText(w io.Writer, data []byte) error {
	const piece = 32 << 10
	b, end, encode := []byte(`"`), `"`, appendEscaped[[]byte]
	if slices.ContainsFunc(data, func(c byte) bool { return c >= utf8.RuneSelf }) {
		b, end, encode = []byte(`{"hex":"`), `"}`, hex.AppendEncode
	}
	for ; len(data) > piece; data, b = data[piece:], b[:0] {
		b = encode(b, data[:piece])
		if _, err := w.Write(b); err != nil {
			return err
		}
	}
	_, err := w.Write(append(encode(b, data), end...))
	return err
}

func appendEscaped[T string | []byte](b []byte, text T) []byte {
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case c == '\n':
			b = append(b, `\n`...)
		case c < ' ' || c > '~':
			b = hex.AppendEncode(append(b, `\u00`...), []byte{c})
		default:
			b = append(b, c)
		}
	}
	return b
}

func appendHex(b []byte, data string) []byte {
	return append(hex.AppendEncode(append(b, `{"hex":"`...), []byte(data)), `"}`...)
}
