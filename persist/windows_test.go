//go:build windows

package persist

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFieldCase50AFileHeldOpenIsWaitedForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := tempDir(t)
		s, l := open(t, dir), libraryIn(t, dir, LibraryOptions{})
		require.NoError(t, s.SetAlarmEnables(enabled{11: false}))
		require.NoError(t, l.Write(program("R1", "old")))
		for name, change := range map[string]func() error{
			"alarms.enabled": func() error { return s.SetAlarmEnables(enabled{11: true}) },
			"R1":             func() error { return l.Write(program("R1", "new")) },
		} {
			before := filesIn(t, dir)
			scanner, err := os.Open(filepath.Join(dir, name))
			require.NoError(t, err)
			began := time.Now()
			require.Error(t, change())
			assert.Equal(t, time.Second, time.Since(began))
			assert.Equal(t, before, filesIn(t, dir))

			time.AfterFunc(310*time.Millisecond, func() { _ = scanner.Close() })
			require.NoError(t, change())
			assert.NotEqual(t, before, filesIn(t, dir))
		}
	})
}
