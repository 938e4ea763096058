package limits

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	queueLimits = "the limits are 65536 messages and 33554432 bytes"
	spoolLimits = "the limits are 1000000 messages and 536870912 bytes"
)

// sizeReports makes the report of each barcode event a kibibyte for each value, and a few bytes.
func (r *rig) sizeReports(values int) {
	r.t.Helper()
	require.True(r.t, r.station.ask(fmt.Sprintf(`{"op":"set","values":{"%d":%q}}`, barcode, strings.Repeat("x", kiB-3))).OK)
	r.subscribe(times(values, u4(barcode)))
}

// The host takes no report, so one is open and the rest wait.
func TestQueueByMessages(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	r.subscribe(times(80, u4(width))) // 500 bytes, so the queue is nearly full of bytes too
	require.Equal(t, 1+65_536, r.station.raise(1+65_536, queueLimits))
	require.Zero(t, r.station.raise(200_000, queueLimits))
}

func TestQueueByBytes(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	r.sizeReports(1023)
	require.Equal(t, 1+32, r.station.raise(500, queueLimits))
}

// startSpooling selects stream 6, and takes the host away.
func (r *rig) startSpooling() {
	r.t.Helper()
	r.expect("S2F43", list(list(u1(6), list())), "S2F44 0")
	require.NoError(r.t, r.conn.Close())
}

// spool raises events in portions that the queue holds, however slow the disk is.
func (r *rig) spool(portions, each int) (taken int) {
	r.t.Helper()
	for range portions {
		taken += r.station.raise(each, spoolLimits)
		require.True(r.t, r.station.ask(`{"op":"sync"}`).OK)
	}
	return taken
}

// restart checks the machine, stops it, and starts another on its directory.
func (r *rig) restart() *rig {
	r.t.Helper()
	r.host = newHost(r.t, r.HSMS)
	r.finish()
	require.NoError(r.t, r.Process.Signal(syscall.SIGTERM))
	require.NoError(r.t, r.Wait())
	return startRig(r.t, r.dir)
}

func TestSpoolByMessages(t *testing.T) {
	r := newRig(t)
	r.subscribe(times(35, u4(width)))
	r.startSpooling()
	require.Equal(t, 1_000_000, r.spool(22, 50_000))

	r = r.restart()
	defer r.finish()
	require.Equal(t, 1_000_000, r.station.status().Spooled)
}

func TestSpoolByBytes(t *testing.T) {
	r := newRig(t)
	r.sizeReports(1023)
	r.startSpooling()
	require.Equal(t, 512, r.spool(28, 25))

	r = r.restart()
	defer r.finish()
	status := r.station.status()
	require.True(t, status.SpoolFull)
	require.InDelta(t, 512*miB, status.SpoolBytes, miB)
	r.expect("S6F23", u1(0), "S6F24 0")
	for read := 0; read < 512; {
		m, err := r.read()
		require.NoError(t, err)
		if m.summary() == "S6F11" {
			r.acknowledge(m)
			read++
		}
	}
}
