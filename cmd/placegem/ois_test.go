package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/persist"
)

const oisSample = "../../equipment/ois/export/testdata/sample.csv"

// runOIS returns the exit status and all output of "placegem ois".
func runOIS(t *testing.T, stdin string, args ...string) (int, string) {
	var out strings.Builder
	status := execute(t.Context(), append([]string{"ois"}, args...), strings.NewReader(stdin), &out, &out)
	return status, out.String()
}

func TestOISPictureIsCurrent(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "timeline.svg")
	status, out := runOIS(t, "", "replay", oisSample, "--areas", "2", "--svg", picture)
	require.Equal(t, 0, status, out)
	drawn, err := os.ReadFile(picture)
	require.NoError(t, err)
	shown, err := os.ReadFile("../../docs/images/ois-timeline.svg")
	require.NoError(t, err)
	assert.Equal(t, string(drawn), strings.ReplaceAll(string(shown), "\r\n", "\n"), "docs/ois.md has the command that draws it")
}

func TestOISReplay(t *testing.T) {
	rules := filepath.Join(t.TempDir(), "my.rules")
	_, text := runOIS(t, "", "rules")
	require.NoError(t, os.WriteFile(rules, []byte(strings.ReplaceAll(text, "WAIT_PCB_IN ", "STARVED ")), 0o600))
	const (
		areas = "dtTime,sEvent,ucProcessingArea\n2024-02-14 06:00:00,40,1\n2024-02-14 06:00:00,21,2\n2024-02-14 06:02:00,41,1\n"
		dates = "dtTime,sEvent\n01/02/2024 23:59:00,21\n02/02/2024 00:01:00,40\n"
	)
	for _, c := range []struct {
		file, args string
		status     int
		want       string
	}{
		{areas, "replay - --areas 2 --json", 0, `{"states":[{"state":1,"name":"PCB_BEGIN","group":"running","seconds":60,"percent":50},`},
		{areas, "replay - --areas 2 --rules RULES", 0, "9 STARVED"},
		{areas, "replay -", 1, "give --areas 1 or --areas 2"},
		{areas, "replay - --areas 3", 2, "1 or 2"},
		{dates, "replay -", 1, "give --date-order"},
		{dates, "replay - --date-order dmy", 0, "2024-02-01 23:59:00 to 2024-02-02 00:01:00"},
		{dates, "replay - --date-order dym", 2, "use dmy, mdy or ymd"},
		{dates, "replay - --zone Mars", 2, "not a time zone"},
		{dates, "replay - --encoding x", 2, "unknown encoding"},
		{"lId,dtTime,sEvent\n1,2024-02-14 06:00:00,21\n2,2024-02-14 06:00:00,21\n", "replay -", 1, "several stations: 1, 2; pick one with --station"},
		{"dtTime,sEvent\n1. M\xe4rz 2024 06:00:00,21\n", "replay -", 1, "name it with --encoding"},
		{"dtTime,sEvent\n1. M\xe4rz 2024 06:00:00,21\n", "replay - --encoding cp1252", 0, "2024-03-01"},
		{"", "replay RULES --svg RULES", 2, "would overwrite an input"},
		{"", "rules RULES", 0, "no mistakes"},
		{"", "rules " + oisSample, 1, `sample.csv:1: "lid" starts no rule`},
		{"", "", 2, "replay, report and rules"},
	} {
		args := strings.Fields(c.args)
		for i := range args {
			args[i] = strings.Replace(args[i], "RULES", rules, 1)
		}
		status, out := runOIS(t, c.file, args...)
		assert.Equal(t, c.status, status, c.args)
		assert.Contains(t, out, c.want, c.args)
	}
}

func TestOISReport(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) { // starts at midnight UTC on 1 January 2000
		store, err := persist.OpenStore(dir, persist.StoreOptions{})
		require.NoError(t, err)
		tracker, err := ois.Open(store, ois.Options{})
		require.NoError(t, err)
		tracker.Feed(board.OISEvent{Code: board.OISPCBBegin})
		time.Sleep(3 * time.Minute)
		require.NoError(t, tracker.Close())
		require.NoError(t, store.Close())
		time.Sleep(time.Minute)

		for args, want := range map[string]string{
			"--json":                    `[{"state":1,"name":"PCB_BEGIN","group":"running","seconds":180,"percent":100}]`,
			"--json --from 2m --to now": `[{"state":0,"name":"UNKNOWN","group":"unknown","seconds":60,"percent":50},`,
			"--zone Europe/Berlin --from 2000-01-01T01:02": "2000-01-01 01:02:00 CET to 2000-01-01 01:03:00 CET (0:01:00)",
			"--zone UTC --from 1d --to 2000-01-01":         "1999-12-31 00:04:00 UTC to 2000-01-01 00:00:00 UTC",
			"--from 1h --to 2h":                            "--to 2h is before --from 1h",
			"--from soon":                                  `--from "soon": not a time`,
		} {
			_, out := runOIS(t, "", append([]string{"report", "--data", dir}, strings.Fields(args)...)...)
			assert.Contains(t, out, want, args)
		}
	})
	missing := filepath.Join(dir, "missing")
	status, _ := runOIS(t, "", "report", "--data", missing)
	assert.Equal(t, 1, status)
	assert.NoDirExists(t, missing)
}

func TestOISProgressShowsOnlyWhenItTakesLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal strings.Builder
		p := &progressReader{
			ctx: t.Context(), in: iotest.OneByteReader(strings.NewReader("abcd")), size: 4,
			terminal: &terminal, next: time.Now().Add(progressAfter),
		}
		_, err := p.Read(make([]byte, 1))
		require.NoError(t, err)
		assert.Empty(t, terminal.String())
		time.Sleep(time.Second)
		_, err = io.ReadAll(p)
		require.NoError(t, err)
		p.erase()
		assert.Equal(t, "\rreading: 0 MB of 0 (50 %)\r"+strings.Repeat(" ", 25)+"\r", terminal.String())
	})
}
