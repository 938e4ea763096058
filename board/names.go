package board

import (
	"errors"
	"fmt"

	"github.com/placegem/placegem/gem"
)

// ErrNoPlacement reports a call about heads, cycles or feeders on a machine
// whose model lacks the variables for them, such as one of the profile "none".
var ErrNoPlacement = errors.New("the model has no placement data")

// names has the ids of what the books set and raise. They are looked up by
// name, so that a model may number them as it likes.
type names struct {
	// These two are quicker to read than the engine's status.
	processState, selectedProgram VariableID

	heads     [maxHeads]headNames
	locations [maxHeads]locationNames
	areas     [maxAreas]areaNames

	pcbBarcode, component, designator, componentBarcode, table gem.Var[string]
	gantryID, groupID, headID, packageForm, barcodeEntry       gem.Var[uint16]
	location, track, division, level                           gem.Var[int16]
	segment, side                                              gem.Var[uint8]

	pcbArea         gem.Var[Area]
	pcbConveyor     gem.Var[Conveyor]
	placeFault      gem.Var[PlaceFault]
	fiducial        RecordVar[Fiducial]
	headConfig      RecordVar[GantryHeadConfig]
	tape            RecordVar[Tape]
	tracePCB        RecordVar[TracePCB]
	traceComponents RecordVar[TraceComponents]
	traceCircuits   RecordVar[TraceCircuits]

	pickupError, placeError, fiducialMeasured, tapeRead, splice EventID
	trackEmpty, trackFull, traceData, traceOn, traceOff         EventID
}

type headNames struct {
	height                     gem.Var[int32]
	gantry                     RecordVar[GantryInfo]
	segments                   RecordVar[SegmentInfo]
	place                      RecordVar[PlaceInfo]
	summary                    RecordVar[PlaceSummary]
	pickup                     RecordVar[PickupInfo]
	nozzles                    RecordVar[NozzleConfig]
	vacuum                     RecordVar[VacuumData]
	picked, placed, referenced EventID
}

type locationNames struct {
	errors RecordVar[PickupErrors]
	reset  gem.Var[string]
}

type areaNames struct {
	program               gem.Var[string]
	barcodes              [maxConveyors]gem.Var[string]
	changed, begun, ready EventID
}

// lookup finds names in a catalogue, and remembers the first that is missing.
type lookup struct {
	catalog *gem.Catalog
	err     error
}

func (l *lookup) need(found bool, name string) {
	if !found && l.err == nil {
		l.err = fmt.Errorf("%w: it lacks %s", ErrNoPlacement, name)
	}
}

func (l *lookup) event(id *EventID, name string) {
	e, ok := l.catalog.EventNamed(name)
	l.need(ok, name)
	*id = e.ID
}

func variable[V ~uint32](l *lookup, id *V, name string) {
	v, ok := l.catalog.VariableNamed(name)
	l.need(ok, name)
	*id = V(v.ID)
}

// optional returns the id of a variable or, if the model lacks it, an id that the model lacks too.
func optional(catalog *gem.Catalog, name string) VariableID {
	v, found := catalog.VariableNamed(name)
	for taken := !found; taken; {
		v.ID--
		_, taken = catalog.Variable(v.ID)
	}
	return v.ID
}

func (n *names) find(catalog *gem.Catalog) error {
	n.processState, n.selectedProgram = optional(catalog, "PROCESSSTATE"), optional(catalog, "PPEXECNAME")
	l := &lookup{catalog: catalog}
	for i := range n.heads {
		h, number := &n.heads[i], fmt.Sprint(i+1)
		variable(l, &h.place, "PLACEINFO"+number)
		variable(l, &h.summary, "PLACEINFO"+number+"SUB1")
		variable(l, &h.pickup, "PICKUPINFO"+number)
		variable(l, &h.height, "HEIGHTHEAD"+number)
		variable(l, &h.gantry, "GANTRYINFO"+number)
		variable(l, &h.segments, "SEGMENTINFO"+number)
		variable(l, &h.nozzles, "NOZZLECONF"+number)
		variable(l, &h.vacuum, "VACUUMDATA"+number)
		variable(l, &n.locations[i].errors, "PICKUPERRORSLOC"+number)
		variable(l, &n.locations[i].reset, "PICKUPDATARESETPOINTLOC"+number)
		l.event(&h.picked, "PickHead"+number)
		l.event(&h.placed, "PlaceHead"+number)
		l.event(&h.referenced, "RefRunGantry"+number)
	}
	for i, ordinal := range [maxAreas]string{"FIRST", "SECOND"} {
		a, number := &n.areas[i], fmt.Sprint(i+1)
		variable(l, &a.program, ordinal+"CURRENTPLACEPROGRAM")
		variable(l, &a.barcodes[0], "PCBBCProc"+number+"Conv1")
		variable(l, &a.barcodes[1], "PCBBCProc"+number+"Conv2")
		l.event(&a.changed, "Proc"+number+"PPChangeEvent")
		l.event(&a.begun, "PCBBeginArea"+number)
		l.event(&a.ready, "PCBReadyArea"+number)
	}
	variable(l, &n.pcbBarcode, "PCBBARCODE")
	variable(l, &n.pcbArea, "PCBAREA")
	variable(l, &n.pcbConveyor, "PCBCONVEYOR")
	variable(l, &n.component, "COMPONENTNAME")
	variable(l, &n.designator, "REFERENCEDESIGNATOR")
	variable(l, &n.componentBarcode, "COMPONENTBARCODE")
	variable(l, &n.barcodeEntry, "WAYOFINPUTCOMPONENTBARCODE")
	variable(l, &n.table, "TABLE_ID")
	variable(l, &n.gantryID, "GANTRYID")
	variable(l, &n.groupID, "GANTRYGROUPID")
	variable(l, &n.headID, "HEADID")
	variable(l, &n.packageForm, "PACKAGEFORMNUMBER")
	variable(l, &n.placeFault, "PLACEERRORDESCRIPTION")
	variable(l, &n.location, "LOCATION")
	variable(l, &n.track, "TRACKNUMBER")
	variable(l, &n.division, "DIVISION")
	variable(l, &n.level, "LEVEL")
	variable(l, &n.segment, "SEGMENT")
	variable(l, &n.side, "MACHINESIDE")
	variable(l, &n.fiducial, "FIDUCIALDATA")
	variable(l, &n.headConfig, "GANTRYHEADCONFIG")
	variable(l, &n.tape, "TAPE_INFO")
	variable(l, &n.tracePCB, "TRACE_PCB_DATA")
	variable(l, &n.traceComponents, "TRACE_ALL_COMPONENTS")
	variable(l, &n.traceCircuits, "TRACE_SINGLE_CIRCUIT")
	l.event(&n.pickupError, "PickupError")
	l.event(&n.placeError, "PlaceError")
	l.event(&n.fiducialMeasured, "FiducialMeasured")
	l.event(&n.tapeRead, "ComponentBCread")
	l.event(&n.splice, "SpliceDetected")
	l.event(&n.trackEmpty, "TrackEmpty")
	l.event(&n.trackFull, "TrackFull")
	l.event(&n.traceData, "TraceData")
	l.event(&n.traceOn, "TraceOn")
	l.event(&n.traceOff, "TraceOff")
	return l.err
}
