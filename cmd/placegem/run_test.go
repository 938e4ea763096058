package main

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRunNamesTheCauseInOneLine(t *testing.T) {
	dir, locked := t.TempDir(), t.TempDir()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	serveMachine(t, locked, "--board", "link")
	file := savedAs(t, dir, "file", "")

	for _, c := range []struct {
		status int
		cause  string
		args   []string
	}{
		{2, "unknown flag: --lissen: did you mean --listen?", []string{"--lissen", ":0"}},
		{2, `"--t3" flag: want a time with its unit`, []string{"--t3", "45"}},
		{2, `"--t6" flag: want at least 1ms`, []string{"--t6", "0"}},
		{2, "from 0 to 32767", []string{"--device-id", "32768"}},
		{2, "want an address with its port", []string{"--listen", "5000"}},
		{2, "want a size from", []string{"--spool-max-bytes", "99999999999GiB"}},
		{2, `unknown profile "oven"`, []string{"--profile", "oven"}},
		{2, "--connect cannot go with --listen; --zone \"Mars\"", []string{"--connect", taken.Addr().String(), "--zone", "Mars"}},
		{2, `--allow "host" is no IP address`, []string{"--allow", "host"}},
		{2, "--count serves mock machines only", []string{"--count", "2", "--board", "link"}},
		{2, `--model-encoding: unknown encoding "ansi"`, []string{"--model-encoding", "ansi"}},
		{2, "variable NOPE is not in the model", []string{"--set", "NOPE=1"}},
		{2, "6 is above the maximum, 5", []string{"--set", "ONLINESUBSTATE=6"}},
		{2, "missing.toml", []string{"--config", filepath.Join(dir, "missing.toml")}},
		{2, "--log-sml-file is the other log", []string{"--log-file", file, "--log-sml-file", file}},
		{1, taken.Addr().String(), []string{"--listen", taken.Addr().String()}},
		{1, taken.Addr().String(), []string{"--board", "link", "--link", taken.Addr().String()}},
		{1, file, []string{"--data", filepath.Join(file, "data")}},
		{1, "in use by another placegem", []string{"--data", locked}},
		{1, "cannot write the log", []string{"--log-file", filepath.Join(file, "log")}},
		{1, "missing.csv", []string{"--model", filepath.Join(dir, "missing.csv")}},
		{1, "missing.rules", []string{"--ois-rules", filepath.Join(dir, "missing.rules")}},
		{1, "a token file holds the token on one line", []string{"--link-token-file", file}},
	} {
		args := append([]string{"run", "--data", filepath.Join(dir, "data"), "--listen", "127.0.0.1:0", "--console", "off"}, c.args...)
		status, _, stderr := finishedCommand(t, args...)
		assert.Equal(t, c.status, status, c.args)
		assert.Contains(t, stderr, c.cause)
		assert.Equal(t, 1, strings.Count(stderr, "\n"), stderr)
	}
}

func TestRunHelpHasGroups(t *testing.T) {
	status, stdout, _ := finishedCommand(t, "run", "--help")
	assert.Zero(t, status)
	assert.Regexp(t, `(?s)\nTo begin with:\n +--config FILE.*\nTuning: limits:\n +--spool-max N`, stdout)
}

const ovenDir = "../../docs/examples/oven"

func TestRunTheOvenOfTheDocs(t *testing.T) {
	m := serveMachine(t, t.TempDir(), "--config", filepath.Join(ovenDir, "placegem.toml"))
	m.talk(textOf(t, ovenDir, "host.sml"), "S2F38", textOf(t, ovenDir, "station.jsonl"))
	m.talk(`
		S1F11 W <L <U4 1> <U4 2>> .
		expect S1F12 <L <L <U4 1> <A "CLOCK"> *> <L <U4 2> <A "CONTROLSTATE"> *>> .
		S1F3 W <L <U4 2> <U4 102>> .
		expect S1F4 <L <U1 5> <F4 182.5>> .
		S5F5 W <U4> .
		expect S5F6 <L <L * <U4 501> *> <L * <U4 502> *>> .
		S2F15 W <L <L <U4 301> <U2 2000>>> .
		expect S2F16 <B 3> .
		S2F41 W <L <A "COOL-DOWN"> <L <L <A "TARGET"> <U2 151>>>> .
		expect S2F42 <L <B 3> <L <L <A "TARGET"> <B 2>>>> .`, "", "")

	page := textOf(t, "../../docs/model-files.md")
	for _, name := range []string{"placegem.toml", "oven.toml", "variables.csv", "alarms.csv", "station.jsonl"} {
		assert.True(t, strings.Contains(page, textOf(t, ovenDir, name)), "the page shows %s as it is", name)
	}
}

