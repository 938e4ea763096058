package mock_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/secs"
)

// The variables of head n+1, and of its location.
var (
	gantries  = []board.VariableID{1312002, 1412002, 2312002, 2412002}
	places    = []board.VariableID{1312003, 1412003, 2312003, 2412003}
	pickups   = []board.VariableID{1312004, 1412004, 2312004, 2412004}
	segments  = []board.VariableID{1312007, 1412007, 2312007, 2412007}
	locations = []board.VariableID{2012037, 2012038, 2012039, 2012040}
	areaHeads = [][]int{{0, 3}, {1, 2}}
)

func number(item secs.Item) int { n, _ := item.Int(); return int(n) }

func fields(list secs.Item) (all []secs.Item) {
	all = make([]secs.Item, 0, list.Len())
	for _, item := range list.All() {
		all = append(all, item)
	}
	return all
}

type feeder struct{ location, track, level int }

type feederCounts struct{ accesses, missed, rejected int }

// ledger is a host that keeps books of its own from the events, reading each record by position.
type ledger struct {
	t       *testing.T
	reels   map[feeder]string
	feeders map[feeder]*feederCounts
	nozzles [4][12]struct {
		from feeder
		reel string
	}
	counts   [4][12][4]int                         // picked, missed, placed, discarded
	head     int                                   // of the latest cycle
	circuits map[string]map[string]map[string]bool // barcode, circuit, component and reel
	seen     map[string]int
}

func (l *ledger) enter(e boardtest.Event) {
	l.seen[e.Name]++
	barcode := e.Values[siplace.PCBBarcode.ID()].Data()
	switch {
	case e.ID == siplace.ComponentBarcodeRead, e.ID == siplace.SpliceDetected:
		f := feeder{number(e.Values[siplace.Location.ID()]), number(e.Values[siplace.Track.ID()]), number(e.Values[siplace.Level.ID()])}
		l.reels[f] = e.Values[siplace.TapeInfo.ID()].At(1).Data()
		if l.feeders[f] == nil {
			l.feeders[f] = &feederCounts{}
		}
	case siplace.Pick1 <= e.ID && e.ID <= siplace.Pick4:
		l.pick(int(e.ID-siplace.Pick1), e)
	case siplace.Place1 <= e.ID && e.ID <= siplace.Place4:
		l.place(int(e.ID-siplace.Place1), barcode, e)
	case e.ID == siplace.PlaceError && number(e.Values[siplace.PlaceFault.ID()]) == 2:
		l.feeders[l.nozzles[l.head][number(e.Values[siplace.Segment.ID()])-1].from].rejected++
	case e.ID == siplace.Area1PCBReady, e.ID == siplace.Area2PCBReady:
		for _, head := range areaHeads[e.ID-siplace.Area1PCBReady] {
			l.checkHead(head, e)
			require.Zero(l.t, number(e.Values[gantries[head]].At(2)), "left to place")
			l.checkLocation(head+1, e.Values[locations[head]])
			l.counts[head] = [12][4]int{}
		}
	case e.ID == siplace.TraceData:
		l.checkTrace(e)
	}
}

func (l *ledger) pick(head int, e boardtest.Event) {
	for s, entry := range e.Values[pickups[head]].All() {
		if p := fields(entry); len(p) > 0 && number(p[6]) != 3 {
			f := feeder{number(p[5]), number(p[1]), number(p[3])}
			l.nozzles[head][s].from, l.nozzles[head][s].reel = f, l.reels[f]
			l.counts[head][s][number(p[6])-1]++
			l.feeders[f].accesses++
			l.feeders[f].missed += number(p[6]) - 1
		}
	}
	l.checkHead(head, e)
}

func (l *ledger) place(head int, barcode string, e boardtest.Event) {
	l.head = head
	for s, entry := range e.Values[places[head]].All() {
		switch number(entry.At(7)) {
		case 1:
			l.counts[head][s][2]++
			_, n, _ := strings.Cut(entry.At(4).Data(), "_")
			if l.circuits[barcode] == nil {
				l.circuits[barcode] = map[string]map[string]bool{}
			}
			if l.circuits[barcode]["CIRCUIT"+n] == nil {
				l.circuits[barcode]["CIRCUIT"+n] = map[string]bool{}
			}
			l.circuits[barcode]["CIRCUIT"+n][entry.At(5).Data()+" "+l.nozzles[head][s].reel] = true
		case 2:
			l.counts[head][s][3]++
		}
	}
	l.checkHead(head, e)
}

