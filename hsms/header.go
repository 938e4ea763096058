package hsms

import (
	"encoding/binary"
	"strconv"

	"github.com/placegem/placegem/secs"
)

const (
	lengthSize = 4
	headerSize = len(secs.Header{})
	prefixSize = lengthSize + headerSize

	// controlSession is the session id of control messages in HSMS-SS.
	controlSession secs.DeviceID = 0xFFFF
	// errorStream is stream 9, in which a peer says that it cannot use a message.
	errorStream secs.Stream = 9
)

// sessionType is header byte 5, the SType.
type sessionType uint8

const (
	dataMessage sessionType = 0
	selectReq   sessionType = 1
	selectRsp   sessionType = 2
	deselectReq sessionType = 3
	deselectRsp sessionType = 4
	linktestReq sessionType = 5
	linktestRsp sessionType = 6
	rejectReq   sessionType = 7
	separateReq sessionType = 9
)

// selectStatus is byte 3 of Select.rsp.
type selectStatus uint8

const (
	selectAccepted selectStatus = iota
	selectAlreadyActive
	selectNotReady
	selectExhausted
)

func (s selectStatus) String() string {
	switch s {
	case selectAlreadyActive:
		return "status 1, it has a selected link already"
	case selectNotReady:
		return "status 2, it is not ready"
	case selectExhausted:
		return "status 3, it has no connection left"
	default:
		return "status " + strconv.Itoa(int(s))
	}
}

// Byte 3 of Deselect.rsp.
const (
	deselectAccepted    = 0
	deselectNotSelected = 1
)

// rejectReason is byte 3 of Reject.req.
type rejectReason uint8

const (
	rejectSType rejectReason = iota + 1
	rejectPType
	rejectNotOpen
	rejectNotSelected
)

func (r rejectReason) String() string {
	switch r {
	case rejectSType:
		return "SType not supported"
	case rejectPType:
		return "PType not supported"
	case rejectNotOpen:
		return "transaction not open"
	case rejectNotSelected:
		return "not selected"
	default:
		return "reason " + strconv.Itoa(int(r))
	}
}

func presentationOf(h secs.Header) byte { return h[4] }

func typeOf(h secs.Header) sessionType { return sessionType(h[5]) }

func isData(h secs.Header) bool { return presentationOf(h) == 0 && typeOf(h) == dataMessage }

func newHeader(session secs.DeviceID, byte2, byte3 byte, kind sessionType, system uint32) secs.Header {
	h := secs.Header{2: byte2, 3: byte3, 5: byte(kind)}
	binary.BigEndian.PutUint16(h[:], uint16(session))
	binary.BigEndian.PutUint32(h[6:], system)
	return h
}

func dataHeader(device secs.DeviceID, m secs.Message, system uint32) secs.Header {
	stream := byte(m.Stream)
	if m.Wait {
		stream |= 0x80
	}
	return newHeader(device, stream, byte(m.Function), dataMessage, system)
}

// responseTo returns the response to a control request. It echoes the session
// id, since not every peer puts controlSession there.
func responseTo(request secs.Header, status byte) secs.Header {
	return newHeader(request.DeviceID(), 0, status, typeOf(request)+1, request.SystemBytes())
}

func rejectionOf(h secs.Header, reason rejectReason) secs.Header {
	offending := byte(typeOf(h))
	if reason == rejectPType {
		offending = presentationOf(h)
	}
	return newHeader(h.DeviceID(), offending, byte(reason), rejectReq, h.SystemBytes())
}
