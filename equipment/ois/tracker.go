package ois

import (
	"cmp"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/persist"
)

// DefaultRetention is how long history is kept unless [Options] says otherwise.
const DefaultRetention = 40 * 24 * time.Hour

const (
	writeEvery = time.Minute
	trimEvery  = 60 // writes
	// pageChanges is the number of changes that are written without waiting for writeEvery.
	pageChanges = 4096
	// maxPending bounds the changes that wait for a failing disk, at 16 bytes each.
	maxPending = 1 << 16
)

// Options configures a [Tracker]. The zero value works.
type Options struct {
	// Areas is the number of processing areas, 1 or 2. 0 stands for 2.
	Areas int
	// Table holds the rules. Nil is the default table.
	Table *Table
	// Retention is how long history is kept. 0 stands for [DefaultRetention].
	Retention time.Duration
	// Logger is told when the history cannot be written. Nil is silent.
	Logger *slog.Logger
	// Now is the clock that dates the history, by default [time.Now]. It may jump.
	Now func() time.Time
}

// Tracker follows a running machine and keeps its history. It writes once a
// minute and at [Tracker.Close], so after a crash the last minute is unknown.
// Its methods are safe for concurrent use.
type Tracker struct {
	opt     Options
	store   Store
	run     tick
	started time.Time // run, on the monotonic clock

	full, stop chan struct{}
	stopped    sync.WaitGroup
	close      func() error

	mu      sync.Mutex // never held across a call of the store, the engine or opt.Now
	machine *Machine
	booked  tick // totals reach up to here
	totals  ledger
	pending []change // not stored yet; never empty, and the last is the present state
	dropped int      // changes that fell off the front of pending
	closed  bool
}

