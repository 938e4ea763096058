package sml

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ErrIncomplete is wrapped by a [SyntaxError] whose text is sound so far, but ends too early.
var ErrIncomplete = errors.New("incomplete SML")

// SyntaxError says what is wrong with a text, and where.
type SyntaxError struct {
	Line   int // from 1
	Column int // from 1, in characters; a tab is one
	Reason string

	incomplete bool
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Reason)
}

// Unwrap returns [ErrIncomplete] if more text could mend the error, or else nil.
func (e *SyntaxError) Unwrap() error {
	if e.incomplete {
		return ErrIncomplete
	}
	return nil
}

const byteOrderMark = '\uFEFF'

// position counts the lines and characters that lie before a point.
type position struct{ lines, columns int }

func (p position) after(text string) position {
	for i, r := range text {
		switch {
		case r == '\n', r == '\r' && !strings.HasPrefix(text[i+1:], "\n"):
			p = position{lines: p.lines + 1}
		case r != byteOrderMark:
			p.columns++
		}
	}
	return p
}

// parser is a cursor in a text. This file has its steps over characters.
type parser struct {
	text      string
	at        int
	origin    position // of text[0]
	wildcards bool     // a pattern is being read
	growing   bool     // more text may follow
}

func (p *parser) rest() string { return p.text[p.at:] }

func (p *parser) ended() bool { return p.at == len(p.text) }

func (p *parser) sees(token string) bool { return strings.HasPrefix(p.rest(), token) }

func (p *parser) take(token string) bool {
	if !p.sees(token) {
		return false
	}
	p.at += len(token)
	return true
}

// span takes characters for as long as they belong.
func (p *parser) span(belongs func(rune) bool) string {
	rest := p.rest()
	if end := strings.IndexFunc(rest, func(r rune) bool { return !belongs(r) }); end >= 0 {
		rest = rest[:end]
	}
	p.at += len(rest)
	return rest
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isAlphanumeric(r rune) bool { return r == '_' || unicode.IsLetter(r) || isDigit(r) }

func isName(r rune) bool { return r == '.' || r == '-' || isAlphanumeric(r) }

func isSpace(r rune) bool { return r == byteOrderMark || unicode.IsSpace(r) }

func inLine(r rune) bool { return r != '\n' && r != '\r' }

func isBlank(r rune) bool { return inLine(r) && isSpace(r) }

func isValue(r rune) bool { return !isSpace(r) && !strings.ContainsRune(`<>"'/#*`, r) }

// skip steps over white space and comments. It stops before a comment that is not closed.
func (p *parser) skip() {
	for {
		p.span(isSpace)
		switch {
		case p.sees("//"), p.sees("#"), p.seesStarComment():
			p.span(inLine)
		case p.sees("/*"):
			end := strings.Index(p.rest()[2:], "*/")
			if end < 0 {
				return
			}
			p.at += end + 4
		default:
			return
		}
	}
}

// seesStarComment tells the old style of comment, "* words", from a wildcard that is out of place.
func (p *parser) seesStarComment() bool {
	if p.wildcards || !p.sees("*") {
		return false
	}
	next, _ := utf8.DecodeRuneInString(strings.TrimLeft(p.rest(), "* \t"))
	return p.sees("**") || unicode.IsLetter(next)
}

// exhausted reports, after skip, that no token is left.
func (p *parser) exhausted() bool { return p.ended() || p.sees("/*") }

func (p *parser) errorAt(at int, format string, args ...any) *SyntaxError {
	where := p.origin.after(p.text[:at])
	return &SyntaxError{Line: where.lines + 1, Column: where.columns + 1, Reason: fmt.Sprintf(format, args...)}
}

// unexpected reports, after skip, that the next token is not what is due.
func (p *parser) unexpected(want string) *SyntaxError {
	ahead := *p
	found := ahead.span(isValue)
	switch {
	case p.ended():
		return p.incomplete(p.at, "want "+want+", but the text ends")
	case p.sees("/*"):
		return p.incomplete(p.at, "this comment is not closed by */")
	case !p.wildcards && (p.sees("*") || p.sees("...")):
		return p.errorAt(p.at, "want %s, found a wildcard, which only a pattern may hold", want)
	case found == "":
		found = p.rest()[:1]
	}
	return p.errorAt(p.at, "want %s, found %s", want, quote(found))
}

func (p *parser) incomplete(at int, reason string) *SyntaxError {
	err := p.errorAt(at, "%s", reason)
	err.incomplete = true
	return err
}

// quote makes a piece of the input short and harmless, for an error.
func quote(s string) string {
	const most = 40
	if len(s) > most {
		return strconv.QuoteToASCII(s[:most]) + "..."
	}
	return strconv.QuoteToASCII(s)
}
