package gem

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/placegem/placegem/gem/internal/ring"
)

// memoryStore is the Store of an engine that was given none. Nothing outlives
// the engine, so it holds only the spool, which the engine reads back.
type memoryStore struct {
	mu    sync.Mutex
	spool ring.Queue[Spooled]
}

func (*memoryStore) Load() (Stored, error)                  { return Stored{}, nil }
func (*memoryStore) SetAlarmEnables(map[AlarmID]bool) error { return nil }

func (s *memoryStore) Commit(c Commit) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.spool.Len() > 0 && s.spool.At(0).Position < c.SpoolHead {
		s.spool.Pop()
	}
	for _, m := range c.Append {
		s.spool.Push(m)
	}
	return nil
}

func (s *memoryStore) ReadSpool(from Position, count, bytes int) (read []Spooled, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.spool.Len() == 0 {
		return nil, nil
	}
	first := s.spool.At(0).Position
	for i := int(max(from, first) - first); i < s.spool.Len() && len(read) < count && bytes > 0; i++ {
		read = append(read, *s.spool.At(i))
		bytes -= s.spool.At(i).Message.Body.Size()
	}
	return read, nil
}

// The bounds of a memoryLibrary.
const (
	maxProgramName        = 80
	maxMemoryPrograms     = 1000
	maxMemoryProgramBytes = 64 << 20 // all together
)

// memoryLibrary is the Library of an engine that was given none.
type memoryLibrary struct {
	mu       sync.Mutex
	programs map[string]Program // by folded name
}

func (l *memoryLibrary) List() (names []string, _ error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for p := range maps.Values(l.programs) {
		names = append(names, p.Name)
	}
	slices.Sort(names)
	return names, nil
}

func (l *memoryLibrary) Read(name string) (Program, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p, ok := l.programs[foldName(name)]
	if !ok {
		return Program{}, fmt.Errorf("program %.80q: %w", name, ErrProgramNotFound)
	}
	return Program{p.Name, slices.Clone(p.Body)}, nil
}

func (l *memoryLibrary) Check(name string, size int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.check(name, size)
}

func (l *memoryLibrary) check(name string, size int64) error {
	old, replaces := l.programs[foldName(name)]
	if name == "" || len(name) > maxProgramName || strings.ContainsFunc(name, unprintable) || replaces && old.Name != name {
		return fmt.Errorf("program %.80q: %w", name, ErrProgramName)
	}
	size -= int64(len(old.Body))
	for _, p := range l.programs {
		size += int64(len(p.Body))
	}
	if size > maxMemoryProgramBytes || !replaces && len(l.programs) >= maxMemoryPrograms {
		return fmt.Errorf("program %q: %w: the limits are %d programs and %d bytes", name, ErrLibraryFull, maxMemoryPrograms, maxMemoryProgramBytes)
	}
	return nil
}

func (l *memoryLibrary) Write(p Program) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.check(p.Name, int64(len(p.Body))); err != nil {
		return err
	}
	if l.programs == nil {
		l.programs = map[string]Program{}
	}
	l.programs[foldName(p.Name)] = p
	return nil
}

// Delete needs no check: the engine passes only names that it has just listed.
func (l *memoryLibrary) Delete(names []string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, name := range names {
		delete(l.programs, foldName(name))
	}
	return nil
}
