package main

// #include "glue.h"
import "C"

import (
	"context"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/secs"
)

var switches = map[C.int32_t]board.Switch{
	C.PLACEGEM_SWITCH_ENABLE: board.SwitchEnable, C.PLACEGEM_SWITCH_DISABLE: board.SwitchDisable,
	C.PLACEGEM_SWITCH_ONLINE: board.SwitchOnline, C.PLACEGEM_SWITCH_OFFLINE: board.SwitchOffline,
	C.PLACEGEM_SWITCH_LOCAL: board.SwitchLocal, C.PLACEGEM_SWITCH_REMOTE: board.SwitchRemote,
}

//export placegem_operate
func placegem_operate(handle *C.placegem, position C.int32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		s := choose(in, "switch", position, switches)
		return in.then(func() error { return m.Operate(s) })
	})
}

//export placegem_operator_command
func placegem_operator_command(handle *C.placegem, name *C.const_char) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		command := in.name("name", name)
		return in.then(func() error { return m.OperatorCommand(command) })
	})
}

//export placegem_send_text
func placegem_send_text(handle *C.placegem, text *C.const_char) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		line := in.name("text", text)
		return in.then(func() error { return m.SendText(line) })
	})
}

//export placegem_acknowledge_text
func placegem_acknowledge_text(handle *C.placegem) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error { return m.AcknowledgeText() })
}

//export placegem_set_constants
func placegem_set_constants(handle *C.placegem, values *C.const_value, count C.size_t, timeout C.int32_t) C.placegem_result {
	return withValues(handle, values, count, func(m *machine, v []board.Value) error {
		return within(timeout, func(ctx context.Context) error { return m.SetConstant(ctx, v...) })
	})
}

//export placegem_programs
func placegem_programs(handle *C.placegem, out **C.const_texts) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (C.const_texts, error) {
		var names []string
		err := waiting(func() (err error) {
			names, err = m.Programs()
			return err
		})
		return l.texts(names), err
	})
}

//export placegem_read_program
func placegem_read_program(handle *C.placegem, name *C.const_char, timeout C.int32_t, out **C.const_value) C.placegem_result {
	return lend(handle, out, func(m *machine, in *input, l *loan) (C.const_value, error) {
		p := board.Program{Name: in.name("name", name)}
		err := in.wait(timeout, func(ctx context.Context) (err error) {
			p, err = m.ReadProgram(ctx, p.Name)
			return err
		})
		body := l.value(secs.B(p.Body...))
		body.name = l.text(p.Name)
		return body, err
	})
}

// withProgram is with for a call that takes a program's name, and may wait.
func withProgram(handle *C.placegem, name *C.const_char, timeout C.int32_t, call func(*board.Stack, context.Context, string) error) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		program := in.name("name", name)
		return in.wait(timeout, func(ctx context.Context) error { return call(m.Stack, ctx, program) })
	})
}

//export placegem_upload_program
func placegem_upload_program(handle *C.placegem, name *C.const_char, timeout C.int32_t) C.placegem_result {
	return withProgram(handle, name, timeout, (*board.Stack).UploadProgram)
}

//export placegem_select_program
func placegem_select_program(handle *C.placegem, name *C.const_char, timeout C.int32_t) C.placegem_result {
	return withProgram(handle, name, timeout, (*board.Stack).SelectProgram)
}

//export placegem_fetch_program
func placegem_fetch_program(handle *C.placegem, name *C.const_char, timeout C.int32_t) C.placegem_result {
	return withProgram(handle, name, timeout, (*board.Stack).FetchProgram)
}

//export placegem_request_time
func placegem_request_time(handle *C.placegem, timeout C.int32_t) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error {
		return within(timeout, func(ctx context.Context) error {
			_, err := m.RequestTime(ctx)
			return err
		})
	})
}
