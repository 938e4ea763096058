package console_test

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/console"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var quiet = slog.New(slog.DiscardHandler)

func openMachine(t *testing.T, c equipment.Config, adapter board.Adapter) *equipment.Equipment {
	t.Helper()
	c.Dir, c.Listen, c.Logger = t.TempDir(), "127.0.0.1:0", quiet
	eq, err := equipment.Open(c, adapter)
	require.NoError(t, err)
	t.Cleanup(func() { _ = eq.Close() })
	return eq
}

// bench is a console, and the first of its machines.
type bench struct {
	t *testing.T
	*console.Console
	eq *equipment.Equipment
}

// newBench shows the given machines, or one without an adapter.
func newBench(t *testing.T, o console.Options, machines ...console.Machine) bench {
	t.Helper()
	if len(machines) == 0 {
		machines = []console.Machine{{Equipment: openMachine(t, equipment.Config{}, nil)}}
	}
	o.Logger = quiet
	c, err := console.New(o, machines...)
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return bench{t, c, machines[0].Equipment}
}

// request makes one from loopback. Headers come as name and value; "Host" and "Peer" set the two addresses.
func request(method, target, body string, headers ...string) *http.Request {
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Host, r.RemoteAddr = "127.0.0.1:5080", "127.0.0.1:40000"
	r.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		switch name, value := headers[i], headers[i+1]; name {
		case "Host":
			r.Host = value
		case "Peer":
			r.RemoteAddr = value
		default:
			r.Header.Set(name, value)
		}
	}
	return r
}

func (b bench) do(method, target, body string, headers ...string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	b.ServeHTTP(w, request(method, target, body, headers...))
	return w
}

func (b bench) get(target string) string {
	b.t.Helper()
	w := b.do(http.MethodGet, target, "")
	require.Equal(b.t, http.StatusOK, w.Code, w.Body.String())
	return w.Body.String()
}

func (b bench) act(action string) *httptest.ResponseRecorder {
	return b.do(http.MethodPost, "/api/action", action)
}

func read[T any](b bench, target string) (result T) {
	b.t.Helper()
	require.NoError(b.t, json.Unmarshal([]byte(b.get(target)), &result))
	return result
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, 30*time.Second, 2*time.Millisecond)
}

// host accepts all that the machine sends.
type host chan *hsms.Conn

func (host) Closed(*hsms.Conn, error) {}

func (h host) Selected(c *hsms.Conn) {
	select {
	case h <- c:
	default:
	}
}

func (host) Received(c *hsms.Conn, m secs.Received) {
	body := secs.B(0)
	switch m.Name() {
	case "S1F13":
		body = secs.L(body, secs.L())
	case "S2F17":
		body = secs.A("310102030405")
	case "S7F5":
		body = secs.L(m.Body, secs.A("the host's copy"))
	}
	if m.Wait {
		_ = c.Reply(m.Header, m.Reply(body))
	}
}

// connect returns a function that sends messages and waits for what answers them.
func (b bench) connect() (send func(script string)) {
	b.t.Helper()
	links := make(host, 1)
	endpoint, err := hsms.Open(hsms.Config{Connect: b.eq.Addr().String()}, links)
	require.NoError(b.t, err)
	b.t.Cleanup(func() { _ = endpoint.Close() })
	conn := <-links
	send = func(script string) {
		b.t.Helper()
		messages, err := sml.Parse(script)
		require.NoError(b.t, err)
		for _, m := range messages {
			_, err := conn.Request(b.t.Context(), m)
			require.NotErrorIs(b.t, err, secs.ErrLinkDown)
		}
	}
	send(`S1F13 W <L> .`)
	return send
}
