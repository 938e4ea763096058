package main

import (
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestServiceKeepsSystemdInformed(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "n")
	systemd, err := net.ListenPacket("unixgram", socket)
	require.NoError(t, err)
	defer systemd.Close()
	require.NoError(t, systemd.SetDeadline(time.Now().Add(servingPatience)))
	next := func() string {
		buf := make([]byte, 100)
		n, _, err := systemd.ReadFrom(buf)
		require.NoError(t, err)
		return string(buf[:n])
	}
	t.Setenv("NOTIFY_SOCKET", socket)
	t.Setenv("WATCHDOG_USEC", "60000")
	t.Setenv("WATCHDOG_PID", "")

	m := serveMachine(t, t.TempDir(), "--board", "link")
	assert.Equal(t, []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1"}, []string{next(), next(), next()})
	m.cancel()
	state := next()
	for state == "WATCHDOG=1" {
		state = next()
	}
	assert.Equal(t, "STOPPING=1", state)
}

func TestServiceUnitStartsACommandThatExists(t *testing.T) {
	_, unit, _ := finishedCommand(t, "service", "unit")
	_, rest, found := strings.Cut(unit, "\nExecStart=/usr/bin/env placegem ")
	require.True(t, found)
	line, _, _ := strings.Cut(rest, "\n")
	cmd, args, err := newRootCommand().Find(strings.Fields(line))
	require.NoError(t, err)
	assert.Equal(t, "run", cmd.Name())
	assert.NoError(t, cmd.ParseFlags(args))
}
