// Package statedb keeps checksummed records in a bbolt file, and keeps that
// file usable through full disks, crashes and damage.
//
// A DB is in one of three conditions. Normally bbolt has the file. After a
// failed commit nobody has, and the next call opens it again. A damaged file is
// read through its survey, and refuses changes, until its intact records have
// been copied to a new one, which is tried at once and then again on later calls.
package statedb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/survey"
)

// The names within a data directory.
const (
	FileName = "state.db"
	lockName = "state.lock"   // held while state.db itself is replaced
	tempName = "state.db.tmp" // a new file that is being filled
	// repairedName is a complete new file. While it exists, it is the one that counts.
	repairedName = "state.db.repaired"
)

const (
	// lockPatience covers a predecessor that is just closing.
	lockPatience = time.Second
	// attempts bounds how often a call is run again after a repair.
	attempts = 3
)

// ErrInUse reports a data directory that is open already.
var ErrInUse = errors.New("in use by another placegem")

// Damage is a damaged file.
type Damage struct {
	Path     string
	SetAside string // empty while it is still in place
	Problem  string
}

// Options is the surroundings of a DB.
type Options struct {
	FS disk.FS
	// Commit commits a transaction.
	Commit func(*bolt.Tx) error
	// Damaged is called with locks held, and must not call the DB.
	Damaged func(Damage)
}

// View is the records at one moment.
type View interface {
	State() record.State
	// Scan visits the records of from's kind, from it on, until visit returns
	// false. A payload is valid only during the call.
	Scan(from record.Key, visit func(record.Record) bool) error
}

// DB is state.db. Its methods may be called from several goroutines.
type DB struct {
	dir  string
	opts Options
	lock *os.File // nil if the DB is read-only

	// writing is held by a writer from start to end, and comes before mu.
	writing sync.Mutex
	state   record.State // as last committed
	commits uint64       // counts failed ones too, whose pages may be in the file
	starved bool         // the last commit failed
	// acknowledged is state.Commit for readers. bbolt falls back to an older
	// commit in silence when the meta page of the newest is damaged.
	acknowledged atomic.Uint64

	// mu is shared by transactions. Changing what follows takes it, and writing.
	mu      sync.RWMutex
	handle  *handle
	damaged *survey.Survey
	undo    *survey.Metas // to be written back before the file is used again
	retry   time.Time     // no repair is tried before it
	closed  bool
}

func (d *DB) path(name string) string { return filepath.Join(d.dir, name) }

// current returns the path of the file that counts.
func (d *DB) current() string {
	if repaired := d.path(repairedName); disk.Exists(repaired) {
		return repaired
	}
	return d.path(FileName)
}

// Open opens, checks and, if need be, makes or repairs the file in dir.
func Open(dir string, opts Options) (*DB, error) {
	d := &DB{dir: dir, opts: opts}
	err := d.lockDir()
	if err == nil {
		err = d.start()
	}
	if err != nil {
		_ = d.Close()
		return nil, err
	}
	d.acknowledged.Store(d.state.Commit)
	return d, nil
}

func (d *DB) lockDir() (err error) {
	unwritable := func(err error) error {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return fmt.Errorf("cannot write to the data directory %s: %w", d.dir, err)
	}
	if err := disk.MakeDir(d.opts.FS, d.dir); err != nil {
		return unwritable(err)
	}
	if d.lock, err = os.OpenFile(d.path(lockName), os.O_RDWR|os.O_CREATE, disk.FileMode); err != nil {
		return unwritable(err)
	}
	if err := disk.Lock(d.lock, disk.Exclusive, lockPatience); errors.Is(err, disk.ErrLocked) {
		return fmt.Errorf("%s is %w", d.path(FileName), ErrInUse)
	} else if err != nil {
		return fmt.Errorf("cannot lock the data directory %s: %w", d.dir, err)
	}
	// Writable files in a read-only directory would work until the first S5F3. A full disk may pass.
	_ = d.opts.FS.RemoveAll(d.path(tempName))
	if probe, err := d.opts.FS.Create(d.path(tempName)); err == nil {
		_ = probe.Close()
		_ = d.opts.FS.RemoveAll(d.path(tempName))
	} else if disk.Unwritable(err) {
		return unwritable(err)
	}
	return nil
}

// OpenReadOnly surveys the file in dir, and changes nothing. Update must not be called.
func OpenReadOnly(dir string, damaged func(Damage)) (_ *DB, err error) {
	d := &DB{dir: dir}
	path := d.current()
	if d.handle, err = openPlain(path, disk.Shared); err != nil {
		return nil, err
	}
	if d.damaged, err = d.handle.survey(); err != nil {
		_ = d.Close()
		return nil, err
	}
	if d.damaged.Damaged() {
		damaged(Damage{Path: path, Problem: describe(d.damaged)})
	}
	return d, nil
}

// Close waits for running calls and gives up the directory. It may be called twice.
func (d *DB) Close() (err error) {
	d.writing.Lock()
	defer d.writing.Unlock()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return nil
	}
	d.closed = true
	err = errors.Join(d.drop(), d.undoFailedCommit())
	if d.lock != nil {
		disk.Release(d.lock)
	}
	return err
}

