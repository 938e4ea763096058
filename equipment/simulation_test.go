package equipment_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/internal/sim"
)

var (
	seedCount = flag.Int("seeds", 0, "how many seeds TestSimulation runs (default 250, or 25 under the race detector)")
	onlySeed  = flag.Uint64("seed", 0, "the one seed that TestSimulation runs, with its whole trace")
)

const usualSeeds = 250

// situations must each arise within the usual seeds, or the simulation has gone blunt.
var situations = []string{
	"Close", "Close could not store", "crash", "crash just after a write", "crash just before a write", "start with a spool",
	"link cut", "link half-open", "link dead in one direction", "link dropped at the machine", "host separates",
	"Select refused while a dead link stands", "reply missing", "reply after T3", "report aborted", "report disputed in stream 9",
	"delivered by the Linktest after T3", "T3 on a spooled report", "sent without the W-bit", "several transactions open",
	"sent from the spool", "read-out paused by MAXSPOOLTRANSMIT", "purge", "raised during a purge",
	"overwritten", "refused by a full spool", "refused by a full queue", "raised off-line", "dropped with its link",
	"repeat of an open transaction", "repeat of what was delivered just before a crash", "lost in a crash before it was due on disk",
	"failed write", "full disk", "very slow write", "spool read from disk", "spool read failed",
	"set-up accepted", "set-up refused as it could not be stored", "set-up stored after its link had ended",
	"Sync failed", "several Syncs wait", "calls from several goroutines", "flood", "command",
}

func TestSimulation(t *testing.T) {
	first, count := uint64(1), uint64(*seedCount)
	if *onlySeed != 0 {
		first, count = *onlySeed, 1
	} else if count == 0 {
		count = uint64(lighterUnderRace(usualSeeds))
	}
	var (
		next atomic.Uint64
		mu   sync.Mutex
		seen = map[string]int{}
		all  sync.WaitGroup
	)
	root := fastDir(t)
	for range runtime.GOMAXPROCS(0) {
		all.Go(func() {
			for n := next.Add(1) - 1; n < count && (count > usualSeeds || !t.Failed()); n = next.Add(1) - 1 {
				seed := first + n
				result := runSeed(t, seed, root)
				mu.Lock()
				for what, times := range result.Seen {
					seen[what] += times
				}
				if *onlySeed != 0 {
					t.Logf("\n%s", result.Trace(1<<30))
				} else if result.Broken != "" && !t.Failed() {
					t.Logf("the last steps of seed %d:\n%s", seed, result.Trace(80))
				}
				if result.Broken != "" {
					t.Errorf("seed %d breaks a promise: %s\nfor all of it: go test ./equipment -run TestSimulation -seed %d", seed, result.Broken, seed)
				}
				mu.Unlock()
			}
		})
	}
	all.Wait()
	if t.Failed() {
		return
	}
	var table strings.Builder
	for _, what := range slices.Sorted(maps.Keys(seen)) {
		fmt.Fprintf(&table, "\n%9d  %s", seen[what], what)
	}
	t.Logf("%d seeds:%s", count, &table)
	if count >= usualSeeds {
		for _, what := range situations {
			assert.Positive(t, seen[what], what)
		}
	}
}

func runSeed(t *testing.T, seed uint64, root string) (result sim.Result) {
	// A mutex that is held for good stops the bubble's clock too, so only the real one can tell.
	watchdog := time.AfterFunc(2*time.Minute, func() {
		debug.SetTraceback("all")
		panic(fmt.Sprintf("seed %d hangs", seed))
	})
	defer watchdog.Stop()
	dir := filepath.Join(root, fmt.Sprint(seed))
	defer os.RemoveAll(dir)
	synctest.Test(t, func(*testing.T) { result = sim.Run(seed, dir, equipment.OpenWrapped) })
	return result
}
