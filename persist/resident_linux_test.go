package persist

import (
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestLongSpoolDoesNotStayResident(t *testing.T) {
	dir := tempDir(t)
	s := openUnsynced(t, dir)
	spool := messages(0, 1000)
	for i := range spool {
		spool[i].Message.Body = secs.B(make([]byte, 40<<10)...)
	}
	commit(t, s, gem.Commit{Append: spool})
	stored, err := s.Load()
	require.NoError(t, err)
	require.Len(t, stored.SpoolSizes, len(spool))

	mappings, err := os.ReadFile("/proc/self/smaps")
	require.NoError(t, err)
	found := regexp.MustCompile(`(?s)` + regexp.QuoteMeta(statePath(dir)) + `\n.*?Rss: *(\d+) kB`).FindSubmatch(mappings)
	require.NotNil(t, found)
	resident, err := strconv.Atoi(string(found[1]))
	require.NoError(t, err)
	require.Less(t, resident, 20<<10, "kB resident of a file of 40 MB")
}
