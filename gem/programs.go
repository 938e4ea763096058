package gem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/placegem/placegem/secs"
)

// programAck is ACKC7.
type programAck uint8

const (
	programDenied      programAck = 1
	programNoRoom      programAck = 3
	programNotFound    programAck = 4
	programBusy        programAck = 6
	programNotRemote   programAck = 7
	programNotHostMode programAck = 8
	programNotBinary   programAck = 9
)

// programGrant is PPGNT.
type programGrant uint8

const (
	grantNoSpace programGrant = 2
	grantBadName programGrant = 3
	grantBusy    programGrant = 4
	grantRefused programGrant = 5
)

var (
	errNotHostMode = errors.New("CONTROLMODE does not let the GEM host change programs")
	errBadProgram  = errors.New("the controller refused the program")
	errBodyFormat  = errors.New("the program's body is neither binary nor ASCII")
)

func noSuchProgram(err error) bool {
	return errors.Is(err, ErrProgramNotFound) || errors.Is(err, ErrProgramName)
}

// mayChangePrograms returns why the host may not download or delete now, or nil.
func (e *Engine) mayChangePrograms() error {
	if e.control.state != OnlineRemote {
		return errNotRemote
	}
	if e.number(varControlMode) != hostControls {
		return errNotHostMode
	}
	return nil
}

func (e *Engine) acknowledgeProgram(r *request, err error) secs.Item {
	ack, siplace := programDenied, e.options.Dialect == DialectSIPLACE
	switch {
	case err == nil:
		return accepted()
	case errors.Is(err, errNotRemote) && siplace:
		ack = programNotRemote
	case errors.Is(err, errNotHostMode) && siplace:
		ack = programNotHostMode
	case errors.Is(err, errBodyFormat):
		ack = programNotBinary
	case errors.Is(err, ErrProgramNotFound):
		ack = programNotFound
	case errors.Is(err, ErrLibraryFull):
		ack = programNoRoom
	case errors.Is(err, ErrProgramBusy), errors.Is(err, ErrNotNow):
		ack = programBusy
	}
	return refuse(e, r, ack, err)
}

// grantProgram serves S7F1, which reserves nothing.
func (e *Engine) grantProgram(r *request) (secs.Item, error) {
	r.fields(2)
	name, size := r.text(), int64(r.number())
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	err := e.mayChangePrograms()
	if err == nil && size > int64(e.options.Bounds.MessageBytes) {
		err = fmt.Errorf("%w: %w", ErrLibraryFull, e.errMessageTooLong())
	} else if err == nil {
		err = e.unlocked(func() error { return e.library.Check(name, size) })
	}
	switch {
	case err == nil:
		return accepted(), nil
	case errors.Is(err, ErrProgramName):
		return refuse(e, r, grantBadName, err), nil
	case errors.Is(err, ErrLibraryFull):
		return refuse(e, r, grantNoSpace, err), nil
	case errors.Is(err, ErrProgramBusy):
		return refuse(e, r, grantBusy, err), nil
	default:
		return refuse(e, r, grantRefused, err), nil
	}
}

// receiveProgram serves S7F3.
func (e *Engine) receiveProgram(r *request) (secs.Item, error) {
	r.fields(2)
	name, body := r.text(), r.item()
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	err := e.mayChangePrograms()
	if err == nil {
		err = e.storeProgram(r.arrived, name, body)
	}
	return e.acknowledgeProgram(r, err), nil
}

