package hsms

import (
	"net"
	"sync/atomic"
	"time"
)

// State is the connection state of E37.
type State uint8

// The states of an endpoint.
const (
	NotConnected State = iota
	NotSelected
	Selected
)

// String returns "not-connected", "not-selected" or "selected".
func (s State) String() string {
	switch s {
	case Selected:
		return "selected"
	case NotSelected:
		return "not-selected"
	default:
		return "not-connected"
	}
}

// Status is an endpoint at one moment.
type Status struct {
	State State
	// Peer is the other end of the selected link, else of the newest connection, else nil.
	Peer net.Addr
	// Since is when State last changed.
	Since time.Time
	// LastError is why a link or an attempt at one last failed. It is nil while
	// a link is selected.
	LastError error
	Counters
}

// Counters are totals since [Open].
type Counters struct {
	Links    uint64 // connections that were selected
	Refused  uint64 // connections turned away: not allowed, a second peer, or too many waiting
	Sent     uint64 // data messages written
	Received uint64 // data messages read on a selected link
	Timeouts uint64 // transactions that ended by T3
	Unusable uint64 // messages that were rejected, malformed, too long, for another device, or stray replies
}

type counters struct {
	links, refused, sent, received, timeouts, unusable atomic.Uint64
}

// Status returns the endpoint's present state. It may be called from a callback.
func (e *Endpoint) Status() Status {
	e.mu.Lock()
	defer e.mu.Unlock()
	status := Status{State: e.state, Since: e.since, LastError: e.lastError, Counters: Counters{
		Links: e.count.links.Load(), Refused: e.count.refused.Load(),
		Sent: e.count.sent.Load(), Received: e.count.received.Load(),
		Timeouts: e.count.timeouts.Load(), Unusable: e.count.unusable.Load(),
	}}
	switch e.state {
	case Selected:
		status.Peer = e.link.peer
	case NotSelected:
		status.Peer = e.waiting[len(e.waiting)-1].peer
	}
	return status
}

// updateState follows a change to e.link or e.waiting. The caller holds e.mu.
func (e *Endpoint) updateState() {
	state := NotConnected
	if e.link != nil {
		state = Selected
	} else if len(e.waiting) > 0 {
		state = NotSelected
	}
	if state != e.state {
		e.state, e.since = state, time.Now()
	}
}

// failed notes why an attempt at a link came to nothing.
func (e *Endpoint) failed(cause error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.link == nil {
		e.lastError = cause
	}
}
