package console

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// plain spells out what would not show as itself: line breaks and other
// controls, marks that reorder text, and bytes that are not UTF-8.
func plain(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case unicode.IsGraphic(r):
			b.WriteRune(r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
		s = s[size:]
	}
	return b.String()
}

// mapped returns f of each element. The result is never nil, so JSON shows none as [].
func mapped[From, To any](list []From, f func(From) To) []To {
	result := make([]To, len(list))
	for i, element := range list {
		result[i] = f(element)
	}
	return result
}

// bare prints a value as a person would write it, in about maxBytes at most: 5, not <U4 5>.
func bare(it secs.Item, maxBytes int) string {
	if s, ok := it.Text(); ok && it.Format() != secs.FormatLocalized {
		if len(s) > maxBytes {
			s = s[:maxBytes] + "…"
		}
		return plain(s)
	}
	s := sml.Printer{MaxBytes: maxBytes}.Item(it)
	if it.Format() == secs.FormatList {
		return s
	}
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimPrefix(s, "<"+it.Format().String()), ">"))
}

// secondsSince returns the age of a moment, or nil for the zero time.
func secondsSince(now, t time.Time) *float64 {
	if t.IsZero() {
		return nil
	}
	return new(max(now.Sub(t).Seconds(), 0))
}
