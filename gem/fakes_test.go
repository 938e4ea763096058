package gem_test

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// list is a slice that goroutines share.
type list[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *list[T]) add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

// take removes the first item that fits. A nil fits takes any.
func (l *list[T]) take(fits func(T) bool) (item T, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i, item := range l.items {
		if fits == nil || fits(item) {
			l.items = slices.Delete(l.items, i, i+1)
			return item, true
		}
	}
	return item, false
}

func (l *list[T]) all() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.items)
}

const t3 = 45 * time.Second

// output is something that the engine did to its link: it sent a message, or signalled "linktest" or "hangs up".
type output struct {
	secs.Message
	header secs.Header
	signal string
}

type transaction struct {
	header secs.Header
	done   func(secs.Outcome)
	timer  *time.Timer
}

// fakeLink keeps the contract of gem.Link, and runs T3.
type fakeLink struct {
	engine *gem.Engine
	out    *list[output]
	open   list[*transaction]
	probes list[func(error)]

	mu     sync.Mutex
	serial uint32
	down   bool
}

func headerOf(m secs.Message, serial uint32) secs.Header {
	h := secs.Header{0, 1, byte(m.Stream), byte(m.Function)}
	if m.Wait {
		h[2] |= 0x80
	}
	binary.BigEndian.PutUint32(h[6:], serial)
	return h
}

func (l *fakeLink) Send(m secs.Message, done func(secs.Outcome)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.down {
		return secs.ErrLinkDown
	}
	l.serial++
	t := &transaction{header: headerOf(m, l.serial), done: done}
	l.out.add(output{Message: m, header: t.header})
	switch {
	case done == nil:
	case !m.Wait:
		go done(secs.Outcome{Sent: t.header})
	default:
		t.timer = time.AfterFunc(t3, func() {
			l.end(func(other *transaction) bool { return other == t }, secs.Outcome{Err: secs.ErrReplyTimeout})
		})
		l.open.add(t)
	}
	return nil
}

// end ends the oldest open transaction that fits, and reports whether there was one.
func (l *fakeLink) end(fits func(*transaction) bool, o secs.Outcome) bool {
	l.mu.Lock()
	t, ok := l.open.take(fits)
	l.mu.Unlock()
	if ok {
		t.timer.Stop()
		o.Sent = t.header
		t.done(o)
	}
	return ok
}

func (l *fakeLink) Reply(to secs.Header, m secs.Message) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.down {
		return secs.ErrLinkDown
	}
	l.out.add(output{Message: m, header: to})
	return nil
}

func (l *fakeLink) Probe(done func(error)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.down {
		return secs.ErrLinkDown
	}
	l.out.add(output{signal: "linktest"})
	l.probes.add(done)
	return nil
}

func (l *fakeLink) Drop(error) {
	l.out.add(output{signal: "hangs up"})
	go l.cut()
}

// breakSilently makes the link refuse all messages before the engine has heard of its end.
func (l *fakeLink) breakSilently() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.down = true
}

func (l *fakeLink) cut() {
	l.breakSilently()
	l.engine.Disconnected(l)
	for more := true; more; {
		more = l.end(nil, secs.Outcome{Err: secs.ErrLinkDown})
	}
	for done, ok := l.probes.take(nil); ok; done, ok = l.probes.take(nil) {
		done(secs.ErrLinkDown)
	}
}

var errDiskFull = errors.New("disk full")

// fakeStore is a gem.Store in memory that can fail, and notes each breach of the contract.
type fakeStore struct {
	mu       sync.Mutex
	settings map[gem.SettingKey]secs.Item
	enables  map[gem.AlarmID]bool
	spool    []gem.Spooled
	head     gem.Position

	mode       string // "fails" to write, "unreadable", "slow" by a second, "panics", or anything else to work
	damaged    map[gem.Position]bool
	commits    int
	writers    int
	violations *list[string]
}

func newFakeStore() *fakeStore {
	return &fakeStore{
		settings: map[gem.SettingKey]secs.Item{}, enables: map[gem.AlarmID]bool{},
		damaged: map[gem.Position]bool{}, violations: &list[string]{},
	}
}

