package board

import (
	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/secs"
)

// Location is a group of feeders, 1 to 4. It lies in the area of the head with the same number.
type Location uint8

const (
	// NoLevel is the Level of a tape feeder. Any other level names a tray of a matrix tray changer (MTC).
	NoLevel int16 = -1
	// NoTower is the Tower of a tape feeder: -1 in an unsigned field.
	NoTower uint8 = 0xFF
)

// PickResult says how a pick-up went.
type PickResult uint8

// The results of picking up.
const (
	Picked PickResult = 1
	Missed PickResult = 2
	Reused PickResult = 3 // still on the nozzle from an earlier cycle
)

// Pickup is what one segment did in a pick cycle. Vacuums are in mbar.
type Pickup struct {
	Component string `record:"ComponentName"`
	// Track is the feeder's track or, for a tray, the tower of the MTC: 1 or 2.
	Track      int16  `record:"TrackNumber"`
	FeederType uint16 `record:"FeederType"`
	// Level is NoLevel for a tape feeder, 1 to 40 for a tray and 0 for the manual tray.
	Level    int16      `record:"Level"`
	Division int16      `record:"Division"`
	Location Location   `record:"Location"`
	Result   PickResult `record:"PickUpResult"`
	// PickVacuum is that of the pick-up circuit, just after picking.
	PickVacuum int32 `record:"PickUpVacuum"`
	Vacuum     int32 `record:"Vacuum"`
}

// Feeder returns where the component was picked.
func (p *Pickup) Feeder() Feeder {
	return Feeder{Location: p.Location, Track: p.Track, Division: p.Division, Level: p.Level}
}

// Feeder is a place to pick from: a division of a tape feeder or of a tray. Its fields are those of [Pickup].
//
// Give a tape feeder the Level [NoLevel]. Level 0 is the manual tray, as hosts know it.
type Feeder struct {
	Location Location
	Track    int16 `record:"TrackNumber"`
	Division int16
	Level    int16
}

// PickupInfo is a head's latest pick cycle (PICKUPINFOx): one entry for each segment, nil for an idle one.
type PickupInfo []*Pickup

// Item returns the record as the host gets it.
func (r PickupInfo) Item() secs.Item { return layout.Encode(r) }

// FeederErrors counts for one feeder.
type FeederErrors struct {
	Component  string `record:"ComponentName"`
	Track      int16  `record:"TrackNumber"` // -1 for a tray
	FeederType uint16 `record:"FeederType"`
	Level      int16  `record:"Level"` // NoLevel for a tape feeder
	Division   int16  `record:"Division"`
	Tower      uint8  `record:"Tower"` // NoTower for a tape feeder
	// Accesses counts the attempts to pick for the present PCB.
	Accesses uint16 `record:"FeederAccessesPerPCB"`
	// The errors count since the area's program changed.
	VacuumErrors      uint16
	OpticalErrors     uint16
	CoplanarityErrors uint16 // always 0
}

// PickupErrors has the counts of a location's feeders (PICKUPERRORSLOCx).
type PickupErrors []FeederErrors

// Item returns the record as the host gets it.
func (r PickupErrors) Item() secs.Item { return layout.Encode(r) }

// Tape identifies a reel or another container of components (TAPE_INFO).
type Tape struct {
	Component     string    `record:"ComponentName"`
	Barcodes      [6]string `record:"CompBarcode"`
	ContainerSize uint32    `record:"CompContainerSize"` // a SIPLACE station sends 0
}

// Item returns the record as the host gets it.
func (r Tape) Item() secs.Item { return layout.Encode(r) }

// MTCInfo says which tray of a matrix tray changer an event concerns (MTCINFO).
type MTCInfo struct {
	Location Location `record:"MTC_number"`
	Tower    int16    `record:"tower"`
	Carrier  int16    `record:"carrier_modul"` // -1 when the fill level changed
	Level    int16    `record:"level"`
	Division int16    `record:"division"`
	// FillLevel counts only with the event that says it changed.
	FillLevel int32 `record:"Filling_level"`
}

// Item returns the record as the host gets it.
func (r MTCInfo) Item() secs.Item { return layout.Encode(r) }
