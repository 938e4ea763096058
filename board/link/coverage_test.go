package link

import (
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
)

func TestTheManualListsEveryOpTopicAndCode(t *testing.T) {
	page, err := os.ReadFile("../../docs/station-link.md")
	require.NoError(t, err)
	// tables has, by the heading of a table's first column, the rows under each name in that column.
	tables, heading, name := map[string]map[string]string{}, "", regexp.MustCompile("`([^`]+)`")
	for line := range strings.Lines(string(page)) {
		cells := strings.Split(line, "|")
		if len(cells) < 3 {
			heading = ""
			continue
		} else if heading == "" {
			heading = strings.TrimSpace(cells[1])
		}
		for _, found := range name.FindAllStringSubmatch(cells[1], -1) {
			if tables[heading] == nil {
				tables[heading] = map[string]string{}
			}
			tables[heading][found[1]] += cells[2]
		}
	}
	assert.Equal(t, slices.Sorted(maps.Keys(ops)), slices.Sorted(maps.Keys(tables["Op"])))
	for name, op := range ops {
		for _, field := range op.fields {
			assert.Contains(t, tables["Op"][name], "`"+field+"`", name)
		}
	}
	assert.ElementsMatch(t, topicNames, slices.Collect(maps.Keys(tables["Topic"])))
	all := map[string]bool{}
	for _, c := range []code{codeBadRequest, codeUnknownOp, codeUnauthorized, codeFailed} {
		all[string(c)] = true
	}
	for _, c := range codes {
		all[string(c.code)] = true
	}
	assert.Equal(t, slices.Sorted(maps.Keys(all)), slices.Sorted(maps.Keys(tables["Code"])))
}

func TestEveryAbilityOfTheStackHasAnOp(t *testing.T) {
	namedOtherwise := map[string]string{
		"BeginPCB": "pcb", "EndPCB": "pcb", "AbortPCB": "pcb", "SetAlarm": "alarm", "ClearAlarm": "alarm", "ConfigureHeads": "heads",
		"ExplainLink": "explain", "ExplainEvent": "explain", "ExplainAlarm": "explain", "Now": "time", "OIS": "ois", "Operate": "operator",
		"ProcessState": "status", "SelectedProgram": "programs", "SetTraceability": "traceability", "Watch": "subscribe",
	}
	boundary := regexp.MustCompile(`([a-z])([A-Z])`)
	for method := range reflect.TypeFor[*board.Stack]().Methods() {
		name, ok := namedOtherwise[method.Name]
		if !ok {
			name = strings.ToLower(boundary.ReplaceAllString(method.Name, "$1-$2"))
		}
		assert.NotNil(t, ops[name], "Stack.%s has no op", method.Name)
	}
}
