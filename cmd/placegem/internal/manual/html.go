package manual

import (
	_ "embed"
	"fmt"
	"html"
	"strings"
)

//go:embed style.css
var style string

type htmlWriter struct {
	strings.Builder
	anchors map[anchor]bool // those of the chapters that are written
}

// HTML returns the manual as one page, which loads nothing and has no script.
func (m *Manual) HTML() string {
	d := m.document()
	w := &htmlWriter{anchors: map[anchor]bool{}}
	w.collectAnchors(d.page)
	w.printf(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
`, oneLine(d.title))
	w.WriteString("<style>\n" + style + "</style>\n</head>\n<body>\n")
	w.printf("<header>\n<h1>%s</h1>\n", oneLine(d.title))
	paragraph(d.origin).html(w)
	w.WriteString("</header>\n<nav aria-label=\"Contents\">\n")
	for _, b := range d.page {
		if h, ok := b.(heading); ok {
			w.printf("<a class=\"%s\" href=\"#%s\">%s</a>\n", fmt.Sprint("level", h.level), string(h.anchor), h.title)
		}
	}
	w.WriteString("</nav>\n<main>\n")
	for _, b := range d.page {
		b.html(w)
	}
	w.WriteString("</main>\n</body>\n</html>\n")
	return w.String()
}

func (w *htmlWriter) collectAnchors(p page) {
	for _, b := range p {
		switch b := b.(type) {
		case heading:
			w.anchors[b.anchor] = true
		case entry:
			w.collectAnchors(page(b))
		case *table:
			for _, r := range b.rows {
				w.anchors[r.anchor] = true
			}
		}
	}
}

// printf escapes its arguments.
func (w *htmlWriter) printf(markup string, args ...string) {
	_, _ = fmt.Fprintf(w, markup, each(args, func(s string) any { return html.EscapeString(s) })...)
}

func (w *htmlWriter) element(tag string, t text) {
	// A browser would break a name or a range to make room for a long text beside it.
	const short = 20
	if chars := t.String(); tag == "td" && len(chars) <= short && strings.ContainsAny(chars, " -") {
		w.WriteString(`<td class="short">`)
	} else {
		w.WriteString("<" + tag + ">")
	}
	for _, s := range t {
		switch {
		case s.code:
			w.printf("<code>%s</code>", s.chars)
		case s.target != "" && w.anchors[s.target]:
			w.printf(`<a href="#%s">%s</a>`, string(s.target), s.chars)
		default:
			w.printf("%s", s.chars)
		}
	}
	w.WriteString("</" + tag + ">")
}

func (h heading) html(w *htmlWriter) {
	w.printf("<%[1]s id=\"%[2]s\">%[3]s</%[1]s>\n", fmt.Sprint("h", h.level), string(h.anchor), h.title)
}

func (p paragraph) html(w *htmlWriter) {
	w.element("p", text(p))
	w.WriteString("\n")
}

func (b bullets) html(w *htmlWriter) {
	w.WriteString("<ul>")
	for _, t := range b {
		w.element("li", t)
	}
	w.WriteString("</ul>\n")
}

func (l listing) html(w *htmlWriter) {
	w.WriteString("<pre>")
	for line := range strings.Lines(string(l)) {
		layout, comment, commented := strings.Cut(line, "//")
		if w.printf("%s", layout); commented {
			w.printf("<span>//%s</span>", comment)
		}
	}
	w.WriteString("</pre>\n")
}

func (e entry) html(w *htmlWriter) {
	w.WriteString("<section>\n")
	for _, b := range e {
		b.html(w)
	}
	w.WriteString("</section>\n")
}

func (t *table) html(w *htmlWriter) {
	t = t.filled()
	w.WriteString("<div class=\"table\"><table>\n<thead><tr>")
	for _, name := range t.header {
		w.element("th", plain(name))
	}
	w.WriteString("</tr></thead>\n<tbody>\n")
	for _, r := range t.rows {
		if r.anchor == "" {
			w.WriteString("<tr>")
		} else {
			w.printf(`<tr id="%s">`, string(r.anchor))
		}
		for _, cell := range r.cells {
			w.element("td", cell)
		}
		w.WriteString("</tr>\n")
	}
	w.WriteString("</tbody>\n</table></div>\n")
}
