package gem

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/placegem/placegem/secs"
)

// defineAck is DRACK.
type defineAck uint8

const (
	defineNoSpace         defineAck = 1
	defineBadFormat       defineAck = 2
	defineReportExists    defineAck = 3
	defineUnknownVariable defineAck = 4
)

// linkAck is LRACK.
type linkAck uint8

const (
	linkNoSpace       linkAck = 1
	linkBadFormat     linkAck = 2
	linkExists        linkAck = 3
	linkUnknownEvent  linkAck = 4
	linkUnknownReport linkAck = 5
)

// enableAck is ERACK, which has no code of its own for a failed store.
type enableAck uint8

const enableDenied enableAck = 1

type report struct {
	id        ReportID
	variables []*variable
}

type reports struct {
	byID map[ReportID]*report
}

// setupEntry is an entry of S2F33 or S2F35: an id, and the ids that it is to hold.
type setupEntry struct {
	id      hostID
	members []hostID
}

func readSetupEntries(r *request) (entries []setupEntry) {
	r.fields(2)
	r.id() // DATAID
	for range r.list() {
		r.fields(2)
		entries = append(entries, setupEntry{r.id(), r.ids()})
	}
	return entries
}

// defineReports serves S2F33. Its entries apply in order, so one message can delete a report and define it anew.
func (e *Engine) defineReports(r *request) (secs.Item, error) {
	entries := readSetupEntries(r)
	if err := r.err(); errors.Is(err, errTooManyItems) {
		return refuse(e, r, defineNoSpace, err), nil
	} else if err != nil {
		return refuse(e, r, defineBadFormat, err), nil
	}
	defined := map[ReportID]*report{}
	if len(entries) > 0 {
		defined = maps.Clone(e.reports.byID)
	}
	for _, entry := range entries {
		n, ok := entry.id.number()
		switch id := ReportID(n); {
		case !ok:
			return refuse(e, r, defineBadFormat, fmt.Errorf("report %v: its id does not fit U4", entry.id)), nil
		case len(entry.members) == 0:
			delete(defined, id)
		case defined[id] != nil:
			return refuse(e, r, defineReportExists, fmt.Errorf("report %d exists; delete it first", id)), nil
		default:
			variables, err := e.findVariables(entry.members)
			if err != nil {
				return refuse(e, r, defineUnknownVariable, err), nil
			}
			defined[id] = &report{id, variables}
		}
	}
	if err := e.replaceReports(defined); err != nil {
		return refuse(e, r, defineNoSpace, err), nil
	}
	return accepted(), nil
}

func (e *Engine) findVariables(ids []hostID) ([]*variable, error) {
	variables := make([]*variable, len(ids))
	for i, id := range ids {
		if variables[i] = lookup(e.variables.byID, id); variables[i] == nil {
			return nil, fmt.Errorf("variable %v: %w", id, ErrNotInModel)
		}
	}
	return variables, nil
}

// replaceReports stores and installs a new set of reports. Those that are not in it lose their links.
func (e *Engine) replaceReports(defined map[ReportID]*report) error {
	var settings []Setting
	variables, adds := 0, false
	for id, rpt := range defined {
		variables += len(rpt.variables)
		if e.reports.byID[id] != rpt {
			settings, adds = append(settings, rpt.setting()), true
		}
	}
	if b := e.options.Bounds; adds && (len(defined) > b.Reports || variables > b.ReportVariables) {
		return fmt.Errorf("the limits are %d reports and %d variables in all of them", b.Reports, b.ReportVariables)
	}
	for id := range e.reports.byID {
		if defined[id] == nil {
			settings = append(settings, setting(settingReport, id, secs.Item{}))
		}
	}
	gone := func(rpt *report) bool { return defined[rpt.id] != rpt }
	links := map[*event][]*report{}
	for ev := range e.events.withDormant() {
		if slices.ContainsFunc(ev.reports, gone) {
			links[ev] = slices.DeleteFunc(slices.Clone(ev.reports), gone)
			settings = append(settings, linkSetting(ev.ID, links[ev]))
		}
	}
	if err := e.storeSetup(settings); err != nil {
		return err
	}
	e.reports.byID = defined
	for ev, linked := range links {
		ev.reports = linked
	}
	return nil
}

