package persist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"sync"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/disk"
	"github.com/placegem/placegem/persist/internal/enables"
)

const (
	alarmFileName = "alarms.enabled"
	// maxAlarmFile has room for 100,000 alarms with long names.
	maxAlarmFile = 16 << 20
)

var errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB", maxAlarmFile>>20)

// alarmFile is alarms.enabled. Nothing of it is kept in memory, because a person may edit it at any time.
type alarmFile struct {
	fs      disk.FS // nil if nothing may be changed
	path    string
	names   map[gem.AlarmID]string
	damaged func(Damage)

	mu       sync.Mutex
	reported Damage // so that damage that cannot be mended is reported and copied once
	closed   bool
}

func newAlarmFile(fsys disk.FS, dir string, alarms []gem.Alarm, damaged func(Damage)) *alarmFile {
	a := &alarmFile{fs: fsys, path: filepath.Join(dir, alarmFileName), names: map[gem.AlarmID]string{}, damaged: damaged}
	for _, alarm := range alarms {
		a.names[alarm.ID] = alarm.Name
	}
	return a
}

func (a *alarmFile) close() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.closed = true
}

// alarmText is the file as it was found.
type alarmText struct {
	*enables.File
	path    string // with links resolved
	raw     []byte
	missing bool
	problem error // what is damaged
	foreign bool  // what is there is no text file of ours, and raw is empty
}

// load returns the enables. It mends a damaged file and makes a missing one, if
// it can: a machine must start on a full disk too.
func (a *alarmFile) load() map[gem.AlarmID]bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	text, err := a.read()
	switch {
	case err != nil:
		a.report(Damage{Path: a.path, Problem: fmt.Sprintf("it cannot be read, so all alarms are enabled: %v", err)})
		return map[gem.AlarmID]bool{}
	case a.fs == nil || a.closed:
		if text.problem != nil {
			a.report(a.describe(text))
		}
	case text.problem != nil || (text.missing && len(a.names) > 0):
		_ = a.write(text, nil)
	}
	return text.Enables()
}

func (a *alarmFile) set(changes map[gem.AlarmID]bool) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed {
		return fs.ErrClosed
	}
	text, err := a.read()
	if err == nil {
		err = a.write(text, changes)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", a.path, err)
	}
	return nil
}

func (a *alarmFile) read() (alarmText, error) {
	text := alarmText{File: enables.New(), path: a.path}
	if target, err := filepath.EvalSymlinks(a.path); err == nil {
		text.path = target
	}
	f, info, err := disk.Open(text.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		text.missing = true
	case errors.Is(err, disk.ErrNotRegular):
		text.path, text.problem, text.foreign = a.path, disk.ErrNotRegular, true
	case err != nil:
		return text, err
	default:
		defer f.Close()
		if info.Size() > maxAlarmFile {
			text.path, text.problem, text.foreign = a.path, errTooLarge, true
			break
		}
		if text.raw, err = io.ReadAll(io.LimitReader(f, maxAlarmFile)); err != nil {
			return text, err
		}
		text.File, text.problem = enables.Parse(text.raw)
	}
	return text, nil
}

func (a *alarmFile) write(text alarmText, changes map[gem.AlarmID]bool) error {
	if text.problem != nil {
		if err := a.setAside(text); err != nil {
			return err
		}
	}
	text.Set(changes, a.names)
	data := text.Bytes()
	if len(data) > maxAlarmFile {
		return errTooLarge
	}
	if err := disk.Replace(a.fs, text.path, data); err != nil {
		return err
	}
	a.reported = Damage{}
	return nil
}

// setAside copies a damaged file, so that its intact lines are in place at every moment.
func (a *alarmFile) setAside(text alarmText) (err error) {
	damage, aside := a.describe(text), disk.AsideName(a.path)
	switch {
	case text.foreign:
		err = a.fs.Rename(a.path, aside)
	case a.reported.SetAside != "" && holds(a.reported.SetAside, text.raw):
		return nil
	default:
		err = disk.Replace(a.fs, aside, text.raw)
	}
	if err == nil {
		damage.SetAside = aside
	}
	a.report(damage)
	return err
}

func holds(path string, data []byte) bool {
	f, _, err := disk.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, int64(len(data))+1))
	return err == nil && bytes.Equal(content, data)
}

func (a *alarmFile) describe(text alarmText) Damage {
	return Damage{Path: a.path, Problem: fmt.Sprintf("%v; %d enables are intact, and all other alarms are enabled", text.problem, len(text.Enables()))}
}

func (a *alarmFile) report(d Damage) {
	if d != a.reported {
		a.reported = d
		a.damaged(d)
	}
}
