// Package survey reads state.db without bbolt, which trusts its file and may
// panic, fault or loop on a damaged one. It checks every page and record, and
// finds the intact records that damage has cut off from the tree.
package survey

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/placegem/placegem/persist/internal/record"
)

// maxProblems keeps the description of a wrecked file to one line.
const maxProblems = 3

// Survey is what a file holds. Its methods read the file, which must not change meanwhile.
type Survey struct {
	// State is the newest state in the file, or what the records imply if there is none.
	State record.State
	// Settings, Spooled and History count the records that are alive and intact.
	Settings, Spooled, History uint64
	// Doubtful counts the settings that were found outside the tree, and so may be older copies.
	Doubtful uint64
	// LiveBytes is about the room that the records need.
	LiveBytes int64

	tree     tree
	problems []string
	more     int

	stateFound bool
	holes      []hole
	used       pageSet
	strays     []stray               // sorted by key
	deleted    map[record.Key]uint64 // the commit that last deleted a setting
}

// hole is a stretch of keys between two intact records in which the tree is damaged.
type hole struct {
	keyRange
	worst fault
}

// Take surveys a file. Damage is no error; a newer format is, and wraps record.ErrNewer.
func Take(file io.ReaderAt, size int64) (*Survey, error) {
	metas := ReadMetas(file)
	m, sound := metas.newest()
	s := &Survey{tree: tree{file, m.root, min(m.end, pageID(size/PageSize))}}
	switch {
	case size == 0:
		s.Note("the file is empty")
	case sound < len(metas):
		s.Note("%d of its 2 header pages cannot be read", len(metas)-sound)
	}
	if s.tree.end < m.end {
		s.Note("the file is cut short at %d of %d bytes", size, uint64(m.end)*PageSize)
	}
	sum, err := s.check()
	if err != nil {
		return nil, err
	}
	if !s.Damaged() && !s.tree.checkFreelist(m.freelist, s.used) {
		s.Note("its list of free pages is wrong")
	}
	if !s.stateFound {
		s.Note("it has no state record")
	}
	if len(s.holes) > 0 || sound < len(metas) {
		if err := s.scavenge(size, sound < len(metas)); err != nil {
			return nil, err
		}
		sum = s.recount()
	}
	if !s.Damaged() && sum != s.State.SettingsSum {
		s.Note("its settings are not those that were last written")
	}
	if !s.Damaged() && !s.State.Gaps && s.Spooled != s.State.Spool.Len() {
		s.Note("spooled messages are missing")
	}
	s.State.SettingsSum = sum
	return s, nil
}

// Note adds a problem.
func (s *Survey) Note(format string, args ...any) {
	switch problem := fmt.Sprintf(format, args...); {
	case slices.Contains(s.problems, problem):
	case len(s.problems) < maxProblems:
		s.problems = append(s.problems, problem)
	default:
		s.more++
	}
}

// Damaged reports whether anything is wrong with the file.
func (s *Survey) Damaged() bool { return len(s.problems) > 0 }

// Problems says in one line what is wrong.
func (s *Survey) Problems() string {
	text := strings.Join(s.problems, ", ")
	if s.more > 0 {
		text += fmt.Sprintf(" (and %d more)", s.more)
	}
	return text
}

// check walks the whole tree, and returns the sum of the settings.
func (s *Survey) check() (sum uint32, err error) {
	s.used = make(pageSet, s.tree.end/64+1)
	var open hole
	w := walk{tree: s.tree}
	w.reached = func(id pageID, pages uint64) {
		for i := range pageID(pages) {
			if !s.used.add(id + i) {
				s.Note("page %d is used twice", id+i)
			}
		}
	}
	w.fault = func(f fault, id pageID) {
		open.worst = max(open.worst, f)
		switch {
		case f == badRecord:
			s.Note("a record on page %d fails its checksum", id)
		case s.tree.root != 0:
			s.Note("page %d cannot be read", id)
		}
	}
	closeHole := func(next record.Key) {
		if open.worst != 0 {
			open.high = next
			s.holes = append(s.holes, open)
		}
		open = hole{keyRange: keyRange{low: record.Key{Kind: next.Kind, ID: next.ID + 1}}}
	}
	w.record = func(r record.Record) bool {
		closeHole(r.Key)
		if r.Key.IsState() {
			if s.stateFound && r.Commit != s.State.Commit {
				s.Note("its two state records differ")
			}
			err = s.offerState(r)
		}
		sum += s.count(r)
		return err == nil
	}
	w.run()
	closeHole(allKeys.high)
	return sum, err
}

// offerState takes a state record if it is the newest so far.
func (s *Survey) offerState(r record.Record) error {
	state, err := record.ParseState(r)
	if errors.Is(err, record.ErrNewer) {
		return err
	}
	if err == nil && (!s.stateFound || state.Commit > s.State.Commit) {
		s.State, s.stateFound = state, true
	}
	return nil
}

// count counts a record if it is alive, and returns its share of the settings' sum.
func (s *Survey) count(r record.Record) uint32 {
	if span := s.State.Span(r.Key.Kind); span != nil && (r.Key.ID < span.Head || r.Key.ID >= span.Tail) {
		return 0
	}
	s.LiveBytes += int64(elementSize + record.KeySize + record.HeaderSize + len(r.Payload))
	switch r.Key.Kind {
	case record.KindSpool:
		s.Spooled++
	case record.KindHistory:
		s.History++
	case record.KindSetting:
		s.Settings++
		return r.Fingerprint()
	}
	return 0
}

func (s *Survey) recount() (sum uint32) {
	s.Settings, s.Spooled, s.History, s.LiveBytes = 0, 0, 0, 0
	s.Scan(record.Key{}, func(r record.Record) bool {
		sum += s.count(r)
		return true
	})
	return sum
}

// Adopt replaces the state by one that is known to be right.
func (s *Survey) Adopt(state record.State) {
	s.State = state
	s.State.SettingsSum = s.recount()
}

// Scan visits the intact records from a key on, in order, until visit returns
// false. The dead records of the spool and the history are among them. A payload
// is valid only during the call.
func (s *Survey) Scan(from record.Key, visit func(record.Record) bool) {
	next, _ := slices.BinarySearchFunc(s.strays, from, func(st stray, k record.Key) int { return st.key().Compare(k) })
	var buffer []byte
	emit := func(r record.Record) bool { return s.deleted[r.Key] > r.Commit || visit(r) }
	emitStrays := func(before record.Key) bool {
		for ; next < len(s.strays) && s.strays[next].key().Before(before); next++ {
			if r, ok := s.readAt(s.strays[next].offset(), &buffer); ok && !emit(r) {
				return false
			}
		}
		return true
	}
	w := walk{tree: s.tree, from: from}
	w.record = func(r record.Record) bool {
		if !emitStrays(r.Key) {
			return false
		}
		superseded := next < len(s.strays) && s.strays[next].key() == r.Key
		return superseded || emit(r)
	}
	if w.run(); !w.stopped {
		emitStrays(allKeys.high)
	}
}
