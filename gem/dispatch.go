package gem

import (
	"context"
	"errors"
	"time"

	"github.com/placegem/placegem/gem/internal/ring"
	"github.com/placegem/placegem/secs"
)

// The functions of stream 9.
const (
	unknownDevice      secs.Function = 1
	unknownStream      secs.Function = 3
	unknownFunction    secs.Function = 5
	illegalData        secs.Function = 7
	transactionTimeout secs.Function = 9
	dataTooLong        secs.Function = 11
)

// maxWaitingRequests is how many requests wait behind a slow one before the link is no longer read.
const maxWaitingRequests = 256

// inbox keeps the host's primaries in the order of their arrival.
type inbox struct {
	types   map[messageKey]*messageType
	streams map[secs.Stream]bool
	waiting ring.Queue[request]
	bytes   int
	busy    bool    // a goroutine is serving the waiting requests
	current request // the request being served; there is only ever one
}

func (e *Engine) initInbox() {
	types := standardMessages()
	for _, m := range e.catalog.model.Messages {
		t := messageType{messageKey: m.key(), name: m.Name, traits: waits}
		if m.FromHost {
			t.serve = (*Engine).answerCustom
		}
		if m.ToHost {
			t.traits |= sent
		}
		types = append(types, t)
	}
	e.inbox.types, e.inbox.streams = map[messageKey]*messageType{}, map[secs.Stream]bool{}
	for i, t := range types {
		e.inbox.types[t.messageKey], e.inbox.streams[t.stream] = &types[i], true
	}
}

// Received takes a primary, or an unusable message, from the link's reader. It
// waits only while 256 earlier requests, or a message's worth of bytes, are unserved.
func (e *Engine) Received(link Link, m secs.Received) {
	e.mu.Lock()
	defer e.unlock()
	in := &e.inbox
	for !e.closed && (in.waiting.Len() >= maxWaitingRequests || in.bytes >= e.options.Bounds.MessageBytes) {
		e.changed.Wait()
	}
	conn := e.communication.conn
	if e.closed || conn == nil || conn.Link != link {
		return
	}
	e.counts.Received++
	r := request{Received: m, conn: conn, kind: in.types[keyOf(m.Message)]}
	if !in.busy && (r.kind == nil || r.kind.traits&waits == 0) {
		e.serve(r)
		return
	}
	r.arrived = time.Now()
	in.waiting.Push(r)
	in.bytes += r.Body.Size()
	if !in.busy {
		in.busy = true
		e.spawn(e.serveWaiting)
	}
}

func (e *Engine) serveWaiting() {
	in := &e.inbox
	for in.waiting.Len() > 0 {
		r := in.waiting.Pop()
		in.bytes -= r.Body.Size()
		e.changed.Broadcast()
		if r.conn == e.communication.conn {
			e.serve(r)
		}
		if in.waiting.Len() > 0 {
			// The events of this request go out, and the controller gets its turn, before the next.
			next := in.waiting.At(0).conn.Link
			_ = e.unlocked(func() error { return awaitRoom(e.ctx, next) }) // a link that is down tells Disconnected
		}
	}
	in.busy = false
}

// awaitRoom keeps a run of small requests from piling up large replies.
func awaitRoom(ctx context.Context, link Link) error {
	if paced, ok := link.(interface{ AwaitRoom(context.Context) error }); ok {
		return paced.AwaitRoom(ctx)
	}
	return nil
}

