package console

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
)

type productionView struct {
	Conveyors [][]section     `json:"conveyors"`
	Finished  [2]uint64       `json:"finished"`
	Feeders   page[feederRow] `json:"feeders"`
	// Counted is how many feeders have counts, and Worst the most errors of one.
	Counted int `json:"counted"`
	Worst   int `json:"worst"`
}

type section struct {
	Name    string `json:"name"`
	Full    bool   `json:"full"`
	Fault   bool   `json:"fault"`
	Barcode string `json:"barcode"`
	Placing bool   `json:"placing"`
	Program string `json:"program"`
	Placed  int    `json:"placed"`
	Left    int    `json:"left"`
}

type feederRow struct {
	Location  int    `json:"location"`
	Place     string `json:"place"`
	Component string `json:"component"`
	Vacuum    int    `json:"vacuum"`
	Optical   int    `json:"optical"`
}

func (f feederRow) errors() int { return f.Vacuum + f.Optical }

func (m *machine) production(q url.Values) (productionView, error) {
	books := m.stack.Snapshot()
	var barcodes [][5]string
	if m.Mock != nil {
		barcodes = m.Mock.Status().Conveyors
	}
	v := productionView{Finished: books.Finished, Conveyors: [][]section{m.conveyor(1, books.PCBs, barcodes)}}
	// No variable says whether there is a second conveyor, so it is shown once it has carried something.
	second := m.conveyor(2, books.PCBs, barcodes)
	if len(barcodes) > 1 || slices.ContainsFunc(second, func(s section) bool { return s.Full || s.Fault }) {
		m.twin.Store(true)
	}
	if m.twin.Load() {
		v.Conveyors = append(v.Conveyors, second)
	}

	var rows []feederRow
	for i, feeders := range books.Feeders {
		v.Counted += len(feeders)
		for _, f := range feeders {
			if row := (feederRow{i + 1, placeOf(f), plain(f.Component), int(f.VacuumErrors), int(f.OpticalErrors)}); row.errors() > 0 {
				rows, v.Worst = append(rows, row), max(v.Worst, row.errors())
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b feederRow) int { return cmp.Compare(b.errors(), a.errors()) })
	v.Feeders = pageOf(q, rows, func(row feederRow) feederRow { return row })
	return v, nil
}

func placeOf(f board.FeederErrors) string {
	if f.Level != board.NoLevel {
		return fmt.Sprintf("Tower %d, level %d, division %d", f.Tower, f.Level, f.Division)
	}
	return fmt.Sprintf("Track %d, division %d", f.Track, f.Division)
}

// conveyor joins what the variables, the placement books and a mock know of each section.
func (m *machine) conveyor(number board.Conveyor, placing []board.PCBProgress, barcodes [][5]string) []section {
	var sections []section
	for i, handles := range siplace.Sections(number) {
		s := section{Name: handles.Name}
		state, reported := m.occupancy(handles.State)
		s.Full, s.Fault = state == siplace.SectionFull, state == siplace.SectionFault
		if int(number) <= len(barcodes) {
			barcode := barcodes[number-1][i]
			s.Full, s.Barcode, reported = barcode != "", plain(barcode), true
		}
		for _, pcb := range placing {
			if pcb.Area == handles.Area && pcb.Conveyor == number {
				s.Full, s.Placing, s.Barcode, s.Program = true, true, plain(pcb.Barcode), plain(pcb.Program)
				s.Placed, s.Left = pcb.Placed, pcb.LeftToPlace
			}
		}
		if reported || handles.Area != 0 {
			sections = append(sections, s)
		}
	}
	return sections
}

func (m *machine) occupancy(v gem.Var[siplace.Occupancy]) (state siplace.Occupancy, reported bool) {
	if m.Equipment.OIS() == nil { // the profile "none", in which the id may mean anything
		return siplace.SectionEmpty, false
	}
	value, err := m.stack.Get(v.ID())
	n, _ := value.Uint()
	return siplace.Occupancy(n), err == nil
}
