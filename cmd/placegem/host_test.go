package main

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// bareEquipment answers S1F1 and S1F13, and aborts the rest.
type bareEquipment struct{}

func (bareEquipment) Selected(*hsms.Conn)      {}
func (bareEquipment) Closed(*hsms.Conn, error) {}

func (bareEquipment) Received(c *hsms.Conn, m secs.Received) {
	reply := m.Abort()
	switch m.Name() {
	case "S1F1":
		reply = m.Reply(secs.L(secs.A("EQ1"), secs.A("1.0")))
	case "S1F13":
		reply = m.Reply(secs.L(secs.B(0), secs.L()))
	}
	_ = c.Reply(m.Header, reply)
}

func openBareEquipment(t *testing.T, config hsms.Config) *hsms.Endpoint {
	endpoint, err := hsms.Open(config, bareEquipment{})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, endpoint.Close()) })
	return endpoint
}

func runHostCommand(t *testing.T, stdin string, args ...string) (status int, stdout, stderr string) {
	var out, notes strings.Builder
	status = execute(t.Context(), append([]string{"host"}, args...), strings.NewReader(stdin), &out, &notes)
	return status, out.String(), notes.String()
}

func TestHostExitStatus(t *testing.T) {
	endpoint := openBareEquipment(t, hsms.Config{Listen: "127.0.0.1:0", DeviceID: 3})
	dir := t.TempDir()
	good, broken := filepath.Join(dir, "good.sml"), filepath.Join(dir, "broken.sml")
	require.NoError(t, os.WriteFile(good, []byte("S1F1 W .\nexpect S1F2 <L <A \"EQ1\"> *> .\n"), 0o600))
	require.NoError(t, os.WriteFile(broken, []byte("S1F1 W .\nS1F3 W <L\n"), 0o600))

	for _, tc := range []struct {
		stdin          string
		args           []string
		status         int
		stdout, stderr string
	}{
		{"S1F1 W", nil, 0, "host: S1F1 W .\nequipment: S1F2 <L <A \"EQ1\"> <A \"1.0\">> .\n", ""},
		{"", []string{good}, 0, "S1F2", ""},
		{"S1F3 W <L>", []string{good, "-"}, 1, "S1F0", "standard input: line 1: S1F3: aborted"},
		{"", []string{"setup"}, 1, "S1F17", "setup: line 5: S1F17: aborted"},
		{"", []string{"--device-id", "4", good}, 1, "S1F13", "wrong device id"},
		{"", []string{good, broken}, 1, "", "broken.sml: line "},
		{"", []string{os.DevNull}, 1, "", "the script is empty"},
		{"", []string{"stup"}, 1, "", "stup: neither a file nor a ready script (barcodes, "},
		{"", []string{"--show", "purge-spool"}, 0, "S6F23 W <U1 1>", ""},
		{"", []string{"--show", "stup"}, 2, "", "the ready scripts are"},
		{"", []string{"--listen", "127.0.0.1:0"}, 2, "", "one or the other"},
		{"", []string{"--device-id", "40000"}, 2, "", "the highest is 32767"},
		{"", []string{"--timeout", "0"}, 2, "", "above zero"},
		{"", []string{"-", good}, 2, "", "must be the last"},
	} {
		args := append([]string{"--connect", endpoint.Addr().String(), "--device-id", "3"}, tc.args...)
		status, stdout, stderr := runHostCommand(t, tc.stdin, args...)
		assert.Equal(t, tc.status, status, "%v: %s", tc.args, stderr)
		for got, want := range map[*string]string{&stdout: tc.stdout, &stderr: tc.stderr} {
			if want == "" {
				assert.Empty(t, *got, tc.args)
			} else {
				assert.Contains(t, *got, want, tc.args)
			}
		}
	}
}

func TestHostListens(t *testing.T) {
	notes, stderr := io.Pipe()
	var out strings.Builder
	status := make(chan int)
	go func() {
		status <- execute(t.Context(), []string{"host", "--listen", "127.0.0.1:0"}, strings.NewReader("S1F1 W"), &out, stderr)
	}()
	line, err := bufio.NewReader(notes).ReadString('\n')
	require.NoError(t, err)
	require.NoError(t, notes.Close())
	openBareEquipment(t, hsms.Config{Connect: strings.TrimSpace(strings.TrimPrefix(line, "waiting for the equipment on "))})
	assert.Zero(t, <-status)
	assert.Contains(t, out.String(), "equipment: S1F2")
}

func TestHostGivesUpWaiting(t *testing.T) {
	status, _, stderr := runHostCommand(t, "", "--listen", "127.0.0.1:0", "--timeout", "10ms")
	assert.Equal(t, 1, status)
	assert.Contains(t, stderr, "no communication within 10ms: there is no connection")
}
