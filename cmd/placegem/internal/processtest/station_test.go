package processtest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var errRefused = errors.New("refused")

// station speaks the station link by hand, as one in another language would.
type station struct {
	t     *testing.T
	conn  net.Conn
	lines *json.Decoder
	seq   int
}

// line has the fields of the stack's lines that the tests look at.
type line struct {
	Seq             int
	Op, Name, Error string
	OK              bool
	Spool           string
	Spooled         int
	Faults          []string
	Counts          struct{ Lost int }
}

func (m *machine) attachStation() *station {
	m.t.Helper()
	conn, err := net.Dial("tcp", m.link)
	require.NoError(m.t, err)
	m.t.Cleanup(func() { _ = conn.Close() })
	return &station{t: m.t, conn: conn, lines: json.NewDecoder(conn)}
}

// try sends requests in one go, each given as the fields beside seq, and returns the last reply.
func (s *station) try(requests ...string) (reply line, err error) {
	var text strings.Builder
	for i, fields := range requests {
		fmt.Fprintf(&text, "{\"seq\":%d,%s}\n", s.seq+1+i, fields)
	}
	_ = s.conn.SetDeadline(time.Now().Add(patience))
	if _, err := s.conn.Write([]byte(text.String())); err != nil {
		return reply, err
	}
	for _, fields := range requests {
		reply = line{}
		if err := s.lines.Decode(&reply); err != nil {
			return reply, err
		}
		if s.seq++; !reply.OK || reply.Seq != s.seq {
			return reply, fmt.Errorf("%w: request %d, %s, got %+v", errRefused, s.seq, fields, reply)
		}
	}
	return reply, nil
}

func (s *station) do(requests ...string) line {
	s.t.Helper()
	reply, err := s.try(requests...)
	require.NoError(s.t, err)
	return reply
}

// acceptCommand waits for a command, says yes, and returns its name.
func (s *station) acceptCommand() string {
	s.t.Helper()
	var command line
	require.NoError(s.t, s.lines.Decode(&command))
	require.Equal(s.t, "command", command.Op)
	_, err := fmt.Fprintf(s.conn, "{\"seq\":%d,\"ok\":true}\n", command.Seq)
	require.NoError(s.t, err)
	return command.Name
}

// await asks for the status until it satisfies holds.
func (s *station) await(what string, holds func(status line) bool) {
	s.t.Helper()
	for deadline := time.Now().Add(patience); !holds(s.do(opStatus)); time.Sleep(2 * time.Millisecond) {
		require.True(s.t, time.Now().Before(deadline), "waiting until %s", what)
	}
}

const (
	opSync   = `"op":"sync"`
	opStatus = `"op":"status"`
	opRemote = `"op":"operator","action":"remote"`
	opReady  = `"op":"trigger","name":"ready"`
)

// opPCB reads the barcode of PCB n, while the conveyor is n wide.
func opPCB(n int) string {
	return fmt.Sprintf(`"op":"event","event":920001,"values":{"912002":"PCB-%d","612007":%[1]d}`, n)
}

func opEmergencyStop(set bool) string {
	return fmt.Sprintf(`"op":"alarm","alarm":611107,"set":%t`, set)
}
