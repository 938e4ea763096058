// Package disk changes files durably and in one step, on Linux and Windows
// alike. Every change goes through [FS], so that a test can make it fail.
package disk

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// The modes of new files and directories, before the umask.
const (
	FileMode fs.FileMode = 0o666
	DirMode  fs.FileMode = 0o777
)

const (
	tempPrefix = ".placegem-"
	tempSuffix = ".tmp"

	// busyPatience is how long a file that another program holds open is waited for.
	busyPatience = time.Second
	pollInterval = 25 * time.Millisecond
)

var (
	// ErrNotRegular reports a link, directory, pipe or device in place of a file.
	ErrNotRegular = errors.New("not a regular file")
	// ErrLocked reports that a lock was not given up in time.
	ErrLocked = errors.New("locked")
)

// FS is the operations that change a directory.
type FS interface {
	// Create makes a file that does not exist yet.
	Create(path string) (File, error)
	Mkdir(path string) error
	Rename(from, to string) error
	RemoveAll(path string) error
	SyncDir(path string) error
}

// File is a new file that is being written.
type File interface {
	io.WriteCloser
	Chmod(fs.FileMode) error
	Sync() error
}

// OS is the real file system.
type OS struct{}

// Create implements FS.
func (OS) Create(path string) (File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, FileMode)
}

// Mkdir implements FS.
func (OS) Mkdir(path string) error { return os.Mkdir(path, DirMode) }

// Rename implements FS. It waits a while for a file that is [Busy].
func (OS) Rename(from, to string) error {
	for waited := time.Duration(0); ; waited += pollInterval {
		err := rename(from, to)
		if err == nil || !mayPass(err) || waited >= busyPatience {
			return err
		}
		time.Sleep(pollInterval)
	}
}

// SyncDir makes the entries of a directory durable, where renaming does not do so itself.
func SyncDir(fsys FS, dir string) error {
	if renameIsDurable {
		return nil
	}
	return fsys.SyncDir(dir)
}

// MakeDir makes a directory and its parents, durably.
func MakeDir(fsys FS, dir string) error {
	dir = filepath.Clean(dir)
	info, err := os.Stat(dir)
	if err == nil {
		if !info.IsDir() {
			return fmt.Errorf("%s is not a directory", dir)
		}
		return nil
	}
	parent := filepath.Dir(dir)
	if parent == dir {
		return err
	}
	if err := MakeDir(fsys, parent); err != nil {
		return err
	}
	if err := fsys.Mkdir(dir); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return SyncDir(fsys, parent)
}

// Open opens a regular file for reading. It follows no link, does not wait on
// a pipe, and does not keep others from writing, renaming or deleting the file.
func Open(path string) (*os.File, fs.FileInfo, error) {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return nil, nil, fmt.Errorf("%s: %w", path, ErrNotRegular)
	}
	f, err := openNoFollow(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s: %w", path, ErrNotRegular)
	}
	if err != nil {
		_ = f.Close()
		return nil, nil, err
	}
	return f, info, nil
}

// Replace makes data the durable content of path. After an error, or a crash
// before it returns, the file is whole: old or new after a crash, old after an error.
func Replace(fsys FS, path string, data []byte) error {
	var mode fs.FileMode
	info, err := os.Lstat(path)
	existed := err == nil
	if existed {
		mode = info.Mode().Perm()
	}
	if renameIsDurable {
		return put(fsys, path, bytes.NewReader(data), mode)
	}
	// The old content stays within reach, in case the rename cannot be made durable.
	old, _, err := Open(path)
	if err == nil {
		defer old.Close()
	}
	if err := put(fsys, path, bytes.NewReader(data), mode); err != nil {
		return err
	}
	err = fsys.SyncDir(filepath.Dir(path))
	switch {
	case err != nil && old != nil:
		return errors.Join(err, put(fsys, path, old, mode))
	case err != nil && !existed:
		return errors.Join(err, fsys.RemoveAll(path))
	}
	return err
}

func put(fsys FS, path string, content io.Reader, mode fs.FileMode) error {
	temp := filepath.Join(filepath.Dir(path), tempPrefix+rand.Text()[:12]+tempSuffix)
	f, err := fsys.Create(temp)
	if err != nil {
		return err
	}
	if mode != 0 {
		_ = f.Chmod(mode) // FAT and some shares have no modes
	}
	if _, err = io.Copy(f, content); err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = fsys.Rename(temp, path)
	}
	if err != nil {
		_ = fsys.RemoveAll(temp) // else RemoveTemporaries does
	}
	return err
}

// RemoveTemporaries removes, as far as it can, what a crash in Replace has left in dir.
func RemoveTemporaries(fsys FS, dir string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if e.Type().IsRegular() && strings.HasPrefix(e.Name(), tempPrefix) && strings.HasSuffix(e.Name(), tempSuffix) {
			_ = fsys.RemoveAll(filepath.Join(dir, e.Name()))
		}
	}
}

// Exists reports whether there is anything under a name.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// AsideName returns a free name under which a damaged file can be kept.
func AsideName(path string) string {
	base := path + ".damaged-" + time.Now().UTC().Format("20060102T150405Z")
	name := base
	for n := 2; Exists(name); n++ {
		name = fmt.Sprintf("%s-%d", base, n)
	}
	return name
}

// LockMode says whether others may hold a lock too.
type LockMode bool

// The lock modes.
const (
	Shared    LockMode = false
	Exclusive LockMode = true
)

// Lock locks a file as bbolt does, so the two keep each other out.
func Lock(f *os.File, mode LockMode, patience time.Duration) error {
	for waited := time.Duration(0); ; waited += pollInterval {
		if err := tryLock(f, mode); !errors.Is(err, ErrLocked) || waited >= patience {
			return err
		}
		time.Sleep(pollInterval)
	}
}

// Release unlocks and closes a file. Closing alone would leave the lock with a mapping of the file.
func Release(f *os.File) {
	Unlock(f)
	_ = f.Close()
}
