package mock

import (
	"fmt"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
)

// feeder holds one part, on tape or, for the largest, in a tray of the MTC.
type feeder struct {
	board.Feeder
	*part
	kind uint16
	left int
	// spliced says that the operator has joined the next tape to this one.
	spliced bool
}

func (f *feeder) tray() bool { return f.Level != board.NoLevel }

// setUpFeeders loads every feeder with a reel that is partly used, so that reel changes come soon.
func (m *Machine) setUpFeeders() {
	const tape, tray = 60, 30 // feeder types
	for h := range m.feeders {
		for slot := range m.feeders[h] {
			f := &m.feeders[h][slot]
			f.part, f.kind = &parts[h][slot], tape
			f.Feeder = board.Feeder{Location: board.Location(h + 1), Track: int16(1 + 3*slot), Division: 1, Level: board.NoLevel}
			if f.length > 10_000 {
				f.kind, f.Track, f.Level = tray, 1, int16(slot)
			}
			m.load(f, false)
			f.left = 40 + m.random.IntN(f.reel/4)
		}
	}
}

func (m *Machine) load(f *feeder, spliced bool) {
	m.reels++
	f.left, f.spliced = f.reel, m.options.NoFaults || f.tray() || !m.chance(3)
	m.note(m.stack.LoadTape(board.TapeChange{
		Feeder: f.Feeder, FeederType: f.kind, Spliced: spliced, Table: fmt.Sprintf("TABLE-%d", f.Location),
		Tape: board.Tape{Component: f.name, Barcodes: [6]string{
			fmt.Sprintf("REEL-%06d", m.reels), fmt.Sprintf("LOT-%04d", m.random.IntN(10_000)),
		}},
	}))
}

// replenish brings up the next tape or tray of a feeder that is empty, if that takes no operator.
func (m *Machine) replenish(f *feeder) {
	if f.left > 0 || !f.spliced {
		return
	}
	if f.tray() {
		m.event(siplace.MTCTrayChanged, siplace.MTCInfo.Is(board.MTCInfo{
			Location: f.Location, Tower: f.Track, Carrier: 1, Level: f.Level, Division: f.Division,
		}))
	}
	m.load(f, !f.tray())
}
