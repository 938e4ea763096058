package main

import (
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
)

func TestHostReadyScriptsAgainstOurEquipment(t *testing.T) {
	config := equipment.Config{Dir: t.TempDir(), Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}
	var machine *equipment.Equipment
	open := func() {
		var err error
		machine, err = equipment.Open(config, nil)
		require.NoError(t, err)
	}
	open()
	defer func() { assert.NoError(t, machine.Close()) }()
	run := func(stdin string, scripts ...string) string {
		args := append([]string{"--connect", machine.Addr().String(), "--one-line"}, scripts...)
		status, stdout, stderr := runHostCommand(t, stdin, args...)
		require.Zero(t, status, stderr)
		return stdout
	}
	// spool raises three reports on a machine that no host has reached yet.
	spool := func() {
		require.NoError(t, machine.Close())
		open()
		for i := range 3 {
			require.NoError(t, machine.Stack().Event(siplace.BarcodeRead, siplace.InputBarcode.Is(fmt.Sprint("PCB-", i))))
		}
		require.NoError(t, machine.Stack().Sync(t.Context()))
	}

	assert.Contains(t, run("", "describe"), `<U4 912002> <A "BCININPUTCONVEYOR">`)
	run("", "setup", "barcodes", "enable-spool", "setup", "barcodes")
	run("S1F15 W\nS1F1 W\nexpect S1F0\nS1F17 W\nexpect S1F18 <B 0>\nS99F1 W\nexpect S9F3 *")

	spool()
	assert.Equal(t, []string{"PCB-0", "PCB-1", "PCB-2"}, regexp.MustCompile(`PCB-\d`).FindAllString(run("", "read-spool"), -1))

	spool()
	out := run("", "purge-spool", "read-spool")
	assert.NotContains(t, out, "PCB-")
	assert.Equal(t, 2, strings.Count(out, "S6F24 <B 0x02>"))
}
