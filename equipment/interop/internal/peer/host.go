// Package peer is a factory host built on go-secs. It uses none of placegem's
// code, so what it reads is an independent reading of what is on the wire.
//
//	host, err := peer.Dial(ctx, address) // selected and communicating
//	defer host.Close()
//	err = host.Subscribe(ctx, 920001, 912002)
//	m, err := host.Await(ctx, `S6F11 W <L <U4 *> <U4 920001> ...`)
package peer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/logger"
	"github.com/arloliu/go-secs/v2/secs2"
)

// Config describes a host.
type Config struct {
	// Connect is the "host:port" of a passive equipment. Without it the host
	// is passive itself, on a free port of loopback: see Host.Addr.
	Connect  string
	DeviceID uint16
	// Answer returns the body of the reply to a primary, or nil for the usual
	// acceptance. It runs on go-secs's reader, and must not block.
	Answer func(Message) secs2.Item
	// Observe, if not nil, gets each primary in place of Next and Await, before
	// it is answered and with its body not yet decoded. It must not block either.
	Observe func(*hsms.DataMessage)
}

// Host is a host that accepts all that the equipment sends, and keeps it. It
// reconnects by itself, but sends S1F13 only in Establish.
type Host struct {
	config Config
	conn   hsms.Connection
	port   *port
	muted  atomic.Bool

	mu      sync.Mutex
	inbox   []Message
	arrived chan struct{} // closed and replaced at each arrival
}

// Dial returns a host that has established communication with a passive equipment of device id 0.
func Dial(ctx context.Context, address string) (*Host, error) {
	h, err := Open(Config{Connect: address})
	if err != nil {
		return nil, err
	}
	if err := h.Establish(ctx); err != nil {
		_ = h.Close()
		return nil, err
	}
	return h, nil
}

// Open starts to dial or listen, and does not wait for the equipment.
func Open(c Config) (_ *Host, err error) {
	h := &Host{config: c, arrived: make(chan struct{})}
	options := []hsmsss.Option{hsmsss.WithHostRole(), hsmsss.WithActive()}
	if c.Connect == "" {
		if h.port, err = openPort(); err != nil {
			return nil, err
		}
		defer func() {
			if err != nil {
				h.port.close()
			}
		}()
		c.Connect = h.Addr()
		options = []hsmsss.Option{hsmsss.WithHostRole(), hsmsss.WithPassive(), hsmsss.WithListener(h.port.listen)}
	}
	for _, option := range []hsms.ConnOption{
		hsms.WithSessionID(c.DeviceID), // go-secs would use 0xFFFF
		hsms.WithT3(20 * time.Second), hsms.WithT5(50 * time.Millisecond), hsms.WithReconnectBackoff(10*time.Millisecond, 2),
		hsms.WithStrictReplyMatching(true), hsms.WithLogger(silent{}),
	} {
		options = append(options, hsmsss.WithConnectionOption(option))
	}
	name, service, err := net.SplitHostPort(c.Connect)
	if err != nil {
		return nil, err
	}
	number, err := strconv.Atoi(service)
	if err != nil {
		return nil, err
	}
	config, err := hsmsss.NewConfig(name, number, options...)
	if err != nil {
		return nil, err
	}
	if h.conn, err = hsmsss.New(config); err != nil {
		return nil, err
	}
	h.conn.AddDataMessageHandler(h.handle)
	if err := h.conn.Open(context.Background(), hsms.OpenBackground); err != nil {
		return nil, err
	}
	return h, nil
}

// Addr returns the "host:port" on which a passive host listens.
func (h *Host) Addr() string { return h.port.Addr().String() }

// Conn returns go-secs's own connection.
func (h *Host) Conn() hsms.Connection { return h.conn }

// Close ends the connection for good.
func (h *Host) Close() error {
	if h.port != nil {
		defer h.port.close()
	}
	return h.conn.Close()
}

// Mute makes the host keep what it gets but answer none of it, or undoes that.
func (h *Host) Mute(muted bool) { h.muted.Store(muted) }

// Selected waits until the link is selected.
func (h *Host) Selected(ctx context.Context) error {
	for h.conn.State() != hsms.SelectedState {
		select {
		case <-ctx.Done():
			return fmt.Errorf("waiting to be selected: %w", ctx.Err())
		case <-time.After(2 * time.Millisecond):
		}
	}
	return nil
}

// Establish waits for the link, and establishes communication with S1F13. A link that has just been cut is waited out.
func (h *Host) Establish(ctx context.Context) error {
	for {
		if err := h.Selected(ctx); err != nil {
			return err
		}
		err := h.Expect(ctx, `S1F13 W <L>`, `S1F14 <L <B 0x00> ...`)
		// A passive go-secs counts itself selected before it has written
		// Select.rsp. An S1F13 that overtakes that is rightly rejected.
		rejection, rejected := errors.AsType[*hsms.RejectError](err)
		early := rejected && rejection.Reason == hsms.RejectNotSelected
		if err == nil || !early && !hsms.IsTransient(err) || ctx.Err() != nil {
			return err
		}
	}
}

