package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"maps"
	"net"
	"slices"
	"unsafe"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

//export placegem_get
func placegem_get(handle *C.placegem, id C.uint32_t, out **C.const_value) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (C.const_value, error) {
		item, err := m.Get(gem.VariableID(id))
		v := l.value(item)
		v.id = id
		return v, err
	})
}

// getAs reads a variable, whose value must be of the kind that take accepts.
func getAs[T any](m *machine, id C.uint32_t, kind string, take func(secs.Item) (T, bool)) (T, error) {
	item, err := m.Get(gem.VariableID(id))
	value, ok := take(item)
	if err == nil && !ok {
		err = fmt.Errorf("variable %d: %w: %.80s is no %s", id, gem.ErrBadValue, sml.Format(item), kind)
	}
	return value, err
}

//export placegem_get_int
func placegem_get_int(handle *C.placegem, id C.uint32_t, out *C.int64_t) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error {
		n, err := getAs(m, id, "int64_t", func(item secs.Item) (int64, bool) {
			if truth, ok := item.Bool(); ok {
				return int64(flag(truth)), true
			}
			return item.Int()
		})
		if err != nil {
			return err
		}
		return put("value", out, C.int64_t(n))
	})
}

//export placegem_get_float
func placegem_get_float(handle *C.placegem, id C.uint32_t, out *C.double) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error {
		f, err := getAs(m, id, "double", func(item secs.Item) (float64, bool) {
			wide, _ := item.Convert(secs.FormatF8)
			return wide.Float()
		})
		if err != nil {
			return err
		}
		return put("value", out, C.double(f))
	})
}

//export placegem_get_text
func placegem_get_text(handle *C.placegem, id C.uint32_t, buffer *C.char, capacity C.size_t) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error {
		text, err := getAs(m, id, "text", secs.Item.Text)
		switch {
		case err != nil:
			return err
		case buffer == nil:
			return badArgument("buffer is NULL")
		case capacity <= C.size_t(len(text)):
			return coded{C.PLACEGEM_ERR_TOO_SMALL, fmt.Errorf("variable %d needs a buffer of %d bytes", id, len(text)+1)}
		}
		copy(unsafe.Slice((*byte)(unsafe.Pointer(buffer)), len(text)+1), text+"\x00")
		return nil
	})
}

//export placegem_now
func placegem_now(handle *C.placegem, out *C.int64_t) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error { return put("time_ms", out, moment(m.Now())) })
}

// The header numbers the states as package gem does.
func statesOf(s gem.States) C.placegem_states {
	return C.placegem_states{
		communication: C.int32_t(s.Communication), control: C.int32_t(s.Control), process: C.int32_t(s.Process), spool: C.int32_t(s.Spool),
	}
}

//export placegem_get_status
func placegem_get_status(handle *C.placegem, out *C.placegem_status) C.placegem_result {
	return with(handle, func(m *machine, _ *input) error {
		s := m.equipment.Status()
		n := s.Counts
		status := C.placegem_status{
			states: statesOf(s.States), link: C.int32_t(s.Link.State), pcbs_in_hand: C.uint32_t(s.Work),
			stop_waiting: flag(s.StopWaiting), new_data_waiting: flag(s.NewDataWaiting),
			spool_full: flag(s.SpoolFull), safe_stopped: flag(s.SafeStopped),
			alarms_set: C.uint32_t(len(s.AlarmsSet)), storage_faults: C.uint32_t(len(s.Faults)),
			queued: C.uint64_t(s.Queued), spooled: C.uint64_t(s.Spooled), spool_bytes: C.uint64_t(s.SpoolBytes),
			link_since_ms: moment(s.Link.Since), spool_since_ms: moment(s.SpoolSince), oldest_report_ms: moment(s.Oldest),
			links: C.uint64_t(s.Link.Links), connections_refused: C.uint64_t(s.Link.Refused),
			received: C.uint64_t(n.Received), refused: C.uint64_t(n.Refused),
			delivered: C.uint64_t(n.Delivered), unanswered: C.uint64_t(n.Unanswered), declined: C.uint64_t(n.Declined),
			discarded_offline: C.uint64_t(n.DiscardedOffline), discarded_unselected: C.uint64_t(n.DiscardedUnselected),
			overwritten: C.uint64_t(n.Overwritten), purged: C.uint64_t(n.Purged), lost: C.uint64_t(n.Lost),
			storage_errors: C.uint64_t(n.StorageErrors),
		}
		if addr, ok := m.equipment.Addr().(*net.TCPAddr); ok {
			status.port = C.uint32_t(addr.Port)
		}
		return fill("status", out, &status)
	})
}

