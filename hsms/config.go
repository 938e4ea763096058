package hsms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"strconv"
	"time"

	"github.com/placegem/placegem/secs"
)

const (
	// DefaultAddress is where an endpoint listens if it is given no address.
	DefaultAddress = "127.0.0.1:5000"
	// DefaultMaxMessage is the default of [Config.MaxMessage].
	DefaultMaxMessage = 16 << 20

	highestMaxMessage = 256 << 20
	longestTimer      = 365 * 24 * time.Hour
)

// Config describes an endpoint. The zero Config listens on [DefaultAddress].
type Config struct {
	// Listen is the "host:port" of a passive endpoint. An empty host means all
	// interfaces, and port 0 a free port.
	Listen string
	// Connect is the "host:port" that an active endpoint dials. It excludes Listen and Listener.
	Connect string
	// DeviceID goes into every data message, and is required of those that come in.
	DeviceID secs.DeviceID
	// MaskDeviceID ignores the top bit of an incoming device id, which some
	// peers set as the direction bit of SECS-I.
	MaskDeviceID bool
	Timers       Timers
	// Allow has the addresses that a peer may have. Empty allows all.
	Allow []netip.Prefix
	// MaxMessage is the longest message that is taken in: header and body, in
	// bytes. Zero means [DefaultMaxMessage].
	MaxMessage int
	// Logger gets what happens to the link, at a bounded rate. Nil logs nothing.
	Logger *slog.Logger
	// Tap, if not nil, sees every data message of a selected link: an incoming
	// one before it is handled, an outgoing one just before it is written. Each
	// direction comes in wire order, but the two may be called at the same time.
	// It is never called from inside Send or Reply, and must not block.
	Tap func(Direction, secs.Received)
	// Listener, if not nil, is used in place of Listen. The endpoint closes it.
	Listener net.Listener
	// Dial, if not nil, makes the connections to Connect in place of plain TCP.
	// It must return when ctx ends.
	Dial func(ctx context.Context, address string) (net.Conn, error)
}

// Timers are the time limits of a link. A zero field has its value in [DefaultTimers].
type Timers struct {
	T3 time.Duration // from Send to the reply
	T5 time.Duration // from the end of one connection or attempt to the next attempt
	T6 time.Duration // from Select.req or Linktest.req to its response
	T7 time.Duration // from a new connection to its being selected
	T8 time.Duration // between two bytes of a message
	// Linktest is how long the peer may be silent before it gets a
	// Linktest.req. A negative value turns that off.
	Linktest time.Duration
	// Write is how long a write may last without the peer taking a single byte.
	Write time.Duration
}

// DefaultTimers returns the values that zero fields stand for.
func DefaultTimers() Timers {
	return Timers{
		T3: 45 * time.Second, T5: 10 * time.Second, T6: 5 * time.Second, T7: 10 * time.Second, T8: 5 * time.Second,
		Linktest: 10 * time.Second, Write: 15 * time.Second,
	}
}

// Direction says which way a message goes.
type Direction uint8

// The directions, as seen from this endpoint.
const (
	In Direction = iota
	Out
)

// String returns "in" or "out".
func (d Direction) String() string {
	if d == In {
		return "in"
	}
	return "out"
}

// Validate returns all the mistakes in c, joined, or nil.
func (c Config) Validate() error {
	var mistakes []error
	wrong := func(format string, args ...any) { mistakes = append(mistakes, fmt.Errorf(format, args...)) }

	if c.Connect != "" && (c.Listen != "" || c.Listener != nil) {
		wrong("listen and connect: an endpoint does one or the other")
	}
	if c.Dial != nil && c.Connect == "" {
		wrong("dial function: there is no address to connect to")
	}
	if err := checkAddress(c.Listen, 0); err != nil {
		wrong("listen address %q: %w", c.Listen, err)
	}
	if err := checkAddress(c.Connect, 1); err != nil && c.Dial == nil {
		wrong("connect address %q: %w", c.Connect, err)
	}
	if c.DeviceID > secs.MaxDeviceID {
		wrong("device id %d: the highest is %d", c.DeviceID, secs.MaxDeviceID)
	}
	if c.MaxMessage != 0 && (c.MaxMessage < headerSize || c.MaxMessage > highestMaxMessage) {
		wrong("message limit %d: must be from %d to %d bytes", c.MaxMessage, headerSize, highestMaxMessage)
	}
	for i, prefix := range c.Allow {
		if !prefix.IsValid() {
			wrong("allowed address %d: not a valid prefix", i+1)
		}
	}
	t := c.Timers
	for _, timer := range []struct {
		name  string
		value time.Duration
	}{{"T3", t.T3}, {"T5", t.T5}, {"T6", t.T6}, {"T7", t.T7}, {"T8", t.T8}, {"linktest", max(t.Linktest, 0)}, {"write timeout", t.Write}} {
		if timer.value != 0 && (timer.value < time.Millisecond || timer.value > longestTimer) {
			wrong("%s of %v: must be from 1ms to a year", timer.name, timer.value)
		}
	}
	return errors.Join(mistakes...)
}

func checkAddress(address string, lowestPort uint64) error {
	if address == "" {
		return nil
	}
	_, port, err := net.SplitHostPort(address)
	if err != nil {
		return errors.New("want host:port, such as " + DefaultAddress)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n < lowestPort {
		return fmt.Errorf("the port must be a number from %d to 65535", lowestPort)
	}
	return nil
}

func (c Config) withDefaults() Config {
	t, d := c.Timers, DefaultTimers()
	c.Timers = Timers{
		T3: cmp.Or(t.T3, d.T3), T5: cmp.Or(t.T5, d.T5), T6: cmp.Or(t.T6, d.T6), T7: cmp.Or(t.T7, d.T7), T8: cmp.Or(t.T8, d.T8),
		Linktest: cmp.Or(t.Linktest, d.Linktest), Write: cmp.Or(t.Write, d.Write),
	}
	c.Listen = cmp.Or(c.Listen, DefaultAddress)
	c.MaxMessage = cmp.Or(c.MaxMessage, DefaultMaxMessage)
	if c.Logger == nil {
		c.Logger = slog.New(slog.DiscardHandler)
	}
	if c.Dial == nil {
		c.Dial = func(ctx context.Context, address string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "tcp", address)
		}
	}
	// Peers are compared in their IPv4 form, so the prefixes must have it too.
	allow := make([]netip.Prefix, len(c.Allow))
	for i, prefix := range c.Allow {
		if prefix.Addr().Is4In6() && prefix.Bits() >= 96 {
			prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-96)
		}
		allow[i] = prefix
	}
	c.Allow = allow
	return c
}
