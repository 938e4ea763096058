package modelfile

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// ParseValue reads a value of format f as a model file spells it: a number,
// true or false, plain text, bytes such as "0x01 0x02", or SML for a list.
func ParseValue(f secs.Format, text string) (secs.Item, error) {
	switch {
	case f.Numeric():
		return parseNumber(f, text)
	case f == secs.FormatBoolean:
		truth, err := parseBool(text)
		return secs.Boolean(truth), err
	case f == secs.FormatASCII:
		text, err := Options{}.ascii(text)
		return secs.A(text), err
	case f == secs.FormatBinary:
		var bytes []byte
		for number := range strings.FieldsSeq(text) {
			item, err := parseNumber(secs.FormatU1, number)
			if err != nil {
				return secs.Item{}, fmt.Errorf("%.60q is no byte", number)
			}
			n, _ := item.Uint()
			bytes = append(bytes, byte(n))
		}
		return secs.B(bytes...), nil
	}
	item, err := sml.ParseItem(text)
	if err != nil {
		return secs.Item{}, fmt.Errorf("want SML such as <%v>: %w", f, err)
	} else if item.Format() != f {
		return secs.Item{}, fmt.Errorf("want <%v ...>, found %v", f, item.Format())
	}
	return item, nil
}

func parseBool(text string) (bool, error) {
	// Spreadsheets write a Boolean in the language of their menus.
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "1", "wahr", "vrai", "verdadero":
		return true, nil
	case "false", "no", "0", "falsch", "faux", "falso":
		return false, nil
	}
	return false, fmt.Errorf("%.60q is neither true nor false", text)
}

var (
	// twoReadings is a number whose mark may be a decimal point or stand between thousands.
	twoReadings = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	// grouped has marks between thousands that can be nothing else.
	grouped    = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:[ '’\x{a0}\x{202f}]\d{3})+([.,]\d+)?|(?:,\d{3})+(\.\d+)|(?:\.\d{3})+(,\d+)|(?:,\d{3}){2,}|(?:\.\d{3}){2,})$`)
	scientific = regexp.MustCompile(`^([-+]?\d)[.,](\d+)[eE]\+?(\d\d?)$`)
	integer    = regexp.MustCompile(`^([-+]?\d+)([.,]0*)?$`)
	radix      = regexp.MustCompile(`^0[xXob][0-9a-fA-F]+$`)
	decimal    = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)
	groupMarks = regexp.MustCompile(`[^-+\d]`)
	signs      = strings.NewReplacer("_", "", "−", "-")
)

// plainNumber undoes what the format of a spreadsheet's cell does to a number.
func plainNumber(text string) string {
	if m := grouped.FindStringSubmatch(text); m != nil {
		fraction := m[1] + m[2] + m[3]
		return groupMarks.ReplaceAllString(strings.TrimSuffix(text, fraction), "") + fraction
	}
	// 6.11107E+05 shows all its digits, but 6.11E+05 may be any of a thousand ids.
	if m := scientific.FindStringSubmatch(text); m != nil {
		if exponent, _ := strconv.Atoi(m[3]); exponent <= len(m[2]) && strings.Trim(m[2][exponent:], "0") == "" {
			return m[1] + m[2][:exponent]
		}
	}
	return text
}

// parseNumber takes what TOML and spreadsheets write, unless it can be read in two ways.
func parseNumber(f secs.Format, written string) (secs.Item, error) {
	const longest = 400
	text := signs.Replace(strings.TrimSpace(written))
	if len(text) > longest {
		return secs.Item{}, fmt.Errorf("%.60q is no number", written)
	}
	text = plainNumber(text)
	if twoReadings.MatchString(text) && (!f.Float() || strings.Contains(text, ",")) {
		return secs.Item{}, fmt.Errorf("%q can be read in two ways: write no mark between thousands, and a point before decimals", written)
	}
	var whole *big.Int
	if m := integer.FindStringSubmatch(text); m != nil {
		whole, _ = new(big.Int).SetString(m[1], 10)
	} else if radix.MatchString(text) {
		whole, _ = new(big.Int).SetString(text, 0)
	}
	var item secs.Item
	switch {
	case f.Float() && (whole != nil || decimal.MatchString(text)):
		if whole != nil {
			text = whole.String()
		}
		x, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // too large gives infinity
		if f == secs.FormatF4 {
			x = float64(float32(x))
		}
		if !math.IsInf(x, 0) {
			item = secs.F8(x)
		}
	case f.Float():
		return secs.Item{}, fmt.Errorf("%.60q is no number", written)
	case whole == nil:
		return secs.Item{}, fmt.Errorf("%.60q is no whole number", written)
	case whole.IsUint64():
		item = secs.U8(whole.Uint64())
	case whole.IsInt64():
		item = secs.I8(whole.Int64())
	}
	if converted, ok := item.Convert(f); ok {
		return converted, nil
	}
	return secs.Item{}, fmt.Errorf("%.60s does not fit %v", text, f)
}

// layout is a format with the length that "A[20]" gives it.
type layout struct {
	format    secs.Format
	maxLength int
}

var (
	layoutPattern = regexp.MustCompile(`^([A-Z]+\d?)\s*(?:\[\s*([1-9]\d{0,6})\s*])?$`)
	formatAliases = map[string]secs.Format{
		"ASCII": secs.FormatASCII, "BINARY": secs.FormatBinary, "BOOL": secs.FormatBoolean, "LIST": secs.FormatList,
	}
)

func parseLayout(text string) (l layout, err error) {
	if m := layoutPattern.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(text))); m != nil {
		l.format = formatAliases[m[1]]
		l.maxLength, _ = strconv.Atoi(m[2]) // 0 if there is none
		for f := secs.FormatList; f <= secs.FormatF8; f++ {
			if f.String() == m[1] {
				l.format = f
			}
		}
	}
	switch {
	case l.format == secs.FormatNone:
		return l, fmt.Errorf("%.60q is unknown: use A, BOOLEAN, B, U1, U2, U4, U8, I1, I2, I4, I8, F4, F8 or L", text)
	case l.maxLength > 1 && (l.format.Numeric() || l.format == secs.FormatBoolean):
		return l, errors.New("a variable holds one number; use L for several")
	}
	return l, nil
}
