package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/exec"
	"time"
)

// rawPeerVariable makes this program the far end of raw TCP, at the address that it holds.
const rawPeerVariable = "PLACEGEM_SPEED_RAW_PEER"

// frameOverhead is the length field and the header of HSMS.
const frameOverhead = 14

func serveAsRawPeer() bool {
	address := os.Getenv(rawPeerVariable)
	if address != "" {
		if err := answerRaw(address); err != nil {
			log.Fatal(err)
		}
	}
	return address != ""
}

// answerRaw learns the two frame sizes, and then answers each frame with one read and one write.
func answerRaw(address string) error {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	var sizes [2]uint32
	if err := binary.Read(conn, binary.BigEndian, &sizes); err != nil {
		return err
	}
	request, reply := make([]byte, sizes[0]), make([]byte, sizes[1])
	for {
		if _, err := io.ReadFull(conn, request); err != nil {
			return nil // the measurement is over
		}
		if _, err := conn.Write(reply); err != nil {
			return err
		}
	}
}

// place says where the far end of a link runs.
type place bool

const (
	sameProcess  place = false
	otherProcess place = true
)

// rawTCP returns the job that exchanges frames with bodies of the given sizes, one at a time.
func (b *bench) rawTCP(far place, requestBody, replyBody int) job {
	listener := must(net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	defer func() { _ = listener.Close() }()
	if far == sameProcess {
		go func() { _ = answerRaw(listener.Addr().String()) }() // a failure shows at this end
	} else {
		peer := exec.Command(must(os.Executable()))
		peer.Env = append(os.Environ(), fmt.Sprint(rawPeerVariable, "=", listener.Addr()))
		b.start(peer)
	}
	check(listener.SetDeadline(time.Now().Add(time.Minute)))
	conn := must(listener.Accept())
	b.later(conn)
	request, reply := make([]byte, frameOverhead+requestBody), make([]byte, frameOverhead+replyBody)
	check(binary.Write(conn, binary.BigEndian, [2]uint32{uint32(len(request)), uint32(len(reply))}))
	return func() float64 {
		return timed(b.messages, func() {
			for range b.messages {
				must(conn.Write(request))
				must(io.ReadFull(conn, reply))
			}
		})
	}
}

func (b *bench) rawIdentity(far place) job {
	return b.rawTCP(far, 0, len(peerIdentity().ToBytes()))
}

func (b *bench) rawReports(far place) job {
	const acknowledge = 3 // <B 0>
	return b.rawTCP(far, len(peerReport(0).ToBytes()), acknowledge)
}
