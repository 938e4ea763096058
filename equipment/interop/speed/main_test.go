package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	if !serveAsRawPeer() {
		m.Run()
	}
}

// The figures of so short a run mean nothing. It shows that every measurement still works.
func TestEveryRowIsMeasured(t *testing.T) {
	var table strings.Builder
	require.NoError(t, run(&table, brief, ""), table.String())
	assert.Equal(t, 2+42, strings.Count(table.String(), "\n"), table.String())
	assert.NotRegexp(t, `NaN|Inf|%!`, table.String())
}

func TestTheSmallReportHasAbout250Bytes(t *testing.T) {
	assert.InDelta(t, 250, len(peerReport(0).ToBytes()), 15)
}
