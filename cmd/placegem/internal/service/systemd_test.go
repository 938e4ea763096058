package service

import (
	"context"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestWatchdogIsPingedOnlyWhileTheStackAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		var hung atomic.Bool
		var pings atomic.Int32
		var wg sync.WaitGroup
		wg.Go(func() {
			watch(ctx, 30*time.Second, func() {
				if hung.Load() {
					<-ctx.Done()
				}
			}, func() { pings.Add(1) })
		})
		time.Sleep(35 * time.Second)
		assert.EqualValues(t, 3, pings.Load())
		hung.Store(true)
		time.Sleep(time.Hour)
		assert.EqualValues(t, 3, pings.Load())
		stop()
		wg.Wait()
	})
}

func TestWatchdogOfAnotherProcessIsLeftAlone(t *testing.T) {
	t.Setenv("WATCHDOG_USEC", "30000000")
	t.Setenv("WATCHDOG_PID", strconv.Itoa(os.Getpid()))
	assert.Equal(t, 30*time.Second, FromEnvironment().watchdog)
	t.Setenv("WATCHDOG_PID", strconv.Itoa(os.Getpid()+1))
	assert.Zero(t, FromEnvironment().watchdog)
}
