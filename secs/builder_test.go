package secs_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

const everyKind = "01 0F 4102 4F4B 2101 09 2501 01 6501 FF 6902 FFFE 7104 FFFFFFFD 6108 FFFFFFFFFFFFFFFC A501 01" +
	"A902 0002 B104 00000003 A108 0000000000000004 9104 3FC00000 8108 C004000000000000 2102 0102 0101 4501 B1"

func buildEveryKind(b *secs.Builder) *secs.Builder {
	b.Reset()
	b.List(15).A("OK").B(9).Boolean(true).I1(-1).I2(-2).I4(-3).I8(-4).U1(1).U2(2).U4(3).U8(4).F4(1.5).F8(-2.5)
	return b.Binary([]byte{1, 2}).List(1).Add(secs.J("\xB1"))
}

func TestBuilderWritesEveryKind(t *testing.T) {
	b := buildEveryKind(new(secs.Builder))
	wire, err := b.Bytes()
	require.NoError(t, err)
	assert.Equal(t, unhex(t, everyKind), wire)
	assert.Len(t, wire, b.Size())

	it, err := b.Item()
	require.NoError(t, err)
	b.Reset()
	b.A(strings.Repeat("x", 50))
	assert.Equal(t, decode(t, everyKind), it, "the item outlives the builder's next use")
}

func TestBuilderWritesLongItems(t *testing.T) {
	var b secs.Builder
	b.List(256)
	for range 256 {
		b.A(strings.Repeat("x", 256))
	}
	wire, err := b.Bytes()
	require.NoError(t, err)
	assert.Equal(t, unhex(t, "02 01 00 42 01 00 78"), wire[:7])
}

func TestBuilderReportsMistakes(t *testing.T) {
	huge := make([]byte, secs.MaxLength+1)
	for b, want := range map[*secs.Builder]error{
		new(secs.Builder).List(2).U1(1):                secs.ErrMalformed,
		new(secs.Builder).List(1).U1(1).U1(2):          secs.ErrMalformed,
		new(secs.Builder).List(1).Add(secs.Item{}):     secs.ErrMalformed,
		new(secs.Builder).List(-1):                     secs.ErrTooLong,
		new(secs.Builder).List(secs.MaxLength + 1):     secs.ErrTooLong,
		new(secs.Builder).List(2).Binary(huge).U1(1):   secs.ErrTooLong,
		new(secs.Builder).List(1).Add(secs.B(huge...)): secs.ErrTooLong,
	} {
		_, err := b.Item()
		require.ErrorIs(t, err, want)
		_, err = b.Bytes()
		require.ErrorIs(t, err, want)

		b.Reset()
		it, err := b.Item()
		require.NoError(t, err)
		assert.True(t, it.IsZero())
	}
}

func TestReaderReadsEveryKind(t *testing.T) {
	r := secs.NewReader(decode(t, everyKind))
	r.Fields(15)
	assert.Equal(t, secs.FormatASCII, r.Peek())
	assert.Equal(t, "OK", r.Text())
	assert.Equal(t, byte(9), r.Byte())
	assert.True(t, r.Bool())
	assert.Equal(t, []int64{-1, -2, -3, -4}, []int64{r.Int(), r.Int(), r.Int(), r.Int()})
	assert.Equal(t, []uint64{1, 2, 3, 4}, []uint64{r.Uint(), r.Uint(), r.Uint(), r.Uint()})
	assert.Equal(t, []float64{1.5, -2.5}, []float64{r.Float(), r.Float()})
	assert.Equal(t, secs.B(1, 2), r.Item())
	assert.Equal(t, 1, r.List())
	assert.Equal(t, "\xB1", r.Text())
	assert.Equal(t, secs.FormatNone, r.Peek())
	require.NoError(t, r.Err())

	r.Item()
	assert.ErrorIs(t, r.Err(), secs.ErrLayout)
}

