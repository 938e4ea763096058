package survey

import (
	"bytes"
	"slices"

	"github.com/placegem/placegem/persist/internal/record"
)

const frameSize = record.KeySize + record.HeaderSize

// stray is a record that the tree does not lead to. There may be millions, so it is packed.
type stray struct {
	id    uint64
	place uint64 // the kind in the top byte, then the offset in the file
}

func (s stray) key() record.Key { return record.Key{Kind: record.Kind(s.place >> 56), ID: s.id} }
func (s stray) offset() int64   { return int64(s.place << 8 >> 8) }

// scavenge searches the file's bytes for the records that belong in the holes.
// Freed pages are full of outdated records, so wherever the tree can be read,
// it alone counts. If metaLost, the tree may be that of the last commit but one.
func (s *Survey) scavenge(size int64, metaLost bool) error {
	treeKnown, treeCommit := s.stateFound, s.State.Commit
	var err error
	s.deleted = map[record.Key]uint64{}
	s.search(size, func(r record.Record, offset int64) {
		newer := treeKnown && r.Commit > treeCommit
		if newer && !metaLost {
			return // left by a commit that failed
		}
		if r.Key.Kind == record.KindDeletion {
			if key, ok := record.ParseKey(r.Payload); ok {
				s.deleted[key] = max(s.deleted[key], r.Commit)
			}
		}
		fault := s.faultAt(r.Key)
		inTree := s.used.has(pageID(offset / PageSize))
		switch {
		case !newer && fault == 0:
		case r.Key.IsState():
			if err == nil {
				err = s.offerState(r)
			}
		case !newer && fault == badRecord && r.Key.Kind == record.KindSetting && !inTree:
			// The tree shows that the setting is lost. Another copy may hold a value that the host has replaced.
		default:
			s.strays = append(s.strays, stray{r.Key.ID, uint64(r.Key.Kind)<<56 | uint64(offset)})
		}
	})
	if err != nil {
		return err
	}
	s.keepNewestStrays()
	if !treeKnown || metaLost {
		s.widenState()
	}
	return nil
}

func (s *Survey) faultAt(key record.Key) fault {
	i, _ := slices.BinarySearchFunc(s.holes, key, func(h hole, k record.Key) int {
		if k.Before(h.high) {
			return 1
		}
		return -1
	})
	if i < len(s.holes) && s.holes[i].has(key) {
		return s.holes[i].worst
	}
	return 0
}

func (s *Survey) keepNewestStrays() {
	slices.SortFunc(s.strays, func(a, b stray) int { return a.key().Compare(b.key()) })
	var buffer []byte
	commitOf := func(st stray) uint64 {
		r, _ := s.readAt(st.offset(), &buffer)
		return r.Commit
	}
	kept := s.strays[:0]
	for _, st := range s.strays {
		if last := len(kept) - 1; last < 0 || kept[last].key() != st.key() {
			kept = append(kept, st)
		} else if commitOf(st) > commitOf(kept[last]) {
			kept[last] = st
		}
	}
	s.strays = kept
	for _, st := range kept {
		if st.key().Kind == record.KindSetting && !s.used.has(pageID(st.offset()/PageSize)) && s.deleted[st.key()] <= commitOf(st) {
			s.Doubtful++
		}
	}
}

// widenState makes an outdated or missing state cover the records that came after it.
func (s *Survey) widenState() {
	s.Scan(record.Key{}, func(r record.Record) bool {
		s.State.Commit = max(s.State.Commit, r.Commit)
		if span := s.State.Span(r.Key.Kind); span != nil && r.Key.ID >= span.Tail {
			if span.Len() == 0 {
				span.Head = r.Key.ID
			}
			span.Tail = r.Key.ID + 1
		}
		return true
	})
}

// search finds every intact record by its magic and checksum. bbolt keeps a
// key right before its value, on consecutive pages.
func (s *Survey) search(size int64, found func(r record.Record, offset int64)) {
	// A window is one page, so that a bad sector hides no more than that.
	window := make([]byte, PageSize+len(record.Magic)-1)
	var buffer []byte
	var done int64 // where the last record ended; nothing within a record is one
	for start := int64(0); start < size; start += PageSize {
		n, _ := s.tree.file.ReadAt(window, start)
		for at := max(0, done-start); at < int64(n); at = max(at+1, done-start) {
			i := bytes.Index(window[at:n], []byte(record.Magic))
			if i < 0 {
				break
			}
			at += int64(i)
			offset := start + at - record.KeySize
			if r, ok := s.readAt(offset, &buffer); ok {
				found(r, offset)
				done = offset + frameSize + int64(len(r.Payload))
			}
		}
	}
}

// readAt reads the record whose key starts at offset.
func (s *Survey) readAt(offset int64, buffer *[]byte) (record.Record, bool) {
	const usual = 512 // one read is enough for most records
	b := slices.Grow((*buffer)[:0], usual)[:usual]
	n, _ := s.tree.file.ReadAt(b, offset)
	*buffer = b
	if n < frameSize {
		return record.Record{}, false
	}
	size, ok := record.ValueSize(b[record.KeySize:n])
	if size += record.KeySize; !ok {
		return record.Record{}, false
	}
	if size > n {
		// A damaged length must not cost more memory than the file could fill.
		if last, _ := s.tree.file.ReadAt(b[:1], offset+int64(size)-1); last != 1 {
			return record.Record{}, false
		}
		b = slices.Grow(b[:0], size)[:size]
		*buffer = b
		if n, _ = s.tree.file.ReadAt(b, offset); n < size {
			return record.Record{}, false
		}
	}
	return record.Parse(b[:record.KeySize], b[record.KeySize:size])
}
