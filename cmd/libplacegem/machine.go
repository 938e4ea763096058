package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/cmd/libplacegem/internal/inbox"
	"github.com/placegem/placegem/cmd/libplacegem/internal/logline"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
)

// machine is what a handle stands for.
type machine struct {
	*board.Stack
	equipment *equipment.Equipment
	inbox     *inbox.Inbox[request, answer]
	log       *logline.Queue
	polled    bool

	// callers counts the threads that call back, and callerIDs has them as glue_thread names them.
	callers   sync.WaitGroup
	callerIDs sync.Map
}

// A handle is an odd number, so no pointer to a struct is mistaken for one. None is given out twice.
var (
	machines sync.Map // handle to *machine
	opened   atomic.Uintptr
)

func machineOf(handle *C.placegem) (*machine, error) {
	number := uintptr(unsafe.Pointer(handle))
	m, ok := machines.Load(number)
	switch {
	case ok:
		return m.(*machine), nil
	case number == 0:
		return nil, badArgument("the handle is NULL")
	case number%2 == 1 && number/2 < opened.Load():
		return nil, gem.ErrClosed
	default:
		return nil, badArgument("%#x is no handle from placegem_open", number)
	}
}

// with runs a call on the machine of a handle.
func with(handle *C.placegem, call func(*machine, *input) error) C.placegem_result {
	return guard(func() error {
		m, err := machineOf(handle)
		if err != nil {
			return err
		}
		return call(m, new(input))
	})
}

//export placegem_open
func placegem_open(given *C.const_config, out **C.placegem) C.placegem_result {
	adoptSignalHandlers()
	return guard(func() error {
		handle := (*uintptr)(unsafe.Pointer(out))
		in := input{put("the pointer for the handle", handle, 0)}
		c := sized(&in, "config", given)
		if in.err != nil {
			return in.err
		}
		config, err := configOf(c)
		if err != nil {
			return coded{C.PLACEGEM_ERR_CONFIG, err}
		}
		user, onLog, onRequest := *(*uintptr)(unsafe.Pointer(&c.user)), c.on_log, c.on_request

		m := &machine{inbox: inbox.New[request, answer](), polled: onRequest == nil}
		m.log, config.Logger = logline.New(slog.Level(c.log_level))
		m.callBack(func() { m.log.Drain(func(line logline.Line) { writeLog(onLog, user, line) }) })
		err = waiting(func() (err error) {
			m.equipment, err = equipment.Open(config, m.adapter(c.wants))
			return err
		})
		if err != nil {
			m.endCallbacks()
			return err
		}
		m.Stack = m.equipment.Stack()
		number := 2*opened.Add(1) - 1
		machines.Store(number, m)
		*handle = number
		if !m.polled {
			m.callBack(func() { m.dispatch(onRequest, user, number) })
		}
		return nil
	})
}

func writeLog(fn C.placegem_log_fn, user uintptr, line logline.Line) {
	text := C.CString(line.Text)
	defer C.free(unsafe.Pointer(text))
	C.glue_log(fn, C.uintptr_t(user), C.int32_t(line.Level), text)
}

// callBack runs a loop of callbacks on a thread of its own, which ends with it.
func (m *machine) callBack(loop func()) {
	m.callers.Go(func() {
		runtime.LockOSThread()
		id := C.glue_thread()
		m.callerIDs.Store(id, nil)
		defer m.callerIDs.Delete(id)
		loop()
	})
}

func (m *machine) endCallbacks() {
	m.log.Close()
	m.callers.Wait()
}

//export placegem_close
func placegem_close(handle *C.placegem) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error {
		if _, inside := m.callerIDs.Load(C.glue_thread()); inside {
			return fmt.Errorf("%w: a callback cannot close its own machine", gem.ErrWrongState)
		}
		if !machines.CompareAndDelete(uintptr(unsafe.Pointer(handle)), m) {
			return gem.ErrClosed
		}
		return waiting(func() error {
			defer m.endCallbacks()
			m.inbox.Close()
			return notStored(m.equipment.Close())
		})
	})
}
