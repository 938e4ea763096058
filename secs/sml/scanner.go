package sml

import (
	"strings"

	"github.com/placegem/placegem/secs"
)

// Scanner takes messages, patterns and a script's own words off the front of a
// text, and keeps count of its lines.
//
// The zero Scanner is for text that arrives in pieces: [Scanner.Feed] it, and
// call [Scanner.End] behind the last. Until then it looks at whole lines only. A
// message is complete with its body or its dot, so "S1F1 W" alone is not yet.
//
// A read that fails takes nothing. If its error wraps [ErrIncomplete], feed more
// and read again. That starts over at the message, so feed all that is at hand.
type Scanner struct {
	text     string // whole lines, not yet taken
	partial  []byte // the last line, until it ends
	origin   position
	ended    bool
	afterCR  bool // the last piece ended in CR, so a LF that follows is no new line
	dotMayBe bool // the last message may still get its dot
}

// NewScanner returns a scanner of a text that is whole.
func NewScanner(text string) *Scanner { return &Scanner{text: text, ended: true} }

// Feed adds a piece of text, which may be cut anywhere.
func (s *Scanner) Feed(piece string) {
	if piece == "" {
		return
	}
	last := piece[len(piece)-1]
	if s.afterCR {
		piece = strings.TrimPrefix(piece, "\n")
	}
	s.afterCR = last == '\r'
	if end := strings.LastIndexAny(piece, "\r\n") + 1; end > 0 {
		s.text += string(s.partial) + piece[:end]
		s.partial, piece = s.partial[:0], piece[end:]
	}
	s.partial = append(s.partial, piece...)
}

// End says that no more text will be fed.
func (s *Scanner) End() {
	s.text += string(s.partial)
	s.partial, s.ended = nil, true
}

func (s *Scanner) parser() parser {
	return parser{text: s.text, origin: s.origin, growing: !s.ended}
}

func (s *Scanner) advance(n int) {
	s.origin, s.text = s.origin.after(s.text[:n]), s.text[n:]
}

// More steps over white space and comments, and reports whether something is there to read.
func (s *Scanner) More() bool {
	p := s.parser()
	p.skip()
	if s.dotMayBe && !p.exhausted() {
		s.dotMayBe = false
		p.take(".")
		p.skip()
	}
	s.advance(p.at)
	return !p.ended() && (s.ended || !p.exhausted())
}

// Line returns the number, from 1, of the line on which the next read starts.
func (s *Scanner) Line() int {
	s.More()
	return s.origin.lines + 1
}

// Keyword takes word, in any letter case, if it comes next and is not the name
// of a message. It reports whether it did.
func (s *Scanner) Keyword(word string) bool {
	s.More()
	p := s.parser()
	if !strings.EqualFold(p.span(isName), word) {
		return false
	}
	if p.span(isBlank); p.sees(":") {
		return false
	}
	s.advance(p.at)
	return true
}

// RestOfLine takes what is left of the line, such as a keyword's argument, and
// returns it without the white space around it.
func (s *Scanner) RestOfLine() string {
	p := s.parser()
	line := p.span(inLine)
	s.advance(p.at)
	return strings.TrimSpace(line)
}

// Discard drops the lines that were fed and not taken, to go on after a mistake.
func (s *Scanner) Discard() { s.advance(len(s.text)) }

// Message takes a message.
func (s *Scanner) Message() (secs.Message, error) {
	s.More()
	pattern, err := s.read(false)
	return pattern.message(), err
}

// Pattern takes a pattern.
func (s *Scanner) Pattern() (Pattern, error) {
	s.More()
	return s.read(true)
}

func (s *Scanner) read(wildcards bool) (Pattern, error) {
	p := s.parser()
	p.wildcards = wildcards
	pattern, err := p.message()
	if err != nil {
		return Pattern{}, err
	}
	s.dotMayBe = p.exhausted()
	s.advance(p.at)
	return pattern, nil
}
