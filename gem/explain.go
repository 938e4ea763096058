package gem

import (
	"fmt"
)

// ReasonCode names a Reason for programs. Later releases may add more.
type ReasonCode string

// Why the host does not get something.
const (
	ReasonNotSelected      ReasonCode = "not-selected"
	ReasonWrongDevice      ReasonCode = "wrong-device-id"
	ReasonDisabled         ReasonCode = "communication-disabled"
	ReasonNotCommunicating ReasonCode = "not-communicating"
	ReasonOffline          ReasonCode = "offline"
	ReasonSpoolWaiting     ReasonCode = "spool-not-requested"
	ReasonSpoolFull        ReasonCode = "spool-full"
	ReasonNotSpooled       ReasonCode = "not-spooled"
	ReasonNotInModel       ReasonCode = "not-in-model"
	ReasonEventDisabled    ReasonCode = "event-not-enabled"
	ReasonEventSuppressed  ReasonCode = "event-suppressed"
	ReasonNoReport         ReasonCode = "no-report-linked"
	ReasonAlarmDisabled    ReasonCode = "alarm-not-enabled"
)

// Reason is one answer to "why is the host not getting this?".
type Reason struct {
	Code ReasonCode
	// Text says it in plain words, with the remedy.
	Text string
}

type reasons []Reason

func (r *reasons) add(code ReasonCode, format string, args ...any) {
	*r = append(*r, Reason{code, fmt.Sprintf(format, args...)})
}

// ExplainLink returns all that keeps reports from the host now, whatever their kind. None means that they flow.
func (e *Engine) ExplainLink() []Reason {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.linkReasons()
}

// ExplainEvent returns the reasons of ExplainLink, and those of one event.
func (e *Engine) ExplainEvent(id EventID) []Reason {
	e.mu.Lock()
	defer e.mu.Unlock()
	r, ev := e.linkReasons(), e.events.byID[id]
	if ev == nil {
		r.add(ReasonNotInModel, "The machine has no event %d.", id)
		return r
	}
	if ev.gate != nil && !ev.gate.isOn() {
		r.add(ReasonEventSuppressed, "The constant %s (%d) is off, which suppresses %s.", ev.gate.Name, ev.gate.ID, ev.Name)
	}
	if !ev.enabled {
		r.add(ReasonEventDisabled, "%s (%d) is not enabled. The host must enable it with S2F37, after linking: S2F35 leaves an event disabled.", ev.Name, id)
	}
	if len(ev.reports) == 0 {
		r.add(ReasonNoReport, "No report is linked to %s, so it carries no values. The host defines one with S2F33 and links it with S2F35.", ev.Name)
	}
	e.explainSpooling(&r, e.eventForm().messageKey)
	return r
}

// ExplainAlarm returns the reasons of ExplainLink, and those of one alarm's report.
func (e *Engine) ExplainAlarm(id AlarmID) []Reason {
	e.mu.Lock()
	defer e.mu.Unlock()
	r, a := e.linkReasons(), e.alarms.byID[id]
	if a == nil {
		r.add(ReasonNotInModel, "The machine has no alarm %d.", id)
		return r
	}
	if !a.enabled {
		r.add(ReasonAlarmDisabled, "%s (%d) is not enabled. The host must enable it with S5F3.", a.Name, id)
	}
	e.explainSpooling(&r, e.alarmForm())
	return r
}

func (e *Engine) linkReasons() (r reasons) {
	c := &e.communication
	if c.conn == nil {
		r.add(ReasonNotSelected, "No host has connected and selected. Check the address and port, and that one side is active and the other passive.")
	} else if c.conn.wrongDevice != nil {
		r.add(ReasonWrongDevice, "The host's messages get S9F1 (%v). Give both sides the same device id.", c.conn.wrongDevice)
	}
	if c.state == CommunicationDisabled {
		r.add(ReasonDisabled, "Communication is disabled. The operator must enable it.")
	} else if c.state == NotCommunicating && c.conn != nil {
		r.add(ReasonNotCommunicating, "The link is up, but communication is not established. The host must send S1F13, or accept ours.")
	}
	if !e.online() {
		r.add(ReasonOffline, "The machine is off-line, so nothing is reported or spooled: %s.", e.offlineAdvice())
	}
	if e.spool.state() == SpoolWaiting {
		r.add(ReasonSpoolWaiting, "The spool is active and the host has not asked for it. Nothing is sent until it reads or purges the spool with S6F23.")
	}
	if e.spool.full {
		r.add(ReasonSpoolFull, "The spool is full, so reports are being lost.")
	}
	return r
}

func (e *Engine) explainSpooling(r *reasons, k messageKey) {
	if (e.communication.state != Communicating || e.spool.active) && !e.spools(k) {
		r.add(ReasonNotSpooled, "%v is not spooled, so it is discarded meanwhile. The host selects it with S2F43, and CONFIGSPOOL must be 1.", k)
	}
}
