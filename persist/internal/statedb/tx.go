package statedb

import (
	"bytes"
	"errors"
	"fmt"

	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/survey"
)

// bbolt writes its whole list of free pages in every commit, so deleting a long
// spool would slow all later commits down. Dead records are therefore deleted
// only as their room is needed: as much as a commit adds, and enough to keep a
// reserve free. That also makes a trim or purge of any length cost the same.
const (
	reserve        = 1 << 20
	starvedReserve = 8 << 20
	chunkSize      = 64 << 10
)

var errNothingToDo = errors.New("nothing to commit")

// Tx is a change. As a View it shows the state from before the change.
type Tx struct {
	boltView
	// Next is the state that the commit will store.
	Next record.State

	free    int64 // bytes in free pages
	added   int64
	changed bool
	chunk   []byte // bbolt keeps what it is given until the commit
}

func (tx *Tx) begin(commit uint64, stats bolt.Stats) {
	tx.Next = tx.state
	tx.Next.Commit = commit
	tx.free = int64(stats.FreePageN+stats.PendingPageN) * survey.PageSize
	tx.bucket.FillPercent = 1 // nearly all records are appended
}

// Append adds a record to the end of the spool or the history.
func (tx *Tx) Append(kind record.Kind, payload []byte) error {
	span := tx.Next.Span(kind)
	span.Tail++
	return tx.put(record.Record{Key: record.Key{Kind: kind, ID: span.Tail - 1}, Commit: tx.Next.Commit, Payload: payload})
}

// Set stores a setting or, given an empty payload, deletes it.
func (tx *Tx) Set(id uint64, payload []byte) error {
	key := record.Key{Kind: record.KindSetting, ID: id}
	old, found, err := tx.get(key)
	if err != nil {
		return err
	}
	if found {
		tx.Next.SettingsSum -= old.Fingerprint()
	}
	if len(payload) > 0 {
		r := record.Record{Key: key, Commit: tx.Next.Commit, Payload: payload}
		tx.Next.SettingsSum += r.Fingerprint()
		return tx.put(r)
	}
	if !found {
		return nil
	}
	if err := tx.bucket.Delete(key.Append(nil)); err != nil {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	slot := record.Key{Kind: record.KindDeletion, ID: uint64(tx.Next.Deletions % record.DeletionSlots)}
	tx.Next.Deletions++
	return tx.put(record.Record{Key: slot, Commit: tx.Next.Commit, Payload: key.Append(nil)})
}

func (tx *Tx) put(r record.Record) error {
	if len(r.Payload) > record.MaxPayload {
		return fmt.Errorf("a record of %d bytes is beyond the limit of %d", len(r.Payload), record.MaxPayload)
	}
	size := record.KeySize + record.HeaderSize + len(r.Payload)
	if cap(tx.chunk) < size {
		tx.chunk = make([]byte, 0, max(size, min(chunkSize, 2*int(tx.added)+512)))
	}
	b := r.Append(tx.chunk)
	tx.chunk = b[size:]
	tx.added += int64(size)
	tx.changed = true
	if err := tx.bucket.Put(b[:record.KeySize], b[record.KeySize:]); err != nil {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return nil
}

// finish readies the transaction for its commit.
func (tx *Tx) finish() error {
	if tx.Next.Spool.Len() == 0 {
		tx.Next.Gaps = false
	}
	same := tx.Next
	same.Commit = tx.state.Commit
	if !tx.changed && same == tx.state {
		return errNothingToDo
	}
	// A setting replaces another, and so needs no new room.
	budget := max(0, reserve-tx.free)
	if tx.Next.Spool.Tail != tx.state.Spool.Tail || tx.Next.History.Tail != tx.state.History.Tail {
		budget += tx.added
	}
	if err := tx.reclaim(budget); err != nil {
		return err
	}
	return tx.putState()
}

func (tx *Tx) putState() error {
	for _, r := range tx.Next.Records() {
		if err := tx.put(r); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) makeRoom() error { return tx.reclaim(min(reserve, starvedReserve-tx.free)) }

// reclaim deletes the oldest dead records, of about the given size in all.
func (tx *Tx) reclaim(budget int64) error {
	for _, kind := range [...]record.Kind{record.KindSpool, record.KindHistory} {
		if budget <= 0 {
			break
		}
		if err := tx.reclaimKind(kind, &budget); err != nil {
			return fmt.Errorf("%w: %w", ErrCorrupt, err)
		}
	}
	return nil
}

// reclaimKind finds the last record to go, and deletes from there backwards: a
// cursor that deletes on its way forwards skips records. Dead records are not checked.
func (tx *Tx) reclaimKind(kind record.Kind, budget *int64) error {
	first, head := record.Key{Kind: kind}.Append(nil), record.Key{Kind: kind, ID: tx.Next.Span(kind).Head}.Append(nil)
	dead := func(key []byte) bool { return bytes.Compare(key, first) >= 0 && bytes.Compare(key, head) < 0 }
	var last []byte
	count, c := 0, tx.bucket.Cursor()
	for key, value := c.Seek(first); *budget > 0 && dead(key); key, value = c.Next() {
		last, count = key, count+1
		*budget -= int64(len(key) + len(value))
	}
	if count == 0 {
		return nil
	}
	tx.changed = true
	for key, _ := c.Seek(last); count > 0 && dead(key); key, _ = c.Prev() {
		if err := c.Delete(); err != nil {
			return err
		}
		count--
	}
	return nil
}
