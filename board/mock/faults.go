package mock

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
)

// Fault is something that halts the machine until its operator has seen to it.
type Fault uint8

// The faults of the mock.
const (
	EmergencyStop Fault = iota + 1
	TransportJam
	EmptyTrack
	TrayChangerFault
	FiducialNotFound
)

var faultNames = []string{"emergency-stop", "transport-jam", "empty-track", "tray-changer-fault", "fiducial-not-found"}

// Faults returns every fault, for a menu.
func Faults() []Fault {
	return []Fault{EmergencyStop, TransportJam, EmptyTrack, TrayChangerFault, FiducialNotFound}
}

// String returns the fault's name, such as "transport-jam".
func (f Fault) String() string {
	if f == 0 || int(f) > len(faultNames) {
		return fmt.Sprintf("Fault(%d)", uint8(f))
	}
	return faultNames[f-1]
}

// MarshalText returns the fault's name.
func (f Fault) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads a fault's name.
func (f *Fault) UnmarshalText(text []byte) error {
	i := slices.Index(faultNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("unknown fault %q: use one of %s", text, strings.Join(faultNames, ", "))
	}
	*f = Fault(i + 1)
	return nil
}

// trouble is a fault that has not been mended yet.
type trouble struct {
	Fault
	wait int // steps until the operator has mended it
	mend func()
}

// Inject makes a fault happen now. The operator mends it within half a minute
// of the machine's time, or at once on [Machine.PressStart].
func (m *Machine) Inject(f Fault) error {
	return m.operate(func() error {
		switch {
		case !slices.Contains(Faults(), f):
			return fmt.Errorf("unknown fault %d", uint8(f))
		case m.trouble != nil:
			return fmt.Errorf("the fault %v has not been mended yet", m.trouble.Fault)
		case m.boot < bootSteps:
			return errors.New("the machine is still starting up")
		}
		m.fail(f)
		return nil
	})
}

func (m *Machine) riskFault() {
	if !m.options.NoFaults && m.chance(m.options.FaultEvery) {
		m.fail(Faults()[m.random.IntN(len(Faults()))])
	}
}

func (m *Machine) fail(f Fault) {
	switch f {
	case EmergencyStop:
		m.halt(f, siplace.EmergencyStop, details(siplace.KindMachine, 0, 0, 0), func() {})
	case TransportJam:
		m.halt(f, siplace.PCBDidNotLeave, details(siplace.KindTransport, 0, 0, 0), m.openCover)
	case EmptyTrack:
		m.runEmpty(&m.feeders[m.random.IntN(heads)][0], 1)
	case TrayChangerFault:
		mtc := siplace.MTCInfo.Is(board.MTCInfo{Location: 3, Tower: 1, Carrier: 1, Level: 6, Division: 1})
		m.halt(f, siplace.MTCFault, append(details(siplace.KindMachine, 3, 0, 0), mtc), func() { m.event(siplace.MTCReferenceRun, mtc) })
	case FiducialNotFound:
		// The catalogue has no alarm for it: the heads wait for the operator, and OIS is told why.
		m.note(m.stack.OIS(board.OISEvent{Code: board.OISFiducialError}))
		m.trouble = &trouble{Fault: f, wait: m.repairTime(), mend: func() { m.note(m.stack.OIS(board.OISEvent{Code: board.OISErrorEnd})) }}
	}
}

func (m *Machine) runEmpty(f *feeder, segment int) {
	f.left = 0
	m.note(m.stack.TrackEmpty(f.Feeder, uint8(segment)))
	m.halt(EmptyTrack, siplace.TrackRanOut, details(siplace.KindTrack, uint16(f.Location), uint16(segment), uint16(f.Track)), func() {
		m.load(f, false)
		m.note(m.stack.TrackFull(f.Location, f.Track))
	})
}

func details(kind siplace.FaultKind, gantry, segment, track uint16) []board.Value {
	return []board.Value{siplace.ErrorType.Is(kind), siplace.ErrorGantry.Is(gantry), siplace.ErrorSegment.Is(segment), siplace.ErrorTrack.Is(track)}
}

func (m *Machine) halt(f Fault, alarm board.AlarmID, values []board.Value, mend func()) {
	if m.catalogued {
		m.note(m.stack.SetAlarm(alarm, values...))
	}
	if m.stack.ProcessState() != board.SingleFunction {
		m.note(m.stack.Trigger(board.FatalError))
	}
	m.trouble = &trouble{Fault: f, wait: m.repairTime(), mend: func() {
		mend()
		if m.catalogued {
			m.note(m.stack.ClearAlarm(alarm))
		}
	}}
}

func (m *Machine) openCover() {
	m.event(siplace.CoverOpened)
	m.event(siplace.CoverClosed)
}

func (m *Machine) mend() {
	m.trouble.mend()
	m.trouble = nil
}

func (m *Machine) repairTime() int { return 20 + m.random.IntN(40) }
