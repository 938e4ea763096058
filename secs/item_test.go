package secs_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

func elements(it secs.Item) []secs.Item {
	var all []secs.Item
	for _, element := range it.All() {
		all = append(all, element)
	}
	return all
}

func TestElements(t *testing.T) {
	for it, want := range map[secs.Item][]secs.Item{
		secs.L(secs.L(secs.U1(1)), secs.Item{}, secs.A("x")): {secs.L(secs.U1(1)), secs.A("x")},
		secs.I2(-1, 2): {secs.I2(-1), secs.I2(2)},
		secs.B(1, 2):   {secs.B(1), secs.B(2)},
		secs.F8(1):     {secs.F8(1)},
		secs.A("text"): nil,
		{}:             nil,
	} {
		assert.Equal(t, want, elements(it))
		for i, element := range want {
			assert.Equal(t, element, it.At(i))
		}
		assert.True(t, it.At(-1).IsZero())
		assert.True(t, it.At(len(want)).IsZero())
		assert.Equal(t, it, it.Clone())
	}
}

func TestAccessorsTakeOnlyTheirOwnKind(t *testing.T) {
	for it, want := range map[secs.Item]map[string]any{
		secs.U1(200):            {"Uint": uint64(200), "Int": int64(200)},
		secs.I2(5):              {"Uint": uint64(5), "Int": int64(5)},
		secs.I1(-1):             {"Int": int64(-1)},
		secs.U8(math.MaxUint64): {"Uint": uint64(math.MaxUint64)},
		secs.F4(1.5):            {"Float": 1.5},
		secs.Boolean(false):     {"Bool": false},
		secs.B(7):               {"Byte": byte(7)},
		secs.A("1"):             {"Text": "1"},
		secs.U4(1, 2):           {},
		secs.U4():               {},
		secs.L(secs.U4(1)):      {},
	} {
		got := map[string]any{}
		note := func(name string) func(any, bool) {
			return func(v any, ok bool) {
				if ok {
					got[name] = v
				}
			}
		}
		note("Uint")(it.Uint())
		note("Int")(it.Int())
		note("Float")(it.Float())
		note("Bool")(it.Bool())
		note("Byte")(it.Byte())
		note("Text")(it.Text())
		assert.Equal(t, want, got)
	}
}

func TestNew(t *testing.T) {
	it, err := secs.New(secs.FormatI2, "\xFF\xFE")
	require.NoError(t, err)
	assert.Equal(t, secs.I2(-2), it)
	for _, f := range []secs.Format{secs.FormatNone, secs.FormatList, secs.FormatU4, 200} {
		_, err := secs.New(f, "abc")
		assert.ErrorIs(t, err, secs.ErrMalformed, f)
	}
}

// edges returns numbers at and around the ends of every format.
func edges() []secs.Item {
	items := []secs.Item{
		secs.F8(math.Copysign(0, -1)), secs.F8(0.5), secs.F8(-0.5), secs.F8(0.1), secs.F4(0.1), secs.F8(255.5),
		secs.F8(1e300), secs.F4(math.MaxFloat32), secs.F8(5e-324), secs.F8(math.Inf(1)), secs.F4(float32(math.Inf(-1))),
		secs.F8(1 << 64), secs.F8(-1 << 64), secs.U8(math.MaxUint64), secs.I1(-128), secs.I2(-1), secs.U1(255),
	}
	for _, shift := range []int{0, 7, 8, 15, 16, 24, 31, 32, 53, 63} {
		for _, u := range []uint64{1<<shift - 1, 1 << shift, 1<<shift + 1} {
			items = append(items, secs.U8(u), secs.I8(-int64(u)), secs.F8(float64(u)), secs.F4(-float32(u)))
		}
	}
	return items
}

func exact(it secs.Item) *big.Float {
	if u, ok := it.Uint(); ok {
		return new(big.Float).SetUint64(u)
	}
	if i, ok := it.Int(); ok {
		return new(big.Float).SetInt64(i)
	}
	f, _ := it.Float()
	return big.NewFloat(f)
}

func TestCompareAgreesWithExactArithmetic(t *testing.T) {
	for _, a := range edges() {
		for _, b := range edges() {
			order, ok := a.Compare(b)
			require.True(t, ok)
			require.Equal(t, exact(a).Cmp(exact(b)), order, "%v and %v", exact(a), exact(b))
		}
	}
}

func TestConvertIsExactOrRefuses(t *testing.T) {
	within := func(least int64, most uint64) func(*big.Float) bool {
		return func(v *big.Float) bool {
			return v.IsInt() && v.Cmp(exact(secs.I8(least))) >= 0 && v.Cmp(exact(secs.U8(most))) <= 0
		}
	}
	for format, holds := range map[secs.Format]func(*big.Float) bool{
		secs.FormatI1: within(math.MinInt8, math.MaxInt8), secs.FormatU1: within(0, math.MaxUint8),
		secs.FormatI2: within(math.MinInt16, math.MaxInt16), secs.FormatU2: within(0, math.MaxUint16),
		secs.FormatI4: within(math.MinInt32, math.MaxInt32), secs.FormatU4: within(0, math.MaxUint32),
		secs.FormatI8: within(math.MinInt64, math.MaxInt64), secs.FormatU8: within(0, math.MaxUint64),
		secs.FormatF4: func(v *big.Float) bool { _, accuracy := v.Float32(); return accuracy == big.Exact },
		secs.FormatF8: func(v *big.Float) bool { _, accuracy := v.Float64(); return accuracy == big.Exact },
	} {
		for _, it := range edges() {
			converted, ok := it.Convert(format)
			require.Equal(t, holds(exact(it)), ok, "%v to %v", exact(it), format)
			if ok {
				assert.Equal(t, format, converted.Format())
				assert.Zero(t, exact(it).Cmp(exact(converted)))
			}
		}
	}
}

func TestWhatIsNoNumberNeitherComparesNorConverts(t *testing.T) {
	for _, it := range []secs.Item{{}, secs.F8(math.NaN()), secs.B(1), secs.Boolean(true), secs.A("1"), secs.U4(), secs.U4(1, 2)} {
		_, left := it.Compare(secs.U1(1))
		_, right := secs.U1(1).Compare(it)
		_, from := it.Convert(secs.FormatF4)
		assert.False(t, left || right || from, it)
	}
	_, ok := secs.U1(1).Convert(secs.FormatBinary)
	assert.False(t, ok)
	same, _ := secs.A("x").Convert(secs.FormatASCII)
	assert.Equal(t, secs.A("x"), same)
}

func TestHeaderAndMessage(t *testing.T) {
	header := secs.Header(unhex(t, "00 01 81 03 00 00 00 00 01 10"))
	assert.Equal(t, secs.DeviceID(1), header.DeviceID())
	assert.Equal(t, uint32(0x110), header.SystemBytes())
	m := header.Message()
	assert.Equal(t, secs.Message{Stream: 1, Function: 3, Wait: true}, m)
	assert.True(t, m.Primary())
	assert.Equal(t, secs.Message{Stream: 1, Function: 4, Body: secs.L()}, m.Reply(secs.L()))
	assert.Equal(t, "S1F0", m.Abort().Name())
}
