package gem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/placegem/placegem/secs"
)

// The kinds of settings, with what their id and value are. They are a stored
// format: never renumber one or change its layout. They are restored in this order.
const (
	settingConstant        = 1  // VID: the value
	settingReport          = 2  // RPTID: <L <U4 VID>...>
	settingLinks           = 3  // CEID: <L <U4 RPTID>...>
	settingEventEnabled    = 4  // CEID: <BOOLEAN true>
	settingLimits          = 5  // VID: <L <L <B LIMITID> <UPPERDB> <LOWERDB>>...>
	settingSpoolSelection  = 6  // 0: the body of S2F43
	settingClockOffset     = 7  // 0: <I8 milliseconds>
	settingSelectedProgram = 8  // 0: <A PPID>
	settingNextDataID      = 9  // 0: <U4 the first DATAID that has not been used or reserved>
	settingSpool           = 10 // 0: see spoolRecord.setting
)

// single is the id of the kinds that have one setting only.
const single uint32 = 0

func setting[ID ~uint32](kind uint8, id ID, value secs.Item) Setting {
	return Setting{SettingKey{kind, uint32(id)}, value}
}

// restoreSettings applies all that still fits the model. The rest stays in the
// store, and applies again if a later model has a place for it.
func (e *Engine) restoreSettings(settings []Setting) {
	e.storage.head, e.storage.tail = e.backlog.head, e.backlog.tail()
	if len(settings) == 0 && e.options.PredefinedReports {
		e.installPredefinedReports()
	}
	byKey := func(a, b Setting) int {
		return cmp.Or(cmp.Compare(a.Key.Kind, b.Key.Kind), cmp.Compare(a.Key.ID, b.Key.ID))
	}
	for _, s := range slices.SortedFunc(slices.Values(settings), byKey) {
		if err := e.restore(s); err != nil {
			e.setAside(err)
		}
	}
}

func (e *Engine) restore(s Setting) (err error) {
	switch id, value := s.Key.ID, s.Value; s.Key.Kind {
	case settingConstant:
		return e.restoreConstant(VariableID(id), value)
	case settingReport:
		return e.restoreReport(ReportID(id), value)
	case settingLinks:
		return e.restoreLinks(EventID(id), value)
	case settingEventEnabled:
		var ev *event
		ev, err = e.events.restore(EventID(id), "enable")
		ev.enabled = true
	case settingLimits:
		return e.restoreLimits(VariableID(id), value)
	case settingSpoolSelection:
		e.spool.selection = restoreSelection(value)
	case settingClockOffset:
		e.clock.offset, _ = value.Int()
	case settingSelectedProgram:
		e.put(varSelectedProgram, secs.A(value.Data()))
	case settingNextDataID:
		next, _ := value.Uint()
		e.events.nextDataID = uint32(next)
	case settingSpool:
		e.spool.spoolRecord, err = restoreSpoolRecord(value)
	default:
		return fmt.Errorf("a setting of the unknown kind %d", s.Key.Kind)
	}
	return err
}

// setAside notes stored set-up that the model has no place for.
func (e *Engine) setAside(what error) {
	parts := []error{what}
	if joined, ok := what.(interface{ Unwrap() []error }); ok {
		parts = joined.Unwrap()
	}
	for _, part := range parts {
		e.log.warn("stored set-up does not fit the model and is set aside", "what", part)
		e.setAsides = append(e.setAsides, part.Error())
	}
}

// setting returns
//
//	<L <BOOLEAN active> <BOOLEAN full> <U4 total> <A start time> <A full time> <I8 start, Unix ms> lead>
//
// where lead is <L>, or <L <U1 stream> <U1 function> <BOOLEAN W> <B body>>.
func (r spoolRecord) setting() Setting {
	lead := secs.L()
	if r.lead != nil {
		m := r.lead.Message
		body, _ := m.Body.AppendBinary(nil) // it was built without an error
		lead = secs.L(secs.U1(uint8(m.Stream)), secs.U1(uint8(m.Function)), secs.Boolean(m.Wait), secs.B(body...))
	}
	return setting(settingSpool, single, secs.L(secs.Boolean(r.active), secs.Boolean(r.full), secs.U4(r.total),
		secs.A(r.startTime), secs.A(r.fullTime), secs.I8(r.since.UnixMilli()), lead))
}

func restoreSpoolRecord(stored secs.Item) (spoolRecord, error) {
	in := secs.NewReader(stored)
	in.Fields(7)
	r := spoolRecord{
		active: in.Bool(), full: in.Bool(), total: uint32(in.Uint()),
		startTime: in.Text(), fullTime: in.Text(), since: time.UnixMilli(in.Int()),
	}
	var err error
	if in.List() > 0 {
		m := secs.Message{Stream: secs.Stream(in.Uint()), Function: secs.Function(in.Uint()), Wait: in.Bool()}
		m.Body, err = secs.DecodeString(in.Item().Data())
		r.lead = &Spooled{Raised: r.since.UnixMilli(), Message: m}
	}
	if err = errors.Join(in.Err(), err); err != nil {
		return spoolRecord{}, fmt.Errorf("the spool's state: %w", err)
	}
	return r, nil
}

// StoredSpool is the state of the spooling model as a Store holds it.
type StoredSpool struct {
	Active, Full bool
	// Total counts the messages offered since spooling started, at Since.
	Total uint32
	Since time.Time
	// Lead, if not nil, is the GemSpoolingActivated report that goes ahead of the stored messages.
	Lead *Spooled
}

// DescribeSpool reads the state of the spooling model, for tools that look into
// a stopped machine. One that cannot be read counts as inactive, as it does for an engine.
func DescribeSpool(stored Stored) StoredSpool {
	for _, s := range stored.Settings {
		if s.Key.Kind == settingSpool {
			r, _ := restoreSpoolRecord(s.Value)
			return StoredSpool{Active: r.active, Full: r.full, Total: r.total, Since: r.since, Lead: r.lead}
		}
	}
	return StoredSpool{}
}
