package secs_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	require.NoError(t, err)
	return b
}

func decode(t testing.TB, s string) secs.Item {
	t.Helper()
	it, err := secs.Decode(unhex(t, s))
	require.NoError(t, err, s)
	return it
}

func encode(t testing.TB, it secs.Item) []byte {
	t.Helper()
	b, err := it.AppendBinary([]byte{})
	require.NoError(t, err)
	require.Equal(t, len(b), it.Size())
	return b
}

// wireForms pairs items with their bytes, worked out from the format codes of SEMI E5.
var wireForms = map[string]secs.Item{
	"01 00":                         secs.L(),
	"01 02 01 00 01 01 A5 01 07":    secs.L(secs.L(), secs.L(secs.U1(7))),
	"21 00":                         secs.B(),
	"21 01 FF":                      secs.B(0xFF),
	"21 02 01 02":                   secs.B(1, 2),
	"25 01 01":                      secs.Boolean(true),
	"25 02 00 01":                   secs.Boolean(false, true),
	"41 01 78":                      secs.A("x"),
	"45 02 B1 B2":                   secs.J("\xB1\xB2"),
	"49 04 00 02 C3 A9":             secs.Localized(2, "é"),
	"65 01 80":                      secs.I1(-128),
	"65 02 FF 7F":                   secs.I1(-1, 127),
	"69 02 FF FE":                   secs.I2(-2),
	"69 04 80 00 00 01":             secs.I2(math.MinInt16, 1),
	"71 04 FF FF FF FD":             secs.I4(-3),
	"71 08 FFFFFFFF 00000002":       secs.I4(-1, 2),
	"61 08 80000000 00000000":       secs.I8(math.MinInt64),
	"61 00":                         secs.I8(),
	"A5 01 FF":                      secs.U1(255),
	"A5 04 01 02 03 04":             secs.U1(1, 2, 3, 4),
	"A9 02 01 02":                   secs.U2(0x0102),
	"A9 04 00 01 00 10":             secs.U2(1, 16),
	"B1 04 00 00 03 E9":             secs.U4(1001),
	"B1 08 00000001 00000002":       secs.U4(1, 2),
	"A1 08 01020304 05060708":       secs.U8(0x0102030405060708),
	"A1 00":                         secs.U8(),
	"91 04 3D CC CC CD":             secs.F4(0.1),
	"91 08 3F800000 C0000000":       secs.F4(1, -2),
	"81 08 3FF80000 00000000":       secs.F8(1.5),
	"81 00":                         secs.F8(),
	"01 02 B104 00000007 4102 4F4B": secs.L(secs.U4(7), secs.A("OK")),
}

func TestEveryFormatOnTheWire(t *testing.T) {
	for wire, it := range wireForms {
		assert.Equal(t, unhex(t, wire), encode(t, it), wire)
		assert.Equal(t, it, decode(t, wire), wire)

		twice := decode(t, "01 02"+wire+wire)
		assert.Equal(t, secs.L(it, it), twice, wire)
		assert.Equal(t, []secs.Item{it, it}, elements(twice), wire)
	}
}

func TestFieldCase02MoreLengthBytesThanNeeded(t *testing.T) {
	it := decode(t, "03 00 00 01 B2 00 04 00 00 03 E9")
	assert.Equal(t, secs.L(secs.U4(1001)), it)
	assert.Equal(t, unhex(t, "01 01 B1 04 00 00 03 E9"), encode(t, it))
	assert.Equal(t, secs.L(secs.U1(1), secs.A("x"), secs.L()), decode(t, "01 03 A5 01 01 43 00 00 01 78 02 00 00"))
}

func TestFieldCase03LengthsAroundTheByteBoundaries(t *testing.T) {
	huge := make([]byte, secs.MaxLength+1)
	for header, it := range map[string]secs.Item{
		"41 FF":       secs.A(strings.Repeat("x", 255)),
		"42 01 00":    secs.A(strings.Repeat("x", 256)),
		"02 01 00":    secs.L(slices.Repeat([]secs.Item{secs.U1(1)}, 256)...),
		"02 EA 60":    secs.L(slices.Repeat([]secs.Item{secs.U4(1)}, 60000)...),
		"B2 01 00":    secs.U4(make([]uint32, 64)...),
		"22 FF FF":    secs.B(huge[:65535]...),
		"23 01 00 00": secs.B(huge[:65536]...),
		"23 FF FF FF": secs.B(huge[:secs.MaxLength]...),
	} {
		wire, want := encode(t, it), unhex(t, header)
		assert.Equal(t, want, wire[:len(want)])
		assert.Len(t, it.Data(), len(wire)-len(want), header)
		back, err := secs.Decode(wire)
		require.NoError(t, err, header)
		assert.True(t, it == back, header)
	}

	for _, it := range []secs.Item{
		secs.B(huge...), secs.A(string(huge)), secs.U1(huge...),
		secs.U8(make([]uint64, 1<<21)...), secs.L(secs.U1(1), secs.L(secs.B(huge...))),
	} {
		wire, err := it.AppendBinary([]byte("kept"))
		require.ErrorIs(t, err, secs.ErrTooLong)
		assert.Equal(t, "kept", string(wire))
		assert.False(t, it.IsZero(), "it must not pass for a message without a body")
	}
}

