package ois

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/placegem/placegem/persist"
)

// tick is a moment on the history's own clock, in nanoseconds since 1970. That
// clock starts at the system's time on a new machine, and from there only goes
// forward: by the monotonic clock within a run, and by a bounded step between runs.
type tick int64

// maxTick is in the year 2225, and leaves room for sums.
const maxTick = math.MaxInt64 / 8 * 7

func (t tick) time() time.Time          { return time.Unix(0, int64(t)) }
func (t tick) add(d time.Duration) tick { return t + tick(d) }
func (t tick) since(u tick) time.Duration {
	return time.Duration(t - u)
}

// change is the start of a span.
type change struct {
	at      tick
	states  States
	failure bool
}

// page is one entry of the stored history: about a minute of one run. It can be
// read without any other.
//
// The entry's time is that of the first change. Its data is the byte pageFormat,
// then unsigned varints, with times in nanoseconds:
//
//	areas; time from the run's start to the page's; the page's length
//	system time at its end: Unix seconds (two's complement), nanoseconds
//	failures so far; n; n times (state, weighted time so far)
//	to the end: (time since the change before, state 1, state 2, 1 if a failure)
type page struct {
	areas   int
	run     tick // when the run began
	end     tick
	wall    time.Time // the system's time at end
	totals  ledger    // from the start of the history to end
	changes []change  // never empty
}

const pageFormat = 1

func (p *page) start() tick { return p.changes[0].at }

func (p *page) entry() persist.HistoryEntry {
	data := []byte{pageFormat}
	put := func(values ...int64) {
		for _, v := range values {
			data = binary.AppendUvarint(data, uint64(v))
		}
	}
	put(int64(p.areas), int64(p.start()-p.run), int64(p.end-p.start()), p.wall.Unix(), int64(p.wall.Nanosecond()))
	var totals []int64
	for state, d := range &p.totals.times {
		if d != 0 {
			totals = append(totals, int64(state), int64(d))
		}
	}
	put(p.totals.failures, int64(len(totals)/2))
	put(totals...)
	last := p.start()
	for _, c := range p.changes {
		var failure int64
		if c.failure {
			failure = 1
		}
		put(int64(c.at-last), int64(c.states[0]), int64(c.states[1]), failure)
		last = c.at
	}
	return persist.HistoryEntry{Time: p.start().time(), Data: data}
}

// decode fills p from an entry, and reports whether that is a sound page.
func (p *page) decode(e persist.HistoryEntry) bool {
	at := tick(e.Time.UnixNano())
	if len(e.Data) == 0 || e.Data[0] != pageFormat || at < 0 {
		return false
	}
	data, ok := e.Data[1:], true
	get := func(low, high int64) int64 {
		u, n := binary.Uvarint(data)
		if v := int64(u); n > 0 && low <= v && v <= high {
			data = data[n:]
			return v
		}
		ok = false
		return low
	}
	state := func() State { return State(get(0, stateCount-1)) }

	*p = page{areas: int(get(1, 2)), changes: p.changes[:0]}
	p.run = at - tick(get(0, int64(at)))
	p.end = at + tick(get(0, math.MaxInt64-1-int64(at)))
	p.wall = time.Unix(get(-1<<40, 1<<40), get(0, 1e9-1))
	p.totals.failures = get(0, math.MaxInt64)
	for range get(0, stateCount) {
		s := state()
		p.totals.times[s] = time.Duration(get(0, math.MaxInt64))
	}
	for ok && len(data) > 0 {
		at += tick(get(0, int64(p.end-at)))
		p.changes = append(p.changes, change{at, States{state(), state()}, get(0, 1) == 1})
	}
	return ok && len(p.changes) > 0
}
