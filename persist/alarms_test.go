package persist

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

type enabled = map[gem.AlarmID]bool

const savedEnables = "# placegem alarm enables\n11 off # DOOR\n22 on\n33 off\n# end\n"

func alarmPath(dir string) string { return filepath.Join(dir, "alarms.enabled") }

func enablesOf(t *testing.T, s readable) enabled {
	t.Helper()
	stored, err := s.Load()
	require.NoError(t, err)
	return stored.AlarmEnables
}

func TestTheAlarmFileListsTheAlarmsAndKeepsEditsByHand(t *testing.T) {
	dir := tempDir(t)
	s, err := OpenStore(dir, StoreOptions{Alarms: []gem.Alarm{{ID: 22, Name: "FEEDER\n5 off"}, {ID: 11, Name: "DOOR"}}})
	require.NoError(t, err)
	defer s.Close()
	assert.Empty(t, enablesOf(t, s))
	text := string(readFile(t, alarmPath(dir)))
	require.Contains(t, text, "\n11         default  # DOOR\n22         default  # FEEDER 5 off\n# end\n")

	writeFile(t, alarmPath(dir), strings.Replace(text, "11         default", "# until Friday\n11 OFF", 1)+"44 off\n")
	require.NoError(t, s.SetAlarmEnables(enabled{22: false, 33: true}))
	assert.Contains(t, string(readFile(t, alarmPath(dir))),
		"\n# until Friday\n11 OFF  # DOOR\n22         off      # FEEDER 5 off\n44 off\n33         on\n# end\n")
	require.NoError(t, s.Close())
	s = open(t, dir)
	assert.Equal(t, enabled{11: false, 22: false, 33: true, 44: false}, enablesOf(t, s))
	assert.Empty(t, s.Damage())
}

func TestFieldCase51DamageIsReportedAndNeverDisablesAll(t *testing.T) {
	all := enabled{11: false, 22: true, 33: false}
	for name, c := range map[string]struct {
		file    string
		want    enabled
		problem string
	}{
		"empty":               {"", enabled{}, "it is empty"},
		"zeros":               {strings.Repeat("\x00", 4096), enabled{}, "line 1 has zero bytes"},
		"cut in the title":    {savedEnables[:10], enabled{}, "it is empty"},
		"cut after a line":    {strings.TrimSuffix(savedEnables, "33 off\n# end\n"), enabled{11: false, 22: true}, "cut short"},
		"cut in a line":       {strings.TrimSuffix(savedEnables, "f\n# end\n"), enabled{11: false, 22: true}, `line 4: alarm 33 needs on, off or default, not "of"`},
		"zeros in the middle": {strings.Replace(savedEnables, "\n22 on\n3", "\x00\x00\x00\x00\x00\x00\x00\x00", 1), enabled{11: false}, "line 2 has zero bytes"},
		"a typing mistake":    {savedEnables + "DOOR on\n", all, `line 6: "DOOR" is no alarm id`},
		"mark and CRLF":       {"\uFEFF" + strings.ReplaceAll(savedEnables, "\n", "\r\n"), all, ""},
		"an unknown alarm":    {"4294967295 off", enabled{4294967295: false}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			dir := tempDir(t)
			writeFile(t, alarmPath(dir), c.file)
			s := openUnsynced(t, dir)
			assert.Equal(t, c.want, enablesOf(t, s))
			if c.problem == "" {
				assert.Empty(t, s.Damage())
				assert.Equal(t, c.file, string(readFile(t, alarmPath(dir))))
			} else {
				require.Len(t, s.Damage(), 1)
				assert.Contains(t, s.Damage()[0].Problem, c.problem)
				assert.Equal(t, c.file, string(readFile(t, s.Damage()[0].SetAside)))
			}
			require.NoError(t, s.Close())
			s = openUnsynced(t, dir)
			assert.Equal(t, c.want, enablesOf(t, s))
			assert.Empty(t, s.Damage())
		})
	}
}

func TestFieldCase51EveryFailureLeavesTheOldEnables(t *testing.T) {
	for _, c := range []struct {
		file     string
		old, set enabled
	}{
		{"", enabled{}, enabled{11: true, 44: false}},
		{savedEnables, enabled{11: false, 22: true, 33: false}, enabled{11: true, 22: true, 33: false, 44: false}},
		{"11 off\n22 o", enabled{11: false}, enabled{11: true, 44: false}},
	} {
		everyFailure(t, 5, func(t *testing.T, f *faults, arm func(), crash bool) {
			dir := tempDir(t)
			s, err := f.openStore(dir)
			require.NoError(t, err)
			if c.file != "" {
				writeFile(t, alarmPath(dir), c.file)
			}
			arm()
			err = s.SetAlarmEnables(enabled{11: true, 44: false})
			require.NoError(t, s.Close())
			switch got := enablesOf(t, openUnsynced(t, dir)); {
			case err == nil:
				assert.Equal(t, c.set, got)
			case crash:
				assert.Contains(t, []enabled{c.old, c.set}, got)
			default:
				assert.Equal(t, c.old, got)
			}
			for name := range filesIn(t, dir) {
				assert.NotContains(t, name, ".tmp")
			}
		})
	}
}

func TestFieldCase50ARefusedRenameKeepsTheOldFiles(t *testing.T) {
	dir := tempDir(t)
	writeFile(t, alarmPath(dir), savedEnables)
	f := &faults{}
	s, err := f.openStore(dir)
	require.NoError(t, err)
	defer s.Close()
	l, err := openLibrary(dir, LibraryOptions{}, f, nil)
	require.NoError(t, err)
	require.NoError(t, l.Write(program("R1", "old")))
	before := filesIn(t, dir)

	f.fails = func(op, _ string) bool { return op == "rename" }
	require.ErrorIs(t, s.SetAlarmEnables(enabled{11: true}), errInjected)
	require.ErrorIs(t, l.Write(program("R1", "new")), errInjected)
	assert.Equal(t, before, filesIn(t, dir))
}

func TestADamagedAlarmFileThatCannotBeMendedIsReportedOnce(t *testing.T) {
	dir := tempDir(t)
	require.NoError(t, open(t, dir).Close())
	writeFile(t, alarmPath(dir), "11 off\n22")
	s, err := (&faults{fails: func(op, _ string) bool { return op == "write" }}).openStore(dir)
	require.NoError(t, err)
	defer s.Close()
	assert.Equal(t, enabled{11: false}, enablesOf(t, s))
	require.ErrorIs(t, s.SetAlarmEnables(enabled{11: true}), errInjected)
	assert.Len(t, s.Damage(), 1)
}

func TestADirectoryInPlaceOfTheAlarmFileIsSetAside(t *testing.T) {
	dir := tempDir(t)
	require.NoError(t, os.Mkdir(alarmPath(dir), 0o755))
	s := open(t, dir)
	require.NoError(t, s.SetAlarmEnables(enabled{11: false}))
	assert.Equal(t, enabled{11: false}, enablesOf(t, s))
	assert.DirExists(t, s.Damage()[0].SetAside)
}
