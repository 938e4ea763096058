package hsms

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

func TestAwaitRoomWaitsWhileAnswersAreUnread(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := overPipes(t, Config{}).selected()
		require.NoError(t, c.AwaitRoom(t.Context()))
		p.send(programWish)
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, c.AwaitRoom(ctx), context.DeadlineExceeded)

		waited := make(chan error)
		go func() { waited <- c.AwaitRoom(t.Context()) }()
		synctest.Wait()
		p.frame()
		assert.NoError(t, <-waited)

		p.send(programWish)
		synctest.Wait()
		assert.ErrorIs(t, c.AwaitRoom(t.Context()), secs.ErrLinkDown, "the write timeout ends the wait")
	})
}
