package sim

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// Kind is the SType of a frame.
type Kind uint8

// The kinds of frame that a host meets.
const (
	Data        Kind = 0
	SelectReq   Kind = 1
	SelectRsp   Kind = 2
	LinktestReq Kind = 5
	LinktestRsp Kind = 6
	SeparateReq Kind = 9
)

// DeviceID is the device id of every data frame.
const DeviceID = 1

// Frame is an HSMS message. It is written and read without package hsms.
type Frame struct {
	Kind   Kind
	System uint32
	// Message has a control frame's status in its Function.
	secs.Message
}

// Bytes returns the frame as it is on the wire.
func (f Frame) Bytes() []byte {
	b := []byte{0, 0, 0, 0, 0xFF, 0xFF, byte(f.Stream), byte(f.Function), 0, byte(f.Kind)}
	if f.Kind == Data {
		b[4], b[5] = 0, DeviceID
	}
	if f.Wait {
		b[6] |= 0x80
	}
	b, err := f.Body.AppendBinary(binary.BigEndian.AppendUint32(b, f.System))
	if err != nil {
		panic(err)
	}
	binary.BigEndian.PutUint32(b, uint32(len(b)-4))
	return b
}

// ReadFrame reads one frame, and no byte more.
func ReadFrame(r io.Reader) (f Frame, err error) {
	var h [14]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return f, err
	}
	size := binary.BigEndian.Uint32(h[:])
	if size < 10 || size > 32<<20 {
		return f, fmt.Errorf("a frame of %d bytes", size)
	}
	body := make([]byte, size-10)
	if _, err := io.ReadFull(r, body); err != nil {
		return f, err
	}
	f.Kind, f.System = Kind(h[9]), binary.BigEndian.Uint32(h[10:])
	f.Stream, f.Function, f.Wait = secs.Stream(h[6]&0x7F), secs.Function(h[7]), h[6]&0x80 != 0
	f.Body, err = secs.Decode(body)
	return f, err
}

// Is reports whether f is the data message SxFy.
func (f Frame) Is(x secs.Stream, y secs.Function) bool {
	return f.Kind == Data && f.Stream == x && f.Function == y
}

// IsReport reports whether f is an alarm or event report.
func (f Frame) IsReport() bool {
	return f.Kind == Data && f.Primary() && (f.Stream == 5 || f.Stream == 6)
}

// Answer returns the reply to f.
func (f Frame) Answer(body secs.Item) Frame { return Frame{System: f.System, Message: f.Reply(body)} }

func (f Frame) String() string {
	if f.Kind == Data {
		return fmt.Sprintf("#%d %s", f.System, brief(f.Message))
	}
	name := map[Kind]string{
		SelectReq: "Select.req", SelectRsp: "Select.rsp", LinktestReq: "Linktest.req", LinktestRsp: "Linktest.rsp", SeparateReq: "Separate.req",
	}[f.Kind]
	return fmt.Sprintf("#%d %s (type %d, status %d)", f.System, name, f.Kind, f.Function)
}

func brief(m secs.Message) string { return fmt.Sprintf("%.200s", sml.FormatMessage(m)) }
