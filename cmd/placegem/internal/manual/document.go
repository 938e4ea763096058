package manual

import (
	"slices"
	"strings"
	"unicode"
)

// anchor is a place that a link can lead to. It is never made from a model's text.
type anchor string

// span is a run of characters, none of which is markup.
type span struct {
	chars  string
	code   bool
	target anchor
}

type text []span

func plain(s string) text               { return text{{chars: oneLine(s)}} }
func link(target anchor, s string) text { return text{{chars: oneLine(s), target: target}} }
func join(texts ...text) text           { return slices.Concat(texts...) }

func code(s string) text {
	if s == "" {
		return nil
	}
	return text{{chars: oneLine(s), code: true}}
}

// oneLine blanks what would break a line, steer a terminal or turn the text around.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, s)
}

// separated joins the texts that are not empty.
func separated(separator string, texts ...text) (all text) {
	for _, t := range texts {
		if t.String() == "" {
			continue
		}
		if all != nil {
			all = append(all, span{chars: separator})
		}
		all = append(all, t...)
	}
	return all
}

func (t text) String() string {
	return strings.Join(each(t, func(s span) string { return s.chars }), "")
}

type document struct {
	title  string
	origin text
	page
}

type page []block

func (p *page) add(blocks ...block) { *p = append(*p, blocks...) }

func (p *page) section(at anchor, title string) { p.add(heading{level: 3, anchor: at, title: title}) }

// block is one of the types below, or a diagram.
type block interface {
	html(*htmlWriter)
	markdown(*strings.Builder)
}

type (
	heading struct {
		level  int
		anchor anchor
		title  string
	}
	paragraph text
	bullets   []text
	// listing is lines of this package's own, in a fixed font.
	listing string
	// entry is blocks that a printer keeps on one page.
	entry page
	table struct {
		header []string
		rows   []row
	}
	row struct {
		anchor anchor
		cells  []text
	}
)

func newTable(header ...string) *table { return &table{header: header} }

func (t *table) add(at anchor, cells ...text) { t.rows = append(t.rows, row{at, cells}) }

// filled returns the table without the columns that are empty in every row.
func (t *table) filled() *table {
	kept := &table{rows: each(t.rows, func(r row) row { return row{anchor: r.anchor} })}
	for i, name := range t.header {
		if !slices.ContainsFunc(t.rows, func(r row) bool { return r.cells[i].String() != "" }) {
			continue
		}
		kept.header = append(kept.header, name)
		for j, r := range t.rows {
			kept.rows[j].cells = append(kept.rows[j].cells, r.cells[i])
		}
	}
	return kept
}
