package main

import (
	"encoding/csv"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/modelfile"
	"github.com/placegem/placegem/gem"
)

var updateManual = flag.Bool("update-manual", false, "write the generated pages under docs/ anew")

func runManual(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, notes strings.Builder
	status = execute(t.Context(), append([]string{"manual"}, args...), strings.NewReader(""), &out, &notes)
	return status, out.String(), notes.String()
}

func manualText(t *testing.T, args ...string) string {
	status, stdout, stderr := runManual(t, args...)
	require.Zero(t, status, stderr)
	return stdout
}

func readPage(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// Each page names the command that writes it, and that is the one run here.
func TestManualPagesAreCurrent(t *testing.T) {
	docs, err := filepath.Abs("../../docs")
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	require.NoError(t, os.Mkdir("docs", 0o777))
	for _, name := range []string{"catalogue.md", "messages.md"} {
		page := readPage(t, filepath.Join(docs, name))
		command := regexp.MustCompile("`placegem manual (.*?)`").FindStringSubmatch(page)
		require.NotNil(t, command, name)
		manualText(t, strings.Fields(command[1])...)
		fresh := readPage(t, filepath.Join("docs", name))
		if *updateManual {
			require.NoError(t, os.WriteFile(filepath.Join(docs, name), []byte(fresh), 0o666))
		} else if fresh != page {
			t.Errorf("docs/%s is stale: go test ./cmd/placegem -run ManualPages -update-manual", name)
		}
	}
}

func TestManualFollowsProfileAndDialect(t *testing.T) {
	page := manualText(t, "--format", "markdown")
	assert.Contains(t, page, "# HS60 GEM interface manual")
	assert.Contains(t, page, "| Single Function | Process2Init (1000011), Init2SingleFunction (1000016) |")
	assert.Contains(t, page, "| 9000001 † | GemPPChangeEvent |")
	assert.Contains(t, page, "| 6 | the machine is not in Remote |")
	assert.Contains(t, page, "| CEID of GemPPChangeEvent | 9000001 † | 1000016 |")

	page = manualText(t, "--format", "markdown", "--profile", "siplace-v7", "--dialect", "semi")
	assert.Contains(t, page, "| Single Function | Init2SingleFunction (1000014) |")
	assert.Contains(t, page, "| Single Function | Process2SingleFunction (1000012) |")
	assert.Contains(t, page, "| 1000016 | GemPPChangeEvent |")
	assert.NotContains(t, page, "| 6 | the machine is not in Remote |")
}

const ovenWithOddTexts = `
[[constant]]
id = 5001
name = "Offset"
format = "I2"
units = "<b>K</b>"
min = -20
max = 20
default = -5
description = "=1+1 | <i>x</i> [a](b) *c* _d_ ` + "`e`" + ` {CLOCK} &amp; www.example.com 5 µm"
[[event]]
id = 6001
name = "Door<u>"
description = "a;=2+2"
[[alarm]]
id = 7001
name = "HOT"
severity = 2
text = '@SUM(1), "too" hot'
[[command]]
name = "HEAT<em>"
[[command.parameter]]
name = "ZONE"
format = "U1"
required = true
allowed = [1, 2]
[[message]]
stream = 64
function = 1
name = "Profile <s>"
from_host = true
`

func TestManualKeepsTheTextOfAModelFileText(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("oven.toml", []byte(ovenWithOddTexts), 0o666))
	require.NoError(t, os.WriteFile("placegem.toml", []byte("profile = 'none'\nmodel = ['oven.toml']\nset = ['MDLN=<b>OVEN']\n"+
		"t3 = '7s'\nconsole-token = 'not-for-the-manual'\n"), 0o666))
	write := func(args ...string) string { return manualText(t, append(args, "--config", "placegem.toml")...) }

	page := write()
	assert.Empty(t, regexp.MustCompile(`<(b|i|u|s|em)>|not-for-the-manual|<script|src=|href="[^#]`).FindAllString(page, -1))
	for _, want := range []string{
		"<title>&lt;b&gt;OVEN GEM", "&lt;i&gt;x&lt;/i&gt; [a](b) *c* _d_ `e` {CLOCK} &amp;amp;", "Door&lt;u&gt;", "HEAT&lt;em&gt;", "Profile &lt;s&gt;", "T3 7 s",
	} {
		assert.True(t, strings.Contains(page, want), want)
	}

	page = write("--format", "markdown")
	for _, want := range []string{
		`| 5001 | Offset | I2 | -20 to 20 | -5 | =1+1 \| \<i\>x\</i\> \[a\](b) \*c\* \_d\_ ` + "\\`e\\`" + ` {CLOCK} \&amp; www\.example.com 5 µm. Units: \<b\>K\</b\>. |`,
		`| HEAT\<em\> | ZONE | U1 | yes | 1, 2 |`, `| S64F1 | Profile \<s\> `, "| Limits monitoring | additional | no |",
	} {
		assert.True(t, strings.Contains(page, want), want)
	}

	write("--format", "csv", "--output", "tables")
	variables := readPage(t, "tables/variables.csv")
	assert.True(t, strings.HasPrefix(variables, "\ufeffvid,"))
	assert.Contains(t, variables, `5001,Offset,EC,I2,<b>K</b>,-20,20,,-5,,,,no,"'=1+1 | <i>`)
	assert.Contains(t, readPage(t, "tables/events.csv"), `6001,Door<u>,,,no,"a;=2+2"`)
	assert.Contains(t, readPage(t, "tables/alarms.csv"), `7001,HOT,2,"'@SUM(1), ""too"" hot",7001,10007001,no`)
	files, err := filepath.Glob("tables/*.csv")
	require.NoError(t, err)
	assert.Len(t, files, 7)
	for _, file := range files {
		rows, err := csv.NewReader(strings.NewReader(readPage(t, file))).ReadAll()
		require.NoError(t, err, file)
		assert.Greater(t, len(rows), 1, file)
	}
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	for _, args := range [][]string{nil, {"--profile", "none"}, {"--part", "events"}} {
		page := manualText(t, args...)
		ids := map[string]bool{}
		for _, id := range regexp.MustCompile(` id="(.*?)"`).FindAllStringSubmatch(page, -1) {
			assert.False(t, ids[id[1]], "%s stands twice", id[1])
			ids[id[1]] = true
		}
		links := regexp.MustCompile(`href="#(.*?)"`).FindAllStringSubmatch(page, -1)
		assert.NotEmpty(t, links)
		for _, link := range links {
			assert.True(t, ids[link[1]], link[1])
		}
	}
}

func TestManualTablesAreModelFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	manualText(t, "--format", "csv", "--part", "variables,events,alarms", "--output", ".")
	read, err := modelfile.Load(siplace.ProfileNone, "variables.csv", "events.csv", "alarms.csv")
	require.NoError(t, err)
	// A model file has no extensions: all its ids are the builder's.
	unmarked := func(config equipment.Config) gem.Model {
		catalog, err := gem.NewCatalog(config.FullModel())
		require.NoError(t, err)
		m := catalog.Model()
		for i := range m.Variables {
			m.Variables[i].Extension = false
		}
		for i := range m.Events {
			m.Events[i].Extension = false
		}
		for i := range m.Alarms {
			m.Alarms[i].Extension = false
		}
		return gem.Model{Variables: m.Variables, Events: m.Events, Alarms: m.Alarms}
	}
	assert.Equal(t, unmarked(equipment.Config{}), unmarked(equipment.Config{Profile: siplace.ProfileNone, Model: read}))
}

func TestManualRefusesWrongUse(t *testing.T) {
	t.Chdir(t.TempDir())
	const own = "alid,name,severity,text,remedy\n7001,HOT,2,Too hot,Open the lid\n"
	require.NoError(t, os.WriteFile("alarms.csv", []byte(own), 0o666))
	for line, want := range map[string]struct {
		status int
		says   string
	}{
		"--format pdf":                                {exitUsage, "markdown"},
		"--part wiring":                               {exitUsage, `--part "wiring"`},
		"--format csv --part states":                  {exitUsage, "as csv there are"},
		"--format csv":                                {exitUsage, "one part"},
		"--output all.csv":                            {exitUsage, "one part"},
		"--model missing.toml":                        {exitFailure, "missing.toml"},
		"--output nowhere/manual.html":                {exitFailure, "manual.html"},
		"--model alarms.csv --format csv --output ./": {exitFailure, "alarms.csv is left as it is"},
	} {
		status, stdout, stderr := runManual(t, strings.Fields(line)...)
		assert.Equal(t, want.status, status, line)
		assert.Contains(t, stderr, want.says, line)
		assert.Empty(t, stdout, line)
	}
	assert.Equal(t, own, readPage(t, "alarms.csv"))
}

func TestManualAgreesWithTheCompliancePage(t *testing.T) {
	capabilities := func(page string) []string {
		return regexp.MustCompile(`(?m)^\|[^|]+\| (fundamental|additional) \|[^|]+\|`).FindAllString(page, -1)
	}
	stated := capabilities(readPage(t, "../../docs/compliance.md"))
	assert.NotEmpty(t, stated)
	assert.Equal(t, stated, capabilities(manualText(t, "--format", "markdown", "--part", "compliance")))
}
