package processtest

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// ledger holds what the host got against what the station raised. PCBs are numbered from 1, across all lives.
type ledger struct {
	pcbs []pcb
	life int

	bodies            map[int]secs.Item // by DATAID
	lastPCB, lastID   int
	arrived, repeated int
}

type pcb struct {
	life   int
	synced bool
}

// raise returns the requests for so many more PCBs.
func (l *ledger) raise(count int) (requests []string) {
	for range count {
		l.pcbs = append(l.pcbs, pcb{life: l.life})
		requests = append(requests, opPCB(len(l.pcbs)))
	}
	return requests
}

func (l *ledger) noteSync() {
	for i := len(l.pcbs) - 1; i >= 0 && l.pcbs[i].life == l.life && !l.pcbs[i].synced; i-- {
		l.pcbs[i].synced = true
	}
}

// take checks the host's next report.
func (l *ledger) take(m secs.Message) error {
	id := number(m.Body.At(0))
	if first, seen := l.bodies[id]; seen {
		if l.repeated++; first != m.Body {
			return fmt.Errorf("a DATAID is used twice: %s, then %s", sml.Format(first), sml.Format(m.Body))
		}
		return nil
	}
	if l.bodies == nil {
		l.bodies = map[int]secs.Item{}
	}
	l.bodies[id] = m.Body
	switch got := fact(m); {
	case got == remoteFact || got == spoolStartedFact || got == spoolEndedFact:
		return nil
	case eventOf(m) != eventBarcode:
		return fmt.Errorf("never raised: %s", got)
	}
	n := number(m.Body.At(2).At(0).At(1).At(1))
	switch {
	case n > len(l.pcbs) || fact(m) != pcbFact(n):
		return fmt.Errorf("never raised: %s", fact(m))
	case n <= l.lastPCB:
		return fmt.Errorf("out of order: PCB %d after PCB %d", n, l.lastPCB)
	case id <= l.lastID:
		return fmt.Errorf("DATAIDs went back: %d after %d", id, l.lastID)
	}
	// A kill may take only the end of a life, behind its last sync.
	for skipped := l.lastPCB + 1; skipped < n; skipped++ {
		if p := l.pcbs[skipped-1]; p.synced || p.life == l.pcbs[n-1].life {
			return fmt.Errorf("missing: PCB %d (%+v) before PCB %d", skipped, p, n)
		}
	}
	l.lastPCB, l.lastID = n, id
	l.arrived++
	return nil
}

func TestLedgerFindsEachKindOfFault(t *testing.T) {
	// PCBs 1 and 2 were synced, and 3 and 4 not, before a kill. 5 came in the next life.
	type report struct{ dataID, barcode, width int }
	for want, reports := range map[string][]report{
		"^$":             {{1, 1, 1}, {2, 2, 2}, {2, 2, 2}, {9, 5, 5}},
		"missing: PCB 2": {{1, 1, 1}, {9, 5, 5}},
		"missing: PCB 3": {{1, 1, 1}, {2, 2, 2}, {4, 4, 4}},
		"used twice":     {{1, 1, 1}, {2, 2, 2}, {1, 5, 5}},
		"went back":      {{7, 1, 1}, {8, 2, 2}, {1, 5, 5}},
		"out of order":   {{1, 1, 1}, {2, 1, 1}},
		"never raised":   {{1, 1, 2}},
	} {
		var l ledger
		l.raise(2)
		l.noteSync()
		l.raise(2)
		l.life++
		l.raise(1)
		found := ""
		for _, r := range reports {
			m, err := sml.ParseMessage(fmt.Sprintf(`S6F11 W <L <U4 %d> <U4 920001> <L <L <U4 1> <L <A "PCB-%d"> <I4 %d>>>>>`, r.dataID, r.barcode, r.width))
			require.NoError(t, err)
			if err := l.take(m); err != nil {
				found += err.Error()
			}
		}
		require.Regexp(t, want, found)
	}
}
