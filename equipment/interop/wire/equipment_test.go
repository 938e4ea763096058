package wire

import (
	"context"
	"net"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

// foreignEquipment is a small machine on go-secs, with none of placegem's code.
type foreignEquipment struct {
	t       *testing.T
	conn    hsms.Connection
	sending sync.WaitGroup
	// heard has each message of the host as go-secs has read it.
	heard chan string
}

// listeningEquipment returns a passive equipment and its address.
func listeningEquipment(t *testing.T) (*foreignEquipment, string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	listen := func(context.Context, string, string) (net.Listener, error) { return listener, nil }
	address := listener.Addr().String()
	return openEquipment(t, address, hsmsss.WithPassive(), hsmsss.WithListener(listen)), address
}

func openEquipment(t *testing.T, address string, options ...hsmsss.Option) *foreignEquipment {
	name, service, err := net.SplitHostPort(address)
	require.NoError(t, err)
	port, err := strconv.Atoi(service)
	require.NoError(t, err)
	options = append(options, hsmsss.WithEquipRole())
	// There is one connection only: a second attempt could reach whoever has the port by then.
	for _, option := range []hsms.ConnOption{hsms.WithSessionID(0), hsms.WithT5(2 * time.Minute), hsms.WithReconnectBackoff(2*time.Minute, 1)} {
		options = append(options, hsmsss.WithConnectionOption(option))
	}
	config, err := hsmsss.NewConfig(name, port, options...)
	require.NoError(t, err)
	e := &foreignEquipment{t: t, heard: make(chan string, 100)}
	e.conn, err = hsmsss.New(config)
	require.NoError(t, err)
	e.conn.AddDataMessageHandler(e.handle)
	require.NoError(t, e.conn.Open(context.Background(), hsms.OpenBackground))
	t.Cleanup(func() {
		_ = e.conn.Close()
		e.sending.Wait()
	})
	return e
}

func (e *foreignEquipment) hear(m *hsms.DataMessage) secs2.Item {
	body, err := m.Item()
	assert.NoError(e.t, err)
	e.heard <- peer.Message{Stream: m.Stream(), Function: m.Function(), Wait: m.WaitBit(), Body: body}.String()
	return body
}

func (e *foreignEquipment) handle(m *hsms.DataMessage, endpoint hsms.SECS2Endpoint) {
	body, identity := e.hear(m), secs2.L(secs2.A("GO-SECS"), secs2.A("2.8"))
	reply := func(body secs2.Item) { assert.NoError(e.t, endpoint.ReplyDataMessage(context.Background(), m, body)) }
	switch [2]byte{m.Stream(), m.Function()} {
	case [2]byte{1, 1}:
		reply(identity)
	case [2]byte{1, 13}:
		reply(secs2.L(secs2.B(0), identity))
	case [2]byte{2, 25}:
		reply(body)
	case [2]byte{2, 33}, [2]byte{2, 35}:
		reply(secs2.B(0))
	case [2]byte{2, 37}:
		reply(secs2.B(0))
		e.send(6, 11, secs2.L(secs2.U4(1), secs2.U4(920001), secs2.L(secs2.L(secs2.U4(7), secs2.L(secs2.A("FOREIGN-1"))))))
	default:
		header := m.HeaderBytes()
		e.send(9, 3, secs2.B(header[:]))
	}
}

// send does not wait, since a handler must not.
func (e *foreignEquipment) send(stream, function byte, body secs2.Item) {
	e.sending.Go(func() {
		// The script's expectations, and what is heard, show a failure.
		if reply, _ := e.conn.SendDataMessage(context.Background(), stream, function, stream != 9, body); reply != nil {
			e.hear(reply)
		}
	})
}

// all returns what has been heard, once the host has gone.
func (e *foreignEquipment) all() (heard []string) {
	e.sending.Wait()
	for len(e.heard) > 0 {
		heard = append(heard, <-e.heard)
	}
	return heard
}
