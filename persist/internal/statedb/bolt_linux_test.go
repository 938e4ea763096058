package statedb

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/persist/internal/disk"
)

// The survey keeps such a file from bbolt, unless it is cut in between.
func TestFieldCase54AFaultInOpenLeavesNoLockBehind(t *testing.T) {
	path := filepath.Join(t.TempDir(), FileName)
	h, err := openBolt(path, os.O_CREATE)
	require.NoError(t, err)
	require.NoError(t, h.close())
	require.NoError(t, os.Truncate(path, 8<<10))

	_, err = openBolt(path, 0)
	require.ErrorIs(t, err, ErrCorrupt)
	require.ErrorContains(t, err, "runtime error")

	h, err = openPlain(path, disk.Exclusive)
	require.NoError(t, err)
	require.NoError(t, h.close())
}
