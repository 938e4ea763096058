package persist

import (
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/statedb"
)

// Snapshot is the data directory of a stopped machine, open for reading. The
// machine cannot start until it is closed.
type Snapshot struct{ store Store }

// Inspect opens and checks a data directory without changing anything in it. Of
// a damaged file it shows what [OpenStore] would save.
func Inspect(dir string) (*Snapshot, error) {
	snapshot := &Snapshot{}
	s := &snapshot.store
	s.log = loggerOrDiscard(nil)
	var err error
	if s.db, err = statedb.OpenReadOnly(dir, s.addDamage); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is no data directory: %s: %w", dir, statedb.FileName, fs.ErrNotExist)
	} else if err != nil {
		return nil, err
	}
	s.alarms = newAlarmFile(nil, dir, nil, s.damage.add)
	s.alarms.load()
	return snapshot, nil
}

// Close gives up the directory.
func (s *Snapshot) Close() error { return s.store.Close() }

// Damage returns what is damaged.
func (s *Snapshot) Damage() []Damage { return s.store.Damage() }

// Load is [Store.Load], but a spooled message that is lost keeps its position, with size 0.
func (s *Snapshot) Load() (gem.Stored, error) { return s.store.Load() }

// ReadSpool is [Store.ReadSpool].
func (s *Snapshot) ReadSpool(from gem.Position, count, bytes int) ([]gem.Spooled, error) {
	return s.store.ReadSpool(from, count, bytes)
}

// ReadHistory is [Store.ReadHistory].
func (s *Snapshot) ReadHistory(from time.Time, visit func(HistoryEntry) bool) error {
	return s.store.ReadHistory(from, visit)
}
