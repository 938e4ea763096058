// Package recordjson reads the records and cycles of package board from JSON.
//
// A record is an array in field order, or an object by field name. A field
// answers to the name that hosts know and to its Go name, whatever the letter
// case, hyphens and underscores. In an object a field that is left out is 0 or
// empty, and DataValid follows from the measurements given; null is an idle
// segment or a measurement that was not taken.
package recordjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/secs"
)

// Variable returns the value that data gives the variable of this name. If the
// variable is no record, isRecord is false and data has not been looked at.
func Variable(name string, data []byte) (item secs.Item, isRecord bool, err error) {
	l := layoutOf(name)
	if l == nil {
		return secs.Item{}, false, nil
	}
	item, err = reader{}.read(l, data)
	return item, true, err
}

// Unmarshal reads a record, or an argument of board.Stack such as a PlaceCycle, a PCB or a []HeadSetup.
func Unmarshal[T any](data []byte, into *T) error {
	item, err := reader{extras: true}.read(layout.Of[T](), data)
	if err != nil {
		return err
	}
	return layout.Decode(item, into)
}

func layoutOf(variable string) *layout.Layout {
	numberless := strings.NewReplacer("1", "#", "2", "#", "3", "#", "4", "#").Replace(strings.ToUpper(variable))
	switch numberless {
	case "PLACEINFO#":
		return layout.Of[board.PlaceInfo]()
	case "PLACEINFO#SUB#":
		return layout.Of[board.PlaceSummary]()
	case "PICKUPINFO#":
		return layout.Of[board.PickupInfo]()
	case "GANTRYINFO#":
		return layout.Of[*board.GantryInfo]()
	case "SEGMENTINFO#":
		return layout.Of[board.SegmentInfo]()
	case "VACUUMDATA#":
		return layout.Of[board.VacuumData]()
	case "NOZZLECONF#":
		return layout.Of[board.NozzleConfig]()
	case "PICKUPERRORSLOC#":
		return layout.Of[board.PickupErrors]()
	case "FIDUCIALDATA":
		return layout.Of[*board.Fiducial]()
	case "MTCINFO":
		return layout.Of[*board.MTCInfo]()
	case "GANTRYHEADCONFIG":
		return layout.Of[board.GantryHeadConfig]()
	case "TAPE_INFO":
		return layout.Of[*board.Tape]()
	case "TRACE_PCB_DATA":
		return layout.Of[*board.TracePCB]()
	case "TRACE_ALL_COMPONENTS":
		return layout.Of[board.TraceComponents]()
	case "TRACE_SINGLE_CIRCUIT":
		return layout.Of[board.TraceCircuits]()
	default:
		return nil
	}
}

// reader turns JSON into an item. With extras, a record also has the fields that the host does not get.
type reader struct{ extras bool }

func (r reader) read(l *layout.Layout, data []byte) (secs.Item, error) {
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	var value any
	if err := d.Decode(&value); err != nil {
		return secs.Item{}, fmt.Errorf("not JSON: %w", err)
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return secs.Item{}, errors.New("not JSON: more follows the value")
	}
	item, err := r.item(l, value)
	if err != nil {
		return secs.Item{}, err
	}
	return item, item.Err()
}

func (r reader) item(l *layout.Layout, value any) (secs.Item, error) {
	array, isArray := value.([]any)
	switch {
	case l.Format != secs.FormatList:
		return scalar(l.Format, value)
	case l.Idle && (value == nil || isArray && len(array) == 0):
		return secs.L(), nil
	case l.Element == nil:
		fields, err := r.record(l, value)
		return secs.L(fields...), err
	case !isArray:
		return secs.Item{}, mismatch("an array", value)
	}
	if l.Flat && len(array) > 0 && !compound(array[0]) {
		// As on the wire, with the fields of all entries in one array.
		var entries []any
		for width := len(l.Element.Fields); len(array) > 0; array = array[min(width, len(array)):] {
			entries = append(entries, array[:min(width, len(array))])
		}
		array = entries
	}
	var items []secs.Item
	for i, entry := range array {
		item, err := r.item(l.Element, entry)
		if err != nil {
			return secs.Item{}, layout.InEntry(i, err)
		}
		if !l.Flat {
			items = append(items, item)
			continue
		}
		for _, field := range item.All() {
			items = append(items, field)
		}
	}
	return secs.L(items...), nil
}

func compound(value any) bool {
	switch value.(type) {
	case []any, map[string]any:
		return true
	default:
		return false
	}
}

func scalar(format secs.Format, value any) (secs.Item, error) {
	switch v := value.(type) {
	case string:
		if format == secs.FormatASCII {
			return secs.A(v), layout.CheckText(v)
		}
	case bool:
		if format == secs.FormatBoolean {
			return secs.Boolean(v), nil
		}
	case json.Number:
		// Every integer of a record has at most 32 bits, which a float64 holds exactly.
		if f, err := strconv.ParseFloat(v.String(), 64); err == nil {
			if format.Unsigned() && f == -1 {
				f = twosComplement[format]
			}
			if item, ok := secs.F8(f).Convert(format); ok {
				return item, nil
			}
		}
	}
	switch format {
	case secs.FormatASCII:
		return secs.Item{}, mismatch("a text", value)
	case secs.FormatBoolean:
		return secs.Item{}, mismatch("true or false", value)
	default:
		return secs.Item{}, mismatch("a number that fits "+format.String(), value)
	}
}

// twosComplement is how -1 goes in an unsigned field.
var twosComplement = map[secs.Format]float64{secs.FormatU1: math.MaxUint8, secs.FormatU2: math.MaxUint16, secs.FormatU4: math.MaxUint32}

func mismatch(want string, value any) error {
	switch v := value.(type) {
	case nil:
		return fmt.Errorf("want %s, found null", want)
	case []any:
		return fmt.Errorf("want %s, found an array of %d", want, len(v))
	case map[string]any:
		return fmt.Errorf("want %s, found an object", want)
	case string:
		return fmt.Errorf("want %s, found %.40q", want, v)
	default:
		return fmt.Errorf("want %s, found %.40s", want, fmt.Sprint(v))
	}
}
