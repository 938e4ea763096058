package main

// #include "glue.h"
import "C"

import (
	"context"
	"fmt"
	"slices"
	"unsafe"

	"github.com/placegem/placegem/gem"
)

// Sizes and counts beyond these come from memory that was never initialised.
const (
	maxStructSize = 4096
	maxCount      = 1<<24 - 1
)

// input reads the arguments of one call. After a mistake it goes on with zero
// values, so that a caller reads all and checks once.
type input struct{ err error }

func (in *input) fail(err error) {
	if in.err == nil {
		in.err = err
	}
}

// then makes the call unless an argument was wrong.
func (in *input) then(call func() error) error {
	if in.err != nil {
		return in.err
	}
	return call()
}

// wait is then for a call with a timeout.
func (in *input) wait(ms C.int32_t, call func(context.Context) error) error {
	return in.then(func() error { return within(ms, call) })
}

// name reads a text that must be given.
func (in *input) name(what string, text *C.const_char) string {
	if text == nil {
		in.fail(badArgument("%s is NULL", what))
	}
	return C.GoString(text)
}

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// narrow converts a number, which must fit.
func narrow[To, From integer](in *input, what string, n From) To {
	if From(To(n)) != n || (To(n) < 0) != (n < 0) {
		in.fail(fmt.Errorf("%s %d: %w: it is out of range", what, n, gem.ErrBadValue))
	}
	return To(n)
}

// choose returns what a constant of the header stands for.
func choose[T any](in *input, what string, n C.int32_t, choices map[C.int32_t]T) T {
	choice, ok := choices[n]
	if !ok {
		in.fail(badArgument("there is no %s %d", what, n))
	}
	return choice
}

// fixed returns the caller's own array of a type that never grows.
func fixed[T any](in *input, what string, first *T, count C.size_t) []T {
	switch {
	case count == 0:
	case first == nil:
		in.fail(badArgument("%s is NULL", what))
	case count > maxCount:
		in.fail(badArgument("%s: %d are more than the limit, %d", what, count, maxCount))
	default:
		return unsafe.Slice(first, count)
	}
	return nil
}

func (in *input) plausibleSize(what string, size C.size_t) bool {
	if size < 4 || size > maxStructSize || size%2 != 0 {
		in.fail(badArgument("%s has the size %d: set it to the struct's sizeof; PLACEGEM_INIT sets only the field named size", what, size))
	}
	return in.err == nil
}

// sized copies a struct that starts with its size. It never returns nil.
func sized[T any](in *input, what string, p *T) *T {
	if p == nil {
		in.fail(badArgument("%s is NULL", what))
	} else if copies := strided(in, what, p, 1, *(*C.size_t)(unsafe.Pointer(p))); copies != nil {
		return &copies[0]
	}
	return new(T)
}

// strided copies an array whose elements have the size that the caller's header
// gave them. Fields that an older header lacks are 0, and those of a newer one must be.
func strided[T any](in *input, what string, first *T, count, size C.size_t) []T {
	if fixed(in, what, first, count) == nil || !in.plausibleSize(what, size) {
		return nil
	}
	if count > maxStructSize {
		in.fail(badArgument("%s: %d are more than the limit, %d", what, count, maxStructSize))
		return nil
	}
	// The copies lie in memory that Go does not search for pointers, because a void* may hold any number.
	ours := int(unsafe.Sizeof(*first))
	words := make([]uint64, (int(count)*ours+7)/8)
	to := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), int(count)*ours)
	for theirs := range slices.Chunk(unsafe.Slice((*byte)(unsafe.Pointer(first)), count*size), int(size)) {
		if !allZero(theirs[copy(to[:ours], theirs):]) {
			in.fail(badArgument("%s sets a field that this library is too old to know", what))
		}
		to = to[ours:]
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&words[0])), count)
}

func allZero(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != 0 })
}

// fill is the reverse of sized: it writes as much of from as the caller's struct holds, and 0 into the rest.
func fill[T any](what string, to, from *T) error {
	var in input
	if to == nil {
		return badArgument("%s is NULL", what)
	}
	size := *(*C.size_t)(unsafe.Pointer(to))
	if !in.plausibleSize(what, size) {
		return in.err
	}
	theirs := unsafe.Slice((*byte)(unsafe.Pointer(to)), size)
	*(*C.size_t)(unsafe.Pointer(from)) = size
	clear(theirs[copy(theirs, unsafe.Slice((*byte)(unsafe.Pointer(from)), unsafe.Sizeof(*from))):])
	return nil
}

// put writes a result into the caller's variable.
func put[T any](what string, to *T, value T) error {
	if to == nil {
		return badArgument("%s is NULL", what)
	}
	*to = value
	return nil
}
