package main

import (
	"encoding"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/hsms"
)

// The values of --board, and of --console for none.
const (
	boardMock  = "mock"
	boardLink  = "link"
	consoleOff = "off"
)

// maxMachines bounds --count.
const maxMachines = 1000

// runSettings is all that "placegem run" can be told.
type runSettings struct {
	config equipment.Config
	allow  []string
	board  string
	count  int

	link, linkToken       string
	console, consoleToken string

	speed float64
	seed  uint64

	logLevel slog.Level
}

func (s *runSettings) register(flags *pflag.FlagSet) {
	c, timers := &s.config, hsms.DefaultTimers()
	flags.SortFlags = false
	flags.StringVar(&c.Dir, "data", "placegem-data", "`DIR` for state.db, alarms.enabled and programs/")
	flags.StringVar(&c.Listen, "listen", "", "wait for the host on `ADDR` (default "+hsms.DefaultAddress+")")
	flags.StringVar(&c.Connect, "connect", "", "connect to the host at `ADDR` instead")
	flags.StringSliceVar(&s.allow, "allow", nil, "only these host addresses or networks may connect: a `LIST` such as 192.0.2.7,198.51.100.0/24")
	flags.Uint16Var((*uint16)(&c.DeviceID), "device-id", 0, "the machine's device id `N`")
	flags.BoolVar(&c.MaskDeviceID, "mask-device-id", false, "ignore the top bit of the host's device id")
	flags.DurationVar(&c.Timers.T3, "t3", timers.T3, "wait for a reply")
	flags.DurationVar(&c.Timers.T5, "t5", timers.T5, "pause between attempts to connect")
	flags.DurationVar(&c.Timers.T6, "t6", timers.T6, "wait for the answer to Select or Linktest")
	flags.DurationVar(&c.Timers.T7, "t7", timers.T7, "wait for a new connection to be selected")
	flags.DurationVar(&c.Timers.T8, "t8", timers.T8, "wait between two bytes of a message")
	flags.DurationVar(&c.Timers.Linktest, "linktest", timers.Linktest, "test a link that has been idle this long; 0 is off")

	flags.Var(named(&c.Profile), "profile", "the built-in ids: siplace-505, siplace-v7 or none")
	flags.Var(named(&c.GEM.Dialect), "dialect", "siplace, or semi for plain SEMI behaviour")
	flags.BoolVar(&c.GEM.PredefinedReports, "predefined-reports", false, "give a new machine the predefined reports and their links")
	flags.IntVar(&c.GEM.Window, "window", 1, "`N` alarm and event transactions may be open at once")
	flags.BoolVar(&c.GEM.Inquire, "inquire", false, "send S6F5 or S7F1 ahead of a long report or program")
	flags.BoolVar(&c.GEM.BinaryPrograms, "binary-programs", false, "send every program as a binary item")
	flags.IntVar(&c.GEM.Bounds.SpoolMessages, "spool-max", 1_000_000, "the spool holds at most `N` messages")
	flags.Int64Var(&c.GEM.Bounds.SpoolBytes, "spool-max-bytes", 512<<20, "and at most `N` bytes")

	flags.StringVar(&s.board, "board", boardMock, "where the machine is: `mock`, or link for a station in another process")
	flags.StringVar(&s.link, "link", "127.0.0.1:5100", "with --board link, wait for the station on `ADDR`")
	flags.StringVar(&s.linkToken, "link-token", "", "the `TOKEN` that a station must give; required beyond loopback")
	flags.Float64Var(&s.speed, "speed", 1, "the mock runs `N` times as fast as a real machine")
	flags.Uint64Var(&s.seed, "seed", 1, "`N` decides what the mock leaves to chance")
	flags.IntVar(&s.count, "count", 1, "serve `N` mock machines on consecutive ports, each with a folder in --data")

	flags.StringVar(&s.console, "console", "127.0.0.1:5080", "serve the console on `ADDR`, or off")
	flags.StringVar(&s.consoleToken, "console-token", "", "the `TOKEN` that a browser must give; required beyond loopback")
	flags.Var(named(&s.logLevel), "log-level", "debug, info, warn or error")
	flags.BoolVar(&c.LogMessages, "log-sml", false, "log every message as SML")
}

// settle checks the settings, and turns those that the library spells otherwise into its terms.
func (s *runSettings) settle() error {
	c := &s.config
	var errs []error
	wrong := func(format string, args ...any) { errs = append(errs, fmt.Errorf(format, args...)) }
	for _, text := range s.allow {
		if prefix, err := parseNetwork(strings.TrimSpace(text)); err != nil {
			wrong("--allow %q is no IP address or network", text)
		} else {
			c.Allow = append(c.Allow, prefix)
		}
	}
	t := &c.Timers
	if min(t.T3, t.T5, t.T6, t.T7, t.T8) <= 0 || t.Linktest < 0 {
		wrong("--t3, --t5, --t6, --t7 and --t8 must be above 0, and --linktest not below")
	}
	if t.Linktest == 0 {
		t.Linktest = -time.Second
	}
	if b := c.GEM.Bounds; b.SpoolMessages <= 0 || b.SpoolBytes <= 0 || c.GEM.Window <= 0 {
		wrong("--spool-max, --spool-max-bytes and --window must be above 0")
	}
	if s.board != boardMock && s.board != boardLink {
		wrong("--board %q: it is mock or link", s.board)
	}
	if !(s.speed > 0) {
		wrong("--speed %v: it must be above 0", s.speed)
	}
	if s.count < 1 || s.count > maxMachines {
		wrong("--count %d: it is 1 to %d", s.count, maxMachines)
	} else if s.count > 1 && s.board != boardMock {
		wrong("--count serves mock machines only")
	}
	if len(errs) > 0 {
		return errors.Join(errs...)
	}
	return c.Validate()
}

func parseNetwork(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return addr.Prefix(addr.BitLen())
	}
	return netip.ParsePrefix(text)
}

// namedValue is a flag whose values have names.
type namedValue interface {
	fmt.Stringer
	encoding.TextUnmarshaler
}

type namedFlag struct{ namedValue }

func named(v namedValue) pflag.Value      { return namedFlag{v} }
func (f namedFlag) Set(text string) error { return f.UnmarshalText([]byte(text)) }
func (namedFlag) Type() string            { return "NAME" }
