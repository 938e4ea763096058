package demo

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// The capture's addresses are made up, so that one rule decodes it whatever ports were free.
const (
	machinePort   = 5000
	firstHostPort = 50000
)

// capture writes what passes the cable as a pcap file. The payload is the real
// bytes, and the IP and TCP headers around it are made here, without checksums.
type capture struct {
	mu    sync.Mutex
	w     io.Writer
	err   error // the first
	conns uint16
}

func newCapture(w io.Writer) *capture {
	const magic, version, longestPacket, rawIP = 0xA1B2C3D4, 2<<16 | 4, 65535, 101
	return &capture{w: w, err: binary.Write(w, binary.BigEndian, []uint32{magic, version, 0, 0, longestPacket, rawIP})}
}

// direction is one half of a TCP connection.
type direction struct {
	port uint16 // of the sender
	sent uint32
}

type capturedConn struct {
	net.Conn
	capture       *capture
	host, machine direction
}

func (c *capture) wrap(conn net.Conn) net.Conn {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.conns++
	return &capturedConn{conn, c, direction{port: firstHostPort + c.conns}, direction{port: machinePort}}
}

func (c *capturedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.capture.record(&c.machine, &c.host, p[:n])
	return n, err
}

// Write records first, or the answer could come ahead of it.
func (c *capturedConn) Write(p []byte) (int, error) {
	c.capture.record(&c.host, &c.machine, p)
	return c.Conn.Write(p)
}

type packetHeader struct {
	Seconds, Microseconds, Kept, Length uint32

	VersionAndSize, Service uint8
	Total, ID, Fragment     uint16
	TTL, Protocol           uint8
	IPChecksum              uint16
	From, To                [4]byte

	FromPort, ToPort            uint16
	Sequence, Acknowledged      uint32
	Offset, Flags               uint8
	Window, TCPChecksum, Urgent uint16
}

func (c *capture) record(from, to *direction, data []byte) {
	const ipAndTCPSize, segmentSize, protocolTCP, pushAndAck = 40, 1460, 6, 0x18
	c.mu.Lock()
	defer c.mu.Unlock()
	now, loopback := time.Now(), [4]byte{127, 0, 0, 1}
	for segment := range slices.Chunk(data, segmentSize) {
		size := uint32(ipAndTCPSize + len(segment))
		packet, _ := binary.Append(nil, binary.BigEndian, packetHeader{ // fails only for a type without a fixed size
			Seconds: uint32(now.Unix()), Microseconds: uint32(now.Nanosecond() / 1000), Kept: size, Length: size,
			VersionAndSize: 0x45, Total: uint16(size), TTL: 64, Protocol: protocolTCP, From: loopback, To: loopback,
			FromPort: from.port, ToPort: to.port, Sequence: from.sent, Acknowledged: to.sent, Offset: 5 << 4, Flags: pushAndAck, Window: 0xFFFF,
		})
		if from.sent += uint32(len(segment)); c.err == nil {
			_, c.err = c.w.Write(append(packet, segment...))
		}
	}
}
