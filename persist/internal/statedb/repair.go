package statedb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/survey"
)

const (
	// copyBatch bounds the memory that a transaction of a repair takes.
	copyBatch = 2 << 20
	// A file of shrinkAbove bytes is rewritten at the start if most of it is dead.
	shrinkAbove = 32 << 20
	// repairPause times the length of a failed repair passes before the next.
	repairPause = 10
)

// numbering says whether a copy closes the gaps in the spool. Only a copy made
// before anyone has seen the positions may.
type numbering bool

const (
	keepPositions numbering = false
	closeGaps     numbering = true
)

func (d *DB) start() (err error) {
	path := d.current()
	if !disk.Exists(path) {
		if err := d.rewrite(nil, keepPositions); err != nil {
			return fmt.Errorf("cannot create %s: %w", path, err)
		}
		return d.reopen()
	}
	if d.handle, err = openPlain(path, disk.Exclusive); err != nil {
		return err
	}
	found, err := d.handle.survey()
	if err != nil {
		return err
	}
	if path == d.path(repairedName) {
		_ = d.drop()
		aside, _ := d.install()
		d.opts.Damaged(Damage{d.path(FileName), aside, "it was repaired before the last stop, and records may have been lost"})
		if d.handle, err = openPlain(d.current(), disk.Exclusive); err != nil {
			return err
		}
		if found, err = d.handle.survey(); err != nil {
			return err
		}
	}
	d.state, d.commits = found.State, found.State.Commit
	if !found.Damaged() {
		// Rewriting is optional: the file is sound as it is.
		info, err := d.handle.file.Stat()
		bloated := err == nil && info.Size() > shrinkAbove && found.LiveBytes < info.Size()/8
		if (bloated || found.State.Gaps) && d.current() == d.path(FileName) {
			_ = d.rewrite(found, closeGaps)
		}
		_ = d.drop()
		if err = d.reopen(); !errors.Is(err, ErrCorrupt) {
			return err
		}
		if err := d.examine(err); err != nil {
			return err
		}
	} else {
		d.damaged = found
	}
	if err := d.repair(closeGaps); d.handle == nil {
		return err
	}
	return nil
}

// mend makes the file usable again after a call on the handle used has failed with cause.
// The caller holds writing.
func (d *DB) mend(used *handle, cause error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return fs.ErrClosed
	}
	if d.handle != nil && d.damaged == nil && (d.handle != used || !errors.Is(cause, ErrCorrupt)) {
		return nil // another call has seen to it
	}
	if d.handle == nil {
		if cause = d.reopen(); !errors.Is(cause, ErrCorrupt) && !errors.Is(cause, fs.ErrNotExist) {
			return cause
		}
	}
	if d.damaged == nil {
		if err := d.examine(cause); err != nil {
			return err
		}
	}
	if time.Now().Before(d.retry) {
		return fmt.Errorf("%s is damaged, and the last attempt to repair it failed", d.path(FileName))
	}
	return d.repair(keepPositions)
}

// examine surveys a file that has failed in use.
func (d *DB) examine(cause error) (err error) {
	var found *survey.Survey
	if d.handle == nil {
		d.handle, err = openPlain(d.current(), disk.Exclusive)
	}
	if errors.Is(err, fs.ErrNotExist) {
		found, err = survey.Take(nothing{}, 0)
	} else if err == nil {
		found, err = d.handle.survey()
	}
	if err != nil {
		_ = d.drop()
		return err
	}
	if !found.Damaged() {
		found.Note("%v", cause)
	}
	found.Adopt(d.state)
	d.damaged, d.undo, d.retry = found, nil, time.Time{}
	return nil
}

// nothing stands in for a file that is gone.
type nothing struct{}

func (nothing) ReadAt([]byte, int64) (int, error) { return 0, fs.ErrNotExist }

// repair puts a copy of the intact records in place of the damaged file. The
// damaged one counts until the copy is durable as repairedName, and from then on
// the copy does, so a crash at any moment loses nothing.
func (d *DB) repair(how numbering) error {
	found, began, first := d.damaged, time.Now(), d.retry.IsZero()
	damage := Damage{Path: d.path(FileName), Problem: describe(found)}
	state, err := d.copyToTemp(found, how)
	if err == nil && d.current() == d.path(repairedName) {
		// The file of an earlier repair is still under its passing name.
		_ = d.drop()
		_, err = d.install()
	}
	if err == nil {
		err = d.opts.FS.Rename(d.path(tempName), d.path(repairedName))
	}
	if err != nil {
		_ = d.opts.FS.RemoveAll(d.path(tempName))
		d.retry = time.Now().Add(repairPause * time.Since(began))
		if first {
			damage.Problem += "; nothing can be stored until it is repaired, which failed: " + err.Error()
			d.opts.Damaged(damage)
		}
		return fmt.Errorf("%s is damaged and cannot be repaired: %w", damage.Path, err)
	}
	_ = d.drop()
	d.state = state
	// Windows may refuse to rename a file that is still mapped. The copy then serves under its passing name.
	damage.SetAside, _ = d.install()
	d.opts.Damaged(damage)
	return d.reopen()
}

