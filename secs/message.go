package secs

import (
	"encoding/binary"
	"errors"
	"strconv"
)

// Stream is the S of SxFy, 0 to MaxStream.
type Stream uint8

// MaxStream is the highest stream number.
const MaxStream Stream = 127

// Function is the F of SxFy. A primary has an odd one, its reply the next, and 0 aborts a transaction.
type Function uint8

// DeviceID names an equipment on a link, 0 to MaxDeviceID. HSMS calls it the session id.
type DeviceID uint16

// MaxDeviceID is the highest device id.
const MaxDeviceID DeviceID = 32767

// Message is a SECS-II message, apart from any transport.
type Message struct {
	Stream   Stream
	Function Function
	Wait     bool // the W-bit: a reply is expected
	Body     Item // the zero Item for a message that is a header only
}

// Name returns "SxFy".
func (m Message) Name() string {
	return "S" + strconv.Itoa(int(m.Stream)) + "F" + strconv.Itoa(int(m.Function))
}

// Primary reports whether m opens a transaction.
func (m Message) Primary() bool { return m.Function%2 == 1 }

// Reply returns the reply to m with the given body.
func (m Message) Reply(body Item) Message {
	return Message{Stream: m.Stream, Function: m.Function + 1, Body: body}
}

// Abort returns the SxF0 that ends the transaction of m without an answer.
func (m Message) Abort() Message { return Message{Stream: m.Stream} }

// Header is the ten bytes that a transport puts before a body. HSMS and SECS-I
// share its layout but for bytes 4 and 5. Stream 9 quotes it as MHEAD and SHEAD.
type Header [10]byte

// DeviceID returns bytes 0 and 1.
func (h Header) DeviceID() DeviceID { return DeviceID(binary.BigEndian.Uint16(h[:])) }

// SystemBytes returns the number that pairs a reply with its primary.
func (h Header) SystemBytes() uint32 { return binary.BigEndian.Uint32(h[6:]) }

// Message returns the message that h announces, without a body.
func (h Header) Message() Message {
	return Message{Stream: Stream(h[2] & 0x7F), Function: Function(h[3]), Wait: h[2]&0x80 != 0}
}

var (
	// ErrWrongDevice reports a message that was addressed to another device id.
	ErrWrongDevice = errors.New("wrong device id")
	// ErrReplyTimeout reports that T3 ran out before the reply came.
	ErrReplyTimeout = errors.New("no reply within T3")
	// ErrRejected reports that the peer's transport rejected a message, or that the peer named it in stream 9.
	ErrRejected = errors.New("rejected by the peer")
	// ErrLinkDown reports that the link ended, or had ended already.
	ErrLinkDown = errors.New("link is down")
)

// Received is a message as a transport hands it over.
type Received struct {
	Message
	Header Header
	// Err says why the message cannot be used, in which case it has no body. It
	// wraps ErrWrongDevice, ErrTooLong or ErrMalformed.
	Err error
}

// Outcome is how a transaction ended.
type Outcome struct {
	// Sent is the header with which the primary went out.
	Sent Header
	// Reply is the peer's reply or abort. It is zero if the primary had no
	// W-bit. If the peer answered in stream 9, it is that message.
	Reply Received
	// Err is nil once the reply has come or, without a W-bit, the primary has
	// been written. Otherwise it wraps ErrReplyTimeout, ErrRejected or ErrLinkDown.
	Err error
}
