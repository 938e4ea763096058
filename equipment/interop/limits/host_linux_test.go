package limits

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The format codes of SEMI E5, in their place in an item's first byte. Items are
// written by hand here, since an encoder would refuse or tidy many of them.
const (
	codeL       = 0o00 << 2
	codeB       = 0o10 << 2
	codeBoolean = 0o11 << 2
	codeA       = 0o20 << 2
	codeU1      = 0o51 << 2
	codeU4      = 0o54 << 2
)

func longHeader(code byte, n int) []byte {
	return []byte{code | 3, byte(n >> 16), byte(n >> 8), byte(n)}
}

func header(code byte, n int) []byte {
	switch {
	case n < 1<<8:
		return []byte{code | 1, byte(n)}
	case n < 1<<16:
		return []byte{code | 2, byte(n >> 8), byte(n)}
	default:
		return longHeader(code, n)
	}
}

func item(code byte, data ...byte) []byte { return append(header(code, len(data)), data...) }
func list(items ...[]byte) []byte {
	return append(header(codeL, len(items)), slices.Concat(items...)...)
}
func text(s string) []byte { return item(codeA, []byte(s)...) }
func u1(n byte) []byte     { return item(codeU1, n) }
func u4(n int) []byte      { return item(codeU4, binary.BigEndian.AppendUint32(nil, uint32(n))...) }

// filled returns an item of n equal bytes.
func filled(code byte, n int, value byte) []byte {
	return item(code, bytes.Repeat([]byte{value}, n)...)
}

// times returns a list of n equal items.
func times(n int, it []byte) []byte { return append(header(codeL, n), bytes.Repeat(it, n)...) }

// most returns the longest list of equal items that leaves a message a little room.
func most(it []byte) []byte { return times((maxBody-64)/len(it), it) }

// numbered returns a list of n items, made from 1 to n.
func numbered(n int, makeItem func(int) []byte) []byte {
	b := header(codeL, n)
	for i := range n {
		b = append(b, makeItem(i+1)...)
	}
	return b
}

// The session types of SEMI E37.
const (
	selectRequest   = 1
	linktestRequest = 5
)

type message struct {
	header [10]byte
	body   []byte
}

func (m message) system() uint32 { return binary.BigEndian.Uint32(m.header[6:]) }

// summary is the message's name and, if its body starts with one, the acknowledge code.
func (m message) summary() string {
	if m.header[5] != 0 {
		return fmt.Sprintf("control %d status %d", m.header[5], m.header[3])
	}
	name := fmt.Sprintf("S%dF%d", m.header[2]&0x7F, m.header[3])
	if first := bytes.TrimPrefix(m.body, header(codeL, 2)); bytes.HasPrefix(first, header(codeB, 1)) {
		return fmt.Sprint(name, " ", first[2])
	}
	return name
}

// host leaves all that the equipment sends by itself unanswered.
type host struct {
	t      *testing.T
	conn   net.Conn
	in     *bufio.Reader
	serial uint32
}

func connect(t *testing.T, address string) *host {
	conn := dial(t, address)
	return &host{t: t, conn: conn, in: bufio.NewReader(conn)}
}

func newHost(t *testing.T, address string) *host {
	h := connect(t, address)
	h.write(h.control(selectRequest))
	require.Equal(t, "control 2 status 0", h.answer().summary())
	h.expect("S1F13", list(), "S1F14 0")
	return h
}

func (h *host) control(sessionType byte) []byte {
	h.serial++
	return binary.BigEndian.AppendUint32([]byte{0, 0, 0, 10, 0xFF, 0xFF, 0, 0, 0, sessionType}, h.serial)
}

// prefix returns the length and header of a primary with the W-bit.
func (h *host) prefix(name string, size int) []byte {
	var stream, function byte
	_, err := fmt.Sscanf(name, "S%dF%d", &stream, &function)
	require.NoError(h.t, err)
	h.serial++
	b := append(binary.BigEndian.AppendUint32(nil, uint32(10+size)), 0, 0, 0x80|stream, function, 0, 0)
	return binary.BigEndian.AppendUint32(b, h.serial)
}

func (h *host) write(parts ...[]byte) {
	h.t.Helper()
	_, err := (*net.Buffers)(&parts).WriteTo(h.conn)
	require.NoError(h.t, err)
}

func (h *host) read() (m message, err error) {
	var prefix [14]byte
	if _, err := io.ReadFull(h.in, prefix[:]); err != nil {
		return m, err
	}
	m = message{[10]byte(prefix[4:]), make([]byte, binary.BigEndian.Uint32(prefix[:])-10)}
	_, err = io.ReadFull(h.in, m.body)
	return m, err
}

// answer returns the reply to the last message, or the stream 9 message that quotes it.
func (h *host) answer() message { return h.answerTo(h.serial) }

func (h *host) answerTo(serial uint32) message {
	h.t.Helper()
	for {
		m, err := h.read()
		require.NoError(h.t, err)
		replies := m.header[5]%2 == 0 && (m.header[5] != 0 || m.header[3]%2 == 0) && m.system() == serial
		if replies || m.header[2] == 9 && len(m.body) == 12 && binary.BigEndian.Uint32(m.body[8:]) == serial {
			return m
		}
	}
}

// expect sends a primary, requires the summary of its answer, and returns that answer's body.
func (h *host) expect(name string, body []byte, want string) []byte {
	h.t.Helper()
	h.write(h.prefix(name, len(body)), body)
	m := h.answer()
	require.Equal(h.t, want, m.summary(), "%s of %d bytes", name, len(body))
	return m.body
}

// subscribe has the barcode event report a list of variables.
func (h *host) subscribe(variables []byte) {
	h.t.Helper()
	h.expect("S2F33", list(u1(0), list(list(u1(1), variables))), "S2F34 0")
	h.expect("S2F35", list(u1(0), list(list(u4(barcodeRead), list(u1(1))))), "S2F36 0")
	h.expect("S2F37", list(item(codeBoolean, 1), list(u4(barcodeRead))), "S2F38 0")
}

func (h *host) acknowledge(m message) {
	h.t.Helper()
	m.header[2] &= 0x7F
	m.header[3]++
	h.write([]byte{0, 0, 0, 13}, m.header[:], item(codeB, 0))
}
