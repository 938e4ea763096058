package board

import (
	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/secs"
)

// Head numbers a placement head and the gantry that carries it, 1 to 4.
type Head uint8

// HeadType is the kind of a placement head (HEADTYPE).
type HeadType int16

// The kinds of heads.
const (
	TwinHead   HeadType = 4 // 2 segments
	Revolver12 HeadType = 5
	Revolver6  HeadType = 6
	ICHead     HeadType = 7 // 1 segment
)

// Segments returns how many nozzles such a head has, or 0 for an unknown kind.
func (t HeadType) Segments() int {
	switch t {
	case TwinHead:
		return 2
	case Revolver12:
		return 12
	case Revolver6:
		return 6
	case ICHead:
		return 1
	default:
		return 0
	}
}

// GantryInfo counts a head's components for the present PCB (GANTRYINFOx).
type GantryInfo struct {
	Picked      int16 `record:"CompPickedUp"`
	Placed      int16 `record:"CompPlaced"`
	LeftToPlace int16 `record:"CompLeft2Place"`
}

// Item returns the record as the host gets it.
func (r GantryInfo) Item() secs.Item { return layout.Encode(r) }

// SegmentCounts counts for one segment and the present PCB.
type SegmentCounts struct {
	Picked      int16 `record:"CompPickedUp"`
	PickErrors  int16 `record:"PickUpErrors"`
	Placed      int16 `record:"CompPlaced"`
	PlaceErrors int16 `record:"PlaceErrors"`
}

// SegmentInfo has the counts of each segment of a head (SEGMENTINFOx).
type SegmentInfo []SegmentCounts

// Item returns the record as the host gets it.
func (r SegmentInfo) Item() secs.Item { return layout.Encode(r) }

// SegmentVacuum is what a reference run found for one segment, in mbar.
type SegmentVacuum struct {
	Open           int32 `record:"open_nozzle"`
	Closed         int32 `record:"closed_nozzle"`
	CubicThreshold int32 `record:"cubic_nozzle"`
	RoundThreshold int32 `record:"not_cubic_nozzle"` // for MELFs and the like
	DirtyTolerance int32 `record:"tol_dirty_nozzle"`
	LeakyTolerance int32 `record:"tol_leaky_nozzle"`
}

// VacuumData has the vacuum values of each segment of a head (VACUUMDATAx).
type VacuumData []SegmentVacuum

// Item returns the record as the host gets it.
func (r VacuumData) Item() secs.Item { return layout.Encode(r) }

// Nozzle is the nozzle on one segment.
type Nozzle struct {
	Type   uint32 `record:"NOZZLE_TYPE"`
	Length int32  `record:"REAL_NOZZLE_LENGTH"` // µm, relative to the head's height
}

// NozzleConfig has the nozzle of each segment of a head (NOZZLECONFx).
type NozzleConfig []Nozzle

// Item returns the record as the host gets it.
func (r NozzleConfig) Item() secs.Item { return layout.Encode(r) }

// GantryHeadConfig is the tree of a machine's gantries and heads (GANTRYHEADCONFIG).
type GantryHeadConfig []GantryGroup

// Item returns the record as the host gets it.
func (r GantryHeadConfig) Item() secs.Item { return layout.Encode(r) }

// GantryGroup is the gantries of one processing area.
type GantryGroup struct {
	ID       int16 `record:"GantryGroupID"`
	Gantries []Gantry
}

// Gantry is one gantry of a group.
type Gantry struct {
	ID    int16 `record:"GantryID"`
	Type  int16 `record:"TypeOfGantry"` // always 1
	Heads []GantryHead
}

// GantryHead is the head on a gantry.
type GantryHead struct {
	ID   int16    `record:"HeadID"` // always 1
	Type HeadType `record:"HEADTYPE"`
}
