package gem

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/placegem/placegem/secs"
)

// Send queues a message of the builder's own, which Model.Messages must declare.
// It goes as a report does: in order, on-line only, and to the spool if the host
// has selected it. A reply is not returned.
func (e *Engine) Send(m secs.Message) error {
	return e.update(func() error {
		if err := e.checkCustom(m); err != nil {
			return err
		}
		if way := e.route(keyOf(m)); way != discard {
			e.post(way, m, nil)
		}
		return nil
	})
}

// Request sends a message of the builder's own at once, with the W-bit, and
// returns the host's reply. It is never spooled: without a host it fails with ErrNoHost.
func (e *Engine) Request(ctx context.Context, m secs.Message) (reply secs.Message, err error) {
	err = e.operate(ctx, func() (err error) {
		if err := e.checkCustom(m); err != nil {
			return err
		}
		m.Wait = true
		reply, err = e.ask(ctx, m)
		return err
	})
	return reply, err
}

func (e *Engine) checkCustom(m secs.Message) error {
	if !slices.ContainsFunc(e.catalog.model.Messages, func(s MessageSpec) bool { return s.ToHost && s.key() == keyOf(m) }) {
		return fmt.Errorf("message %s to the host: %w", m.Name(), ErrNotInModel)
	}
	if m.Body.Size() > e.options.Bounds.MessageBytes {
		return e.errMessageTooLong()
	}
	return m.Body.Err()
}

// answerCustom serves a message of the builder's own.
func (e *Engine) answerCustom(r *request) (secs.Item, error) {
	answer, m := e.controller.Answer, r.Message
	if answer == nil {
		return secs.Item{}, errors.New("the controller answers no messages")
	}
	e.outbox.held = true
	var body secs.Item
	if err := e.callController(r.arrived, func(ctx context.Context) (err error) { body, err = answer(ctx, m); return err }); err != nil {
		return secs.Item{}, err
	}
	return body, nil
}

// errNoHost returns why no request can go to the host now, or nil.
func (e *Engine) errNoHost() error {
	switch {
	case e.closed:
		return ErrClosed
	case e.communication.state != Communicating:
		return fmt.Errorf("%w: communication is not established", ErrNoHost)
	case !e.online():
		return fmt.Errorf("%w: the machine is off-line", ErrNoHost)
	case e.spool.active:
		return fmt.Errorf("%w: the spool is active until the host reads or purges it", ErrNoHost)
	default:
		return nil
	}
}

// ask sends a request past the queue, and waits for the reply with the lock released.
func (e *Engine) ask(ctx context.Context, m secs.Message) (secs.Message, error) {
	if err := e.errNoHost(); err != nil {
		return secs.Message{}, err
	}
	var reply secs.Message
	answered := make(chan error, 1)
	e.transact(m, func(r secs.Message, err error) {
		reply = r
		answered <- err
	})
	err := e.unlocked(func() error {
		select {
		case err := <-answered:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-e.ctx.Done():
			return ErrClosed
		}
	})
	if err != nil {
		return secs.Message{}, fmt.Errorf("%s: %w", m.Name(), err)
	}
	return reply, nil
}
