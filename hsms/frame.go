package hsms

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/placegem/placegem/secs"
)

const (
	readBufferSize = 16 << 10
	// A body that has not all arrived gets firstBodySize bytes, and bodyGrowth
	// times as many whenever those are full, so a length field alone costs little.
	firstBodySize = 64 << 10
	bodyGrowth    = 4
	// drainLimit is the least length up to which an oversized message is skipped
	// and the link kept. Beyond it the peer is taken not to speak HSMS.
	drainLimit = 64 << 20
)

// frameReader cuts a connection's bytes into messages, and runs T8.
type frameReader struct {
	socket  net.Conn
	t8      time.Duration
	longest uint32 // the highest length field that is believed

	buffer   []byte
	unread   []byte // a part of buffer
	deadline bool   // whether the socket has a read deadline
	// reads moves whenever bytes arrive, which is cheaper than noting the time.
	reads atomic.Uint32
}

func newFrameReader(socket net.Conn, t8 time.Duration, maxMessage int) *frameReader {
	return &frameReader{socket: socket, t8: t8, longest: uint32(max(2*maxMessage, drainLimit)), buffer: make([]byte, readBufferSize)}
}

// next returns the next header and the size of its body, which the caller must
// then take with body or skip.
func (r *frameReader) next() (secs.Header, int, error) {
	if err := r.need(lengthSize); err != nil {
		return secs.Header{}, 0, err
	}
	length := binary.BigEndian.Uint32(r.unread)
	if length < uint32(headerSize) || length > r.longest {
		return secs.Header{}, 0, fmt.Errorf("%w: its length field %q says %d bytes, outside %d to %d",
			ErrFraming, r.unread[:lengthSize], length, headerSize, r.longest)
	}
	if err := r.need(prefixSize); err != nil {
		return secs.Header{}, 0, err
	}
	header := secs.Header(r.unread[lengthSize:])
	r.unread = r.unread[prefixSize:]
	return header, int(length) - headerSize, nil
}

// need buffers the first n bytes of a message.
func (r *frameReader) need(n int) error {
	for len(r.unread) < n {
		have := copy(r.buffer, r.unread)
		got, err := r.read(r.buffer[have:], have > 0)
		if err != nil {
			return err
		}
		r.unread = r.buffer[:have+got]
	}
	return nil
}

func (r *frameReader) body(size int) (string, error) {
	if size <= len(r.unread) {
		body := string(r.unread[:size])
		r.unread = r.unread[size:]
		return body, nil
	}
	body := append(make([]byte, 0, min(size, firstBodySize)), r.unread...)
	r.unread = nil
	for len(body) < size {
		if len(body) == cap(body) {
			body = append(make([]byte, 0, min(size, bodyGrowth*len(body))), body...)
		}
		got, err := r.read(body[len(body):cap(body)], true)
		if err != nil {
			return "", err
		}
		body = body[:len(body)+got]
	}
	// Nothing else refers to body, so it is as immutable as a string.
	return unsafe.String(unsafe.SliceData(body), size), nil
}

func (r *frameReader) skip(size int) error {
	for size > len(r.unread) {
		size -= len(r.unread)
		got, err := r.read(r.buffer, true)
		if err != nil {
			return err
		}
		r.unread = r.buffer[:got]
	}
	r.unread = r.unread[size:]
	return nil
}

// read reads once, under T8 if a message has begun.
func (r *frameReader) read(p []byte, begun bool) (int, error) {
	// A socket that refuses a deadline is closed, and Read says so.
	if begun {
		_ = r.socket.SetReadDeadline(time.Now().Add(r.t8))
	} else if r.deadline {
		_ = r.socket.SetReadDeadline(time.Time{})
	}
	r.deadline = begun

	n, err := r.socket.Read(p)
	switch {
	case n > 0:
		r.reads.Add(1)
		return n, nil // an error comes again with the next read
	case errors.Is(err, os.ErrDeadlineExceeded):
		return 0, fmt.Errorf("T8 %w: a message broke off for %v", ErrTimeout, r.t8)
	case errors.Is(err, io.EOF) && begun:
		return 0, fmt.Errorf("the peer closed the connection in the middle of a message: %w", io.ErrUnexpectedEOF)
	case errors.Is(err, io.EOF):
		return 0, fmt.Errorf("the peer closed the connection: %w", err)
	default:
		return 0, err
	}
}
