package console

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// maxListed is how many names a cell shows.
const maxListed = 100

func decimal[N ~uint8 | ~uint32](n N) string { return strconv.FormatUint(uint64(n), 10) }

func listed[T any](list []T, name func(T) string) string {
	text := strings.Join(mapped(list[:min(len(list), maxListed)], name), ", ")
	if len(list) > maxListed {
		text += fmt.Sprintf(" and %d more", len(list)-maxListed)
	}
	return text
}

// orders is how much the host has asked to be sent.
type orders struct {
	Events        int    `json:"events"`
	EnabledEvents int    `json:"enabledEvents"`
	Alarms        int    `json:"alarms"`
	EnabledAlarms int    `json:"enabledAlarms"`
	Reports       int    `json:"reports"`
	Spooled       string `json:"spooled"`
}

func (m *machine) orders(url.Values) (orders, error) {
	s, x := m.stack.Setup(), m.index()
	return orders{
		Events: len(x.events), EnabledEvents: len(s.EnabledEvents), Alarms: len(x.alarms), EnabledAlarms: len(x.alarms) - len(s.DisabledAlarms),
		Reports: len(s.Reports), Spooled: listed(slices.Sorted(maps.Keys(s.Spooled)), decimal),
	}, nil
}

// setupView is one table of the host's set-up, as the query's "show" names it, and the lengths of all.
type setupView struct {
	page[[]string]
	Counts   map[string]int `json:"counts"`
	SetAside []string       `json:"setAside"`
}

func (m *machine) setup(q url.Values) (setupView, error) {
	s := m.stack.Setup()
	v := setupView{SetAside: mapped(s.SetAside, plain), Counts: map[string]int{
		"reports": len(s.Reports), "links": len(s.Links), "traces": len(s.Traces), "limits": len(s.Limits), "spooling": len(s.Spooled),
	}}
	switch q.Get("show") {
	case "links":
		enabled := setOf(s.EnabledEvents)
		v.page = tableOf(q, slices.Sorted(maps.Keys(s.Links)), func(id gem.EventID) []string {
			state := "Not enabled"
			if enabled[id] {
				state = "Enabled"
			}
			return []string{decimal(id), m.eventName(id), listed(s.Links[id], decimal), state}
		})
	case "traces":
		v.page = tableOf(q, s.Traces, func(t gem.Trace) []string {
			return []string{decimal(t.ID), fmt.Sprintf("%g s", t.Period.Seconds()), fmt.Sprintf("%d of %d", t.Taken, t.Total), decimal(t.GroupSize), listed(t.Variables, m.variableName)}
		})
	case "limits":
		v.page = tableOf(q, slices.Sorted(maps.Keys(s.Limits)), func(id gem.VariableID) []string {
			value, _ := m.stack.Get(id) // it has limits, so it exists
			return []string{decimal(id), m.variableName(id), bare(value, shortValue), listed(s.Limits[id], func(l gem.Limit) string {
				return fmt.Sprintf("no. %d: %s to %s", l.ID, bare(l.Lower, shortValue), bare(l.Upper, shortValue))
			})}
		})
	case "spooling":
		v.page = tableOf(q, slices.Sorted(maps.Keys(s.Spooled)), func(stream secs.Stream) []string {
			if len(s.Spooled[stream]) == 0 {
				return []string{decimal(stream), "All of the stream"}
			}
			return []string{decimal(stream), listed(s.Spooled[stream], func(f secs.Function) string {
				message := secs.Message{Stream: stream, Function: f}
				return message.Name() + " " + m.index().legend.Title(message)
			})}
		})
	default:
		v.page = tableOf(q, s.Reports, func(r gem.Report) []string {
			return []string{decimal(r.ID), listed(r.Variables, m.variableName), listed(r.Events, m.eventName)}
		})
	}
	return v, nil
}

// tableOf is pageOf for rows that are searched by their cells.
func tableOf[T any](q url.Values, list []T, cells func(T) []string) page[[]string] {
	if s := searchOf(q); len(s) > 0 {
		list = slices.DeleteFunc(list, func(row T) bool { return !s.finds(strings.ToLower(strings.Join(cells(row), " "))) })
	}
	return pageOf(q, list, cells)
}
