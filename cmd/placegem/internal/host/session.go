package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// lastWord is how long stream 9 is awaited if the last message had no W-bit.
const lastWord = 250 * time.Millisecond

// Session is one run of "placegem host".
type Session struct {
	HSMS        hsms.Config
	NoEstablish bool
	// Scripts run in order.
	Scripts []Source
	// Keyboard, if not nil, is a terminal that is read after the scripts. A step
	// that fails there is reported, and the session goes on.
	Keyboard io.Reader
	// Follow keeps the session up after the last step, until its context ends.
	Follow bool
	// Timeout bounds a wait for the link or for an expectation.
	Timeout time.Duration
	// Patient lifts Timeout from the wait for the first link.
	Patient bool

	// Out gets the conversation, and Notes all else.
	Out, Notes     io.Writer
	OneLine, Times bool
}

// Run returns the first failure: an abort, a stream 9 message, a timeout, a
// missed expectation, or ctx ending in the middle of a script.
func (s Session) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	t := &transcript{out: s.Out, notes: s.Notes, oneLine: s.OneLine, times: s.Times, broken: cancel}
	s.HSMS.Tap = t.message
	client, err := Open(Config{
		HSMS: s.HSMS, NoEstablish: s.NoEstablish,
		Answer: func(m secs.Message) (secs.Message, bool) { return Answer(m), !t.failed() },
		Lost:   func(cause error) { t.note("link lost: %v", cause) },
	})
	if err != nil {
		return err
	}
	if address := client.Addr(); address != nil {
		t.note("waiting for the equipment on %v", address)
	}
	err = s.converse(ctx, &runner{client: client, transcript: t, timeout: s.Timeout})
	err = errors.Join(err, client.Close())
	if t.failed() {
		return t.err
	}
	return err
}

func (s Session) converse(ctx context.Context, r *runner) error {
	var err error
	if s.Patient {
		_, err = r.client.Ready(ctx)
	} else {
		_, err = r.link(ctx)
	}
	if err != nil {
		return err
	}
	for _, source := range s.Scripts {
		if err := r.runAll(ctx, source); s.Follow && errors.Is(err, errStopped) {
			break
		} else if err != nil {
			return err
		}
	}
	if s.Keyboard != nil {
		if err := r.runTyped(ctx, s.Keyboard); err != nil {
			return err
		}
	}
	if !s.Follow {
		wait := time.Duration(0)
		if r.last != nil && !r.last.request.Wait {
			wait = lastWord
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, wait)
		defer cancel()
	}
	return r.listen(ctx)
}

// runAll runs a script up to its first failure.
func (r *runner) runAll(ctx context.Context, source Source) error {
	for {
		next, err := source.next(ctx.Done())
		if err != nil {
			if refusal := r.takeRefusal(); refusal != nil || errors.Is(err, io.EOF) {
				return refusal
			}
			return err
		}
		if err := r.run(ctx, next); err != nil {
			return err
		}
	}
}

// runTyped runs what a person types, and fails in the end if any of it has.
func (r *runner) runTyped(ctx context.Context, keyboard io.Reader) error {
	t := r.transcript
	t.note("Type SML, such as S1F1 W. A dot or an empty line ends a message without a body. Ctrl-C ends the session.")
	source := Stream("input", keyboard, func(continued bool) {
		if continued {
			t.setPrompt("... ")
		} else {
			t.setPrompt("> ")
		}
	})
	for failures := 0; ; {
		next, err := source.next(ctx.Done())
		t.setPrompt("")
		if errors.Is(err, io.EOF) || errors.Is(err, errStopped) {
			t.note("")
			if failures > 0 {
				return fmt.Errorf("%d of the typed steps failed", failures)
			}
			return nil
		}
		if err == nil {
			err = r.run(ctx, next)
		}
		if err = errors.Join(err, r.takeRefusal()); err != nil {
			failures++
			t.note("%v", err)
		}
	}
}

// listen takes what the equipment sends until ctx ends, or something is wrong.
func (r *runner) listen(ctx context.Context) error {
	for {
		switch m, err := r.client.Next(ctx); {
		case errors.Is(err, ErrOverflow): // all of it has been printed
		case err != nil:
			return nil //nolint:nilerr // the end of ctx is the ordinary way out
		case complaint(m) != nil:
			return complaint(m)
		}
	}
}
