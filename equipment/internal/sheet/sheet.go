package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// MaxRow bounds a row, in bytes.
	MaxRow = 1 << 20
	// maxRowLines bounds the lines of one row, whose quoted cells may hold line breaks.
	maxRowLines = 100
	// maxTitleLines bounds the search for the header.
	maxTitleLines = 100
)

// ErrNoHeader says that no line near the top was accepted as the header.
var ErrNoHeader = errors.New("no header row")

// Error is a fault in one row.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Options says how to read a table.
type Options struct {
	// Encoding names the code page of a file that is neither UTF-8 nor UTF-16.
	Encoding string
	// IsHeader tells the header from the titles above it. It gets the [Key] of each cell.
	IsHeader func(keys []string) bool
}

// Reader reads the rows under a table's header.
type Reader struct {
	lines *bufio.Scanner
	line  int
	done  bool

	sep    byte
	starts []int // of fixed columns, instead of sep

	header     []string
	keys       []string
	headerLine int
	cells      []string
}

// NewReader reads up to the header.
func NewReader(in io.Reader, opt Options) (*Reader, error) {
	text, err := decode(in, opt.Encoding)
	if err != nil {
		return nil, err
	}
	r := &Reader{lines: bufio.NewScanner(text)}
	r.lines.Buffer(make([]byte, 0, 64<<10), MaxRow)
	r.lines.Split(scanLines)

	separators, previous := ",;\t|", ""
	for r.line < maxTitleLines {
		line, err := r.nextLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if hint := strings.TrimLeft(line, `"`); len(hint) > 4 && strings.EqualFold(hint[:4], "sep=") {
			separators = hint[4:5] + separators
			continue
		}
		for _, sep := range []byte(separators) {
			if cells, ok := split(nil, line, sep); ok && len(cells) > 1 && r.accept(cells, r.line, opt) {
				r.sep = sep
				return r, nil
			}
		}
		if starts := columnStarts(line); len(starts) > 1 && r.accept(cut(nil, previous, starts), r.line-1, opt) {
			r.starts = starts
			return r, nil
		}
		previous = line
	}
	return nil, ErrNoHeader
}

func (r *Reader) accept(cells []string, line int, opt Options) bool {
	r.header, r.headerLine, r.keys = cells, line, make([]string, len(cells))
	for i, cell := range cells {
		r.keys[i] = Key(cell)
	}
	return opt.IsHeader(r.keys)
}

// Header returns the columns' names as the file spells them, and their line.
func (r *Reader) Header() (names []string, line int) { return slices.Clone(r.header), r.headerLine }

// Column returns the index of the column whose [Key] is that of name, or -1.
// Two such columns are an error.
func (r *Reader) Column(name string) (int, error) {
	key := Key(name)
	i := slices.Index(r.keys, key)
	if i >= 0 && slices.Contains(r.keys[i+1:], key) {
		return i, &Error{r.headerLine, fmt.Errorf("there are two columns %s", name)}
	}
	return i, nil
}

// Next returns the next row, which is valid until the next call, or io.EOF.
// A caller that collects mistakes may go on after any other error.
func (r *Reader) Next() (Row, error) {
	for {
		line, err := r.nextLine()
		if err != nil {
			return Row{}, err
		}
		row := Row{Line: r.line, header: r.header}
		if r.starts != nil {
			if filler([]string{trim(line)}) {
				continue
			}
			r.cells = cut(r.cells[:0], line, r.starts)
		} else if err := r.splitRow(line); err != nil {
			return Row{}, err
		}
		if filler(r.cells) || slices.EqualFunc(r.cells, r.header, strings.EqualFold) {
			continue
		}
		if n := len(r.header); len(r.cells) > n && strings.Join(r.cells[n:], "") != "" {
			return Row{}, &Error{row.Line, fmt.Errorf("%d cells under a header of %d: a cell that holds %q needs quotes", len(r.cells), n, r.sep)}
		}
		row.cells = r.cells
		return row, nil
	}
}

// splitRow reads on while a quoted cell is open.
func (r *Reader) splitRow(text string) error {
	for first := r.line; ; {
		var closed bool
		if r.cells, closed = split(r.cells[:0], text, r.sep); closed {
			return nil
		}
		more, err := r.nextLine()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if err != nil || r.line-first >= maxRowLines || len(text)+len(more) > MaxRow {
			r.done = true
			return &Error{first, errors.New("a quote opens here and is not closed")}
		}
		text += "\n" + more
	}
}

func (r *Reader) nextLine() (string, error) {
	if r.done {
		return "", io.EOF
	}
	if r.lines.Scan() {
		r.line++
		return strings.TrimPrefix(r.lines.Text(), byteOrderMark), nil
	}
	r.done = true
	switch err := r.lines.Err(); {
	case err == nil:
		return "", io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return "", &Error{r.line + 1, fmt.Errorf("longer than the limit of %d bytes", MaxRow)}
	default:
		return "", err
	}
}

// Row is one row of a table.
type Row struct {
	// Line is where the row begins in the file, from 1.
	Line          int
	cells, header []string
}

// Len returns the number of cells, which may be less than the header's.
func (r Row) Len() int { return len(r.cells) }

// Cell returns a cell's text, which is empty for column -1 and past the row's
// end. Only a cell that is asked for has to be decodable.
func (r Row) Cell(column int) (string, error) {
	if column < 0 || column >= min(len(r.cells), len(r.header)) {
		return "", nil
	}
	cell := r.cells[column]
	// This finds both bytes that are not UTF-8 and what a decoder made of bytes it did not know.
	if strings.ContainsRune(cell, '\ufffd') {
		return "", &Error{r.Line, fmt.Errorf("%s %+q: %w", r.header[column], cell, ErrEncoding)}
	}
	return cell, nil
}