func TestRunAfterAFirmwareUpgradeThatRemovesDeclarations(t *testing.T) {
	const (
		kept = `variable = [{id = 1, name = "Kept", format = "U1", default = 11}]
			event = [{id = 21, name = "Stays"}]
			alarm = [{id = 31, name = "Known", severity = 2, text = "Known"}, {id = 33, name = "Loud", severity = 2, text = "Loud"}]`
		removed = `variable = [{id = 2, name = "Gone", format = "U1", default = 22, limit_min = 0, limit_max = 99, limit_event = "Goes"}]
			event = [{id = 22, name = "Goes"}]
			alarm = [{id = 32, name = "Lost", severity = 2, text = "Lost"}]`
	)
	dir, data := t.TempDir(), t.TempDir()
	upgraded := []string{"--board", "link", "--profile", "none", "--model", savedAs(t, dir, "kept.toml", kept)}
	original := append([]string{"--model", savedAs(t, dir, "removed.toml", removed)}, upgraded...)

	m := serveMachine(t, data, original...)
	m.talk(`
		S2F33 W <L <U4 0> <L <L <U4 7> <L <U4 1>>> <L <U4 8> <L <U4 2> <U4 1>>>>> . expect S2F34 <B 0> .
		S2F35 W <L <U4 0> <L <L <U4 21> <L <U4 7> <U4 8>>> <L <U4 22> <L <U4 7>>>>> . expect S2F36 <B 0> .
		S2F37 W <L <BOOLEAN TRUE> <L <U4 21> <U4 22>>> . expect S2F38 <B 0> .
		S2F45 W <L <U4 0> <L <L <U4 2> <L <L <B 1> <L <U1 50> <U1 40>>>>>>> . expect S2F46 <L <B 0> <L>> .
		S5F3 W <L <B 0> <U4 31>> . expect S5F4 <B 0> .
		S5F3 W <L <B 0> <U4 32>> . expect S5F4 <B 0> .`, "", "")
	m.stop()

	m = serveMachine(t, data, upgraded...)
	m.talk(`
		S5F7 W . expect S5F8 <L <L * <U4 33> *>> .
		expect S6F11 W <L * <U4 21> <L <L <U4 7> <L <U1 11>>> ...>> .`, "S5F8", `{"seq":1,"op":"event","event":"Stays"}`)
	m.stop()
	for _, what := range []string{"report 8", "event 22", "limits of variable 2", "alarm 32"} {
		assert.Regexp(t, `level=WARN msg="[^"]*set aside" what="[^"]*`+what, m.log.String())
	}

	// What was set aside applies again if the upgrade is taken back.
	m = serveMachine(t, data, original...)
	m.talk(`
		S5F7 W . expect S5F8 <L <L * <U4 33> *>> .
		S6F19 W <U4 8> . expect S6F20 <L <U1 22> <U1 11>> .
		S2F47 W <L <U4 2>> . expect S2F48 <L <L <U4 2> <L * * * <L <L <B 1> <U1 50> <U1 40>>>>>> .
		expect S6F11 W <L * <U4 22> <L <L <U4 7> <L <U1 11>>>>> .`, "S2F48", `{"seq":1,"op":"event","event":"Goes"}`)
	m.stop()
	assert.NotContains(t, m.log.String(), "set aside")
}

func TestRunLogsToFiles(t *testing.T) {
	dir := t.TempDir()
	log, smlLog := filepath.Join(dir, "logs", "placegem.log"), filepath.Join(dir, "logs", "sml.log")
	m := serveMachine(t, t.TempDir(), "--board", "link", "--log-file", log, "--log-sml-file", smlLog, "--log-max-bytes", "64KiB", "--set", "MDLN=M")
	m.talk(strings.Repeat("S1F3 W <L> .\n", 100)+"S1F1 W .", "", "")
	m.stop()
	assert.Empty(t, m.log.String())
	assert.Regexp(t, `(?s)placegem has started.*placegem is stopping`, textOf(t, log))
	assert.NotContains(t, textOf(t, log), "S1F3")
	assert.Regexp(t, `(?m)^\d{4}-\S+ dir=out system=\d+ S1F2 <L <A "M"> <A "505.03">>$`, textOf(t, smlLog))

	parts, err := filepath.Glob(smlLog + "*")
	require.NoError(t, err)
	assert.Len(t, parts, 5)
	for _, part := range parts {
		info, err := os.Stat(part)
		require.NoError(t, err)
		assert.LessOrEqual(t, info.Size(), int64(64<<10/5))
	}

	status, _, _ := finishedCommand(t, "run", "--data", filepath.Join(log, "data"), "--listen", "127.0.0.1:0", "--console", "off", "--log-file", log)
	assert.Equal(t, 1, status)
	assert.Contains(t, textOf(t, log), "placegem has failed", "a service has no other place for it")
}

func TestRunServesWhileItsLogIsStuck(t *testing.T) {
	m := serveMachine(t, t.TempDir(), "--board", "link", "--log-sml", "--log-level", "error")
	m.log.mu.Lock()
	m.talk("S1F1 W . expect S1F2 * . expect S5F1 W * .", "S1F2", `{"seq":1,"op":"alarm","alarm":611107,"set":true}`)
	m.log.mu.Unlock()
	m.stop()
	assert.Contains(t, m.log.String(), "S5F1 W")
	assert.NotContains(t, m.log.String(), "has started")
}

func TestRunTakesATokenFromAFile(t *testing.T) {
	m := serveMachine(t, t.TempDir(), "--board", "link", "--link-token-file", savedAs(t, t.TempDir(), "token", "\ufeffopen-sesame\r\n"))
	assert.Contains(t, m.tell(`{"seq":1,"op":"hello"}`)[0], `"ok":false`)
	assert.Contains(t, m.tell(`{"seq":1,"op":"hello","token":"open-sesame"}`)[0], `"ok":true`)
}
