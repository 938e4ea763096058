// The 32-bit builds are tested under an emulator, where a program cannot start itself.

//go:build !386 && !arm

package persist

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

const spoolForever = "PLACEGEM_TEST_SPOOL_DIR"

// spoolUntilKilled commits messages with their count, and prints each count that was acknowledged.
func spoolUntilKilled(dir string) {
	s, err := OpenStore(dir, StoreOptions{})
	var stored gem.Stored
	if err == nil {
		stored, err = s.Load()
	}
	for n, end := len(stored.SpoolSizes), time.Now().Add(time.Minute); err == nil && time.Now().Before(end); n += 5 {
		if err = s.Commit(gem.Commit{Settings: []gem.Setting{setting(1, strconv.Itoa(n+5))}, Append: messages(n, n+5)}); err == nil {
			_, err = fmt.Println(n + 5)
		}
	}
	fmt.Fprintln(os.Stderr, err)
	os.Exit(1)
}

func TestFieldCase55AKilledProcessKeepsMessagesWithTheirCounters(t *testing.T) {
	if dir := os.Getenv(spoolForever); dir != "" {
		spoolUntilKilled(dir)
	}
	dir := tempDir(t)
	self, err := os.Executable()
	require.NoError(t, err)
	for round := range 5 {
		child := exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$")
		child.Env, child.Stderr = append(os.Environ(), spoolForever+"="+dir), os.Stderr
		out, err := child.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, child.Start())
		acknowledged, lines := 0, bufio.NewScanner(out)
		for seen := 0; lines.Scan(); seen++ {
			if seen == 3*round {
				require.NoError(t, child.Process.Kill())
			}
			acknowledged, err = strconv.Atoi(lines.Text())
			require.NoError(t, err)
		}
		require.Error(t, child.Wait())
		require.Positive(t, acknowledged)

		s := open(t, dir)
		got := contentOf(t, s)
		assert.Empty(t, s.Damage())
		assert.GreaterOrEqual(t, len(got.Spool), acknowledged)
		assert.Equal(t, content{map[uint32]string{1: strconv.Itoa(len(got.Spool))}, labels(0, len(got.Spool))}, got)
		require.NoError(t, s.Close())
	}
}
