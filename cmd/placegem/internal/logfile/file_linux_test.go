package logfile

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A limit on the size of files cuts a write short, as a full disk does.
func TestFileGoesOnAfterAFullDiskAndAfterBeingDeleted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.log")
	f, err := Open(path, 1000)
	require.NoError(t, err)
	defer f.Close()

	var old syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &old))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 3, Max: old.Max}))
	_, cut := fmt.Fprintln(f, "first")
	_, refused := fmt.Fprintln(f, "second")
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &old))
	assert.ErrorIs(t, cut, syscall.EFBIG)
	assert.ErrorIs(t, refused, syscall.EFBIG)
	_, _ = fmt.Fprintln(f, "third")
	assert.Equal(t, "fir\nthird\n", contents(t, path))

	require.NoError(t, os.Remove(path))
	_, _ = fmt.Fprintln(f, "fourth")
	assert.Equal(t, "fourth\n", contents(t, path))
}