func (s *fakeStore) with(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

// snapshot returns what a power cut at this moment would leave.
func (s *fakeStore) snapshot() *fakeStore {
	s.mu.Lock()
	defer s.mu.Unlock()
	return &fakeStore{
		settings: maps.Clone(s.settings), enables: maps.Clone(s.enables), spool: slices.Clone(s.spool), head: s.head,
		damaged: maps.Clone(s.damaged), violations: s.violations,
	}
}

func (s *fakeStore) Load() (gem.Stored, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mode == "unreadable" {
		return gem.Stored{}, errors.New("read error")
	}
	stored := gem.Stored{SpoolHead: s.head, AlarmEnables: maps.Clone(s.enables)}
	for key, value := range s.settings {
		stored.Settings = append(stored.Settings, gem.Setting{Key: key, Value: value})
	}
	for _, m := range s.spool {
		stored.SpoolSizes = append(stored.SpoolSizes, uint32(m.Message.Body.Size()))
	}
	return stored, nil
}

func (s *fakeStore) write(change func()) error {
	var mode string
	s.with(func() {
		if mode, s.writers = s.mode, s.writers+1; s.writers > 1 {
			s.violations.add("two writing calls at once")
		}
	})
	defer s.with(func() { s.writers-- })
	switch mode {
	case "fails":
		return errDiskFull
	case "panics":
		panic("the store is broken")
	case "slow":
		time.Sleep(time.Second)
	}
	s.with(change)
	return nil
}

func (s *fakeStore) Commit(c gem.Commit) error {
	return s.write(func() {
		s.commits++
		for _, setting := range c.Settings {
			if s.settings[setting.Key] = setting.Value; setting.Value.IsZero() {
				delete(s.settings, setting.Key)
			}
		}
		if c.SpoolHead > s.head {
			s.spool, s.head = s.spool[min(int(c.SpoolHead-s.head), len(s.spool)):], c.SpoolHead
		}
		for _, m := range c.Append {
			if want := s.head + gem.Position(len(s.spool)); m.Position != want {
				s.violations.add(fmt.Sprintf("appended position %d, want %d", m.Position, want))
			}
			s.spool = append(s.spool, m)
		}
	})
}

func (s *fakeStore) SetAlarmEnables(enables map[gem.AlarmID]bool) error {
	return s.write(func() { maps.Copy(s.enables, enables) })
}

func (s *fakeStore) ReadSpool(from gem.Position, count, bytes int) (read []gem.Spooled, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mode == "unreadable" {
		return nil, errors.New("read error")
	}
	for _, m := range s.spool {
		if m.Position >= from && !s.damaged[m.Position] && len(read) < count && bytes > 0 {
			read, bytes = append(read, m), bytes-m.Message.Body.Size()
		}
	}
	return read, nil
}

// fakeLibrary is a gem.Library that outlives an engine. While fault is set, every call returns it.
type fakeLibrary struct {
	programs list[gem.Program]
	fault    error
}

func named(name string) func(gem.Program) bool {
	return func(p gem.Program) bool { return strings.EqualFold(p.Name, name) }
}

func (l *fakeLibrary) List() (names []string, _ error) {
	for _, p := range l.programs.all() {
		names = append(names, p.Name)
	}
	slices.Sort(names)
	return names, l.fault
}

func (l *fakeLibrary) Read(name string) (gem.Program, error) {
	all := l.programs.all()
	if i := slices.IndexFunc(all, named(name)); i >= 0 {
		return all[i], l.fault
	}
	return gem.Program{}, cmp.Or(l.fault, gem.ErrProgramNotFound)
}

func (l *fakeLibrary) Check(name string, _ int64) error {
	if name == "" || strings.Contains(name, "/") {
		return gem.ErrProgramName
	}
	return l.fault
}

func (l *fakeLibrary) Write(p gem.Program) error {
	if l.fault == nil {
		l.programs.take(named(p.Name))
		l.programs.add(p)
	}
	return l.fault
}

func (l *fakeLibrary) Delete(names []string) error {
	for i := 0; l.fault == nil && i < len(names); i++ {
		l.programs.take(named(names[i]))
	}
	return l.fault
}

// fakeLog keeps each record as a line of text.
type fakeLog struct{ list[string] }

func (*fakeLog) Enabled(context.Context, slog.Level) bool { return true }
func (l *fakeLog) WithAttrs([]slog.Attr) slog.Handler     { return l }
func (l *fakeLog) WithGroup(string) slog.Handler          { return l }

func (l *fakeLog) Handle(_ context.Context, r slog.Record) error {
	line := r.Message
	r.Attrs(func(a slog.Attr) bool { line += " " + a.String(); return true })
	l.add(line)
	return nil
}
