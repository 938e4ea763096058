package mock

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"github.com/placegem/placegem/board"
)

// part is a kind of component. Sizes are in µm.
type part struct {
	name, prefix  string
	form          uint16
	length, width uint32
	leads         uint16
	pitch         int32
	balls         bool
	reel          int // components on a full reel or tray
}

// parts is the machine's standing set-up, eight for each location, the most used first.
var parts = [heads][8]part{
	{
		{name: "R0402-10K", prefix: "R", form: 100, length: 1000, width: 500, reel: 10000},
		{name: "C0402-100N", prefix: "C", form: 101, length: 1000, width: 500, reel: 10000},
		{name: "R0402-4K7", prefix: "R", form: 100, length: 1000, width: 500, reel: 10000},
		{name: "C0402-1U", prefix: "C", form: 101, length: 1000, width: 500, reel: 10000},
		{name: "R0402-100R", prefix: "R", form: 100, length: 1000, width: 500, reel: 10000},
		{name: "C0402-22P", prefix: "C", form: 101, length: 1000, width: 500, reel: 10000},
		{name: "R0402-0R", prefix: "R", form: 100, length: 1000, width: 500, reel: 10000},
		{name: "L0402-10N", prefix: "L", form: 102, length: 1000, width: 500, reel: 10000},
	},
	{
		{name: "C0805-10U", prefix: "C", form: 105, length: 2000, width: 1250, reel: 2000},
		{name: "BC847B", prefix: "Q", form: 400, length: 2900, width: 2400, leads: 3, pitch: 950, reel: 3000},
		{name: "BAV99", prefix: "D", form: 400, length: 2900, width: 2400, leads: 3, pitch: 950, reel: 3000},
		{name: "BSS138", prefix: "Q", form: 400, length: 2900, width: 2400, leads: 3, pitch: 950, reel: 3000},
		{name: "C1206-22U", prefix: "C", form: 106, length: 3200, width: 1600, reel: 2000},
		{name: "LL4148", prefix: "D", form: 200, length: 3500, width: 1500, reel: 2500},
		{name: "R1206-0R1", prefix: "R", form: 107, length: 3200, width: 1600, reel: 5000},
		{name: "XTAL-16M", prefix: "Y", form: 300, length: 3200, width: 2500, reel: 1000},
	},
	{
		{name: "LM358D", prefix: "U", form: 500, length: 4900, width: 6000, leads: 8, pitch: 1270, reel: 2500},
		{name: "74HC595D", prefix: "U", form: 502, length: 9900, width: 6000, leads: 16, pitch: 1270, reel: 2500},
		{name: "L-4U7-SHIELDED", prefix: "L", form: 310, length: 6000, width: 6000, reel: 1000},
		{name: "24C64", prefix: "U", form: 500, length: 4900, width: 6000, leads: 8, pitch: 1270, reel: 2500},
		{name: "LDO-3V3", prefix: "U", form: 410, length: 6500, width: 7000, leads: 4, pitch: 2300, reel: 1000},
		{name: "ELKO-100U", prefix: "C", form: 320, length: 6600, width: 6600, reel: 500},
		{name: "MCU-LQFP64", prefix: "U", form: 700, length: 12000, width: 12000, leads: 64, pitch: 500, reel: 160},
		{name: "FPGA-BGA256", prefix: "U", form: 900, length: 17000, width: 17000, leads: 256, pitch: 1000, balls: true, reel: 90},
	},
	{
		{name: "C0603-100N", prefix: "C", form: 103, length: 1600, width: 800, reel: 4000},
		{name: "R0603-1K", prefix: "R", form: 104, length: 1600, width: 800, reel: 5000},
		{name: "C0603-4U7", prefix: "C", form: 103, length: 1600, width: 800, reel: 4000},
		{name: "R0603-47K", prefix: "R", form: 104, length: 1600, width: 800, reel: 5000},
		{name: "LED0603-GREEN", prefix: "D", form: 110, length: 1600, width: 800, reel: 4000},
		{name: "FB0603-600R", prefix: "L", form: 111, length: 1600, width: 800, reel: 4000},
		{name: "R0603-330R", prefix: "R", form: 104, length: 1600, width: 800, reel: 5000},
		{name: "LED0603-RED", prefix: "D", form: 110, length: 1600, width: 800, reel: 4000},
	},
}

const heads = 4

// setup has the large components on a head of six segments.
var setup = [heads]board.HeadSetup{
	{Head: 1, Type: board.Revolver12, Area: 1},
	{Head: 2, Type: board.Revolver12, Area: 2},
	{Head: 3, Type: board.Revolver6, Area: 2},
	{Head: 4, Type: board.Revolver12, Area: 1},
}

// spot is one component to place.
type spot struct {
	slot                int // in the head's parts
	x, y                uint32
	angle               float64
	designator, circuit string
}

// program is a panel of equal circuits.
type program struct {
	name  string
	width int32
	spots [heads][]spot
}

// newProgram makes up a panel of about so many components. The same name always gives the same one.
func newProgram(name string, components int) *program {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	random := rand.New(rand.NewPCG(hash.Sum64(), 0))
	const circuitWidth, circuitLength, margin = 60_000, 80_000, 10_000
	columns, rows := 2, 1+random.IntN(2)
	p := &program{name: name, width: int32(rows*circuitWidth + 2*margin)}
	numbers := map[string]int{}
	for h, sevenths := range [heads]int{2, 2, 1, 2} {
		for range max(1, components*sevenths/7/(columns*rows)) {
			slot := min(random.IntN(len(parts[h])), random.IntN(len(parts[h])))
			prefix := parts[h][slot].prefix
			numbers[prefix]++
			x, y, angle := random.IntN(circuitLength/50)*50, random.IntN(circuitWidth/50)*50, float64(random.IntN(4)*9000)
			for c := range columns * rows {
				p.spots[h] = append(p.spots[h], spot{
					slot: slot, angle: angle,
					x: uint32(margin + c%columns*circuitLength + x), y: uint32(margin + c/columns*circuitWidth + y),
					designator: fmt.Sprintf("%s%d_%d", prefix, numbers[prefix], c+1), circuit: fmt.Sprintf("CIRCUIT%d", c+1),
				})
			}
		}
	}
	return p
}
