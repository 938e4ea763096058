package gem

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/placegem/placegem/secs"
)

// Programs returns the names in the library, in ascending order. It reads the disk.
func (e *Engine) Programs() (names []string, err error) {
	err = e.operate(context.Background(), func() error {
		return e.unlocked(func() (err error) { names, err = e.library.List(); return err })
	})
	return names, err
}

// ReadProgram returns a program of the library.
func (e *Engine) ReadProgram(ctx context.Context, name string) (p Program, err error) {
	err = e.operate(ctx, func() error {
		return e.unlocked(func() (err error) { p, err = e.library.Read(name); return err })
	})
	return p, err
}

func (e *Engine) selectedProgram() string {
	return e.variables.standard[varSelectedProgram].value.Data()
}

// SelectProgram is the operator's choice of a program of the library. It returns once the choice is stored.
func (e *Engine) SelectProgram(ctx context.Context, name string) error {
	return e.operate(ctx, func() error { return e.selectProgram(time.Now(), name, nil) })
}

// selectProgram makes a program the selected one. A host's selection also needs
// the controller's consent, which comes last because it cannot be taken back.
func (e *Engine) selectProgram(asked time.Time, name string, consent func(storedName string) error) error {
	var p Program
	if err := e.unlocked(func() (err error) { p, err = e.library.Read(name); return err }); err != nil {
		return err
	}
	if err := e.judgeProgram(asked, p); err != nil {
		return err
	}
	selected := &e.variables.standard[varSelectedProgram].value
	value := secs.A(p.Name).Clone()
	if err := e.store(setting(settingSelectedProgram, single, value)); err != nil {
		return err
	}
	was := *selected
	*selected = value
	if consent != nil {
		if err := consent(p.Name); err != nil {
			if *selected == value {
				// Should this commit fail, the old choice goes with the next one.
				*selected = was
				e.storage.unsaved = append(e.storage.unsaved, setting(settingSelectedProgram, single, was))
				_ = e.store()
			}
			return err
		}
	}
	e.announce(Change{Kind: ProgramSelected, ByHost: consent != nil, Program: p.Name})
	return nil
}

// UploadProgram sends a program to the host (S7F3) and waits for its consent.
// If the host cannot be reached and has selected S7F3 for spooling, the program
// goes to the spool instead, which is no error.
func (e *Engine) UploadProgram(ctx context.Context, name string) error {
	return e.operate(ctx, func() error {
		body, err := e.programBody(name)
		if err != nil {
			return err
		}
		send := messageKey{7, 3}.message(true, body)
		if e.errNoHost() != nil && e.online() && e.spools(keyOf(send)) {
			e.post(e.route(keyOf(send)), send, nil)
			return nil
		}
		if inquiry, needed := e.inquiryFor(send); needed {
			if err := e.askConsent(ctx, inquiry, "PPGNT"); err != nil {
				return err
			}
		}
		return e.askConsent(ctx, send, "ACKC7")
	})
}

func (e *Engine) askConsent(ctx context.Context, m secs.Message, code string) error {
	reply, err := e.ask(ctx, m)
	if err != nil {
		return err
	}
	return checkAcknowledge(code, reply.Body)
}

// FetchProgram asks the host for a program (S7F5) and stores it. It needs
// Remote. A reply that is empty or unusable raises GemBadDownloadEvent.
func (e *Engine) FetchProgram(ctx context.Context, name string) error {
	return e.operate(ctx, func() error {
		if err := e.mayChangePrograms(); err != nil {
			return fmt.Errorf("fetching a program: %w: %w", ErrWrongState, err)
		}
		if err := e.unlocked(func() error { return e.library.Check(name, 0) }); err != nil {
			return err
		}
		reply, err := e.ask(ctx, messageKey{7, 5}.message(true, secs.A(name)))
		if errors.Is(err, secs.ErrMalformed) || errors.Is(err, secs.ErrTooLong) {
			e.raiseStandard(eventBadDownload)
		}
		if err != nil {
			return err
		}
		if sent, _ := reply.Body.At(0).Text(); reply.Body.Len() != 2 || !strings.EqualFold(sent, name) {
			e.raiseStandard(eventBadDownload)
			return fmt.Errorf("%w: it did not send program %q", ErrHostRefused, name)
		}
		return e.storeProgram(time.Now(), name, reply.Body.At(1))
	})
}
