package sml

import (
	"strconv"

	"github.com/placegem/placegem/secs"
)

// item reads an item that lies inside depth lists.
func (p *parser) item(depth int) (node, error) {
	start := p.at
	if p.wildcards && p.take("*") {
		return node{shape: &shape{}}, nil
	}
	if !p.take("<") {
		return node{}, p.unexpected("an item such as <U4 1>")
	}
	p.skip()
	nameAt := p.at
	s := shape{format: formatNamed(p.span(isAlphanumeric))}
	if s.format == secs.FormatNone {
		p.at = nameAt
		return node{}, p.unexpected("a format (L, A, B, BOOLEAN, I1-I8, U1-U8, F4, F8, J or W)")
	}
	p.skip()
	countAt := p.at
	var err error
	if s.count, err = p.count(); err != nil {
		return node{}, err
	}

	var n node
	switch {
	case s.format != secs.FormatList:
		n, err = p.values(start, s)
	case depth >= secs.MaxDepth:
		err = p.errorAt(start, "lists are nested deeper than the limit of %d", secs.MaxDepth)
	default:
		n, err = p.elements(start, s, depth+1)
	}
	if err != nil {
		return node{}, err
	}
	if err := n.item.Err(); err != nil {
		return node{}, p.errorAt(start, "%v", err)
	}
	if length, open := n.length(); length > s.count.most || length < s.count.least && !open {
		return node{}, p.errorAt(countAt, "the count says %v, but this %v holds %d", s.count, s.format, length)
	}
	return n, nil
}

// count reads an optional [n] or [least..most].
func (p *parser) count() (bounds, error) {
	start := p.at
	if !p.take("[") {
		return anyLength, nil
	}
	least, err := p.countNumber()
	most := least
	if err == nil && p.take("..") {
		most, err = p.countNumber()
	}
	if err == nil && !p.take("]") {
		err = p.unexpected("the ] that ends the count")
	}
	if err == nil && least > most {
		err = p.errorAt(start, "this count runs backwards")
	}
	return bounds{least, most}, err
}

func (p *parser) countNumber() (int, error) {
	p.skip()
	start := p.at
	n, err := strconv.ParseUint(p.span(isDigit), 10, 24)
	if err != nil {
		p.at = start
		return 0, p.unexpected("a count from 0 to " + strconv.Itoa(secs.MaxLength))
	}
	p.skip()
	return int(n), nil
}

// closed takes the end of the item that began at start, if that comes next, with any "..." before it.
func (p *parser) closed(start int, s *shape) (bool, error) {
	if p.skip(); p.wildcards && p.take("...") {
		s.open = true
		p.skip()
	}
	switch {
	case p.take(">"):
		return true, nil
	case p.ended():
		return false, p.incomplete(start, "this "+s.format.String()+" is not closed by >")
	case s.open:
		return false, p.unexpected("> behind ...")
	default:
		return false, nil
	}
}

func (p *parser) elements(start int, s shape, depth int) (node, error) {
	var items []secs.Item
	for {
		if done, err := p.closed(start, &s); err != nil {
			return node{}, err
		} else if done {
			break
		}
		if !p.sees("<") && !p.sees("*") {
			return node{}, p.unexpected("an item or the > that ends the list")
		}
		n, err := p.item(depth)
		if err != nil {
			return node{}, err
		}
		if p.wildcards {
			s.parts = append(s.parts, n)
		} else {
			items = append(items, n.item)
		}
	}
	if p.wildcards {
		return s.node(), nil
	}
	return node{item: secs.L(items...)}, nil
}

func (p *parser) values(start int, s shape) (node, error) {
	var data []byte
	for tokens := 0; ; tokens++ {
		if done, err := p.closed(start, &s); err != nil {
			return node{}, err
		} else if done {
			break
		}
		starAt := p.at
		if p.wildcards && p.take("*") {
			if p.skip(); tokens == 0 && p.sees(">") {
				s.open = true
			} else if s.format.Text() && !p.exhausted() {
				return node{}, p.errorAt(starAt, "in a text, * must stand alone; ... stands for any rest")
			} else {
				s.parts = append(s.parts, node{shape: &shape{}})
			}
			continue
		}
		var err error
		if data, err = p.value(data, s.format); err != nil {
			return node{}, err
		}
		if p.wildcards && !s.format.Text() {
			value, _ := secs.New(s.format, string(data)) // one whole value cannot fail
			s.parts, data = append(s.parts, node{item: value}), data[:0]
		}
	}
	if p.wildcards {
		s.text = string(data)
		return s.node(), nil
	}
	it, err := secs.New(s.format, string(data))
	if err != nil {
		return node{}, p.errorAt(start, "%v", err)
	}
	return node{item: it}, nil
}

// value reads a number or a quoted text, and appends its bytes to data.
func (p *parser) value(data []byte, f secs.Format) ([]byte, error) {
	start := p.at
	if f.Text() && (p.take(`"`) || p.take("'")) {
		mark := p.text[start:p.at]
		text := p.span(func(r rune) bool { return r != rune(mark[0]) && inLine(r) })
		switch {
		case p.take(mark):
			return append(data, text...), nil
		case p.ended():
			return nil, p.incomplete(start, "this text is not closed by "+mark)
		default:
			return nil, p.errorAt(start, "this text is not closed by %s on its line; write a line break as 0x0A", mark)
		}
	}
	word := p.span(isValue)
	if word == "" || word == "..." {
		p.at = start
		return nil, p.unexpected("a value or the > that ends the " + f.String())
	}
	bits, err := parseValue(f, word)
	if err != nil {
		return nil, p.errorAt(start, "%s %v", quote(word), err)
	}
	for shift := 8 * (valueSize(f) - 1); shift >= 0; shift -= 8 {
		data = append(data, byte(bits>>shift))
	}
	return data, nil
}