// drop closes the file.
func (d *DB) drop() (err error) {
	if d.handle != nil {
		err = d.handle.close()
	}
	d.handle, d.damaged = nil, nil
	return err
}

// View calls read, which may be called again after a repair. It does not wait for a commit.
func (d *DB) View(read func(View) error) error {
	for attempt := 1; ; attempt++ {
		used, err := d.tryView(read)
		if !needsMending(err) || attempt > attempts || d.lock == nil {
			return err
		}
		d.writing.Lock()
		err = d.mend(used, err)
		readable := d.handle != nil
		d.writing.Unlock()
		if !readable {
			return err
		}
	}
}

// errDropped says that the file must be opened again.
var errDropped = errors.New("the file is not open")

func needsMending(err error) bool { return errors.Is(err, ErrCorrupt) || errors.Is(err, errDropped) }

func (d *DB) tryView(read func(View) error) (*handle, error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	h := d.handle
	switch {
	case d.closed:
		return nil, fs.ErrClosed
	case h == nil:
		return nil, errDropped
	case d.damaged != nil:
		return h, read(surveyView{d.damaged})
	}
	// Without a meta page bbolt panics while it holds a mutex that a running commit needs.
	// A commit may be writing the other one just now.
	if metas := survey.ReadMetas(h.file); metas.Sound() == 0 {
		return h, errHeader
	}
	began, acknowledged := false, d.acknowledged.Load()
	err := h.transact(false, func(tx *bolt.Tx) error {
		began = true
		v, err := viewOf(tx)
		if err != nil {
			return err
		}
		if v.state.Commit < acknowledged {
			return errOutdated
		}
		return read(v)
	})
	if !began && !errors.Is(err, ErrCorrupt) {
		err = errDropped // a commit that could not grow the file has lost the mapping
	}
	return h, err
}

var (
	errHeader   = fmt.Errorf("%w: a header page cannot be read", ErrCorrupt)
	errOutdated = fmt.Errorf("%w: an outdated state record", ErrCorrupt)
)

// Update makes what change does durable, all or nothing. change may be called again after a repair.
func (d *DB) Update(change func(*Tx) error) error {
	d.writing.Lock()
	defer d.writing.Unlock()
	if d.closed {
		return fs.ErrClosed
	}
	if d.starved {
		// Pages that a commit frees serve only the next, so on a full disk this is the way to make room.
		_ = d.update(func(tx *Tx) error { return tx.makeRoom() })
	}
	return d.update(change)
}

func (d *DB) update(change func(*Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := d.tryUpdate(change)
		if !needsMending(err) || attempt > attempts {
			return err
		}
		if err := d.mend(d.handle, err); err != nil {
			return err
		}
	}
}

// tryUpdate needs no share of mu: holding writing keeps the handle in place.
func (d *DB) tryUpdate(change func(*Tx) error) error {
	h := d.handle
	if h == nil || d.damaged != nil {
		return errDropped
	}
	metas := survey.ReadMetas(h.file)
	if metas.Sound() < len(metas) {
		return errHeader
	}
	if h.displaced() {
		return fmt.Errorf("%w: it was removed, replaced or cut while in use", ErrCorrupt)
	}
	var tx Tx
	committing := false
	err := h.transact(true, func(btx *bolt.Tx) (err error) {
		if tx.boltView, err = viewOf(btx); err != nil {
			return err
		}
		if tx.state.Commit != d.state.Commit {
			return errOutdated
		}
		d.commits++
		tx.begin(d.commits, h.db.Stats())
		if err := change(&tx); err != nil {
			return err
		}
		if err := tx.finish(); err != nil {
			return err
		}
		committing = true
		return d.opts.Commit(btx)
	})
	switch {
	case err == nil:
		d.state, d.starved = tx.Next, false
		d.acknowledged.Store(d.state.Commit)
	case errors.Is(err, errNothingToDo):
		return nil
	case committing && !errors.Is(err, ErrCorrupt):
		d.abandon(metas)
		return fmt.Errorf("cannot write %s: %w", d.path(FileName), err)
	}
	return err
}

// abandon follows a failed commit. bbolt may have lost its mapping or, if only
// the last sync failed, have put the commit into effect after all.
func (d *DB) abandon(before survey.Metas) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.starved = true
	if survey.ReadMetas(d.handle.file) != before {
		d.undo = &before
	}
	_ = d.drop()
	_ = d.reopen() // else the next call does
}

func (d *DB) undoFailedCommit() error {
	if d.undo == nil {
		return nil
	}
	f, err := os.OpenFile(d.current(), os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := errors.Join(d.undo.Restore(f), f.Sync()); err != nil {
		return err
	}
	d.undo = nil
	return nil
}

func (d *DB) reopen() (err error) {
	if err := d.undoFailedCommit(); err != nil {
		return err
	}
	// A file that is not durable under its name must not take commits.
	if err := disk.SyncDir(d.opts.FS, d.dir); err != nil {
		return err
	}
	d.handle, err = openBolt(d.current(), 0)
	return err
}

// displaced reports whether the file has lost its name or its end, which a commit need not notice by itself.
func (h *handle) displaced() bool {
	now, err := os.Stat(h.file.Name())
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	if disk.Inode(now) != disk.Inode(h.info) || now.Size() < h.info.Size() {
		return true
	}
	h.info = now
	return false
}
