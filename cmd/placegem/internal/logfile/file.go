// Package logfile keeps a log within a size, and keeps a slow log from holding up its writers.
package logfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Parts is the number of files of one log: NAME, and NAME.1 to NAME.4, the oldest.
// They are told apart by number, since a clock that jumps would misorder dates.
const Parts = 5

// File is a log that rotates. It is not safe for concurrent use; put a [Queue] before it.
type File struct {
	path     string
	partSize int64

	file *os.File // nil after a failure, until the next Write
	size int64
	torn bool // the file ends in the middle of a line

	rename func(from, to string) error
}

// Open opens a log whose parts together stay within total bytes.
func Open(path string, total int64) (*File, error) {
	f := &File{path: path, partSize: max(total/Parts, 2), rename: os.Rename}
	if err := f.open(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) open() error {
	if err := os.MkdirAll(filepath.Dir(f.path), 0o750); err != nil {
		return err
	}
	// Rotating would rename a device, and opening a pipe would wait for its reader.
	if info, err := os.Stat(f.path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is no plain file", f.path)
	}
	file, err := os.OpenFile(f.path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o640)
	if err != nil {
		return err
	}
	if f.size, err = file.Seek(0, io.SeekEnd); err != nil {
		return errors.Join(err, file.Close())
	}
	var last [1]byte
	n, _ := file.ReadAt(last[:], f.size-1) // an empty file has no last byte
	f.file, f.torn = file, n == 1 && last[0] != '\n'
	return nil
}

// Write appends one record, which ends in a line feed. One that is longer than
// a part is cut. After a failure, such as a full disk, the next Write starts afresh.
func (f *File) Write(record []byte) (int, error) {
	if err := f.write(record); err != nil {
		_ = f.Close() // err is the cause that matters
		return 0, err
	}
	return len(record), nil
}

func (f *File) write(record []byte) error {
	if int64(len(record)) > f.partSize {
		record = append(record[:f.partSize-1:f.partSize-1], '\n')
	}
	if f.file != nil && f.gone() {
		_ = f.Close() // nobody can read it any more
	}
	if f.file == nil {
		if err := f.open(); err != nil {
			return err
		}
	}
	if f.size > 0 && f.size+int64(len(record)) >= f.partSize {
		if err := f.rotate(); err != nil {
			return err
		}
	}
	if f.torn {
		record = append([]byte{'\n'}, record...)
	}
	n, err := f.file.Write(record)
	f.size, f.torn = f.size+int64(n), false
	return err
}

// gone reports whether somebody has deleted the log, as people do to make room.
func (f *File) gone() bool {
	_, err := os.Stat(f.path)
	return errors.Is(err, fs.ErrNotExist)
}

func (f *File) part(i int) string { return fmt.Sprintf("%s.%d", f.path, i) }

func (f *File) rotate() error {
	_ = f.Close() // Windows renames no open file
	for i := Parts - 1; i > 1; i-- {
		_ = f.rename(f.part(i-1), f.part(i)) // if it stays, it is overwritten, and the size holds
	}
	if f.rename(f.path, f.part(1)) != nil {
		// On Windows a viewer has it open. The size must hold even if the copy fails.
		_ = copyFile(f.path, f.part(1))
		if err := os.Truncate(f.path, 0); err != nil {
			return err
		}
	}
	return f.open()
}

func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}

// Close closes the file.
func (f *File) Close() error {
	file := f.file
	if f.file = nil; file == nil {
		return nil
	}
	return file.Close()
}
