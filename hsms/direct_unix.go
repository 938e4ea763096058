//go:build unix

package hsms

import (
	"net"
	"syscall"
)

// directWriter writes to a socket without ever waiting, for one caller at a time.
type directWriter struct {
	raw     syscall.RawConn
	attempt func(fd uintptr) // made once, as a closure per write would allocate
	bytes   []byte
	written int
}

// newDirectWriter returns nil for all but plain TCP. A wrapper may expose the
// descriptor too, but has a Write of its own that must not be bypassed.
func newDirectWriter(socket net.Conn) *directWriter {
	tcp, ok := socket.(*net.TCPConn)
	if !ok {
		return nil
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return nil
	}
	w := &directWriter{raw: raw}
	w.attempt = func(fd uintptr) { w.written, _ = syscall.Write(int(fd), w.bytes) }
	return w
}

// write returns how much of p the socket took. An error is left for the
// ordinary write of the rest to find.
func (w *directWriter) write(p []byte) int {
	if w == nil {
		return 0
	}
	w.bytes, w.written = p, 0
	// Unlike RawConn.Write, Control ignores the deadline of an earlier write.
	_ = w.raw.Control(w.attempt)
	w.bytes = nil
	return max(w.written, 0)
}
