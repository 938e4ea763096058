//go:build !windows

package main

// #include "glue.h"
import "C"

func adoptSignalHandlers() { C.glue_adopt_signal_handlers() }

// waiting runs a call that may wait on another goroutine. The caller's thread
// spends the time in C, where its signal handlers can run.
func waiting(call func() error) error {
	wait := C.glue_new_wait()
	if wait == nil {
		return call()
	}
	result := make(chan error, 1)
	go func() {
		defer C.glue_wake(wait)
		result <- recovered(call)
	}()
	C.glue_wait(wait)
	return <-result
}
