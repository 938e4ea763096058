package sheet

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
)

const byteOrderMark = "\ufeff"

// scanLines is a bufio.SplitFunc for lines that end in LF, CR LF or CR. It also
// takes CR CR LF, which a program makes that writes CR LF in text mode.
func scanLines(data []byte, atEOF bool) (int, []byte, error) {
	i := bytes.IndexAny(data, "\r\n")
	switch {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case i < 0, data[i] == '\r' && len(data) < i+3 && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	case bytes.HasPrefix(data[i:], []byte("\r\r\n")):
		return i + 3, data[:i], nil
	}
	return i + 1, data[:i], nil
}

func trim(s string) string {
	if s != "" && s[0] > ' ' && s[0] < 0x7f && s[len(s)-1] > ' ' && s[len(s)-1] < 0x7f {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0x1a || r == 0
	})
}

// split appends the cells of text. It returns false if text ends inside quotes.
func split(cells []string, text string, sep byte) ([]string, bool) {
	for {
		start := 0
		for start < len(text) && text[start] == ' ' {
			start++
		}
		if strings.HasPrefix(text[start:], `="`) { // keeps a spreadsheet from reading a number
			start++
		}
		closing := 0
		if start < len(text) && text[start] == '"' {
			n := closingQuote(text[start+1:])
			if n < 0 {
				return cells, false
			}
			closing = start + 1 + n
		}
		end := len(text)
		if i := strings.IndexByte(text[closing:], sep); i >= 0 {
			end = closing + i
		}
		cell := text[:end]
		if closing > 0 && trim(text[closing+1:end]) == "" {
			cell = strings.ReplaceAll(text[start+1:closing], `""`, `"`)
		} else if closing > 0 && strings.Contains(cell, "\n") {
			return cells, false // a stray quote has met the opening one of a later row
		}
		cells = append(cells, trim(cell))
		if end == len(text) {
			return cells, true
		}
		text = text[end+1:]
	}
}

func closingQuote(s string) int {
	for i := 0; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i+1 == len(s) || s[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

// columnStarts returns where each run of dashes begins, or nil if line holds
// anything but dashes and spaces.
func columnStarts(line string) []int {
	if strings.Trim(line, "- ") != "" {
		return nil
	}
	var starts []int
	for i := range len(line) {
		if line[i] == '-' && (i == 0 || line[i-1] == ' ') {
			starts = append(starts, i)
		}
	}
	return starts
}

// cut appends the cells of a line in fixed columns, which count characters.
func cut(cells []string, line string, starts []int) []string {
	column, position, from := 1, 0, 0
	for i := range line {
		if column < len(starts) && position == starts[column] {
			cells = append(cells, trim(line[from:i]))
			column, from = column+1, i
		}
		position++
	}
	return append(cells, trim(line[from:]))
}

// footer matches the row count and the time that SQL tools print under a
// result, in any of their languages.
var footer = regexp.MustCompile(`(?i)^(\(\d[\d.,]* ?[^\d\s].*\)|\d+ rows? (selected|in set|affected).*|\D+[:：] ?\d{4}-\d\d-\d\dT[\d:.]+[+-]\d\d:\d\d)$`)

// filler reports whether a row is empty, a rule or a footer.
func filler(cells []string) bool {
	filled, dashes, only := 0, 0, ""
	for _, cell := range cells {
		if cell == "" {
			continue
		}
		filled, only = filled+1, cell
		if (cell[0] == '-' || cell[0] == '=' || cell[0] == '+') && strings.Trim(cell, "-=+ ") == "" {
			dashes++
		}
	}
	return dashes == filled || filled == 1 && footer.MatchString(only)
}

// Key reduces a column's name to its letters and digits in lower case, so that
// "On Event", "[on_event]" and "ONEVENT" are the same.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