func (e *Engine) serve(incoming request) {
	r := &e.inbox.current
	*r = incoming
	defer func() { *r, e.outbox.held = request{}, false }()
	if !e.admits(r) {
		return
	}
	r.reader, r.itemLimit = *secs.NewReader(r.Body), e.options.Bounds.RequestItems
	var body secs.Item
	err := guard(func() (err error) { body, err = r.kind.serve(e, r); return err })
	if err == nil && body.Size() > e.options.Bounds.MessageBytes {
		err = e.errMessageTooLong()
	} else if err == nil {
		err = body.Err()
	}
	switch {
	case e.communication.state == CommunicationDisabled: // since the handler began
	case errors.Is(err, errTooManyItems):
		e.complain(r.conn, dataTooLong, r.Received, err)
	case errors.Is(err, secs.ErrLayout):
		e.complain(r.conn, illegalData, r.Received, err)
	case err != nil:
		e.abort(r, err)
	case r.Wait:
		_ = r.conn.Reply(r.Header, r.Reply(body)) // a link that is down tells Disconnected
	}
}

// admits reports whether a request reaches its handler, and deals with it if not.
func (e *Engine) admits(r *request) bool {
	var traits traits
	if r.kind != nil {
		traits = r.kind.traits
	}
	if r.Err == nil {
		r.conn.wrongDevice = nil
	}
	switch {
	case e.communication.state == CommunicationDisabled:
		e.log.warn("ignored a message: the operator has disabled communication", "message", r.Name())
	case r.Stream == 9:
		// Answering would let two stacks trade errors for ever.
		e.log.warn("the host reports an error", "message", r.Name())
	case errors.Is(r.Err, secs.ErrWrongDevice):
		e.complainOf(r.conn, r.Received)
	case e.communication.state != Communicating && traits&connects == 0 && !e.connectsByS1F1(r):
		e.log.warn("ignored a message: communication is not established, S1F13 comes first", "message", r.Name())
		e.connectNow()
	case !e.online() && traits&offline == 0 && !e.connectsByS1F1(r):
		e.abort(r, errors.New("the machine is off-line: "+e.offlineAdvice()))
	case !e.inbox.streams[r.Stream]:
		e.complain(r.conn, unknownStream, r.Received, errors.New("unknown stream"))
	case r.Primary() && (r.kind == nil || r.kind.serve == nil):
		e.complain(r.conn, unknownFunction, r.Received, errors.New("unknown function"))
	case r.Err != nil:
		e.complainOf(r.conn, r.Received)
	case r.Primary():
		if !r.Wait && !optionalWait(keyOf(r.Message)) {
			e.log.warn("a request has no W-bit, so it is carried out but not answered", "message", r.Name())
		}
		return true
	}
	return false
}

func optionalWait(k messageKey) bool {
	switch k {
	case messageKey{2, 21}, messageKey{2, 27}, messageKey{2, 41}, messageKey{2, 49}, messageKey{5, 3}:
		return true
	default:
		return k.stream >= 10
	}
}

func (e *Engine) abort(r *request, cause error) {
	e.counts.Refused++
	e.log.warn("aborted a request", "message", r.Name(), "cause", cause)
	if r.Wait {
		_ = r.conn.Reply(r.Header, r.Abort()) // a link that is down tells Disconnected
	}
}

// complainOf answers a message that the transport found unusable.
func (e *Engine) complainOf(conn *connection, m secs.Received) {
	function := illegalData
	if errors.Is(m.Err, secs.ErrWrongDevice) {
		function, conn.wrongDevice = unknownDevice, m.Err
	} else if errors.Is(m.Err, secs.ErrTooLong) {
		function = dataTooLong
	}
	e.complain(conn, function, m, m.Err)
}

func (e *Engine) complain(conn *connection, function secs.Function, m secs.Received, cause error) {
	e.counts.Refused++
	e.log.warn("refused a message", "message", m.Name(), "answer", messageKey{9, function}.String(), "cause", cause)
	conn.sendError(function, m.Header)
}

// refuse notes why a request gets an acknowledge code other than 0, and returns that code as an item.
func refuse[Code ~uint8](e *Engine, r *request, code Code, cause error) secs.Item {
	e.counts.Refused++
	e.log.warn("refused a request", "message", r.Name(), "code", uint8(code), "cause", cause)
	return secs.B(byte(code))
}

// accepted is the acknowledge code 0, which means the same in every reply.
func accepted() secs.Item { return secs.B(0) }
