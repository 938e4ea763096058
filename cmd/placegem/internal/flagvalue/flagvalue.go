// Package flagvalue has flag values that refuse what is out of range, so that a
// mistake is reported where it is made: at its flag, or its line of a config file.
package flagvalue

import (
	"errors"
	"fmt"
	"math"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

type value[T any] struct {
	target *T
	kind   string
	parse  func(string) (T, error)
	format func(T) string
}

func (v value[T]) String() string { return v.format(*v.target) }
func (v value[T]) Type() string   { return v.kind }

func (v value[T]) Set(text string) error {
	parsed, err := v.parse(strings.TrimSpace(text))
	if err == nil {
		*v.target = parsed
	}
	return err
}

// New sets target to its default, and returns a value that help shows as kind.
func New[T any](target *T, def T, kind string, parse func(string) (T, error)) pflag.Value {
	*target = def
	return value[T]{target, kind, parse, func(v T) string { return fmt.Sprint(v) }}
}

// Number is a whole number from low to high.
func Number[T ~int | ~uint16](target *T, def, low, high T) pflag.Value {
	return New(target, def, "N", func(text string) (T, error) {
		base := 10
		if strings.HasPrefix(text, "0x") {
			base = 0
		}
		n, err := strconv.ParseInt(text, base, 64)
		if err != nil || n < int64(low) || n > int64(high) {
			return 0, fmt.Errorf("want a whole number from %d to %d", low, high)
		}
		return T(n), nil
	})
}

// Count is a whole number from 1.
func Count(target *int, def int) pflag.Value { return Number(target, def, 1, math.MaxInt32) }

var (
	sizePattern = regexp.MustCompile(`^(\d{1,18}) ?([a-z]*)$`)
	sizeUnits   = map[string]int64{"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30}
)

// Size is a number of bytes, with a unit or without.
func Size[T int | int64](target *T, def, low, high T) pflag.Value {
	*target = def
	return value[T]{target, "SIZE", func(text string) (T, error) {
		if m := sizePattern.FindStringSubmatch(strings.ToLower(text)); m != nil && sizeUnits[m[2]] > 0 {
			n, _ := strconv.ParseInt(m[1], 10, 64) // the pattern bounds it
			if unit := sizeUnits[m[2]]; n <= int64(high)/unit && n*unit >= int64(low) {
				return T(n * unit), nil
			}
		}
		return 0, fmt.Errorf("want a size from %s to %s, in bytes, KiB, MiB or GiB", formatSize(low), formatSize(high))
	}, formatSize[T]}
}

func formatSize[T int | int64](n T) string {
	unit := ""
	for _, larger := range []string{"KiB", "MiB", "GiB"} {
		if n != 0 && n%1024 == 0 {
			n, unit = n/1024, larger
		}
	}
	return fmt.Sprint(n) + unit
}

const day = 24 * time.Hour

// Duration is a Go duration, or a number of days such as "40d", of at least low.
func Duration(target *time.Duration, def, low time.Duration) pflag.Value {
	*target = def
	return value[time.Duration]{target, "TIME", func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if days, daysErr := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 16); daysErr == nil && strings.HasSuffix(text, "d") {
			d, err = time.Duration(days)*day, nil
		}
		if err != nil {
			return 0, errors.New("want a time with its unit, such as 500ms, 45s or 40d")
		} else if d < low {
			return 0, fmt.Errorf("want at least %v", low)
		}
		return d, nil
	}, func(d time.Duration) string {
		switch {
		case d == 0:
			return "0"
		case d%day == 0:
			return fmt.Sprintf("%dd", d/day)
		default:
			return d.String()
		}
	}}
}

// Choice is one of some words, the first by default.
func Choice(target *string, words ...string) pflag.Value {
	return New(target, words[0], strings.Join(words, "|"), func(text string) (string, error) {
		if text = strings.ToLower(text); !slices.Contains(words, text) {
			return "", fmt.Errorf("want %s", strings.Join(words, " or "))
		}
		return text, nil
	})
}

// Address is "host:port", or one of some words.
func Address(target *string, def string, words ...string) pflag.Value {
	return New(target, def, "ADDR", func(text string) (string, error) {
		if word := strings.ToLower(text); slices.Contains(words, word) {
			return word, nil
		}
		_, port, _ := net.SplitHostPort(text) // a mistake leaves no port
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return "", errors.New("want an address with its port, such as 127.0.0.1:5000 or :5000")
		}
		return text, nil
	})
}
