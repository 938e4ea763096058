package host_test

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/interop/internal/peer"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// The ids are the manuals', and not taken from package siplace.
const (
	deviceID = 7

	barcodeRead                   = 920001
	barcode       gem.Var[string] = 912002
	width         gem.Var[int32]  = 612007
	emergencyStop                 = 611107

	configConnect = 1002004
	configAlarms  = 1002018
	annotated     = 1002031
	configEvents  = 1002032
)

const identity = `<L <A "HS60"> <A "505.03">>`

// controller hands on what the stack asks of it.
type controller struct {
	commands chan board.Command
	screen   chan []string
}

func (*controller) Run(ctx context.Context, _ *board.Stack) error { <-ctx.Done(); return nil }
func (c *controller) Display(lines []string)                      { c.screen <- lines }

func (c *controller) Execute(_ context.Context, cmd board.Command) error {
	c.commands <- cmd
	return nil
}

func (*controller) Answer(_ context.Context, m secs.Message) (secs.Item, error) {
	return secs.L(m.Body, m.Body), nil
}

// bench is a machine with its host.
type bench struct {
	*testing.T
	*controller
	ctx     context.Context
	config  equipment.Config
	adapter board.Adapter
	machine *equipment.Equipment
	stack   *board.Stack
	host    *peer.Host

	mu      sync.Mutex
	answers map[string]secs2.Item
}

// bothWays runs a test with each side active. The set-up may change the bench before the machine starts.
func bothWays(t *testing.T, setUp, test func(*bench)) {
	t.Parallel()
	for _, mode := range []string{"active host", "passive host"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			b := &bench{T: t, ctx: ctx, answers: map[string]secs2.Item{}}
			b.controller = &controller{make(chan board.Command, 64), make(chan []string, 64)}
			b.adapter = b.controller
			b.config = equipment.Config{Dir: t.TempDir(), DeviceID: deviceID, Logger: slog.New(slog.NewTextHandler(t.Output(), nil))}
			b.config.Timers.T5 = 20 * time.Millisecond
			b.config.GEM.Defaults = []gem.Value{{ID: 1002051, Item: secs.A("HS60")}, {ID: 1002052, Item: secs.A("505.03")}}
			if setUp != nil {
				setUp(b)
			}
			if mode == "active host" {
				b.config.Listen = "127.0.0.1:0"
			}
			defer b.close()
			b.open()
			b.ok(b.host.Establish(ctx))
			test(b)
		})
	}
}

func (b *bench) open() {
	config := peer.Config{DeviceID: deviceID, Answer: b.answer}
	var err error
	if b.config.Listen == "" {
		b.host, err = peer.Open(config)
		b.ok(err)
		b.config.Connect = b.host.Addr()
	}
	b.machine, err = equipment.Open(b.config, b.adapter)
	b.ok(err)
	b.stack = b.machine.Stack()
	if b.config.Listen != "" {
		config.Connect = b.machine.Addr().String()
		b.host, err = peer.Open(config)
		b.ok(err)
	}
}

func (b *bench) close() {
	if b.host != nil {
		assert.NoError(b, b.host.Close())
	}
	if b.machine != nil {
		assert.NoError(b, b.machine.Close())
	}
}

// restart starts both sides again on the same data directory, and waits until they communicate at the machine's own request.
func (b *bench) restart() (request peer.Message) {
	b.Helper()
	b.close()
	b.open()
	request, err := b.host.Next(b.ctx)
	b.ok(err)
	b.until(func(s equipment.Status) bool { return s.Communication == gem.Communicating })
	return request
}

func (b *bench) ok(err error) {
	b.Helper()
	require.NoError(b, err)
}

func (b *bench) until(reached func(equipment.Status) bool) {
	b.Helper()
	require.Eventually(b, func() bool { return reached(b.machine.Status()) }, time.Minute, 2*time.Millisecond)
}

// answerWith sets the host's reply to a primary, such as "S7F5". Nil brings back the usual one.
func (b *bench) answerWith(name string, body secs2.Item) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.answers[name] = body
}

func (b *bench) answer(m peer.Message) secs2.Item {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.answers[fmt.Sprintf("S%dF%d", m.Stream, m.Function)]
}

// ask sends a request, and checks the reply against a pattern.
func (b *bench) ask(request, reply string) {
	b.Helper()
	b.ok(b.host.Expect(b.ctx, request, reply))
}

// gets checks the machine's next primary. Its S1F13, which may or may not cross the host's, is passed over.
func (b *bench) gets(pattern string) peer.Message {
	b.Helper()
	for {
		m, err := b.host.Next(b.ctx)
		require.NoError(b, err, "waiting for %s", pattern)
		if m.Matches(pattern) {
			return m
		}
		require.True(b, m.Stream == 1 && m.Function == 13, "want %s\ngot  %s", pattern, m)
	}
}

// getsEvent checks that the next primary is an event, with the values of its one report or with none.
func (b *bench) getsEvent(id int, values string) peer.Message {
	b.Helper()
	if values == "" {
		return b.gets(fmt.Sprintf(`S6F11 W <L <U4 *> <U4 %d> <L>>`, id))
	}
	return b.gets(fmt.Sprintf(`S6F11 W <L <U4 *> <U4 %[1]d> <L <L <U4 %[1]d> <L %s>>>>`, id, values))
}

func (b *bench) subscribe(event uint32, variables ...uint32) {
	b.Helper()
	b.ok(b.host.Subscribe(b.ctx, event, variables...))
}

func (b *bench) setConstant(id int, value string) {
	b.Helper()
	b.ask(fmt.Sprintf(`S2F15 W <L <L <U4 %d> %s>>`, id, value), `S2F16 <B 0x00>`)
}

func (b *bench) readBarcode(text string) {
	b.Helper()
	b.ok(b.stack.Event(barcodeRead, barcode.Is(text)))
}

func (b *bench) remote() {
	b.Helper()
	b.ok(b.stack.Operate(board.SwitchRemote))
}

func receive[T any](b *bench, from chan T) (got T) {
	b.Helper()
	select {
	case got = <-from:
	case <-b.ctx.Done():
		b.Fatal("the controller was not called")
	}
	return got
}
