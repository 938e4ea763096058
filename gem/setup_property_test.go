package gem_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// setupModel is the host's set-up, as plainly as it can be kept.
type setupModel struct {
	constants map[uint32]uint64
	reports   map[uint32][]uint32
	links     map[uint32][]uint32
	enabled   map[uint32]bool
	disabled  map[uint32]bool       // alarms
	limits    map[uint8][2]int64    // of variable 1003
	spooled   map[[2]uint8]struct{} // stream and function; function 0 is the whole stream
}

func newSetupModel() setupModel {
	return setupModel{
		map[uint32]uint64{}, map[uint32][]uint32{}, map[uint32][]uint32{}, map[uint32]bool{},
		map[uint32]bool{}, map[uint8][2]int64{}, map[[2]uint8]struct{}{},
	}
}

func (m setupModel) clone() setupModel {
	return setupModel{
		maps.Clone(m.constants), maps.Clone(m.reports), maps.Clone(m.links), maps.Clone(m.enabled),
		maps.Clone(m.disabled), maps.Clone(m.limits), maps.Clone(m.spooled),
	}
}

// setupOf reads the same from the engine.
func setupOf(r *rig) setupModel {
	m, s := newSetupModel(), r.engine.Setup()
	for _, id := range []uint32{2001, 2002} {
		value, err := r.engine.Get(gem.VariableID(id))
		require.NoError(r.t, err)
		m.constants[id], _ = value.Uint()
	}
	for _, report := range s.Reports {
		for _, v := range report.Variables {
			m.reports[uint32(report.ID)] = append(m.reports[uint32(report.ID)], uint32(v))
		}
	}
	for event, reports := range s.Links {
		for _, report := range reports {
			m.links[uint32(event)] = append(m.links[uint32(event)], uint32(report))
		}
	}
	for _, id := range s.EnabledEvents {
		m.enabled[uint32(id)] = true
	}
	for _, id := range s.DisabledAlarms {
		m.disabled[uint32(id)] = true
	}
	for _, l := range s.Limits[1003] {
		upper, _ := l.Upper.Int()
		lower, _ := l.Lower.Int()
		m.limits[uint8(l.ID)] = [2]int64{upper, lower}
	}
	for stream, functions := range s.Spooled {
		if len(functions) == 0 {
			functions = []secs.Function{0}
		}
		for _, f := range functions {
			m.spooled[[2]uint8{uint8(stream), uint8(f)}] = struct{}{}
		}
	}
	return m
}

const unknownID = 9999

// setupMaker makes one random message, and applies it to the model. The result counts only if it has stayed valid.
type setupMaker struct {
	*rand.Rand
	setupModel
	invalid bool
}

func (g *setupMaker) need(condition bool) { g.invalid = g.invalid || !condition }

// pick returns one of the ids, or now and then one that names nothing.
func (g *setupMaker) pick(ids ...uint32) uint32 {
	if g.IntN(15) == 0 {
		g.invalid = true
		return unknownID
	}
	return ids[g.IntN(len(ids))]
}

func (g *setupMaker) some(ids ...uint32) (picked []uint32) {
	for range g.IntN(3) {
		picked = append(picked, g.pick(ids...))
	}
	return picked
}

// entries returns a list of up to two entries, and calls none, if given, for the empty list.
func (g *setupMaker) entries(none func(), entry func() string) string {
	var text strings.Builder
	for range (g.IntN(8) + 3) / 4 {
		text.WriteString(entry())
	}
	if text.Len() == 0 && none != nil {
		none()
	}
	return "<L " + text.String() + ">"
}

func (g *setupMaker) constantsMessage() string {
	return "S2F15 W " + g.entries(nil, func() string {
		id, value := g.pick(2001, 2002), g.Uint64N(120)
		g.need(id != 2001 || 1 <= value && value <= 100)
		g.constants[id] = value
		return fmt.Sprintf("<L <U4 %d> <I4 %d>>", id, value)
	})
}

func (g *setupMaker) defineMessage() string {
	return fmt.Sprintf("S2F33 W <L <U4 0> %s>", g.entries(func() { clear(g.reports); clear(g.links) }, func() string {
		id, variables := g.Uint32N(4), g.some(1001, 1101, 2001)
		if len(variables) > 0 {
			g.need(g.reports[id] == nil)
			g.reports[id] = variables
		} else {
			delete(g.reports, id)
			for event, linked := range g.links {
				g.link(event, slices.DeleteFunc(slices.Clone(linked), func(other uint32) bool { return other == id }))
			}
		}
		return fmt.Sprintf("<L <U4 %d> %s>", id, sml.Format(idList(variables...)))
	}))
}

func (g *setupMaker) link(event uint32, reports []uint32) {
	if g.links[event] = reports; len(reports) == 0 {
		delete(g.links, event)
	}
}

func (g *setupMaker) linkMessage() string {
	return fmt.Sprintf("S2F35 W <L <U4 0> %s>", g.entries(nil, func() string {
		event, reports := g.pick(3001, 3002, 4001), g.some(append(slices.Sorted(maps.Keys(g.reports)), 0)...)
		for _, id := range reports {
			g.need(g.reports[id] != nil && g.links[event] == nil)
			delete(g.enabled, event)
		}
		g.link(event, reports)
		return fmt.Sprintf("<L <U4 %d> %s>", event, sml.Format(idList(reports...)))
	}))
}

