package modelfile_test

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/modelfile"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// load takes names and contents in turn.
func load(o modelfile.Options, p siplace.Profile, files ...string) (gem.Model, error) {
	fsys, names := fstest.MapFS{}, []string{}
	for i := 0; i < len(files); i += 2 {
		fsys[files[i]], names = &fstest.MapFile{Data: []byte(files[i+1])}, append(names, files[i])
	}
	o.FS = fsys
	return o.Load(p, names...)
}

func loadPlain(files ...string) (gem.Model, error) {
	return load(modelfile.Options{}, siplace.ProfileNone, files...)
}

const everyKind = `
[[variable]]
id = 1_001
name = "Peak"
format = "F4"
units = "degC"
default = 0.1
limit_min = -10
limit_max = 3.2e2
limit_event = "Crossed"
description = """
Température
of the peak zone."""

[[variable]]
id = 0x10
name = "Mask"
class = "DV"
format = "B[2]"
default = [1, 0xff]

[[variable]]
id = 17
name = "Zones"
format = "L"
default = "<L <U1 1>>"

[[constant]]
id = 18
name = "Gas"
format = "A"
allowed = ["air", "N2"]
default = "N2"

[[constant]]
id = 19
name = "Announce"
format = "BOOLEAN"
default = true

[[event]]
id = 20
name = "Crossed"
variables = ["mask", 1001]
gate = "Announce"

[[alarm]]
id = 30
name = "Hot"
severity = "equipment-safety"
text = "Too hot"
on_event = "Crossed"
off_event = 21

[[command]]
name = "COOL"
finishes_later = true
in_local = true
event = "Hot_CLEARED"
[[command.parameter]]
name = "TO"
format = "I2"
required = true
min = -5
max = 150

[[report]]
id = 1
name = "Heat"
variables = ["Peak"]
events = [20]

[[message]]
stream = 64
function = 1
name = "Profile"
from_host = true
`

func TestTOMLDeclaresEveryKind(t *testing.T) {
	m, err := loadPlain("m.toml", everyKind)
	require.NoError(t, err)
	assert.Equal(t, gem.Model{
		Variables: []gem.Variable{
			{
				ID: 1001, Name: "Peak", Class: gem.StatusVariable, Format: secs.FormatF4, Units: "degC", Default: secs.F4(0.1),
				Limits: &gem.LimitRange{Min: secs.F4(-10), Max: secs.F4(320), Event: 20}, Description: "Température of the peak zone.",
			},
			{ID: 16, Name: "Mask", Class: gem.DataVariable, Format: secs.FormatBinary, MaxLength: 2, Default: secs.B(1, 255)},
			{ID: 17, Name: "Zones", Class: gem.StatusVariable, Format: secs.FormatList, Default: secs.L(secs.U1(1))},
			{ID: 18, Name: "Gas", Class: gem.Constant, Format: secs.FormatASCII, Allowed: []secs.Item{secs.A("air"), secs.A("N2")}, Default: secs.A("N2")},
			{ID: 19, Name: "Announce", Class: gem.Constant, Format: secs.FormatBoolean, Default: secs.Boolean(true)},
		},
		Events: []gem.Event{{ID: 20, Name: "Crossed", Variables: []gem.VariableID{16, 1001}, Gate: 19}},
		Alarms: []gem.Alarm{{ID: 30, Name: "Hot", Severity: 2, Text: "Too hot", OnEvent: 20, OffEvent: 21}},
		Commands: []gem.CommandSpec{{
			Name: "COOL", FinishesLater: true, InLocal: true, Event: 21,
			Parameters: []gem.Parameter{{Name: "TO", Format: secs.FormatI2, Required: true, Min: secs.I2(-5), Max: secs.I2(150)}},
		}},
		Reports:  []gem.Report{{ID: 1, Name: "Heat", Variables: []gem.VariableID{1001}, Events: []gem.EventID{20}}},
		Messages: []gem.MessageSpec{{Stream: 64, Function: 1, Name: "Profile", FromHost: true}},
	}, m)
}

