package board

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/placegem/placegem/gem"
)

// utilisation is what the stack has told OIS, so that it can end each cause. Stack.mu guards it.
type utilisation struct {
	stopped, initializing bool
	// alarms has the OIS event of each set alarm that has one.
	alarms map[AlarmID]OISCode
	// fatal says that a fatal error is booked as a machine error, because no alarm explained it.
	fatal bool
}

func (u *utilisation) has(match func(OISCode) bool) bool {
	for _, code := range u.alarms {
		if match(code) {
			return true
		}
	}
	return false
}

func isEmergency(code OISCode) bool { return code == OISEmergencyStop }
func isFault(code OISCode) bool     { return code != OISEmergencyStop }

// changed reports whether a call of the engine that returned err has taken effect.
func changed(err error) bool { return err == nil || errors.Is(err, ErrReportLost) }

// Trigger moves the process state. Stop and NewData wait until the PCBs being
// placed have ended, and Start cancels a waiting Stop. A trigger that has no
// transition from the present state is an error and changes nothing.
func (s *Stack) Trigger(t Trigger) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.engine.Trigger(t)
	if !changed(err) {
		return err
	}
	if t == NewData {
		for i := range s.books.areas {
			s.books.areas[i].newData = true
		}
	}
	if t == FatalError && len(s.told.alarms) == 0 && !s.told.fatal {
		s.told.fatal = true
		s.imply(OISEvent{Code: OISMachineError})
	}
	s.followProcess()
	return err
}

// ProcessState returns the present process state.
func (s *Stack) ProcessState() ProcessState {
	if item, err := s.engine.Get(s.books.names.processState); err == nil {
		state, _ := item.Uint()
		return ProcessState(state)
	}
	return s.engine.Status().Process
}

// followProcess tells OIS of a change of the process state, when it happens rather than when it was asked for.
func (s *Stack) followProcess() {
	state, told := s.ProcessState(), &s.told
	if stopped := state == SingleFunction; stopped && !told.stopped {
		s.imply(OISEvent{Code: OISStop})
	} else if !stopped && told.stopped {
		if told.fatal && !told.has(isFault) {
			s.imply(OISEvent{Code: OISErrorEnd})
		}
		told.fatal = false
		s.imply(OISEvent{Code: OISStart})
	}
	told.stopped = state == SingleFunction
	if state == Initializing && !told.initializing {
		told.initializing = true
		s.imply(OISEvent{Code: OISInitBegin})
	} else if state == Processing && told.initializing {
		told.initializing = false
		s.imply(OISEvent{Code: OISInitEnd})
	}
}

// SetAlarm sets an alarm, together with any values that describe it. Setting
// one that is set sends nothing. An alarm does not move the process state: if
// it halts the machine, raise FatalError after it.
func (s *Stack) SetAlarm(id AlarmID, values ...Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.engine.SetAlarm(id, values...)
	alarm, _ := s.engine.Catalog().Alarm(id)
	if code := impliedBy(alarm); changed(err) && code != 0 && s.told.alarms[id] == 0 {
		s.told.alarms[id] = code
		s.imply(OISEvent{Code: code})
	}
	return err
}

// ClearAlarm clears an alarm, together with any values. Clearing one that is clear sends nothing.
func (s *Stack) ClearAlarm(id AlarmID, values ...Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.engine.ClearAlarm(id, values...)
	code := s.told.alarms[id]
	if !changed(err) || code == 0 {
		return err
	}
	delete(s.told.alarms, id)
	switch {
	case isFault(code) && !s.told.has(isFault):
		s.imply(OISEvent{Code: OISErrorEnd})
	case isEmergency(code) && !s.told.has(isEmergency) && !s.told.stopped:
		s.imply(OISEvent{Code: OISStart}) // no Start trigger will come to end it
	}
	return err
}

// impliedBy returns the OIS event that setting an alarm stands for, or 0 for a warning.
func impliedBy(a gem.Alarm) OISCode {
	switch name := strings.ToUpper(a.Name); {
	case a.Severity == gem.PersonalSafety:
		return OISEmergencyStop
	case a.Severity != gem.EquipmentSafety && a.Severity != gem.ParameterFault && a.Severity != gem.IrrecoverableError:
		return 0
	case strings.HasPrefix(name, "FM_FK_TRACK_"):
		return OISTrackError
	case strings.HasPrefix(name, "FM_GUI_TEXT_TSP"), strings.HasPrefix(name, "FM_GUI_TEXT_LPH"):
		return OISTransportError
	default:
		return OISMachineError
	}
}

// OIS reports an event of utilisation that no trigger, PCB step or alarm implies, such as a wait.
func (s *Stack) OIS(e OISEvent) error {
	if err := cmp.Or(checkRange("code", e.Code, 1, 0xFFFF), checkRange("area", e.Area, 0, maxAreas),
		checkRange("conveyor", e.Conveyor, 0, maxConveyors)); err != nil {
		return fmt.Errorf("OIS event: %w", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.imply(e)
	return nil
}

func (s *Stack) imply(e OISEvent) {
	if s.options.OIS != nil {
		s.options.OIS(e)
	}
}
