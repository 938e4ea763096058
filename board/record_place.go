package board

import (
	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/secs"
)

// PlaceResult says what became of a component in a place cycle.
type PlaceResult uint8

// The results of placing.
const (
	Placed    PlaceResult = 1
	Discarded PlaceResult = 2 // thrown away after an error
	Postponed PlaceResult = 3 // kept on the nozzle for a later cycle
)

// PlaceFault says why a component was discarded (PLACEERRORDESCRIPTION).
type PlaceFault uint16

// The reasons to discard a component. VisionFault wins if the vacuum was wrong too.
const (
	VisionFault    PlaceFault = 2
	VacuumFault    PlaceFault = 3
	NozzleEmpty    PlaceFault = 4 // says the component sensor
	NozzleOccupied PlaceFault = 5 // says the component sensor
)

// Placement is what one segment did in a place cycle. Lengths are in µm, angles
// in 1/100 degree and vacuums in mbar. Leave nil what the camera did not measure.
type Placement struct {
	X          uint32      `record:"X-position"`
	Y          uint32      `record:"Y-position"`
	Angle      float64     `record:"Angle"`
	Force      uint8       `record:"ForceIndex"`
	Designator string      `record:"ReferenceDesignator"`
	Component  string      `record:"ComponentName"`
	Package    uint16      `record:"PackageFormNumber"`
	Result     PlaceResult `record:"PlacementResult"`
	// PlaceVacuum is that of the placement circuit, just before placing.
	PlaceVacuum int32      `record:"PlacementVacuum"`
	Vacuum      int32      `record:"Vacuum"`
	_           struct{}   `record:"DataValid,mask"`
	Centering   *Centering `record:",bit=1"`
	// Quality is how well the camera recognised the component, 0 to 100.
	Quality uint8 `record:"Quality"`
	Size    *Size `record:",bit=2"`
	// Pitches has the mean lead spacing of each group of leads.
	Pitches             []int32  `record:"Pitch_per_lead_group,bit=4"`
	MaxLeadDeviation    *float64 `record:"MaxLeadDev,bit=6"`
	MaxBallDeviation    *float64 `record:"MaxBallDev,bit=7"`
	OrthogonalDeviation *float64 `record:"OrthoDev,bit=5"`
	LeadCount           *uint16  `record:"LeadCount,bit=3"`

	// Circuit names the single circuit of a panel, for the traceability lists. It is not in the record.
	Circuit string `record:",extra"`
	// Fault says why the component was discarded, for the place error event. It is not in the record.
	Fault PlaceFault `record:",extra"`
}

// Centering is how far off the camera found a component on its nozzle.
type Centering struct {
	XDeviation     int32   `record:"X-deviation"`
	YDeviation     int32   `record:"Y-deviation"`
	AngleDeviation float64 `record:"Angle"`
}

// Size is a package's size as the camera saw it.
type Size struct {
	Length uint32
	Width  uint32
}

// DataValid returns the bit mask that tells the host which measurements are present.
func (p *Placement) DataValid() uint16 { return layout.Mask(p) }

// PlaceInfo is a head's latest place cycle (PLACEINFOx): one entry for each segment, nil for an idle one.
type PlaceInfo []*Placement

// Item returns the record as the host gets it.
func (r PlaceInfo) Item() secs.Item { return layout.Encode(r) }

// Summary returns the short form.
func (r PlaceInfo) Summary() PlaceSummary {
	summary := make(PlaceSummary, len(r))
	for i, p := range r {
		if p == nil {
			continue
		}
		s := &PlacementSummary{
			X: p.X, Y: p.Y, Angle: p.Angle, Force: p.Force, Designator: p.Designator, Component: p.Component,
			Package: p.Package, Result: p.Result, PlaceVacuum: p.PlaceVacuum, DataValid: p.DataValid(),
		}
		if c := p.Centering; c != nil {
			s.XDeviation, s.YDeviation, s.AngleDeviation = c.XDeviation, c.YDeviation, c.AngleDeviation
		}
		if p.MaxLeadDeviation != nil {
			s.MaxLeadDeviation = *p.MaxLeadDeviation
		}
		if p.MaxBallDeviation != nil {
			s.MaxBallDeviation = *p.MaxBallDeviation
		}
		summary[i] = s
	}
	return summary
}

// PlacementSummary is 15 fields of a [Placement]. Its DataValid is that of the
// whole placement, so it also has the bits of measurements that are left out here.
type PlacementSummary struct {
	X                uint32      `record:"X-position"`
	Y                uint32      `record:"Y-position"`
	Angle            float64     `record:"Angle"`
	Force            uint8       `record:"ForceIndex"`
	Designator       string      `record:"ReferenceDesignator"`
	Component        string      `record:"ComponentName"`
	Package          uint16      `record:"PackageFormNumber"`
	Result           PlaceResult `record:"PlacementResult"`
	PlaceVacuum      int32       `record:"PlacementVacuum"`
	DataValid        uint16      `record:"DataValid"`
	XDeviation       int32       `record:"X-deviation"`
	YDeviation       int32       `record:"Y-deviation"`
	AngleDeviation   float64     `record:"Angle"`
	MaxLeadDeviation float64     `record:"MaxLeadDev"`
	MaxBallDeviation float64     `record:"MaxBallDev"`
}

// PlaceSummary is the short form of a [PlaceInfo] (PLACEINFOxSUB1).
type PlaceSummary []*PlacementSummary

// Item returns the record as the host gets it.
func (r PlaceSummary) Item() secs.Item { return layout.Encode(r) }

// Fiducial is the measurement of a fiducial mark (FIDUCIALDATA), in µm. For an ink spot only Number counts.
type Fiducial struct {
	Number  uint8  `record:"FiducalName"`
	Quality int8   `record:"Quality"` // 1 to 100
	X       uint32 `record:"X-position"`
	Y       uint32 `record:"Y-position"`
	// The deviations are unsigned on the wire. A negative one goes as its two's complement.
	XDeviation uint32 `record:"X-deviation"`
	YDeviation uint32 `record:"Y-deviation"`
}

// Item returns the record as the host gets it.
func (r Fiducial) Item() secs.Item { return layout.Encode(r) }
