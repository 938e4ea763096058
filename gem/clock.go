package gem

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/placegem/placegem/secs"
)

// timeAck is TIACK.
type timeAck uint8

const timeNotSet timeAck = 1

// firstYear is the earliest that two digits stand for.
const firstYear = 1969

// clock is the equipment's time: the system's, plus an offset that the host has set. No timer runs on it.
type clock struct {
	offset int64 // milliseconds; a time.Duration would not reach every year that a host can send
	// stamp is CLOCK for the hundredth of a second that tick counts.
	tick  int64
	stamp secs.Item
}

func (e *Engine) initClock() {
	e.setGauge(varClock, e.clockItem)
	e.setGauge(varTime, e.timeItem)
}

// Now returns the equipment's time, as the host has set it.
func (e *Engine) Now() time.Time {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.now()
}

func (e *Engine) now() time.Time {
	return time.UnixMilli(time.Now().UnixMilli() + e.clock.offset).In(e.options.Location)
}

// clockItem returns the time as YYYYMMDDhhmmsscc.
func (e *Engine) clockItem() secs.Item {
	now := e.now()
	if c, tick := &e.clock, now.UnixMilli()/10; c.tick != tick || c.stamp.IsZero() {
		c.tick, c.stamp = tick, secs.A(strings.Replace(now.Format("20060102150405.00"), ".", "", 1))
	}
	return e.clock.stamp
}

// timeItem returns the time in the form that GEMTIMEFORMAT selects.
func (e *Engine) timeItem() secs.Item {
	stamp := e.clockItem()
	if e.isOn(varTimeFormat) {
		return stamp
	}
	return secs.A(stamp.Data()[2:14])
}

// readClock serves S2F17.
func (e *Engine) readClock(r *request) (secs.Item, error) { return e.timeItem(), r.headerOnly() }

// writeClock serves S2F31.
func (e *Engine) writeClock(r *request) (secs.Item, error) {
	text := r.text()
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	t, valid := parseTime(text, e.now())
	if valid != dateValid|timeValid {
		return refuse(e, r, timeNotSet, errBadTime(text)), nil
	}
	if err := e.setClock(t, r.arrived); err != nil {
		return refuse(e, r, timeNotSet, err), nil
	}
	return accepted(), nil
}

// RequestTime asks the host for the time (S2F17), sets the clock and returns
// what it was set to. In the SIPLACE dialect a reply with only its date or only
// its time of day valid sets that half.
func (e *Engine) RequestTime(ctx context.Context) (t time.Time, err error) {
	err = e.operate(ctx, func() error {
		reply, err := e.ask(ctx, messageKey{2, 17}.message(true, secs.Item{}))
		if err != nil {
			return err
		}
		text, _ := reply.Body.Text()
		parsed, valid := parseTime(text, e.now())
		if valid == 0 || valid != dateValid|timeValid && e.options.Dialect == DialectSEMI {
			return errBadTime(text)
		}
		t = parsed
		return e.setClock(t, time.Now())
	})
	return t, err
}

func errBadTime(text string) error {
	return fmt.Errorf("%w: %.40q is no valid date and time", ErrBadValue, text)
}

// setClock makes t the time that it was when asked.
func (e *Engine) setClock(t, asked time.Time) error {
	offset := t.UnixMilli() - asked.UnixMilli()
	if set := e.controller.SetClock; set != nil {
		if err := e.callController(asked, func(ctx context.Context) error { return set(ctx, t.Add(time.Since(asked))) }); err != nil {
			return fmt.Errorf("setting the machine's clock: %w", err)
		}
		offset = 0
	}
	if offset != e.clock.offset {
		if err := e.store(setting(settingClockOffset, single, secs.I8(offset))); err != nil {
			return err
		}
	}
	e.clock.offset = offset
	e.log.info("the host set the clock", "time", t)
	e.announce(Change{Kind: ClockChanged, ByHost: true})
	return nil
}

// validity says which halves of a time were valid.
type validity uint8

const (
	dateValid validity = 1 << iota
	timeValid
)

// parseTime reads the 12-digit, the 16-digit and the extended form. An invalid half is taken from now.
func parseTime(text string, now time.Time) (time.Time, validity) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return withinYears(t.In(now.Location()))
	}
	if t, err := time.Parse("2006-01-02T15:04:05", text); err == nil {
		return withinYears(localTime(t, now))
	}
	year := digits(text, 0, 4)
	switch len(text) {
	case len("YYMMDDhhmmss"):
		if year = digits(text, 0, 2); year >= 0 {
			year = firstYear + (year+100-firstYear%100)%100
		}
		text = "--" + text + "00"
	case len("YYYYMMDDhhmmsscc"):
	default:
		return now, 0
	}
	month, day := time.Month(digits(text, 4, 6)), digits(text, 6, 8)
	hour, minute, second, hundredths := digits(text, 8, 10), digits(text, 10, 12), digits(text, 12, 14), digits(text, 14, 16)
	valid := dateValid | timeValid
	if y, m, d := time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Date(); year < 1 || y != year || m != month || d != day {
		valid &^= dateValid
		year, month, day = now.Date()
	}
	if hundredths < 0 || !validTimeOfDay(hour, minute, second) {
		valid &^= timeValid
		hour, minute, second = now.Clock()
		hundredths = now.Nanosecond() / 1e7
	}
	return localTime(time.Date(year, month, day, hour, minute, second, hundredths*1e7, time.UTC), now), valid
}

// withinYears lets a time pass if CLOCK can show its year.
func withinYears(t time.Time) (time.Time, validity) {
	if t.Year() < 1 || t.Year() > 9999 {
		return t, 0
	}
	return t, dateValid | timeValid
}

// localTime returns the moment at which the clocks of now's zone show what wall
// shows in UTC. In the hour that the end of daylight saving repeats, it stays on now's side.
func localTime(wall, now time.Time) time.Time {
	_, offset := now.Zone()
	t := wall.Add(-time.Duration(offset) * time.Second).In(now.Location())
	if _, then := t.Zone(); then == offset {
		return t
	}
	return time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), now.Location())
}

func validTimeOfDay(hour, minute, second int) bool {
	return min(hour, minute, second) >= 0 && hour < 24 && minute < 60 && second < 60
}

// digits returns the decimal number in text[from:to], or -1 if there is none.
func digits(text string, from, to int) int {
	if to > len(text) {
		return -1
	}
	n := 0
	for _, c := range []byte(text[from:to]) {
		if c < '0' || c > '9' {
			return -1
		}
		n = n*10 + int(c-'0')
	}
	return n
}
