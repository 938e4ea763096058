package hsms

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/placegem/placegem/secs"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience only turns a hang into a failure.
const patience = 5 * time.Minute

const (
	selectRequest  = "00 00 00 0A | FF FF 00 00 00 01 00 00 00 01"
	selectResponse = "00 00 00 0A | FF FF 00 00 00 02 00 00 00 01"
	ourSelect      = "00 00 00 0A | FF FF 00 00 00 01 ss ss ss ss"
	ourLinktest    = "00 00 00 0A | FF FF 00 00 00 05 ss ss ss ss"
	ourSeparate    = "00 00 00 0A | FF FF 00 00 00 09 ss ss ss ss"
	ourReport      = "00 00 00 0C | 00 01 86 0B 00 00 ss ss ss ss | 01 00"

	linktestAnswer = "00 00 00 0A | FF FF 00 00 00 06 ss ss ss ss"
	reportAnswer   = "00 00 00 0D | 00 01 06 0C 00 00 ss ss ss ss | 21 01 00"
)

var (
	report      = secs.Message{Stream: 6, Function: 11, Wait: true, Body: secs.L()}
	noLinktest  = Timers{Linktest: -1}
	bigProgram  = secs.B(make([]byte, 10<<20)...)
	programWish = "00 00 00 0A | 00 01 87 05 00 00 00 00 00 30"
)

// wire returns the bytes of a frame in hex, with system bytes in place of "ss ss ss ss".
func wire(frame string, system ...byte) []byte {
	frame = strings.Replace(frame, "ss ss ss ss", hex.EncodeToString(system), 1)
	b, err := hex.DecodeString(strings.NewReplacer(" ", "", "|", "").Replace(frame))
	if err != nil {
		panic(err)
	}
	return b
}

// peer is the other end, which knows only bytes.
type peer struct {
	net.Conn
	t testing.TB
}

func newPeer(t testing.TB, socket net.Conn) *peer {
	t.Cleanup(func() { _ = socket.Close() })
	require.NoError(t, socket.SetDeadline(time.Now().Add(patience)))
	return &peer{socket, t}
}

func (p *peer) write(b []byte) {
	p.t.Helper()
	_, err := p.Write(b)
	require.NoError(p.t, err)
}

func (p *peer) send(frame string, system ...byte) {
	p.t.Helper()
	p.write(wire(frame, system...))
}

func (p *peer) frame() []byte {
	p.t.Helper()
	frame := make([]byte, 4)
	_, err := io.ReadFull(p, frame)
	require.NoError(p.t, err)
	frame = append(frame, make([]byte, binary.BigEndian.Uint32(frame))...)
	_, err = io.ReadFull(p, frame[4:])
	require.NoError(p.t, err)
	return frame
}

// expect reads the given frame, and returns its system bytes.
func (p *peer) expect(want string) []byte {
	p.t.Helper()
	got := p.frame()
	require.Equal(p.t, wire(want, got[10:14]...), got)
	return got[10:14]
}

func (p *peer) expectClosed() {
	p.t.Helper()
	n, err := p.Read(make([]byte, 1))
	require.Zero(p.t, n)
	require.Error(p.t, err)
	require.NotErrorIs(p.t, err, os.ErrDeadlineExceeded, "the connection stayed open")
}

// ping shows that the link is up, and that nothing else was sent before.
func (p *peer) ping() {
	p.t.Helper()
	p.send("00 00 00 0A | FF FF 00 00 00 05 00 00 77 77")
	p.expect("00 00 00 0A | FF FF 00 00 00 06 00 00 77 77")
}

// pipes is a listener for connections in memory.
type pipes struct {
	sockets chan net.Conn
	closed  chan struct{}
}

func newPipes() *pipes { return &pipes{make(chan net.Conn), make(chan struct{})} }

func (l *pipes) Addr() net.Addr { return &net.TCPAddr{} }
func (l *pipes) Close() error   { close(l.closed); return nil }

func (l *pipes) Accept() (net.Conn, error) {
	select {
	case socket := <-l.sockets:
		return socket, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// bench is an endpoint with device id 1, and a handler that answers as a small equipment.
type bench struct {
	*Endpoint
	t        testing.TB
	pipes    *pipes
	links    chan *Conn
	ends     chan error
	received chan secs.Received // what it has no answer to
	outcomes chan secs.Outcome
}

func newBench(t testing.TB) *bench {
	return &bench{
		t: t, links: make(chan *Conn, 8), ends: make(chan error, 1024),
		received: make(chan secs.Received, 1024), outcomes: make(chan secs.Outcome, 1024),
	}
}

func (b *bench) open(config Config, handler Handler) *bench {
	config.DeviceID = 1
	var err error
	b.Endpoint, err = Open(config, handler)
	require.NoError(b.t, err)
	b.t.Cleanup(func() { require.NoError(b.t, b.Close()) })
	return b
}

func overTCP(t testing.TB, config Config) *bench {
	if config.Connect == "" {
		config.Listen = "127.0.0.1:0"
	}
	b := newBench(t)
	return b.open(config, b)
}

func overPipes(t testing.TB, config Config) *bench {
	b := newBench(t)
	b.pipes = newPipes()
	config.Listener = b.pipes
	return b.open(config, b)
}

func (b *bench) Selected(c *Conn)          { b.links <- c }
func (b *bench) Closed(_ *Conn, err error) { b.ends <- err }

func (b *bench) Received(c *Conn, m secs.Received) {
	var body secs.Item
	switch m.Name() {
	case "S1F3":
		body = secs.L(secs.U4(7), secs.A("IDLE"))
	case "S1F13":
		body = secs.L(secs.B(0), secs.L(secs.A("EQ1"), secs.A("1.0")))
	case "S2F25":
		body = m.Body
	case "S7F5":
		body = bigProgram
	}
	if body.IsZero() || m.Err != nil {
		b.received <- m
		return
	}
	_ = c.Reply(m.Header, m.Reply(body))
}

func (b *bench) done(o secs.Outcome) { b.outcomes <- o }

func (b *bench) connect() *peer {
	if b.pipes != nil {
		ours, theirs := net.Pipe()
		b.pipes.sockets <- ours
		return newPeer(b.t, theirs)
	}
	socket, err := net.Dial("tcp", b.Addr().String())
	require.NoError(b.t, err)
	return newPeer(b.t, socket)
}

func (b *bench) selected() (*peer, *Conn) {
	b.t.Helper()
	p := b.connect()
	p.send(selectRequest)
	p.expect(selectResponse)
	return p, <-b.links
}

// hooks is a Handler made of functions, of which any may be nil.
type hooks struct {
	selected func(*Conn)
	received func(*Conn, secs.Received)
	closed   func(*Conn, error)
}

func (h hooks) Selected(c *Conn) {
	if h.selected != nil {
		h.selected(c)
	}
}

func (h hooks) Received(c *Conn, m secs.Received) {
	if h.received != nil {
		h.received(c, m)
	}
}

func (h hooks) Closed(c *Conn, err error) {
	if h.closed != nil {
		h.closed(c, err)
	}
}

// logText collects a log.
type logText struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logText) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logText) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}