func mark(set map[uint32]bool, in bool, named []uint32, all ...uint32) {
	if len(named) > 0 {
		all = named
	}
	for _, id := range all {
		if set[id] = true; !in {
			delete(set, id)
		}
	}
}

func (g *setupMaker) enableMessage() string {
	enable, events := g.IntN(3) > 0, g.some(3001, 3002, 4001)
	mark(g.enabled, enable, events, 3001, 3002, 3003, 4001, 4002, 10004001, 10004002)
	return fmt.Sprintf("S2F37 W <L <BOOLEAN %v> %s>", enable, sml.Format(idList(events...)))
}

func (g *setupMaker) alarmMessage() string {
	code, alarms := g.IntN(2)*0x80, g.some(4001, 4002)
	g.need(len(alarms) < 2)
	mark(g.disabled, code == 0, alarms, 4001, 4002)
	return fmt.Sprintf("S5F3 W <L <B %d> %s>", code, sml.Format(secs.U4(alarms...)))
}

func (g *setupMaker) spoolMessage() string {
	clear(g.spooled)
	streams := g.Perm(4)
	return "S2F43 W " + g.entries(nil, func() string {
		stream := []uint8{5, 6, 10, 1}[streams[0]]
		streams = streams[1:]
		function := uint8(g.IntN(5) / 2)
		g.need(stream != 1 && function != 2)
		if g.spooled[[2]uint8{stream, function}] = struct{}{}; function == 0 {
			return fmt.Sprintf("<L <U1 %d> <L>>", stream)
		}
		return fmt.Sprintf("<L <U1 %d> <L <U1 %d>>>", stream, function)
	})
}

func (g *setupMaker) limitsMessage() string {
	if g.IntN(10) == 0 {
		clear(g.limits)
		return "S2F45 W <L <U4 0> <L>>"
	}
	seen := map[uint8]bool{}
	return fmt.Sprintf("S2F45 W <L <U4 0> <L <L <U4 %d> %s>>>", g.pick(1003), g.entries(func() { clear(g.limits) }, func() string {
		id, upper, lower := uint8(1+g.IntN(8)), 300+g.Int64N(800), g.Int64N(450)-50
		g.need(id <= 7 && !seen[id])
		if seen[id] = true; g.IntN(4) == 0 {
			delete(g.limits, id)
			return fmt.Sprintf("<L <B %d> <L>>", id)
		}
		g.need(0 <= lower && lower <= upper && upper <= 1000)
		g.limits[id] = [2]int64{upper, lower}
		return fmt.Sprintf("<L <B %d> <L <I4 %d> <I4 %d>>>", id, upper, lower)
	}))
}

func TestSetupIsAllOrNothingAndSurvives(t *testing.T) {
	makers := []func(*setupMaker) string{
		(*setupMaker).constantsMessage, (*setupMaker).defineMessage, (*setupMaker).linkMessage, (*setupMaker).enableMessage,
		(*setupMaker).alarmMessage, (*setupMaker).spoolMessage, (*setupMaker).limitsMessage,
	}
	outcomes := map[string]int{}
	for seed := range uint64(20) {
		withMachine(t, func(c *gem.Config) { c.Model, c.Defaults = ownModel(), nil }, func(r *rig) {
			random, model := rand.New(rand.NewPCG(seed, 0)), newSetupModel()
			model.constants = map[uint32]uint64{2001: 10, 2002: 1}
			for step := range 150 {
				g := &setupMaker{Rand: random, setupModel: model.clone()}
				text := makers[random.IntN(len(makers))](g)
				m, failing := r.message(text), random.IntN(8) == 0
				if n := m.Body.Len(); random.IntN(15) == 0 && n > 0 {
					// The last element is spoilt, so all before it has been read.
					m.Body, g.invalid = secs.L(m.Body.At(0), secs.F4(1)), true
				}
				where := fmt.Sprintf("seed %d, step %d, failing store %v: %s", seed, step, failing, sml.FormatMessage(m))
				r.setStore(map[bool]string{true: "fails"}[failing])
				r.send(secs.Received{Message: m}, 0)
				reply := r.next()
				r.setStore("works")

				accepted := reply.Stream != 9 && codeOf(r.t, reply.Body) == 0
				if g.invalid || !failing {
					require.Equal(r.t, !g.invalid, accepted, where)
				}
				if accepted && failing {
					require.Equal(r.t, model, g.setupModel, "a change was accepted but not stored: %s", where)
				} else if accepted {
					model = g.setupModel
				}
				outcomes[fmt.Sprint(m.Name(), accepted, g.invalid)]++
				require.Equal(r.t, model, setupOf(r), where)

				if stop := random.IntN(8); stop < 2 {
					[]func(){r.crash, r.restart}[stop]()
					r.connect()
					require.Equal(r.t, model, setupOf(r), "after a restart: %s", where)
				}
			}
		})
	}
	assert.Len(t, outcomes, 3*len(makers), "each message was accepted, refused as invalid, and refused for the store: %v", outcomes)
}
