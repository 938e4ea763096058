package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// repeatPause separates the repeats of a message under "until".
const repeatPause = 500 * time.Millisecond

// runner carries out steps.
type runner struct {
	client     *Client
	transcript *transcript
	timeout    time.Duration
	last       *exchange
	// refusal is the abort or stream 9 answer to the last message. It fails the
	// script unless the next step expects it.
	refusal error
}

// exchange is a message that was sent, and its answer.
type exchange struct{ request, answer secs.Message }

func (r *runner) takeRefusal() error {
	refusal := r.refusal
	r.refusal = nil
	return refusal
}

func (r *runner) run(ctx context.Context, s step) error {
	if refusal := r.takeRefusal(); refusal != nil {
		if (s.verb == verbExpect || s.verb == verbUntil) && s.pattern.Match(r.last.answer) == nil {
			return nil
		}
		return refusal
	}
	var err error
	switch s.verb {
	case verbSend:
		err = r.send(ctx, s)
	case verbExpect:
		if s.pattern.Header().Primary() {
			err = r.expectPrimary(ctx, s.pattern)
		} else {
			err = r.expectReply(s.pattern)
		}
	case verbUntil:
		err = r.until(ctx, s.pattern)
	case verbSleep:
		err = pause(ctx, s.duration)
	case verbTimeout:
		r.timeout = s.duration
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.place, err)
	}
	return nil
}

func (r *runner) link(ctx context.Context) (*hsms.Conn, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, r.timeout, fmt.Errorf("no communication within %v", r.timeout))
	defer cancel()
	return r.client.Ready(ctx)
}

func (r *runner) send(ctx context.Context, s step) error {
	if !s.message.Primary() {
		// The message libraries of other tools hold the replies too.
		r.transcript.note("%s: %s is a reply, and is not sent; to check for it, put \"expect\" before it", s.place, s.message.Name())
		return nil
	}
	err := r.request(ctx, s.message)
	if refused(err, r.answer()) {
		r.refusal = fmt.Errorf("%s: %w", s.place, err)
		return nil
	}
	return err
}

func (r *runner) request(ctx context.Context, m secs.Message) error {
	r.last = nil
	link, err := r.link(ctx)
	if err != nil {
		return err
	}
	answer, err := link.Request(ctx, m)
	r.last = &exchange{m, answer}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

var errNoReply = errors.New("a reply is expected, but the message before it is missing or has no W-bit")

func (r *runner) expectReply(pattern sml.Pattern) error {
	if r.last == nil || !r.last.request.Wait {
		return errNoReply
	}
	if err := pattern.Match(r.last.answer); err != nil {
		return fmt.Errorf("the reply to %s is not as expected: %w", r.last.request.Name(), err)
	}
	return nil
}

// expectPrimary takes the equipment's messages up to the first that matches.
func (r *runner) expectPrimary(ctx context.Context, pattern sml.Pattern) error {
	want := pattern.Header().Name()
	ctx, cancel := context.WithTimeoutCause(ctx, r.timeout, fmt.Errorf("the expected %s did not come within %v", want, r.timeout))
	defer cancel()
	var nearMiss error
	for {
		m, err := r.client.Next(ctx)
		switch {
		case errors.Is(err, ErrOverflow):
			r.transcript.note("%v, and cannot meet an expectation", err)
			continue
		case err != nil && nearMiss != nil:
			return fmt.Errorf("%w; the last %s differed: %w", err, want, nearMiss)
		case err != nil:
			return err
		}
		mismatch := pattern.Match(m.Message)
		if mismatch == nil && m.Err == nil {
			return nil
		}
		if err := complaint(m); err != nil {
			return err
		}
		if m.Name() == want {
			nearMiss = mismatch
		}
	}
}

// until repeats the last message for as long as its reply does not match.
func (r *runner) until(ctx context.Context, pattern sml.Pattern) error {
	for deadline := time.Now().Add(r.timeout); ; {
		err := r.expectReply(pattern)
		if err == nil || errors.Is(err, errNoReply) {
			return err
		}
		if !time.Now().Before(deadline) {
			return fmt.Errorf("after %v %w", r.timeout, err)
		}
		if err := pause(ctx, repeatPause); err != nil {
			return err
		}
		if err := r.request(ctx, r.last.request); err != nil && (!refused(err, r.answer()) || pattern.Match(r.answer()) != nil) {
			return err
		}
	}
}

// answer returns what the last message was answered with, or the zero Message.
func (r *runner) answer() secs.Message {
	if r.last == nil {
		return secs.Message{}
	}
	return r.last.answer
}

// refused reports whether a request failed because of what the equipment answered.
func refused(err error, answer secs.Message) bool {
	return errors.Is(err, hsms.ErrAborted) || errors.Is(err, secs.ErrRejected) && answer.Stream == errorStream
}

// complaint returns the failure that a message is, if nothing expects it.
func complaint(m secs.Received) error {
	switch {
	case m.Err != nil:
		return fmt.Errorf("the equipment's %s cannot be used: %w", m.Name(), m.Err)
	case m.Stream == errorStream:
		return fmt.Errorf("the equipment sent %s", sml.Printer{MaxBytes: lineWidth}.Message(m.Message))
	default:
		return nil
	}
}
