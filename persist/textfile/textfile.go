package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrEncoding reports a file that starts as UTF-16 or UTF-32 and does not go on so.
var ErrEncoding = errors.New("broken text encoding")

const (
	byteOrderMark = "\uFEFF"
	controlZ      = "\x1a" // DOS tools end a text file with it
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns the text of a file. It converts UTF-16, with or without a
// byte-order mark, and UTF-32 with one to UTF-8, makes every line end "\n", and
// drops the mark and a closing Ctrl-Z. Other bytes pass unchanged, also those
// that are not UTF-8: only the caller can tell which code page they are in.
//
// An error wraps [ErrEncoding] and names the line. It comes with the whole
// text, in which U+FFFD stands for what was unreadable.
func Decode(data []byte) (string, error) {
	var text string
	var err error
	if order, width := encodingOf(data); width == 1 {
		text = string(data)
	} else {
		text, err = decodeWide(data, order, width)
	}
	return tidy(text), err
}

func tidy(text string) string {
	text = strings.TrimLeft(text, byteOrderMark)
	text = strings.TrimRight(text, controlZ)
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	return text
}

// encodingOf returns the byte order and the width in bytes of a file's code units.
func encodingOf(data []byte) (binary.ByteOrder, int) {
	switch {
	case bytes.HasPrefix(data, []byte("\xef\xbb\xbf")):
		return nil, 1
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return binary.LittleEndian, 4
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return binary.BigEndian, 4
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian, 2
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian, 2
	}
	// Digits, separators and line ends give UTF-16 a zero on the same side of
	// many byte pairs. The zeros that a crash leaves in a file come in runs.
	var little, big int
	for i := 0; i+1 < len(data); i += 2 {
		switch {
		case data[i] != 0 && data[i+1] == 0:
			little++
		case data[i] == 0 && data[i+1] != 0:
			big++
		}
	}
	enough := max(2, len(data)/2/5)
	switch {
	case little >= enough && little > 3*big:
		return binary.LittleEndian, 2
	case big >= enough && big > 3*little:
		return binary.BigEndian, 2
	}
	return nil, 1
}

func decodeWide(data []byte, order binary.ByteOrder, width int) (string, error) {
	text := make([]byte, 0, len(data)/width)
	var err error
	unreadable := func(why string) {
		if err == nil {
			line := 1 + strings.Count(tidy(string(text)), "\n")
			err = fmt.Errorf("line %d: %w: UTF-%d %s", line, ErrEncoding, 8*width, why)
		}
		text = utf8.AppendRune(text, utf8.RuneError)
	}
	for len(data) >= width {
		r := rune(order.Uint16(data))
		if width == 4 {
			r = rune(order.Uint32(data))
		}
		data = data[width:]
		if width == 2 && utf16.IsSurrogate(r) && len(data) >= 2 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data))); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		if utf8.ValidRune(r) {
			text = utf8.AppendRune(text, r)
		} else {
			unreadable("with a code that is no character")
		}
	}
	if len(data) > 0 && string(data) != controlZ {
		unreadable("that ends in the middle of a character")
	}
	return string(text), err
}
