package persist

import (
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/statedb"
	"github.com/placegem/placegem/secs"
)

// The errors of OpenStore and Inspect that a caller may act on. Neither touches the files.
var (
	// ErrInUse reports a data directory that is open already, in this process or another.
	ErrInUse = statedb.ErrInUse
	// ErrNewerFormat reports a data directory that a later release has written.
	ErrNewerFormat = record.ErrNewer
)

// StoreOptions is the settings of a Store. The zero value works.
type StoreOptions struct {
	// Logger is told of damage. Nil logs nothing.
	Logger *slog.Logger
	// Alarms are listed in alarms.enabled with their names, ready to be edited.
	Alarms []gem.Alarm
	// Damaged is told of damage that is found after OpenStore has returned. It
	// runs on the goroutine of the call that found it, with no lock held.
	Damaged func(Damage)
}

// Store is a data directory in use. Its methods may be called from several goroutines.
type Store struct {
	db      *statedb.DB
	alarms  *alarmFile
	log     *slog.Logger
	damage  damageList
	damaged func(Damage)
}

var _ gem.Store = (*Store)(nil)

// OpenStore opens a data directory, or makes it. It reads and checks all that
// is stored, and repairs what is damaged.
func OpenStore(dir string, opts StoreOptions) (*Store, error) {
	return openStore(dir, opts, disk.OS{}, (*bolt.Tx).Commit)
}

func openStore(dir string, opts StoreOptions, fsys disk.FS, commit func(*bolt.Tx) error) (*Store, error) {
	dir, err := filepath.Abs(dir) // the controller may change its working directory
	if err != nil {
		return nil, err
	}
	s := &Store{log: loggerOrDiscard(opts.Logger)}
	defer s.damage.announce(s.log, nil)
	s.db, err = statedb.Open(dir, statedb.Options{FS: fsys, Commit: commit, Damaged: s.addDamage})
	if err != nil {
		return nil, err
	}
	disk.RemoveTemporaries(fsys, dir)
	s.alarms = newAlarmFile(fsys, dir, opts.Alarms, s.damage.add)
	s.alarms.load()
	s.damaged = opts.Damaged
	return s, nil
}

func (s *Store) addDamage(d statedb.Damage) { s.damage.add(Damage(d)) }

func (s *Store) announce() { s.damage.announce(s.log, s.damaged) }

func (s *Store) view(read func(statedb.View) error) error {
	defer s.announce()
	return s.db.View(read)
}

func (s *Store) update(change func(*statedb.Tx) error) error {
	defer s.announce()
	return s.db.Update(change)
}

// Close waits for running calls and gives up the directory. Later calls fail with [io/fs.ErrClosed].
func (s *Store) Close() error {
	s.alarms.close()
	return s.db.Close()
}

// Damage returns the damage found since the store was opened, oldest first, and at most the last hundred.
func (s *Store) Damage() []Damage { return s.damage.all() }

// Load implements [gem.Store].
func (s *Store) Load() (stored gem.Stored, err error) {
	enables := s.alarms.load()
	err = s.view(func(v statedb.View) (err error) {
		stored = gem.Stored{AlarmEnables: enables}
		if stored.Settings, err = readSettings(v); err != nil {
			return err
		}
		stored.SpoolHead, stored.SpoolSizes, err = readSpoolSizes(v)
		return err
	})
	stored.Damaged = slices.ContainsFunc(s.Damage(), func(d Damage) bool { return d.Path != s.alarms.path })
	return stored, err
}

// Commit implements [gem.Store].
func (s *Store) Commit(c gem.Commit) error {
	return s.update(func(tx *statedb.Tx) (err error) {
		var payload []byte
		for _, setting := range c.Settings {
			if payload, err = setting.Value.AppendBinary(payload[:0]); err != nil {
				return fmt.Errorf("setting %d/%d: %w", setting.Key.Kind, setting.Key.ID, err)
			}
			if err := tx.Set(uint64(setting.Key.Kind)<<32|uint64(setting.Key.ID), payload); err != nil {
				return err
			}
		}
		return changeSpool(tx, c.SpoolHead, c.Append)
	})
}

func readSettings(v statedb.View) (settings []gem.Setting, err error) {
	err = v.Scan(record.Key{Kind: record.KindSetting}, func(r record.Record) bool {
		if value, err := secs.Decode(r.Payload); err == nil {
			key := gem.SettingKey{Kind: uint8(r.Key.ID >> 32), ID: uint32(r.Key.ID)}
			settings = append(settings, gem.Setting{Key: key, Value: value})
		}
		return true
	})
	return settings, err
}

// SetAlarmEnables implements [gem.Store]. It reads alarms.enabled anew and
// changes only the lines of the given alarms, so a person's edits stay.
func (s *Store) SetAlarmEnables(enables map[gem.AlarmID]bool) error {
	defer s.announce()
	return s.alarms.set(enables)
}
