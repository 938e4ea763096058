package logfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// contents returns the parts of a log, the oldest first.
func contents(t *testing.T, path string) (all string) {
	names, err := filepath.Glob(path + "*")
	require.NoError(t, err)
	require.LessOrEqual(t, len(names), Parts)
	for _, name := range names {
		data, err := os.ReadFile(name)
		require.NoError(t, err)
		all = string(data) + all
	}
	return all
}

func TestFileStaysWithinItsSize(t *testing.T) {
	for _, viewerHasItOpen := range []bool{false, true} {
		path, written := filepath.Join(t.TempDir(), "logs", "x.log"), ""
		for range 3 { // restarts
			f, err := Open(path, 1000)
			require.NoError(t, err)
			if viewerHasItOpen {
				f.rename = func(from, to string) error {
					if from == path {
						return os.ErrPermission
					}
					return os.Rename(from, to)
				}
			}
			for range 100 {
				line := fmt.Sprintf("record %d\n", len(written))
				_, err := f.Write([]byte(line))
				require.NoError(t, err)
				written += line
				kept := contents(t, path)
				require.LessOrEqual(t, len(kept), 1000)
				require.GreaterOrEqual(t, len(kept), min(len(written), 750))
				require.True(t, strings.HasSuffix(written, kept))
			}
			require.NoError(t, f.Close())
		}
	}
}

func TestFileCutsAHugeRecordAndEndsATornOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.log")
	require.NoError(t, os.WriteFile(path, []byte("torn"), 0o600))
	f, err := Open(path, 100)
	require.NoError(t, err)
	defer f.Close()
	_, _ = fmt.Fprintln(f, "next")
	_, _ = fmt.Fprintln(f, strings.Repeat("x", 500))
	assert.Equal(t, "torn\nnext\n"+strings.Repeat("x", 19)+"\n", contents(t, path))

	_, err = Open(t.TempDir(), 100)
	assert.ErrorContains(t, err, "is no plain file")
}

// sink is a log that can be stuck or failing.
type sink struct {
	strings.Builder
	stuck chan struct{}
	err   error
}

func (s *sink) Close() error { return nil }

func (s *sink) Write(p []byte) (int, error) {
	if s.stuck != nil {
		<-s.stuck
	}
	if s.err != nil {
		return 0, s.err
	}
	return s.Builder.Write(p)
}

func TestQueueNeverWaitsForAStuckLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := &sink{stuck: make(chan struct{})}
		q := NewQueue(out)
		_, _ = fmt.Fprintln(q, "first")
		synctest.Wait()
		for range 10 {
			_, _ = fmt.Fprintln(q, strings.Repeat("x", 1<<20-1))
		}
		start := time.Now()
		q.Close()
		assert.Equal(t, 2*time.Second, time.Since(start))

		close(out.stuck)
		synctest.Wait()
		lines := strings.Split(out.String(), "\n")
		require.Len(t, lines, 1+4+1+1)
		assert.Contains(t, lines[5], `msg="log records were lost" count=6 cause="the log was too slow"`)
	})
}

func TestQueueTellsWhatAFullDiskCost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := &sink{err: errors.New("no space left")}
		q := NewQueue(out)
		for range 3 {
			_, _ = fmt.Fprintln(q, "lost")
		}
		synctest.Wait()
		out.err = nil
		_, _ = fmt.Fprintln(q, "kept")
		q.Close()
		assert.Regexp(t, `^time=\S+ level=WARN msg="log records were lost" count=3 cause="no space left"\nkept\n$`, out.String())
	})
}
