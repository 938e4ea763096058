package sml

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/placegem/placegem/secs"
)

// formatNamed returns the format that name stands for, in any letter case, or FormatNone.
func formatNamed(name string) secs.Format {
	name = strings.ToUpper(name)
	for f := secs.FormatList; f <= secs.FormatF8; f++ {
		if name == f.String() {
			return f
		}
	}
	switch name {
	case "BOOL", "TF":
		return secs.FormatBoolean
	case "JIS8":
		return secs.FormatJIS8
	default:
		return secs.FormatNone
	}
}

// valueSize returns the bytes that one value of f takes. A text's values are its bytes.
func valueSize(f secs.Format) int {
	switch f {
	case secs.FormatI2, secs.FormatU2:
		return 2
	case secs.FormatI4, secs.FormatU4, secs.FormatF4:
		return 4
	case secs.FormatI8, secs.FormatU8, secs.FormatF8:
		return 8
	default:
		return 1
	}
}

// quietNaN returns the bits that a plain NaN stands for.
func quietNaN(size int) uint64 {
	if size == 4 {
		return 0x7FC00000
	}
	return 0x7FF8000000000000
}

// parseValue returns the bits of one value. Its errors read on from the word.
func parseValue(f secs.Format, word string) (uint64, error) {
	switch {
	case f.Float():
		return parseFloat(f, word)
	case f.Text() && !hasPrefixFold(word, "0x"):
		return 0, errors.New("is neither a text in quotes nor a byte such as 0x0A")
	case f == secs.FormatBoolean:
		switch strings.ToUpper(word) {
		case "T", "TRUE":
			return 1, nil
		case "F", "FALSE":
			return 0, nil
		}
		if bits, err := parseInteger(f, word); err == nil {
			return bits, nil
		}
		return 0, errors.New("is not TRUE, FALSE or a byte")
	default:
		return parseInteger(f, word)
	}
}

func parseInteger(f secs.Format, word string) (uint64, error) {
	digits, negative := strings.CutPrefix(word, "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}
	base := 10
	if hasPrefixFold(digits, "0x") {
		base, digits = 16, digits[2:]
	} else if hasPrefixFold(digits, "0b") {
		base, digits = 2, digits[2:]
	}
	magnitude, err := strconv.ParseUint(digits, base, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return 0, errors.New("is not a whole number")
	}
	below, above := uint64(0), uint64(math.MaxUint64)>>(64-8*valueSize(f))
	if f.Signed() {
		below, above = above/2+1, above/2
	}
	switch {
	case err == nil && negative && magnitude <= below:
		return -magnitude, nil
	case err == nil && !negative && magnitude <= above:
		return magnitude, nil
	default:
		return 0, fmt.Errorf("does not fit %v, which holds %d to %d", f, int64(-below), above)
	}
}

func parseFloat(f secs.Format, word string) (uint64, error) {
	size := valueSize(f)
	if strings.EqualFold(word, "NaN") {
		return quietNaN(size), nil
	}
	if hasPrefixFold(word, "NaN(0x") && strings.HasSuffix(word, ")") {
		bits, err := strconv.ParseUint(word[len("NaN(0x"):len(word)-1], 16, 8*size)
		value := math.Float64frombits(bits)
		if size == 4 {
			value = float64(math.Float32frombits(uint32(bits)))
		}
		if err != nil || !math.IsNaN(value) {
			return 0, fmt.Errorf("does not hold the bits of a NaN in %v", f)
		}
		return bits, nil
	}
	value, err := strconv.ParseFloat(word, 8*size)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("does not fit %v", f)
	case err != nil, strings.Contains(word, "_"):
		return 0, errors.New("is not a number such as 1.5 or -2e-3")
	case size == 4:
		return uint64(math.Float32bits(float32(value))), nil
	default:
		return math.Float64bits(value), nil
	}
}

func hasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}
