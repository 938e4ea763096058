package modelfile

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// spellings are those that dropping an accent would not give.
var spellings = strings.NewReplacer(
	"ä", "ae", "ö", "oe", "ü", "ue", "Ä", "Ae", "Ö", "Oe", "Ü", "Ue", "ß", "ss",
	"æ", "ae", "Æ", "Ae", "œ", "oe", "Œ", "Oe", "ø", "oe", "Ø", "Oe", "å", "aa", "Å", "Aa", "ł", "l", "Ł", "L", "đ", "d", "Đ", "D",
	"°", "deg", "℃", "degC", "µ", "u", "μ", "u", "Ω", "Ohm", "²", "^2", "³", "^3", "±", "+/-", "×", "x", "≤", "<=", "≥", ">=", "€", "EUR",
	"‘", "'", "’", "'", "‚", "'", "“", `"`, "”", `"`, "„", `"`, "«", `"`, "»", `"`, "–", "-", "—", "-", "−", "-", "…", "...",
	"\u00a0", " ", "\u202f", " ", "\t", " ", "\n", " ",
)

func invisible(r rune) bool { return !unicode.IsGraphic(r) }

func notASCII(r rune) bool { return r < ' ' || r > '~' }

// ascii returns text as the host gets it.
func (o Options) ascii(text string) (string, error) {
	if !strings.ContainsFunc(text, notASCII) {
		return text, nil
	}
	text = norm.NFC.String(text)
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(spellings.Replace(text)))

	switch {
	case strings.ContainsFunc(plain, notASCII):
		return "", fmt.Errorf("%.80q has characters that SECS ASCII cannot carry, and there is no Latin spelling for them", text)
	case !o.Transliterate:
		return "", fmt.Errorf("%.80q has characters that SECS ASCII cannot carry: write %.80q, or have it respelt, as --model-transliterate does", text, plain)
	}
	return plain, nil
}
