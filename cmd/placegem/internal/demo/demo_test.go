package demo

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDemoFitsAScreenAndLeavesNoFiles(t *testing.T) {
	scratch := t.TempDir()
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, scratch)
	}
	var out strings.Builder
	require.NoError(t, Run(t.Context(), &out, Options{}), out.String())

	assert.LessOrEqual(t, strings.Count(out.String(), "\n"), 30)
	for _, want := range []string{"PCB-000001", "PCB-000007", "alarm 611107 set", "CONTROLLER-TOP edited", "GemSpoolingActivated"} {
		assert.Contains(t, out.String(), want)
	}
	left, err := os.ReadDir(scratch)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestCompareFindsEveryKindOfLoss(t *testing.T) {
	raised := []string{"a", "b", "c"}
	for want, o := range map[string]*observer{
		"report 2 of 3 is missing": {arrived: []string{"a", "c"}},
		"report 3 of 3 is missing": {arrived: []string{"a", "b"}},
		"report 1 of 3 is missing": {arrived: []string{"b", "a", "c"}},
		"never raised: d":          {arrived: []string{"a", "b", "c", "d"}},
		"DATAID 2 is missing":      {arrived: raised, dataIDs: map[uint64]bool{1: true, 3: true}},
	} {
		assert.ErrorContains(t, o.compare(raised), want)
	}
	assert.NoError(t, (&observer{arrived: raised}).compare(raised))
}
