package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

const spooledSML = `
	S6F11 W <L <U4 40> <U4 1000008> <L>> .
	S6F11 W <L <U4 41> <U4 920001> <L <L <U4 1> <L <A "PCB-1" 0x1B>>>>> .
	S5F1 <L <B 0x82> <U4 611107> <A "STOP">> .`

// spoolFixture returns a data directory in which spooledSML waits, its first message as the lead.
func spoolFixture(t *testing.T) (string, []secs.Message) {
	messages, err := sml.Parse(spooledSML)
	require.NoError(t, err)
	lead, err := messages[0].Body.AppendBinary(nil)
	require.NoError(t, err)
	const noon = 1_767_268_800_000 // 2026-01-01
	state := secs.L(secs.Boolean(true), secs.Boolean(false), secs.U4(3), secs.A(""), secs.A(""), secs.I8(noon),
		secs.L(secs.U1(6), secs.U1(11), secs.Boolean(true), secs.B(lead...)))

	dir := t.TempDir()
	store, err := persist.OpenStore(dir, persist.StoreOptions{})
	require.NoError(t, err)
	defer store.Close()
	require.NoError(t, store.SetAlarmEnables(map[gem.AlarmID]bool{9: false, 8: true, 7: false}))
	require.NoError(t, store.Commit(gem.Commit{
		Settings: []gem.Setting{{Key: gem.SettingKey{Kind: 10}, Value: state}},
		Append:   []gem.Spooled{{Position: 5, Raised: noon + 1, Message: messages[1]}, {Position: 6, Raised: noon + 2500, Message: messages[2]}},
	}))
	return dir, messages
}

// runSpool runs a spool command, and checks that it leaves the directory as it was.
func runSpool(t *testing.T, dir string, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	content := func() map[string]string {
		files := map[string]string{}
		entries, _ := os.ReadDir(dir)
		for _, e := range entries {
			data, err := os.ReadFile(filepath.Join(dir, e.Name()))
			require.NoError(t, err)
			files[e.Name()] = string(data)
		}
		return files
	}
	before := content()
	var out, errOut bytes.Buffer
	status = execute(t.Context(), append([]string{"spool", "--data", dir}, args...), strings.NewReader(""), &out, &errOut)
	assert.Equal(t, before, content())
	return status, out.String(), errOut.String()
}

func TestSpoolShowsWhatAStoppedMachineHolds(t *testing.T) {
	dir, messages := spoolFixture(t)
	const summary = "3 messages of 67 bytes; spooling is active since 2026-01-01T12:00:00.000Z, with 3 offered\n"
	for command, want := range map[string]string{
		"list": "" +
			"  POSITION  RAISED                    MESSAGE      BYTES  SUBJECT\n" +
			"      lead  2026-01-01T12:00:00.000Z  S6F11 W         16  event 1000008, DATAID 40\n" +
			"         5  2026-01-01T12:00:00.001Z  S6F11 W         34  event 920001, DATAID 41\n" +
			"         6  2026-01-01T12:00:02.500Z  S5F1            17  alarm 611107\n" + summary,
		"verify": "spool:           " + summary + "settings:        1\nhistory entries: 0\nalarms off:      7 9\nresult:          intact\n",
		"export --format jsonl": `{"position":null,"raised":"2026-01-01T12:00:00.000Z","stream":6,"function":11,"wait":true,"dataid":40,"event":1000008,"sml":"S6F11 W <L <U4 40> <U4 1000008> <L>>"}
{"position":5,"raised":"2026-01-01T12:00:00.001Z","stream":6,"function":11,"wait":true,"dataid":41,"event":920001,"sml":"S6F11 W <L <U4 41> <U4 920001> <L <L <U4 1> <L <A \"PCB-1\" 0x1B>>>>>"}
{"position":6,"raised":"2026-01-01T12:00:02.500Z","stream":5,"function":1,"wait":false,"alarm":611107,"sml":"S5F1 <L <B 0x82> <U4 611107> <A \"STOP\">>"}
`,
	} {
		status, out, errOut := runSpool(t, dir, strings.Fields(command)...)
		assert.Zero(t, status, errOut)
		assert.Equal(t, want, out)
	}

	status, out, _ := runSpool(t, dir, "export")
	assert.Zero(t, status)
	assert.Contains(t, out, "// 5, raised 2026-01-01T12:00:00.001Z\nS6F11 W")
	exported, err := sml.Parse(out)
	require.NoError(t, err)
	assert.Equal(t, messages, exported)
}

func TestSpoolReadsBeyondOnePortion(t *testing.T) {
	dir := t.TempDir()
	store, err := persist.OpenStore(dir, persist.StoreOptions{})
	require.NoError(t, err)
	spool := make([]gem.Spooled, 2*spoolPortionMessages+1)
	for i := range spool {
		spool[i] = gem.Spooled{Position: gem.Position(i), Message: secs.Message{Stream: 6, Function: 11}}
	}
	require.NoError(t, store.Commit(gem.Commit{Append: spool}))

	status, _, errOut := runSpool(t, dir, "list")
	assert.Equal(t, exitFailure, status)
	assert.Contains(t, errOut, "state.db is in use by another placegem; stop the machine first")

	require.NoError(t, store.Close())
	_, out, _ := runSpool(t, dir, "list")
	assert.Contains(t, out, "\n2001 messages of 0 bytes; spooling is not active\n")
}

func TestSpoolShowsTheIntactPartOfDamagedFiles(t *testing.T) {
	dir, _ := spoolFixture(t)
	path := filepath.Join(dir, "state.db")
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, bytes.ReplaceAll(data, []byte("PCB-1"), []byte("PCB-2")), 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "alarms.enabled"), []byte("7 off\n9 of"), 0o644))

	for command, want := range map[string]string{"list": "alarm 611107", "export": "STOP", "verify": "alarms off:      7\nresult:          damaged"} {
		status, out, errOut := runSpool(t, dir, command)
		assert.Equal(t, exitFailure, status)
		assert.Contains(t, out, want)
		assert.NotContains(t, out, "PCB-")
		assert.Contains(t, errOut, "1 of 2 spooled messages")
		assert.Contains(t, errOut, "alarms.enabled is damaged: line 2")
	}
}

func TestSpoolRefusesWrongUse(t *testing.T) {
	absent := filepath.Join(t.TempDir(), "absent")
	for _, args := range [][]string{{}, {"purge"}, {"list", "more"}, {"export", "--format", "xml"}} {
		status, _, _ := runSpool(t, absent, args...)
		assert.Equal(t, exitUsage, status, args)
	}
	status, _, errOut := runSpool(t, absent, "verify")
	assert.Equal(t, exitFailure, status)
	assert.Contains(t, errOut, "absent is no data directory")
	assert.NoDirExists(t, absent)
}
