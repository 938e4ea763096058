package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// The values of RSDC.
const (
	transmit = 0
	purge    = 1
)

// readOut returns the job that fills the spool, and times only its reading.
func (m machine) readOut(messages int) job {
	return func() float64 {
		m.fill(messages)
		return m.read(messages)
	}
}

// read asks for the spool, and returns once the machine has seen the last answer.
func (m machine) read(messages int) float64 {
	each := m.host.await(messages, func() { m.host.order(6, 23, secs.U1(transmit)) })
	m.host.establish()
	return each
}

func (b *bench) sizes(format string, large int) string { return fmt.Sprintf(format, large, large/10) }

// spoolIntake measures a spool that grows, and one that takes the room of
// messages that are gone. Only the second deletes, which bare bbolt is spared.
func (b *bench) spoolIntake() {
	m, count := b.linked(0), b.spool/10
	m.host.spoolEvents()
	t := b.compare(b.bareBolt(count), func() float64 {
		defer m.host.order(6, 23, secs.U1(purge))
		return m.fill(count)
	})
	b.cleanUp()
	fresh := b.compare(func() float64 {
		defer b.cleanUp()
		return b.bareBolt(count)()
	}, func() float64 {
		defer b.cleanUp()
		m := b.linked(0)
		m.host.spoolEvents()
		return m.fill(count)
	})
	b.share("Spool intake into a new file, from the call to the disk, of bare bbolt at 1,000 a commit", fresh[1], fresh[0], atLeast(50))
	b.share("The same into the room of purged messages", t[1], t[0], atLeast(50))
}

// bareBolt returns the job that appends finished reports to an emptied bucket, in the fastest way that bbolt has.
func (b *bench) bareBolt(count int) job {
	const perCommit = 1000
	db := must(bbolt.Open(filepath.Join(b.scratch(), "bare.db"), 0o600, nil))
	b.later(db)
	name, record := []byte("spool"), peerReport(0).ToBytes()
	return func() float64 {
		check(db.Update(func(tx *bbolt.Tx) error { _, err := tx.CreateBucket(name); return err }))
		defer func() { check(db.Update(func(tx *bbolt.Tx) error { return tx.DeleteBucket(name) })) }()
		return timed(count, func() {
			for from := 0; from < count; from += perCommit {
				check(db.Update(func(tx *bbolt.Tx) error {
					bucket := tx.Bucket(name)
					bucket.FillPercent = 1
					for key := from; key < min(from+perCommit, count); key++ {
						check(bucket.Put(binary.BigEndian.AppendUint64(nil, uint64(key)), record))
					}
					return nil
				}))
			}
		})
	}
}

// spoolSize keeps two spools at their depths, and takes a round's messages out of each and puts as many in.
func (b *bench) spoolSize() {
	const maxSpoolTransmit = 1002037
	var jobs []job
	for _, depth := range []int{b.spool / 10, b.spool} {
		m := b.linked(0)
		m.host.spoolEvents().order(2, 15, secs.L(secs.L(secs.U4(maxSpoolTransmit), secs.U4(uint32(b.messages)))))
		m.fill(depth - 1) // one more would make it full, and set an alarm
		jobs = append(jobs, func() float64 { return m.read(b.messages) }, func() float64 { return m.fill(b.messages) })
	}
	t := b.compare(jobs...)
	b.times(b.sizes("Read-out of a message with %d spooled, against %d", b.spool), t[2], t[0], atMost(1.3))
	b.times(b.sizes("Intake of a message with %d spooled, against %d", b.spool), t[3], t[1], atMost(1.3))
}

func (b *bench) spoolMemory() {
	m, count := b.asProgram(), b.spool-1
	m.host.spoolEvents()
	filling := b.peakMemory(m.pid, func() { m.fill(count) })
	b.row(fmt.Sprintf("Anonymous memory with %d spooled", b.spool), "%.1f MiB", memory(m.pid, "RssAnon"), atMost(48),
		"%.1f MiB at most while they came in", filling)
	var each float64
	reading := b.peakMemory(m.pid, func() { each = m.read(count) })
	b.row("The most while they are read out", "%.1f MiB", reading, atMost(48), "%.0f s for all", each*float64(count))
}

// delayedConn holds back all that the host writes, as a network with that round-trip delay would.
type delayedConn struct{ net.Conn }

func (c delayedConn) Write(p []byte) (int, error) {
	for start := time.Now(); time.Since(start) < time.Millisecond; { //nolint:revive // a sleep would take far longer
	}
	return c.Conn.Write(p)
}

func (b *bench) spoolBehindDelay() {
	for _, window := range []int{1, 16} {
		eq := b.open(equipment.Config{Model: smallModel(0), GEM: gem.Options{Window: window}}, nil)
		h := b.dial(eq.Addr().String(), func(ctx context.Context, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			return delayedConn{conn}, err
		})
		m := machine{controller: adapter{b, eq.Stack()}, host: h.subscribe().spoolEvents()}
		t := b.compareIn(min(b.rounds, 5), m.readOut(b.messages/10))
		b.row(fmt.Sprintf("Read-out at a round-trip delay of 1 ms, window %d", window), "%.0f/s", 1/t[0], target{}, "%s each", duration(t[0]))
	}
}
