package gem

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/placegem/placegem/secs"
)

// domain is the set of values that a variable or parameter can take.
type domain struct {
	format    secs.Format
	maxLength int
	min, max  secs.Item
	allowed   []secs.Item
}

func (v *Variable) domain() domain {
	if v.Class != Constant {
		return domain{format: v.Format, maxLength: v.MaxLength}
	}
	return domain{v.Format, v.MaxLength, v.Min, v.Max, v.Allowed}
}

func (p *Parameter) domain() domain { return domain{p.Format, p.MaxLength, p.Min, p.Max, p.Allowed} }

// admit returns the value in the domain's own format. A number may come in any
// format that holds it exactly, and a Boolean as the integer 0 or 1.
func (d domain) admit(value secs.Item) (secs.Item, error) {
	if truth, ok := truthOf(value); ok && d.format == secs.FormatBoolean {
		value = secs.Boolean(truth)
	} else if d.format.Numeric() && value.Format().Numeric() && value.Len() == 1 {
		converted, ok := value.Convert(d.format)
		if !ok {
			return secs.Item{}, fmt.Errorf("%w: %s does not fit %v", ErrBadValue, describe(value), d.format)
		}
		value = converted
	}
	if err := checkShape(d.format, d.maxLength, value); err != nil {
		return secs.Item{}, err
	}
	if order, ok := value.Compare(d.min); !d.min.IsZero() && (!ok || order < 0) {
		return secs.Item{}, fmt.Errorf("%w: %s is below the minimum, %s", ErrBadValue, describe(value), describe(d.min))
	}
	if order, ok := value.Compare(d.max); !d.max.IsZero() && (!ok || order > 0) {
		return secs.Item{}, fmt.Errorf("%w: %s is above the maximum, %s", ErrBadValue, describe(value), describe(d.max))
	}
	if len(d.allowed) > 0 && !slices.Contains(d.allowed, value) {
		choices := make([]string, len(d.allowed))
		for i, choice := range d.allowed {
			choices[i] = describe(choice)
		}
		return secs.Item{}, fmt.Errorf("%w: %s is not one of %s", ErrBadValue, describe(value), strings.Join(choices, ", "))
	}
	return value.Clone(), nil
}

// checkShape checks a value's format and length.
func checkShape(f secs.Format, maxLength int, value secs.Item) error {
	switch {
	case value.Format() != f:
		if err := value.Err(); err != nil {
			return fmt.Errorf("%w: %w", ErrBadValue, err)
		}
		return fmt.Errorf("%w: want %v, found %v", errWrongFormat, f, value.Format())
	case (f.Numeric() || f == secs.FormatBoolean) && value.Len() != 1:
		return fmt.Errorf("%w: want one %v, found %d", errWrongFormat, f, value.Len())
	case maxLength > 0 && value.Len() > maxLength:
		return fmt.Errorf("%w: its length is %d, and the limit is %d", ErrBadValue, value.Len(), maxLength)
	default:
		return nil
	}
}

// truthOf reads a Boolean, or an integer that is 0 or 1.
func truthOf(it secs.Item) (truth, ok bool) {
	if n, ok := it.Uint(); ok {
		return n == 1, n <= 1
	}
	return it.Bool()
}

// emptyValue returns the item of a format that holds nothing.
func emptyValue(f secs.Format) secs.Item {
	it, err := secs.New(f, "")
	if err != nil {
		return secs.L()
	}
	return it
}

// zeroValue returns 0, false or the empty item.
func zeroValue(f secs.Format) secs.Item {
	if f == secs.FormatBoolean {
		return secs.Boolean(false)
	}
	if zero, ok := secs.U1(0).Convert(f); ok {
		return zero
	}
	return emptyValue(f)
}

// describe returns a short text for an item, for errors and logs.
func describe(it secs.Item) string {
	if n, ok := it.Uint(); ok {
		return strconv.FormatUint(n, 10)
	} else if n, ok := it.Int(); ok {
		return strconv.FormatInt(n, 10)
	} else if f, ok := it.Float(); ok {
		return strconv.FormatFloat(f, 'g', -1, 64)
	} else if text, ok := it.Text(); ok {
		return fmt.Sprintf("%.80q", text)
	}
	return fmt.Sprintf("%v[%d]", it.Format(), it.Len())
}
