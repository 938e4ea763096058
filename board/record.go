package board

import (
	"errors"

	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Record lists the types of the structured variables. Each declares its fields
// in the order and formats in which the host gets them, and its tags give the
// names that hosts know them by.
type Record interface {
	PlaceInfo | PlaceSummary | PickupInfo | GantryInfo | SegmentInfo | VacuumData | NozzleConfig |
		PickupErrors | Fiducial | MTCInfo | GantryHeadConfig | Tape | TracePCB | TraceComponents | TraceCircuits
	// Item returns the record as the host gets it.
	Item() secs.Item
}

// ErrNoRecord reports the empty list that a machine sends in place of a record that it does not have.
var ErrNoRecord = errors.New("the variable holds no record")

// Decode reads a record from the value of its variable. An item of another
// shape gives an error that names the field and wraps [secs.ErrLayout]. An
// empty list gives an empty slice or, for a struct, [ErrNoRecord].
func Decode[R Record](item secs.Item) (R, error) {
	var record, zero R
	if item == secs.L() && layout.Of[R]().Element == nil {
		return zero, ErrNoRecord
	}
	if err := layout.Decode(item, &record); err != nil {
		return zero, err
	}
	return record, nil
}

// RecordVar is the id of a structured variable with its type, as [gem.Var] is for a plain one.
type RecordVar[R Record] gem.VariableID

// ID returns the variable's id.
func (v RecordVar[R]) ID() gem.VariableID { return gem.VariableID(v) }

// Is pairs the variable with a record.
func (v RecordVar[R]) Is(record R) gem.Value { return gem.Value{ID: v.ID(), Item: record.Item()} }

// Declare returns the declaration d with the variable's id and format filled in.
func (v RecordVar[R]) Declare(d gem.Variable) gem.Variable {
	d.ID, d.Format = v.ID(), secs.FormatList
	return d
}
