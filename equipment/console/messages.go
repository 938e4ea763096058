package console

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/placegem/placegem/equipment/console/internal/legend"
	"github.com/placegem/placegem/equipment/console/internal/traffic"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// Where the SML of one message is cut: on the page and for the filter, and in a download.
const (
	shownBytes    = 64 << 10
	downloadBytes = 8 << 20
)

const (
	timeOfDay = "15:04:05.000"
	fullTime  = "2006-01-02T15:04:05.000Z07:00"
)

// transcript is a machine's log at one moment.
type transcript struct {
	*machine
	legend    *legend.Legend
	entries   []traffic.Entry
	exchanges []traffic.Exchange
	// redefined is the latest S2F33. The present reports say nothing about the messages before it.
	redefined traffic.Serial
	reports   map[gem.ReportID][]gem.VariableID // nil until needed
}

func (m *machine) transcript() *transcript {
	t := &transcript{machine: m, legend: m.index().legend, entries: m.log.Entries()}
	t.exchanges = traffic.Pair(t.entries)
	for _, x := range t.exchanges {
		if first := x.First.Message(); first.Stream == 2 && first.Function == 33 && x.First.Direction == hsms.In {
			if x.Reply == nil {
				t.redefined = x.First.Serial
			} else if _, refused := t.legend.Gist(x.Reply.Message()); !refused {
				t.redefined = x.Reply.Serial
			}
		}
	}
	return t
}

// sml prints one message of an exchange.
func (t *transcript) sml(x traffic.Exchange, e *traffic.Entry, maxBytes int) string {
	var c legend.Context
	if e == x.Reply {
		c.Request = x.First.Body
	}
	if e.Serial > t.redefined && e.Message().Stream == 6 {
		if t.reports == nil {
			t.reports = map[gem.ReportID][]gem.VariableID{}
			for _, r := range t.stack.Setup().Reports {
				t.reports[r.ID] = r.Variables
			}
		}
		c.Reports = t.reports
	}
	return t.legend.SML(e.Message(), c, maxBytes)
}

// remark says why a message has no body, if it had one.
func (t *transcript) remark(e *traffic.Entry) string {
	switch {
	case e.Err != nil:
		return plain("unusable: " + e.Err.Error())
	case e.Omitted > 0:
		return fmt.Sprintf("the body of %d bytes was not kept; the log takes up to %d", e.Omitted, t.log.MaxBody())
	default:
		return ""
	}
}

type exchangeRow struct {
	Serial   traffic.Serial `json:"serial"`
	Time     string         `json:"time"`
	FromHost bool           `json:"fromHost"`
	Name     string         `json:"name"`
	Title    string         `json:"title"`
	Gist     string         `json:"gist"`
	// Reply is empty if there is none. Open then says whether one is due.
	Reply   string  `json:"reply"`
	Open    bool    `json:"open"`
	Verdict string  `json:"verdict"`
	Refused bool    `json:"refused"`
	Took    float64 `json:"took"` // seconds
}

func (t *transcript) row(x traffic.Exchange) exchangeRow {
	first := x.First.Message()
	gist, refused := t.legend.Gist(first)
	row := exchangeRow{
		Serial: x.First.Serial, Time: x.First.Time.Format(timeOfDay), FromHost: x.First.Direction == hsms.In,
		Name: first.Name(), Title: t.legend.Title(first), Open: first.Wait && x.Reply == nil, Refused: refused,
	}
	if gist != row.Title {
		row.Gist = cmp.Or(t.remark(x.First), plain(gist))
	}
	if x.Reply != nil {
		gist, row.Refused = t.legend.Gist(x.Reply.Message())
		row.Reply, row.Verdict, row.Took = x.Reply.Message().Name(), plain(gist), x.Took().Seconds()
	}
	return row
}

type messagesView struct {
	page[exchangeRow]
	Kept   int            `json:"kept"`
	Latest traffic.Serial `json:"latest"`
}

// messages lists the exchanges, newest first. With "until" it leaves out those that began later.
func (m *machine) messages(q url.Values) (messagesView, error) {
	t := m.transcript()
	list, v := t.filtered(q), messagesView{Kept: len(t.entries)}
	if v.Kept > 0 {
		v.Latest = t.entries[v.Kept-1].Serial
	}
	if until, err := strconv.ParseUint(q.Get("until"), 10, 64); err == nil {
		list = slices.DeleteFunc(list, func(x traffic.Exchange) bool { return x.First.Serial > traffic.Serial(until) })
	}
	slices.Reverse(list)
	v.page = pageOf(q, list, t.row)
	return v, nil
}

