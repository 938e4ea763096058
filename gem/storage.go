package gem

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

const (
	// commitDelay lets a prompt host spare the disk. A selected message waits
	// for at most two of them before it is on its way there.
	commitDelay = 15 * time.Millisecond
	// commitBatch is how many unstored messages start a commit without that delay.
	commitBatch = 1024
	// retryDelay is the pause after the store has failed.
	retryDelay = time.Second
	// dataIDBlock is how many DATAIDs are reserved at a time. A crash skips the rest of them.
	dataIDBlock = 1 << 18
)

// The parts whose faults the engine finds itself.
const (
	faultCommit       = "state"
	faultAlarmEnables = "alarm enables"
	faultSpoolRead    = "spool read"
	faultSpoolDamage  = "spool"
)

// storage writes to the Store. Every commit carries all that is unsaved, so the
// spool, its counts and the set-up on disk always belong to one moment.
type storage struct {
	store   Store
	writing bool // a writing call is running
	closed  bool

	unsaved      []Setting // changes in memory that go with the next commit
	head, tail   Position  // of the spool on disk, the tail at its furthest
	dataIDEnd    uint32    // the first DATAID that is not reserved
	dataIDStored uint32    // the same, as far as the disk knows

	timer     timer
	scheduled bool     // a background commit is coming, and has not yet taken its snapshot
	hurried   bool     // it does not wait for commitDelay
	mark      Position // the backlog's tail when the timer was started

	enablesRetry timer

	syncs  []*syncWaiter
	faults map[string]error
}

type syncWaiter struct {
	until Position
	done  chan error
}

// Sync returns once every report that is selected for spooling and was raised
// before it is delivered or on disk. It fails if one could not be stored; that
// report stays in memory, and storing it is tried again. Reports whose own call
// returned ErrReportLost are not its concern.
func (e *Engine) Sync(ctx context.Context) error {
	var w *syncWaiter
	e.mu.Lock()
	closed := e.storage.closed
	if b := &e.backlog; b.stored < b.tail() {
		w = &syncWaiter{until: b.tail(), done: make(chan error, 1)}
		e.storage.syncs = append(e.storage.syncs, w)
		e.hurryCommit()
	}
	e.mu.Unlock()
	if closed {
		return ErrClosed
	} else if w == nil {
		return nil
	}
	select {
	case err := <-w.done:
		return err
	case <-ctx.Done():
		e.mu.Lock()
		defer e.mu.Unlock()
		e.storage.syncs = slices.DeleteFunc(e.storage.syncs, func(other *syncWaiter) bool { return other == w })
		return ctx.Err()
	}
}

// releaseSyncs ends the Syncs whose messages are safe, and with an error all others too.
func (e *Engine) releaseSyncs(failure error) {
	if len(e.storage.syncs) == 0 {
		return
	}
	e.storage.syncs = slices.DeleteFunc(e.storage.syncs, func(w *syncWaiter) bool {
		switch {
		case w.until <= e.backlog.stored:
			w.done <- nil
		case failure != nil:
			w.done <- failure
		default:
			return false
		}
		return true
	})
}

func (e *Engine) takeDataID() uint32 {
	if e.events.nextDataID == e.storage.dataIDStored {
		e.leapDataIDs()
	}
	id := e.events.nextDataID
	e.events.nextDataID++
	// The subtraction is right across the wrap from 2^32-1 to 0.
	if s := &e.storage; s.dataIDEnd-id < dataIDBlock/2 {
		s.reserveDataIDs(id)
		e.scheduleCommit()
	}
	return id
}

// leapDataIDs is for when the disk cannot tell which DATAIDs were used. It goes
// far ahead, and by the clock, so that a later run with the same trouble lands further on.
func (e *Engine) leapDataIDs() {
	const far = 1 << 30
	e.events.nextDataID += far + uint32(time.Now().UnixMilli())%far
	e.storage.reserveDataIDs(e.events.nextDataID)
	e.scheduleCommit()
}

func (s *storage) reserveDataIDs(from uint32) {
	s.dataIDEnd = from + dataIDBlock
	s.unsaved = append(s.unsaved, setting(settingNextDataID, single, secs.U4(s.dataIDEnd)))
}

// mustCommit reports whether something other than new messages is unsaved.
func (e *Engine) mustCommit() bool {
	s := &e.storage
	return len(s.unsaved) > 0 || e.spool.dirty || s.head < min(e.backlog.head, s.tail)
}

func (e *Engine) scheduleCommit() {
	s := &e.storage
	if !s.scheduled && (e.backlog.unstored.Len() > 0 || e.mustCommit()) {
		s.scheduled, s.mark = true, e.backlog.tail()
		e.startTimer(&s.timer, commitDelay, e.commitIfDue)
	}
	if e.backlog.unstored.Len() >= commitBatch && s.faults[faultCommit] == nil {
		e.hurryCommit()
	}
}

func (e *Engine) hurryCommit() {
	// With a commit scheduled and no timer running, it already waits for its turn.
	if s := &e.storage; !s.hurried && (!s.scheduled || s.timer.pending != nil) {
		s.scheduled, s.hurried = true, true
		e.startTimer(&s.timer, 0, e.commitIfDue)
	}
}

// commitIfDue commits, unless the host has taken all that waited when the timer was started.
func (e *Engine) commitIfDue() {
	s := &e.storage
	if !s.hurried && !e.mustCommit() && e.backlog.stored >= s.mark {
		s.scheduled = false
		e.scheduleCommit()
		return
	}
	// A failure is a storage fault, and is retried.
	_ = e.commit(func(*Commit) { s.scheduled, s.hurried = false, false })
}

