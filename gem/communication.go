package gem

import (
	"errors"
	"fmt"
	"time"

	"github.com/placegem/placegem/secs"
)

// CommunicationState is a state of the communication model.
type CommunicationState uint8

// The communication states.
const (
	CommunicationDisabled CommunicationState = iota
	NotCommunicating
	Communicating
)

var communicationNames = []string{
	CommunicationDisabled: "disabled", NotCommunicating: "not-communicating", Communicating: "communicating",
}

// String returns "disabled", "not-communicating" or "communicating".
func (s CommunicationState) String() string { return nameOf(communicationNames, s) }

// MarshalText writes what String does.
func (s CommunicationState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes.
func (s *CommunicationState) UnmarshalText(text []byte) error {
	return parseName(communicationNames, "communication state", text, s)
}

// The values of CONFIGCONNECT.
const (
	connectByS1F1 = iota
	connectByS1F65
	connectByS1F13
)

type communication struct {
	state     CommunicationState
	conn      *connection // nil without a link
	retry     timer       // the pause between connect requests
	heartbeat timer
}

// connection is a link and what is known of the host on it.
type connection struct {
	Link
	connecting  bool  // our connect request is open
	beating     bool  // our heartbeat is open
	wrongDevice error // the host's latest message had another device id
}

func (c *connection) sendError(function secs.Function, header secs.Header) {
	// A link that is down tells Disconnected.
	_ = c.Send(messageKey{9, function}.message(false, secs.B(header[:]...)), nil)
}

// Connected tells the engine of a new link, which replaces any earlier one.
func (e *Engine) Connected(link Link) {
	e.mu.Lock()
	defer e.unlock()
	if e.closed {
		return
	}
	e.loseCommunication()
	e.communication.conn = &connection{Link: link}
	e.connectNow()
}

// Disconnected tells the engine that a link has ended.
func (e *Engine) Disconnected(link Link) {
	e.mu.Lock()
	defer e.unlock()
	if conn := e.communication.conn; conn != nil && conn.Link == link {
		e.communication.conn = nil
		e.loseCommunication()
	}
}

// dropLink is a communication failure that the engine has found itself.
func (e *Engine) dropLink(cause error) {
	conn := e.communication.conn
	if conn == nil {
		return
	}
	e.communication.conn = nil
	e.loseCommunication()
	conn.Drop(cause)
}

func (e *Engine) powerUpCommunication() {
	if e.isOn(varInitCommState) {
		e.communication.state = NotCommunicating
	}
}

func (e *Engine) setCommunication(state CommunicationState) {
	c := &e.communication
	if c.state == state {
		return
	}
	was := c.state
	c.state = state
	c.retry.stop()
	e.log.info("communication state changed", "state", state.String())
	e.announce(Change{Kind: CommunicationChanged})
	e.scheduleHeartbeat()
	if was == Communicating {
		e.abandonDeliveries()
		e.failOnlineAttempt()
	}
	if state == Communicating {
		c.conn.wrongDevice = nil
		e.remindOfSpool()
	}
}

func (e *Engine) loseCommunication() {
	e.communication.retry.stop()
	if e.communication.state == Communicating {
		e.setCommunication(NotCommunicating)
	}
}

func (e *Engine) enableCommunication() {
	if e.communication.state == CommunicationDisabled {
		e.setCommunication(NotCommunicating)
		e.connectNow()
	}
}

// connectNow sends the connect request, unless one is open or none is needed.
func (e *Engine) connectNow() {
	c := &e.communication
	conn := c.conn
	if conn == nil || conn.connecting || c.state != NotCommunicating {
		return
	}
	c.retry.stop()
	connect := messageKey{1, 13}.message(true, e.identity())
	switch e.number(varConfigConnect) {
	case connectByS1F1:
		connect = messageKey{1, 1}.message(true, secs.Item{})
	case connectByS1F65:
		connect.Function = 65
	}
	conn.connecting = true
	e.transact(connect, func(reply secs.Message, err error) {
		conn.connecting = false
		if c.conn != conn || c.state != NotCommunicating {
			return
		}
		if err == nil && connect.Function != 1 {
			err = checkConnectReply(reply.Body)
		}
		if err != nil {
			e.log.warn("the connect request failed", "message", connect.Name(), "cause", err)
			e.startTimer(&c.retry, e.seconds(varConnectTimer), e.connectNow)
			return
		}
		e.setCommunication(Communicating)
	})
}

// checkConnectReply reads COMMACK, which a legacy host sends without the list around it.
func checkConnectReply(body secs.Item) error {
	if body.Format() == secs.FormatList {
		body = body.At(0)
	}
	return checkAcknowledge("COMMACK", body)
}

// checkAcknowledge returns nil for the host's acknowledge code 0.
func checkAcknowledge(name string, body secs.Item) error {
	if code, ok := codeOf(body); !ok {
		return fmt.Errorf("%w: its reply has no %s", ErrHostRefused, name)
	} else if code != 0 {
		return fmt.Errorf("%w: %s %d", ErrHostRefused, name, code)
	}
	return nil
}

func (e *Engine) scheduleHeartbeat() {
	c := &e.communication
	c.heartbeat.stop()
	if pause := e.seconds(varHeartbeat); pause > 0 && c.state == Communicating {
		e.startTimer(&c.heartbeat, pause, e.beat)
	}
}

func (e *Engine) beat() {
	e.scheduleHeartbeat()
	conn := e.communication.conn
	if !e.online() || conn.beating {
		return
	}
	conn.beating = true
	e.transact(messageKey{1, 1}.message(true, secs.Item{}), func(_ secs.Message, err error) {
		conn.beating = false
		if errors.Is(err, secs.ErrReplyTimeout) && e.communication.conn == conn {
			e.dropLink(fmt.Errorf("heartbeat: %w", err))
		}
	})
}

// transact sends a request past the queue, on a link that must exist. It calls
// done exactly once, under the lock, and never before it has returned.
func (e *Engine) transact(m secs.Message, done func(reply secs.Message, err error)) {
	conn := e.communication.conn
	err := conn.Send(m, func(o secs.Outcome) {
		e.mu.Lock()
		defer e.unlock()
		e.noteOutcome(conn, o)
		switch {
		case o.Err != nil:
			done(secs.Message{}, o.Err)
		case o.Reply.Err != nil:
			done(secs.Message{}, o.Reply.Err)
		case m.Wait && o.Reply.Function == 0:
			done(secs.Message{}, fmt.Errorf("%w: it aborted %s", ErrHostRefused, m.Name()))
		default:
			done(o.Reply.Message, nil)
		}
	})
	if err != nil {
		e.spawn(func() { done(secs.Message{}, err) })
	}
}

// noteOutcome sends the stream 9 message that the end of one of our transactions calls for.
func (e *Engine) noteOutcome(conn *connection, o secs.Outcome) {
	switch {
	case o.Err == nil && o.Reply.Err == nil:
	case conn != e.communication.conn || e.communication.state == CommunicationDisabled:
	case errors.Is(o.Err, secs.ErrReplyTimeout):
		e.log.warn("the host did not reply within T3", "message", o.Sent.Message().Name())
		if e.communication.state == Communicating {
			conn.sendError(transactionTimeout, o.Sent)
		}
	case o.Err == nil:
		e.complainOf(conn, o.Reply)
	}
}

func (e *Engine) identity() secs.Item {
	return secs.L(e.variables.standard[varModelName].value, e.variables.standard[varSoftwareRevision].value)
}

// connectsByS1F1 reports whether r is the connect request of a host that knows no S1F13.
func (e *Engine) connectsByS1F1(r *request) bool {
	return e.communication.state == NotCommunicating && keyOf(r.Message) == messageKey{1, 1} &&
		e.number(varConfigConnect) == connectByS1F1
}

// areYouThere serves S1F1.
func (e *Engine) areYouThere(r *request) (secs.Item, error) {
	if err := r.headerOnly(); err != nil {
		return secs.Item{}, err
	}
	e.setCommunication(Communicating)
	return e.identity(), nil
}

// establish serves S1F13. Some hosts put their own model and revision into the list.
func (e *Engine) establish(r *request) (secs.Item, error) {
	if !r.Body.IsZero() && r.Body.Format() != secs.FormatList {
		r.fail("a list", r.Body)
		return secs.Item{}, r.err()
	}
	e.setCommunication(Communicating)
	return secs.L(accepted(), e.identity()), nil
}

// establishLegacy serves S1F65, whose form without a body gets a bare COMMACK.
func (e *Engine) establishLegacy(r *request) (secs.Item, error) {
	reply, err := e.establish(r)
	if r.Body.IsZero() {
		return accepted(), err
	}
	return reply, err
}

// loopback serves S2F25.
func (e *Engine) loopback(r *request) (secs.Item, error) {
	if r.Body.Format() != secs.FormatBinary {
		r.fail("a binary item", r.Body)
	}
	return r.Body, r.err()
}

// grantMultiBlock serves S2F39, which reserves nothing.
func (e *Engine) grantMultiBlock(r *request) (secs.Item, error) {
	r.fields(2)
	r.id()
	r.number()
	return accepted(), r.err()
}

func (e *Engine) seconds(v standardVariable) time.Duration {
	return time.Duration(e.number(v)) * time.Second
}
