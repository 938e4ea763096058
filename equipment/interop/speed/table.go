package main

import (
	"fmt"
	"runtime"
	"slices"
	"time"
)

// A job does one round, and returns the seconds that one unit of it took.
type job func() float64

// compare runs the jobs in turn, round after round, so that noise meets them
// alike, and returns the median of each. The first round only warms up.
func (b *bench) compare(jobs ...job) []float64 { return b.compareIn(b.rounds, jobs...) }

func (b *bench) compareIn(rounds int, jobs ...job) []float64 {
	times := make([][]float64, len(jobs))
	for range rounds + 1 {
		for i, j := range jobs {
			check(b.ctx.Err())
			runtime.GC()
			times[i] = append(times[i], j())
		}
	}
	medians := make([]float64, len(jobs))
	for i := range jobs {
		medians[i] = quantile(times[i][1:], 0.5)
	}
	return medians
}

func quantile(values []float64, q float64) float64 {
	slices.Sort(values)
	return values[int(q*float64(len(values)))]
}

func timed(units int, work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds() / float64(units)
}

// repeated returns the job that does a short piece of work for about one slice of time.
func (b *bench) repeated(work func() error) job {
	count := 1
	return func() float64 {
		each := timed(count, func() {
			for range count {
				check(work())
			}
		})
		count = max(1, int(b.slice.Seconds()/max(each, 1e-8)))
		return each
	}
}

// A target is what a figure is held against. The zero target is none.
type target struct {
	bound  float64
	atMost bool
}

func atLeast(bound float64) target { return target{bound: bound} }
func atMost(bound float64) target  { return target{bound, true} }

// row prints a figure. Its unit is a format such as "%.1fx".
func (b *bench) row(measure, unit string, figure float64, t target, from string, args ...any) {
	wanted, verdict := "", ""
	if t != (target{}) {
		wanted, verdict = "≥ "+fmt.Sprintf(unit, t.bound), "holds"
		if t.atMost {
			wanted = "≤ " + fmt.Sprintf(unit, t.bound)
		}
		if t.atMost && figure > t.bound || !t.atMost && figure < t.bound {
			verdict = "**missed**"
		}
	}
	_, _ = fmt.Fprintf(b.out, "| %s | %s | %s | %s | %s |\n", measure, fmt.Sprintf(unit, figure), wanted, verdict, fmt.Sprintf(from, args...))
}

// share prints our rate as a part of that of a physical limit.
func (b *bench) share(measure string, ours, limit float64, t target) {
	b.row(measure, "%.0f %%", 100*limit/ours, t, "%s against %s", duration(ours), duration(limit))
}

// times prints how many times the second duration goes into the first.
func (b *bench) times(measure string, first, second float64, t target) {
	b.row(measure, "%.2fx", first/second, t, "%s against %s", duration(first), duration(second))
}

func duration(seconds float64) string {
	if seconds >= 1e-3 {
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g µs", seconds*1e6)
}
