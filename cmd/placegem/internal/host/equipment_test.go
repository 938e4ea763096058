package host

import (
	"context"
	"net"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func message(text string) secs.Message {
	m, err := sml.ParseMessage(text)
	if err != nil {
		panic(err)
	}
	return m
}

// answers gives, for each SxFy, what an equipment sends back: SML for each time
// that it is asked, of which the last repeats. Stream 9 gets the header as its body.
type answers map[string][]string

// scripted is an equipment in memory.
type scripted struct {
	sockets chan net.Conn
	links   chan *hsms.Conn

	mu      sync.Mutex
	answers answers
	got     []string
}

// newScripted returns the equipment, and the configuration that reaches it.
func newScripted(t *testing.T, device secs.DeviceID, given answers) (*scripted, hsms.Config) {
	e := &scripted{sockets: make(chan net.Conn), links: make(chan *hsms.Conn, 64), answers: answers{
		"S1F13": {`S1F14 <L <B 0> <L <A "EQ1"> <A "1.0">>>`},
		"S1F1":  {`S1F2 <L <A "EQ1"> <A "1.0">>`},
	}}
	for name, list := range given {
		e.answers[name] = list
	}
	endpoint, err := hsms.Open(hsms.Config{Listener: e, DeviceID: device}, scriptedHandler{e})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, endpoint.Close()) })
	return e, hsms.Config{Connect: "equipment:1", Dial: func(context.Context, string) (net.Conn, error) {
		near, far := net.Pipe()
		e.sockets <- far
		return near, nil
	}}
}

func (e *scripted) Addr() net.Addr { return &net.TCPAddr{} }
func (e *scripted) Close() error   { close(e.sockets); return nil }

func (e *scripted) Accept() (net.Conn, error) {
	if socket, ok := <-e.sockets; ok {
		return socket, nil
	}
	return nil, net.ErrClosed
}

// received returns the host's primaries so far.
func (e *scripted) received() []string {
	e.mu.Lock()
	defer e.mu.Unlock()
	return append([]string(nil), e.got...)
}

type scriptedHandler struct{ *scripted }

func (e scriptedHandler) Selected(c *hsms.Conn)    { e.links <- c }
func (e scriptedHandler) Closed(*hsms.Conn, error) {}

func (e scriptedHandler) Received(c *hsms.Conn, m secs.Received) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.got = append(e.got, sml.FormatMessage(m.Message))
	list := e.answers[m.Name()]
	if m.Err != nil {
		list = []string{"S9F1"}
	}
	if len(list) == 0 {
		return
	}
	if len(list) > 1 {
		e.answers[m.Name()] = list[1:]
	}
	messages, err := sml.Parse(list[0])
	if err != nil {
		panic(err)
	}
	for _, out := range messages {
		if out.Stream == 9 {
			out.Body = secs.B(m.Header[:]...)
		}
		if out.Primary() {
			_ = c.Send(out, nil)
		} else {
			_ = c.Reply(m.Header, out)
		}
	}
}
