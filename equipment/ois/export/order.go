package export

import (
	"cmp"
	"slices"
	"time"
)

// slack is how far a stamp may lag behind an earlier row's without meaning
// anything: stations do log events some seconds late.
const slack = int64(15 * time.Second)

// arrange puts the rows in the order of their events, and their times in a zone.
func (l *Log) arrange(c *calendar, zone *time.Location) {
	numbered := !slices.ContainsFunc(l.rows, func(r row) bool { return r.sequence < 0 }) &&
		slices.ContainsFunc(l.rows, func(r row) bool { return r.sequence != l.rows[0].sequence })
	direction := int32(1)
	if newestFirst(l.rows) {
		slices.Reverse(l.rows)
		direction = -1
	}
	sortBy := func(key func(row) int64) {
		slices.SortFunc(l.rows, func(a, b row) int {
			return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.line*direction, b.line*direction))
		})
	}
	if numbered {
		sortBy(func(r row) int64 { return r.sequence })
	}
	switch first := c.days[l.rows[0].day]; {
	case zone != nil:
		l.zone = zone
		l.localise(c)
	case first.zoned:
		l.zone = time.FixedZone("UTC"+time.Unix(0, 0).In(time.FixedZone("", first.offset)).Format("-07:00"), first.offset)
	default:
		l.zone = time.FixedZone("", 0)
	}

	latest := l.rows[0]
	for _, r := range l.rows {
		if r.at >= latest.at {
			latest = r
		}
		if r.at >= latest.at-slack {
			continue
		}
		step := time.Unix(0, latest.at).Sub(time.Unix(0, r.at))
		hint := ""
		if zone == nil && step > 30*time.Minute && step <= time.Hour {
			hint = "; if summer time ended here, give the station's zone"
		}
		if numbered {
			l.note("line %d: dtTime is %v before that of line %d, and nothing is booked until it has caught up%s", r.line, step, latest.line, hint)
		} else {
			l.note("line %d: dtTime is %v before that of line %d, so the rows are sorted by time%s", r.line, step, latest.line, hint)
			sortBy(func(r row) int64 { return r.at })
		}
		return
	}
}

// newestFirst reports whether time mostly runs backwards.
func newestFirst(rows []row) bool {
	trend := 0
	for i := 1; i < len(rows); i++ {
		trend += cmp.Compare(rows[i].at, rows[i-1].at)
	}
	return trend < 0 || trend == 0 && rows[len(rows)-1].at < rows[0].at
}

// localise turns the station's local times into absolute ones. In the hour that
// comes twice, a row is in the first unless that would put it well before the row above.
func (l *Log) localise(c *calendar) {
	var previous time.Time
	for i := range l.rows {
		r := &l.rows[i]
		at := time.Unix(0, r.at)
		if !c.days[r.day].zoned {
			under := func(probe time.Duration) (time.Time, bool) {
				_, offset := at.Add(probe).In(l.zone).Zone()
				t := at.Add(-time.Duration(offset) * time.Second)
				_, actual := t.In(l.zone).Zone()
				return t, actual == offset
			}
			early, earlyExists := under(-24 * time.Hour)
			late, lateExists := under(24 * time.Hour)
			if at = early; lateExists && (!earlyExists || early.Before(previous.Add(-time.Duration(slack)))) {
				at = late
			}
		}
		r.at, previous = at.UnixNano(), at
	}
}
