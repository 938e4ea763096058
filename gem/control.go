package gem

import (
	"fmt"

	"github.com/placegem/placegem/secs"
)

// ControlState is a state of the control model. Its number is that of CONTROLSTATE.
type ControlState uint8

// The control states.
const (
	EquipmentOffline ControlState = iota + 1
	AttemptOnline
	HostOffline
	OnlineLocal
	OnlineRemote
)

var controlNames = []string{
	EquipmentOffline: "equipment-offline", AttemptOnline: "attempt-online", HostOffline: "host-offline",
	OnlineLocal: "local", OnlineRemote: "remote",
}

// String returns a name such as "host-offline" or "remote".
func (s ControlState) String() string { return nameOf(controlNames, s) }

// MarshalText writes what String does.
func (s ControlState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes.
func (s *ControlState) UnmarshalText(text []byte) error {
	return parseName(controlNames, "control state", text, s)
}

// Online reports whether s is Local or Remote.
func (s ControlState) Online() bool { return s == OnlineLocal || s == OnlineRemote }

// Switch is one of the operator's GEM switches.
type Switch uint8

// The operator's switches.
const (
	SwitchEnable Switch = iota + 1
	SwitchDisable
	SwitchOnline
	SwitchOffline
	SwitchLocal
	SwitchRemote
)

var switchNames = []string{
	SwitchEnable: "enable", SwitchDisable: "disable", SwitchOnline: "online", SwitchOffline: "offline",
	SwitchLocal: "local", SwitchRemote: "remote",
}

// String returns a name such as "remote".
func (s Switch) String() string { return nameOf(switchNames, s) }

// MarshalText writes what String does.
func (s Switch) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes.
func (s *Switch) UnmarshalText(text []byte) error {
	return parseName(switchNames, "operator action", text, s)
}

// switchTransitions are the operator's moves. A switch that asks for what holds already stays where it is.
var switchTransitions = []struct {
	from ControlState
	by   Switch
	to   ControlState
}{
	{EquipmentOffline, SwitchOnline, AttemptOnline},
	{EquipmentOffline, SwitchOffline, EquipmentOffline},
	{AttemptOnline, SwitchOnline, AttemptOnline},
	{HostOffline, SwitchOffline, EquipmentOffline},
	{OnlineLocal, SwitchOnline, OnlineLocal},
	{OnlineLocal, SwitchLocal, OnlineLocal},
	{OnlineLocal, SwitchRemote, OnlineRemote},
	{OnlineLocal, SwitchOffline, EquipmentOffline},
	{OnlineRemote, SwitchOnline, OnlineRemote},
	{OnlineRemote, SwitchLocal, OnlineLocal},
	{OnlineRemote, SwitchRemote, OnlineRemote},
	{OnlineRemote, SwitchOffline, EquipmentOffline},
}

// onlineAck is ONLACK.
type onlineAck uint8

const (
	onlineNotAllowed onlineAck = 1
	onlineAlready    onlineAck = 2
)

const (
	startOnline  = 2 // the value of INITCONTROLSTATE
	hostControls = 2 // the value of CONTROLMODE
)

type control struct {
	state   ControlState
	attempt uint64 // counts the attempts to go on-line, to tell a late reply to an earlier one
}

func (e *Engine) online() bool { return e.control.state.Online() }

func (e *Engine) powerUpControl() {
	e.control.state = EquipmentOffline
	e.put(varControlState, secs.U1(uint8(EquipmentOffline)))
	e.put(varPreviousControlState, secs.U1(uint8(EquipmentOffline)))
	if e.number(varInitControlState) == startOnline {
		e.goOnline()
	} else {
		e.setControl(ControlState(e.number(varOfflineSubstate)))
	}
}

// Operate moves one of the operator's switches. Going on-line takes the host's
// answer, so its result shows in the Status, or as a Change.
func (e *Engine) Operate(s Switch) error {
	return e.update(func() error {
		switch s {
		case SwitchEnable:
			e.enableCommunication()
			return nil
		case SwitchDisable:
			e.setCommunication(CommunicationDisabled)
			return nil
		}
		for _, t := range switchTransitions {
			if t.from == e.control.state && t.by == s {
				e.setControl(t.to)
				return nil
			}
		}
		if e.online() {
			return fmt.Errorf("operator action %v: %w", s, ErrBadValue)
		}
		return fmt.Errorf("operator action %v: %w (%v): %s", s, ErrWrongState, e.control.state, e.offlineAdvice())
	})
}

func (e *Engine) offlineAdvice() string {
	switch e.control.state {
	case HostOffline:
		return "the host must send S1F17, or the operator switch off-line and then on-line"
	case AttemptOnline:
		return "the host has not yet answered the machine's S1F1"
	default:
		return "the operator must switch on-line"
	}
}

func (e *Engine) goOnline() { e.setControl(ControlState(e.number(varOnlineSubstate))) }

func (e *Engine) setControl(to ControlState) {
	from := e.control.state
	if from == to {
		return
	}
	e.put(varPreviousControlState, secs.U1(uint8(from)))
	e.put(varControlState, secs.U1(uint8(to)))
	if from.Online() && !to.Online() {
		// The last report: it is raised while the state still lets it through.
		e.raiseStandard(eventOffline)
		if e.spool.unload == unloadTransmit {
			e.setUnload(unloadNone)
		}
	}
	e.control.state = to
	e.log.info("control state changed", "state", to.String())
	e.announce(Change{Kind: ControlChanged})
	switch to {
	case OnlineLocal:
		e.raiseStandard(eventLocal)
	case OnlineRemote:
		e.raiseStandard(eventRemote)
	case AttemptOnline:
		e.attemptOnline()
	}
}

func (e *Engine) attemptOnline() {
	if e.communication.state != Communicating {
		e.failOnlineAttempt()
		return
	}
	e.control.attempt++
	attempt := e.control.attempt
	e.transact(messageKey{1, 1}.message(true, secs.Item{}), func(_ secs.Message, err error) {
		switch {
		case e.control.state != AttemptOnline || e.control.attempt != attempt:
		case err != nil:
			e.failOnlineAttempt()
		default:
			e.goOnline()
		}
	})
}

func (e *Engine) failOnlineAttempt() {
	if e.control.state == AttemptOnline {
		e.log.warn("going on-line failed: no host answered S1F1")
		e.setControl(ControlState(e.number(varOnlineFailed)))
	}
}

// requestOffline serves S1F15.
func (e *Engine) requestOffline(r *request) (secs.Item, error) {
	if err := r.headerOnly(); err != nil {
		return secs.Item{}, err
	}
	e.setControl(HostOffline)
	return accepted(), nil
}

// requestOnline serves S1F17.
func (e *Engine) requestOnline(r *request) (secs.Item, error) {
	switch err := r.headerOnly(); {
	case err != nil:
		return secs.Item{}, err
	case e.online():
		return secs.B(byte(onlineAlready)), nil
	case e.control.state != HostOffline:
		return refuse(e, r, onlineNotAllowed, fmt.Errorf("%v: %s", e.control.state, e.offlineAdvice())), nil
	default:
		e.goOnline()
		return accepted(), nil
	}
}

// OperatorCommand tells the host of a command that the operator gave and that
// the host could have given. Outside Remote it does nothing.
func (e *Engine) OperatorCommand(name string) error {
	return e.update(func() error {
		if name == "" {
			return fmt.Errorf("operator command: %w: it has no name", ErrBadValue)
		}
		if e.control.state == OnlineRemote {
			e.put(varOperatorCommand, secs.A(name))
			e.raiseStandard(eventOperatorCommand)
		}
		return nil
	})
}
