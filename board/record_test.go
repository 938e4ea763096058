package board_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/secs"
)

// exact holds a record against its bytes, in both directions. The item headers
// are 01 L, 41 A, 65 I1, 69 I2, 71 I4, 81 F8, A5 U1, A9 U2 and B1 U4, each with its length.
func exact[R board.Record](t *testing.T, record R, wire string) {
	t.Helper()
	want, err := hex.DecodeString(strings.Join(strings.Fields(wire), ""))
	require.NoError(t, err)
	got, err := record.Item().AppendBinary(nil)
	require.NoError(t, err)
	assert.Equal(t, hex.EncodeToString(want), hex.EncodeToString(got))

	item, err := secs.Decode(want)
	require.NoError(t, err)
	decoded, err := board.Decode[R](item)
	require.NoError(t, err)
	assert.Equal(t, record, decoded)
}

func measured() *board.Placement {
	return &board.Placement{
		X: 1, Y: 2, Angle: 9000, Force: 3, Designator: "R1", Component: "C", Package: 4, Result: board.Placed,
		PlaceVacuum: -5, Vacuum: 6, Centering: &board.Centering{XDeviation: -7, YDeviation: 8, AngleDeviation: 0.5},
		Quality: 99, Size: &board.Size{Length: 10, Width: 11}, Pitches: []int32{12, 13},
		MaxLeadDeviation: new(1.0), MaxBallDeviation: new(2.0), OrthogonalDeviation: new(4.0), LeadCount: new(uint16(14)),
	}
}

const placementStart = `B10400000001 B10400000002 810840C1940000000000 A50103 41025231 410143 A9020004 A50101 7104FFFFFFFB `

func TestPlaceInfoBytes(t *testing.T) {
	exact(t, board.PlaceInfo{nil, measured()}, `0102 0100 0116 `+placementStart+`710400000006 A902007F
		7104FFFFFFF9 710400000008 81083FE0000000000000 A50163 B1040000000A B1040000000B 0102 71040000000C 71040000000D
		81083FF0000000000000 81084000000000000000 81084010000000000000 A902000E`)
}

func TestPlaceInfoBytesWithoutMeasurements(t *testing.T) {
	exact(t, board.PlaceInfo{{Result: board.Postponed}}, `0101 0116
		B10400000000 B10400000000 81080000000000000000 A50100 4100 4100 A9020000 A50103 710400000000 710400000000 A9020000
		710400000000 710400000000 81080000000000000000 A50100 B10400000000 B10400000000 0100
		81080000000000000000 81080000000000000000 81080000000000000000 A9020000`)
}

func TestPlaceSummaryBytes(t *testing.T) {
	exact(t, board.PlaceInfo{measured(), nil}.Summary(), `0102 010F `+placementStart+`A902007F
		7104FFFFFFF9 710400000008 81083FE0000000000000 81083FF0000000000000 81084000000000000000 0100`)
}

func TestDataValidFollowsTheMeasurements(t *testing.T) {
	for want, p := range map[uint16]board.Placement{
		0x00: {Quality: 90, Pitches: []int32{}},
		0x01: {Centering: &board.Centering{}},
		0x02: {Size: &board.Size{}},
		0x04: {LeadCount: new(uint16(0))},
		0x08: {Pitches: []int32{500}},
		0x10: {OrthogonalDeviation: new(0.0)},
		0x20: {MaxLeadDeviation: new(0.0)},
		0x40: {MaxBallDeviation: new(0.0)},
		39:   {Centering: &board.Centering{}, Size: &board.Size{}, LeadCount: new(uint16(8)), MaxLeadDeviation: new(3.5)},
	} {
		assert.Equal(t, want, p.DataValid())
		assert.Equal(t, secs.U2(want), board.PlaceInfo{&p}.Item().At(0).At(10))
	}
}

func TestPickupInfoBytes(t *testing.T) {
	exact(t, board.PickupInfo{{
		Component: "C", Track: 17, FeederType: 60, Level: board.NoLevel, Division: 2, Location: 4, Result: board.Reused, PickVacuum: 5, Vacuum: -6,
	}, nil}, `0102 0109 410143 69020011 A902003C 6902FFFF 69020002 A50104 A50103 710400000005 7104FFFFFFFA 0100`)
}

func TestGantryInfoBytes(t *testing.T) {
	exact(t, board.GantryInfo{Picked: 258, Placed: 2, LeftToPlace: 3}, `0103 69020102 69020002 69020003`)
}

func TestSegmentInfoBytes(t *testing.T) {
	exact(t, board.SegmentInfo{{Picked: 1, PickErrors: 2, Placed: 3, PlaceErrors: 4}}, `0101 0104 69020001 69020002 69020003 69020004`)
}

