package limits

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/program"
)

func TestMain(m *testing.M) { program.Main(m) }

const (
	kiB = 1 << 10
	miB = 1 << 20

	memoryCap = 150 * miB
	logCap    = 64 * kiB
	// patience bounds a test's connections. It is no measure of speed.
	patience = 3 * time.Minute

	maxBody  = 16 * miB
	maxItems = 1 << 18
)

// Ids of the built-in model.
const (
	barcode       = 912002
	width         = 612007
	alarmsEnabled = 1002020 // a list of some 200 bytes
	nickname      = 1002068
	barcodeRead   = 920001
)

// rig is a machine in Remote, with a host and a station. When its test ends, it
// must be alive, and within the caps on memory and log.
type rig struct {
	*program.Machine
	*host
	t       *testing.T
	dir     string
	station *station
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	return startRig(t, t.TempDir())
}

func startRig(t *testing.T, dir string) *rig {
	// The limits are the defaults. The timers are not, so that a busy computer cannot fail a test.
	r := &rig{t: t, dir: dir, Machine: program.Run(t, "--board", "link", "--data", dir, "--console", "127.0.0.1:0",
		"--linktest", "0", "--t3", "10m", "--t7", "10m", "--t8", "10m", "--write-timeout", "10m", "--callback-timeout", "5m")}
	r.station = newStation(t, r.Link)
	require.True(t, r.station.ask(`{"op":"operator","action":"remote"}`).OK)
	r.host = newHost(t, r.HSMS)
	return r
}

// finish is deferred by every test, since the machine is killed before any clean-up runs.
func (r *rig) finish() {
	r.t.Helper()
	if r.t.Failed() {
		return
	}
	r.expect("S1F1", nil, "S1F2")
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", r.Process.Pid))
	require.NoError(r.t, err)
	field := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	require.NotNil(r.t, field)
	peak, err := strconv.Atoi(string(field[1]))
	require.NoError(r.t, err)
	r.t.Logf("peak %d MiB, log %d bytes", peak*kiB/miB, len(r.Log()))
	assert.Less(r.t, peak*kiB, memoryCap, "peak resident memory")
	assert.Less(r.t, len(r.Log()), logCap, "bytes of log")
}

// requireLog waits for the log to name a limit.
func (r *rig) requireLog(text string) {
	r.t.Helper()
	require.Eventually(r.t, func() bool { return strings.Contains(r.Log(), text) }, patience, 5*time.Millisecond, "%q in the log", text)
}

func (r *rig) programPath(name string) string { return filepath.Join(r.dir, "programs", name) }

func dial(t *testing.T, address string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

type station struct {
	t     *testing.T
	conn  net.Conn
	lines *json.Decoder
}

// line has the fields of the stack's lines that the tests look at.
type line struct {
	Seq             int
	OK              bool
	Op, Code, Error string
	Queued, Spooled int
	SpoolBytes      int  `json:"spool_bytes"`
	SpoolFull       bool `json:"spool_full"`
	Body            json.RawMessage
}

func newStation(t *testing.T, address string) *station {
	conn := dial(t, address)
	return &station{t, conn, json.NewDecoder(bufio.NewReader(conn))}
}

func (s *station) next() (l line) {
	s.t.Helper()
	require.NoError(s.t, s.lines.Decode(&l))
	return l
}

func (s *station) ask(request string) line {
	s.t.Helper()
	_, err := s.conn.Write([]byte(request + "\n"))
	require.NoError(s.t, err)
	return s.next()
}

func (s *station) status() line { return s.ask(`{"op":"status"}`) }

const raiseBarcode = `{"op":"event","event":920001}` + "\n"

// raise pipelines so many events, and counts those that are taken. The others must be lost, for the reason given.
func (s *station) raise(count int, reason string) (taken int) {
	s.t.Helper()
	written := make(chan error, 1)
	go func() {
		_, err := s.conn.Write([]byte(strings.Repeat(raiseBarcode, count)))
		written <- err
	}()
	for range count {
		if l := s.next(); l.OK {
			taken++
		} else if l.Code != "report-lost" || !strings.Contains(l.Error, reason) {
			require.Failf(s.t, "a refusal does not name its limit", "want %q, got %+v", reason, l)
		}
	}
	require.NoError(s.t, <-written)
	return taken
}