type messageDetail struct {
	Title    string        `json:"title"`
	FromHost bool          `json:"fromHost"`
	Time     string        `json:"time"`
	System   uint32        `json:"system"`
	Device   secs.DeviceID `json:"device"`
	Remark   string        `json:"remark"`
	SML      string        `json:"sml"`
}

func messagesOf(x traffic.Exchange) []*traffic.Entry {
	if x.Reply == nil {
		return []*traffic.Entry{x.First}
	}
	return []*traffic.Entry{x.First, x.Reply}
}

func (m *machine) exchange(q url.Values) ([]messageDetail, error) {
	t := m.transcript()
	serial, _ := strconv.ParseUint(q.Get("serial"), 10, 64)
	i := slices.IndexFunc(t.exchanges, func(x traffic.Exchange) bool { return x.First.Serial == traffic.Serial(serial) })
	if i < 0 {
		return nil, refuse(http.StatusNotFound, "the log no longer holds this message")
	}
	return mapped(messagesOf(t.exchanges[i]), func(e *traffic.Entry) messageDetail {
		return messageDetail{
			t.legend.Title(e.Message()), e.Direction == hsms.In, e.Time.Format(time.DateOnly + " " + timeOfDay),
			e.Header.SystemBytes(), e.Header.DeviceID(), t.remark(e), t.sml(t.exchanges[i], e, shownBytes),
		}
	}), nil
}

// serveLog writes the log as a file of SML, in the order of the wire.
func (c *Console) serveLog(w http.ResponseWriter, r *http.Request) error {
	m, err := c.machineOf(r)
	if err != nil {
		return err
	}
	t := m.transcript()
	wanted := map[*traffic.Entry]traffic.Exchange{}
	for _, x := range t.filtered(r.URL.Query()) {
		for _, e := range messagesOf(x) {
			wanted[e] = x
		}
	}
	w.Header().Set("Content-Type", plainText)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-%s.sml"`, m.Name, time.Now().Format("20060102-150405")))
	_, gone := fmt.Fprintf(w, "// %s: %d of the latest %d messages\n", m.Name, len(wanted), len(t.entries))
	for i := 0; i < len(t.entries) && gone == nil; i++ {
		if x, ok := wanted[&t.entries[i]]; ok {
			_, gone = io.WriteString(w, t.record(x, &t.entries[i]))
		}
	}
	return nil
}

// record is one message of the download. One that is not whole is all comment, so that the file parses and replays nothing false.
func (t *transcript) record(x traffic.Exchange, e *traffic.Entry) string {
	way := "machine to host"
	if e.Direction == hsms.In {
		way = "host to machine"
	}
	head := fmt.Sprintf("\n// %s %s, system bytes %d: %s", e.Time.Format(fullTime), way, e.Header.SystemBytes(), plain(t.legend.Title(e.Message())))
	if e == x.Reply {
		head += fmt.Sprintf(", after %.3f ms", x.Took().Seconds()*1000)
	}
	text := t.sml(x, e, downloadBytes)
	if remark := t.remark(e); remark != "" {
		text = "// " + e.Message().Name() + ": " + remark
	} else if !strings.HasSuffix(text, ".") { // it was cut
		text = "// " + strings.ReplaceAll(text, "\n", "\n// ")
	}
	return head + "\n" + text + "\n"
}

type terminalLine struct {
	Serial   traffic.Serial `json:"serial"`
	Time     string         `json:"time"`
	FromHost bool           `json:"fromHost"`
	Lines    []string       `json:"lines"`
	Verdict  string         `json:"verdict"`
}

// terminal lists the texts that the log still holds, newest first.
func (m *machine) terminal(url.Values) ([]terminalLine, error) {
	const maxLines, maxLength = 100, 160
	t, texts := m.transcript(), []terminalLine{}
	for _, x := range slices.Backward(t.exchanges) {
		first := x.First.Message()
		if first.Stream != 10 || !first.Primary() || first.Body.IsZero() || len(texts) == pageRows {
			continue
		}
		body := first.Body
		if body.Format() == secs.FormatList {
			body = body.At(1) // after the terminal's id
		}
		lines := []string{bare(body, maxLength)}
		if body.Format() == secs.FormatList {
			lines = lines[:0]
			for i := range min(body.Len(), maxLines) {
				lines = append(lines, bare(body.At(i), maxLength))
			}
		}
		texts = append(texts, terminalLine{x.First.Serial, x.First.Time.Format(time.TimeOnly), x.First.Direction == hsms.In, lines, t.row(x).Verdict})
	}
	return texts, nil
}
