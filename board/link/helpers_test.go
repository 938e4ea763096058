package link_test

import (
	"bufio"
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// pipes is a network in memory. It has no buffers, so a station that does not read blocks the very first write.
type pipes struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

func newPipes() *pipes { return &pipes{conns: make(chan net.Conn), closed: make(chan struct{})} }

func (p *pipes) Addr() net.Addr { return &net.UnixAddr{Name: "memory"} }
func (p *pipes) Close() error   { p.once.Do(func() { close(p.closed) }); return nil }

func (p *pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-p.conns:
		return conn, nil
	case <-p.closed:
		return nil, net.ErrClosed
	}
}

func (p *pipes) dial() net.Conn {
	near, far := net.Pipe()
	p.conns <- far
	return near
}

// options are those of the machine in the manual's examples.
func options() boardtest.Options {
	return boardtest.Options{
		Programs: []board.Program{{Name: "TOP", Body: []byte("R1 12500 4000\n")}},
		Model: gem.Model{
			Variables: []gem.Variable{{ID: 5001, Name: "Blob", Class: gem.DataVariable, Format: secs.FormatASCII}},
			Messages: []gem.MessageSpec{
				{Stream: 64, Function: 1, Name: "Ask", FromHost: true}, {Stream: 64, Function: 3, Name: "Tell", ToHost: true},
			},
		},
		Answer: func(m secs.Message) secs.Item {
			if m.Name() == "S7F5" {
				return secs.L(m.Body, secs.B(0, 0xFF))
			} else if m.Name() == "S64F3" {
				return secs.Boolean(true)
			}
			return secs.Item{}
		},
	}
}

type machine struct {
	t       testing.TB
	adapter *link.Adapter
	host    *boardtest.Host
	dial    func() net.Conn
}

func start(t testing.TB, c link.Config, o boardtest.Options, as func(*link.Adapter) board.Adapter) *machine {
	if c.Logger == nil {
		c.Logger = slog.New(slog.DiscardHandler)
	}
	adapter, err := link.Listen(c)
	require.NoError(t, err)
	host, err := boardtest.New(o, as(adapter))
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.NoError(t, host.Close())
		assert.NoError(t, adapter.Close())
	})
	return &machine{t: t, adapter: adapter, host: host}
}

func plain(a *link.Adapter) board.Adapter { return a }

func startOnTCP(t testing.TB, o boardtest.Options) *machine {
	m := start(t, link.Config{Address: "127.0.0.1:0"}, o, plain)
	m.dial = func() net.Conn {
		conn, err := net.Dial("tcp", m.adapter.Addr().String())
		require.NoError(t, err)
		return conn
	}
	return m
}

// startInBubble's machine has settled whenever a connection has been made.
func startInBubble(t *testing.T, c link.Config, o boardtest.Options, as func(*link.Adapter) board.Adapter) *machine {
	network := newPipes()
	c.Listener = network
	m := start(t, c, o, as)
	m.dial = func() net.Conn {
		defer synctest.Wait()
		return network.dial()
	}
	return m
}

func inBubble(t *testing.T, c link.Config, test func(*testing.T, *machine)) {
	synctest.Test(t, func(t *testing.T) { test(t, startInBubble(t, c, options(), plain)) })
}

// ask sends the host's request, and returns a function that checks the reply.
func (m *machine) ask(request string) (gets func(pattern string)) {
	message, err := sml.ParseMessage(request)
	require.NoError(m.t, err)
	replies := make(chan secs.Message, 1)
	go func() {
		reply, _ := m.host.Request(m.t.Context(), message) // an abort or stream 9 is in the reply too
		replies <- reply
	}()
	return func(pattern string) {
		m.t.Helper()
		want, err := sml.ParsePattern(pattern)
		require.NoError(m.t, err)
		reply := <-replies
		require.NoError(m.t, want.Match(reply), sml.FormatMessage(reply))
	}
}

func (m *machine) eventNames() (names []string) {
	for _, e := range m.host.Events() {
		names = append(names, e.Name)
	}
	return names
}

type station struct {
	t     testing.TB
	conn  net.Conn
	lines *bufio.Reader
}

func (m *machine) connect() *station {
	conn := m.dial()
	m.t.Cleanup(func() { _ = conn.Close() })
	require.NoError(m.t, conn.SetDeadline(time.Now().Add(5*time.Minute)))
	return &station{m.t, conn, bufio.NewReader(conn)}
}

func (s *station) send(lines ...string) {
	s.t.Helper()
	_, err := io.WriteString(s.conn, strings.Join(lines, "\n")+"\n")
	require.NoError(s.t, err)
}

func (s *station) next() string {
	s.t.Helper()
	line, err := s.lines.ReadString('\n')
	require.NoError(s.t, err)
	return line
}

// gets checks the next line. The text "..." stands for any value.
func (s *station) gets(want string) {
	s.t.Helper()
	expected, got := decode(s.t, want), s.next()
	require.Equal(s.t, expected, blankOut(expected, decode(s.t, got)), got)
}

func (s *station) does(request string) {
	s.t.Helper()
	s.send(request)
	s.gets(`{"seq":"...","ok":true}`)
}

func (s *station) isRefused(request, code, cause string) {
	s.t.Helper()
	s.send(request)
	reply := decode(s.t, s.next()).(map[string]any)
	assert.Equal(s.t, false, reply["ok"], request)
	assert.Equal(s.t, code, reply["code"], request)
	assert.Contains(s.t, reply["error"], cause, request)
}

func (s *station) isClosed() {
	s.t.Helper()
	rest, err := io.ReadAll(s.lines)
	require.NoError(s.t, err)
	require.Empty(s.t, string(rest))
}

func decode(t testing.TB, line string) (value any) {
	require.True(t, json.Valid([]byte(line)), line)
	d := json.NewDecoder(strings.NewReader(line))
	d.UseNumber()
	require.NoError(t, d.Decode(&value))
	return value
}

func blankOut(want, got any) any {
	switch want := want.(type) {
	case string:
		if want == "..." {
			return want
		}
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name := range fields {
			fields[name] = blankOut(want[name], fields[name])
		}
	case []any:
		elements, _ := got.([]any)
		for i := range min(len(want), len(elements)) {
			elements[i] = blankOut(want[i], elements[i])
		}
	}
	return got
}
