package hsms

import (
	"fmt"

	"github.com/placegem/placegem/secs"
)

// transactionTimeout is S9F9, which quotes a primary of the peer's own.
const transactionTimeout secs.Function = 9

// runReader handles messages until the connection fails, and returns why.
func (c *Conn) runReader() error {
	for {
		header, size, err := c.frames.next()
		if err != nil {
			return err
		}
		if c.selected && isData(header) {
			err = c.readData(header, size)
		} else {
			err = c.readControl(header, size)
		}
		if err != nil {
			return err
		}
	}
}

// beginHandling reports whether a message is to be handled, in which case flush
// must follow. A request waits here while the peer leaves too many answers
// unread, and is dropped if the link is ending.
func (c *Conn) beginHandling(request bool) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for request && c.cause == nil && c.queued.owed+c.writing.owed > maxOwed {
		c.mu.Unlock()
		select {
		case <-c.wakeReader:
		case <-c.ended:
		}
		c.mu.Lock()
	}
	c.handling = !request || c.cause == nil
	return c.handling
}

func (c *Conn) readData(header secs.Header, size int) error {
	e := c.endpoint
	m := secs.Received{Message: header.Message(), Header: header, Err: c.checkHeader(header, size)}
	if m.Err != nil {
		if err := c.frames.skip(size); err != nil {
			return err
		}
	} else {
		body, err := c.frames.body(size)
		if err != nil {
			return err
		}
		m.Body, m.Err = secs.DecodeString(body)
	}
	e.count.received.Add(1)
	if m.Err != nil {
		e.count.unusable.Add(1)
		e.log.warn("HSMS message cannot be used", "peer", c.peer, "message", m.Name(), "error", m.Err)
	}
	if e.config.Tap != nil {
		c.tap(In, m)
	}
	if c.beginHandling(m.Primary() || m.Err != nil) {
		c.dispatch(m)
		c.flush()
	}
	return nil
}

// checkHeader returns why the body of a data message is not worth reading.
func (c *Conn) checkHeader(header secs.Header, size int) error {
	config := &c.endpoint.config
	device := header.DeviceID()
	if config.MaskDeviceID {
		device &= secs.MaxDeviceID
	}
	switch {
	// S9F1, which says that our device id is wrong, comes under the right one.
	case device != config.DeviceID && header.Message().Stream != errorStream:
		return fmt.Errorf("%w: the message has %d, this side has %d", secs.ErrWrongDevice, device, config.DeviceID)
	case headerSize+size > config.MaxMessage:
		return fmt.Errorf("%w: a message of %d bytes, and the limit is %d", secs.ErrTooLong, headerSize+size, config.MaxMessage)
	default:
		return nil
	}
}

func (c *Conn) dispatch(m secs.Received) {
	e := c.endpoint
	switch {
	case !m.Primary() && c.matchReply(m), m.Stream == errorStream && c.matchError(m):
	case m.Primary() || m.Err != nil || m.Stream == errorStream:
		e.log.guard("Received", func() { e.handler.Received(c, m) })
	default:
		e.count.unusable.Add(1)
		e.log.warn("HSMS reply is late or answers nothing", "peer", c.peer, "message", m.Name(), "system", m.Header.SystemBytes())
	}
}

// matchReply ends the transaction that m answers, if there is one.
func (c *Conn) matchReply(m secs.Received) bool {
	t, ok := c.take(m.Header.SystemBytes(), func(primary secs.Message) bool {
		return m.Stream == primary.Stream && (m.Function == primary.Function+1 || m.Function == 0)
	})
	if ok {
		c.finish(t, m, nil)
	}
	return ok
}

// matchError ends the transaction that the stream 9 message m quotes, if there is one.
func (c *Conn) matchError(m secs.Received) bool {
	if m.Function == transactionTimeout || m.Body.Format() != secs.FormatBinary || m.Body.Len() != headerSize {
		return false
	}
	header := secs.Header([]byte(m.Body.Data()))
	quoted := header.Message()
	t, ok := c.take(header.SystemBytes(), func(primary secs.Message) bool {
		return quoted.Stream == primary.Stream && quoted.Function == primary.Function
	})
	if ok {
		c.finish(t, m, fmt.Errorf("%s: %w with %s%s", quoted.Name(), secs.ErrRejected, m.Name(), errorMeaning(m.Function)))
	}
	return ok
}

func errorMeaning(f secs.Function) string {
	switch f {
	case 1:
		return " (unknown device id)"
	case 3:
		return " (unknown stream)"
	case 5:
		return " (unknown function)"
	case 7:
		return " (illegal data)"
	case 11:
		return " (data too long)"
	default:
		return ""
	}
}
