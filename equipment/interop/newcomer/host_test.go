package newcomer

import (
	"bufio"
	"context"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
)

func TestTheManualsHostPrintsPlacementsLiveAndFromTheSpool(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs", "hsms.md"))
	require.NoError(t, err)
	source, program := filepath.Join(t.TempDir(), "main.go"), filepath.Join(t.TempDir(), "host.exe")
	require.NoError(t, os.WriteFile(source, regexp.MustCompile("package main[^`]*").Find(page), 0o600))
	run(t, root, nil, "go", "build", "-o", program, source)

	eq, err := equipment.Open(equipment.Config{Dir: t.TempDir(), Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}, nil)
	require.NoError(t, err)
	defer eq.Close()
	stack := eq.Stack()
	require.NoError(t, stack.Trigger(board.Ready))
	require.NoError(t, stack.BeginPCB(board.PCB{}))
	place := func(designator string) {
		require.NoError(t, stack.Place(board.PlaceCycle{Head: 1, Segments: board.PlaceInfo{
			nil, {Component: "R0402", Designator: designator, X: 125, Y: 400, Result: board.Placed},
		}}))
	}
	// firstLine runs the host until it has printed a line.
	firstLine := func(meanwhile func()) string {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		host := exec.CommandContext(ctx, program, eq.Addr().String())
		out, err := host.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, host.Start())
		meanwhile()
		line, err := bufio.NewReader(out).ReadString('\n')
		require.NoError(t, err)
		require.Eventually(t, func() bool { s := eq.Status(); return s.Queued+s.Spooled == 0 }, time.Minute, time.Millisecond)
		eq.DropLink()
		require.NoError(t, host.Wait())
		return line
	}

	assert.Equal(t, "R1 R0402 125 400\n", firstLine(func() {
		require.Eventually(t, func() bool { return len(stack.Setup().Spooled) > 0 }, time.Minute, time.Millisecond)
		place("R1")
	}))
	place("R2")
	assert.Equal(t, "R2 R0402 125 400\n", firstLine(func() {}))
}
