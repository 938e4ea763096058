package statedb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/survey"
)

// growthStep is how far a large file grows at once, where the system lets bbolt choose.
const growthStep = 4 << 20

// residentBytes is about how much of the mapped file a scan keeps resident. Without
// that, a long spool would count as memory of the process once it has been read.
const residentBytes = 8 << 20

// ErrCorrupt marks an error that only damage explains. A transaction that
// returns it is run again after a repair.
var ErrCorrupt = errors.New("inconsistent content")

// guard turns a panic, and a fault in the mapped file, into an error that wraps ErrCorrupt.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", ErrCorrupt, p)
		}
	}()
	return f()
}

// handle is an open, locked file.
type handle struct {
	file *os.File
	info fs.FileInfo
	db   *bolt.DB // nil if bbolt was not trusted with the file
	// stuck says that a panic has left one of bbolt's mutexes locked, so that any further call would hang.
	stuck atomic.Bool
}

// openBolt hands a file to bbolt, or has it make one.
func openBolt(path string, flag int) (*handle, error) {
	h := &handle{}
	err := guard(func() (err error) {
		h.db, err = bolt.Open(path, disk.FileMode, &bolt.Options{
			Timeout:  lockPatience,
			PageSize: survey.PageSize,
			OpenFile: func(path string, _ int, mode fs.FileMode) (_ *os.File, err error) {
				if h.file, err = os.OpenFile(path, os.O_RDWR|flag, mode); err == nil {
					h.info, err = h.file.Stat()
				}
				if err == nil && flag == 0 && h.info.Size() == 0 {
					err = fmt.Errorf("%w: the file is empty", ErrCorrupt) // bbolt would take it for a new one
				}
				return h.file, err
			},
		})
		return err
	})
	if err == nil {
		h.db.AllocSize = growthStep
		return h, nil
	}
	if h.file != nil {
		disk.Release(h.file) // after a panic, bbolt has not
	}
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s is %w", path, ErrInUse)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		return nil, fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return nil, err
}

// openPlain opens a file for a survey.
func openPlain(path string, mode disk.LockMode) (*handle, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: %w", path, disk.ErrNotRegular)
	}
	flag := os.O_RDONLY
	if mode == disk.Exclusive {
		flag = os.O_RDWR
	}
	file, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return nil, err
	}
	if err := disk.Lock(file, mode, lockPatience); err != nil {
		_ = file.Close()
		if errors.Is(err, disk.ErrLocked) {
			return nil, fmt.Errorf("%s is %w", path, ErrInUse)
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &handle{file: file}, nil
}

func (h *handle) close() (err error) {
	if h.db != nil && !h.stuck.Load() {
		if err = guard(h.db.Close); err == nil {
			return nil
		}
	}
	disk.Release(h.file)
	return err
}

func (h *handle) survey() (*survey.Survey, error) {
	info, err := h.file.Stat()
	if err != nil {
		return nil, err
	}
	found, err := survey.Take(h.file, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s was %w", h.file.Name(), err)
	}
	return found, nil
}

// transact runs f in a transaction, which it rolls back unless f commits it.
func (h *handle) transact(writable bool, f func(*bolt.Tx) error) error {
	if h.stuck.Load() {
		return ErrCorrupt
	}
	var tx *bolt.Tx
	err := guard(func() (err error) {
		tx, err = h.db.Begin(writable)
		return err
	})
	if err != nil {
		if errors.Is(err, ErrCorrupt) {
			h.stuck.Store(true)
		}
		return err
	}
	err = guard(func() error {
		releaseMapping(tx)
		return f(tx)
	})
	if errors.Is(guard(tx.Rollback), ErrCorrupt) {
		h.stuck.Store(true)
	}
	return err
}

// boltView is the View of a transaction.
type boltView struct {
	bucket *bolt.Bucket
	state  record.State
}

func viewOf(tx *bolt.Tx) (boltView, error) {
	v := boltView{bucket: tx.Bucket([]byte(record.Bucket))}
	if v.bucket == nil {
		return v, fmt.Errorf("%w: no bucket", ErrCorrupt)
	}
	r, _, err := v.get(record.Key{Kind: record.KindState})
	if err != nil {
		return v, err
	}
	if v.state, err = record.ParseState(r); err != nil {
		return v, fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return v, nil
}

var errChecksum = fmt.Errorf("%w: a record fails its checksum", ErrCorrupt)

func (v boltView) get(key record.Key) (record.Record, bool, error) {
	k := key.Append(nil)
	value := v.bucket.Get(k)
	if value == nil {
		return record.Record{}, false, nil
	}
	r, ok := record.Parse(k, value)
	if !ok {
		return r, false, errChecksum
	}
	return r, true, nil
}

func (v boltView) State() record.State { return v.state }

func (v boltView) Scan(from record.Key, visit func(record.Record) bool) error {
	c, seen := v.bucket.Cursor(), 0
	for key, value := c.Seek(from.Append(nil)); key != nil; key, value = c.Next() {
		r, ok := record.Parse(key, value)
		if !ok || r.Key.Before(from) {
			return errChecksum
		}
		if r.Key.Kind != from.Kind || !visit(r) {
			break
		}
		from.ID = r.Key.ID + 1
		if seen += len(key) + len(value); seen > residentBytes {
			releaseMapping(v.bucket.Tx())
			seen = 0
		}
	}
	return nil
}

// surveyView is the View of a file that bbolt does not have.
type surveyView struct{ *survey.Survey }

func (v surveyView) State() record.State {
	state := v.Survey.State
	state.Gaps = v.Spooled != state.Spool.Len()
	return state
}

func (v surveyView) Scan(from record.Key, visit func(record.Record) bool) error {
	v.Survey.Scan(from, func(r record.Record) bool { return r.Key.Kind == from.Kind && visit(r) })
	return nil
}
