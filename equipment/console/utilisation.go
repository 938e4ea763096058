package console

import (
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/placegem/placegem/equipment/ois"
)

const (
	// timelineColumns is how many slices a period is drawn in, however many states it holds.
	timelineColumns = 720
	defaultPeriod   = time.Hour
)

func oisGroups() []ois.Group {
	return []ois.Group{ois.GroupRunning, ois.GroupWaiting, ois.GroupBlocked, ois.GroupInterrupted, ois.GroupFault, ois.GroupOther, ois.GroupUnknown}
}

// utilisationView has its times in seconds.
type utilisationView struct {
	From         float64     `json:"from"` // Unix time
	Period       float64     `json:"period"`
	ZoneOffset   int         `json:"zoneOffset"`
	Columns      int         `json:"columns"`
	Areas        []areaLanes `json:"areas"`
	Groups       []share     `json:"groups"`
	States       []share     `json:"states"`
	Availability *float64    `json:"availability"`
	Failures     int64       `json:"failures"`
	MTBI         *float64    `json:"mtbi"`
	MTTR         float64     `json:"mttr"`
}

type areaLanes struct {
	State string           `json:"state"`
	Bars  map[string][]bar `json:"bars"` // by group
}

// bar is neighbouring columns in which a group has the same share of the time.
type bar struct {
	Column  int `json:"column"`
	Width   int `json:"width"`
	Percent int `json:"percent"`
}

type share struct {
	Name    string  `json:"name"`
	Group   string  `json:"group"`
	Time    float64 `json:"time"`
	Percent float64 `json:"percent"`
}

// utilisation shows the latest "seconds", or all of a history that is shorter.
func (m *machine) utilisation(q url.Values) (utilisationView, error) {
	tracker := m.Equipment.OIS()
	if tracker == nil {
		return utilisationView{}, refuse(http.StatusNotFound, "this machine's profile has no OIS")
	}
	period := defaultPeriod
	if seconds, err := strconv.ParseInt(q.Get("seconds"), 10, 32); err == nil && seconds > 0 {
		period = time.Duration(seconds) * time.Second
	}
	var from time.Time
	if tracker.Totals().Period > period {
		from = time.Now().Add(-period)
	}
	timeline, err := tracker.Timeline(from, time.Time{})
	if err != nil {
		return utilisationView{}, err
	}
	summary, err := timeline.Summary()
	if err != nil {
		return utilisationView{}, err
	}
	from, to := timeline.Period()
	v := utilisationView{
		From: float64(from.UnixMilli()) / 1000, Period: to.Sub(from).Seconds(), Columns: timelineColumns,
		Failures: summary.Failures, MTTR: summary.MTTR().Seconds(),
		Groups: mapped(oisGroups(), func(g ois.Group) share {
			return share{g.String(), g.String(), summary.Group(g).Seconds(), summary.Percent(summary.Group(g))}
		}),
		States: mapped(summary.States, func(s ois.StateTime) share {
			return share{s.Name, s.Group.String(), s.Time.Seconds(), summary.Percent(s.Time)}
		}),
	}
	_, v.ZoneOffset = time.Now().Zone()
	if percent, ok := summary.Availability(); ok {
		v.Availability = &percent
	}
	if mtbi, ok := summary.MTBI(); ok {
		v.MTBI = new(mtbi.Seconds())
	}
	v.Areas, err = drawLanes(timeline, tracker.States())
	return v, err
}

func drawLanes(timeline ois.Timeline, present ois.States) ([]areaLanes, error) {
	from, to := timeline.Period()
	column := func(t time.Time) float64 {
		return timelineColumns * float64(t.Sub(from)) / float64(max(to.Sub(from), 1))
	}
	shares := make([][ois.GroupOther + 1][timelineColumns]float64, timeline.Areas())
	err := timeline.Walk(func(s ois.Span) bool {
		left, right := column(s.Start), column(s.End)
		for area := range shares {
			lane := &shares[area][timeline.Table().State(s.States[area]).Group]
			for x := max(int(left), 0); x < timelineColumns && float64(x) < right; x++ {
				lane[x] += min(right, float64(x+1)) - max(left, float64(x))
			}
		}
		return true
	})
	areas := make([]areaLanes, len(shares))
	for area := range areas {
		areas[area] = areaLanes{timeline.Table().State(present[area]).Name, map[string][]bar{}}
		for _, g := range oisGroups() {
			areas[area].Bars[g.String()] = barsOf(shares[area][g][:])
		}
	}
	return areas, err
}

func barsOf(shares []float64) []bar {
	bars := []bar{}
	for x, part := range shares {
		// Rounded up, so that a short fault in a long period still shows.
		const roundingError = 1e-6
		percent := min(int(math.Ceil(100*part-roundingError)), 100)
		if last := len(bars) - 1; last >= 0 && bars[last].Percent == percent && bars[last].Column+bars[last].Width == x {
			bars[last].Width++
		} else if percent > 0 {
			bars = append(bars, bar{x, 1, percent})
		}
	}
	return bars
}
