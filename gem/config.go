package gem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/placegem/placegem/secs"
)

// Config is all that an Engine is made from.
type Config struct {
	Model Model
	// Store and Library may be nil, which keeps everything in memory: then up to 1,000 programs, of 64 MiB in all.
	Store      Store
	Library    Library
	Controller Controller
	// Gauges give the values of variables that are worked out when they are
	// read. They run under the engine's lock: they must return at once, and not call the engine.
	// A constant, a variable with limits and one of [Standard] cannot have a gauge.
	Gauges map[VariableID]func() secs.Item
	// Logger defaults to slog.Default. Records reach it on a goroutine of their own.
	Logger *slog.Logger
	Options
}

// Options are the builder's choices. The zero Options are the defaults.
type Options struct {
	Dialect Dialect
	// Defaults replace the declared defaults of variables, such as MDLN or
	// ONLINESUBSTATE. A constant that has been set keeps its stored value.
	Defaults []Value
	// PredefinedReports installs the model's reports and their links on a new machine.
	PredefinedReports bool
	// Window is how many alarm and event transactions may be open at once. The default is 1.
	Window int
	// Inquire sends S6F5 or S7F1 ahead of a report or program of more than 244 bytes.
	Inquire bool
	// BinaryPrograms sends every program as a binary item, even if it is plain text.
	BinaryPrograms bool
	// CallbackTimeout is how long after a request's arrival the controller must
	// have answered it. Keep it well inside the host's T3. The default is 5 s.
	CallbackTimeout time.Duration
	// Location is the time zone of the equipment's clock. The default is the system's.
	Location *time.Location
	Bounds   Bounds
}

// Bounds limit what the host and the controller can make the engine hold. A zero field takes its default.
type Bounds struct {
	MessageBytes    int   // the body of a message: 16 MiB, and at most 48 MiB
	RequestItems    int   // list elements and ids in one request: 262,144
	QueueMessages   int   // reports that wait in memory: 65,536
	QueueBytes      int   // their bodies: 32 MiB
	SpoolMessages   int   // 1,000,000
	SpoolBytes      int64 // their bodies: 512 MiB
	Reports         int   // 10,000
	ReportVariables int   // variables in all reports together: 262,144
	Links           int   // reports linked to all events together: 262,144
	Traces          int   // 256
	TraceValues     int   // variables times group size, of all traces together: 262,144
}

// Controller is how the engine asks the machine. Each function runs on a
// goroutine of its own, and may call the engine. A nil one is not offered.
type Controller struct {
	// Execute accepts a remote command with nil, or refuses it. The work comes
	// afterwards. Reports raised meanwhile are sent after the reply.
	Execute func(context.Context, Command) error
	// Display shows the host's text in place of what was shown; no lines clear
	// the screen. Calls come in order. Without it the text is only in the Status.
	Display func(lines []string)
	// SetClock sets the machine's own clock. Without it the engine keeps an offset.
	SetClock func(context.Context, time.Time) error
	// CheckProgram judges a program before it is stored or selected. An error
	// that wraps ErrNotNow is no verdict: the host is told to try later.
	CheckProgram func(context.Context, Program) error
	// Answer returns the body of the reply to a message of Model.Messages. An
	// error that wraps secs.ErrLayout gives S9F7, any other an abort.
	Answer func(context.Context, secs.Message) (secs.Item, error)
}

// Dialect chooses between the SIPLACE manuals and plain SEMI practice, where they differ.
type Dialect uint8

// The dialects.
const (
	DialectSIPLACE Dialect = iota
	DialectSEMI
)

var dialectNames = []string{DialectSIPLACE: "siplace", DialectSEMI: "semi"}

// String returns "siplace" or "semi".
func (d Dialect) String() string { return nameOf(dialectNames, d) }

// MarshalText writes what String does.
func (d Dialect) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what String writes.
func (d *Dialect) UnmarshalText(text []byte) error {
	return parseName(dialectNames, "dialect", text, d)
}

// DefaultCallbackTimeout is the default of Options.CallbackTimeout.
const DefaultCallbackTimeout = 5 * time.Second

const (
	maxWindow = 1024
	// maxMessageBytes is the most that a Store and a Link must take. One report
	// that they refused would hold up all behind it.
	maxMessageBytes = 48 << 20
)

// Validate reports all mistakes in the model and the options together.
func (c Config) Validate() error {
	_, err := c.check()
	return err
}

func (c Config) check() (*Catalog, error) {
	catalog, err := newCatalog(c.Model, c.Defaults)
	errs := []error{err}
	if c.Dialect > DialectSEMI {
		errs = append(errs, fmt.Errorf("dialect %v: unknown", c.Dialect))
	}
	if c.Window < 0 || c.Window > maxWindow {
		errs = append(errs, fmt.Errorf("window %d: must be 1 to %d", c.Window, maxWindow))
	}
	if c.Bounds.MessageBytes > maxMessageBytes {
		errs = append(errs, fmt.Errorf("message limit of %d bytes: it can be at most %d", c.Bounds.MessageBytes, maxMessageBytes))
	}
	if c.CallbackTimeout < 0 {
		errs = append(errs, fmt.Errorf("callback timeout %v: must not be negative", c.CallbackTimeout))
	}
	for id := range c.Gauges {
		if v, ok := catalog.Variable(id); !ok {
			errs = append(errs, fmt.Errorf("gauge for variable %d: %w", id, ErrNotInModel))
		} else if v.Class == Constant || v.Limits != nil || isStandardVariable(v.Name) {
			errs = append(errs, fmt.Errorf("gauge for variable %d (%s): it is a constant, has limits, or is GEM's own", id, v.Name))
		}
	}
	if b := c.Bounds; b.SpoolBytes < 0 || min(b.MessageBytes, b.RequestItems, b.QueueMessages, b.QueueBytes,
		b.SpoolMessages, b.Reports, b.ReportVariables, b.Links, b.Traces, b.TraceValues) < 0 {
		errs = append(errs, fmt.Errorf("bounds %+v: none may be negative", b))
	}
	return catalog, errors.Join(errs...)
}

func (o Options) withDefaults() Options {
	o.Window = cmp.Or(o.Window, 1)
	o.CallbackTimeout = cmp.Or(o.CallbackTimeout, DefaultCallbackTimeout)
	o.Location = cmp.Or(o.Location, time.Local)
	b := o.Bounds
	o.Bounds = Bounds{
		MessageBytes:    cmp.Or(b.MessageBytes, 16<<20),
		RequestItems:    cmp.Or(b.RequestItems, 1<<18),
		QueueMessages:   cmp.Or(b.QueueMessages, 1<<16),
		QueueBytes:      cmp.Or(b.QueueBytes, 32<<20),
		SpoolMessages:   cmp.Or(b.SpoolMessages, 1_000_000),
		SpoolBytes:      cmp.Or(b.SpoolBytes, 512<<20),
		Reports:         cmp.Or(b.Reports, 10_000),
		ReportVariables: cmp.Or(b.ReportVariables, 1<<18),
		Links:           cmp.Or(b.Links, 1<<18),
		Traces:          cmp.Or(b.Traces, 256),
		TraceValues:     cmp.Or(b.TraceValues, 1<<18),
	}
	return o
}
