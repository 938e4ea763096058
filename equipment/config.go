package equipment

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/netip"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
)

// Config describes a machine. Only Dir is required.
type Config struct {
	// Dir holds state.db, alarms.enabled and programs/. It is made if need be,
	// belongs on a local disk, and serves one machine at a time.
	Dir string

	// Listen is the "host:port" on which the machine waits for its host. The
	// default is 127.0.0.1:5000, and ":5000" is all interfaces.
	Listen string
	// Connect, in place of Listen, is the "host:port" of a host that the machine dials.
	Connect string
	// Allow has the addresses that a host may have. Empty allows all.
	Allow    []netip.Prefix
	DeviceID secs.DeviceID
	// MaskDeviceID ignores the top bit of the host's device id, which some set as in SECS-I.
	MaskDeviceID bool
	Timers       hsms.Timers
	// Listener, in place of Listen, and Dial, for Connect, can put TLS or a
	// test's network underneath. The equipment closes the listener.
	Listener net.Listener
	Dial     func(ctx context.Context, address string) (net.Conn, error)

	// Profile is the built-in part of the model, and Model the builder's own.
	Profile siplace.Profile
	Model   gem.Model
	// GEM has the dialect, other defaults for constants, the window and the bounds.
	GEM gem.Options
	// Programs bounds the program directory, and says how it is watched.
	Programs persist.LibraryOptions
	// OIS configures the utilisation states, which siplace.ProfileNone does not have.
	OIS ois.Options

	// Logger defaults to slog.Default.
	Logger *slog.Logger
	// LogMessages logs every data message as SML.
	LogMessages bool

	// wrapStore lets a test stand between the engine and the disk.
	wrapStore func(gem.Store) gem.Store
}

// Validate reports all mistakes in c together, as Open does, and touches nothing.
func (c Config) Validate() error {
	var noDir error
	if c.Dir == "" {
		noDir = errors.New("no data directory is given")
	}
	return errors.Join(noDir, c.hsmsConfig().Validate(), c.gemConfig().Validate(), c.checkOptions())
}

func (c Config) checkOptions() error {
	var errs []error
	if err := new(siplace.Profile).UnmarshalText([]byte(c.Profile.String())); err != nil {
		errs = append(errs, err)
	}
	if p := c.Programs; p.MaxPrograms < 0 || p.MaxProgramBytes < 0 || p.MaxTotalBytes < 0 || p.Rescan < 0 || p.Settle < 0 {
		errs = append(errs, errors.New("programs: a limit or time is negative"))
	}
	if c.OIS.Areas < 0 || c.OIS.Areas > 2 || c.OIS.Retention < 0 {
		errs = append(errs, errors.New("OIS: there are 1 or 2 areas, and the retention is not negative"))
	}
	return errors.Join(errs...)
}

func (c Config) logger() *slog.Logger { return cmp.Or(c.Logger, slog.Default()) }

// defaultBodyBytes is the default of gem.Bounds.MessageBytes. That of hsms counts the header too.
const defaultBodyBytes = 16 << 20

func (c Config) hsmsConfig() hsms.Config {
	h := hsms.Config{
		Listen: c.Listen, Connect: c.Connect, Allow: c.Allow, Listener: c.Listener, Dial: c.Dial,
		DeviceID: c.DeviceID, MaskDeviceID: c.MaskDeviceID, Timers: c.Timers, Logger: c.logger(),
	}
	if body := cmp.Or(c.GEM.Bounds.MessageBytes, defaultBodyBytes); body > 0 {
		h.MaxMessage = body + len(secs.Header{})
	}
	return h
}

func (c Config) gemConfig() gem.Config {
	g := gem.Config{Model: c.FullModel(), Options: c.GEM, Logger: c.logger()}
	// Hosts usually share our T3, so a short one shortens what the controller may take.
	if t3 := c.Timers.T3; g.CallbackTimeout == 0 && t3 > 0 {
		g.CallbackTimeout = min(gem.DefaultCallbackTimeout, t3/2)
	}
	return g
}