// storeProgram judges and stores a program that came from the host.
func (e *Engine) storeProgram(asked time.Time, name string, body secs.Item) error {
	if f := body.Format(); f != secs.FormatBinary && f != secs.FormatASCII {
		e.raiseStandard(eventBadDownload)
		return errBodyFormat
	}
	var p Program
	change := ProgramCreated
	err := e.unlocked(func() error {
		if err := e.library.Check(name, int64(body.Len())); err != nil {
			return err
		}
		p = Program{Name: strings.Clone(name), Body: []byte(body.Data())}
		names, err := e.library.List()
		if slices.Contains(names, name) {
			change = ProgramEdited
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := e.judgeProgram(asked, p); err != nil {
		if errors.Is(err, errBadProgram) {
			e.raiseStandard(eventBadDownload)
		}
		return err
	}
	if err := e.unlocked(func() error { return e.library.Write(p) }); err != nil {
		return err
	}
	e.log.info("stored a program from the host", "program", p.Name, "bytes", len(p.Body))
	e.announce(Change{Kind: LibraryChanged, ByHost: true, Program: p.Name, ProgramChange: change})
	return nil
}

func (e *Engine) judgeProgram(asked time.Time, p Program) error {
	check := e.controller.CheckProgram
	if check == nil {
		return nil
	}
	err := e.callController(asked, func(ctx context.Context) error { return check(ctx, p) })
	if err != nil && !errors.Is(err, ErrNotNow) {
		return fmt.Errorf("%w %q: %w", errBadProgram, p.Name, err)
	}
	return err
}

// programBody returns the body of S7F3 or S7F6 for a program of the library.
func (e *Engine) programBody(name string) (body secs.Item, err error) {
	err = e.unlocked(func() error {
		p, err := e.library.Read(name)
		if err != nil {
			return err
		}
		binary := e.options.BinaryPrograms || slices.ContainsFunc(p.Body, func(c byte) bool {
			return unprintable(rune(c)) && c != '\t' && c != '\r' && c != '\n'
		})
		if binary {
			body = secs.L(secs.A(p.Name), secs.B(p.Body...))
		} else {
			body = secs.L(secs.A(p.Name), secs.A(string(p.Body)))
		}
		if body.Size() > e.options.Bounds.MessageBytes {
			return e.errMessageTooLong()
		}
		return body.Err()
	})
	return body, err
}

// serveProgram serves S7F5. The empty list is its only refusal.
func (e *Engine) serveProgram(r *request) (secs.Item, error) {
	name := r.text()
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	body, err := e.programBody(name)
	if err != nil {
		e.counts.Refused++
		e.log.warn("cannot serve a program", "cause", err)
		return secs.L(), nil
	}
	return body, nil
}

// deletePrograms serves S7F17, all or nothing. An empty list means the whole library.
func (e *Engine) deletePrograms(r *request) (secs.Item, error) {
	names := make([]string, r.list())
	for i := range names {
		names[i] = r.text()
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	if err := e.mayChangePrograms(); err != nil {
		return e.acknowledgeProgram(r, err), nil
	}
	selected := e.selectedProgram()
	err := e.unlocked(func() error {
		stored, err := e.library.List()
		if err != nil {
			return err
		}
		if names, err = storedNames(stored, names); err != nil {
			return err
		}
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, selected) }) {
			return fmt.Errorf("program %q is the selected one", selected)
		}
		return e.library.Delete(names)
	})
	for i := 0; err == nil && i < len(names); i++ {
		e.announce(Change{Kind: LibraryChanged, ByHost: true, Program: names[i], ProgramChange: ProgramDeleted})
	}
	return e.acknowledgeProgram(r, err), nil
}

// storedNames returns the names that were asked for as the library spells them, once each, or all for none.
func storedNames(stored, asked []string) ([]string, error) {
	if len(asked) == 0 {
		return stored, nil
	}
	folded := make(map[string]string, len(stored))
	for _, name := range stored {
		folded[foldName(name)] = name
	}
	names := make([]string, len(asked))
	for i, name := range asked {
		if at, exact := slices.BinarySearch(stored, name); exact {
			names[i] = stored[at]
		} else if names[i] = folded[foldName(name)]; names[i] == "" {
			return nil, fmt.Errorf("program %.80q: %w", name, ErrProgramNotFound)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// listPrograms serves S7F19. A library that cannot be read is not an empty one, so it gives an abort.
func (e *Engine) listPrograms(r *request) (body secs.Item, err error) {
	if err := r.headerOnly(); err != nil {
		return secs.Item{}, err
	}
	err = e.unlocked(func() error {
		names, err := e.library.List()
		items := make([]secs.Item, len(names))
		for i, name := range names {
			items[i] = secs.A(name)
		}
		body = secs.L(items...)
		return err
	})
	return body, err
}

// ProgramChanged reports a change that was made to the library at the machine (GemPPChangeEvent).
func (e *Engine) ProgramChanged(name string, change ProgramChange) error {
	return e.update(func() error {
		e.put(varChangedProgram, secs.A(name))
		e.put(varProgramChange, secs.U1(uint8(change)))
		e.log.info("a program changed at the machine", "program", name, "change", change.String())
		e.announce(Change{Kind: LibraryChanged, Program: name, ProgramChange: change})
		e.raiseStandard(eventProgramChanged)
		return nil
	})
}