// install sets state.db aside and gives its name to the repaired file.
func (d *DB) install() (aside string, err error) {
	fsys, path := d.opts.FS, d.path(FileName)
	if err := disk.SyncDir(fsys, d.dir); err != nil {
		return "", err
	}
	if disk.Exists(path) {
		aside = disk.AsideName(path)
		if err := fsys.Rename(path, aside); err != nil {
			return "", err
		}
		if err := disk.SyncDir(fsys, d.dir); err != nil {
			return aside, err
		}
	}
	return aside, fsys.Rename(d.path(repairedName), path)
}

// rewrite makes state.db anew, from a sound file or from nothing.
func (d *DB) rewrite(from *survey.Survey, how numbering) error {
	state, err := d.copyToTemp(from, how)
	if err == nil {
		_ = d.drop()
		err = d.opts.FS.Rename(d.path(tempName), d.path(FileName))
	}
	if err != nil {
		_ = d.opts.FS.RemoveAll(d.path(tempName))
		return err
	}
	d.state = state
	return nil
}

// copyToTemp fills a new, durable file with the living records, and returns its state.
func (d *DB) copyToTemp(from *survey.Survey, how numbering) (state record.State, err error) {
	if from == nil {
		from, _ = survey.Take(nothing{}, 0)
	}
	if err := errors.Join(disk.MakeDir(d.opts.FS, d.dir), d.opts.FS.RemoveAll(d.path(tempName))); err != nil {
		return state, err
	}
	h, err := openBolt(d.path(tempName), os.O_CREATE|os.O_EXCL)
	if err != nil {
		return state, err
	}
	defer func() { err = errors.Join(err, h.close()) }()

	state = from.State
	state.Deletions = 0
	if how == closeGaps {
		// The end stays where it is, because positions never go back.
		state.Spool.Head = state.Spool.Tail - from.Spooled
	}
	state.Gaps = state.Spool.Len() != from.Spooled

	c := copier{from: from, how: how, position: state.Spool.Head}
	for !c.done && err == nil {
		err = h.transact(true, func(btx *bolt.Tx) (err error) {
			tx := Tx{Next: state}
			if tx.bucket, err = btx.CreateBucketIfNotExists([]byte(record.Bucket)); err != nil {
				return err
			}
			tx.bucket.FillPercent = 1
			if err := errors.Join(c.batch(&tx), tx.putState()); err != nil {
				return err
			}
			return d.opts.Commit(btx)
		})
	}
	if err == nil && c.copied != from.Settings+from.Spooled+from.History {
		err = errors.New("the file reads differently each time")
	}
	return state, err
}

// copier copies the living records of a survey in batches.
type copier struct {
	from     *survey.Survey
	how      numbering
	next     record.Key
	position uint64
	copied   uint64
	done     bool
}

func (c *copier) batch(tx *Tx) (err error) {
	c.done = true
	c.from.Scan(c.next, func(r record.Record) bool {
		if tx.added >= copyBatch {
			c.next, c.done = r.Key, false
			return false
		}
		span := c.from.State.Span(r.Key.Kind)
		if r.Key.Kind != record.KindSetting && (span == nil || r.Key.ID < span.Head || r.Key.ID >= span.Tail) {
			return true
		}
		if r.Key.Kind == record.KindSpool && c.how == closeGaps {
			r.Key.ID = c.position
			c.position++
		}
		c.copied++
		err = tx.put(r)
		return err == nil
	})
	return err
}

// describe says what is wrong with a file and what is left of it.
func describe(found *survey.Survey) string {
	text := fmt.Sprintf("%s; intact are %d settings, %d of %d spooled messages and %d of %d history entries",
		found.Problems(), found.Settings, found.Spooled, found.State.Spool.Len(), found.History, found.State.History.Len())
	if found.Doubtful > 0 {
		text += fmt.Sprintf("; %d of the settings may be out of date", found.Doubtful)
	}
	return text
}
