package hsms

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

const (
	never time.Duration = math.MaxInt64
	// idleChecks is how often per Linktest interval the watchdog looks for signs of life.
	idleChecks = 4
)

// schedule is what the watchdog goes by. All times are those of Conn.now.
type schedule struct {
	wakeAt   time.Duration // when the watchdog looks next
	selectBy time.Duration // T7
	closeBy  time.Duration // set with Conn.cause, when there is something left to write
	heard    uint32        // frameReader.reads at the last look
	heardAt  time.Duration // when that was found to have moved
}

// now is a monotonic clock, which setting the system's does not move.
func (c *Conn) now() time.Duration { return time.Since(c.endpoint.opened) }

// watch makes sure that the watchdog looks by the deadline. As it is mostly due
// earlier anyway, a message seldom touches a timer. The caller holds c.mu.
func (c *Conn) watch(deadline time.Duration) {
	if deadline < c.wakeAt {
		c.wakeAt = deadline
		c.wakeWatchdog.raise()
	}
}

// restartT6 follows progress in writing: a request that waits behind a long
// message is not the peer's delay.
func (c *Conn) restartT6() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := len(c.controls) - 1; i >= 0 && c.controls[i].serial > c.writtenSerial; i-- {
		c.controls[i].deadline = c.now() + c.endpoint.config.Timers.T6
	}
}

// runWatchdog runs T3, T6, T7 and the idle Linktest, and closes the socket in the end.
func (c *Conn) runWatchdog() {
	defer c.socket.Close()
	e := c.endpoint
	timer := time.NewTimer(never)
	defer timer.Stop()
	for {
		expired, wakeAt := c.checkTimers()
		for _, t := range expired {
			name := t.sent.Message().Name()
			e.count.timeouts.Add(1)
			e.log.warn("HSMS reply did not come within T3", "peer", c.peer, "message", name, "system", t.sent.SystemBytes())
			c.finish(t, secs.Received{}, fmt.Errorf("%s: %w (%v)", name, secs.ErrReplyTimeout, e.config.Timers.T3))
		}
		timer.Reset(wakeAt - c.now())
		select {
		case <-c.ended:
			return
		case <-c.wakeWatchdog:
		case <-timer.C:
		}
	}
}

// checkTimers acts on what is due. It returns the transactions whose T3 has run
// out, and when to look again.
func (c *Conn) checkTimers() (expired []transaction, wakeAt time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	if c.cause != nil {
		if now >= c.closeBy {
			c.abortLocked(c.cause)
		}
		return nil, c.closeBy
	}
	c.wakeAt = min(c.checkIdle(now), c.checkT6(now), c.checkT7(now))
	for !c.dead && len(c.open.all()) > 0 {
		if deadline := c.open.all()[0].deadline; deadline > now {
			c.wakeAt = min(c.wakeAt, deadline)
			break
		}
		expired = append(expired, c.open.remove(0))
	}
	return expired, c.wakeAt
}

func (c *Conn) checkIdle(now time.Duration) (next time.Duration) {
	interval := c.endpoint.config.Timers.Linktest
	if !c.selected || interval < 0 {
		return never
	}
	if reads := c.frames.reads.Load(); reads != c.heard {
		c.heard, c.heardAt = reads, now
	}
	next = now + interval/idleChecks
	if due := c.heardAt + interval; due > now {
		return min(next, due)
	}
	if !slices.ContainsFunc(c.controls, func(r control) bool { return r.kind == linktestReq }) {
		c.request(control{kind: linktestReq, routine: true})
	}
	return next
}

func (c *Conn) checkT6(now time.Duration) (next time.Duration) {
	t6 := c.endpoint.config.Timers.T6
	next = never
	for _, r := range c.controls {
		name, deadline := "Linktest.req", r.deadline
		switch {
		case r.kind == selectReq && c.selected:
			continue
		case r.kind == selectReq:
			name = "Select.req"
		case r.routine:
			deadline = max(deadline, c.heardAt+t6)
		}
		if deadline <= now {
			c.abortLocked(fmt.Errorf("T6 %w: no answer to %s within %v", ErrTimeout, name, t6))
			return never
		}
		next = min(next, deadline)
	}
	return next
}

func (c *Conn) checkT7(now time.Duration) (next time.Duration) {
	if c.selectBy <= now {
		c.abortLocked(fmt.Errorf("T7 %w: not selected within %v", ErrTimeout, c.endpoint.config.Timers.T7))
	}
	return c.selectBy
}
