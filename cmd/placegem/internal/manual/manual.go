// Package manual writes a machine's GEM interface manual from its configuration.
//
// The chapters are built once, as blocks of plain text. Only the writers of HTML,
// Markdown and CSV know markup, so text from a model file never becomes any.
package manual

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
)

// Part names a chapter of the manual.
type Part string

type chapter struct {
	part  Part
	title string
	write func(*Manual, *page)
	sheet func(*Manual) sheet // nil if the chapter has no CSV form
}

var chapters = []chapter{
	{"identification", "Identification", (*Manual).identification, nil},
	{"compliance", "Compliance", (*Manual).compliance, (*Manual).complianceSheet},
	{"session", "Writing a host", (*Manual).session, nil},
	{"states", "State models", (*Manual).states, nil},
	{"messages", "Messages", (*Manual).messages, (*Manual).messageSheet},
	{"variables", "Variables", (*Manual).variables, (*Manual).variableSheet},
	{"records", "Records", (*Manual).records, nil},
	{"events", "Events", (*Manual).events, (*Manual).eventSheet},
	{"alarms", "Alarms", (*Manual).alarms, (*Manual).alarmSheet},
	{"commands", "Commands", (*Manual).commands, (*Manual).commandSheet},
	{"reports", "Predefined reports", (*Manual).reports, (*Manual).reportSheet},
	{"profiles", "Profiles", (*Manual).profiles, nil},
}

// Parts returns all parts, in the manual's order.
func Parts() (parts []Part) {
	for _, c := range chapters {
		parts = append(parts, c.part)
	}
	return parts
}

// SheetParts returns the parts that [Manual.CSV] can write.
func SheetParts() (parts []Part) {
	for _, c := range chapters {
		if c.sheet != nil {
			parts = append(parts, c.part)
		}
	}
	return parts
}

// Options say what goes into a manual.
type Options struct {
	// Parts are the chapters to write. None means all.
	Parts []Part
	// Title replaces the one that is made from MDLN.
	Title string
	// Command is how to write this manual again. It is printed under the title.
	Command string
}

// Manual is the manual of one machine.
type Manual struct {
	options Options
	config  equipment.Config
	catalog *gem.Catalog
	model   gem.Model
}

// New checks the machine's model, and returns its manual. The bounds in config must be
// stated, as the program's flags state them.
func New(config equipment.Config, options Options) (*Manual, error) {
	full := config.FullModel()
	for _, d := range config.GEM.Defaults {
		if i := slices.IndexFunc(full.Variables, func(v gem.Variable) bool { return v.ID == d.ID }); i >= 0 {
			full.Variables[i].Default = d.Item
		}
	}
	catalog, err := gem.NewCatalog(full)
	if err != nil {
		return nil, err
	}
	return &Manual{options: options, config: config, catalog: catalog, model: catalog.Model()}, nil
}

func (m *Manual) document() document {
	d := document{title: m.options.Title}
	if d.title == "" {
		d.title = strings.TrimSpace(m.defaultOf("MDLN") + " GEM interface manual")
	}
	d.origin = join(plain("Generated from the machine's model by "), code(m.options.Command), plain(". Run it again rather than edit this page."))
	for _, c := range chapters {
		if len(m.options.Parts) > 0 && !slices.Contains(m.options.Parts, c.part) {
			continue
		}
		var p page
		if c.write(m, &p); len(p) > 0 {
			d.page = append(append(d.page, heading{level: 2, anchor: anchor(c.part), title: c.title}), p...)
		}
	}
	return d
}

func (m *Manual) defaultOf(name string) string {
	v, _ := m.catalog.VariableNamed(name)
	return v.Default.Data()
}

func (m *Manual) semi() bool { return m.config.GEM.Dialect == gem.DialectSEMI }

// byDialect returns the one of two wordings that holds for this machine.
func (m *Manual) byDialect(siplace, semi string) string {
	if m.semi() {
		return semi
	}
	return siplace
}

var proseMarkup = regexp.MustCompile("`[^`]+`|\\{\\w+\\}")

// prose reads this package's own wording, never a model's. Backquotes enclose
// code, and {NAME} is a variable or an event with the id that this machine gives it.
func (m *Manual) prose(wording string) (t text) {
	at := 0
	for _, span := range proseMarkup.FindAllStringIndex(wording, -1) {
		t = append(t, plain(wording[at:span[0]])...)
		inner := wording[span[0]+1 : span[1]-1]
		if wording[span[0]] == '`' {
			t = append(t, code(inner)...)
		} else {
			t = append(t, m.named(inner)...)
		}
		at = span[1]
	}
	return append(t, plain(wording[at:])...)
}

func (m *Manual) named(name string) text {
	if v, ok := m.catalog.VariableNamed(name); ok {
		return link(variableAnchor(v.ID), withID(v.Name, v.ID))
	}
	if e, ok := m.catalog.EventNamed(name); ok {
		return m.event(e.ID)
	}
	return plain(name + notInModel)
}

const notInModel = " (not in this model)"

func withID[ID ~uint32](name string, id ID) string { return fmt.Sprintf("%s (%d)", name, id) }

func (m *Manual) event(id gem.EventID) text {
	e, ok := m.catalog.Event(id)
	if !ok {
		return nil
	}
	return link(eventAnchor(id), withID(e.Name, id))
}

func (m *Manual) variable(id gem.VariableID) text {
	v, _ := m.catalog.Variable(id)
	return link(variableAnchor(id), v.Name)
}

func variableAnchor(id gem.VariableID) anchor { return anchor(fmt.Sprint("vid-", id)) }
func eventAnchor(id gem.EventID) anchor       { return anchor(fmt.Sprint("ceid-", id)) }

func (m *Manual) say(p *page, wording string) { p.add(paragraph(m.prose(wording))) }

func (m *Manual) list(p *page, wordings ...string) {
	p.add(bullets(each(wordings, m.prose)))
}

func each[T, U any](list []T, f func(T) U) []U {
	mapped := make([]U, len(list))
	for i, element := range list {
		mapped[i] = f(element)
	}
	return mapped
}
