package sml

import (
	"strconv"
	"strings"

	"github.com/placegem/placegem/secs"
)

// ParseItem returns the one item in text, or the zero Item if text holds only
// white space and comments. Its errors, like those of every parser here, are a [*SyntaxError].
func ParseItem(text string) (secs.Item, error) {
	p := parser{text: text}
	if p.skip(); p.ended() {
		return secs.Item{}, nil
	}
	n, err := p.item(0)
	if err == nil {
		p.skip()
		p.take(".")
		err = p.end()
	}
	if err != nil {
		return secs.Item{}, err
	}
	return n.item, nil
}

// ParseMessage returns the one message in text. The closing dot is optional.
func ParseMessage(text string) (secs.Message, error) {
	p := parser{text: text}
	pattern, err := p.onlyMessage()
	return pattern.message(), err
}

// Parse returns all messages in text, such as a file.
func Parse(text string) ([]secs.Message, error) {
	var messages []secs.Message
	for s := NewScanner(text); s.More(); {
		m, err := s.Message()
		if err != nil {
			return nil, err
		}
		messages = append(messages, m)
	}
	return messages, nil
}

func (p *parser) end() error {
	if p.skip(); !p.ended() {
		return p.unexpected("the end of the text")
	}
	return nil
}

func (p *parser) onlyMessage() (Pattern, error) {
	pattern, err := p.message()
	if err == nil {
		err = p.end()
	}
	if err != nil {
		return Pattern{}, err
	}
	return pattern, nil
}

// message reads a message. Without wildcards, the pattern matches that message alone.
func (p *parser) message() (Pattern, error) {
	p.skip()
	start := p.at
	pattern, err := p.header()
	if err != nil {
		return Pattern{}, err
	}
	end := p.at
	switch p.skip(); {
	case p.wildcards && p.take("..."):
		pattern.anyBody = true
	case p.sees("<"), p.sees("*"):
		if pattern.body, err = p.item(0); err != nil {
			return Pattern{}, err
		}
	case p.growing && p.exhausted():
		return Pattern{}, p.incomplete(start, "this message has neither a body nor a closing dot yet")
	default:
		p.at = end
	}
	return pattern, p.closing()
}

// closing takes the dot. In its place the line may end, or another message begin.
func (p *parser) closing() error {
	end := p.at
	p.skip()
	if !p.sees("..") && p.take(".") {
		return nil
	}
	if p.exhausted() {
		return nil
	}
	ahead := parser{text: p.rest()}
	if strings.ContainsAny(p.text[end:p.at], "\r\n") && ahead.span(isAlphanumeric) != "" {
		return nil
	}
	ahead.at = 0
	if _, err := ahead.header(); err == nil {
		return nil
	}
	return p.unexpected("the dot that ends the message")
}

// header reads an optional name, SxFy with or without quotes, and the W-bit.
func (p *parser) header() (Pattern, error) {
	start := p.at
	p.span(isName)
	if p.span(isBlank); p.take(":") {
		p.skip()
		start = p.at
	}
	p.at = start
	mark := ""
	if p.take("'") || p.take(`"`) {
		mark = p.text[start:p.at]
	}
	stream, function := p.numbered("S", "s"), p.numbered("F", "f")
	glued := p.span(isAlphanumeric)
	if stream == "" || function == "" || glued != "" && !strings.EqualFold(glued, "W") || !p.take(mark) {
		p.at = start
		return Pattern{}, p.unexpected("a message such as S1F1")
	}
	s, err := strconv.ParseUint(stream, 10, 7)
	if err != nil {
		return Pattern{}, p.errorAt(start, "stream %s is above %d", quote(stream), secs.MaxStream)
	}
	f, err := strconv.ParseUint(function, 10, 8)
	if err != nil {
		return Pattern{}, p.errorAt(start, "function %s is above 255", quote(function))
	}
	pattern := Pattern{stream: secs.Stream(s), function: secs.Function(f), wait: true}
	if glued != "" {
		return pattern, nil
	}
	end := p.at
	p.skip()
	if p.take("[W]") || p.take("[w]") {
		pattern.anyWait = true
	} else if !strings.EqualFold(p.span(isAlphanumeric), "W") || p.sees(":") {
		pattern.wait, p.at = false, end
	}
	return pattern, nil
}

// numbered takes a letter and returns the digits behind it.
func (p *parser) numbered(upper, lower string) string {
	if p.take(upper) || p.take(lower) {
		return p.span(isDigit)
	}
	return ""
}
