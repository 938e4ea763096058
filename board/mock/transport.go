package mock

import (
	"fmt"
	"slices"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
)

// The sections of a conveyor, as siplace.Sections lists them.
const (
	input = iota
	area1
	intermediate
	area2
	output
	sections
)

type pcb struct {
	barcode, job string
	program      *program
	wait         int  // steps until it can go on
	placed       bool // in its present section
}

type lane struct {
	conveyor board.Conveyor
	pcbs     [sections]*pcb
	// gap is the steps until the machine upstream has the next PCB.
	gap int
}

type area struct {
	// lane has the PCB that the area is placing, or is nil.
	lane *lane
	// waits is the wait that OIS was told of last.
	waits board.OISCode
}

// convey moves each PCB of a lane on if it can, starting downstream.
func (m *Machine) convey(l *lane) {
	handles := siplace.Sections(l.conveyor)
	for s, p := range slices.Backward(l.pcbs[:]) {
		if p == nil {
			continue
		}
		if p.wait--; p.wait > 0 || handles[s].Area != 0 && !p.placed {
			continue
		}
		left := handles[s].State.Is(siplace.SectionEmpty)
		if s == output {
			l.pcbs[s] = nil
			m.finished++
			m.event(handles[s].TakenOut, left)
			continue
		}
		if l.pcbs[s+1] != nil || handles[s+1].Area != 0 && !m.takesWork() {
			continue
		}
		l.pcbs[s], l.pcbs[s+1] = nil, p
		p.wait, p.placed = moveSteps, false
		if s+1 == output {
			p.wait = m.delay()
		}
		m.event(handles[s+1].Reached, left, handles[s+1].State.Is(siplace.SectionFull))
	}
	if l.pcbs[input] == nil && m.takesWork() && (m.options.PCBs == 0 || m.taken < m.options.PCBs) {
		if l.gap--; l.gap <= 0 {
			m.takeIn(l)
		}
	}
}

// delay is how many steps a neighbour in the line takes: mostly few, now and then enough to hold this machine up.
func (m *Machine) delay() int {
	if m.chance(12) {
		return 60 + m.random.IntN(60)
	}
	return moveSteps + m.random.IntN(4)
}

func (m *Machine) takeIn(l *lane) {
	m.taken++
	p := &pcb{barcode: fmt.Sprintf("PCB-%06d", m.taken+max(m.options.FirstPCB-1, 0)), wait: moveSteps}
	l.pcbs[input], l.gap = p, m.delay()
	in := siplace.Sections(l.conveyor)[input]
	m.event(in.Reached, in.State.Is(siplace.SectionFull))
	if l.conveyor == 1 {
		m.event(siplace.BarcodeRead, siplace.InputBarcode.Is(p.barcode), siplace.InputSide.Is(siplace.TopSide))
	} else {
		m.event(siplace.BarcodeRead2, siplace.InputBarcode2.Is(p.barcode), siplace.InputSide2.Is(siplace.TopSide))
	}
}

func (m *Machine) measureWidths() {
	m.event(siplace.WidthMeasured, siplace.ConveyorWidth.Is(m.program.width+500+m.scatter(50)))
	if len(m.lanes) > 1 {
		m.event(siplace.WidthMeasured2, siplace.ConveyorWidth2.Is(m.program.width+500+m.scatter(50)))
	}
}

// produce moves an area on by one step. It places one PCB at a time, even with two conveyors.
func (m *Machine) produce(number board.Area, section int) {
	a := &m.areas[number-1]
	if a.lane == nil {
		m.await(number, section)
		return
	}
	done := true
	for i := range m.heads {
		if setup[i].Area == number {
			if m.trouble == nil {
				m.work(i, a.lane.conveyor)
			}
			done = done && m.heads[i].done()
		}
	}
	if done {
		m.note(m.stack.EndPCB(number, a.lane.conveyor))
		a.lane.pcbs[section].placed, a.lane = true, nil
		m.await(number, section)
	}
}

// await begins the next PCB of an idle area, or tells OIS what the area waits for.
func (m *Machine) await(number board.Area, section int) {
	if !m.takesWork() {
		return
	}
	wait := board.OISEvent{Code: board.OISWaitPCBIn, Area: number, Conveyor: 1}
	for _, l := range m.lanes {
		switch p := l.pcbs[section]; {
		case p == nil:
		case !p.placed && p.wait <= 0:
			m.begin(number, l, p)
			return
		case !p.placed:
			wait.Code, wait.Conveyor = board.OISWaitPCBInside, l.conveyor
		case wait.Code == board.OISWaitPCBIn:
			wait.Code, wait.Conveyor = board.OISWaitPCBOut, l.conveyor
		}
	}
	if a := &m.areas[number-1]; a.waits != wait.Code {
		a.waits = wait.Code
		m.note(m.stack.OIS(wait))
	}
}

func (m *Machine) begin(number board.Area, l *lane, p *pcb) {
	if number == 1 {
		p.program, p.job = m.program, m.job
	}
	report := board.PCB{
		Area: number, Conveyor: l.conveyor, Barcode: p.barcode, Continues: number == 1,
		Program: p.program.name, Job: p.job, Cluster: p.program.name, Setup: "FAMILY-A",
	}
	first := -1
	for i := range m.heads {
		if setup[i].Area != number {
			continue
		}
		// The second head starts a trip later, so that the two take turns over the PCB.
		m.heads[i] = head{todo: slices.Clone(p.program.spots[i]), wait: 2 * tripSteps}
		if first < 0 {
			first, m.heads[i].wait = i, tripSteps
		}
		report.Planned[i] = uint16(len(p.program.spots[i]))
	}
	m.areas[number-1] = area{lane: l}
	m.note(m.stack.BeginPCB(report))
	for n, at := range [][2]uint32{{5000, 5000}, {175_000, uint32(p.program.width) - 5000}} {
		m.note(m.stack.Fiducial(setup[first].Head, board.Fiducial{
			Number: uint8(n + 1), Quality: int8(92 + m.scatter(8)), X: at[0], Y: at[1],
			XDeviation: uint32(60 + m.scatter(60)), YDeviation: uint32(60 + m.scatter(60)),
		}))
	}
	if number == 1 {
		m.riskFault()
	}
}
