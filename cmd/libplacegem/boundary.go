package main

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"
	"unsafe"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/cmd/libplacegem/internal/inbox"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// release is set by the linker in release builds.
var release string

var versionText = sync.OnceValue(func() *C.char { return C.glue_keep(C.CString(cmp.Or(release, "(devel)"))) })

// errNothing is PLACEGEM_NOTHING, which is no failure and leaves the thread's message alone.
var errNothing = errors.New("nothing has come")

// coded is an error whose result code is settled.
type coded struct {
	code C.placegem_result
	error
}

func (c coded) Unwrap() error { return c.error }

func badArgument(format string, args ...any) error {
	return coded{C.PLACEGEM_ERR_ARGUMENT, fmt.Errorf(format, args...)}
}

// causes gives the code of an error that has none of its own. The first that matches counts.
var causes = []struct {
	err  error
	code C.placegem_result
}{
	{gem.ErrReportLost, C.PLACEGEM_ERR_REPORT_LOST},
	{gem.ErrClosed, C.PLACEGEM_ERR_CLOSED},
	{inbox.ErrClosed, C.PLACEGEM_ERR_CLOSED},
	{inbox.ErrNoTicket, C.PLACEGEM_ERR_ARGUMENT},
	{inbox.ErrSpent, C.PLACEGEM_ERR_TIMEOUT},
	{context.DeadlineExceeded, C.PLACEGEM_ERR_TIMEOUT},
	{secs.ErrReplyTimeout, C.PLACEGEM_ERR_TIMEOUT},
	{board.ErrNoPCB, C.PLACEGEM_ERR_NO_PCB},
	{board.ErrPCBInPlace, C.PLACEGEM_ERR_PCB_IN_PLACE},
	{board.ErrNoPlacement, C.PLACEGEM_ERR_NO_PLACEMENT},
	{gem.ErrNotInModel, C.PLACEGEM_ERR_NOT_IN_MODEL},
	{gem.ErrProgramNotFound, C.PLACEGEM_ERR_NO_PROGRAM},
	{gem.ErrProgramName, C.PLACEGEM_ERR_BAD_VALUE},
	{gem.ErrBadValue, C.PLACEGEM_ERR_BAD_VALUE},
	{secs.ErrTooLong, C.PLACEGEM_ERR_BAD_VALUE},
	{gem.ErrWrongState, C.PLACEGEM_ERR_WRONG_STATE},
	{gem.ErrNoHost, C.PLACEGEM_ERR_NO_HOST},
	{secs.ErrLinkDown, C.PLACEGEM_ERR_NO_HOST},
	{gem.ErrHostRefused, C.PLACEGEM_ERR_HOST_REFUSED},
	{secs.ErrRejected, C.PLACEGEM_ERR_HOST_REFUSED},
	{gem.ErrNotNow, C.PLACEGEM_ERR_NOT_NOW},
	{gem.ErrProgramBusy, C.PLACEGEM_ERR_NOT_NOW},
}

func codeOf(err error) C.placegem_result {
	if c, ok := errors.AsType[coded](err); ok {
		return c.code
	}
	for _, cause := range causes {
		if errors.Is(err, cause.err) {
			return cause.code
		}
	}
	return C.PLACEGEM_ERR_FAILED
}

// notStored gives a failure of Sync or Close its code.
func notStored(err error) error {
	if err == nil || codeOf(err) != C.PLACEGEM_ERR_FAILED {
		return err
	}
	return coded{C.PLACEGEM_ERR_STORAGE, err}
}

// guard turns the error or the panic of a call into a code, and into the message of the calling thread.
func guard(call func() error) C.placegem_result {
	err := recovered(call)
	if err == nil {
		return C.PLACEGEM_OK
	} else if errors.Is(err, errNothing) {
		return C.PLACEGEM_NOTHING
	}
	text := err.Error()
	C.glue_set_error((*C.char)(unsafe.Pointer(unsafe.StringData(text))), C.size_t(len(text)))
	return codeOf(err)
}

func recovered(call func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			err = badArgument("a pointer leads to %#x, where there is no memory to use", cause.Addr())
		default:
			err = coded{C.PLACEGEM_ERR_INTERNAL, fmt.Errorf("%v\n%s", cause, debug.Stack())}
		}
	}()
	return call()
}

// within runs a call that may wait, for at most ms milliseconds unless that is negative.
func within(ms C.int32_t, call func(context.Context) error) error {
	ctx := context.Background()
	if ms >= 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(ms)*time.Millisecond)
		defer cancel()
	}
	if ms == 0 {
		return call(ctx)
	}
	return waiting(func() error { return call(ctx) })
}

//export placegem_error
func placegem_error() *C.const_char { return C.glue_error() }

//export placegem_version
func placegem_version() *C.const_char { return versionText() }
