package view

import (
	"encoding/json"
	"io"
	"time"

	"github.com/placegem/placegem/equipment/ois"
)

type share struct {
	Seconds float64 `json:"seconds"`
	Percent float64 `json:"percent"`
}

type stateShare struct {
	State ois.State `json:"state"`
	Name  string    `json:"name"`
	Group string    `json:"group"`
	share
}

type namedShare struct {
	Name string `json:"name"`
	share
}

type document struct {
	States       []stateShare `json:"states"`
	Groups       []namedShare `json:"groups"`
	E10          []namedShare `json:"e10"`
	From         string       `json:"from"`
	To           string       `json:"to"`
	Seconds      float64      `json:"seconds"`
	Areas        int          `json:"areas"`
	Availability *float64     `json:"availability_percent"`
	Failures     int64        `json:"failures"`
	MTBI         *float64     `json:"mtbi_seconds"`
	MTTR         float64      `json:"mttr_seconds"`
}

// WriteJSON writes the summary as one JSON object on one line. It lists the
// states that have any time, and every group and E10 state. A figure that does
// not exist yet is null.
func WriteJSON(w io.Writer, tl ois.Timeline) error {
	s, err := tl.Summary()
	if err != nil {
		return err
	}
	// Duration.Seconds adds two floats, which can print as 1.1280000000000001.
	seconds := func(d time.Duration) float64 { return float64(d) / float64(time.Second) }
	shareOf := func(d time.Duration) share { return share{seconds(d), s.Percent(d)} }
	const layout, zone = "2006-01-02T15:04:05.999", "Z07:00"
	from, to := tl.Period()
	doc := document{
		States: []stateShare{}, From: moment(from, layout, zone), To: moment(to.In(from.Location()), layout, zone),
		Seconds: seconds(s.Period), Areas: tl.Areas(), Failures: s.Failures, MTTR: seconds(s.MTTR()),
	}
	for _, state := range s.States {
		doc.States = append(doc.States, stateShare{state.State, state.Name, state.Group.String(), shareOf(state.Time)})
	}
	for _, g := range groups {
		doc.Groups = append(doc.Groups, namedShare{g.String(), shareOf(s.Group(g))})
	}
	for _, e := range e10s {
		doc.E10 = append(doc.E10, namedShare{e.String(), shareOf(s.E10(e))})
	}
	if percent, ok := s.Availability(); ok {
		doc.Availability = &percent
	}
	if d, ok := s.MTBI(); ok {
		doc.MTBI = new(seconds(d))
	}
	return json.NewEncoder(w).Encode(doc)
}
