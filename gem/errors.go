package gem

import (
	"errors"
	"fmt"
)

var (
	// ErrClosed reports a call on an engine that has been closed.
	ErrClosed = errors.New("the stack is closed")
	// ErrNotInModel reports an id or name that the model does not declare.
	ErrNotInModel = errors.New("not in the model")
	// ErrBadValue reports a value that its variable or parameter cannot take.
	ErrBadValue = errors.New("bad value")
	// ErrWrongState reports a trigger, switch or command that the present state does not allow.
	ErrWrongState = errors.New("not possible in this state")

	// ErrReportLost reports that the state has changed, but that the host will not hear of it.
	ErrReportLost = errors.New("report lost")
	// ErrQueueFull is the ErrReportLost of a full queue.
	ErrQueueFull = fmt.Errorf("%w: the queue is full", ErrReportLost)
	// ErrSpoolFull is the ErrReportLost of a full spool that the host does not let us overwrite.
	ErrSpoolFull = fmt.Errorf("%w: the spool is full", ErrReportLost)

	// ErrNoHost reports that a request cannot be sent: the machine is not
	// communicating, is off-line, or is spooling.
	ErrNoHost = errors.New("the host cannot be reached")
	// ErrHostRefused reports that the host aborted a request, or answered it with no.
	ErrHostRefused = errors.New("the host refused")
)

// The refusals of Controller.Execute, besides ErrWrongState and *ParameterError.
// Any other error counts as ErrNotNow.
var (
	ErrNotNow         = errors.New("not possible now")          // HCACK 2
	ErrAlreadyDone    = errors.New("already in that condition") // HCACK 5
	ErrUnknownCommand = errors.New("unknown command")           // HCACK 1
)

// ParameterError refuses a command for the value of one parameter (HCACK 3, CPACK 2).
type ParameterError struct {
	Name string
}

func (e *ParameterError) Error() string { return fmt.Sprintf("parameter %q: bad value", e.Name) }

// errWrongFormat is the ErrBadValue that CPACK tells from a value out of range.
var errWrongFormat = fmt.Errorf("%w: wrong format", ErrBadValue)
