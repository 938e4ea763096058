package hsms

import (
	"fmt"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

// control is a Select.req or Linktest.req of ours that waits for its response.
type control struct {
	kind     sessionType
	serial   uint64
	deadline time.Duration
	done     func(error)
	// routine marks the Linktest of an idle link. Any sign of life puts its
	// deadline off, because a busy peer may answer late.
	routine bool
}

// request queues a control request. The caller holds c.mu.
func (c *Conn) request(r control) {
	r.serial, r.deadline = c.endpoint.serial.Add(1), c.now()+c.endpoint.config.Timers.T6
	c.controls = append(c.controls, r)
	c.watch(r.deadline)
	c.queued.serial = r.serial
	c.queueFrame(newHeader(controlSession, 0, 0, r.kind, uint32(r.serial)), secs.Item{})
}

func (c *Conn) requestSelect() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.request(control{kind: selectReq})
}

// takeControl ends the control request of the given kind that h answers.
func (c *Conn) takeControl(kind sessionType, h secs.Header) (control, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, r := range c.controls {
		if r.kind == kind && uint32(r.serial) == h.SystemBytes() {
			c.controls = slices.Delete(c.controls, i, i+1)
			return r, true
		}
	}
	return control{}, false
}

func (c *Conn) finishControl(r control, err error) {
	if r.done != nil {
		c.endpoint.log.guard("done", func() { r.done(err) })
	}
}

// readControl handles all but the data messages of a selected link. It stores
// no body, so a peer that is not selected can claim no memory.
func (c *Conn) readControl(h secs.Header, size int) error {
	if err := c.frames.skip(size); err != nil {
		return err
	}
	if !c.beginHandling(true) {
		return nil
	}
	defer c.flush()
	if presentationOf(h) != 0 && typeOf(h) != rejectReq {
		c.reject(h, rejectPType)
		return nil
	}
	switch typeOf(h) {
	case dataMessage:
		c.reject(h, rejectNotSelected)
	case selectReq:
		c.selectRequested(h)
	case selectRsp:
		return c.selectAnswered(h)
	case deselectReq:
		// HSMS-SS has no way back to NOT SELECTED but through a new connection.
		if c.selected {
			c.endWith(responseTo(h, deselectAccepted), fmt.Errorf("%w with Deselect.req", ErrSeparated))
		} else {
			c.respond(responseTo(h, deselectNotSelected))
		}
	case deselectRsp:
		c.reject(h, rejectNotOpen)
	case linktestReq:
		c.respond(responseTo(h, 0))
	case linktestRsp:
		if r, ok := c.takeControl(linktestReq, h); ok {
			c.finishControl(r, nil)
		} else {
			c.reject(h, rejectNotOpen)
		}
	case rejectReq:
		return c.rejected(h)
	case separateReq:
		return fmt.Errorf("%w with Separate.req", ErrSeparated)
	default:
		c.reject(h, rejectSType)
	}
	return nil
}

func (c *Conn) respond(h secs.Header) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.reserve(0) == nil {
		c.queueFrame(h, secs.Item{})
	}
}

func (c *Conn) reject(h secs.Header, reason rejectReason) {
	c.endpoint.count.unusable.Add(1)
	c.endpoint.log.warn("HSMS message rejected", "peer", c.peer, "reason", reason.String(), "header", fmt.Sprintf("% X", h[:]))
	c.respond(rejectionOf(h, reason))
}

func (c *Conn) selectRequested(h secs.Header) {
	switch e := c.endpoint; {
	case c.selected:
		c.respond(responseTo(h, byte(selectAlreadyActive)))
	case e.takeSeat(c):
		c.respond(responseTo(h, byte(selectAccepted)))
		c.announce()
	case c.reason() == nil:
		e.count.refused.Add(1)
		c.endWith(responseTo(h, byte(selectAlreadyActive)), fmt.Errorf("%w: another peer is selected", ErrRefused))
	}
}

func (c *Conn) selectAnswered(h secs.Header) error {
	_, ok := c.takeControl(selectReq, h)
	switch status := selectStatus(h[3]); {
	case !ok:
		c.reject(h, rejectNotOpen)
	case c.selected: // by the peer's own request, which crossed ours
	case status != selectAccepted:
		return fmt.Errorf("the peer %w Select.req: %v", ErrRefused, status)
	case c.endpoint.takeSeat(c):
		c.announce()
	}
	return nil
}

// markSelected reports false if the connection is ending.
func (c *Conn) markSelected() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cause != nil {
		return false
	}
	c.selected, c.selectBy = true, never
	c.heard, c.heardAt = c.frames.reads.Load(), c.now()
	c.wakeWatchdog.raise()
	return true
}

func (c *Conn) announce() {
	e := c.endpoint
	e.log.info("HSMS link selected", "peer", c.peer)
	e.log.guard("Selected", func() { e.handler.Selected(c) })
}

// rejected handles a Reject.req, which is never answered.
func (c *Conn) rejected(h secs.Header) error {
	kind, reason := sessionType(h[2]), rejectReason(h[3])
	c.endpoint.log.warn("HSMS peer rejected a message", "peer", c.peer, "reason", reason.String(), "system", h.SystemBytes())
	if reason == rejectNotOpen || reason == rejectSType && kind != dataMessage && kind%2 == 0 {
		return nil // it names a response of ours, whose system bytes are the peer's
	}
	if t, ok := c.take(h.SystemBytes(), func(secs.Message) bool { return true }); ok {
		c.finish(t, secs.Received{}, fmt.Errorf("%s: %w: %v", t.sent.Message().Name(), secs.ErrRejected, reason))
	} else if r, ok := c.takeControl(linktestReq, h); ok {
		c.finishControl(r, nil) // the peer has read that far, which is all that a Linktest asks
	} else if _, ok := c.takeControl(selectReq, h); ok && !c.selected {
		return fmt.Errorf("the peer %w Select.req: %v", ErrRefused, reason)
	}
	if reason == rejectNotSelected && c.selected {
		// Nothing would get through any more, and only a new connection can select again.
		return fmt.Errorf("%w: it rejects messages as not selected", ErrSeparated)
	}
	return nil
}
