package console

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/console/internal/traffic"
)

const (
	defaultName        = "machine"
	maxNameLength      = 64
	defaultLogMessages = 4096
	defaultLogBytes    = 4 << 20
	// Machines share the default log, but each gets at least this fraction of it.
	smallestLogShare = 16
)

// Machine is a machine to show.
type Machine struct {
	// Name tells it from the others, on the page and as the label "machine" of
	// its metrics: up to 64 of the ASCII letters, digits and "._-". The default is "machine".
	Name      string
	Equipment *equipment.Equipment
	// Mock, if that is the equipment's adapter, adds its buttons and faults.
	Mock *mock.Machine
	// Station, if that is the adapter, adds whether a station is attached.
	Station *link.Adapter
}

// Options are the choices of whoever serves a console. The zero Options serve loopback only.
type Options struct {
	// Token opens the console to other computers. Every client, on loopback too,
	// must then send it as "Authorization: Bearer TOKEN"; the page asks for it.
	// It is printable ASCII without spaces.
	Token string
	// Hosts are the names, without a port, under which clients reach the console.
	// "localhost" and IP addresses need no entry.
	Hosts []string
	// LogMessages and LogBytes bound the message log of each machine. A body of
	// more than a quarter of LogBytes is left out. The defaults are 4,096 and
	// 4 MiB, divided by the number of machines, but by at most 16.
	LogMessages, LogBytes int
	// Logger is told of each operator's action. It defaults to slog.Default.
	Logger *slog.Logger
}

// Console serves the page, the metrics and the health of some machines.
type Console struct {
	machines []*machine
	guard    guard
	logger   *slog.Logger
	routes   map[string]route
	metrics  *registry
	// run tells the page that the program has restarted.
	run string

	mu      sync.Mutex
	servers []*http.Server
	closed  atomic.Bool
}

// machine is a Machine with what the console keeps about it.
type machine struct {
	Machine
	stack   *board.Stack
	log     *traffic.Log
	stopTap func()
	// index is made at the first request that needs it, since a model can be large.
	index   func() *index
	matches matchCache
	// twin says that conveyor 2 has been seen in use.
	twin atomic.Bool
}

// New returns a console, which logs the machines' messages from now until
// [Console.Close]. It reports all mistakes in its arguments together.
func New(o Options, machines ...Machine) (*Console, error) {
	if err := errors.Join(o.check(), checkMachines(machines)); err != nil {
		return nil, err
	}
	c := &Console{guard: newGuard(o), logger: cmp.Or(o.Logger, slog.Default()), metrics: newRegistry(), run: rand.Text()}
	share := min(len(machines), smallestLogShare)
	for _, given := range machines {
		given.Name = cmp.Or(given.Name, defaultName)
		m := &machine{Machine: given, stack: given.Equipment.Stack()}
		m.log = traffic.NewLog(cmp.Or(o.LogMessages, defaultLogMessages/share), cmp.Or(o.LogBytes, defaultLogBytes/share))
		m.index = sync.OnceValue(func() *index { return newIndex(m.stack.Catalog()) })
		m.stopTap = m.Equipment.Tap(m.log.Add)
		c.machines = append(c.machines, m)
	}
	c.routes = c.makeRoutes()
	return c, nil
}

func (o Options) check() error {
	var errs []error
	if strings.ContainsFunc(o.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		errs = append(errs, errors.New("the console's token must be printable ASCII without spaces"))
	}
	if o.LogMessages < 0 || o.LogBytes < 0 {
		errs = append(errs, errors.New("a bound of the console's log is negative"))
	}
	for _, host := range o.Hosts {
		if host == "" || strings.ContainsAny(host, ":/ ") {
			errs = append(errs, fmt.Errorf("console host %q: give a name without scheme or port", host))
		}
	}
	return errors.Join(errs...)
}

func checkMachines(machines []Machine) error {
	if len(machines) == 0 {
		return errors.New("the console has no machine to show")
	}
	var errs []error
	seen := map[string]bool{}
	for _, m := range machines {
		name := cmp.Or(m.Name, defaultName)
		if len(name) > maxNameLength || strings.ContainsFunc(name, notInName) {
			errs = append(errs, fmt.Errorf("machine %q: a name has up to %d letters, digits and \"._-\"", name, maxNameLength))
		}
		if seen[name] {
			errs = append(errs, fmt.Errorf("machine %q: the name is used twice", name))
		}
		if seen[name] = true; m.Equipment == nil {
			errs = append(errs, fmt.Errorf("machine %q: it has no Equipment", name))
		}
	}
	return errors.Join(errs...)
}

func notInName(r rune) bool {
	return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("._-", r)
}

// Close ends the logging and every [Console.Serve], and makes the handler answer 503. The machines run on.
func (c *Console) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed.Swap(true) {
		return nil
	}
	for _, m := range c.machines {
		m.stopTap()
	}
	var errs []error
	for _, s := range c.servers {
		errs = append(errs, s.Close())
	}
	return errors.Join(errs...)
}

// machineOf returns the machine that a request names. The only one needs no name.
func (c *Console) machineOf(r *http.Request) (*machine, error) {
	name := r.URL.Query().Get("machine")
	if name == "" && len(c.machines) == 1 {
		return c.machines[0], nil
	}
	if name == "" {
		return nil, refuse(http.StatusBadRequest, "there are %d machines: name one, as in ?machine=%s", len(c.machines), c.machines[0].Name)
	}
	i := slices.IndexFunc(c.machines, func(m *machine) bool { return m.Name == name })
	if i < 0 {
		return nil, refuse(http.StatusNotFound, "there is no machine %.64q", name)
	}
	return c.machines[i], nil
}
