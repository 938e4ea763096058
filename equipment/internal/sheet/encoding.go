package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrEncoding is wrapped by the error for a cell that cannot be decoded. The
// cure is to name the file's code page in [Options].
var ErrEncoding = errors.New("the file is in an unknown code page")

// sniffSize is how much of a file's start decides its encoding.
const sniffSize = 64 << 10

// CheckEncoding reports whether name will do for [Options].
func CheckEncoding(name string) error {
	_, err := codePage(name)
	return err
}

// codePage returns encoding.Nop for the empty name.
func codePage(name string) (encoding.Encoding, error) {
	key := strings.ToLower(strings.TrimSpace(name))
	if key == "" {
		return encoding.Nop, nil
	}
	number := strings.TrimPrefix(key, "cp")
	if alias, ok := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "65001": "utf-8"}[number]; ok {
		key = alias
	}
	for _, spelling := range []string{key, "windows-" + number, "ibm" + number} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q: use a name such as windows-1252, cp850, shift_jis or gbk", name)
}

// decode returns in as UTF-8. What the file shows of its encoding wins over the
// named code page. Without either, the bytes pass unchanged.
func decode(in io.Reader, name string) (io.Reader, error) {
	enc, err := codePage(name)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(in, sniffSize)
	head, err := buffered.Peek(sniffSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or an archive, not text: save the table as CSV")
	case starts("\x1f\x8b"):
		return nil, errors.New("this file is compressed: unpack it first")
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		enc = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeros[1] > len(head)/8 && zeros[1] > 4*zeros[0]:
		enc = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeros[0] > len(head)/8 && zeros[0] > 4*zeros[1]:
		enc = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts(byteOrderMark), showsUTF8(head), enc == encoding.Nop:
		return buffered, nil
	}
	return enc.NewDecoder().Reader(buffered), nil
}

// showsUTF8 reports whether head has characters beyond ASCII, all well formed.
func showsUTF8(head []byte) bool {
	if len(head) == sniffSize { // the last character may be cut
		head = head[:bytes.LastIndexAny(head, "\r\n")+1]
	}
	return utf8.Valid(head) && utf8.RuneCount(head) < len(head)
}
