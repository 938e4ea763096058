package codec

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

// pair is the same content, made with the constructors of each library.
type pair struct {
	ours   secs.Item
	theirs secs2.Item
}

func generate(r *rand.Rand, depth int) pair {
	n := []int{0, 1, 1, 1, 2, 3, 31, 32, 64, 255, 256}[r.IntN(11)]
	if depth > 0 && r.IntN(6) < depth {
		if n > 3 {
			depth = 1
		}
		ours, theirs := make([]secs.Item, n), make([]secs2.Item, n)
		for i := range n {
			element := generate(r, depth-1)
			ours[i], theirs[i] = element.ours, element.theirs
		}
		return pair{secs.L(ours...), secs2.L(theirs...)}
	}
	if r.IntN(2000) == 0 {
		n = 65535 + r.IntN(2)
	}
	text := func() string { return string(values(r, n, integer[byte])) }
	switch r.IntN(15) {
	case 0:
		s := text()
		return pair{secs.A(s), secs2.A(s)}
	case 1:
		s := text()
		return pair{secs.J(s), secs2.J(s)}
	case 2:
		s := text()
		return pair{secs.Localized(2, s), secs2.W(s)}
	case 3:
		return arrays(secs.B, secs2.B, values(r, n, integer[byte]))
	case 4:
		return arrays(secs.Boolean, secs2.BOOLEAN, values(r, n, func(bits uint64) bool { return bits&1 == 1 }))
	case 5:
		return arrays(secs.I1, secs2.I1, values(r, n, integer[int8]))
	case 6:
		return arrays(secs.I2, secs2.I2, values(r, n, integer[int16]))
	case 7:
		return arrays(secs.I4, secs2.I4, values(r, n, integer[int32]))
	case 8:
		return arrays(secs.I8, secs2.I8, values(r, n, integer[int64]))
	case 9:
		return arrays(secs.U1, secs2.U1, values(r, n, integer[uint8]))
	case 10:
		return arrays(secs.U2, secs2.U2, values(r, n, integer[uint16]))
	case 11:
		return arrays(secs.U4, secs2.U4, values(r, n, integer[uint32]))
	case 12:
		return arrays(secs.U8, secs2.U8, values(r, n, integer[uint64]))
	case 13:
		// A cleared bit of the exponent keeps out NaNs, whose bits go-secs need not keep.
		return arrays(secs.F4, secs2.F4, values(r, n, func(bits uint64) float32 { return math.Float32frombits(uint32(bits) &^ (1 << 23)) }))
	default:
		return arrays(secs.F8, secs2.F8, values(r, n, func(bits uint64) float64 { return math.Float64frombits(bits &^ (1 << 52)) }))
	}
}

func integer[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](bits uint64) T {
	return T(bits)
}

func values[T any](r *rand.Rand, n int, from func(uint64) T) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = from([]uint64{0, math.MaxUint64, 1 << r.IntN(64), r.Uint64(), r.Uint64()}[r.IntN(5)])
	}
	return all
}

func arrays[T any](ours func(...T) secs.Item, theirs func(...any) secs2.Item, all []T) pair {
	return pair{ours(all...), theirs(all)}
}

func TestCodecsAgreeOnGeneratedItems(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for i := range 2000 {
		p := generate(r, 4)
		require.NoError(t, p.theirs.Error())
		ourWire, err := p.ours.AppendBinary(nil)
		require.NoError(t, err)
		theirWire := p.theirs.ToBytes()
		require.Equal(t, theirWire, ourWire, "item %d", i)

		theyRead, err := secs2.Decode(ourWire)
		require.NoError(t, err)
		require.True(t, secs2.Equal(p.theirs, theyRead), "item %d", i)

		weRead, err := secs.Decode(theirWire)
		require.NoError(t, err)
		require.Equal(t, p.ours, weRead, "item %d", i)
		require.True(t, sameValues(weRead, p.theirs), "item %d", i)
	}
}

// sameValues compares what the accessors of the two libraries return.
func sameValues(ours secs.Item, theirs secs2.Item) bool {
	if text, ok := ours.Text(); ok {
		switch ours.Format() {
		case secs.FormatASCII:
			return same(text, ok)(theirs.ToASCII())
		case secs.FormatJIS8:
			return same(text, ok)(theirs.ToJIS8())
		default:
			return same(text[2:], ok)(theirs.ToLocalizedStr())
		}
	}
	equal := ours.Len() == theirs.Size()
	for i, it := range ours.All() {
		switch f := ours.Format(); {
		case f == secs.FormatList:
			element, err := theirs.ItemAt(i)
			equal = equal && err == nil && sameValues(it, element)
		case f.Signed():
			equal = equal && same(it.Int())(theirs.IntAt(i))
		case f.Unsigned():
			equal = equal && same(it.Uint())(theirs.UintAt(i))
		case f.Float():
			equal = equal && same(it.Float())(theirs.FloatAt(i))
		case f == secs.FormatBoolean:
			equal = equal && same(it.Bool())(theirs.BoolAt(i))
		default:
			equal = equal && same(it.Byte())(theirs.ByteAt(i))
		}
	}
	return equal
}

func same[T comparable](ours T, ok bool) func(T, error) bool {
	return func(theirs T, err error) bool { return ok && err == nil && ours == theirs }
}