func (l *ledger) checkHead(head int, e boardtest.Event) {
	var got [12][4]int
	var picked, placed int
	for s, entry := range e.Values[segments[head]].All() {
		for i, n := range entry.All() {
			got[s][i] = number(n)
		}
		picked, placed = picked+got[s][0], placed+got[s][2]
	}
	if g := e.Values[gantries[head]]; got != l.counts[head] || number(g.At(0)) != picked || number(g.At(1)) != placed {
		l.t.Fatalf("%s, head %d: the host counted %v, the segments say %v and the gantry %d and %d",
			e.Name, head+1, l.counts[head], got, number(g.At(0)), number(g.At(1)))
	}
}

func (l *ledger) checkLocation(location int, record secs.Item) {
	require.Equal(l.t, 8, record.Len())
	for _, entry := range record.All() {
		v := fields(entry)
		f := feeder{location, number(v[1]), number(v[3])}
		if f.track == -1 {
			f.track = number(v[5])
		}
		if got := (feederCounts{number(v[6]), number(v[7]), number(v[8])}); got != *l.feeders[f] {
			l.t.Fatalf("feeder %v: the host counted %v, the record says %v", f, *l.feeders[f], got)
		}
		l.feeders[f].accesses = 0
	}
}

func (l *ledger) checkTrace(e boardtest.Event) {
	header, batches, got := e.Values[siplace.TracePCB.ID()], map[int]string{}, map[string]map[string]bool{}
	require.Equal(l.t, 1, number(header.At(6)))
	for pair := range slices.Chunk(fields(e.Values[siplace.TraceComponents.ID()]), 2) {
		batches[number(pair[0])] = pair[1].At(0).Data() + " " + pair[1].At(1).Data()
		l.seen["changed tapes"] += number(pair[1].At(7))
	}
	unused := maps.Clone(batches)
	for pair := range slices.Chunk(fields(e.Values[siplace.TraceCircuits.ID()]), 2) {
		got[pair[0].Data()] = map[string]bool{}
		for _, reference := range pair[1].All() {
			got[pair[0].Data()][batches[number(reference)]] = true
			delete(unused, number(reference))
		}
	}
	require.Empty(l.t, unused)
	require.Equal(l.t, l.circuits[header.At(1).Data()], got)
	delete(l.circuits, header.At(1).Data())
}

func TestAHostsOwnSumsEqualTheBooksOver1000PCBs(t *testing.T) {
	const pcbs = 1000
	machine, host := start(t, mock.Options{Seed: 4, PCBs: pcbs, Components: 28, DualConveyor: true}, boardtest.Options{
		Reports: map[board.EventID][]board.VariableID{
			siplace.Area1PCBReady:  {segments[0], segments[3], locations[0], locations[3]},
			siplace.Area2PCBReady:  {segments[1], segments[2], locations[1], locations[2]},
			siplace.SpliceDetected: {siplace.TapeInfo.ID()},
		},
	})
	l := &ledger{
		t: t, reels: map[feeder]string{}, feeders: map[feeder]*feederCounts{},
		circuits: map[string]map[string]map[string]bool{}, seen: map[string]int{},
	}
	for machine.Status().Finished < pcbs {
		require.NoError(t, machine.Produce(t.Context(), 1))
		for _, e := range host.Events() {
			l.enter(e)
		}
	}
	assert.Empty(t, l.circuits, "PCBs without traceability data")
	assert.Equal(t, pcbs, l.seen["TraceData"])
	assert.Equal(t, pcbs, l.seen["Bcread"]+l.seen["BCTwinRead"])
	for _, name := range []string{"BCTwinRead", "PickupError", "PlaceError", "SpliceDetected", "TrackEmpty", "TrackFull", "FM_GENERAL", "changed tapes"} {
		assert.Positive(t, l.seen[name], name)
	}
}