func TestFieldCase04EmptyThingsDiffer(t *testing.T) {
	distinct := map[secs.Item]string{{}: "", secs.L(): "01 00", secs.A(""): "41 00", secs.U4(): "B1 00"}
	require.Len(t, distinct, 4)
	for it, wire := range distinct {
		assert.Equal(t, unhex(t, wire), encode(t, it))
		assert.Equal(t, it, decode(t, wire))
		assert.Equal(t, wire == "", it.IsZero())
		assert.Zero(t, it.Len())
	}
}

var brokenBodies = map[string]string{
	"01 02 B1 04 00 00 03 E9":       "byte 8: the body ends where an item is due",
	"01 01 B1 03 00 03 E9":          "byte 2: U4 of 3 bytes",
	"00":                            "byte 0",
	"00 00":                         "byte 0: 0x00 is no item header",
	"FD 01 00":                      "byte 0: 0xFD is no item header",
	"01 02 FD 01 00 A5 01 00":       "byte 2: 0xFD is no item header",
	"01 02 A5 01 00 B0 00":          "byte 5: 0xB0 is no item header",
	"01 02 81 04 00000000 A5 01 00": "byte 2: F8 of 4 bytes",
	"01 01 41 05 78":                "byte 2: A of 5 bytes, but 1 are left",
	"43 00 00":                      "byte 0: the body ends inside an item header",
	"01 01 A5 01 00 A5 01 00":       "byte 5: 3 bytes follow the item",
}

func TestFieldCase05BrokenBodies(t *testing.T) {
	for wire, reason := range brokenBodies {
		it, err := secs.Decode(unhex(t, wire))
		require.ErrorIs(t, err, secs.ErrMalformed, wire)
		assert.ErrorContains(t, err, reason)
		assert.True(t, it.IsZero())
	}
}

func TestFieldCase06CountAndDepthFarBeyondWhatWasSent(t *testing.T) {
	_, err := secs.Decode(unhex(t, "03 FF FF FF"))
	require.ErrorIs(t, err, secs.ErrMalformed)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _ = secs.DecodeString("\x03\xFF\xFF\xFF")
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20), "nothing is sized from the count")

	_, err = secs.Decode(append(bytes.Repeat([]byte{1, 1}, 100000), 1, 0))
	require.ErrorIs(t, err, secs.ErrMalformed)
	assert.ErrorContains(t, err, "limit of 64")
}

func TestFieldCase07TextKeepsItsBytes(t *testing.T) {
	for wire, want := range map[string]string{
		"01 02 21 01 00 41 06 E6 B8 A9 E5 BA A6": "温度",
		"01 02 21 01 00 41 04 32 35 B0 43":       "25\xB0C",
	} {
		it := decode(t, wire)
		text, _ := it.At(1).Text()
		assert.Equal(t, want, text)
		assert.Equal(t, len(want), it.At(1).Len())
		assert.Equal(t, unhex(t, wire), encode(t, secs.L(secs.B(0), secs.A(want))))
	}
}

func TestFieldCase08RarerFormats(t *testing.T) {
	assert.Equal(t, secs.FormatJIS8, decode(t, "45 02 B1 B2").Format())
	text, _ := decode(t, "49 04 00 02 C3 A9").Text()
	assert.Equal(t, "\x00\x02é", text)

	var truths []bool
	for _, value := range decode(t, "25 03 00 01 FF").All() {
		truth, ok := value.Bool()
		require.True(t, ok)
		truths = append(truths, truth)
	}
	assert.Equal(t, []bool{false, true, true}, truths)

	f, _ := decode(t, "91 04 7F C0 00 00").Float()
	assert.True(t, math.IsNaN(f))
}

func TestDepthLimitIsExact(t *testing.T) {
	// Each level is a list around the next, with these siblings before and behind it.
	for _, siblings := range [][]secs.Item{nil, {secs.U1(1)}, {secs.L(), secs.A("x")}} {
		around := secs.L(siblings...).Data()
		it, wire := secs.L(secs.U1(1)), "\x01\x01\xA5\x01\x01"
		if siblings == nil {
			it, wire = secs.L(), "\x01\x00"
		}
		for depth := 2; depth <= 65; depth++ {
			it = secs.L(slices.Concat(siblings, []secs.Item{it}, siblings)...)
			wire = string([]byte{1, byte(1 + 2*len(siblings))}) + around + wire + around
			decoded, err := secs.DecodeString(wire)
			if depth <= 64 {
				require.NoError(t, err, depth)
				require.Equal(t, decoded, it, depth)
				continue
			}
			assert.ErrorIs(t, err, secs.ErrMalformed)
			assert.ErrorIs(t, it.Err(), secs.ErrMalformed)
			assert.ErrorIs(t, secs.L(it).Err(), secs.ErrMalformed)
		}
	}
	wide := secs.L(slices.Repeat([]secs.Item{secs.L(secs.L())}, 200)...)
	assert.NoError(t, secs.L(wide).Err(), "many lists are not deep lists")
}

func TestDecodeKeepsNoHoldOnItsInput(t *testing.T) {
	wire := unhex(t, "41 02 4F 4B")
	it, err := secs.Decode(wire)
	require.NoError(t, err)
	clear(wire)
	assert.Equal(t, secs.A("OK"), it)
}
