package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/cmd/placegem/internal/flagfile"
	"github.com/placegem/placegem/gem"
)

func newRunSettings() *runSettings {
	s := &runSettings{}
	s.register(pflag.NewFlagSet("run", pflag.ContinueOnError))
	return s
}

func settledFrom(t *testing.T, args ...string) *runSettings {
	s := newRunSettings()
	require.NoError(t, s.flags.Parse(args))
	require.NoError(t, s.settle())
	return s
}

func TestConfigFileGivesWayToFlags(t *testing.T) {
	dir := t.TempDir()
	savedAs(t, dir, "a.csv", "alid,name,severity,text\n1,Hot,2,Too hot\n")
	config := savedAs(t, dir, "c.toml", "\ufeff# K\xf6ln\r\n"+`
		listen = "127.0.0.1:6000"
		Device_ID = 7
		t3 = "20s"
		t5 = "3s"
		model = "a.csv"
		allow = ["192.0.2.7", "198.51.100.0/24"]
		spool-max = 5_000
		spool-max-bytes = "2 MiB"
		ois-retention = "7d"
		zone = "Asia/Tokyo"
		[log]
		file = "logs/p.log"
		sml = true
		[set]
		MDLN = "FILE"
		SOFTREV = 2.10`)

	s := settledFrom(t, "--config", config)
	c := s.config
	assert.Equal(t, "127.0.0.1:6000", c.Listen)
	assert.EqualValues(t, 7, c.DeviceID)
	assert.Len(t, c.Allow, 2)
	assert.Len(t, c.Model.Alarms, 1)
	assert.Equal(t, []int64{5000, 2 << 20}, []int64{int64(c.GEM.Bounds.SpoolMessages), c.GEM.Bounds.SpoolBytes})
	assert.Equal(t, 7*24*time.Hour, c.OIS.Retention)
	assert.Equal(t, "Asia/Tokyo", c.GEM.Location.String())
	assert.True(t, c.LogMessages)
	assert.Equal(t, filepath.Join(dir, "logs", "p.log"), s.log.file)
	assert.Equal(t, filepath.Join(dir, "placegem-data"), c.Dir)

	c = settledFrom(t, "--config", config, "--t3", "45s", "--connect", "127.0.0.1:6001", "--allow", "192.0.2.8", "--data", "here", "--set", "MDLN=FLAG").config
	assert.Equal(t, []time.Duration{45 * time.Second, 3 * time.Second}, []time.Duration{c.Timers.T3, c.Timers.T5})
	assert.Equal(t, []string{"", "127.0.0.1:6001", "here"}, []string{c.Listen, c.Connect, c.Dir})
	assert.Len(t, c.Allow, 1)
	assert.Equal(t, []gem.Value{siplace.ModelName.Is("FILE"), siplace.SoftwareRevision.Is("2.10"), siplace.ModelName.Is("FLAG")}, c.GEM.Defaults)
}

func TestConfigMistakesHaveTheirLines(t *testing.T) {
	for text, want := range map[string][]string{
		"lisen = ':1'\nt3 = 45\nt5 = '1s'\nt5 = '2s'\nwindow = [1, 2]\n[hsms]\nt6 = '1s'": {
			`c.toml:1: unknown key "lisen": did you mean "listen"?`, `c.toml:2: t3: "45": want a time with its unit`,
			"c.toml:4: t5 is given on line 3 already", "c.toml:5: window: want one value", "c.toml:7: unknown key \"hsms.t6\": t6 belongs at the top",
		},
		"\nt3 = 45s":                     {"c.toml:2: not TOML"},
		"":                               {"c.toml: the file is empty"},
		"console = ':5080'":              {"c.toml:1: console :5080 can be reached from other computers"},
		`data = "C:\temp\new"`:           {"single quotes"},
		`data = "C:\placegem"`:           {"single quotes"},
		"data = 'K\xf6ln'":               {"c.toml:1: data: not UTF-8"},
		"config = 'other.toml'":          {`unknown key "config"`},
		"\nzone = 'Mars'\nallow = ['x']": {`c.toml:3: allow "x"`, `c.toml:2: zone "Mars"`},
		"[set]\nHEARTBEAT = 'x'":         {`c.toml:2: set "HEARTBEAT=x": "x" is no whole number`},
	} {
		status, stdout, _ := finishedCommand(t, "check", "--config", savedAs(t, t.TempDir(), "c.toml", text))
		assert.Equal(t, 1, status)
		lines := strings.Split(strings.TrimSpace(stdout), "\n")
		require.Len(t, lines, len(want), stdout)
		for i := range want {
			assert.Contains(t, lines[i], want[i])
		}
	}
}

