package record

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"
)

// Version is the format that this release writes, and the newest that it reads.
const Version = 1

// TimeSize is the size of a stored time.
const TimeSize = 12

const stateSize = 4 + 4 + 16 + 16 + 4 + 4 + TimeSize

const flagGaps = 1

// ErrNewer reports a file of a later release.
var ErrNewer = errors.New("written by a newer release of placegem")

// Span is the ids from Head up to, but without, Tail. Records before Head are
// dead, whether or not their space has been taken back.
type Span struct{ Head, Tail uint64 }

// Len returns the number of ids.
func (s Span) Len() uint64 { return s.Tail - s.Head }

// State is the record that every commit rewrites.
type State struct {
	Commit         uint64
	Spool, History Span
	// Gaps says that the spool is known to lack messages, after a repair that could not renumber it.
	Gaps bool
	// Deletions counts deleted settings, and so gives the next slot.
	Deletions uint32
	// SettingsSum adds up the settings' fingerprints. It shows a write that the disk has lost.
	SettingsSum uint32
	// Latest is the time of the newest history entry.
	Latest time.Time
}

// Span returns the ids that are alive in the spool or the history, or nil for another kind.
func (s *State) Span(kind Kind) *Span {
	switch kind {
	case KindSpool:
		return &s.Spool
	case KindHistory:
		return &s.History
	}
	return nil
}

// Records returns both copies of the state.
func (s *State) Records() [2]Record {
	var flags uint32
	if s.Gaps {
		flags |= flagGaps
	}
	b := binary.BigEndian.AppendUint32(make([]byte, 0, stateSize), Version)
	b = binary.BigEndian.AppendUint32(b, flags)
	for _, id := range [...]uint64{s.Spool.Head, s.Spool.Tail, s.History.Head, s.History.Tail} {
		b = binary.BigEndian.AppendUint64(b, id)
	}
	b = binary.BigEndian.AppendUint32(b, s.Deletions)
	b = binary.BigEndian.AppendUint32(b, s.SettingsSum)
	b = AppendTime(b, s.Latest)
	return [2]Record{{Key{Kind: KindState}, s.Commit, b}, {Key{Kind: KindStateCopy}, s.Commit, b}}
}

// IsState reports whether k names one of the copies of the state.
func (k Key) IsState() bool { return k.ID == 0 && (k.Kind == KindState || k.Kind == KindStateCopy) }

// ParseState reads a state record. The error for a later format wraps ErrNewer.
func ParseState(r Record) (State, error) {
	b, order := r.Payload, binary.BigEndian
	if len(b) >= 4 && order.Uint32(b) > Version {
		return State{}, fmt.Errorf("%w (format %d; this one reads up to %d): upgrade, or use another data directory", ErrNewer, order.Uint32(b), Version)
	}
	if len(b) != stateSize {
		return State{}, fmt.Errorf("state record of %d bytes", len(b))
	}
	return State{
		Commit:      r.Commit,
		Gaps:        order.Uint32(b[4:])&flagGaps != 0,
		Spool:       Span{order.Uint64(b[8:]), order.Uint64(b[16:])},
		History:     Span{order.Uint64(b[24:]), order.Uint64(b[32:])},
		Deletions:   order.Uint32(b[40:]),
		SettingsSum: order.Uint32(b[44:]),
		Latest:      ParseTime(b[48:]),
	}, nil
}

// AppendTime appends Unix seconds and nanoseconds.
func AppendTime(b []byte, t time.Time) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(b, uint64(t.Unix())), uint32(t.Nanosecond()))
}

// ParseTime reads the first TimeSize bytes of b. The result is in UTC.
func ParseTime(b []byte) time.Time {
	return time.Unix(int64(binary.BigEndian.Uint64(b)), int64(binary.BigEndian.Uint32(b[8:]))).UTC()
}
