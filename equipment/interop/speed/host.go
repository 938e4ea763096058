package main

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// host is a host on package hsms that answers at once.
type host struct {
	b        *bench
	conn     *hsms.Conn
	selected chan *hsms.Conn

	mu      sync.Mutex
	due     int // reports until arrived is told
	arrived chan struct{}
	stalled bool
	held    []secs.Received
}

func (b *bench) dial(address string, dial func(context.Context, string) (net.Conn, error)) *host {
	h := &host{b: b, selected: make(chan *hsms.Conn, 1), arrived: make(chan struct{}, 1)}
	b.later(must(hsms.Open(hsms.Config{Connect: address, Dial: dial, Timers: hsms.Timers{T5: time.Hour}}, h)))
	h.conn = receive(b, h.selected)
	h.establish()
	return h
}

func receive[T any](b *bench, from <-chan T) T {
	select {
	case v := <-from:
		return v
	case <-b.ctx.Done():
		panic(failure{b.ctx.Err()})
	}
}

func (h *host) Selected(c *hsms.Conn)  { h.selected <- c }
func (*host) Closed(*hsms.Conn, error) {}

func (h *host) Received(c *hsms.Conn, m secs.Received) {
	if m.Stream == 1 {
		_ = c.Reply(m.Header, m.Reply(secs.L(secs.B(0), secs.L()))) // a dead link shows as a timeout
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.stalled {
		h.held = append(h.held, m)
		return
	}
	h.acknowledge(c, m)
}

func (h *host) acknowledge(c *hsms.Conn, m secs.Received) {
	_ = c.Reply(m.Header, m.Reply(secs.B(0)))
	if h.due--; h.due == 0 {
		h.arrived <- struct{}{}
	}
}

func (h *host) stall(stalled bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, m := range h.held {
		h.acknowledge(h.conn, m)
	}
	h.stalled, h.held = stalled, nil
}

// await returns the seconds per report from the start of cause until so many have been answered.
func (h *host) await(reports int, cause func()) float64 {
	h.mu.Lock()
	h.due = reports
	h.mu.Unlock()
	return timed(reports, func() {
		cause()
		receive(h.b, h.arrived)
	})
}

func primary(stream secs.Stream, function secs.Function, body secs.Item) secs.Message {
	return secs.Message{Stream: stream, Function: function, Wait: true, Body: body}
}

// order sends a message whose reply must start with the code 0.
func (h *host) order(stream secs.Stream, function secs.Function, body secs.Item) {
	reply := must(h.conn.Request(h.b.ctx, primary(stream, function, body)))
	if code, ok := reply.Body.At(0).Byte(); !ok || code != 0 {
		check(fmt.Errorf("%s has the code %d", reply.Name(), code))
	}
}

func (h *host) establish() { h.order(1, 13, secs.L()) }

func (h *host) subscribe() *host {
	var defined, linked []secs.Item
	for r := range reports {
		id := secs.U4(uint32(r + 1))
		defined, linked = append(defined, secs.L(id, variableList(r*reportValues, reportValues))), append(linked, id)
	}
	event := secs.U4(uint32(smallEvent))
	h.order(2, 33, secs.L(secs.U4(0), secs.L(defined...)))
	h.order(2, 35, secs.L(secs.U4(0), secs.L(secs.L(event, secs.L(linked...)))))
	h.order(2, 37, secs.L(secs.Boolean(true), secs.L(event)))
	return h
}

func (h *host) spoolEvents() *host {
	h.order(2, 43, secs.L(secs.L(secs.U1(6), secs.L())))
	return h
}

// roundTrips returns the job that sends m again as soon as it has been answered.
func (h *host) roundTrips(m secs.Message) job {
	return func() float64 {
		left, done := h.b.messages, make(chan error, 1)
		var again func(secs.Outcome)
		again = func(o secs.Outcome) {
			if o.Err == nil && left < h.b.messages && o.Reply.Function != m.Function+1 {
				o.Err = fmt.Errorf("%s got %s", m.Name(), o.Reply.Name())
			}
			if left--; o.Err != nil || left < 0 {
				done <- o.Err
			} else if err := h.conn.Send(m, again); err != nil {
				done <- err
			}
		}
		return timed(left, func() {
			again(secs.Outcome{})
			check(receive(h.b, done))
		})
	}
}
