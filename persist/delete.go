package persist

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/placegem/placegem/persist/internal/disk"
)

// Programs are deleted by moving them into a directory and then renaming that.
// The rename decides: before it they are moved back, after it they are gone.
const (
	limboName = ".placegem-deleting"
	trashName = ".placegem-deleted"
)

// Delete implements [gem.Library], also across a crash. Watch does not announce the change.
func (l *Library) Delete(names []string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries, err := l.entries()
	if err != nil {
		return err
	}
	// Looking names up by their folded form keeps a long list from costing its square.
	folded := make(map[string]string, len(entries))
	for name := range entries {
		if key := strings.ToLower(name); folded[key] == "" || name < folded[key] {
			folded[key] = name
		}
	}
	doomed := map[string]struct{}{}
	for _, name := range names {
		if _, exact := entries[name]; !exact && nameProblem(name) == "" && folded[strings.ToLower(name)] != "" {
			name = folded[strings.ToLower(name)]
		}
		if name, err = resolve(entries, name); err != nil {
			return err
		}
		doomed[name] = struct{}{}
	}
	if len(doomed) == 0 {
		return nil
	}
	l.unfinished = true
	if err := l.moveToTrash(doomed); err != nil {
		return fmt.Errorf("cannot delete programs: %w", errors.Join(err, l.finishDeletion()))
	}
	for name := range doomed {
		delete(l.known, name)
		delete(l.pending, name)
	}
	_ = l.finishDeletion() // only the trash is left
	return nil
}

func (l *Library) moveToTrash(names map[string]struct{}) error {
	limbo, trash := l.path(limboName), l.path(trashName)
	if err := l.fs.RemoveAll(trash); err != nil {
		return err
	}
	if err := l.fs.Mkdir(limbo); err != nil {
		return err
	}
	if err := disk.SyncDir(l.fs, l.dir); err != nil {
		return err
	}
	for name := range names {
		if err := l.fs.Rename(l.path(name), filepath.Join(limbo, name)); err != nil {
			return err
		}
	}
	if err := errors.Join(disk.SyncDir(l.fs, limbo), disk.SyncDir(l.fs, l.dir)); err != nil {
		return err
	}
	if err := l.fs.Rename(limbo, trash); err != nil {
		return err
	}
	if err := disk.SyncDir(l.fs, l.dir); err != nil {
		return errors.Join(err, l.fs.Rename(trash, limbo))
	}
	return nil
}

// finishDeletion brings back the programs in limbo and empties the trash.
func (l *Library) finishDeletion() error {
	limbo := l.path(limboName)
	if info, err := os.Lstat(limbo); err == nil {
		// A link of that name must not lead to files outside being moved.
		if info.Mode().Type() == os.ModeDir {
			if err := l.bringBack(limbo); err != nil {
				return err
			}
		}
		if err := l.fs.RemoveAll(limbo); err != nil {
			return err
		}
	}
	if trash := l.path(trashName); disk.Exists(trash) {
		_ = l.fs.RemoveAll(trash) // else the next deletion or start does
	}
	l.unfinished = false
	return nil
}

func (l *Library) bringBack(limbo string) error {
	entries, err := os.ReadDir(limbo)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if home := l.path(e.Name()); !disk.Exists(home) { // else a newer version has come meanwhile
			if err := l.fs.Rename(filepath.Join(limbo, e.Name()), home); err != nil {
				return err
			}
		}
	}
	return disk.SyncDir(l.fs, l.dir)
}
