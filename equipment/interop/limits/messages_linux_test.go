package limits

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMessageSize(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	largest := filled(codeB, maxBody-4, 7)
	require.True(t, bytes.Equal(largest, r.expect("S2F25", largest, "S2F26")))
	r.expect("S2F25", filled(codeB, maxBody-3, 7), "S9F11")
	r.expect("S2F25", make([]byte, 60*miB), "S9F11")
	r.requireLog("the limit is 16777226")

	r.write(r.prefix("S2F25", 2<<30-11))
	_, err := io.Copy(io.Discard, r.in)
	require.NoError(t, err, "a length that no message can have ends the link")
	r.host = newHost(t, r.HSMS)
}

func TestNesting(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	// The value of an unknown constant is read, and then refused with a code.
	nested := func(depth int) []byte {
		return list(list(u1(1), append(bytes.Repeat(header(codeL, 1), depth-3), list()...)))
	}
	r.expect("S2F15", nested(64), "S2F16 1")
	r.expect("S2F15", nested(65), "S9F7")
	r.expect("S2F15", nested(8_000_000), "S9F7")
	r.requireLog("lists are nested deeper than the limit of 64")
}

func TestItemsInARequest(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	require.Equal(t, times(maxItems, list()), r.expect("S1F3", filled(codeU1, maxItems, 1), "S1F4"))
	r.expect("S1F3", filled(codeU1, maxItems+1, 1), "S9F11")
	r.requireLog("the limit is 262144")
}

func TestSmallRequestCannotDemandAHugeReply(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	fit := (maxBody - 4) / (len(r.expect("S1F3", list(u4(alarmsEnabled)), "S1F4")) - 2)
	r.expect("S1F3", times(fit, u4(alarmsEnabled)), "S1F4")
	r.expect("S1F3", times(fit+1, u4(alarmsEnabled)), "S1F0")
	r.expect("S1F3", times(maxItems, u4(alarmsEnabled)), "S1F0")
	r.expect("S1F3", times(1_000_000, u4(alarmsEnabled)), "S9F11")
	r.requireLog("the limit is 16777216 bytes")

	// Nor can one of a few bytes, by way of a report that is linked many times.
	r.expect("S2F33", list(u1(0), list(list(u1(1), times(200_000, u4(alarmsEnabled))))), "S2F34 0")
	r.expect("S2F35", list(u1(0), list(list(u4(barcodeRead), filled(codeU1, 200_000, 1)))), "S2F36 0")
	r.expect("S2F37", list(item(codeBoolean, 1), list()), "S2F38 0")
	r.expect("S6F15", u4(barcodeRead), "S6F0")
	r.expect("S6F21", u1(1), "S6F0")
	require.Zero(t, r.station.raise(3, "the limit is 16777216 bytes"))
}

