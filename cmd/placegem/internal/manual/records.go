package manual

import (
	"regexp"
	"slices"
	"strings"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// record is the layout of a built-in variable of format L. An x in its name is a number from 1 to 4.
type record struct{ name, notes, layout string }

func (r record) anchor() anchor { return anchor("record-" + r.name) }

var recordNumber = regexp.MustCompile(`[1-4](SUB1)?$`)

// hasRecord is false for a builder's own variable that only shares a name with a SIPLACE record.
func (m *Manual) hasRecord(v gem.Variable, r record) bool {
	standard := slices.Contains([]string{"ALARMSENABLED", "ALARMSSET", "EVENTSENABLED"}, r.name)
	return v.Format == secs.FormatList && recordNumber.ReplaceAllString(strings.ToUpper(v.Name), "x$1") == r.name &&
		(standard || m.config.Profile != siplace.ProfileNone)
}

func (m *Manual) records(p *page) {
	m.say(p, "These are the layouts of the built-in variables of format L. Each is `<L>` until it is first set. "+
		"`...` repeats what stands before it in its list. An x in a name is the number of a head or a location.")
	for _, r := range records {
		var holders []text
		for _, v := range m.model.Variables {
			if m.hasRecord(v, r) {
				holders = append(holders, m.named(v.Name))
			}
		}
		if holders != nil {
			p.add(entry{
				heading{level: 4, anchor: r.anchor(), title: r.name},
				paragraph(join(separated(", ", holders...), plain(". "), m.prose(r.notes))),
				listing(r.layout),
			})
		}
	}
}

const (
	bySegment = "One entry for each segment of the head, from segment 1 on."
	withIdle  = bySegment + " An idle segment is `<L>`."

	placementStart = `<L
  <L
    <U4 X-position>             // µm
    <U4 Y-position>             // µm
    <F8 Angle>                  // 1/100 degree
    <U1 ForceIndex>
    <A ReferenceDesignator>
    <A ComponentName>
    <U2 PackageFormNumber>
    <U1 PlacementResult>        // 1 placed, 2 discarded, 3 kept for a later cycle
    <I4 PlacementVacuum>        // mbar, just before placing
`
	centering = `    <I4 X-deviation>            // µm; mask 1
    <I4 Y-deviation>            // µm; mask 1
    <F8 Angle>                  // the deviation, in 1/100 degree; mask 1
`
	leadDeviations = `    <F8 MaxLeadDev>             // mask 32
    <F8 MaxBallDev>             // mask 64
`
)

var records = []record{
	{"ALARMSENABLED", "The enabled alarms, in the order of their ids.", "<L <U4 ALID> ...>"},
	{"ALARMSSET", "The alarms that are set, enabled or not.", "<L <U4 ALID> ...>"},
	{"EVENTSENABLED", "The enabled events, in the order of their ids.", "<L <U4 CEID> ...>"},
	{"PICKUPINFOx", withIdle, `<L
  <L
    <A ComponentName>
    <I2 TrackNumber>            // for a tray, the tower: 1 or 2
    <U2 FeederType>
    <I2 Level>                  // -1 tape feeder, 0 manual tray, 1 to 40 tray
    <I2 Division>
    <U1 Location>               // 1 to 4
    <U1 PickUpResult>           // 1 picked, 2 missed, 3 still on the nozzle
    <I4 PickUpVacuum>           // mbar, just after picking
    <I4 Vacuum>                 // mbar
  > ...
>`},
	{"PLACEINFOx", withIdle + " A field with a mask is 0 or empty unless DataValid has that bit.", placementStart + `    <I4 Vacuum>                 // mbar
    <U2 DataValid>              // the sum of the masks of what was measured
` + centering + `    <U1 Quality>                // of the recognition, 0 to 100
    <U4 Length>                 // µm; mask 2
    <U4 Width>                  // µm; mask 2
    <L <I4 Pitch_per_lead_group> ...>  // µm; mask 8
` + leadDeviations + `    <F8 OrthoDev>               // mask 16
    <U2 LeadCount>              // mask 4
  > ...
>`},
	{"PLACEINFOxSUB1", withIdle, placementStart + `    <U2 DataValid>              // as in PLACEINFOx, with the bits of fields left out here
` + centering + leadDeviations + `  > ...
>`},
	{"GANTRYINFOx", "Counts for the present PCB.", "<L <I2 CompPickedUp> <I2 CompPlaced> <I2 CompLeft2Place>>"},
	{"SEGMENTINFOx", bySegment + " Counts for the present PCB.", "<L <L <I2 CompPickedUp> <I2 PickUpErrors> <I2 CompPlaced> <I2 PlaceErrors>> ...>"},
	{"NOZZLECONFx", bySegment + " The length is in µm, relative to the head's height.", "<L <L <U4 NOZZLE_TYPE> <I4 REAL_NOZZLE_LENGTH>> ...>"},
	{"VACUUMDATAx", bySegment + " All values are in mbar.", `<L
  <L
    <I4 open_nozzle>
    <I4 closed_nozzle>
    <I4 cubic_nozzle>           // threshold for cubic components
    <I4 not_cubic_nozzle>       // threshold for round ones
    <I4 tol_dirty_nozzle>
    <I4 tol_leaky_nozzle>
  > ...
>`},
	{"PICKUPERRORSLOCx", "One entry for each feeder and component. The errors count since the area's program changed, and stop at 65,535.", `<L
  <L
    <A ComponentName>
    <I2 TrackNumber>            // -1 for a tray
    <U2 FeederType>
    <I2 Level>                  // -1 for a tape feeder
    <I2 Division>
    <U1 Tower>                  // 255 for a tape feeder
    <U2 FeederAccessesPerPCB>
    <U2 VacuumErrors>
    <U2 OpticalErrors>
    <U2 CoplanarityErrors>      // always 0
  > ...
>`},
	{"FIDUCIALDATA", "Lengths are in µm. For an ink spot only the first field counts.", `<L
  <U1 FiducalName>              // its number
  <I1 Quality>                  // 1 to 100
  <U4 X-position>
  <U4 Y-position>
  <U4 X-deviation>              // a negative one as its two's complement
  <U4 Y-deviation>              // the same
>`},
	{"GANTRYHEADCONFIG", "A gantry group is the gantries of one processing area.", `<L
  <L
    <I2 GantryGroupID>
    <L
      <L
        <I2 GantryID>
        <I2 TypeOfGantry>       // always 1
        <L
          <L
            <I2 HeadID>         // always 1
            <I2 HEADTYPE>       // 4 twin head, 5 and 6 revolver of 12 and 6, 7 IC head
          > ...
        >
      > ...
    >
  > ...
>`},
	{"MTCINFO", "MTC is the matrix tray changer.", `<L
  <U1 MTC_number>               // its location
  <I2 tower>
  <I2 carrier_modul>            // -1 when the fill level changed
  <I2 level>
  <I2 division>
  <I4 Filling_level>            // only when the fill level changed
>`},
	{"TAPE_INFO", "A barcode that the tape does not have is empty.", `<L
  <A ComponentName>
  <A CompBarcode1> <A CompBarcode2> <A CompBarcode3>
  <A CompBarcode4> <A CompBarcode5> <A CompBarcode6>
  <U4 CompContainerSize>
>`},
	{"TRACE_PCB_DATA", "It heads the two lists below.", `<L
  <A JobName>
  <A PCBBarcode>
  <A ClusterName>
  <A Setup>
  <A ProdTimeStart>             // YYYYMMDDhhmmsscc
  <A ProdTimeEnd>               // the same
  <U1 Errorcode>                // 1 complete, 0 the tape of a component is unknown
>`},
	{"TRACE_ALL_COMPONENTS", "References and tapes take turns in one list.", `<L
  <U4 Reference>                // from 1, in the order of first use
  <L
    <A ComponentName>
    <A CompBarcode1> <A CompBarcode2> <A CompBarcode3>
    <A CompBarcode4> <A CompBarcode5> <A CompBarcode6>
    <U1 CompChanged>            // 1 if it was loaded while the PCB was being placed
  >
  ...
>`},
	{"TRACE_SINGLE_CIRCUIT", "Names and lists take turns in one list. The references are those of TRACE_ALL_COMPONENTS.",
		"<L <A SingleCircuitName> <L <U4 Reference> ...> ...>"},
	{"OISSTATETIMES", "The total time in each utilisation state.", "<L <L <U1 State> <A Name> <F8 Seconds>> ...>"},
}
