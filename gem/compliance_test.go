package gem_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// complianceRows returns the rows of the first table under a heading of the compliance page.
func complianceRows(t *testing.T, heading string) []string {
	t.Helper()
	_, section, _ := strings.Cut(readFile(t, "../docs/compliance.md"), "\n## "+heading+"\n")
	_, table, _ := strings.Cut(section, "---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	require.NotEmpty(t, table, heading)
	return strings.Split(table, "\n")
}

func TestCompliancePageListsTheMessages(t *testing.T) {
	yes := map[bool]string{true: "yes", false: "no"}
	var want []string
	for _, m := range gem.Messages() {
		want = append(want, fmt.Sprintf("| S%dF%d | %s | %s | %s |", m.Stream, m.Function, m.Name, yes[m.FromHost], yes[m.ToHost]))
	}
	assert.Equal(t, want, complianceRows(t, "Messages"))
}

func TestCompliancePageNamesTestsThatExist(t *testing.T) {
	exists := map[string]bool{}
	for _, s := range readScenes(t) {
		exists[s.script], exists[s.script+"/"+s.name] = true, true
	}
	paths, err := filepath.Glob("*_test.go")
	require.NoError(t, err)
	for _, path := range paths {
		for _, test := range regexp.MustCompile(`(?m)^func (Test\w+)\(`).FindAllStringSubmatch(readFile(t, path), -1) {
			exists[test[1]] = true
		}
	}
	kinds := map[string]int{}
	for _, row := range complianceRows(t, "Capabilities") {
		cells := strings.Split(strings.Trim(row, "| "), " | ")
		require.Len(t, cells, 5, row)
		kinds[cells[1]]++
		for name := range strings.SplitSeq(cells[4], ", ") {
			assert.True(t, exists[strings.Trim(name, "`")], "%s is shown by %s, which does not exist", cells[0], name)
		}
	}
	assert.Equal(t, map[string]int{"fundamental": 8, "additional": 15}, kinds, "the rows of E30's compliance statement")
}
