package board

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// maxFeeders bounds the entries of one PICKUPERRORSLOCx.
const maxFeeders = 4096

func (f Feeder) check() error {
	if err := cmp.Or(checkRange("Location", f.Location, 1, maxHeads), checkRange("Level", f.Level, NoLevel, math.MaxInt16)); err != nil {
		return err
	}
	if f.Level != NoLevel && f.Track != 1 && f.Track != 2 {
		return fmt.Errorf("%w: Track %d with Level %d: a tray's Track is its tower, 1 or 2, and a tape feeder has Level %d",
			ErrBadValue, f.Track, f.Level, NoLevel)
	}
	return nil
}

// source is a feeder with a component in it. Another component in the same feeder is counted apart.
type source struct {
	Feeder
	component string
}

type feederBook struct {
	source
	feederType                            uint16
	accesses, vacuumErrors, opticalErrors uint16
}

type loadedTape struct {
	Tape
	load uint64 // books.loads after it was loaded
}

type locationBook struct {
	feeders []feederBook // in the order of find
	tapes   map[Feeder]*loadedTape
}

func (l *locationBook) find(s source) (int, bool) {
	return slices.BinarySearchFunc(l.feeders, s, func(f feederBook, s source) int {
		return cmp.Or(cmp.Compare(min(f.Level, 0), min(s.Level, 0)), cmp.Compare(f.Track, s.Track), cmp.Compare(f.Level, s.Level),
			cmp.Compare(f.Division, s.Division), cmp.Compare(f.component, s.component))
	})
}

func (l *locationBook) checkRoom(s source) error {
	if _, found := l.find(s); !found && len(l.feeders) >= maxFeeders {
		return fmt.Errorf("location %d: the limit is %d feeders", s.Location, maxFeeders)
	}
	return nil
}

// enter returns a feeder's counts, which are valid until the next call.
func (l *locationBook) enter(s source, feederType uint16) *feederBook {
	i, found := l.find(s)
	if !found {
		l.feeders = slices.Insert(l.feeders, i, feederBook{source: s})
	}
	f := &l.feeders[i]
	f.feederType = cmp.Or(feederType, f.feederType)
	return f
}

// reset keeps the feeders that have a tape, because a host takes an empty list for an error.
func (l *locationBook) reset() {
	l.feeders = slices.DeleteFunc(l.feeders, func(f feederBook) bool {
		tape := l.tapes[f.Feeder]
		return tape == nil || tape.Component != f.component
	})
	for i, f := range l.feeders {
		l.feeders[i] = feederBook{source: f.source, feederType: f.feederType}
	}
}

func (l *locationBook) resetAccesses() {
	for i := range l.feeders {
		l.feeders[i].accesses = 0
	}
}

func (l *locationBook) record() PickupErrors {
	record := make(PickupErrors, len(l.feeders))
	for i, f := range l.feeders {
		record[i] = FeederErrors{
			Component: f.component, Track: f.Track, FeederType: f.feederType, Level: f.Level, Division: f.Division, Tower: NoTower,
			Accesses: f.accesses, VacuumErrors: f.vacuumErrors, OpticalErrors: f.opticalErrors,
		}
		if f.Level != NoLevel {
			record[i].Track, record[i].Tower = -1, uint8(f.Track)
		}
	}
	return record
}

func (b *books) pickupErrors(at Location) Value {
	return b.names.locations[at-1].errors.Is(b.locations[at-1].record())
}

func (b *books) aboutFeeder(f Feeder) []Value {
	n := &b.names
	var side uint8
	if f.Location != 0 && b.onLeft(Head(f.Location)) {
		side = 1
	}
	return []Value{
		n.location.Is(cmp.Or(int16(f.Location), -1)), n.track.Is(f.Track), n.division.Is(f.Division), n.level.Is(f.Level), n.side.Is(side),
	}
}

// TapeChange says which tape or tray a feeder delivers from now on.
type TapeChange struct {
	Feeder     Feeder
	FeederType uint16
	Tape       Tape
	// Typed says that the operator typed the barcodes instead of scanning them.
	Typed bool
	// Spliced says that the feeder ran on into this tape. Table is then the barcode of its feeder table.
	Spliced bool
	Table   string
}

// LoadTape reports a feeder's tape, and raises ComponentBCread or, for a
// splice, SpliceDetected. The stack does not store tapes: report each at start-up.
func (s *Stack) LoadTape(change TapeChange) error {
	return s.keepPlacement("load tape", func(b *books) error {
		f, n := change.Feeder, &b.names
		if err := cmp.Or(f.check(), checkTexts(change)); err != nil {
			return err
		}
		l, from := &b.locations[f.Location-1], source{f, change.Tape.Component}
		if err := l.checkRoom(from); err != nil {
			return err
		}
		l.enter(from, change.FeederType)
		// A barcode that is scanned again is no change of tape.
		if old := l.tapes[f]; old == nil || old.Tape != change.Tape {
			if l.tapes == nil {
				l.tapes = map[Feeder]*loadedTape{}
			}
			b.loads++
			l.tapes[f] = &loadedTape{change.Tape, b.loads}
		}
		values := append(b.aboutFeeder(f), n.tape.Is(change.Tape), b.pickupErrors(f.Location))
		if change.Spliced {
			return b.engine.Event(n.splice, append(values, n.table.Is(change.Table))...)
		}
		var entry uint16 = 2
		if change.Typed {
			entry = 1
		}
		return b.engine.Event(n.tapeRead, append(values, n.componentBarcode.Is(change.Tape.Barcodes[0]), n.barcodeEntry.Is(entry))...)
	})
}

// UnloadTape reports that a feeder no longer has the tape that was loaded. It raises no event.
func (s *Stack) UnloadTape(f Feeder) error {
	return s.keepPlacement("unload tape", func(b *books) error {
		if err := f.check(); err != nil {
			return err
		}
		delete(b.locations[f.Location-1].tapes, f)
		return nil
	})
}

// TrackEmpty reports that a feeder has run out, as the given segment found; 0 if none did.
func (s *Stack) TrackEmpty(f Feeder, segment uint8) error {
	return s.keepPlacement("track empty", func(b *books) error {
		if err := cmp.Or(f.check(), checkRange("segment", segment, 0, maxSegments)); err != nil {
			return err
		}
		return b.engine.Event(b.names.trackEmpty, append(b.aboutFeeder(f), b.names.segment.Is(segment))...)
	})
}

// TrackFull reports that a track was refilled. Track -1 is all of the location, and location 0 all locations.
func (s *Stack) TrackFull(location Location, track int16) error {
	return s.keepPlacement("track full", func(b *books) error {
		if err := checkRange("Location", location, 0, maxHeads); err != nil {
			return err
		}
		return b.engine.Event(b.names.trackFull, b.aboutFeeder(Feeder{Location: location, Track: track, Level: NoLevel})...)
	})
}
