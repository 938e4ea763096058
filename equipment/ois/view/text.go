package view

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/placegem/placegem/equipment/ois"
)

// The order in which groups and E10 states are shown.
var (
	groups = []ois.Group{ois.GroupRunning, ois.GroupWaiting, ois.GroupBlocked, ois.GroupInterrupted, ois.GroupFault, ois.GroupOther, ois.GroupUnknown}
	e10s   = []ois.E10{ois.E10Productive, ois.E10Standby, ois.E10Engineering, ois.E10ScheduledDowntime, ois.E10UnscheduledDowntime, ois.E10NonScheduled, ois.E10Unknown}
)

// barWidth is the length of a bar of 100 %, in characters.
const barWidth = 24

// WriteText writes the time per state, group and E10 state with bars, then the figures.
func WriteText(w io.Writer, tl ois.Timeline) error {
	s, err := tl.Summary()
	if err != nil {
		return err
	}
	var table strings.Builder
	columns := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	width := len(clock(s.Period, true))
	head := func(first, second string) {
		_, _ = fmt.Fprintf(columns, "\t\t\t\t\n%s\t%s\t%*s\t  Share\t\n", first, second, width, "Time")
	}
	row := func(first, second string, d time.Duration) {
		if d > 0 {
			_, _ = fmt.Fprintf(columns, "%s\t%s\t%*s\t%5.1f %%\t%s\n", first, second, width, clock(d, true), s.Percent(d), bar(s.Percent(d)))
		}
	}
	head("State", "Group")
	for _, state := range s.States {
		row(fmt.Sprintf("%2d %s", state.State, state.Name), state.Group.String(), state.Time)
	}
	head("Group", "")
	for _, g := range groups {
		row(g.String(), "", s.Group(g))
	}
	head("SEMI E10", "")
	for _, e := range e10s {
		row(e.String(), "", s.E10(e))
	}
	if err := columns.Flush(); err != nil {
		return err
	}

	var out strings.Builder
	areas := "one area"
	if tl.Areas() == 2 {
		areas = "two areas that count half each"
	}
	out.WriteString(period(tl) + ", " + areas + "\n")
	for line := range strings.Lines(table.String()) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	out.WriteString("\n")
	for _, f := range figures(s) {
		fmt.Fprintf(&out, "%-13s %s\n", f.name, f.value)
	}
	_, err = io.WriteString(w, out.String())
	return err
}

// bar uses only the two blocks that the Windows console's fonts have.
func bar(percent float64) string {
	halves := int(math.Round(percent / 100 * 2 * barWidth))
	return strings.Repeat("█", halves/2) + strings.Repeat("▌", halves%2)
}

// clock formats d as hours, minutes and seconds.
func clock(d time.Duration, tenths bool) string {
	unit, fraction := time.Second, ""
	if tenths {
		unit /= 10
	}
	if d = d.Round(unit); tenths {
		fraction = fmt.Sprintf(".%d", d/unit%10)
	}
	return fmt.Sprintf("%d:%02d:%02d%s", d/time.Hour, d/time.Minute%60, d/time.Second%60, fraction)
}

func period(tl ois.Timeline) string {
	from, to := tl.Period()
	return fmt.Sprintf("%s to %s (%s)", moment(from, time.DateTime, " MST"),
		moment(to.In(from.Location()), time.DateTime, " MST"), clock(to.Sub(from), false))
}

func moment(t time.Time, layout, zoneLayout string) string {
	if name, offset := t.Zone(); name != "" || offset != 0 {
		layout += zoneLayout
	}
	return t.Format(layout)
}

type figure struct{ name, value string }

func figures(s ois.Summary) []figure {
	availability, mtbi := "-", "-"
	if percent, ok := s.Availability(); ok {
		availability = fmt.Sprintf("%.1f %%", percent)
	}
	if d, ok := s.MTBI(); ok {
		mtbi = clock(d, false)
	}
	return []figure{{"Availability", availability}, {"Failures", fmt.Sprint(s.Failures)}, {"MTBI", mtbi}, {"MTTR", clock(s.MTTR(), false)}}
}