// Open starts tracking, with all areas in the state [Unknown], and goes on from
// the totals in the store. With a nil store only the latest history is kept, in memory.
func Open(store Store, opt Options) (*Tracker, error) {
	opt.Areas, opt.Retention = cmp.Or(opt.Areas, 2), cmp.Or(opt.Retention, DefaultRetention)
	opt.Logger = cmp.Or(opt.Logger, slog.New(slog.DiscardHandler))
	if opt.Now == nil {
		opt.Now = time.Now
	}
	if opt.Retention < 0 {
		return nil, fmt.Errorf("OIS retention %v: must not be negative", opt.Retention)
	}
	machine, err := NewMachine(opt.Table, opt.Areas)
	if err != nil {
		return nil, err
	}
	last, latest, err := pageBefore(store, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	t := &Tracker{opt: opt, store: store, machine: machine, started: time.Now(), full: make(chan struct{}, 1), stop: make(chan struct{})}
	now := opt.Now().Round(0)
	if last == nil {
		t.run = tick(min(max(now.Sub(time.Unix(0, 0)), 0), maxTick))
	} else {
		off := max(now.Sub(last.wall), 0)
		t.totals = last.totals
		t.totals.times[Unknown] += max(0, min(off, maxTick-t.totals.summary(nil).Period))
		// The step is bounded so that a start with a wrong clock cannot age the history away.
		t.run = last.end.add(max(1, min(off, opt.Retention/4, tick(maxTick).since(last.end))))
	}
	t.run = max(t.run, latest+1)
	t.booked, t.pending = t.run, []change{{at: t.run}}
	t.close = sync.OnceValue(t.finish)
	if store != nil {
		t.stopped.Go(t.keep)
	}
	return t, nil
}

// Close stores what is left. Later events are ignored.
func (t *Tracker) Close() error { return t.close() }

func (t *Tracker) finish() error {
	t.mu.Lock()
	t.advance()
	t.closed = true
	t.mu.Unlock()
	close(t.stop)
	t.stopped.Wait()
	if t.store == nil {
		return nil
	}
	return t.write()
}

// Feed books an event. It never waits for the disk.
func (t *Tracker) Feed(e board.OISEvent) { t.feed(e) }

func (t *Tracker) feed(e board.OISEvent) (before, after States) {
	t.mu.Lock()
	defer t.mu.Unlock()
	before = t.machine.States()
	if t.closed {
		return before, before
	}
	t.advance()
	failure := t.machine.Feed(e)
	if after = t.machine.States(); after == before {
		return before, after
	}
	if failure {
		t.totals.failures++
	}
	if len(t.pending) >= maxPending {
		t.pending = slices.Delete(t.pending, 0, maxPending/4)
		t.dropped += maxPending / 4
	}
	t.pending = append(t.pending, change{t.booked, after, failure})
	if len(t.pending) == pageChanges {
		select {
		case t.full <- struct{}{}:
		default:
		}
	}
	return before, after
}

// advance books the time up to now. The caller holds mu.
func (t *Tracker) advance() {
	if now := t.run.add(time.Since(t.started)); !t.closed && now > t.booked {
		t.totals.book(t.machine.States(), now.since(t.booked))
		t.booked = now
	}
}

// States returns the present states.
func (t *Tracker) States() States {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.machine.States()
}

// Totals sums up all time since the machine's first start, also what the
// history no longer holds. It does not touch the disk.
func (t *Tracker) Totals() Summary {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.advance()
	return t.totals.summary(t.opt.Table)
}

// Timeline returns a period of the history. A zero from stands for the
// history's start, and a zero to for now. It and the timeline read the disk.
func (t *Tracker) Timeline(from, to time.Time) (Timeline, error) {
	head, _ := t.snapshot()
	return history{t.store, head}.timeline(t.opt.Table, from, to)
}

// Summary sums up a period, which is given as for [Tracker.Timeline].
func (t *Tracker) Summary(from, to time.Time) (Summary, error) {
	tl, err := t.Timeline(from, to)
	if err != nil {
		return Summary{}, err
	}
	return tl.Summary()
}

// snapshot returns what is not stored yet, and t.dropped at that moment.
func (t *Tracker) snapshot() (*page, int) {
	now, read := t.opt.Now().Round(0), t.run.add(time.Since(t.started))
	t.mu.Lock()
	defer t.mu.Unlock()
	t.advance()
	return &page{t.opt.Areas, t.run, t.booked, now.Add(t.booked.since(read)), t.totals, slices.Clone(t.pending)}, t.dropped
}

// write stores the pending changes. If that fails they stay for the next time.
func (t *Tracker) write() error {
	p, dropped := t.snapshot()
	if err := t.store.AppendHistory([]persist.HistoryEntry{p.entry()}); err != nil {
		return fmt.Errorf("store the OIS history: %w", err)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if last := len(p.changes) - 1 - (t.dropped - dropped); last >= 0 {
		t.pending = slices.Clone(t.pending[last:])
		t.pending[0].at, t.pending[0].failure = p.end, false
	}
	return nil
}

// keep writes and trims the history until Close.
func (t *Tracker) keep() {
	timer := time.NewTimer(writeEvery)
	defer timer.Stop()
	failing := false
	for round := 0; ; round++ {
		select {
		case <-t.stop:
			return
		case <-t.full:
		case <-timer.C:
		}
		err := t.turn(round%trimEvery == 1)
		if err != nil && !failing {
			t.opt.Logger.Error("OIS history is held in memory until it can be stored", "error", err)
		} else if err == nil && failing {
			t.opt.Logger.Info("OIS history is stored again")
		}
		failing = err != nil
		timer.Reset(writeEvery)
	}
}

// turn is one round of keep. An idle machine trims instead of writing, which
// holds it to one write a minute.
func (t *Tracker) turn(trim bool) error {
	t.mu.Lock()
	t.advance()
	now, first, idle := t.booked, t.pending[0].at, len(t.pending) == 1
	t.mu.Unlock()
	// Trimming comes first, since it makes room on a full disk. It spares the
	// newest page, which carries the totals.
	var trimErr error
	if cut := min(now.add(-t.opt.Retention), first.add(-3*writeEvery)); trim && cut > 0 {
		if trimErr = t.store.TrimHistory(cut.time()); trimErr != nil {
			trimErr = fmt.Errorf("trim the OIS history: %w", trimErr)
		} else if idle && now.since(first) < 2*writeEvery {
			return nil
		}
	}
	return cmp.Or(t.write(), trimErr)
}
