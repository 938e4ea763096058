package ois_test

import (
	"errors"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/placegem/placegem/persist"
)

// disk is a history in memory that counts its writes, and can fail or hang.
type disk struct {
	mu      sync.Mutex
	entries []persist.HistoryEntry
	writes  int
	broken  bool
	hang    chan struct{}
}

func (d *disk) do(f func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	f()
}

func (d *disk) write(change func() error) (err error) {
	if d.hang != nil {
		<-d.hang
	}
	d.do(func() {
		d.writes++
		if err = errors.New("disk full"); !d.broken {
			err = change()
		}
	})
	return err
}

func (d *disk) first(from time.Time) int {
	return sort.Search(len(d.entries), func(i int) bool { return !d.entries[i].Time.Before(from) })
}

func (d *disk) AppendHistory(entries []persist.HistoryEntry) error {
	return d.write(func() error {
		if n := len(d.entries); n > 0 && entries[0].Time.Before(d.entries[n-1].Time) {
			return errors.New("time goes back")
		}
		d.entries = append(d.entries, entries...)
		return nil
	})
}

func (d *disk) TrimHistory(before time.Time) error {
	return d.write(func() error {
		d.entries = d.entries[d.first(before):]
		return nil
	})
}

func (d *disk) ReadHistory(from time.Time, visit func(persist.HistoryEntry) bool) error {
	var entries []persist.HistoryEntry
	d.do(func() { entries = d.entries[max(0, d.first(from)-1):] })
	for _, e := range entries {
		if !visit(e) {
			break
		}
	}
	return nil
}

// afterPowerCut returns what a restart would find now.
func (d *disk) afterPowerCut() (found *disk) {
	d.do(func() { found = &disk{entries: slices.Clone(d.entries)} })
	return found
}
