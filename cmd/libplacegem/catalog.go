package main

// #include "glue.h"
import "C"

import (
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func errKind(kind C.int32_t) error {
	return badArgument("kind %d is not that of a variable, event or alarm", kind)
}

//export placegem_find
func placegem_find(handle *C.placegem, kind C.int32_t, given *C.const_char, out *C.uint32_t) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		var id C.uint32_t
		switch name := in.name("name", given); kind {
		case C.PLACEGEM_KIND_VARIABLE:
			v, ok := m.Catalog().VariableNamed(name)
			id = C.uint32_t(v.ID)
			in.fail(needDeclared(ok, "variable", name))
		case C.PLACEGEM_KIND_EVENT:
			e, ok := m.Catalog().EventNamed(name)
			id = C.uint32_t(e.ID)
			in.fail(needDeclared(ok, "event", name))
		case C.PLACEGEM_KIND_ALARM:
			a, ok := m.Catalog().AlarmNamed(name)
			id = C.uint32_t(a.ID)
			in.fail(needDeclared(ok, "alarm", name))
		default:
			return errKind(kind)
		}
		return in.then(func() error { return put("id", out, id) })
	})
}

//export placegem_declared
func placegem_declared(handle *C.placegem, kind C.int32_t, out **C.const_ids) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (c C.const_ids, err error) {
		switch model := m.Catalog().Model(); kind {
		case C.PLACEGEM_KIND_VARIABLE:
			c.ids, c.count = array(l, model.Variables, func(v gem.Variable) C.uint32_t { return C.uint32_t(v.ID) })
		case C.PLACEGEM_KIND_EVENT:
			c.ids, c.count = array(l, model.Events, func(e gem.Event) C.uint32_t { return C.uint32_t(e.ID) })
		case C.PLACEGEM_KIND_ALARM:
			c.ids, c.count = array(l, model.Alarms, func(a gem.Alarm) C.uint32_t { return C.uint32_t(a.ID) })
		default:
			err = errKind(kind)
		}
		return c, err
	})
}

//export placegem_describe
func placegem_describe(handle *C.placegem, kind C.int32_t, id C.uint32_t, out **C.const_declaration) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (c C.const_declaration, err error) {
		// An event or alarm is told as a variable that has only the fields which all three share.
		var v gem.Variable
		var ok bool
		switch kind {
		case C.PLACEGEM_KIND_VARIABLE:
			v, ok = m.Catalog().Variable(gem.VariableID(id))
			err = needDeclared(ok, "variable", id)
		case C.PLACEGEM_KIND_EVENT:
			e, ok := m.Catalog().Event(gem.EventID(id))
			v.Name, v.Description, v.Extension, err = e.Name, e.Description, e.Extension, needDeclared(ok, "event", id)
			c.variables = idList(l, e.Variables)
		case C.PLACEGEM_KIND_ALARM:
			a, ok := m.Catalog().Alarm(gem.AlarmID(id))
			v.Name, v.Description, v.Extension, err = a.Name, a.Text, a.Extension, needDeclared(ok, "alarm", id)
			c.severity, c.on_event, c.off_event = C.uint32_t(a.Severity), C.uint32_t(a.OnEvent), C.uint32_t(a.OffEvent)
		default:
			err = errKind(kind)
		}
		c.size, c.id, c.extension = C.sizeof_placegem_declaration, id, C.uint32_t(flag(v.Extension))
		c.name, c.description, c.units = l.text(v.Name), l.text(v.Description), l.text(v.Units)
		c.variable_class, c.format, c.max_length = C.int32_t(v.Class), formatCode(v.Format), C.uint32_t(v.MaxLength)
		c.minimum, c.maximum, c.initial, c.allowed = l.value(v.Min), l.value(v.Max), l.value(v.Default), l.value(secs.L(v.Allowed...))
		return c, err
	})
}
