package main

import (
	"github.com/arloliu/go-secs/v2/secs2"

	"github.com/placegem/placegem/secs"
)

func (b *bench) inOneProcess() {
	live, spooling, station := b.linked(0), b.linked(0), b.withStation()
	spooling.host.spoolEvents()
	peerHost, peerEquipment := b.peerLink()

	t := b.compare(b.rawIdentity(sameProcess), live.host.roundTrips(primary(1, 1, secs.Item{})),
		b.peerRoundTrips(peerHost, 1, 1, func(uint32) secs2.Item { return secs2.NewEmptyItem() }))
	b.share("S1F1 round trips, of raw TCP", t[1], t[0], atLeast(75))
	b.share("The same with go-secs at both ends", t[2], t[0], target{})

	t = b.compare(b.rawReports(sameProcess), live.reports(), b.peerRoundTrips(peerEquipment, 6, 11, peerReport),
		live.lockStep(), spooling.reports(), station.reports(), spooling.readOut(b.messages))
	b.share("Small reports, one open at a time, of raw TCP", t[1], t[0], atLeast(75))
	b.times("The time of go-secs for them, against ours", t[2], t[1], atLeast(1.8))
	b.share("The same, each raised only when the last is answered", t[3], t[0], target{})
	b.share("Small reports with stream 6 selected for spooling", t[4], t[0], atLeast(60))
	b.share("Small reports over the station link, pipelined", t[5], t[0], atLeast(50))
	b.share("Spool read-out", t[6], t[0], atLeast(60))
}

func (b *bench) inTwoProcesses() {
	live, spooling := b.asProgram(), b.asProgram()
	spooling.host.spoolEvents()

	t := b.compare(b.rawIdentity(otherProcess), live.host.roundTrips(primary(1, 1, secs.Item{})))
	b.share("Two processes: S1F1 round trips", t[1], t[0], atLeast(75))

	t = b.compare(b.rawReports(otherProcess), live.reports(), spooling.reports(), spooling.readOut(b.messages))
	b.share("Two processes: station link, pipelined", t[1], t[0], atLeast(50))
	b.share("Two processes: the same, selected for spooling", t[2], t[0], atLeast(50))
	b.share("Two processes: spool read-out", t[3], t[0], atLeast(60))
}

// lockStep returns the job in which the controller waits for each report's answer before it raises the next.
func (m machine) lockStep() job {
	return func() float64 {
		return timed(m.host.b.messages, func() {
			for range m.host.b.messages {
				m.host.await(1, func() { m.raise(1) })
			}
		})
	}
}

func (b *bench) modelSize() {
	small, large := b.linked(b.variables/10), b.linked(b.variables)
	query := func(variables int) secs.Message { return primary(1, 3, variableList(variables/2, reportValues)) }
	t := b.compare(small.host.roundTrips(query(b.variables/10)), large.host.roundTrips(query(b.variables)), small.reports(), large.reports())
	b.times(b.sizes("S1F3 with %d variables, against %d", b.variables), t[1], t[0], atMost(1.3))
	b.times(b.sizes("An event with %d variables, against %d", b.variables), t[3], t[2], atMost(1.3))
}
