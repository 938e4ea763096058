package link

import (
	"context"
	"errors"
	"fmt"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// code names an error for programs. A code keeps its meaning for good.
type code string

const (
	codeBadRequest   code = "bad-request"
	codeUnknownOp    code = "unknown-op"
	codeTooLong      code = "too-long"
	codeUnauthorized code = "unauthorized"
	codeBadValue     code = "bad-value"
	codeFailed       code = "failed"
)

// codes is searched in order, for an error may wrap several.
var codes = []struct {
	err  error
	code code
}{
	{board.ErrReportLost, "report-lost"},
	{board.ErrClosed, "closed"},
	{context.Canceled, "closed"},
	{board.ErrNotInModel, "not-in-model"},
	{board.ErrNoPlacement, "not-in-model"},
	{board.ErrBadValue, codeBadValue},
	{board.ErrWrongState, "wrong-state"},
	{board.ErrNoPCB, "no-pcb"},
	{board.ErrPCBInPlace, "pcb-in-place"},
	{board.ErrNoHost, "no-host"},
	{secs.ErrLinkDown, "no-host"},
	{board.ErrHostRefused, "host-refused"},
	{secs.ErrRejected, "host-refused"},
	{secs.ErrReplyTimeout, "no-reply"},
	{secs.ErrTooLong, codeTooLong},
	{gem.ErrProgramNotFound, "no-such-program"},
	{gem.ErrProgramName, "bad-program-name"},
	{gem.ErrLibraryFull, "library-full"},
	{gem.ErrProgramBusy, "not-now"},
	{board.ErrNotNow, "not-now"},
}

// codedError is a refusal of the link's own.
type codedError struct {
	code code
	error
}

func refuse(c code, format string, args ...any) error {
	return codedError{c, fmt.Errorf(format, args...)}
}

var errUnauthorized = refuse(codeUnauthorized, `the first line must be {"op":"hello","token":"..."}, with the link's token`)

func errTooLong(limit int) error {
	return refuse(codeTooLong, "the line is too long: the limit is %d bytes", limit)
}

func codeOf(err error) code {
	if coded, ok := errors.AsType[codedError](err); ok {
		return coded.code
	}
	for _, c := range codes {
		if errors.Is(err, c.err) {
			return c.code
		}
	}
	return codeFailed
}
