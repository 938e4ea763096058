package ring

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestQueueAgreesWithASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var q Queue[int]
	var want []int
	assert.Empty(t, q.AppendTo(nil))
	for i := range 20_000 {
		// Spells of growing and of draining take it through every resize, wrapped at any place.
		if growing := i/1000%2 == 0; len(want) == 0 || (random.IntN(4) > 0) == growing {
			q.Push(i)
			want = append(want, i)
		} else {
			require.Equal(t, want[0], q.Pop())
			want = want[1:]
		}
		require.Equal(t, len(want), q.Len())
		require.True(t, slices.Equal(want, q.AppendTo([]int{-1})[1:]))
		if len(want) > 0 {
			at := random.IntN(len(want))
			require.Equal(t, want[at], *q.At(at))
		}
	}
	q.Push(1)
	q.Clear()
	assert.Zero(t, q.Len())
}

func TestQueueLetsGoOfWhatItNoLongerHolds(t *testing.T) {
	var q Queue[*int]
	for range 100_000 {
		q.Push(new(int))
	}
	for q.Len() > 0 {
		q.Pop()
	}
	assert.LessOrEqual(t, len(q.slots), 4*smallest)
	assert.Equal(t, make([]*int, len(q.slots)), q.slots)
}
