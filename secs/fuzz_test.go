package secs_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/internal/itemtest"
)

// plainDecode is a decoder without fast paths, to hold the real one against.
func plainDecode(b []byte, depth int) (it secs.Item, rest []byte, ok bool) {
	if len(b) == 0 || b[0]&3 == 0 || len(b) <= int(b[0]&3) {
		return it, nil, false
	}
	length, rest := 0, b[1+b[0]&3:]
	for _, c := range b[1 : 1+b[0]&3] {
		length = length<<8 | int(c)
	}
	if b[0]>>2 != 0 {
		if length > len(rest) {
			return it, nil, false
		}
		it, err := secs.New(formatByCode[b[0]>>2], string(rest[:length]))
		return it, rest[length:], err == nil
	}
	var list []secs.Item
	for ok = depth < 64; ok && len(list) < length; list = append(list, it) {
		it, rest, ok = plainDecode(rest, depth+1)
	}
	return secs.L(list...), rest, ok
}

var formatByCode = map[byte]secs.Format{
	0o10: secs.FormatBinary, 0o11: secs.FormatBoolean, 0o20: secs.FormatASCII, 0o21: secs.FormatJIS8,
	0o22: secs.FormatLocalized, 0o30: secs.FormatI8, 0o31: secs.FormatI1, 0o32: secs.FormatI2, 0o34: secs.FormatI4,
	0o40: secs.FormatF8, 0o44: secs.FormatF4, 0o50: secs.FormatU8, 0o51: secs.FormatU1, 0o52: secs.FormatU2, 0o54: secs.FormatU4,
}

func checkBody(t *testing.T, body []byte) {
	it, err := secs.Decode(body)
	want, rest, ok := plainDecode(body, 0)
	if len(body) > 0 && (!ok || len(rest) > 0) {
		require.ErrorIs(t, err, secs.ErrMalformed, "% X", body)
		return
	}
	require.NoError(t, err, "% X", body)
	require.Equal(t, want, it)
	if it.IsZero() {
		return
	}
	require.Equal(t, it, viaAll(it))

	var b secs.Builder
	r := secs.NewReader(it)
	transcribe(&b, r)
	require.NoError(t, r.Err())
	built, err := b.Bytes()
	require.NoError(t, err)
	require.Equal(t, encode(t, it), built)
	require.LessOrEqual(t, len(built), len(body))
}

func viaAll(it secs.Item) secs.Item {
	if it.Format() != secs.FormatList {
		return it
	}
	list := elements(it)
	for i := range list {
		list[i] = viaAll(list[i])
	}
	return secs.L(list...)
}

func transcribe(b *secs.Builder, r *secs.Reader) {
	switch r.Peek() {
	case secs.FormatList:
		n := r.List()
		for b.List(n); n > 0; n-- {
			transcribe(b, r)
		}
	case secs.FormatASCII:
		b.A(r.Text())
	default:
		b.Add(r.Item())
	}
}

func TestGeneratedItemsSurviveAndDamageIsJudgedRightly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		it := itemtest.Random(random)
		wire := encode(t, it)
		back, err := secs.Decode(wire)
		require.NoError(t, err)
		require.Equal(t, it, back)

		checkBody(t, wire)
		checkBody(t, wire[:random.IntN(len(wire))])
		wire[random.IntN(len(wire))] ^= 1 << random.IntN(8)
		checkBody(t, wire)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(unhex(f, everyKind))
	f.Add(unhex(f, "03 00 00 01 B2 00 04 00 00 03 E9"))
	for wire := range wireForms {
		f.Add(unhex(f, wire))
	}
	for wire := range brokenBodies {
		f.Add(unhex(f, wire))
	}
	f.Fuzz(checkBody)
}
