package view

import (
	"fmt"
	"html"
	"io"
	"strings"
	"time"

	"github.com/placegem/placegem/equipment/ois"
)

// The picture's measures, in pixels.
const (
	pictureWidth = 960
	margin       = 24
	plotLeft     = 80
	plotWidth    = pictureWidth - plotLeft - margin
	plotTop      = 84
	laneHeight   = 44
	laneGap      = 10
)

// colours is indexed by group. They differ in lightness too, for readers who confuse red and green.
var colours = [...]string{
	ois.GroupUnknown: "#e3e6ea", ois.GroupRunning: "#2a9d78", ois.GroupWaiting: "#f6d365", ois.GroupBlocked: "#5b9bdc",
	ois.GroupInterrupted: "#ee8a3c", ois.GroupFault: "#b3202c", ois.GroupOther: "#6b5b95",
}

// WriteSVG draws the timeline with one lane per area, coloured by group. While a
// lane has few enough states, each is a block whose tooltip names it. Beyond
// that each narrow column shows the groups' shares of its time, so the
// picture's size has a bound. It has no script and loads nothing.
func WriteSVG(w io.Writer, tl ois.Timeline) error {
	summary, err := tl.Summary()
	if err != nil {
		return err
	}
	from, to := tl.Period()
	p := picture{scale: scale{from, to}, table: tl.Table()}
	lanes := make([]lane, tl.Areas())
	err = tl.Walk(func(s ois.Span) bool {
		for i := range lanes {
			lanes[i].add(p.scale, p.table.State(s.States[i]), s.Start, s.End)
		}
		return true
	})
	if err != nil {
		return err
	}

	axis := plotTop + len(lanes)*(laneHeight+laneGap) - laneGap
	height := axis + 104
	p.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img" `+
		`font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="12" fill="#1f2933">`, pictureWidth, height)
	p.printf(`<title>OIS timeline</title>`)
	p.printf(`<rect x=".5" y=".5" width="%d" height="%d" rx="8" fill="#fff" stroke="#d5dae0"/>`, pictureWidth-1, height-1)
	p.heading(tl, summary)
	for i := range lanes {
		top := plotTop + i*(laneHeight+laneGap)
		p.printf(`<text x="%d" y="%d" font-weight="600">Area %d</text>`, margin, top+laneHeight/2+4, i+1)
		p.printf(`<g transform="translate(%d %d)">`, plotLeft, top)
		lanes[i].draw(&p)
		p.printf(`</g>`)
	}
	p.axis(axis)
	p.legend(summary, axis+56)
	p.printf(`</svg>`)
	_, err = io.WriteString(w, p.text.String())
	return err
}

// scale maps time to pixels from the plot's left edge.
type scale struct{ from, to time.Time }

func (s scale) x(t time.Time) float64 {
	return plotWidth * float64(t.Sub(s.from)) / float64(max(s.to.Sub(s.from), 1))
}

type picture struct {
	scale
	table *ois.Table
	text  strings.Builder
}

func (p *picture) printf(format string, args ...any) { fmt.Fprintf(&p.text, format+"\n", args...) }

const muted = `fill="#5b6773"`

func (p *picture) heading(tl ois.Timeline, s ois.Summary) {
	p.printf(`<text x="%d" y="38" font-size="18" font-weight="600">Where the time went</text>`, margin)
	p.printf(`<text x="%d" y="58" %s>%s</text>`, margin, muted, html.EscapeString(period(tl)))
	for i, f := range figures(s) {
		x := pictureWidth - margin - []int{264, 188, 94, 0}[i]
		p.printf(`<text x="%d" y="38" font-size="16" font-weight="600" text-anchor="end">%s</text>`, x, f.value)
		p.printf(`<text x="%d" y="58" %s text-anchor="end">%s</text>`, x, muted, f.name)
	}
}

func (p *picture) axis(y int) {
	const day, maxTicks = 24 * time.Hour, 10
	length := p.to.Sub(p.from)
	step := (length / maxTicks).Truncate(day) + day
	for _, round := range []time.Duration{
		time.Second, 2 * time.Second, 5 * time.Second, 15 * time.Second, 30 * time.Second,
		time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
		time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
	} {
		if length/round < maxTicks {
			step = round
			break
		}
	}
	// Ticks count by the wall clock, so they stay on round hours when summer time changes.
	year, month, date := p.from.Date()
	for seconds := int64(0); ; seconds += int64(step / time.Second) {
		t := time.Date(year, month, date+int(seconds/86400), 0, 0, int(seconds%86400), 0, p.from.Location())
		if t.After(p.to) {
			return
		}
		if t.Before(p.from) {
			continue
		}
		layout := "15:04"
		switch {
		case length > 365*day:
			layout = "Jan 2006"
		case step < time.Minute:
			layout = time.TimeOnly
		case seconds%86400 == 0:
			layout = "2 Jan"
		}
		x := plotLeft + p.x(t)
		p.printf(`<path d="M%.1f %dv6" stroke="#9aa5b1"/><text x="%.1f" y="%d" %s text-anchor="middle">%s</text>`, x, y+2, min(x, pictureWidth-32), y+22, muted, t.Format(layout))
	}
}

func (p *picture) legend(s ois.Summary, y int) {
	for i, g := range groups {
		x, d, opacity := plotLeft+i*plotWidth/len(groups), s.Group(g), 1.0
		if d == 0 {
			opacity = 0.45
		}
		p.printf(`<g opacity="%g"><rect x="%d" y="%d" width="10" height="30" rx="2" fill="%s"/>`, opacity, x, y-6, colours[g])
		p.printf(`<text x="%d" y="%d" font-size="14" font-weight="600">%.1f %%</text>`, x+17, y+6, s.Percent(d))
		p.printf(`<text x="%d" y="%d" %s>%s</text><title>%s</title></g>`, x+17, y+22, muted, g, clock(d, false))
	}
}