func TestTablesAreKnownByTheirHeader(t *testing.T) {
	m, err := loadPlain(
		"a", "CEID,Name,VIDs\n20,Left,Code 2\n",
		"b", "DVID,Name,Type\n1,Code,a[8]\n",
		"c", "ECID;ECNAME;Format;Min;Max;Default;Allowed;Owner\n2;Speed;F8;0,5;2;1,25;1,25|2;Ann\n",
		"d", "name,alid,text,severity,off event\nHot,30,Too hot,3,Left\n",
	)
	require.NoError(t, err)
	assert.Equal(t, gem.Model{
		Variables: []gem.Variable{
			{ID: 1, Name: "Code", Class: gem.DataVariable, Format: secs.FormatASCII, MaxLength: 8},
			{
				ID: 2, Name: "Speed", Class: gem.Constant, Format: secs.FormatF8, Min: secs.F8(0.5), Max: secs.F8(2),
				Default: secs.F8(1.25), Allowed: []secs.Item{secs.F8(1.25), secs.F8(2)},
			},
		},
		Events: []gem.Event{{ID: 20, Name: "Left", Variables: []gem.VariableID{1, 2}}},
		Alarms: []gem.Alarm{{ID: 30, Name: "Hot", Severity: 3, Text: "Too hot", OffEvent: 20}},
	}, m)
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

const (
	cleanTable = "alid,name,severity,text\n501,Hot,2,Too hot\n"
	cleanTOML  = "[[alarm]]\nid = 501\nname = 'Hot'\nseverity = 2\ntext = 'Too hot'\n"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	for name, text := range map[string]string{
		"clean.csv":     cleanTable,
		"semicolon.csv": "\ufeffALID;Name;Severity;Text\r\n501;Hot;2;Too hot\r\n;;;\r\n",
		"unicode.txt":   encode(t, utf16, strings.ReplaceAll(cleanTable, ",", "\t")),
		"title.csv":     "St\xf6rungen,,,,\nALID,,,,\n\nalid,name,severity,text,Abhilfe\n501.0, Hot ,Equipment Safety,\"Too hot\",K\xfchlen\n",
		"clean.toml":    cleanTOML,
		"notepad.txt":   encode(t, utf16, strings.ReplaceAll(cleanTOML, "\n", "\r\n")),
		"ansi.TOML":     "# St\xf6rungen\n[[Alarms]]\nALID = 501\nName = 'Hot'\nSeverity = '2'\nText = 'Too hot'",
		"inline.toml":   "alarm = [{ id = 501, name = 'Hot', severity = 2, text = 'Too hot' }]",
	} {
		m, err := loadPlain(name, text)
		require.NoError(t, err, name)
		assert.Equal(t, gem.Model{Alarms: []gem.Alarm{{ID: 501, Name: "Hot", Severity: 2, Text: "Too hot"}}}, m, name)
	}
}

func TestTextIsNeverGarbledInSilence(t *testing.T) {
	const text = "Tür – 200 °C, é"
	for name, clean := range map[string]string{"a.csv": strings.ReplaceAll(cleanTable, ",", ";"), "a.toml": cleanTOML} {
		german := strings.Replace(clean, "Too hot", text, 1)
		ansi := encode(t, charmap.Windows1252, german)
		_, err := loadPlain(name, german)
		assert.ErrorContains(t, err, `cannot carry: write "Tuer - 200 degC, e"`)
		_, err = load(modelfile.Options{Transliterate: true}, siplace.ProfileNone, name, ansi)
		assert.ErrorContains(t, err, "text: not UTF-8")
		for _, saved := range []string{german, ansi} {
			m, err := load(modelfile.Options{Transliterate: true, Encoding: "cp1252"}, siplace.ProfileNone, name, saved)
			require.NoError(t, err)
			assert.Equal(t, "Tuer - 200 degC, e", m.Alarms[0].Text)
		}
		// The second byte of this character is a backslash.
		saved := encode(t, japanese.ShiftJIS, strings.Replace(clean, "Too hot", "表", 1))
		_, err = load(modelfile.Options{Transliterate: true, Encoding: "cp932"}, siplace.ProfileNone, name, saved)
		assert.ErrorContains(t, err, `"表" has characters that SECS ASCII cannot carry, and there is no Latin spelling`)
	}
}

func TestGEMsOwnAreRenumbered(t *testing.T) {
	m, err := loadPlain("m.toml", `
variable = [{id = 1, name = "CLOCK"}, {name = "MDLN", default = "OVEN"}, {id = 2, name = "ONLINESUBSTATE", default = 5}]
event = [{id = 3, name = "Left", variables = ["CLOCK", "MDLN"]}]
command = [{name = "PP-SELECT", parameter = [{name = "LANE", format = "U1"}]}, {name = "STOP", in_local = false}]`)
	require.NoError(t, err)
	c, err := gem.NewCatalog(equipment.Config{Profile: siplace.ProfileNone, Model: m}.FullModel())
	require.NoError(t, err)
	e, _ := c.Event(3)
	assert.Equal(t, []gem.VariableID{1, siplace.ModelName.ID()}, e.Variables)
	v, _ := c.Variable(2)
	assert.Equal(t, secs.U1(5), v.Default)
	selection, _ := c.Command("PP-SELECT")
	assert.Len(t, selection.Parameters, 2)
	stop, _ := c.Command("STOP")
	assert.Equal(t, []bool{true, false}, []bool{stop.FinishesLater, stop.InLocal})
}

// A line of these files that is a mistake says behind "#!" what the message must hold.
var mistaken = []string{"m.toml", `[[variable]]
id = 1
name = "A"
format = "U3" #! "U3" is unknown
default = 7
[[variable]]
id = 1 #! the id 1 is that of A (m.toml:1)
name = "B"
fromat = "U1" #! did you mean "format"?
[[constant]]
id = 912002 #! that of BCININPUTCONVEYOR (profile siplace-505)
name = "a" #! the name is taken (m.toml:1)
format = "U1"
max = 300 #! 300 does not fit U1
[[constant]]
id = 4
name = "D"
format = "U1"
max = 3
default = 4 #! above the maximum
[[constant]] #! needs a default
id = 5
name = "E"
format = "U1"
min = 3
[[variable]] #! GEM needs this variable as SV of format A
name = "CLOCK"
format = "U4"
[[constant]]
name = "HEARTBEAT"
min = 5 #! GEM's own
[[event]]
id = 6
name = Unquoted #! not TOML
variables = [
  "A",
  "Nowhere", #! variable "Nowhere" is not in the model
  77, #! variable "77" is not in the model
]
id = 7 #! id is given on line 33 already
[[evnt]] #! did you mean "event"?
name = "Lost"
[[alarm] #! not TOML
id = 9
[[command]]
name = "GO"
event = "Unquoted"
[[command.parameter]] #! the minimum is above the maximum
name = "N"
format = "U1"
min = 2
max = 1
[[report]]
id = 9
variables = ["A"]
events = ["Lost", "Two"]
[[message]] #! is taken
stream = 1
function = 1
to_host = true
[[variable]] #! the limit_event is missing
id = 8
name = "F"
format = "F4"
limit_min = 0
limit_max = 1
`, "e.csv", `ceid,name,descrtion,note#! did you mean "description"?
1,One,,
2,Two,,
`, "a.csv", `alid,name,severity,text,on_event,note
1,Hot,2,Too hot,,#! which is One (e.csv:2)
2,Cold,2,Too cold,2,
x,Wet,2,Too wet,,#! "x" is no whole number
12,Dry,128,Too dry,,#! 128 is above 127
13,Long,2,12345678901234567890123456789012345678901,,#! the limit is 40
14,Two,2,Named as an event,,#! would be named as event 2 is
15,Mute,2,,,#! the text is missing
15,Again,2,Same id,,#! the id 15 is that of Mute (a.csv:8)
16,Own,2,GEM's event,GemControlStateLOCAL,#! is GEM's own
`}

func TestEveryMistakeIsReportedOnceAtItsLine(t *testing.T) {
	type finding struct {
		file string
		line int
	}
	want := map[finding]string{}
	for i := 0; i < len(mistaken); i += 2 {
		for n, line := range strings.Split(mistaken[i+1], "\n") {
			if _, text, ok := strings.Cut(line, "#! "); ok {
				want[finding{mistaken[i], n + 1}] = text
			}
		}
	}
	_, err := load(modelfile.Options{}, siplace.Profile505, mistaken...)
	var joined interface{ Unwrap() []error }
	require.ErrorAs(t, err, &joined)
	for _, err := range joined.Unwrap() {
		var m *modelfile.Mistake
		require.ErrorAs(t, err, &m)
		at := finding{m.File, m.Line}
		if assert.Contains(t, want, at, m) {
			assert.ErrorContains(t, m, want[at])
		}
		delete(want, at)
	}
	assert.Empty(t, want, "these were missed")
}

func TestFilesThatAreNoModel(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "a.csv: neither TOML nor a table",
		"PK\x03\x04":               "save the table as CSV",
		"alid,name,text\n":         `a.csv:1: a table of alarms needs the column "severity"`,
		cleanTable + "2,B,1,x,y\n": "a.csv:3: 5 cells under a header of 4",
		cleanTable + strings.Repeat("x,,,\n", 300): "more mistakes",
		strings.Repeat(" ", 16<<20+1):              "larger than the limit of 16 MiB",
	} {
		_, err := loadPlain("a.csv", text)
		assert.ErrorContains(t, err, want)
	}
	_, err := loadPlain("a.toml", "alarm = "+strings.Repeat("[", 100_000))
	assert.ErrorContains(t, err, "a.toml:1: not TOML")
	_, err = loadPlain("a.toml", "")
	assert.EqualError(t, err, "a.toml: the file is empty")
	_, err = loadPlain("a.csv", cleanTable, "a.csv", cleanTable)
	assert.EqualError(t, err, "a.csv: the file is given twice")
	_, err = modelfile.Load(siplace.ProfileNone, "no such file")
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestParseValue(t *testing.T) {
	for text, want := range map[string]secs.Item{
		"18446744073709551615": secs.U8(1<<64 - 1), "-128": secs.I1(-128), "010": secs.U1(10), "0x10": secs.U1(16),
		"5001,00": secs.U4(5001), "10.000.501": secs.U4(10000501), "5 001": secs.U4(5001), "−3": secs.I2(-3),
		"1,5": secs.F4(1.5), "0,125": secs.F8(0.125), "1.234": secs.F8(1.234), "1E+3": secs.F8(1000), "7": secs.F4(7),
		"6.11107E+05": secs.U4(611107), "1\u00a0250,5": secs.F4(1250.5), "1,250.5": secs.F8(1250.5), "1.250,5": secs.F8(1250.5),
		"WAHR": secs.Boolean(true), "0": secs.Boolean(false), "0x01 2": secs.B(1, 2), " 1.0": secs.A(" 1.0"),
	} {
		got, err := modelfile.ParseValue(want.Format(), text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, f := range map[string]secs.Format{
		"1,234": secs.FormatF8, "1.000": secs.FormatU4, "1.5": secs.FormatU4, "6.11E+05": secs.FormatU4, "-1": secs.FormatU8, "256": secs.FormatBinary,
		"1e39": secs.FormatF4, "nan": secs.FormatF8, "": secs.FormatU1, "ja": secs.FormatBoolean, "ü": secs.FormatASCII, "<U1 1>": secs.FormatList,
	} {
		_, err := modelfile.ParseValue(f, text)
		assert.Error(t, err, text)
	}
}

// FuzzLoad holds that a file is refused with places, or gives a model that the engine takes.
func FuzzLoad(f *testing.F) {
	for _, seed := range append([]string{everyKind, cleanTable, "vid;name;format;default\n1;CLOCK;A;\n2;B;F4;1,5"}, mistaken...) {
		f.Add(seed, strings.Contains(seed, "[["))
	}
	f.Fuzz(func(t *testing.T, text string, isTOML bool) {
		name := map[bool]string{true: "m.toml", false: "m.csv"}[isTOML]
		m, err := load(modelfile.Options{Transliterate: true}, siplace.ProfileNone, name, text)
		if err != nil {
			var mistake *modelfile.Mistake
			require.ErrorAs(t, err, &mistake)
			require.LessOrEqual(t, mistake.Line, len(text)+1)
			return
		}
		require.NoError(t, equipment.Config{Dir: "unused", Profile: siplace.ProfileNone, Model: m}.Validate())
	})
}
