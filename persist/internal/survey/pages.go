package survey

import (
	"encoding/binary"
	"hash/fnv"
	"io"
	"math"

	"github.com/placegem/placegem/persist/internal/record"
)

// PageSize is the size of bbolt's pages in state.db, whatever the system's is.
const PageSize = 4096

// The layout of a bbolt file of version 2. Its numbers are in the machine's byte order.
const (
	pageHeaderSize   = 16 // id 8, type 2, count 2, overflow 4
	elementSize      = 16
	bucketHeaderSize = 16 // root page 8, sequence 8
	metaSize         = 80 // with its page header

	branchPage   = 0x01
	leafPage     = 0x02
	metaPage     = 0x04
	freelistPage = 0x10

	boltMagic   = 0xED0CDAED
	boltVersion = 2

	// maxDepth ends a walk that damage has led into a circle.
	maxDepth = 16
)

var native = binary.NativeEndian

type pageID uint64

// Metas is the start of bbolt's two meta pages, which say where the tree is.
// A commit takes effect by overwriting the older one.
type Metas [2][metaSize]byte

// ReadMetas reads the meta pages. What cannot be read stays zero.
func ReadMetas(r io.ReaderAt) (m Metas) {
	for i := range m {
		_, _ = r.ReadAt(m[i][:], int64(i)*PageSize)
	}
	return m
}

// Restore writes the meta pages back, which undoes the one commit made since they were read.
func (m *Metas) Restore(w io.WriterAt) error {
	for i := range m {
		if _, err := w.WriteAt(m[i][:], int64(i)*PageSize); err != nil {
			return err
		}
	}
	return nil
}

// Sound returns how many of the two are intact.
func (m *Metas) Sound() int {
	_, n := m.newest()
	return n
}

type meta struct {
	root, freelist, end pageID
	transaction         uint64
}

func (m *Metas) newest() (newest meta, sound int) {
	for i := range m {
		p := page(m[i][:])
		sum := fnv.New64a()
		_, _ = sum.Write(p[pageHeaderSize : metaSize-8])
		if p.id() != pageID(i) || p.kind() != metaPage || native.Uint32(p[16:]) != boltMagic || native.Uint32(p[20:]) != boltVersion ||
			native.Uint32(p[24:]) != PageSize || native.Uint64(p[72:]) != sum.Sum64() {
			continue
		}
		if transaction := native.Uint64(p[64:]); sound == 0 || transaction > newest.transaction {
			newest = meta{pageID(native.Uint64(p[32:])), pageID(native.Uint64(p[48:])), pageID(native.Uint64(p[56:])), transaction}
		}
		sound++
	}
	return newest, sound
}

// page is at least a page header.
type page []byte

func (p page) id() pageID       { return pageID(native.Uint64(p)) }
func (p page) kind() uint16     { return native.Uint16(p[8:]) }
func (p page) count() int       { return int(native.Uint16(p[10:])) }
func (p page) overflow() uint64 { return uint64(native.Uint32(p[12:])) }

// tableEnd returns where the table of elements ends and their data starts.
func (p page) tableEnd() uint64 { return uint64(pageHeaderSize + p.count()*elementSize) }

// element is an entry of a page's table. Its offsets count from the page's start, and are not checked.
type element struct {
	key, value, end uint64
	flags           uint32 // on a leaf
	child           pageID // on a branch
}

func (p page) element(i int) (e element) {
	at := pageHeaderSize + i*elementSize
	word := func(n int) uint64 { return uint64(native.Uint32(p[at+4*n:])) }
	if p.kind() == branchPage {
		e.key = uint64(at) + word(0)
		e.value = e.key + word(1)
		e.end, e.child = e.value, pageID(native.Uint64(p[at+8:]))
		return e
	}
	e.flags, e.key = uint32(word(0)), uint64(at)+word(1)
	e.value = e.key + word(2)
	e.end = e.value + word(3)
	return e
}

// soundTable reports whether p is a branch or leaf whose table has the length that it claims.
func (p page) soundTable() bool {
	return (p.kind() == branchPage || p.kind() == leafPage) && p.count() > 0 &&
		p.tableEnd() <= uint64(len(p)) && p.element(0).key == p.tableEnd()
}

// keyRange is the keys from low up to, but without, high.
type keyRange struct{ low, high record.Key }

var allKeys = keyRange{high: record.Key{Kind: math.MaxUint8, ID: math.MaxUint64}}

func (r keyRange) has(k record.Key) bool { return !k.Before(r.low) && k.Before(r.high) }

// pageSet has a bit for each page of a file.
type pageSet []uint64

func (s pageSet) has(id pageID) bool { return id/64 < pageID(len(s)) && s[id/64]&(1<<(id%64)) != 0 }

// add reports whether the page was missing from the set.
func (s pageSet) add(id pageID) bool {
	if id/64 >= pageID(len(s)) || s.has(id) {
		return false
	}
	s[id/64] |= 1 << (id % 64)
	return true
}
