package console

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
)

// brief is a machine in the index.
type brief struct {
	Name          string   `json:"name"`
	Listens       string   `json:"listens"` // empty if it dials
	Communication string   `json:"communication"`
	Control       string   `json:"control"`
	Process       string   `json:"process"`
	Spool         string   `json:"spool"`
	Spooled       int      `json:"spooled"`
	SpoolFull     bool     `json:"spoolFull"`
	Alarms        int      `json:"alarms"`
	Text          []string `json:"text"`
	Troubles      []string `json:"troubles"`
}

func (m *machine) brief(s equipment.Status) brief {
	b := brief{
		Name: m.Name, Communication: s.Communication.String(), Control: s.Control.String(), Process: s.Process.String(),
		Spool: s.Spool.String(), Spooled: s.Spooled, SpoolFull: s.SpoolFull, Alarms: len(s.AlarmsSet),
		Text: mapped(s.Text, plain), Troubles: m.troubles(s),
	}
	if addr := m.Equipment.Addr(); addr != nil {
		b.Listens = addr.String()
	}
	return b
}

// troubles are what makes a machine unhealthy. An absent host is none: the stack is made to outlast that.
func (m *machine) troubles(s equipment.Status) []string {
	troubles := mapped(s.Faults, func(fault string) string { return "storage fault: " + fault })
	if s.SpoolFull {
		troubles = append(troubles, "the spool is full, and reports are being lost")
	}
	if s.SafeStopped {
		troubles = append(troubles, "safe spool mode has stopped the machine")
	}
	if err := m.Equipment.Err(); err != nil {
		troubles = append(troubles, "the controller has failed: "+err.Error())
	}
	if err := m.stack.Set(); errors.Is(err, gem.ErrClosed) { // without values it changes nothing
		troubles = append(troubles, err.Error())
	}
	return mapped(troubles, plain)
}

func (c *Console) serveMachines(w http.ResponseWriter, _ *http.Request) error {
	return sendJSON(c, w, mapped(c.machines, func(m *machine) brief { return m.brief(m.Equipment.Status()) }))
}

func (c *Console) serveHealth(w http.ResponseWriter, r *http.Request) error {
	machines := c.machines
	if r.URL.Query().Has("machine") {
		m, err := c.machineOf(r)
		if err != nil {
			return err
		}
		machines = []*machine{m}
	}
	var report strings.Builder
	for _, m := range machines {
		for _, trouble := range m.troubles(m.Equipment.Status()) {
			fmt.Fprintf(&report, "%s: %s\n", m.Name, trouble)
		}
	}
	if report.Len() > 0 {
		send(w, plainText, http.StatusServiceUnavailable, []byte(report.String()))
	} else {
		send(w, plainText, http.StatusOK, []byte("ok\n"))
	}
	return nil
}

// status is what every view of a machine shows. Ages are in seconds.
type status struct {
	brief
	Clock          string      `json:"clock"`
	Program        string      `json:"program"`
	StopWaiting    bool        `json:"stopWaiting"`
	NewDataWaiting bool        `json:"newDataWaiting"`
	Queued         int         `json:"queued"`
	SpoolBytes     int64       `json:"spoolBytes"`
	SpoolAge       *float64    `json:"spoolAge"`
	OldestAge      *float64    `json:"oldestAge"`
	Reasons        []reason    `json:"reasons"`
	Counts         gem.Counts  `json:"counts"`
	Link           linkStatus  `json:"link"`
	HasOIS         bool        `json:"hasOIS"`
	Mock           *mockStatus `json:"mock"`
	Attached       *bool       `json:"attached"` // nil without a station link
}

type linkStatus struct {
	State  string        `json:"state"`
	Peer   string        `json:"peer"`
	Age    *float64      `json:"age"`
	Error  string        `json:"error"`
	Counts hsms.Counters `json:"counts"`
}

type mockStatus struct {
	Stopped  bool         `json:"stopped"`
	Fault    mock.Fault   `json:"fault,omitzero"`
	Faults   []mock.Fault `json:"faults"`
	Program  string       `json:"program"`
	Job      string       `json:"job"`
	Taken    int          `json:"taken"`
	Finished int          `json:"finished"`
}

func (m *machine) status(url.Values) (status, error) {
	s, now := m.Equipment.Status(), time.Now()
	v := status{
		brief: m.brief(s), Clock: m.stack.Now().Format(time.DateTime), Program: plain(s.Program),
		StopWaiting: s.StopWaiting, NewDataWaiting: s.NewDataWaiting, Queued: s.Queued, SpoolBytes: s.SpoolBytes,
		SpoolAge: secondsSince(now, s.SpoolSince), OldestAge: secondsSince(now, s.Oldest),
		Reasons: mapped(s.Reasons, reasonOf), Counts: s.Counts, HasOIS: m.Equipment.OIS() != nil,
		Link: linkStatus{State: s.Link.State.String(), Age: secondsSince(now, s.Link.Since), Counts: s.Link.Counters},
	}
	if s.Link.Peer != nil {
		v.Link.Peer = s.Link.Peer.String()
	}
	if s.Link.LastError != nil {
		v.Link.Error = plain(s.Link.LastError.Error())
	}
	if m.Station != nil {
		v.Attached = new(m.Station.Attached())
	}
	if m.Mock != nil {
		ms := m.Mock.Status()
		v.Mock = &mockStatus{ms.Stopped, ms.Fault, mock.Faults(), plain(ms.Program), plain(ms.Job), ms.Taken, ms.Finished}
	}
	return v, nil
}

type reason struct {
	Code gem.ReasonCode `json:"code"`
	Text string         `json:"text"`
}

func reasonOf(r gem.Reason) reason { return reason{r.Code, plain(r.Text)} }

// why explains the query's event or alarm.
func (m *machine) why(q url.Values) ([]reason, error) {
	if q.Has("alarm") {
		id, err := idOf[gem.AlarmID](q, "alarm")
		return mapped(m.stack.ExplainAlarm(id), reasonOf), err
	}
	id, err := idOf[gem.EventID](q, "event")
	return mapped(m.stack.ExplainEvent(id), reasonOf), err
}
