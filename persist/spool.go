package persist

import (
	"encoding/binary"
	"fmt"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/internal/record"
	"github.com/placegem/placegem/persist/internal/statedb"
	"github.com/placegem/placegem/secs"
)

const (
	spooledHeaderSize = 10 // time raised 8, W-bit and stream 1, function 1
	waitBit           = 0x80
	// maxSpoolWithGaps bounds the memory that stray old records of a wrecked file can demand.
	maxSpoolWithGaps = 1 << 24
)

var errSpoolGap = fmt.Errorf("%w: spooled messages are missing", statedb.ErrCorrupt)

// ReadSpool implements [gem.Store]. It does not wait for a running commit.
func (s *Store) ReadSpool(from gem.Position, count, bytes int) (messages []gem.Spooled, err error) {
	if count <= 0 {
		return nil, nil
	}
	err = s.view(func(v statedb.View) error {
		messages = make([]gem.Spooled, 0, min(uint64(count), v.State().Spool.Len(), 1024))
		total := 0
		return scanSpool(v, uint64(from), func(r record.Record) bool {
			body, err := secs.Decode(r.Payload[spooledHeaderSize:])
			if err != nil {
				return true
			}
			messages = append(messages, gem.Spooled{
				Position: gem.Position(r.Key.ID),
				Raised:   int64(binary.BigEndian.Uint64(r.Payload)),
				Message: secs.Message{
					Stream:   secs.Stream(r.Payload[8] &^ waitBit),
					Function: secs.Function(r.Payload[9]),
					Wait:     r.Payload[8]&waitBit != 0,
					Body:     body,
				},
			})
			total += body.Size()
			return len(messages) < count && total < bytes
		})
	})
	if err != nil {
		return nil, err
	}
	return messages, nil
}

// readSpoolSizes gives 0 for a message that is lost, which only a file that awaits its repair has.
func readSpoolSizes(v statedb.View) (gem.Position, []uint32, error) {
	spool := v.State().Spool
	if spool.Len() == 0 {
		return gem.Position(spool.Head), nil, nil
	}
	if v.State().Gaps && spool.Len() > maxSpoolWithGaps {
		return 0, nil, fmt.Errorf("the damaged spool spans %d positions, too many to read before it is repaired", spool.Len())
	}
	sizes := make([]uint32, spool.Len())
	err := scanSpool(v, spool.Head, func(r record.Record) bool {
		sizes[r.Key.ID-spool.Head] = uint32(len(r.Payload) - spooledHeaderSize)
		return true
	})
	return gem.Position(spool.Head), sizes, err
}

// scanSpool visits the living messages, and fails if some are missing that were not known to be.
func scanSpool(v statedb.View, from uint64, visit func(record.Record) bool) error {
	state := v.State()
	next, stopped := max(from, state.Spool.Head), false
	err := v.Scan(record.Key{Kind: record.KindSpool, ID: next}, func(r record.Record) bool {
		if r.Key.ID >= state.Spool.Tail || (r.Key.ID != next && !state.Gaps) {
			return false
		}
		next = r.Key.ID + 1
		stopped = len(r.Payload) >= spooledHeaderSize && !visit(r)
		return !stopped
	})
	if err == nil && !stopped && next < state.Spool.Tail && !state.Gaps {
		return errSpoolGap
	}
	return err
}

func changeSpool(tx *statedb.Tx, head gem.Position, messages []gem.Spooled) (err error) {
	spool := &tx.Next.Spool
	spool.Head = max(spool.Head, uint64(head))
	spool.Tail = max(spool.Tail, spool.Head)
	var payload []byte
	for _, m := range messages {
		if m.Position < head {
			continue
		}
		position := uint64(m.Position)
		if spool.Len() == 0 && position > spool.Tail {
			*spool = record.Span{Head: position, Tail: position}
		}
		if position != spool.Tail {
			return fmt.Errorf("spooled message %d: the next position is %d", position, spool.Tail)
		}
		if m.Message.Stream > secs.MaxStream {
			return fmt.Errorf("spooled message %d: there is no stream %d", position, m.Message.Stream)
		}
		stream := byte(m.Message.Stream)
		if m.Message.Wait {
			stream |= waitBit
		}
		payload = append(binary.BigEndian.AppendUint64(payload[:0], uint64(m.Raised)), stream, byte(m.Message.Function))
		if payload, err = m.Message.Body.AppendBinary(payload); err != nil {
			return fmt.Errorf("spooled message %d: %w", position, err)
		}
		if err := tx.Append(record.KindSpool, payload); err != nil {
			return err
		}
	}
	return nil
}