// Subscribe defines a report with the event's own id, links it and enables the event. Without variables it only enables.
func (h *Host) Subscribe(ctx context.Context, event uint32, variables ...uint32) error {
	var ids string
	for _, id := range variables {
		ids += fmt.Sprintf(" <U4 %d>", id)
	}
	if len(variables) > 0 {
		if err := h.Expect(ctx, fmt.Sprintf(`S2F33 W <L <U4 0> <L <L <U4 %d> <L%s>>>>`, event, ids), `S2F34 <B 0x00>`); err != nil {
			return err
		}
		if err := h.Expect(ctx, fmt.Sprintf(`S2F35 W <L <U4 0> <L <L <U4 %[1]d> <L <U4 %[1]d>>>>>`, event), `S2F36 <B 0x00>`); err != nil {
			return err
		}
	}
	return h.Expect(ctx, fmt.Sprintf(`S2F37 W <L <BOOLEAN TRUE> <L <U4 %d>>>`, event), `S2F38 <B 0x00>`)
}

// Send sends a primary. With the W-bit it returns the reply, which may be an abort.
func (h *Host) Send(ctx context.Context, m Message) (Message, error) {
	reply, err := h.conn.SendDataMessage(ctx, m.Stream, m.Function, m.Wait, cmp.Or(m.Body, secs2.NewEmptyItem()))
	if err != nil {
		return Message{}, fmt.Errorf("S%dF%d: %w", m.Stream, m.Function, err)
	} else if reply == nil {
		return Message{}, nil
	}
	answer := messageOf(reply)
	return answer, answer.Err
}

// Ask is Send for a message in SML.
func (h *Host) Ask(ctx context.Context, request string) (Message, error) {
	m, err := Parse(request)
	if err != nil {
		return Message{}, err
	}
	return h.Send(ctx, m)
}

// Expect is Ask, and fails unless the reply matches the pattern.
func (h *Host) Expect(ctx context.Context, request, pattern string) error {
	reply, err := h.Ask(ctx, request)
	if err == nil && !reply.Matches(pattern) {
		return fmt.Errorf("%s\n  want %s\n  got  %s", request, pattern, reply)
	}
	return err
}

// Next takes the oldest primary that the equipment has sent, and waits if there is none.
func (h *Host) Next(ctx context.Context) (Message, error) {
	for {
		h.mu.Lock()
		inbox, arrived := h.inbox, h.arrived
		if len(inbox) > 0 {
			h.inbox = inbox[1:]
			h.mu.Unlock()
			return inbox[0], inbox[0].Err
		}
		h.mu.Unlock()
		select {
		case <-arrived:
		case <-ctx.Done():
			return Message{}, ctx.Err()
		}
	}
}

// Await takes primaries until one matches the pattern.
func (h *Host) Await(ctx context.Context, pattern string) (Message, error) {
	var last Message
	for matches := compile(pattern); ; {
		m, err := h.Next(ctx)
		if err != nil {
			return m, fmt.Errorf("waiting for %s, last got %s: %w", pattern, last, err)
		} else if matches.MatchString(m.String()) {
			return m, nil
		}
		last = m
	}
}

func (h *Host) handle(received *hsms.DataMessage, endpoint hsms.SECS2Endpoint) {
	if !received.IsPrimary() {
		return
	}
	// Whoever sees a message may unmute at once, and must not change its fate by that.
	muted := h.muted.Load()
	if h.config.Observe != nil {
		h.config.Observe(received)
	} else {
		defer h.keep(messageOf(received))
	}
	if !received.WaitBit() || muted {
		return
	}
	var body secs2.Item
	if h.config.Answer != nil {
		body = h.config.Answer(messageOf(received))
	}
	// A reply fails only if the link has ended, which the equipment must cope with.
	if body = cmp.Or(body, acceptance(received.Stream(), received.Function())); body != nil {
		_ = endpoint.ReplyDataMessage(context.Background(), received, body)
	} else {
		_ = hsms.ReplyAbort(context.Background(), endpoint, received)
	}
}

func (h *Host) keep(m Message) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.inbox = append(h.inbox, m)
	close(h.arrived)
	h.arrived = make(chan struct{})
}

var accepted = secs2.B(0)

// acceptance returns the body with which a host says yes, or nil if it has nothing to say.
func acceptance(stream, function byte) secs2.Item {
	switch [2]byte{stream, function} {
	case [2]byte{1, 1}, [2]byte{5, 71}, [2]byte{7, 5}:
		return secs2.L()
	case [2]byte{1, 13}, [2]byte{1, 65}:
		return secs2.L(accepted, secs2.L())
	case [2]byte{2, 17}:
		return secs2.A(time.Now().Format("20060102150405") + "00")
	}
	if stream == 5 || stream == 6 || stream == 7 || stream == 10 {
		return accepted
	}
	return nil
}

// silent drops go-secs's log, which would go to standard output.
type silent struct{}

func (silent) Debug(string, ...any)        {}
func (silent) Info(string, ...any)         {}
func (silent) Warn(string, ...any)         {}
func (silent) Error(string, ...any)        {}
func (silent) Fatal(string, ...any)        {}
func (s silent) With(...any) logger.Logger { return s }
func (silent) Level() logger.LogLevel      { return logger.FatalLevel }
func (silent) SetLevel(logger.LogLevel)    {}
