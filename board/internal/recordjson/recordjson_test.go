package recordjson_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/internal/recordjson"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func TestVariableTakesArraysAndObjects(t *testing.T) {
	const batch = `<L <A "C"> <A "1"> <A ""> <A ""> <A ""> <A ""> <A ""> <U1 0>>`
	const placement = `<L <U4 1> <U4 2> <F8 90> <U1 0> <A "R1"> <A ""> <U2 0> <U1 1> <I4 0> <I4 0> <U2 39>
		<I4 -3> <I4 4> <F8 0.5> <U1 0> <U4 5> <U4 6> <L> <F8 7> <F8 0> <F8 0> <U2 8>>`
	for _, c := range []struct {
		name, want string
		forms      []string
	}{
		{"GantryInfo3", `<L <I2 1> <I2 2> <I2 0>>`, []string{`[1,2.0,0]`, `{"CompPlaced":2,"CompPickedUp":1}`, `{"picked":1,"placed":2,"left_to_place":0}`}},
		{"FIDUCIALDATA", `<L>`, []string{`[]`, `null`}},
		{"PLACEINFO1", `<L <L> ` + placement + `>`, []string{
			`[[], [1,2,90,0,"R1","",0,1,0,0,39,-3,4,0.5,0,5,6,[],7,0,0,8]]`,
			`[null, [1,2,90,0,"R1","",0,1,0,0,null,-3,4,0.5,0,5,6,null,7,null,null,8]]`,
			`[null, {"X-position":1,"y":2,"Angle":90,"ReferenceDesignator":"R1","result":1,"X-deviation":-3,"y_deviation":4,
				"angleDeviation":0.5,"Length":5,"Width":6,"MaxLeadDev":7,"LeadCount":8}]`,
		}},
		{"PICKUPERRORSLOC2", `<L <L <A ""> <I2 0> <U2 0> <I2 0> <I2 0> <U1 255> <U2 0> <U2 0> <U2 0> <U2 0>>>`, []string{`[{"Tower":-1}]`}},
		{"TRACE_ALL_COMPONENTS", `<L <U4 7> ` + batch + `>`, []string{
			`[7,["C","1","","","","","",0]]`, `[[7,["C","1","","","","","",0]]]`, `[{"Reference":7,"Batch":{"ComponentName":"C","CompBarcode1":"1"}}]`,
		}},
		{"TRACE_SINGLE_CIRCUIT", `<L <A "a"> <L <U4 1>> <A "b"> <L>>`, []string{`["a",[1],"b",[]]`, `[{"name":"a","references":[1]},{"name":"b"}]`}},
	} {
		want, err := sml.ParseItem(c.want)
		require.NoError(t, err)
		for _, form := range c.forms {
			got, isRecord, err := recordjson.Variable(c.name, []byte(form))
			require.NoError(t, err, form)
			assert.True(t, isRecord)
			assert.Equal(t, sml.Format(want), sml.Format(got), form)
		}
	}
}

func TestWrongFieldsAreRefusedByName(t *testing.T) {
	for _, c := range [][3]string{
		{"GANTRYINFO1", `{"CompPicked":1}`, `unknown field "CompPicked": the fields are CompPickedUp, CompPlaced, CompLeft2Place`},
		{"GANTRYINFO1", `[1,40000,3]`, `CompPlaced: want a number that fits I2, found 40000`},
		{"GANTRYINFO1", `[1,2.5,3]`, `CompPlaced: want a number that fits I2, found 2.5`},
		{"GANTRYINFO1", `[1,null,3]`, `CompPlaced: want a value, found null`},
		{"GANTRYINFO1", `[1,2]`, `CompLeft2Place is missing: want 3 fields, found 2`},
		{"GANTRYINFO1", `[1,2,3,4]`, `nothing follows CompLeft2Place: want 3 fields, found 4`},
		{"GANTRYINFO1", `{"Placed":1,"CompPlaced":2}`, `CompPlaced is given twice`},
		{"GANTRYINFO1", `7`, `want an array or an object, found 7`},
		{"GANTRYINFO1", `[1,2,3] 4`, `not JSON: more follows the value`},
		{"NOZZLECONF1", `[[1,2],[-2,2]]`, `entry 2: NOZZLE_TYPE: want a number that fits U4, found -2`},
		{"NOZZLECONF1", `{}`, `want an array, found an object`},
		{"TAPE_INFO", `{"CompBarcode2":"µ"}`, `CompBarcode2: "µ" is not ASCII`},
		{"TAPE_INFO", `{"ComponentName":5}`, `ComponentName: want a text, found 5`},
		{"PLACEINFO1", `[{"Length":1}]`, `entry 1: Width is missing, but DataValid would say that it is valid`},
		{"PLACEINFO1", `[{"DataValid":1,"XDeviation":1,"YDeviation":1}]`, `entry 1: AngleDeviation is missing, but DataValid would say that it is valid`},
		{"PLACEINFO1", `[{"DataValid":128}]`, `entry 1: DataValid: 128 has a bit that stands for no measurement`},
		{"TRACE_SINGLE_CIRCUIT", `["a"]`, `entry 1: References is missing: want 2 fields, found 1`},
	} {
		_, _, err := recordjson.Variable(c[0], []byte(c[1]))
		assert.EqualError(t, err, c[2])
	}
}

func TestEveryListOfTheCatalogueIsARecord(t *testing.T) {
	var others []string
	for _, v := range siplace.Profile505.Model().Variables {
		if _, isRecord, _ := recordjson.Variable(v.Name, []byte(`[]`)); isRecord != (v.Format == secs.FormatList) {
			others = append(others, v.Name)
		}
	}
	assert.Equal(t, []string{"ALARMSENABLED", "ALARMSSET", "EVENTSENABLED"}, others)
}

func TestUnmarshalReadsTheArgumentsOfTheStack(t *testing.T) {
	var cycle board.PlaceCycle
	require.NoError(t, recordjson.Unmarshal([]byte(`{"head":2,"segments":[null,{"designator":"R1","result":2,"fault":3,"circuit":"A","leadCount":4}]}`), &cycle))
	assert.Equal(t, board.PlaceCycle{Head: 2, Segments: board.PlaceInfo{
		nil, {Designator: "R1", Result: board.Discarded, Fault: board.VacuumFault, Circuit: "A", LeadCount: new(uint16(4))},
	}}, cycle)

	var pcb board.PCB
	require.NoError(t, recordjson.Unmarshal([]byte(`{"area":1,"barcode":"B","planned":[5,0,0,7],"continues":true}`), &pcb))
	assert.Equal(t, board.PCB{Area: 1, Barcode: "B", Planned: [4]uint16{5, 0, 0, 7}, Continues: true}, pcb)

	var change board.TapeChange
	require.NoError(t, recordjson.Unmarshal([]byte(`{"feeder":{"location":1,"track":4,"level":-1},"tape":{"component":"C","barcodes":["x","y"]}}`), &change))
	assert.Equal(t, board.TapeChange{
		Feeder: board.Feeder{Location: 1, Track: 4, Level: board.NoLevel}, Tape: board.Tape{Component: "C", Barcodes: [6]string{"x", "y"}},
	}, change)

	assert.EqualError(t, recordjson.Unmarshal([]byte(`{"planned":[1,2,3,4,5]}`), &pcb), "Planned: want an array of at most 4, found an array of 5")
}
