package survey

import (
	"io"
	"slices"

	"github.com/placegem/placegem/persist/internal/record"
)

// tree is the live tree of a file.
type tree struct {
	file io.ReaderAt
	root pageID // 0 if no meta page is intact
	end  pageID // no page lies at or after it
}

// fault is what a walk found in place of records.
type fault uint8

const (
	badRecord fault = iota + 1
	badPage
)

// walk visits the intact records of a tree in order. Every page is trusted only
// with the keys that its parent gives it, so no damage makes a record appear
// twice or out of order, and all walks of one file agree.
type walk struct {
	tree
	from    record.Key
	record  func(record.Record) bool
	fault   func(fault, pageID)           // may be nil
	reached func(id pageID, pages uint64) // may be nil

	buffers [maxDepth + 1][]byte
	stopped bool
}

func (w *walk) run() {
	p := w.read(w.root, 0)
	if p == nil {
		return
	}
	e := p.element(0)
	if p.kind() != leafPage || p.count() != 1 || e.flags != 1 || e.end > uint64(len(p)) ||
		e.end-e.value < bucketHeaderSize || string(p[e.key:e.value]) != record.Bucket {
		w.report(badPage, w.root)
		return
	}
	bucket := p[e.value:e.end]
	if root := pageID(native.Uint64(bucket)); root != 0 {
		w.descend(root, allKeys, 1)
		return
	}
	// A small bucket's only leaf lies within its parent.
	if inline := bucket[bucketHeaderSize:]; len(inline) >= pageHeaderSize && inline.kind() == leafPage && inline.soundTable() {
		w.leaf(w.root, inline, allKeys)
	} else {
		w.report(badPage, w.root)
	}
}

func (w *walk) report(f fault, id pageID) {
	if w.fault != nil {
		w.fault(f, id)
	}
}

// read returns a branch or leaf with its overflow pages, or reports it and returns nil.
func (w *walk) read(id pageID, depth int) page {
	if id < 2 || id >= w.end || depth > maxDepth {
		w.report(badPage, id)
		return nil
	}
	p := page(slices.Grow(w.buffers[depth][:0], PageSize)[:PageSize])
	_, err := w.file.ReadAt(p, int64(id)*PageSize)
	sound := err == nil && p.id() == id && p.soundTable()
	pages := p.overflow() + 1
	if sound && pages > 1 {
		// The table must bear out the header before memory is spent on its word.
		sound = pages <= uint64(w.end-id) && (p.element(p.count()-1).end+PageSize-1)/PageSize == pages
		if sound {
			p = slices.Grow(p, int(pages-1)*PageSize)[:pages*PageSize]
			_, err = w.file.ReadAt(p[PageSize:], int64(id+1)*PageSize)
			sound = err == nil
		}
	}
	w.buffers[depth] = p
	if !sound {
		w.report(badPage, id)
		return nil
	}
	if w.reached != nil {
		w.reached(id, pages)
	}
	return p
}

func (w *walk) descend(id pageID, keys keyRange, depth int) {
	switch p := w.read(id, depth); {
	case p == nil:
	case p.kind() == leafPage:
		w.leaf(id, p, keys)
	default:
		w.branch(id, p, keys, depth)
	}
}

func (w *walk) branch(id pageID, p page, keys keyRange, depth int) {
	bounds := make([]record.Key, 0, p.count()+1)
	for i := range p.count() {
		var key record.Key
		e := p.element(i)
		ok := e.end <= uint64(len(p))
		if ok {
			key, ok = record.ParseKey(p[e.key:e.value])
		}
		if !ok || !keys.has(key) || (i > 0 && !bounds[i-1].Before(key)) {
			w.report(badPage, id)
			return
		}
		bounds = append(bounds, key)
	}
	bounds = append(bounds, keys.high)
	for i := 0; i < p.count() && !w.stopped; i++ {
		if w.from.Before(bounds[i+1]) {
			w.descend(p.element(i).child, keyRange{bounds[i], bounds[i+1]}, depth+1)
		}
	}
}

func (w *walk) leaf(id pageID, p page, keys keyRange) {
	for i := 0; i < p.count() && !w.stopped; i++ {
		var r record.Record
		e := p.element(i)
		ok := e.flags == 0 && e.end <= uint64(len(p))
		if ok {
			r, ok = record.Parse(p[e.key:e.value], p[e.value:e.end])
		}
		if !ok || !keys.has(r.Key) {
			w.report(badRecord, id)
			continue
		}
		keys.low = record.Key{Kind: r.Key.Kind, ID: r.Key.ID + 1}
		w.stopped = !r.Key.Before(w.from) && !w.record(r)
	}
}

// checkFreelist reports whether the list of free pages is exactly the pages
// that are not in use. With a wrong one, bbolt would overwrite live records.
func (t tree) checkFreelist(id pageID, used pageSet) bool {
	header := make(page, pageHeaderSize)
	if id < 2 || id >= t.end {
		return false
	}
	if _, err := t.file.ReadAt(header, int64(id)*PageSize); err != nil ||
		header.id() != id || header.kind() != freelistPage || header.overflow() >= uint64(t.end-id) ||
		header.overflow() > 1+8*uint64(t.end)/PageSize {
		return false
	}
	ids := make([]byte, (header.overflow()+1)*PageSize-pageHeaderSize)
	if _, err := t.file.ReadAt(ids, int64(id)*PageSize+pageHeaderSize); err != nil {
		return false
	}
	count := uint64(header.count())
	if count == 0xFFFF { // the real count takes the first place
		count, ids = native.Uint64(ids), ids[8:]
	}
	if count > uint64(len(ids)/8) {
		return false
	}
	known := slices.Clone(used)
	for i := range pageID(header.overflow() + 1) {
		if !known.add(id + i) {
			return false
		}
	}
	for i := range count {
		if free := pageID(native.Uint64(ids[8*i:])); free < 2 || free >= t.end || !known.add(free) {
			return false
		}
	}
	for i := pageID(2); i < t.end; i++ {
		if !known.has(i) {
			return false
		}
	}
	return true
}