func TestVacuumDataBytes(t *testing.T) {
	exact(t, board.VacuumData{{Open: 1, Closed: 2, CubicThreshold: 3, RoundThreshold: 4, DirtyTolerance: 5, LeakyTolerance: 6}},
		`0101 0106 710400000001 710400000002 710400000003 710400000004 710400000005 710400000006`)
}

func TestNozzleConfigBytes(t *testing.T) {
	exact(t, board.NozzleConfig{{Type: 901, Length: -2}}, `0101 0102 B10400000385 7104FFFFFFFE`)
}

func TestPickupErrorsBytes(t *testing.T) {
	exact(t, board.PickupErrors{{
		Component: "C", Track: 1, FeederType: 2, Level: board.NoLevel, Division: 3, Tower: board.NoTower, Accesses: 4, VacuumErrors: 5, OpticalErrors: 6,
	}}, `0101 010A 410143 69020001 A9020002 6902FFFF 69020003 A501FF A9020004 A9020005 A9020006 A9020000`)
}

func TestFiducialBytes(t *testing.T) {
	exact(t, board.Fiducial{Number: 1, Quality: 2, X: 3, Y: 4, XDeviation: 5, YDeviation: 6},
		`0106 A50101 650102 B10400000003 B10400000004 B10400000005 B10400000006`)
}

func TestMTCInfoBytes(t *testing.T) {
	exact(t, board.MTCInfo{Location: 1, Tower: 2, Carrier: -1, Level: 4, Division: 5, FillLevel: 6},
		`0106 A50101 69020002 6902FFFF 69020004 69020005 710400000006`)
}

func TestGantryHeadConfigBytes(t *testing.T) {
	exact(t, board.GantryHeadConfig{{ID: 2, Gantries: []board.Gantry{{ID: 3, Type: 1, Heads: []board.GantryHead{{ID: 1, Type: board.Revolver12}}}}}},
		`0101 0102 69020002 0101 0103 69020003 69020001 0101 0102 69020001 69020005`)
}

func TestTapeBytes(t *testing.T) {
	exact(t, board.Tape{Component: "C", Barcodes: [6]string{"1", "2", "3", "4", "", "6"}, ContainerSize: 7},
		`0108 410143 410131 410132 410133 410134 4100 410136 B10400000007`)
}

func TestTraceabilityBytes(t *testing.T) {
	exact(t, board.TracePCB{Job: "J", Barcode: "B", Cluster: "C", Setup: "S", Start: "1", End: "2", Code: board.TraceComplete},
		`0107 41014A 410142 410143 410153 410131 410132 A50101`)
	exact(t, board.TraceComponents{
		{Reference: 1, Batch: board.Batch{Component: "C", Barcodes: [6]string{"1"}}},
		{Reference: 2, Batch: board.Batch{Component: "D", Barcodes: [6]string{5: "6"}, Changed: 1}},
	}, `0104 B10400000001 0108 410143 410131 4100 4100 4100 4100 4100 A50100
		B10400000002 0108 410144 4100 4100 4100 4100 4100 410136 A50101`)
	exact(t, board.TraceCircuits{{Name: "A", References: []uint32{1, 2}}, {Name: "B"}},
		`0104 410141 0102 B10400000001 B10400000002 410142 0100`)
}

func TestDecodeNamesWhatIsWrong(t *testing.T) {
	_, err := board.Decode[board.GantryInfo](secs.L())
	require.ErrorIs(t, err, board.ErrNoRecord)

	_, err = board.Decode[board.NozzleConfig](secs.L(secs.L(secs.U1(1), secs.I1(1)), secs.L(secs.U4(1), secs.A("long"))))
	require.ErrorIs(t, err, secs.ErrLayout)
	require.ErrorContains(t, err, "entry 2: REAL_NOZZLE_LENGTH: want I4, found A[4]")

	_, err = board.Decode[board.GantryInfo](secs.L(secs.I2(1), secs.I2(), secs.I2(1)))
	require.ErrorContains(t, err, "CompPlaced: want I2, found I2[0]")
	_, err = board.Decode[board.GantryInfo](secs.L(secs.I2(1)))
	require.ErrorContains(t, err, "want a list of 3, found L[1]")
	_, err = board.Decode[board.TraceCircuits](secs.L(secs.A("A")))
	require.ErrorContains(t, err, "want 2 items for each entry")
	_, err = board.Decode[board.PlaceInfo](secs.Item{})
	require.ErrorContains(t, err, "want a list")
}
