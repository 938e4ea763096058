package clib

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

// documentedBuilds returns the lines of the manual that build the example on Linux.
func documentedBuilds(t *testing.T) []string {
	manual, err := os.ReadFile(root + "/docs/c-library.md")
	require.NoError(t, err)
	commands := regexp.MustCompile(`(?m)^cc .*controller\.c.*$`).FindAllString(string(manual), -1)
	require.Len(t, commands, 2, "one for the static library, one for the shared")
	return commands
}

func TestTheExampleBuiltAsDocumentedServesAHost(t *testing.T) {
	for i, command := range documentedBuilds(t) {
		t.Run([]string{"static", "shared"}[i], func(t *testing.T) {
			dir := t.TempDir()
			run(t, ".", "cp", "-a", sdk(t, "")+"/.", dir)
			assert.Empty(t, run(t, dir, "sh", "-c", command))
			program := filepath.Join(dir, "controller")
			assert.Equal(t, i == 1, strings.Contains(run(t, ".", "readelf", "-d", program), "[libplacegem.so.1]"))
			serveAHost(t, program)
		})
	}
}

func TestTheExampleIsCleanUnderAddressSanitizer(t *testing.T) {
	serveAHost(t, compile(t, sdk(t, "examples/controller.c"), sanitized, static(t)))
}

func TestTheExampleCompilesAsCPlusPlusWithoutWarnings(t *testing.T) {
	for _, standard := range []string{"-std=c++11", "-std=c++20"} {
		assert.Empty(t, run(t, t.TempDir(), slices.Concat(
			[]string{"g++", standard, "-O2", "-Wconversion", "-I" + sdk(t, "include"), "-x", "c++", sdk(t, "examples/controller.c"), "-x", "none"},
			warnings, shared(t))...))
	}
}

const (
	initToProcessing, processingToInit, stoppedToProcessing = 1000010, 1000011, 1000013
	placeHead1, pcbBarcode, placeSummary1                   = 9000121, 9002101, 1312008
)

// batch is what the host gets of three PCBs and the halt after them.
func batch(first int) (patterns []string) {
	for n := first; n < first+3; n++ {
		patterns = append(patterns, event(placeHead1, fmt.Sprintf(
			`<A "PCB-%d"> <L <L <U4 12500> <U4 8000> <F8 0> <U1 0> <A "R1"> <A "10K-0402"> <U2 0> <U1 1> ...`, n)))
	}
	return append(patterns, `S5F1 W <L <B 0x8*> <U4 611107> <A "*">>`, event(processingToInit, ""))
}

func serveAHost(t *testing.T, program string) {
	dir := t.TempDir()
	powerUp := func() *controller {
		c := start(t, dir, program, "data", "127.0.0.1:0")
		c.reaches("halted after PCB-3")
		return c
	}
	shutDown := func(c *controller) {
		require.NoError(t, c.Process.Signal(syscall.SIGTERM))
		require.NoError(t, c.wait())
		assert.NotContains(t, fmt.Sprint(c.Stderr), "controller:")
	}

	c := powerUp()
	h := c.connect(peer.Config{})
	h.subscribes(placeHead1, pcbBarcode, placeSummary1)
	for _, id := range []uint32{initToProcessing, processingToInit, stoppedToProcessing} {
		h.subscribes(id)
	}
	h.asks(`S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>>`, `S2F44 <L <B 0x00> <L>>`)
	h.asks(`S2F41 W <L <A "STOP"> <L>>`, `S2F42 <L <B 0x02> <L>>`)
	h.asks(`S2F41 W <L <A "START"> <L>>`, `S2F42 <L <B 0x04> <L>>`)
	h.gets(`S5F1 W <L <B 0x0*> <U4 611107> <A "*">>`, event(stoppedToProcessing, ""))
	h.gets(batch(4)...)
	c.reaches("halted after PCB-6")
	shutDown(c)
	require.NoError(t, h.Close())

	// Without a host the reports go to the spool, and then the process is killed.
	c = powerUp()
	require.NoError(t, c.Process.Kill())
	require.Error(t, c.wait())

	c = powerUp()
	h = c.connect(peer.Config{})
	h.asks(`S6F23 W <U1 0>`, `S6F24 <B 0x00>`)
	for range 2 {
		// A SIPLACE station passes through Init once more when it gets ready.
		h.gets(event(initToProcessing, ""), event(processingToInit, ""), event(initToProcessing, ""))
		h.gets(batch(1)...)
	}
	shutDown(c)
}
