package export

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// DateOrder is the order of the numbers in a date. It matters only where the
// spelling leaves it open: not for 2024-02-01, 01.02.2024 or 1 Feb 2024.
type DateOrder uint8

// The orders. The zero value finds the order from all the dates of a file.
const (
	DayMonthYear DateOrder = iota + 1
	MonthDayYear
	YearMonthDay
)

var orderNames = []string{"auto", "dmy", "mdy", "ymd"}

// String returns "auto", "dmy", "mdy" or "ymd".
func (o DateOrder) String() string {
	if int(o) < len(orderNames) {
		return orderNames[o]
	}
	return fmt.Sprintf("DateOrder(%d)", uint8(o))
}

// MarshalText writes what String does.
func (o DateOrder) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads what String returns.
func (o *DateOrder) UnmarshalText(text []byte) error {
	i := slices.Index(orderNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("date order %q: use dmy, mdy or ymd", text)
	}
	*o = DateOrder(i)
	return nil
}

// in returns the date's midnight as if in UTC, or false if there is no such day.
func (d date) in(order DateOrder) (time.Time, bool) {
	for _, only := range []DateOrder{DayMonthYear, MonthDayYear, YearMonthDay} {
		if d.orders == 1<<only {
			order = only
		}
	}
	day, month, year := d.parts[0], d.parts[1], d.parts[2]
	switch order {
	case MonthDayYear:
		day, month = month, day
	case YearMonthDay:
		day, year = year, day
	}
	if year < 69 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	if year < 1970 || year > 2200 || month > 12 || day > 31 {
		return time.Time{}, false
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t, t.Day() == day && int(t.Month()) == month
}

// day is one of a file's distinct dates.
type day struct {
	date
	line     int32 // where it first stands
	text     string
	midnight time.Time
}

// calendar collects a file's dates, whose order only all of them together can show.
type calendar struct {
	days   []day
	index  map[date]int32
	finest precision
}

// read fills in a row's day and time of day.
func (c *calendar) read(text string, r *row) error {
	s, err := parseStamp(text)
	if err != nil {
		return err
	}
	i, ok := c.index[s.date]
	if !ok {
		if c.index == nil {
			c.index = map[date]int32{}
		}
		i = int32(len(c.days))
		c.index[s.date] = i
		c.days = append(c.days, day{date: s.date, line: r.line, text: fmt.Sprintf("%.60q", text)})
	}
	r.day, r.at, c.finest = i, int64(s.clock), max(c.finest, s.precision)
	return nil
}

// reading is the days under one order.
type reading struct {
	order     DateOrder
	midnights []time.Time // as far as they exist
}

func (r reading) length() time.Duration {
	return slices.MaxFunc(r.midnights, time.Time.Compare).Sub(slices.MinFunc(r.midnights, time.Time.Compare))
}

// readings returns those under which every date exists.
func (c *calendar) readings(given DateOrder) ([]reading, error) {
	var sound []reading
	furthest := 0
	for _, order := range []DateOrder{DayMonthYear, MonthDayYear, YearMonthDay} {
		if given != 0 && order != given {
			continue
		}
		r := reading{order: order}
		for _, d := range c.days {
			midnight, ok := d.in(order)
			if !ok {
				break
			}
			r.midnights = append(r.midnights, midnight)
		}
		if furthest = max(furthest, len(r.midnights)); len(r.midnights) == len(c.days) {
			sound = append(sound, r)
		}
	}
	if len(sound) > 0 {
		return sound, nil
	}
	cause := "no such date, or not in the order of the dates above it"
	if given != 0 {
		cause = "no such date in the order " + given.String()
	} else if furthest == 0 {
		cause = "no such date"
	}
	return nil, fmt.Errorf("line %d: dtTime %s: %s", c.days[furthest].line, c.days[furthest].text, cause)
}

// settle chooses the order of the dates, and gives each row its date. A row with an offset gets its time in UTC.
func (c *calendar) settle(l *Log, opt Options) error {
	if c.finest == toDay {
		return fmt.Errorf("line %d: dtTime %s: no row has a time of day", c.days[0].line, c.days[0].text)
	}
	if c.finest == toMinute {
		l.note("dtTime has no seconds, so short states are lost; a spreadsheet drops them unless the column's format shows them")
	}
	readings, err := c.readings(opt.DateOrder)
	if err != nil {
		return err
	}
	// Taking the day for a two-digit year turns days into years, and no export is that long.
	const year = 360 * 24 * time.Hour
	if slices.ContainsFunc(readings, func(r reading) bool { return r.length() < year }) {
		readings = slices.DeleteFunc(readings, func(r reading) bool { return r.length() >= year })
	}
	chosen := readings[max(0, slices.IndexFunc(readings, func(r reading) bool { return r.order == c.days[0].usual }))]
	noted := false
	for _, other := range readings {
		for i, d := range c.days {
			a, b := chosen.midnights[i], other.midnights[i]
			if a.Equal(b) {
				continue
			}
			const layout = "2 January 2006"
			if opt.Zone != nil || !sameSteps(chosen, other) {
				return fmt.Errorf("line %d: dtTime %s can be %s or %s: %w", d.line, d.text, a.Format(layout), b.Format(layout), ErrDateOrder)
			}
			if !noted {
				l.note("line %d: dtTime %s is taken as %s; as %s it gives the same times per state", d.line, d.text, a.Format(layout), b.Format(layout))
			}
			noted = true
			break
		}
	}
	for i, d := range c.days {
		if d.zoned != c.days[0].zoned && opt.Zone == nil {
			return fmt.Errorf("line %d: dtTime %s: times with and without an offset are mixed, and the station's zone is not given", d.line, d.text)
		}
		c.days[i].midnight = chosen.midnights[i].Add(-time.Duration(d.offset) * time.Second)
	}
	for i := range l.rows {
		l.rows[i].at += c.days[l.rows[i].day].midnight.UnixNano()
	}
	return nil
}

// sameSteps reports whether the days lie equally far apart in both readings.
func sameSteps(a, b reading) bool {
	for i := range a.midnights {
		if a.midnights[i].Sub(a.midnights[0]) != b.midnights[i].Sub(b.midnights[0]) {
			return false
		}
	}
	return true
}
