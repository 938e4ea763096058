package persist

import (
	"bytes"
	"time"

	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/statedb"
)

// historyBatch bounds the bytes that ReadHistory reads in one transaction.
const historyBatch = 256 << 10

// HistoryEntry is a step in the machine's history, from which OIS totals are made.
type HistoryEntry struct {
	Time time.Time // comes back in UTC
	Data []byte
}

// AppendHistory makes the entries durable, all or nothing. One whose time is
// before its predecessor's is stored with that time.
func (s *Store) AppendHistory(entries []HistoryEntry) error {
	return s.update(func(tx *statedb.Tx) error {
		var payload []byte
		for _, e := range entries {
			if t := e.Time.Round(0); t.After(tx.Next.Latest) {
				tx.Next.Latest = t
			}
			payload = append(record.AppendTime(payload[:0], tx.Next.Latest), e.Data...)
			if err := tx.Append(record.KindHistory, payload); err != nil {
				return err
			}
		}
		return nil
	})
}

// ReadHistory visits the entries in order, until visit returns false. It starts
// at the last one before from, which tells how things stood then. visit may keep
// the entry, take its time and call the store.
func (s *Store) ReadHistory(from time.Time, visit func(HistoryEntry) bool) error {
	var next uint64
	err := s.view(func(v statedb.View) (err error) {
		next, err = lastBefore(v, from)
		return err
	})
	for more := true; more && err == nil; {
		var batch []HistoryEntry
		start := next
		err = s.view(func(v statedb.View) error {
			batch, more = batch[:0], false
			size := 0
			return scanHistory(v, start, func(id uint64, e HistoryEntry) bool {
				batch = append(batch, HistoryEntry{e.Time, bytes.Clone(e.Data)})
				size += record.HeaderSize + record.TimeSize + len(e.Data)
				next, more = id+1, size >= historyBatch
				return !more
			})
		})
		for _, e := range batch {
			if !visit(e) {
				return nil
			}
		}
	}
	return err
}

// TrimHistory removes the entries before a time, but for the last of them: ReadHistory from that time on is unchanged.
func (s *Store) TrimHistory(before time.Time) error {
	return s.update(func(tx *statedb.Tx) (err error) {
		tx.Next.History.Head, err = lastBefore(tx, before)
		return err
	})
}

// lastBefore returns the id of the last entry before t, or the head if there is none.
func lastBefore(v statedb.View, t time.Time) (uint64, error) {
	span := v.State().History
	found := span.Head
	for low, high := span.Head, span.Tail; low < high; {
		middle := low + (high-low)/2
		earlier := false
		err := scanHistory(v, middle, func(id uint64, e HistoryEntry) bool {
			if earlier = e.Time.Before(t); earlier {
				found, low = id, id+1
			}
			return false
		})
		if err != nil {
			return 0, err
		}
		if !earlier {
			high = middle
		}
	}
	return found, nil
}

// scanHistory visits the living entries. Their data is valid only during the call.
func scanHistory(v statedb.View, from uint64, visit func(id uint64, e HistoryEntry) bool) error {
	span := v.State().History
	return v.Scan(record.Key{Kind: record.KindHistory, ID: max(from, span.Head)}, func(r record.Record) bool {
		if len(r.Payload) < record.TimeSize {
			return true
		}
		return r.Key.ID < span.Tail && visit(r.Key.ID, HistoryEntry{record.ParseTime(r.Payload), r.Payload[record.TimeSize:]})
	})
}
