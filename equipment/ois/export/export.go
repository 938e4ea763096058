package export

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/internal/sheet"
	"github.com/placegem/placegem/equipment/ois"
)

// The errors that a caller can resolve by asking the user.
var (
	// ErrStations is resolved by Options.Station.
	ErrStations = errors.New("the file holds several stations")
	// ErrDateOrder is resolved by Options.DateOrder.
	ErrDateOrder = errors.New("the order of day, month and year is ambiguous")
	// ErrEncoding is resolved by Options.Encoding.
	ErrEncoding = sheet.ErrEncoding
	// ErrAreas is resolved by giving Log.Replay the number of areas.
	ErrAreas = errors.New("the number of processing areas cannot be told from the file")
)

// maxListed bounds the stations or events that a message lists.
const maxListed = 50

// Options says what a file does not. The zero value reads most files.
type Options struct {
	// Station picks the rows with this lId.
	Station string
	// DateOrder says how to read a date such as 01/02/2024.
	DateOrder DateOrder
	// Zone is the station's time zone. Without it, times that have no offset are
	// taken as they stand, and a change to or from summer time shows as a step.
	Zone *time.Location
	// Encoding names the code page of a file that is neither UTF-8 nor UTF-16.
	Encoding string
}

// Validate reports a mistake in the options.
func (o Options) Validate() error {
	if o.DateOrder > YearMonthDay {
		return fmt.Errorf("date order %d: there is no such order", o.DateOrder)
	}
	return sheet.CheckEncoding(o.Encoding)
}

// Log is the events of one station, in the order in which they happened.
type Log struct {
	rows  []row
	zone  *time.Location
	notes []string
}

// row is kept small, as a file has millions.
type row struct {
	at       int64 // nanoseconds: since midnight at first, since 1970 once the dates are settled
	sequence int64 // -1 if there is none
	line     int32
	day      int32 // indexes calendar.days
	event    board.OISEvent
}