// store commits settings, and returns with the lock held. The caller applies
// them before it releases the lock, so memory changes in the order of the disk.
func (e *Engine) store(settings ...Setting) error {
	return e.commit(func(c *Commit) { c.Settings = append(c.Settings, settings...) })
}

func (e *Engine) storeSetup(settings []Setting) error {
	if len(settings) == 0 {
		return nil
	}
	if err := e.store(settings...); err != nil {
		return err
	}
	e.announce(Change{Kind: SetupChanged, ByHost: true})
	return nil
}

func (e *Engine) storeAlarmEnables(enables map[AlarmID]bool) error {
	if err := e.awaitStore(); err != nil {
		return err
	}
	err := e.write(faultAlarmEnables, func() error { return e.storage.store.SetAlarmEnables(enables) })
	if s := &e.storage; err == nil {
		s.enablesRetry.stop()
	} else {
		// Storing no change tells when the fault is over. The host may never send another S5F3.
		e.startTimer(&s.enablesRetry, retryDelay, func() { _ = e.storeAlarmEnables(nil) })
	}
	return err
}

func (e *Engine) awaitStore() error {
	for e.storage.writing {
		e.changed.Wait()
	}
	if e.storage.closed {
		return ErrClosed
	}
	return nil
}

// commit waits for the store, takes a snapshot of all that is unsaved, lets amend add to it, and writes it.
func (e *Engine) commit(amend func(*Commit)) error {
	if err := e.awaitStore(); err != nil {
		return err
	}
	s, b := &e.storage, &e.backlog
	c := Commit{Settings: slices.Clone(s.unsaved), Append: b.unstored.AppendTo(nil), SpoolHead: b.head}
	unsaved, spoolWasDirty, mustTrim, tail := len(s.unsaved), e.spool.dirty, s.head < min(b.head, s.tail), b.tail()
	if spoolWasDirty {
		c.Settings = append(c.Settings, e.spool.setting())
	}
	if amend(&c); len(c.Settings) == 0 && len(c.Append) == 0 && !mustTrim {
		return nil
	}
	e.spool.dirty = false
	s.tail = tail // now, so that a delivery during the write schedules its own removal
	recovering, dataIDEnd := s.faults[faultCommit] != nil, s.dataIDEnd
	if err := e.write(faultCommit, func() error { return s.store.Commit(c) }); err != nil {
		e.spool.dirty = e.spool.dirty || spoolWasDirty
		e.releaseSyncs(err)
		if len(s.unsaved) == 0 {
			// The retry needs something to write, or the fault would outlast its cause.
			s.reserveDataIDs(e.events.nextDataID)
		}
		if !s.scheduled || s.timer.pending != nil {
			s.scheduled, s.hurried, s.mark = true, false, b.tail()
			e.startTimer(&s.timer, retryDelay, e.commitIfDue)
		}
		return err
	}
	s.unsaved, s.head = s.unsaved[unsaved:], c.SpoolHead
	s.dataIDStored = dataIDEnd
	if b.markStored(tail); recovering {
		e.hurryCommit() // which ends the pause after the failure
	}
	e.releaseSyncs(nil)
	e.scheduleCommit()
	return nil
}

// write makes the one writing call. The caller has just returned from awaitStore.
func (e *Engine) write(part string, call func() error) error {
	s := &e.storage
	s.writing = true
	err := e.unlocked(call)
	s.writing = false
	e.changed.Broadcast()
	if err != nil {
		e.counts.StorageErrors++
		err = fmt.Errorf("storing the %s: %w", part, err)
	}
	// The alarm's reports wait until the caller has applied what was stored.
	if (err == nil) != (s.faults[part] == nil) && !e.closed {
		e.spawn(e.updateFaultAlarm)
	}
	e.noteFault(part, err)
	return err
}

// closeStorage makes the last commit, which gives back the unused DATAIDs.
func (e *Engine) closeStorage() error {
	s := &e.storage
	var err error
	for again := true; again; again = err == nil && (e.backlog.unstored.Len() > 0 || e.mustCommit()) {
		err = e.commit(func(c *Commit) {
			c.Settings = append(c.Settings, setting(settingNextDataID, single, secs.U4(e.events.nextDataID)))
		})
	}
	s.closed = true
	e.stopTimers()
	if n := e.backlog.unstored.Len(); err != nil && n > 0 {
		return fmt.Errorf("%d reports are lost: %w", n, err)
	}
	return err
}

// SetFault reports a fault of a part of the storage that the engine cannot see
// for itself, or with nil its end. While there is any, the Status lists it and
// the alarm GEM_STORAGE_FAULT is set.
func (e *Engine) SetFault(part string, err error) {
	e.mu.Lock()
	defer e.unlock()
	if e.closed {
		return
	}
	if was := e.storage.faults[part]; err != nil && (was == nil || was.Error() != err.Error()) {
		// Damage may have taken the engine's own records.
		e.storage.reserveDataIDs(e.events.nextDataID)
		e.spool.dirty = true
		e.scheduleCommit()
	}
	e.setFault(part, err)
}

func (e *Engine) setFault(part string, err error) {
	if err != nil || e.storage.faults[part] != nil {
		e.noteFault(part, err)
		e.updateFaultAlarm()
	}
}

func (e *Engine) noteFault(part string, err error) {
	faults := e.storage.faults
	if was := faults[part]; err != nil && (was == nil || was.Error() != err.Error()) {
		e.log.error("storage fault", "part", part, "cause", err)
	} else if err == nil && was != nil {
		e.log.info("storage works again", "part", part)
	}
	if faults[part] = err; err == nil {
		delete(faults, part)
	}
}

func (e *Engine) updateFaultAlarm() {
	if !e.closed {
		e.setStandardAlarm(alarmStorageFault, len(e.storage.faults) > 0)
	}
}