// Each shape has as many items as a request may have,
// as many as a message holds, or as large as they can be.
func TestLargestRequests(t *testing.T) {
	t.Parallel()
	const share = maxBody/maxItems - 1 // the bytes of each item, when there are as many as may be
	id := func(size int) []byte { return text(strings.Repeat("x", size-2)) }
	huge := func(code byte) []byte { return filled(code, maxBody-64, 1) }
	setUp := func(entries []byte) []byte { return list(u1(0), entries) }
	for _, c := range []struct {
		name, shape string
		body        func() []byte
		want        string
	}{
		{"S1F3", "millions of empty lists", func() []byte { return most(list()) }, "S9F11"},
		{"S1F3", "ids as one array", func() []byte { return huge(codeU1) }, "S9F11"},
		{"S1F3", "length bytes to spare", func() []byte { return most(append(longHeader(codeU1, 1), 1)) }, "S9F11"},
		{"S1F3", "a list that breaks off", func() []byte { return most(u1(1))[:maxBody-100] }, "S9F7"},
		{"S1F21", "long ids that come back", func() []byte { return times(maxItems, id(share-6)) }, "S1F22"},
		{"S1F21", "one huge id that comes back", func() []byte { return list(huge(codeA)) }, "S1F22"},
		{"S2F29", "one constant again and again", func() []byte { return times(maxItems, u4(nickname)) }, "S2F30"},
		{"S5F5", "too long an echo", func() []byte { return times(maxItems, id(share)) }, "S5F0"},
		{"S2F25", "length bytes to spare", func() []byte { return list(append(longHeader(codeU1, 1), 1), huge(codeB)) }, "S9F7"},
		{"S2F15", "most values", func() []byte { return times(maxItems, list(u4(nickname), text("0123456789"))) }, "S2F16 0"},
		{"S2F15", "largest values", func() []byte { return times(maxItems, list(u4(nickname), id(share-8))) }, "S2F16 3"},
		{"S2F15", "one huge value", func() []byte { return list(list(u4(nickname), huge(codeA))) }, "S2F16 3"},
		{"S2F15", "millions", func() []byte { return most(list(u1(1), list())) }, "S9F11"},
		{"S2F33", "most deletions", func() []byte {
			return setUp(numbered(maxItems, func(n int) []byte { return list(u4(n), list()) }))
		}, "S2F34 0"},
		{"S2F33", "long ids", func() []byte { return setUp(times(maxItems, list(id(share-4), list()))) }, "S2F34 2"},
		{"S2F33", "ids as one array", func() []byte { return setUp(list(list(u1(1), huge(codeU1)))) }, "S2F34 1"},
		{"S2F33", "millions", func() []byte { return setUp(most(list(u1(1), list()))) }, "S2F34 1"},
		{"S2F35", "most deletions", func() []byte { return setUp(times(maxItems, list(u4(barcodeRead), list()))) }, "S2F36 0"},
		{"S2F37", "one event again and again", func() []byte { return list(item(codeBoolean, 1), times(maxItems, u4(barcodeRead))) }, "S2F38 0"},
		{"S2F41", "names that come back", func() []byte { return list(text("START"), times(maxItems, list(id(share-5), list()))) }, "S2F42 3"},
		{"S2F41", "one huge name", func() []byte { return list(text("START"), list(list(huge(codeA), list()))) }, "S2F42 3"},
		{"S2F41", "one huge command", func() []byte { return list(huge(codeA), list()) }, "S2F42 1"},
		{"S2F41", "one huge program name", func() []byte { return list(text("PP-SELECT"), list(list(text("PPID"), huge(codeA)))) }, "S2F42 7"},
		{"S2F41", "millions", func() []byte { return list(text("START"), most(list(u1(1), list()))) }, "S9F11"},
		{"S2F27", "one huge program name", func() []byte { return list(item(codeB, 0), huge(codeA), list(text("LOT"))) }, "S2F28 66"},
		{"S2F31", "one huge time", func() []byte { return huge(codeA) }, "S2F32 1"},
		{"S2F43", "most streams", func() []byte { return times(maxItems/2, list(u1(99), list(u1(1)))) }, "S2F44 1"},
		{"S2F45", "ids that come back", func() []byte { return setUp(times(maxItems, list(id(share-7), list()))) }, "S2F46 1"},
		{"S2F45", "most limits", func() []byte {
			return setUp(list(list(u4(width), times(maxItems-1, list(item(codeB, 1), list(id(28), id(28)))))))
		}, "S2F46 1"},
		{"S2F45", "millions", func() []byte { return setUp(most(list(u1(1), list()))) }, "S9F11"},
		{"S7F3", "one huge name", func() []byte { return list(huge(codeA), text("")) }, "S7F4 1"},
		{"S7F5", "one huge name", func() []byte { return huge(codeA) }, "S7F6"},
		{"S7F17", "most names", func() []byte { return times(maxItems, id(share)) }, "S7F18 4"},
		{"S7F17", "one huge name", func() []byte { return list(huge(codeA)) }, "S7F18 4"},
		{"S7F17", "millions", func() []byte { return most(text("")) }, "S9F11"},
		{"S10F5", "most lines", func() []byte { return list(item(codeB, 0), times(maxItems, id(share))) }, "S10F6 1"},
	} {
		t.Run(c.name+" "+c.shape, func(t *testing.T) {
			r := newRig(t)
			defer r.finish()
			// The second meets the garbage of the first.
			body := c.body()
			for range 2 {
				r.expect(c.name, body, c.want)
			}
		})
	}
}