// Read reads an export to its end. It keeps 32 bytes per row of the station.
func Read(in io.Reader, opt Options) (*Log, error) {
	if err := opt.Validate(); err != nil {
		return nil, err
	}
	r, err := newReader(in, opt)
	if err != nil {
		return nil, err
	}
	for {
		source, err := r.sheet.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = r.add(source)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := r.checkWhole(); err != nil {
		return nil, err
	}
	if err := r.calendar.settle(r.log, opt); err != nil {
		return nil, err
	}
	r.log.arrange(&r.calendar, opt.Zone)
	return r.log, nil
}

// Len returns the number of events.
func (l *Log) Len() int { return len(l.rows) }

// All yields the events with their times. If neither the file nor the options
// give a zone, the times are in one without a name.
func (l *Log) All() iter.Seq2[time.Time, board.OISEvent] {
	return func(yield func(time.Time, board.OISEvent) bool) {
		for _, r := range l.rows {
			if !yield(time.Unix(0, r.at).In(l.zone), r.event) {
				return
			}
		}
	}
}

// Replay runs the events on a machine of 1 or 2 areas. With 0 it takes one area
// if no event names a second, and otherwise returns [ErrAreas]: stations with
// one area also log stray events for area 2.
func (l *Log) Replay(table *ois.Table, areas int) (ois.Timeline, error) {
	if areas == 0 {
		if i := slices.IndexFunc(l.rows, func(r row) bool { return r.event.Area == 2 }); i >= 0 {
			return ois.Timeline{}, fmt.Errorf("line %d names area 2: %w", l.rows[i].line, ErrAreas)
		}
		areas = 1
	}
	return ois.Replay(table, areas, l.All())
}

// Notes lists what a person should know who reads the result of a replay with
// this table: what was assumed, put in order or ignored.
func (l *Log) Notes(table *ois.Table) []string {
	unknown, rows := map[board.OISCode]bool{}, 0
	for _, r := range l.rows {
		if _, ok := table.EventName(r.event.Code); !ok {
			unknown[r.event.Code] = true
			rows++
		}
	}
	notes := slices.Clone(l.notes)
	if rows > 0 {
		var codes []string
		for _, code := range slices.Sorted(maps.Keys(unknown)) {
			codes = append(codes, strconv.Itoa(int(code)))
		}
		notes = append(notes, fmt.Sprintf("events without a rule are ignored: %s (in %d of %d rows)", list(codes), rows, len(l.rows)))
	}
	return notes
}

func (l *Log) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

func list(items []string) string {
	if len(items) > maxListed {
		return strings.Join(items[:maxListed], ", ") + " and more"
	}
	return strings.Join(items, ", ")
}

// The columns that are read.
const (
	timeColumn = iota
	eventColumn
	areaColumn
	conveyorColumn
	sequenceColumn
	stationColumn
	columnCount
)

var columnNames = [columnCount]string{"dtTime", "sEvent", "ucProcessingArea", "ucConveyor", "lIdSequence", "lId"}

type reader struct {
	sheet    *sheet.Reader
	columns  [columnCount]int
	log      *Log
	calendar calendar

	wanted    string   // the station asked for
	stations  []string // those seen
	noStation int      // the first line that names none
	short     int      // the line of the latest row, if it ends before a column in use
}

func newReader(in io.Reader, opt Options) (*reader, error) {
	table, err := sheet.NewReader(in, sheet.Options{Encoding: opt.Encoding, IsHeader: func(keys []string) bool {
		known := 0
		for _, name := range columnNames {
			if slices.Contains(keys, sheet.Key(name)) {
				known++
			}
		}
		return known >= 2 || known == 1 && len(keys) > 1 && (slices.Contains(keys, "dttime") || slices.Contains(keys, "sevent"))
	}})
	if errors.Is(err, sheet.ErrNoHeader) {
		return nil, fmt.Errorf("%w with the columns dtTime and sEvent: export the table EVENT with its column names", err)
	} else if err != nil {
		return nil, err
	}
	r := &reader{sheet: table, log: &Log{}, wanted: stationKey(strings.TrimSpace(opt.Station))}
	_, line := table.Header()
	for i, name := range columnNames {
		if r.columns[i], err = table.Column(name); err != nil {
			return nil, err
		}
		if r.columns[i] < 0 && i <= eventColumn {
			return nil, fmt.Errorf("line %d: the header has no column %s", line, name)
		}
	}
	if r.wanted != "" && r.columns[stationColumn] < 0 {
		return nil, fmt.Errorf("line %d: the header has no column lId, by which to pick station %s", line, r.wanted)
	}
	return r, nil
}

func (r *reader) add(source sheet.Row) error {
	var cells [columnCount]string
	for i, column := range r.columns {
		cell, err := source.Cell(column)
		if err != nil {
			return err
		}
		if !isNull(cell) {
			cells[i] = cell
		}
	}
	if cells == [columnCount]string{} {
		return nil
	}
	if r.short = source.Line; source.Len() > slices.Max(r.columns[:]) {
		r.short = 0
	}
	// A station's first row is always checked, so that a line of totals is not taken for a station.
	known := len(r.stations)
	wanted := r.takes(stationKey(cells[stationColumn]), source.Line)
	if !wanted && len(r.stations) == known {
		return nil
	}
	if !wanted {
		if _, err := parseStamp(cells[timeColumn]); err != nil {
			return fmt.Errorf("line %d: dtTime %.60q: %w", source.Line, cells[timeColumn], err)
		}
		return nil
	}
	if source.Line > math.MaxInt32 {
		return fmt.Errorf("more than the limit of %d lines", math.MaxInt32)
	}
	var err error
	check := func(column int, cause error) {
		if err == nil && cells[column] == "" && column <= eventColumn {
			err = fmt.Errorf("line %d: %s is empty", source.Line, columnNames[column])
		} else if err == nil && cause != nil {
			err = fmt.Errorf("line %d: %s %.60q: %w", source.Line, columnNames[column], cells[column], cause)
		}
	}
	small := func(column int, limit int64) int64 {
		n, cause := smallNumber(cells[column], limit)
		check(column, cause)
		return n
	}
	next := row{line: int32(source.Line), sequence: sequenceNumber(cells[sequenceColumn])}
	check(timeColumn, r.calendar.read(cells[timeColumn], &next))
	next.event = board.OISEvent{
		Code:     board.OISCode(small(eventColumn, math.MaxUint16)),
		Area:     board.Area(small(areaColumn, 2)),
		Conveyor: board.Conveyor(small(conveyorColumn, 2)),
	}
	if next.sequence < 0 && cells[sequenceColumn] != "" && len(r.log.notes) == 0 {
		r.log.note("line %d: lIdSequence %.40q is no exact number, so the rows go by their times", source.Line, cells[sequenceColumn])
	}
	r.log.rows = append(r.log.rows, next)
	return err
}

// takes notes a row's station, and reports whether the row is wanted.
func (r *reader) takes(station string, line int) bool {
	if station == "" {
		if r.noStation == 0 {
			r.noStation = line
		}
		return true
	}
	if len(r.stations) <= maxListed && !slices.Contains(r.stations, station) {
		r.stations = append(r.stations, strings.Clone(station))
	}
	return station == r.wanted || r.wanted == "" && len(r.stations) == 1
}

func (r *reader) checkWhole() error {
	found := r.wanted == "" || slices.Contains(r.stations, r.wanted) || len(r.stations) > maxListed && len(r.log.rows) > 0
	slices.SortFunc(r.stations, func(a, b string) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return strings.Compare(a, b)
	})
	var names []string
	for _, station := range r.stations {
		if _, ok := digits(station); !ok {
			station = fmt.Sprintf("%.40q", station)
		}
		names = append(names, station)
	}
	switch {
	case len(r.stations) > 1 && r.wanted == "":
		return fmt.Errorf("%w: %s", ErrStations, list(names))
	case !found && len(names) > 0:
		return fmt.Errorf("station %s is not in the file, which holds: %s", r.wanted, list(names))
	case len(r.stations) > 1 && r.noStation > 0:
		return fmt.Errorf("line %d: lId is empty, so the row could be of any of the stations", r.noStation)
	case len(r.log.rows) == 0:
		return errors.New("there are no events under the header")
	case !found:
		return fmt.Errorf("station %s is not in the file: lId is empty in every row", r.wanted)
	case r.short > 0:
		r.log.note("line %d: the last row lacks some of its cells; the file may be cut off", r.short)
	}
	return nil
}