// linkReports serves S2F35. Linking leaves an event disabled.
func (e *Engine) linkReports(r *request) (secs.Item, error) {
	entries := readSetupEntries(r)
	if err := r.err(); errors.Is(err, errTooManyItems) {
		return refuse(e, r, linkNoSpace, err), nil
	} else if err != nil {
		return refuse(e, r, linkBadFormat, err), nil
	}
	links := map[*event][]*report{}
	linksOf := func(ev *event) []*report {
		if linked, changed := links[ev]; changed {
			return linked
		}
		return ev.reports
	}
	var settings []Setting
	var disabled []*event
	for _, entry := range entries {
		ev := lookup(e.events.byID, entry.id)
		if ev == nil {
			return refuse(e, r, linkUnknownEvent, fmt.Errorf("event %v: %w", entry.id, ErrNotInModel)), nil
		}
		if len(entry.members) > 0 && len(linksOf(ev)) > 0 {
			return refuse(e, r, linkExists, fmt.Errorf("event %d has links; unlink it first", ev.ID)), nil
		}
		linked := make([]*report, len(entry.members))
		for i, id := range entry.members {
			if linked[i] = lookup(e.reports.byID, id); linked[i] == nil {
				return refuse(e, r, linkUnknownReport, fmt.Errorf("report %v is not defined", id)), nil
			}
		}
		links[ev], settings = linked, append(settings, linkSetting(ev.ID, linked))
		if len(linked) > 0 {
			disabled, settings = append(disabled, ev), append(settings, enableSetting(ev.ID, false))
		}
	}
	total := 0
	for _, ev := range e.events.all {
		total += len(linksOf(ev))
	}
	if limit := e.options.Bounds.Links; total > limit && len(disabled) > 0 {
		return refuse(e, r, linkNoSpace, fmt.Errorf("the limit is %d links", limit)), nil
	}
	if err := e.storeSetup(settings); err != nil {
		return refuse(e, r, linkNoSpace, err), nil
	}
	for ev, linked := range links {
		ev.reports = linked
	}
	e.events.enable(disabled, false)
	return accepted(), nil
}

// enableEvents serves S2F37.
func (e *Engine) enableEvents(r *request) (secs.Item, error) {
	r.fields(2)
	enable, ids := r.code() != 0, r.ids()
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	var events []*event
	for _, id := range ids {
		ev := lookup(e.events.byID, id)
		if ev == nil {
			return refuse(e, r, enableDenied, fmt.Errorf("event %v: %w", id, ErrNotInModel)), nil
		}
		events = append(events, ev)
	}
	if len(ids) == 0 {
		events = slices.Collect(e.events.withDormant())
	}
	var settings []Setting
	for _, ev := range events {
		if ev.enabled != enable {
			settings = append(settings, enableSetting(ev.ID, enable))
		}
	}
	if err := e.storeSetup(settings); err != nil {
		return refuse(e, r, enableDenied, err), nil
	}
	e.events.enable(events, enable)
	return accepted(), nil
}

func (rpt *report) setting() Setting {
	return setting(settingReport, rpt.id, idList(rpt.variables, func(v *variable) (VariableID, bool) { return v.ID, true }))
}

func linkSetting(id EventID, linked []*report) Setting {
	if len(linked) == 0 {
		return setting(settingLinks, id, secs.Item{})
	}
	return setting(settingLinks, id, idList(linked, func(rpt *report) (ReportID, bool) { return rpt.id, true }))
}

func enableSetting(id EventID, enabled bool) Setting {
	if !enabled {
		return setting(settingEventEnabled, id, secs.Item{})
	}
	return setting(settingEventEnabled, id, secs.Boolean(true))
}

// idList returns a list of U4 with the id of each thing that pick accepts.
func idList[T any, ID ~uint32](things []T, pick func(T) (ID, bool)) secs.Item {
	var ids []secs.Item
	for _, thing := range things {
		if id, ok := pick(thing); ok {
			ids = append(ids, secs.U4(uint32(id)))
		}
	}
	return secs.L(ids...)
}

// restoreReport keeps the place of a variable that has left the model, since
// the host reads a report by position. It goes as an empty list.
func (e *Engine) restoreReport(id ReportID, stored secs.Item) (err error) {
	rpt := &report{id: id}
	for _, it := range stored.All() {
		n, _ := it.Uint()
		v := e.variables.byID[VariableID(n)]
		if v == nil {
			v = &variable{Variable: &Variable{ID: VariableID(n)}, value: secs.L()}
			err = errors.Join(err, fmt.Errorf("variable %d of report %d, which is %w and goes as an empty list", n, id, ErrNotInModel))
		}
		rpt.variables = append(rpt.variables, v)
	}
	e.reports.byID[id] = rpt
	return err
}

func (e *Engine) restoreLinks(id EventID, stored secs.Item) error {
	ev, err := e.events.restore(id, "links")
	for _, it := range stored.All() {
		if rpt := lookup(e.reports.byID, hostID{it}); rpt != nil {
			ev.reports = append(ev.reports, rpt)
		} else {
			err = errors.Join(err, fmt.Errorf("the link of event %d to report %s, which is not defined", id, describe(it)))
		}
	}
	return err
}

// installPredefinedReports sets a new machine up. The first commit stores the result.
func (e *Engine) installPredefinedReports() {
	for _, declared := range e.catalog.model.Reports {
		rpt := &report{id: declared.ID}
		for _, id := range declared.Variables {
			rpt.variables = append(rpt.variables, e.variables.byID[id])
		}
		e.reports.byID[rpt.id] = rpt
		e.storage.unsaved = append(e.storage.unsaved, rpt.setting())
		for _, id := range declared.Events {
			ev := e.events.byID[id]
			ev.reports = append(ev.reports, rpt)
			e.storage.unsaved = append(e.storage.unsaved, linkSetting(id, ev.reports))
		}
	}
}