func TestReaderAgreesWithItemWhereverAValueLies(t *testing.T) {
	for wire, it := range wireForms {
		for padding := range 10 {
			reader := func() *secs.Reader {
				r := secs.NewReader(secs.L(it, secs.A(strings.Repeat("x", padding))))
				r.Fields(2)
				return r
			}
			agrees(t, wire, reader(), (*secs.Reader).Uint, it.Uint)
			agrees(t, wire, reader(), (*secs.Reader).Int, it.Int)
			agrees(t, wire, reader(), (*secs.Reader).Float, it.Float)
			agrees(t, wire, reader(), (*secs.Reader).Bool, it.Bool)
			agrees(t, wire, reader(), (*secs.Reader).Text, it.Text)
		}
	}
}

func agrees[T any](t *testing.T, wire string, r *secs.Reader, read func(*secs.Reader) T, access func() (T, bool)) {
	want, ok := access()
	assert.Equal(t, want, read(r), wire)
	r.Text()
	assert.Equal(t, ok, r.Err() == nil, wire)
}

func TestReaderReadsABodyThatIsNoList(t *testing.T) {
	r := secs.NewReader(secs.I2(7))
	assert.Equal(t, uint64(7), r.Uint())
	assert.NoError(t, r.Err())
}

func TestReaderKeepsItsFirstMismatch(t *testing.T) {
	for want, c := range map[string]struct {
		it   secs.Item
		read func(*secs.Reader)
	}{
		"an unsigned integer, found I4[1]":     {secs.I4(-1), func(r *secs.Reader) { r.Uint() }},
		"an unsigned integer, found U4[2]":     {secs.U4(1, 2), func(r *secs.Reader) { r.Uint() }},
		"an integer, found U8[1]":              {secs.U8(1 << 63), func(r *secs.Reader) { r.Int() }},
		"a floating-point number, found U4[1]": {secs.U4(1), func(r *secs.Reader) { r.Float() }},
		"a Boolean, found B[1]":                {secs.B(1), func(r *secs.Reader) { r.Bool() }},
		"one byte, found B[0]":                 {secs.B(), func(r *secs.Reader) { r.Byte() }},
		"a text, found L[0]":                   {secs.L(), func(r *secs.Reader) { _ = r.Text() }},
		"a list, found A[0]":                   {secs.A(""), func(r *secs.Reader) { r.Fields(0) }},
		"a list of 256, found L[0]":            {secs.L(), func(r *secs.Reader) { r.Fields(256) }},
	} {
		r := secs.NewReader(secs.L(c.it, secs.U8(5)))
		r.Fields(2)
		c.read(r)
		assert.Zero(t, r.Uint())
		assert.Zero(t, r.List())
		assert.EqualError(t, r.Err(), "unexpected layout: want "+want)
	}
}

var sink secs.Item

func TestAllocations(t *testing.T) {
	var (
		b    secs.Builder
		wire = unhex(t, everyKind)
		body = string(wire)
		it   = decode(t, everyKind)
		room = make([]byte, 0, len(wire))
	)
	for name, c := range map[string]struct {
		want float64
		run  func()
	}{
		"Decode":        {1, func() { sink, _ = secs.Decode(wire) }},
		"DecodeString":  {0, func() { sink, _ = secs.DecodeString(body) }},
		"AppendBinary":  {0, func() { _, _ = it.AppendBinary(room) }},
		"Builder.Item":  {1, func() { sink, _ = buildEveryKind(&b).Item() }},
		"Builder.Bytes": {0, func() { _, _ = buildEveryKind(&b).Bytes() }},
		"All": {0, func() {
			for _, element := range it.All() {
				sink = element
			}
		}},
		"Reader": {0, func() {
			r := secs.NewReader(it)
			r.Fields(15)
			_, _, _, _, sink = r.Text(), r.Byte(), r.Bool(), r.Int(), r.Item()
		}},
		"L of single values": {1, func() {
			sink = secs.L(secs.A(body), secs.B(1), secs.Boolean(true), secs.I1(1), secs.I2(1), secs.I4(1), secs.I8(1),
				secs.U1(1), secs.U2(1), secs.U4(1), secs.U8(1), secs.F4(1), secs.F8(1))
		}},
	} {
		assert.Equal(t, c.want, testing.AllocsPerRun(100, c.run), name)
	}
}
