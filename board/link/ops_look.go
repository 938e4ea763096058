package link

import (
	"fmt"
	"strconv"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// maxGetBytes keeps a short request from demanding a huge reply.
const maxGetBytes = 4 << 20

func get(r *request) (result, error) {
	asSML := r.field("sml") != "" && r.flag("sml")
	values, size := map[string]any{}, 0
	for _, v := range r.array("variables").Elements() {
		ref := r.reference("variables", v)
		variable, _ := r.variable(ref)
		if r.err != nil {
			break
		}
		value, err := r.stack.Get(variable.ID)
		if err != nil {
			return nil, err
		}
		if size += value.Size(); size > maxGetBytes && len(values) > 0 {
			return nil, refuse(codeTooLong, "the values are too long for one reply: the limit is %d bytes", maxGetBytes)
		}
		key := ref.name
		if key == "" {
			key = strconv.FormatUint(uint64(ref.id), 10)
		}
		if values[key] = item(value); asSML {
			values[key] = map[string]string{"sml": sml.Format(value)}
		}
	}
	return map[string]any{"values": values}, r.err
}

func now(r *request) (result, error) { return timeResult{stamp(r.stack.Now())}, nil }

type counts struct {
	Received            uint64 `json:"received"`
	Refused             uint64 `json:"refused"`
	Delivered           uint64 `json:"delivered"`
	Unanswered          uint64 `json:"unanswered"`
	Declined            uint64 `json:"declined"`
	DiscardedOffline    uint64 `json:"discarded_offline"`
	DiscardedUnselected uint64 `json:"discarded_unselected"`
	Overwritten         uint64 `json:"overwritten"`
	Purged              uint64 `json:"purged"`
	Lost                uint64 `json:"lost"`
	StorageErrors       uint64 `json:"storage_errors"`
}

func status(r *request) (result, error) {
	s := r.stack.Status()
	c := s.Counts
	return struct {
		states
		Station        bool            `json:"station"`
		PCBs           int             `json:"pcbs"`
		StopWaiting    bool            `json:"stop_waiting"`
		NewDataWaiting bool            `json:"new_data_waiting"`
		Queued         int             `json:"queued"`
		Spooled        int             `json:"spooled"`
		SpoolBytes     int64           `json:"spool_bytes"`
		SpoolFull      bool            `json:"spool_full"`
		SpoolSince     stamp           `json:"spool_since"`
		Oldest         stamp           `json:"oldest"`
		SafeStopped    bool            `json:"safe_stopped"`
		Alarms         []board.AlarmID `json:"alarms"`
		Program        text            `json:"program"`
		Text           []text          `json:"text"`
		Faults         []string        `json:"faults"`
		Reasons        []reason        `json:"reasons"`
		Counts         counts          `json:"counts"`
	}{
		statesOf(s.States), r.adapter.station() == r.session, s.Work, s.StopWaiting, s.NewDataWaiting,
		s.Queued, s.Spooled, s.SpoolBytes, s.SpoolFull, stamp(s.SpoolSince), stamp(s.Oldest), s.SafeStopped,
		orEmpty(s.AlarmsSet), text(s.Program), texts(s.Text), orEmpty(s.Faults), convert(s.Reasons, reasonOf),
		counts{
			c.Received, c.Refused, c.Delivered, c.Unanswered, c.Declined, c.DiscardedOffline, c.DiscardedUnselected,
			c.Overwritten, c.Purged, c.Lost, c.StorageErrors,
		},
	}, nil
}

type reason struct {
	Code gem.ReasonCode `json:"code"`
	Text string         `json:"text"`
}

func reasonOf(r board.Reason) reason { return reason{r.Code, r.Text} }

func explain(r *request) (result, error) {
	var reasons []board.Reason
	switch hasEvent, hasAlarm := r.field("event") != "", r.field("alarm") != ""; {
	case hasEvent && hasAlarm:
		return nil, refuse(codeBadRequest, "explain takes an event or an alarm, not both")
	case hasEvent:
		reasons = r.stack.ExplainEvent(r.event())
	case hasAlarm:
		reasons = r.stack.ExplainAlarm(r.alarm())
	default:
		reasons = r.stack.ExplainLink()
	}
	return map[string][]reason{"reasons": convert(reasons, reasonOf)}, r.err
}

func setup(r *request) (result, error) {
	type report struct {
		ID        gem.ReportID       `json:"id"`
		Variables []board.VariableID `json:"variables"`
	}
	type limit struct {
		ID    gem.LimitID `json:"id"`
		Upper item        `json:"upper"`
		Lower item        `json:"lower"`
	}
	type trace struct {
		ID        gem.TraceID        `json:"id"`
		Seconds   float64            `json:"period_seconds"`
		Taken     uint32             `json:"taken"`
		Total     uint32             `json:"total"`
		GroupSize uint32             `json:"group_size"`
		Variables []board.VariableID `json:"variables"`
	}
	s := r.stack.Setup()
	limits, spooled := map[board.VariableID][]limit{}, map[secs.Stream][]int{}
	for id, all := range s.Limits {
		limits[id] = convert(all, func(l gem.Limit) limit { return limit{l.ID, item(l.Upper), item(l.Lower)} })
	}
	for stream, functions := range s.Spooled {
		spooled[stream] = convert(functions, func(f secs.Function) int { return int(f) })
	}
	return map[string]any{
		"reports": convert(s.Reports, func(r gem.Report) report { return report{r.ID, orEmpty(r.Variables)} }),
		"links":   s.Links, "enabled_events": orEmpty(s.EnabledEvents), "disabled_alarms": orEmpty(s.DisabledAlarms),
		"limits": limits, "spooled": spooled, "set_aside": orEmpty(s.SetAside),
		"traces": convert(s.Traces, func(t gem.Trace) trace {
			return trace{t.ID, t.Period.Seconds(), t.Taken, t.Total, t.GroupSize, orEmpty(t.Variables)}
		}),
	}, nil
}

func catalog(r *request) (result, error) {
	type entry = map[string]any
	m := r.stack.Catalog().Model()
	return entry{
		"variables": convert(m.Variables, func(v gem.Variable) entry {
			return entry{"id": v.ID, "name": v.Name, "class": v.Class.String(), "format": v.Format.String(), "units": v.Units}
		}),
		"events": convert(m.Events, func(e gem.Event) entry {
			return entry{"id": e.ID, "name": e.Name, "variables": orEmpty(e.Variables)}
		}),
		"alarms": convert(m.Alarms, func(a gem.Alarm) entry {
			return entry{"id": a.ID, "name": a.Name, "severity": a.Severity.String(), "text": a.Text}
		}),
		"commands": convert(m.Commands, func(c gem.CommandSpec) entry {
			return entry{"name": c.Name, "params": convert(c.Parameters, func(p gem.Parameter) entry {
				return entry{"name": p.Name, "format": p.Format.String(), "required": p.Required}
			})}
		}),
		"messages": convert(m.Messages, func(s gem.MessageSpec) entry {
			return entry{"message": fmt.Sprintf("S%dF%d", s.Stream, s.Function), "name": s.Name, "from_host": s.FromHost, "to_host": s.ToHost}
		}),
	}, nil
}