//export placegem_get_details
func placegem_get_details(handle *C.placegem, out **C.const_details) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (C.const_details, error) {
		s := m.equipment.Status()
		var peer, linkError string
		if s.Link.Peer != nil {
			peer = s.Link.Peer.String()
		}
		if s.Link.LastError != nil {
			linkError = s.Link.LastError.Error()
		}
		return C.const_details{
			size: C.sizeof_placegem_details, program: l.text(s.Program), peer: l.text(peer), link_error: l.text(linkError),
			alarms_set: idList(l, s.AlarmsSet), text: l.texts(s.Text), storage_faults: l.texts(s.Faults),
		}, nil
	})
}

//export placegem_explain
func placegem_explain(handle *C.placegem, kind C.int32_t, id C.uint32_t, out **C.const_reasons) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (c C.const_reasons, err error) {
		var reasons []gem.Reason
		switch kind {
		case C.PLACEGEM_KIND_LINK:
			reasons = m.equipment.Status().Reasons
		case C.PLACEGEM_KIND_EVENT:
			reasons = m.ExplainEvent(gem.EventID(id))
		case C.PLACEGEM_KIND_ALARM:
			reasons = m.ExplainAlarm(gem.AlarmID(id))
		default:
			return c, badArgument("kind %d is not the link, an event or an alarm", kind)
		}
		c.codes, c.count = array(l, reasons, func(r gem.Reason) *C.char { return l.text(string(r.Code)) })
		c.texts, _ = array(l, reasons, func(r gem.Reason) *C.char { return l.text(r.Text) })
		return c, nil
	})
}

func groups[ID, Member integer](l *loan, byID map[ID][]Member) (*C.placegem_group, C.size_t) {
	return array(l, slices.Sorted(maps.Keys(byID)), func(id ID) C.placegem_group {
		return C.placegem_group{id: C.uint32_t(id), members: idList(l, byID[id])}
	})
}

//export placegem_get_setup
func placegem_get_setup(handle *C.placegem, out **C.const_setup) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (C.const_setup, error) {
		s := m.Setup()
		c := C.const_setup{
			size:           C.sizeof_placegem_setup,
			enabled_events: idList(l, s.EnabledEvents), disabled_alarms: idList(l, s.DisabledAlarms), set_aside: l.texts(s.SetAside),
		}
		c.reports, c.report_count = array(l, s.Reports, func(r gem.Report) C.placegem_group {
			return C.placegem_group{id: C.uint32_t(r.ID), members: idList(l, r.Variables)}
		})
		c.links, c.link_count = groups(l, s.Links)
		c.spooled, c.spooled_count = groups(l, s.Spooled)
		c.traces, c.trace_count = array(l, s.Traces, func(t gem.Trace) C.placegem_trace {
			return C.placegem_trace{
				id: C.uint32_t(t.ID), period_ms: C.int64_t(t.Period.Milliseconds()), variables: idList(l, t.Variables),
				taken: C.uint32_t(t.Taken), total: C.uint32_t(t.Total), group_size: C.uint32_t(t.GroupSize),
			}
		})
		var limits []C.placegem_limit
		for _, id := range slices.Sorted(maps.Keys(s.Limits)) {
			for _, limit := range s.Limits[id] {
				limits = append(limits, C.placegem_limit{
					variable: C.uint32_t(id), id: C.uint32_t(limit.ID), upper: l.value(limit.Upper), lower: l.value(limit.Lower),
				})
			}
		}
		c.limits, c.limit_count = array(l, limits, same)
		return c, nil
	})
}

func same[T any](element T) T { return element }

//export placegem_get_snapshot
func placegem_get_snapshot(handle *C.placegem, out **C.const_snapshot) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (C.const_snapshot, error) {
		s := m.Snapshot()
		c := C.const_snapshot{size: C.sizeof_placegem_snapshot, finished: [2]C.uint64_t{C.uint64_t(s.Finished[0]), C.uint64_t(s.Finished[1])}}
		c.pcbs, c.pcb_count = array(l, s.PCBs, func(p board.PCBProgress) C.placegem_progress {
			return C.placegem_progress{
				begun_ms: moment(p.Begun), barcode: l.text(p.Barcode), program: l.text(p.Program), area: C.uint32_t(p.Area),
				conveyor: C.uint32_t(p.Conveyor), placed: C.uint32_t(p.Placed), left_to_place: C.uint32_t(p.LeftToPlace),
			}
		})
		var feeders []C.placegem_feeder_counts
		for i, location := range s.Feeders {
			for _, f := range location {
				if f.Tower != board.NoTower {
					f.Track = int16(f.Tower)
				}
				feeders = append(feeders, C.placegem_feeder_counts{
					component: l.text(f.Component), feeder_type: C.uint16_t(f.FeederType), accesses: C.uint16_t(f.Accesses),
					vacuum_errors: C.uint16_t(f.VacuumErrors), optical_errors: C.uint16_t(f.OpticalErrors),
					feeder: C.placegem_feeder{
						location: C.int16_t(i + 1), track: C.int16_t(f.Track), division: C.int16_t(f.Division), level: C.int16_t(f.Level),
					},
				})
			}
		}
		c.feeders, c.feeder_count = array(l, feeders, same)
		return c, nil
	})
}
