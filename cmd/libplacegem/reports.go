package main

// #include "glue.h"
import "C"

import (
	"context"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/secs"
)

var triggers = map[C.int32_t]board.Trigger{
	C.PLACEGEM_TRIGGER_READY: board.Ready, C.PLACEGEM_TRIGGER_NEW_DATA: board.NewData,
	C.PLACEGEM_TRIGGER_FATAL_ERROR: board.FatalError, C.PLACEGEM_TRIGGER_STOP: board.Stop, C.PLACEGEM_TRIGGER_START: board.Start,
}

//export placegem_trigger
func placegem_trigger(handle *C.placegem, trigger C.int32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		t := choose(in, "trigger", trigger, triggers)
		return in.then(func() error { return m.Trigger(t) })
	})
}

// withValues is with for a call that takes values.
func withValues(handle *C.placegem, first *C.const_value, count C.size_t, call func(*machine, []board.Value) error) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		values := in.values(m.Catalog(), first, count)
		return in.then(func() error { return call(m, values) })
	})
}

//export placegem_set
func placegem_set(handle *C.placegem, values *C.const_value, count C.size_t) C.placegem_result {
	return withValues(handle, values, count, func(m *machine, v []board.Value) error { return m.Set(v...) })
}

//export placegem_event
func placegem_event(handle *C.placegem, id C.uint32_t, values *C.const_value, count C.size_t) C.placegem_result {
	return withValues(handle, values, count, func(m *machine, v []board.Value) error { return m.Event(board.EventID(id), v...) })
}

//export placegem_set_alarm
func placegem_set_alarm(handle *C.placegem, id C.uint32_t, values *C.const_value, count C.size_t) C.placegem_result {
	return withValues(handle, values, count, func(m *machine, v []board.Value) error { return m.SetAlarm(board.AlarmID(id), v...) })
}

//export placegem_clear_alarm
func placegem_clear_alarm(handle *C.placegem, id C.uint32_t, values *C.const_value, count C.size_t) C.placegem_result {
	return withValues(handle, values, count, func(m *machine, v []board.Value) error { return m.ClearAlarm(board.AlarmID(id), v...) })
}

//export placegem_ois
func placegem_ois(handle *C.placegem, code, area, conveyor C.uint32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		e := board.OISEvent{Code: narrow[board.OISCode](in, "OIS code", code)}
		e.Area, e.Conveyor = in.lane(area, conveyor)
		return in.then(func() error { return m.OIS(e) })
	})
}

//export placegem_sync
func placegem_sync(handle *C.placegem, timeout C.int32_t) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error { return notStored(within(timeout, m.Sync)) })
}

func (in *input) message(stream, function C.uint32_t, body *C.const_value) secs.Message {
	return secs.Message{
		Stream: narrow[secs.Stream](in, "stream", stream), Function: narrow[secs.Function](in, "function", function), Body: in.body(body),
	}
}

//export placegem_send
func placegem_send(handle *C.placegem, stream, function C.uint32_t, wantsReply C.int32_t, body *C.const_value) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		message := in.message(stream, function, body)
		message.Wait = wantsReply != 0
		return in.then(func() error { return m.Send(message) })
	})
}

//export placegem_ask
func placegem_ask(handle *C.placegem, stream, function C.uint32_t, body *C.const_value, timeout C.int32_t, out **C.const_value) C.placegem_result {
	return lend(handle, out, func(m *machine, in *input, l *loan) (C.const_value, error) {
		var reply secs.Message
		message := in.message(stream, function, body)
		err := in.wait(timeout, func(ctx context.Context) (err error) {
			reply, err = m.Request(ctx, message)
			return err
		})
		return l.value(reply.Body), err
	})
}
