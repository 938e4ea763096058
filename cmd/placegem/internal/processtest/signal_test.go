//go:build unix

package processtest

import (
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/hsms"
)

func (m *machine) stop(signal os.Signal) {
	m.t.Helper()
	require.NoError(m.t, m.cmd.Process.Signal(signal))
	require.NoError(m.t, m.wait(), "the exit status after %v", signal)
	m.requireNoDamage()
}

func TestStationInAnotherProcessDoesAllThatTheDemoShows(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	program := filepath.Join(dir, "programs", "TOP")
	require.NoError(t, os.Mkdir(filepath.Dir(program), 0o750))
	require.NoError(t, os.WriteFile(program, []byte("R1 10k\n"), 0o600))

	m := start(t, dir)
	h, s := m.connectHost(), m.attachStation()
	h.converse(setUp)

	s.do(opReady, opRemote)
	live := story{facts: []string{remoteFact}}
	s.do(`"op":"pcb","step":"begin","area":1,"conveyor":1`, `"op":"pcb","step":"end","area":1,"conveyor":1`)
	s.do(live.produce(4)...)
	require.NoError(t, os.WriteFile(program, []byte("R1 10k\nC1 100n\n"), 0o600))
	live.facts = append(live.facts, `event 9000001 <L <L <U4 2> <L <A "TOP"> <U1 2>>>>`)
	h.awaitCount(len(live.facts))
	require.Equal(t, live.facts, facts(h.received()))

	command := make(chan string, 1)
	go func() {
		defer close(command)
		command <- s.acceptCommand()
	}()
	h.converse(`
		S1F3 W <L <U4 1002011>>    => S1F4 <L <U1 2>>
		S7F5 W <A "TOP">           => S7F6 <L <A "TOP"> <A "R1 10k" 0x0A "C1 100n" 0x0A>>
		S2F41 W <L <A "STOP"> <L>> => S2F42 <L <B 4> <L>>`)
	require.Equal(t, "STOP", <-command)

	h.cut()
	spooled := story{facts: []string{spoolStartedFact}, pcbs: live.pcbs}
	s.do(spooled.produce(3)...)
	m.stop(syscall.SIGTERM)

	m = start(t, dir)
	m.attachStation().do(spooled.produce(2)...)
	h = m.connectHost()
	h.readSpool()
	require.Equal(t, append(spooled.facts, spoolEndedFact), facts(h.received()))
	m.stop(syscall.SIGINT)

	// A clean stop skips no DATAID.
	var ids []int
	for _, report := range h.received() {
		if report.Stream == 6 {
			ids = append(ids, number(report.Body.At(0)))
		}
	}
	require.Equal(t, len(ids), slices.Max(ids)-slices.Min(ids)+1, "DATAIDs %v", ids)
}

func TestSignalClosesCleanlyAndStoresWhatWasNeverSynced(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGINT} {
		t.Run(signal.String(), func(t *testing.T) {
			dir := t.TempDir()
			m := start(t, dir)
			h := m.connectHost()
			h.converse(setUp)
			h.cut()
			raised := story{facts: []string{spoolStartedFact}}
			m.attachStation().do(raised.produce(200)...)
			m.stop(signal)

			m = start(t, dir)
			h = m.connectHost()
			h.readSpool()
			require.Equal(t, append(raised.facts, spoolEndedFact), facts(h.received()))
			m.stop(signal)
			h.awaitLoss()
			require.ErrorIs(t, h.cause, hsms.ErrSeparated, "the host is told with Separate.req")
		})
	}
}
