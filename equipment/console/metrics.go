package console

import (
	"bytes"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/VictoriaMetrics/metrics"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/console/internal/traffic"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
)

// registry holds the metrics. They are brought up to date when they are asked for.
type registry struct {
	mu       sync.Mutex
	families []*family // in the order of their first use
	byName   map[string]*family
	// timed is each machine's latest message that the reply times include.
	timed map[*machine]traffic.Serial
}

// family is the series of one name. Each has a set of its own because the
// library writes HELP and TYPE only after a process-wide switch.
type family struct {
	name, kind, help string
	set              *metrics.Set
}

func newRegistry() *registry {
	return &registry{byName: map[string]*family{}, timed: map[*machine]traffic.Serial{}}
}

// series is a family as one machine writes it.
type series struct {
	*family
	labels string
}

func (r *registry) series(m *machine, name, kind, help string) series {
	f := r.byName[name]
	if f == nil {
		f = &family{"placegem_" + name, kind, help, metrics.NewSet()}
		r.byName[name], r.families = f, append(r.families, f)
	}
	return series{f, fmt.Sprintf("machine=%q", m.Name)}
}

func (s series) with(label, value string) series {
	s.labels += fmt.Sprintf(",%s=%q", label, value)
	return s
}

func (s series) id() string        { return s.name + "{" + s.labels + "}" }
func (s series) count(n uint64)    { s.set.GetOrCreateCounter(s.id()).Set(n) }
func (s series) measure(v float64) { s.set.GetOrCreateGauge(s.id(), nil).Set(v) }

func (s series) flag(on bool) {
	value := 0.0
	if on {
		value = 1
	}
	s.measure(value)
}

// oneOf gives each state a series, which is 1 for the present one.
func oneOf[S interface {
	~uint8
	fmt.Stringer
}](s series, first, last, present S) {
	for state := first; state <= last; state++ {
		s.with("state", state.String()).flag(state == present)
	}
}

func (c *Console) serveMetrics(w http.ResponseWriter, _ *http.Request) error {
	send(w, "text/plain; version=0.0.4; charset=utf-8", http.StatusOK, c.metrics.scrape(c.machines))
	return nil
}

func (r *registry) scrape(machines []*machine) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, m := range machines {
		s := m.Equipment.Status()
		r.readGauges(m, s)
		r.readCounters(m, s)
		r.readReplyTimes(m)
	}
	var out, samples bytes.Buffer
	for _, f := range r.families {
		fmt.Fprintf(&out, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", f.name, f.help, f.kind)
		samples.Reset()
		f.set.WritePrometheus(&samples)
		for line := range bytes.Lines(samples.Bytes()) {
			if line[0] != '#' { // the program around us may have thrown that switch
				out.Write(line)
			}
		}
	}
	return out.Bytes()
}

func (r *registry) readGauges(m *machine, s equipment.Status) {
	gauge := func(name, help string) series { return r.series(m, name, "gauge", help) }
	gauge("healthy", "1 while /healthz finds nothing wrong with the machine.").flag(len(m.troubles(s)) == 0)
	oneOf(gauge("link_state", "1 for the present HSMS state."), hsms.NotConnected, hsms.Selected, s.Link.State)
	oneOf(gauge("communication_state", "1 for the present communication state."), gem.CommunicationDisabled, gem.Communicating, s.Communication)
	oneOf(gauge("control_state", "1 for the present control state."), gem.EquipmentOffline, gem.OnlineRemote, s.Control)
	oneOf(gauge("process_state", "1 for the present process state."), gem.Initializing, gem.Processing, s.Process)
	oneOf(gauge("spool_state", "1 for the present spool state."), gem.SpoolInactive, gem.SpoolPurging, s.Spool)
	if m.Station != nil {
		gauge("station_attached", "1 while a station is attached to the station link.").flag(m.Station.Attached())
	}
	gauge("alarms_set", "Alarms that are set.").measure(float64(len(s.AlarmsSet)))
	gauge("queue_messages", "Reports on their way to the host.").measure(float64(s.Queued))
	gauge("spool_messages", "Messages in the active spool.").measure(float64(s.Spooled))
	gauge("spool_bytes", "Bytes of their bodies.").measure(float64(s.SpoolBytes))
	gauge("spool_full", "1 while the spool is full.").flag(s.SpoolFull)
	var oldest float64
	if age := secondsSince(time.Now(), s.Oldest); age != nil {
		oldest = *age
	}
	gauge("spool_oldest_age_seconds", "Age of the oldest undelivered report that is selected for spooling, or 0.").measure(oldest)
	gauge("storage_faults", "Present faults of the data directory.").measure(float64(len(s.Faults)))
}

func (r *registry) readCounters(m *machine, s equipment.Status) {
	counter := func(name, help string) series { return r.series(m, name+"_total", "counter", help) }
	counter("links", "Connections that were selected.").count(s.Link.Links)
	counter("connections_refused", "Connections that were turned away.").count(s.Link.Refused)
	messages := counter("messages", "Data messages.")
	messages.with("direction", hsms.In.String()).count(s.Link.Received)
	messages.with("direction", hsms.Out.String()).count(s.Link.Sent)
	counter("messages_unusable", "Messages that were rejected, malformed, too long, for another device, or stray replies.").count(s.Link.Unusable)
	counter("reply_timeouts", "Transactions that ended by T3.").count(s.Link.Timeouts)
	counter("requests", "Primaries from the host.").count(s.Counts.Received)
	counter("requests_refused", "Primaries that got stream 9, an abort or a refusing code.").count(s.Counts.Refused)
	reports := counter("reports", "Reports, by what became of them.")
	for outcome, n := range map[string]uint64{
		"delivered": s.Counts.Delivered, "unanswered": s.Counts.Unanswered, "declined": s.Counts.Declined,
		"discarded-offline": s.Counts.DiscardedOffline, "discarded-unselected": s.Counts.DiscardedUnselected,
		"overwritten": s.Counts.Overwritten, "purged": s.Counts.Purged, "lost": s.Counts.Lost,
	} {
		reports.with("outcome", outcome).count(n)
	}
	counter("storage_errors", "Writes to the data directory that failed.").count(s.Counts.StorageErrors)

	if tracker := m.Equipment.OIS(); tracker != nil {
		totals, groups := tracker.Totals(), counter("ois_seconds", "Time in each OIS group since the machine's first start.")
		for _, g := range oisGroups() {
			groups.with("group", g.String()).measure(totals.Group(g).Seconds())
		}
		counter("ois_failures", "OIS failures since the machine's first start.").count(uint64(totals.Failures))
	}
}

// readReplyTimes takes them from the message log, which spares the link that work.
func (r *registry) readReplyTimes(m *machine) {
	bounds := []float64{0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 45}
	s := r.series(m, "reply_seconds", "histogram", "Time from a primary to its reply, by who replies.")
	by := map[hsms.Direction]*metrics.PrometheusHistogram{
		hsms.In:  s.set.GetOrCreatePrometheusHistogramExt(s.with("by", "host").id(), bounds),
		hsms.Out: s.set.GetOrCreatePrometheusHistogramExt(s.with("by", "machine").id(), bounds),
	}
	entries := m.log.Entries()
	for _, x := range traffic.Pair(entries) {
		if x.Reply != nil && x.Reply.Serial > r.timed[m] {
			by[x.Reply.Direction].Update(x.Took().Seconds())
		}
	}
	if len(entries) > 0 {
		r.timed[m] = entries[len(entries)-1].Serial
	}
}
