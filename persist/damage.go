package persist

import (
	"log/slog"
	"slices"
	"sync"
)

// maxDamage bounds the list of a disk that keeps failing.
const maxDamage = 100

// Damage describes a damaged file.
type Damage struct {
	// Path is the file's usual name.
	Path string
	// SetAside is the name under which the damaged file is kept, or empty if it has not been moved.
	SetAside string
	// Problem says what is wrong and what was saved. It is meant for people.
	Problem string
}

// Error returns all of it in one line.
func (d Damage) Error() string {
	text := d.Path + " is damaged: " + d.Problem
	if d.SetAside != "" {
		text += "; the damaged file is kept as " + d.SetAside
	}
	return text
}

// damageList collects damage under the locks of its finders, and announces it outside them.
type damageList struct {
	mu    sync.Mutex
	found []Damage
	fresh []Damage
}

func (l *damageList) add(d Damage) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.found) == maxDamage {
		l.found = slices.Delete(l.found, 0, 1)
	}
	l.found = append(l.found, d)
	l.fresh = append(l.fresh, d)
}

func (l *damageList) all() []Damage {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.found)
}

func (l *damageList) announce(log *slog.Logger, damaged func(Damage)) {
	l.mu.Lock()
	fresh := l.fresh
	l.fresh = nil
	l.mu.Unlock()
	for _, d := range fresh {
		log.Error("stored data is damaged", "file", d.Path, "problem", d.Problem, "kept_as", d.SetAside)
		if damaged != nil {
			callBack(log, func() { damaged(d) })
		}
	}
}

// callBack runs a user's function, and survives its panic.
func callBack(log *slog.Logger, f func()) {
	defer func() {
		if p := recover(); p != nil {
			log.Error("a callback panicked", "panic", p)
		}
	}()
	f()
}

func loggerOrDiscard(log *slog.Logger) *slog.Logger {
	if log == nil {
		return slog.New(slog.DiscardHandler)
	}
	return log
}
