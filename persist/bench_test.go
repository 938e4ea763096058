package persist

import (
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/gem"
)

const batch = 1000

// spooler appends batches of small reports to a store.
type spooler struct {
	*Store
	b          *testing.B
	dir        string
	batch      []gem.Spooled
	head, tail gem.Position
}

func newSpooler(b *testing.B, spooled int) *spooler {
	s := &spooler{b: b, dir: tempDir(b), batch: messages(0, batch)}
	s.Store = open(b, s.dir)
	for range spooled / batch {
		s.append()
	}
	return s
}

func (s *spooler) append() {
	for i := range s.batch {
		s.batch[i].Position = s.tail
		s.tail++
	}
	commit(s.b, s.Store, gem.Commit{Settings: []gem.Setting{setting(1, "counters")}, Append: s.batch})
}

func (s *spooler) readOut() {
	got, err := s.ReadSpool(s.head, batch, math.MaxInt)
	require.NoError(s.b, err)
	require.Len(s.b, got, batch)
	s.head += batch
	commit(s.b, s.Store, gem.Commit{Settings: []gem.Setting{setting(1, "counters")}, SpoolHead: s.head})
}

func timed(total *time.Duration, f func()) {
	began := time.Now()
	f()
	*total += time.Since(began)
}

// BenchmarkIntake gives the speed as a share of bare bbolt's, for a new file and one whose dead records must make room.
func BenchmarkIntake(b *testing.B) {
	for _, dead := range []int{0, 200_000} {
		b.Run(fmt.Sprint("dead=", dead), func(b *testing.B) {
			s := newSpooler(b, dead)
			commit(b, s.Store, gem.Commit{SpoolHead: s.tail})
			db, err := bolt.Open(filepath.Join(tempDir(b), "bare.db"), 0o644, nil)
			require.NoError(b, err)
			defer db.Close()
			body, next := make([]byte, 250), uint64(0)
			fill := func(tx *bolt.Tx) error {
				bucket, err := tx.CreateBucketIfNotExists([]byte("spool"))
				for i := 0; i < batch && err == nil; i++ {
					bucket.FillPercent = 1
					next++
					err = bucket.Put(binary.BigEndian.AppendUint64(nil, next), body)
				}
				return err
			}
			var ours, bare time.Duration
			for b.Loop() {
				timed(&ours, s.append)
				timed(&bare, func() { require.NoError(b, db.Update(fill)) })
			}
			b.ReportMetric(float64(b.N*batch)/ours.Seconds(), "messages/s")
			b.ReportMetric(100*bare.Seconds()/ours.Seconds(), "%-of-bbolt")
		})
	}
}

// BenchmarkScale gives the cost with 1,000,000 spooled as a multiple of that with 100,000.
func BenchmarkScale(b *testing.B) {
	spools := [2]*spooler{newSpooler(b, 100_000), newSpooler(b, 1_000_000)}
	var in, out [2]time.Duration
	for b.Loop() {
		for i, s := range spools {
			timed(&in[i], s.append)
			timed(&out[i], s.readOut)
		}
	}
	b.ReportMetric(in[1].Seconds()/in[0].Seconds(), "intake-ratio")
	b.ReportMetric(out[1].Seconds()/out[0].Seconds(), "read-out-ratio")
}

// BenchmarkMillion starts on 1,000,000 spooled messages, reads half of them out and purges the rest.
// Its memory figure is all that the Go runtime has ever taken from the system, so run it alone.
func BenchmarkMillion(b *testing.B) {
	var start, early, late, purge time.Duration
	for b.Loop() {
		s := newSpooler(b, 1_000_000)
		require.NoError(b, s.Close())
		var stored gem.Stored
		timed(&start, func() {
			var err error
			s.Store = open(b, s.dir)
			stored, err = s.Load()
			require.NoError(b, err)
		})
		for range 250 {
			timed(&early, s.readOut)
		}
		for range 250 {
			timed(&late, s.readOut)
		}
		timed(&purge, func() { commit(b, s.Store, gem.Commit{SpoolHead: s.tail}) })
		runtime.KeepAlive(stored)
		b.ReportMetric(float64(sizeOf(b, statePath(s.dir)))/(1<<20), "file-MiB")
	}
	memory := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(memory)
	b.ReportMetric(float64(memory[0].Value.Uint64())/(1<<20), "memory-MiB")
	b.ReportMetric(start.Seconds()/float64(b.N), "start-s")
	b.ReportMetric(1000*purge.Seconds()/float64(b.N), "purge-ms")
	b.ReportMetric(1000*(early+late).Seconds()/float64(500*b.N), "read-and-trim-ms")
	b.ReportMetric(late.Seconds()/early.Seconds(), "late/early")
}

// BenchmarkIdleLibrary gives the share of a core that the rescans take.
func BenchmarkIdleLibrary(b *testing.B) {
	for _, programs := range []int{100, 10_000} {
		b.Run(fmt.Sprint("programs=", programs), func(b *testing.B) {
			dir := tempDir(b)
			for n := range programs {
				writeFile(b, filepath.Join(dir, label(n)), "")
			}
			w := watch{Library: libraryIn(b, dir, LibraryOptions{NoWatch: true})}
			var idle time.Duration
			for b.Loop() {
				idle += w.look()
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/idle.Seconds(), "%-of-a-core")
		})
	}
}
