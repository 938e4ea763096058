// Package itemtest generates items for the tests of the codec and of SML.
package itemtest

import (
	"math/rand/v2"

	"github.com/placegem/placegem/secs"
)

// Random returns an item of any format and any bits, NaNs and odd Booleans included.
func Random(r *rand.Rand) secs.Item { return item(r, 4) }

func item(r *rand.Rand, depth int) secs.Item {
	if depth > 0 && r.IntN(6) < depth {
		elements := make([]secs.Item, r.IntN(6))
		for i := range elements {
			elements[i] = item(r, depth-1)
		}
		return secs.L(elements...)
	}
	format := secs.FormatBinary + secs.Format(r.IntN(int(secs.FormatF8-secs.FormatList)))
	data := make([]byte, []int{0, 1, 1, 2, 2, 4, 4, 8, 8, 3, 24, 264}[r.IntN(12)])
	for i := range data {
		data[i] = []byte{0, 0x7F, 0x80, 0xFF, byte(r.Uint32()), byte(r.Uint32())}[r.IntN(6)]
	}
	for {
		if it, err := secs.New(format, string(data)); err == nil {
			return it
		}
		data = append(data, 0xFF) // until it is a whole number of values
	}
}
