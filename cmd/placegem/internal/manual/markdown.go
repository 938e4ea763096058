package manual

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Markdown returns the manual as GitHub-flavoured Markdown, without the diagrams.
func (m *Manual) Markdown() string {
	d := m.document()
	var b strings.Builder
	b.WriteString("# " + escapeMarkdown(oneLine(d.title)) + "\n")
	paragraph(d.origin).markdown(&b)
	var contents []string
	for _, block := range d.page {
		if h, ok := block.(heading); ok && h.level == 2 {
			contents = append(contents, "["+h.title+"](#"+strings.ReplaceAll(strings.ToLower(h.title), " ", "-")+")")
		}
	}
	if len(contents) > 1 {
		b.WriteString("\n" + strings.Join(contents, " · ") + "\n")
	}
	entry(d.page).markdown(&b)
	return b.String()
}

// escapeMarkdown disarms what could be taken for markup or for a web address. An underscore inside a word is neither.
func escapeMarkdown(s string) string {
	inWord := func(i int) bool {
		return i >= 0 && i < len(s) && s[i] < utf8.RuneSelf && (unicode.IsLetter(rune(s[i])) || unicode.IsDigit(rune(s[i])))
	}
	var b strings.Builder
	for i, r := range s {
		if strings.ContainsRune("\\`*[]<>|&~#$@", r) ||
			r == '_' && (!inWord(i-1) || !inWord(i+1)) ||
			r == ':' && strings.HasPrefix(s[i:], "://") ||
			r == '.' && strings.EqualFold(s[max(i-3, 0):i], "www") {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

func (t text) inMarkdown() string {
	return strings.Join(each(t, func(s span) string {
		// Inside backquotes nothing can be escaped, so what needs it goes without them.
		if s.code && !strings.ContainsAny(s.chars, "`|") {
			return "`" + s.chars + "`"
		}
		return escapeMarkdown(s.chars)
	}), "")
}

func (h heading) markdown(b *strings.Builder) {
	b.WriteString("\n" + strings.Repeat("#", h.level) + " " + escapeMarkdown(h.title) + "\n")
}

func (p paragraph) markdown(b *strings.Builder) { b.WriteString("\n" + text(p).inMarkdown() + "\n") }

func (l listing) markdown(b *strings.Builder) { b.WriteString("\n```text\n" + string(l) + "\n```\n") }

func (l bullets) markdown(b *strings.Builder) {
	b.WriteString("\n- " + strings.Join(each(l, text.inMarkdown), "\n- ") + "\n")
}

func (e entry) markdown(b *strings.Builder) {
	for _, block := range e {
		block.markdown(b)
	}
}

func (t *table) markdown(b *strings.Builder) {
	t = t.filled()
	b.WriteString("\n| " + strings.Join(t.header, " | ") + " |\n" + strings.Repeat("|---", len(t.header)) + "|\n")
	for _, r := range t.rows {
		b.WriteString("| " + strings.Join(each(r.cells, text.inMarkdown), " | ") + " |\n")
	}
}
