package main

// #include "glue.h"
import "C"

import (
	"sync"
	"time"
	"unsafe"
)

// loanBlock is the least that a loan takes from malloc at a time. Most need no more.
const loanBlock = 1024

// loan is the C memory of one result, with all that it points to.
type loan struct {
	blocks []unsafe.Pointer
	room   []byte
}

// loans has each *loan that the controller holds, by its result's address.
var loans sync.Map

// allocate returns zeroed C memory, or nil for no elements.
func allocate[T any](l *loan, count int) []T {
	if count == 0 {
		return nil
	}
	var element T
	size := (count*int(unsafe.Sizeof(element)) + 7) &^ 7
	if size >= len(l.room) {
		// The spare word keeps the rest of a block from pointing past it.
		n := max(size+8, loanBlock)
		block := C.calloc(1, C.size_t(n))
		if block == nil {
			panic("out of memory")
		}
		l.blocks, l.room = append(l.blocks, block), unsafe.Slice((*byte)(block), n)
	}
	first := (*T)(unsafe.Pointer(&l.room[0]))
	l.room = l.room[size:]
	return unsafe.Slice(first, count)
}

// array returns the C form of each element, and their count.
func array[From, To any](l *loan, elements []From, convert func(From) To) (*To, C.size_t) {
	converted := allocate[To](l, len(elements))
	for i, element := range elements {
		converted[i] = convert(element)
	}
	return unsafe.SliceData(converted), C.size_t(len(elements))
}

func (l *loan) text(text string) *C.char {
	bytes := allocate[byte](l, len(text)+1)
	copy(bytes, text)
	return (*C.char)(unsafe.Pointer(&bytes[0]))
}

func (l *loan) texts(texts []string) (list C.placegem_texts) {
	list.texts, list.count = array(l, texts, l.text)
	return list
}

func idList[ID integer](l *loan, ids []ID) (list C.placegem_ids) {
	list.ids, list.count = array(l, ids, func(id ID) C.uint32_t { return C.uint32_t(id) })
	return list
}

func (l *loan) free() {
	for _, block := range l.blocks {
		C.free(block)
	}
	*l = loan{}
}

// lend gives the caller what build makes, until placegem_free; after a failure it gives NULL.
func lend[T any](handle *C.placegem, out **T, build func(*machine, *input, *loan) (T, error)) C.placegem_result {
	return guard(func() error {
		if err := put("the pointer for the result", out, nil); err != nil {
			return err
		}
		m, err := machineOf(handle)
		if err != nil {
			return err
		}
		l := new(loan)
		defer func() {
			if *out == nil {
				l.free()
			}
		}()
		result, err := build(m, new(input), l)
		if err != nil {
			return err
		}
		lent := &allocate[T](l, 1)[0]
		*lent = result
		loans.Store(uintptr(unsafe.Pointer(lent)), l)
		*out = lent
		return nil
	})
}

//export placegem_free
func placegem_free(lent *C.const_void) C.placegem_result {
	address := uintptr(unsafe.Pointer(lent))
	return guard(func() error {
		if l, ok := loans.LoadAndDelete(address); ok {
			l.(*loan).free()
		} else if address != 0 {
			return badArgument("%#x is not on loan from the library, or has been freed", address)
		}
		return nil
	})
}

func flag(set bool) C.uint8_t {
	if set {
		return 1
	}
	return 0
}

func moment(t time.Time) C.int64_t {
	if t.IsZero() {
		return 0
	}
	return C.int64_t(t.UnixMilli())
}
