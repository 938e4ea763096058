package mailbox_test

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem/internal/mailbox"
)

func TestDeliveryGoesOnAfterAPanicOrGoexit(t *testing.T) {
	var got []any
	box := mailbox.New(func(n int) {
		switch n {
		case 1:
			panic("one")
		case 2:
			runtime.Goexit()
		}
		got = append(got, n)
	}, func(cause any) { got = append(got, cause) })
	for n := range 4 {
		box.Post(n)
	}
	box.Close(t.Context())
	assert.Equal(t, []any{0, "one", 3}, got)
}

func TestFullBoxDropsTheOldest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []int
		box := mailbox.New(func(n int) { got = append(got, n); time.Sleep(time.Second) }, nil)
		for n := range mailbox.Capacity + 3 {
			require.Equal(t, n <= mailbox.Capacity, box.Post(n))
			synctest.Wait()
		}
		box.Close(t.Context())
		assert.Len(t, got, mailbox.Capacity+1)
		assert.Equal(t, []int{0, 3, 4}, got[:3])
	})
}

func TestCloseGivesUpWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		got := make(chan int, 10)
		box := mailbox.New(func(n int) { got <- n; time.Sleep(time.Second) }, nil)
		for n := range 5 {
			box.Post(n)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 1500*time.Millisecond)
		defer cancel()
		box.Close(ctx)
		box.Post(5)
		time.Sleep(time.Minute)
		assert.Len(t, got, 2)
	})
}
