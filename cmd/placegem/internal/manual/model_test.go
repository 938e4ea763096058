package manual

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestEveryBuiltInListHasALayout(t *testing.T) {
	m := manualOf(t, equipment.Config{})
	for _, v := range m.model.Variables {
		found := slices.ContainsFunc(records, func(r record) bool { return m.hasRecord(v, r) })
		assert.Equal(t, v.Format == secs.FormatList, found, v.Name)
	}
}

// fill gives every list one element and every measurement a value. It returns the names that hosts know the fields by.
func fill(v reflect.Value, name string) (names []string) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return fill(v.Elem(), name)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		return fill(v.Index(0), name)
	case reflect.Array:
		for i := range v.Len() {
			names = append(names, fmt.Sprint(name, i+1))
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			tagged, option, _ := strings.Cut(field.Tag.Get("record"), ",")
			switch {
			case option == "mask":
				names = append(names, tagged)
			case option == "extra" || field.Name == "_":
			case tagged != "":
				names = append(names, fill(value, tagged)...)
			default:
				names = append(names, fill(value, strings.Replace(field.Name, "References", "Reference", 1))...)
			}
		}
	default:
		names = []string{name}
	}
	return names
}

func TestRecordLayoutsAreThoseOfTheGoTypes(t *testing.T) {
	types := map[string]interface{ Item() secs.Item }{
		"PICKUPINFOx": &board.PickupInfo{}, "PLACEINFOx": &board.PlaceInfo{}, "PLACEINFOxSUB1": &board.PlaceSummary{},
		"GANTRYINFOx": &board.GantryInfo{}, "SEGMENTINFOx": &board.SegmentInfo{}, "NOZZLECONFx": &board.NozzleConfig{},
		"VACUUMDATAx": &board.VacuumData{}, "PICKUPERRORSLOCx": &board.PickupErrors{}, "FIDUCIALDATA": &board.Fiducial{},
		"GANTRYHEADCONFIG": &board.GantryHeadConfig{}, "MTCINFO": &board.MTCInfo{}, "TAPE_INFO": &board.Tape{},
		"TRACE_PCB_DATA": &board.TracePCB{}, "TRACE_ALL_COMPONENTS": &board.TraceComponents{}, "TRACE_SINGLE_CIRCUIT": &board.TraceCircuits{},
	}
	b := openBench(t, equipment.Config{})
	b.ask("S2F37 W <L <BOOLEAN TRUE> <L>>")
	require.NoError(t, b.stack.SetAlarm(siplace.EmergencyStop))
	for _, r := range records {
		s := parseShape(t, r.layout)
		if value, ok := types[r.name]; ok {
			assert.Equal(t, fill(reflect.ValueOf(value).Elem(), ""), s.names(), r.name)
			assert.True(t, s.fits(value.Item()), r.name)
			assert.Empty(t, s.unseen(), r.name)
			continue
		}
		v, _ := b.stack.Catalog().VariableNamed(r.name)
		value, err := b.stack.Get(v.ID)
		require.NoError(t, err, r.name)
		assert.True(t, s.fits(value), r.name)
	}
}

func TestTransitionsRaiseTheirEvents(t *testing.T) {
	for _, dialect := range []gem.Dialect{gem.DialectSIPLACE, gem.DialectSEMI} {
		options := gem.Options{Dialect: dialect}
		h, err := boardtest.New(boardtest.Options{GEM: options, Local: true}, nil)
		require.NoError(t, err)
		check := func(step transition, err error) {
			require.NoError(t, err)
			var names []string
			for _, e := range h.Events() {
				declared, _ := h.Stack().Catalog().Event(e.ID)
				names = append(names, declared.Name)
			}
			assert.Equal(t, strings.Fields(step.events), names, "%v: %s", dialect, step.cause)
		}
		process := manualOf(t, equipment.Config{GEM: options}).processModel().transitions
		triggers := []board.Trigger{board.Ready, board.NewData, board.Stop, board.Start, board.Stop, board.Start}
		for _, number := range []int{3, 4, 1, 5, 6, 2} {
			check(process[number-1], h.Stack().Trigger(triggers[number-1]))
		}
		control := controlModel().transitions
		check(control[9-1], h.Stack().Operate(board.SwitchRemote))
		check(control[10-1], h.Stack().Operate(board.SwitchLocal))
		check(control[12-1], h.Stack().Operate(board.SwitchOffline))
		require.NoError(t, h.Close())
	}
}

func TestDiagramsHaveEveryState(t *testing.T) {
	for _, s := range []stateModel{communicationModel(), controlModel(), manualOf(t, equipment.Config{}).processModel(), spoolModel()} {
		for _, step := range s.transitions {
			assert.False(t, diagram(s).box(step.from).Empty() && step.from != startUp, step.from)
			assert.False(t, diagram(s).box(step.to).Empty(), step.to)
		}
	}
}

func TestEveryNameInTheWordingIsInEveryProfile(t *testing.T) {
	for _, profile := range []siplace.Profile{siplace.Profile505, siplace.ProfileV7, siplace.ProfileNone} {
		for _, dialect := range []gem.Dialect{gem.DialectSIPLACE, gem.DialectSEMI} {
			page := manualOf(t, equipment.Config{Profile: profile, GEM: gem.Options{Dialect: dialect}}).Markdown()
			assert.Zero(t, strings.Count(page, notInModel), "%v, %v", profile, dialect)
		}
	}
}
