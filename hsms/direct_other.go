//go:build !unix

package hsms

import "net"

// directWriter does not exist here: every write goes through the writer goroutine.
type directWriter struct{}

func newDirectWriter(net.Conn) *directWriter { return nil }

func (*directWriter) write([]byte) int { return 0 }
