package view

import (
	"fmt"
	"html"
	"math"
	"strings"
	"time"

	"github.com/placegem/placegem/equipment/ois"
)

const (
	// maxBlocks is the most states that a lane draws one by one.
	maxBlocks = plotWidth
	// columnWidth divides plotWidth.
	columnWidth = 8
)

// lane collects one area's part of the picture, in both of its forms.
type lane struct {
	blocks  []block // at most maxBlocks+1
	columns [plotWidth / columnWidth][len(colours)]float64
}

type block struct {
	ois.StateInfo
	start, end time.Time
}

func (l *lane) add(s scale, state ois.StateInfo, start, end time.Time) {
	if n := len(l.blocks); n > 0 && l.blocks[n-1].State == state.State {
		l.blocks[n-1].end = end
	} else if n <= maxBlocks {
		l.blocks = append(l.blocks, block{state, start, end})
	}
	left, right := s.x(start)/columnWidth, s.x(end)/columnWidth
	for x := int(left); x < len(l.columns) && float64(x) < right; x++ {
		l.columns[x][state.Group] += min(right, float64(x+1)) - max(left, float64(x))
	}
}

func (l *lane) draw(p *picture) {
	p.printf(`<rect width="%d" height="%d" fill="%s"/>`, plotWidth, laneHeight, colours[ois.GroupUnknown])
	if len(l.blocks) > maxBlocks {
		l.drawColumns(p)
		return
	}
	for _, b := range l.blocks {
		// Each block reaches under the next, so that no seam shows between them.
		left := p.x(b.start)
		width := min(p.x(b.end)+1, plotWidth) - left
		p.printf(`<rect x="%.2f" width="%.2f" height="%d" fill="%s"><title>%s at %s for %s</title></rect>`, left, width, laneHeight,
			colours[b.Group], html.EscapeString(b.Name), b.start.In(p.from.Location()).Format(time.DateTime), clock(b.end.Sub(b.start), true))
	}
	for _, b := range l.blocks {
		const letterWidth = 7
		left, right := p.x(b.start), p.x(b.end)
		if right-left < float64(letterWidth*len(b.Name)+6) {
			continue
		}
		ink := "#1f2933"
		if b.Group == ois.GroupRunning || b.Group == ois.GroupFault || b.Group == ois.GroupOther {
			ink = "#fff"
		}
		p.printf(`<text x="%.1f" y="%d" font-size="10" text-anchor="middle" fill="%s" pointer-events="none">%s</text>`,
			(left+right)/2, laneHeight/2+4, ink, html.EscapeString(b.Name))
	}
}

// drawColumns stacks the groups from the bottom up. Each is one outline that
// reaches down to the base, so the highest is drawn first.
func (l *lane) drawColumns(p *picture) {
	for top := len(groups) - 2; top >= 0; top-- { // unknown is the background
		var path strings.Builder
		last := float64(laneHeight)
		for x := range l.columns {
			share := 0.0
			for _, g := range groups[:top+1] {
				share += l.columns[x][g]
			}
			if y := math.Round(10*laneHeight*(1-min(share, 1))) / 10; y != last {
				fmt.Fprintf(&path, "H%dV%g", x*columnWidth, y)
				last = y
			}
		}
		p.printf(`<path d="M0 %d%sH%dV%[1]dz" fill="%[4]s" shape-rendering="crispEdges"><title>%s</title></path>`, laneHeight, path.String(), plotWidth, colours[groups[top]], groups[top])
	}
}
