package secs

import (
	"cmp"
	"math"
)

// Compare orders two single numbers by value, whatever their formats: -1 if it
// is less than other, 0 if equal, +1 if greater. It reports false if either is
// no single number, or is NaN.
func (it Item) Compare(other Item) (int, bool) {
	if !it.ordered() || !other.ordered() {
		return 0, false
	}
	a, aIsFloat := it.Float()
	b, bIsFloat := other.Float()
	switch {
	case aIsFloat && bIsFloat:
		return cmp.Compare(a, b), true
	case aIsFloat:
		return -other.compareFloat(a), true
	case bIsFloat:
		return it.compareFloat(b), true
	default:
		return it.compareInteger(other), true
	}
}

func (it Item) ordered() bool {
	f, _ := it.Float()
	return it.scalar && it.format.Numeric() && !math.IsNaN(f)
}

func (it Item) compareInteger(other Item) int {
	a, aNatural := it.Uint()
	b, bNatural := other.Uint()
	switch {
	case aNatural && bNatural:
		return cmp.Compare(a, b)
	case aNatural:
		return 1
	case bNatural:
		return -1
	default:
		return cmp.Compare(it.signed(), other.signed())
	}
}

// compareFloat compares an integer with f without rounding the integer.
func (it Item) compareFloat(f float64) int {
	whole, fraction := math.Modf(f)
	var order int
	switch {
	case whole >= 1<<64:
		return -1
	case whole < -1<<63:
		return 1
	case whole < 0:
		order = it.compareInteger(I8(int64(whole)))
	default:
		order = it.compareInteger(U8(uint64(whole)))
	}
	return cmp.Or(order, cmp.Compare(0, fraction))
}
