package main

import (
	"sync"
	"time"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
)

// stallingStore is a real store whose commits can be held up.
type stallingStore struct {
	*persist.Store
	gate sync.Mutex
}

func (s *stallingStore) Commit(c gem.Commit) error {
	s.gate.Lock()
	defer s.gate.Unlock()
	return s.Store.Commit(c)
}

// engineLink joins hsms and gem as package equipment does, which has no place for such a store.
type engineLink struct{ engine *gem.Engine }

func (l engineLink) Selected(c *hsms.Conn)                  { l.engine.Connected(c) }
func (l engineLink) Received(c *hsms.Conn, m secs.Received) { l.engine.Received(c, m) }
func (l engineLink) Closed(c *hsms.Conn, _ error)           { l.engine.Disconnected(c) }

// stalls times each call of a controller that raises 10,000 selected events a second.
func (b *bench) stalls() {
	const pace = 100 * time.Microsecond
	store := &stallingStore{Store: must(persist.OpenStore(b.scratch(), persist.StoreOptions{}))}
	b.later(store)
	engine := must(gem.New(gem.Config{Model: smallModel(0), Store: store, Logger: quiet}))
	b.later(engine)
	endpoint := must(hsms.Open(hsms.Config{Listen: "127.0.0.1:0"}, engineLink{engine}))
	b.later(endpoint)
	h := b.dial(endpoint.Addr().String(), nil).subscribe().spoolEvents()

	percentile := func(hostStalled, diskStalled bool) job {
		return func() float64 {
			calls := make([]float64, b.messages/2)
			var values [reports * reportValues]gem.Value
			h.await(len(calls), func() {
				h.stall(hostStalled)
				defer h.stall(false)
				if diskStalled {
					store.gate.Lock()
					defer store.gate.Unlock()
				}
				for n := range calls {
					fillValues(&values, uint32(n))
					start := time.Now()
					check(engine.Event(smallEvent, values[:]...))
					calls[n] = time.Since(start).Seconds()
					for time.Since(start) < pace { //nolint:revive // a sleep would take far longer
					}
				}
			})
			return quantile(calls, 0.99)
		}
	}
	// A prompt host spares the disk, so a stalled disk shows only behind a stalled host.
	t := b.compare(percentile(false, false), percentile(true, false), percentile(true, true))
	b.times("99th percentile of the controller's call with the host stalled, against healthy", t[1], t[0], atMost(1.5))
	b.times("The same with the disk stalled too", t[2], t[0], atMost(1.5))
}
