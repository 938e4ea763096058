package codec

import (
	"slices"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBothSidesDoTheSameWork(t *testing.T) {
	for _, w := range Workloads() {
		assert.NoError(t, w.Check())
	}
}

func TestCheckNoticesWorkLeftUndone(t *testing.T) {
	for _, w := range Workloads() {
		w.Ours = func() error { return nil }
		assert.ErrorContains(t, w.Check(), "the results differ", w.Name)
	}
}

func TestReportSizes(t *testing.T) {
	assert.Equal(t, 250, sample(false).constructPeer(new([2][]secs2.Item)).EncodedLen())
	assert.InDelta(t, 50_000, sample(true).constructPeer(new([2][]secs2.Item)).EncodedLen(), 100)
}

func TestDecodingAllocatesNothing(t *testing.T) {
	for _, w := range Decoding() {
		assert.Zero(t, testing.AllocsPerRun(10, func() { _ = w.Ours() }), w.Name)
	}
}

func BenchmarkPlacegem(b *testing.B) { benchmark(b, func(w Workload) func() error { return w.Ours }) }

func BenchmarkGoSecs(b *testing.B) { benchmark(b, func(w Workload) func() error { return w.Peer }) }

func benchmark(b *testing.B, side func(Workload) func() error) {
	for _, w := range Workloads() {
		b.Run(w.Name, func(b *testing.B) {
			require.NoError(b, w.Check())
			b.ReportAllocs()
			for job := side(w); b.Loop(); {
				if err := job(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkRatio times the two sides in turns, and reports the ratio of their
// medians. An iteration is one turn of each; -benchtime 31x is plenty.
func BenchmarkRatio(b *testing.B) {
	for _, w := range Workloads() {
		b.Run(w.Name, func(b *testing.B) {
			require.NoError(b, w.Check())
			var ours, theirs []float64
			for b.Loop() {
				ours, theirs = append(ours, turn(b, w.Ours)), append(theirs, turn(b, w.Peer))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(ours), "placegem-ns")
			b.ReportMetric(median(theirs), "go-secs-ns")
			b.ReportMetric(median(theirs)/median(ours), "times")
		})
	}
}

// turn returns the nanoseconds per job over a few milliseconds.
func turn(b *testing.B, job func() error) float64 {
	start, jobs := time.Now(), 0
	for batch := 1; time.Since(start) < 5*time.Millisecond; batch += batch/2 + 1 {
		for range batch {
			if err := job(); err != nil {
				b.Fatal(err)
			}
		}
		jobs += batch
	}
	return float64(time.Since(start)) / float64(jobs)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
