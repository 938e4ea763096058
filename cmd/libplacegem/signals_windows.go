//go:build cgo

package main

// Windows has no signals that interrupt a thread.

func adoptSignalHandlers() {}

func waiting(call func() error) error { return call() }
