package equipment_test

import (
	"os"
	"runtime/debug"
	"slices"
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// fastDir is t.TempDir, but in memory where the system has such a place. Only a power cut could tell.
func fastDir(t *testing.T) string {
	dir, err := os.MkdirTemp("/dev/shm", "placegem-test-")
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// lighterUnderRace returns a tenth of n if the race detector is on.
func lighterUnderRace(n int) int {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return n / 10
	}
	return n
}
