package hsms

import "errors"

// The reasons for which a link ends, besides the network's own errors and the
// cause given to [Conn.Drop]. [Handler.Closed] and [Status.LastError] wrap them.
var (
	// ErrClosed reports that [Endpoint.Close] was called.
	ErrClosed = errors.New("endpoint closed")
	// ErrSeparated reports that the peer sent Separate.req or Deselect.req.
	ErrSeparated = errors.New("the peer ended the link")
	// ErrTimeout reports that T6, T7, T8 or the write timeout ran out. The text says which.
	ErrTimeout = errors.New("timeout")
	// ErrFraming reports a length field that no message can have.
	ErrFraming = errors.New("not an HSMS message")
	// ErrRefused reports a refused Select.req, ours or the peer's, or a peer that is not allowed.
	ErrRefused = errors.New("refused")
	// ErrBacklog reports that more was queued, or left unanswered, than a link holds.
	ErrBacklog = errors.New("the peer does not keep up")
)

// ErrAborted reports that the peer answered a [Conn.Request] with function 0.
var ErrAborted = errors.New("aborted by the peer")
