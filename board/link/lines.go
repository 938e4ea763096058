package link

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
)

const (
	byteOrderMark = "\uFEFF"
	space         = " \t\r\n"
)

var errNotJSON = errors.New("its first line is not a JSON object")

// lineReader splits a station's bytes into lines of bounded length.
type lineReader struct {
	in *bufio.Reader
	// unfinished says that the rest of a line that was too long is still to come.
	unfinished bool
}

func newLineReader(r io.Reader) *lineReader { return &lineReader{in: bufio.NewReaderSize(r, 64<<10)} }

// awaitObject fails at the first byte that cannot lead to a JSON object, without waiting for the end of its line.
func (l *lineReader) awaitObject() error {
	for {
		c, _, err := l.in.ReadRune()
		switch {
		case err != nil:
			return err
		case c == '{':
			return l.in.UnreadRune()
		case !strings.ContainsRune(space+byteOrderMark, c):
			return errNotJSON
		}
	}
}

// next returns a line without the space around it. Of one that is longer than
// limit it returns the start, which may hold its seq, and does not wait for the end.
func (l *lineReader) next(limit int) (line string, cut bool, err error) {
	for l.unfinished {
		if _, err := l.piece(); err != nil {
			return "", false, err
		}
	}
	data, err := l.piece()
	if l.unfinished {
		data = bytes.Clone(data)
	}
	for l.unfinished && len(data)-len("\r") <= limit {
		var more []byte
		more, err = l.piece()
		data = append(data, more...)
	}
	data = bytes.TrimSuffix(bytes.TrimSuffix(data, []byte("\n")), []byte("\r"))
	if len(data) > limit {
		const start = 256
		return string(data[:min(limit, start)]), true, err
	}
	return string(bytes.Trim(bytes.TrimPrefix(data, []byte(byteOrderMark)), space)), false, err
}

// piece returns the rest of a line, or as much of it as the buffer holds.
func (l *lineReader) piece() ([]byte, error) {
	data, err := l.in.ReadSlice('\n')
	if l.unfinished = errors.Is(err, bufio.ErrBufferFull); l.unfinished {
		return data, nil
	}
	return data, err
}
