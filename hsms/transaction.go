package hsms

import (
	"cmp"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

// keptTransactions is the most room that an empty table holds on to.
const keptTransactions = 1024

// transaction is a primary of ours whose outcome is still due.
type transaction struct {
	serial   uint64
	sent     secs.Header
	deadline time.Duration
	done     func(secs.Outcome)
}

// transactions holds those that wait for a reply, oldest first. That is also
// the order of their serials and deadlines, so it needs neither map nor heap.
type transactions struct {
	slots []transaction
	first int
}

func (ts *transactions) all() []transaction { return ts.slots[ts.first:] }

func (ts *transactions) add(t transaction) {
	if len(ts.slots) == cap(ts.slots) && ts.first > len(ts.slots)/2 {
		ts.slots, ts.first = slices.Delete(ts.slots, 0, ts.first), 0
	}
	ts.slots = append(ts.slots, t)
}

// find returns the index in all of the transaction with the given system bytes.
func (ts *transactions) find(system uint32) (int, bool) {
	open := ts.all()
	if len(open) == 0 {
		return 0, false
	}
	ahead := system - uint32(open[0].serial) // right across a wrap too
	if ahead == 0 {
		return 0, true
	}
	return slices.BinarySearchFunc(open, open[0].serial+uint64(ahead), func(t transaction, serial uint64) int {
		return cmp.Compare(t.serial, serial)
	})
}

// remove closes the gap from the old end, where most replies belong.
func (ts *transactions) remove(i int) transaction {
	open := ts.all()
	t := open[i]
	copy(open[1:], open[:i])
	open[0] = transaction{}
	ts.first++
	if ts.first == len(ts.slots) {
		ts.slots, ts.first = ts.slots[:0], 0
		if cap(ts.slots) > keptTransactions {
			ts.slots = nil
		}
	}
	return t
}

// take ends the transaction with the given system bytes, if its primary fits.
func (c *Conn) take(system uint32, fits func(primary secs.Message) bool) (transaction, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i, ok := c.open.find(system)
	if !ok || !fits(c.open.all()[i].sent.Message()) {
		return transaction{}, false
	}
	return c.open.remove(i), true
}

func (c *Conn) finish(t transaction, reply secs.Received, err error) {
	if t.done != nil {
		c.endpoint.log.guard("done", func() { t.done(secs.Outcome{Sent: t.sent, Reply: reply, Err: err}) })
	}
}

// failAll ends what the link has left open, in the order sent, and lets go of its buffers.
func (c *Conn) failAll(err error) {
	c.mu.Lock()
	left := slices.Concat(c.open.all(), c.writing.notify, c.queued.notify)
	controls := c.controls
	c.open, c.controls, c.outbox = transactions{}, nil, outbox{}
	c.mu.Unlock()

	slices.SortFunc(left, func(a, b transaction) int { return cmp.Compare(a.serial, b.serial) })
	for _, t := range left {
		c.finish(t, secs.Received{}, err)
	}
	for _, request := range controls {
		c.finishControl(request, err)
	}
}