func TestConfigReachesEveryBound(t *testing.T) {
	bounds := reflect.ValueOf(newRunSettings().config.GEM.Bounds)
	for i := range bounds.NumField() {
		assert.False(t, bounds.Field(i).IsZero(), "no flag sets Bounds.%s", bounds.Type().Field(i).Name)
	}
}

func TestInitWritesEveryFlagWithItsDefault(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	status, _, stderr := finishedCommand(t, "init", dir)
	require.Zero(t, status, stderr)
	status, stdout, _ := finishedCommand(t, "check", "--config", filepath.Join(dir, configName))
	assert.Zero(t, status)
	assert.Equal(t, "no mistakes: 3 variables, 2 events, 1 alarm, 1 command, 0 reports and 0 messages, on profile siplace-505\n", stdout)

	all := regexp.MustCompile(`(?m)^# `).ReplaceAllString(textOf(t, dir, configName), "")
	plain, spelt := settledFrom(t, "--config", filepath.Join(dir, configName)), settledFrom(t, "--config", savedAs(t, dir, "all.toml", all))
	assert.Equal(t, plain.config, spelt.config)
	page := textOf(t, "../../docs/running.md")
	plain.flags.VisitAll(func(f *pflag.Flag) {
		assert.True(t, regexp.MustCompile("--"+f.Name+"[ `]").MatchString(page), "the docs have --%s", f.Name)
		if f.Name != "config" {
			assert.Contains(t, all, "\n"+f.Name+" = ")
			assert.Equal(t, f.Value.String(), spelt.flags.Lookup(f.Name).Value.String(), f.Name)
		}
	})
}

func TestInitOverwritesNothing(t *testing.T) {
	for _, name := range []string{configName, modelName} {
		dir := t.TempDir()
		path := savedAs(t, dir, name, "mine")
		status, _, stderr := finishedCommand(t, "init", dir)
		assert.Equal(t, 1, status)
		assert.Contains(t, stderr, path+" is there already")
		assert.Equal(t, "mine", textOf(t, path))
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, files, 1)
	}
}

func TestCheckPrintsEveryMistake(t *testing.T) {
	dir := t.TempDir()
	alarms := savedAs(t, dir, "a.csv", "alid;name;severity;text\n611107;Door;2;T\xfcr\n")
	events := savedAs(t, dir, "e.csv", "ceid,name\n5,\n")
	status, stdout, stderr := finishedCommand(t, "check", alarms, events)
	assert.Equal(t, 1, status)
	assert.Regexp(t, `^.*a.csv:2: text: not UTF-8.*\n.*a.csv:2: alarm Door: the id 611107 is that of .*\n.*e.csv:2: event: the name is missing\n$`, stdout)
	assert.Equal(t, "placegem: found 3 mistakes\n", stderr)

	status, stdout, _ = finishedCommand(t, "check", "--profile", "none", "--model-encoding", "windows-1252", "--model-transliterate", alarms)
	assert.Zero(t, status, stdout)
	status, _, _ = finishedCommand(t, "check")
	assert.Equal(t, 2, status)
}

// FuzzConfig holds that no file makes the reader panic, or fail without naming it.
func FuzzConfig(f *testing.F) {
	f.Add(configTemplate())
	f.Add("t3 = '1s'\nmodel = ['a', ['b']]\nset = {A = 1}\n[log]\nfile = \"x\\\n")
	path := filepath.Join(f.TempDir(), "c.toml")
	f.Fuzz(func(t *testing.T, text string) {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		if _, err := flagfile.Apply(newRunSettings().flags, path); err != nil {
			require.ErrorContains(t, err, path+":")
		}
	})
}
