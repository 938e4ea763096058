// Package record is the format of the records in state.db. docs/storage.md
// describes it; a change here is a new format version.
package record

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
)

// Bucket is the one bbolt bucket, which holds all records.
const Bucket = "placegem"

// Magic starts every value, so that records can be found without bbolt's tree.
const Magic = "\xf0PG\x9d"

// Sizes in bytes.
const (
	KeySize    = 9
	HeaderSize = 20 // of a value: magic, checksum, length, commit
	// MaxPayload leaves room for the largest message that a spool holds.
	MaxPayload = 64 << 20
)

// Kind says what a record holds. The order of the kinds is their order in the file.
type Kind uint8

// The kinds of record. The two copies of the state lie at opposite ends of the
// tree, so that one bad page does not take both.
const (
	KindState     Kind = 0x01
	KindSetting   Kind = 0x10
	KindDeletion  Kind = 0x20
	KindHistory   Kind = 0x30
	KindSpool     Kind = 0x40
	KindStateCopy Kind = 0xF0
)

// DeletionSlots is the number of deleted settings that are remembered, so that
// salvage does not bring them back from freed pages.
const DeletionSlots = 4096

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Key names a record.
type Key struct {
	Kind Kind
	ID   uint64
}

// ParseKey reads a key, and reports whether b has the size of one.
func ParseKey(b []byte) (Key, bool) {
	if len(b) != KeySize {
		return Key{}, false
	}
	return Key{Kind(b[0]), binary.BigEndian.Uint64(b[1:])}, true
}

// Append appends the key's bytes to b.
func (k Key) Append(b []byte) []byte {
	return binary.BigEndian.AppendUint64(append(b, byte(k.Kind)), k.ID)
}

// Compare orders keys as their bytes are ordered.
func (k Key) Compare(other Key) int {
	if k.Kind != other.Kind {
		return cmp.Compare(k.Kind, other.Kind)
	}
	return cmp.Compare(k.ID, other.ID)
}

// Before reports whether k sorts before other.
func (k Key) Before(other Key) bool { return k.Compare(other) < 0 }

// Record is a record whose checksum holds.
type Record struct {
	Key Key
	// Commit numbers the commit that wrote it. Of two copies the higher is the newer.
	Commit  uint64
	Payload []byte
}

// Append appends the record's key and then its value to b.
func (r Record) Append(b []byte) []byte {
	start := len(b)
	b = append(r.Key.Append(b), Magic+"\x00\x00\x00\x00"...)
	b = binary.BigEndian.AppendUint32(b, uint32(len(r.Payload)))
	b = binary.BigEndian.AppendUint64(b, r.Commit)
	b = append(b, r.Payload...)
	key, value := b[start:start+KeySize], b[start+KeySize:]
	binary.BigEndian.PutUint32(value[4:], checksum(key, value))
	return b
}

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value[8:])
}

// ValueSize returns the size that a value's header announces, and whether b starts like a value at all.
func ValueSize(b []byte) (int, bool) {
	if len(b) < HeaderSize || !bytes.HasPrefix(b, []byte(Magic)) {
		return 0, false
	}
	length := binary.BigEndian.Uint32(b[8:])
	return HeaderSize + int(length), length <= MaxPayload
}

// Parse checks a record. Its payload shares the memory of value.
func Parse(key, value []byte) (Record, bool) {
	k, ok := ParseKey(key)
	size, framed := ValueSize(value)
	if !ok || !framed || size != len(value) || binary.BigEndian.Uint32(value[4:]) != checksum(key, value) {
		return Record{}, false
	}
	return Record{k, binary.BigEndian.Uint64(value[12:]), value[HeaderSize:]}, true
}

// Fingerprint is what a setting adds to State.SettingsSum.
func (r Record) Fingerprint() uint32 {
	return crc32.Update(crc32.Checksum(r.Key.Append(nil), castagnoli), castagnoli, r.Payload)
}
