package sim

import (
	"errors"
	"maps"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

const (
	// writeAhead is how long a change may wait before it is on its way to a disk that is free.
	writeAhead = 50 * ms
	// retryPause is how much longer the stack may leave a disk alone that has just failed.
	retryPause = time.Second
)

var errDiskFull = errors.New("no space left on the simulated device")

// disk decides how long the real store takes, and whether it fails.
type disk struct {
	dice      dice
	writing   *write
	failed    bool // the last commit did
	rested    bool // it was free and sound after the last step
	failedAt  time.Duration
	failures  int
	fullUntil time.Duration
	// horizon is the time before which every delivery must be known to the disk.
	horizon time.Duration
	spool   []stored
}

type stored struct {
	position gem.Position
	report   *report // nil for one of the stack's own
}

type write struct {
	commit  *gem.Commit // nil for alarm enables
	enables map[gem.AlarmID]bool
	apply   func() error
	began   time.Duration
	raised  int // how many reports there were by then
	purge   bool
	done    chan error
}

// store stands between the engine and the real store. The world makes the real calls.
type store struct {
	gem.Store
	*machine
}

var errPanic = errors.New("the store panics")

func (s *store) await(done chan error) error {
	select {
	case err := <-done:
		if errors.Is(err, errPanic) {
			panic(err)
		}
		return err
	case <-s.dead:
		return errCrashed
	}
}

func (s *store) write(op *write) error {
	op.done = make(chan error, 1)
	s.post(func() { s.w.beginWrite(op) })
	return s.await(op.done)
}

func (s *store) Commit(c gem.Commit) error {
	return s.write(&write{commit: &c, apply: func() error { return s.Store.Commit(c) }})
}

func (s *store) SetAlarmEnables(enables map[gem.AlarmID]bool) error {
	return s.write(&write{enables: enables, apply: func() error { return s.Store.SetAlarmEnables(enables) }})
}

// ReadSpool shows the file as it was at the start or at the end of a slow read.
func (s *store) ReadSpool(from gem.Position, count, bytes int) ([]gem.Spooled, error) {
	var read []gem.Spooled
	w, done := s.w, make(chan error, 1)
	s.post(func() {
		var err error
		look := func() { read, err = s.Store.ReadSpool(from, count, bytes) }
		w.see("spool read from disk")
		if w.disk.dice.chance(0.5) {
			look()
			look = func() {}
		}
		w.after(w.disk.dice.upTo(w.diskDelay), func() {
			if w.machine != s.machine {
				return
			}
			if look(); !w.calm && w.disk.dice.chance(w.diskFaults) {
				w.see("spool read failed")
				err = errors.New("simulated input/output error")
			}
			done <- err
		})
	})
	if err := s.await(done); err != nil {
		return nil, err
	}
	return read, nil
}

func (w *world) beginWrite(op *write) {
	d := &w.disk
	if d.writing != nil {
		w.fail("disk", "two writing calls at once")
	}
	d.writing, op.began, op.raised = op, w.now(), w.ledger.count
	if c := op.commit; c != nil {
		w.note("disk      commit begins: %d settings, %d messages, head %d", len(c.Settings), len(c.Append), c.SpoolHead)
		// The state of this instant may be told after the commit.
		m := w.machine
		w.after(0, func() { op.purge = m.states.Spool == gem.SpoolPurging && endsSpool(c) })
	}
	delay := d.dice.upTo(w.diskDelay)
	if !w.calm && d.dice.chance(0.01) {
		w.see("very slow write")
		delay = d.dice.upTo(2 * t3)
	}
	w.after(delay, func() {
		if d.writing == op {
			op.done <- w.endWrite(op)
		}
	})
}

// endsSpool reports whether a commit stores the state of spooling as inactive.
func endsSpool(c *gem.Commit) (ends bool) {
	for _, s := range c.Settings {
		if s.Key.Kind == spoolState {
			ends = s.Value.At(0) == secs.Boolean(false)
		}
	}
	return ends
}

func (w *world) endWrite(op *write) (err error) {
	d := &w.disk
	d.writing = nil
	if !w.calm && d.dice.chance(w.diskFaults/10) {
		w.see("full disk")
		d.fullUntil = w.now() + d.dice.upTo(12*time.Second)
	}
	if w.calm || w.now() > d.fullUntil && !d.dice.chance(w.diskFaults) {
		if err = w.perform(op); err != nil {
			w.fail("disk", "the real store refuses: %v", err)
		}
	} else {
		w.see("failed write")
		d.failures++
		err = pick(d.dice, errDiskFull, errDiskFull, errPanic)
	}
	if op.commit != nil {
		d.failed, d.failedAt = err != nil, w.now()
		w.after(retryPause+writeAhead, func() {})
	}
	return err
}

// perform makes the real call, and follows it in the books.
func (w *world) perform(op *write) error {
	if err := op.apply(); err != nil {
		return err
	}
	w.note("disk      written")
	after := maps.Clone(w.setup)
	for id, enabled := range op.enables {
		after.flag(key{disabledAlarm, uint32(id)}, !enabled)
	}
	if c := op.commit; c != nil {
		for _, s := range c.Settings {
			if s.Key.Kind <= selection {
				after.put(key{s.Key.Kind, s.Key.ID}, s.Value)
			}
		}
		w.followSpool(op)
	}
	w.setupStored(after)
	return nil
}

func (w *world) followSpool(op *write) {
	d := &w.disk
	d.horizon = max(d.horizon, op.began)
	if op.purge {
		w.purged(op.raised)
	}
	for _, s := range op.commit.Append {
		var r *report
		if who, ours := identify(s.Message); ours {
			if r = w.recognize(who, s.Message); r == nil {
				return
			}
			r.stored = true
		}
		d.spool = append(d.spool, stored{s.Position, r})
	}
	for ; len(d.spool) > 0 && d.spool[0].position < op.commit.SpoolHead; d.spool = d.spool[1:] {
		if r := d.spool[0].report; r != nil && r.owed {
			w.fail("gap", "%v is removed from the disk before it is delivered", r)
		}
	}
	if r := w.ledger.oldestUnstored(); r != nil && r.raisedAt+writeAhead < op.began {
		w.fail("not written ahead", "a commit has left out %v", r)
	}
}

// idle reports whether nothing keeps the stack from writing.
func (w *world) idle() bool {
	d := &w.disk
	return w.machine != nil && d.writing == nil && (!d.failed || w.now() >= d.failedAt+retryPause+writeAhead)
}

// noteIdleDisk moves the horizon: a stack that leaves a free disk alone has nothing older than writeAhead to tell it.
func (w *world) noteIdleDisk() {
	if w.disk.rested {
		w.disk.horizon = max(w.disk.horizon, w.now()-writeAhead)
	}
}

func (w *world) checkWriteAhead() {
	// Close spends up to a second on the host, in which a report is still due on the disk.
	if r := w.ledger.oldestUnstored(); r != nil && w.idle() && w.now() >= r.raisedAt+writeAhead {
		w.fail("not written ahead", "%v is neither delivered nor on its way to the disk, which is free", r)
	}
}
