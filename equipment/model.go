package equipment

import (
	"cmp"
	"slices"
	"strings"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
)

// FullModel returns all that the machine would show its host: the profile, the
// OIS variables and the builder's own model.
//
// A variable, event or command of c.Model that has the name of one of GEM's own
// (those of siplace.ProfileNone) replaces it. This renumbers CLOCK:
//
//	gem.Variable{ID: 1, Name: "CLOCK"}
//
// What such a variable or event leaves zero, its id included, stays as the
// profile has it, and the profile's references follow the new id. A command
// keeps FinishesLater, InLocal and its parameters only if it states them again.
// A report replaces the profile's of the same id.
func (c Config) FullModel() gem.Model {
	m := c.Profile.Model()
	if c.hasOIS() {
		m = m.With(ois.Model())
	}
	own := c.Model.With(gem.Model{}) // a copy
	standard := siplace.ProfileNone.Model()

	variables, events := renumbering[gem.VariableID]{}, renumbering[gem.EventID]{}
	m.Variables = replace(m.Variables, own.Variables, standard.Variables,
		func(v gem.Variable) string { return v.Name },
		func(old gem.Variable, v *gem.Variable) {
			inheritVariable(old, v)
			variables[old.ID] = v.ID
		})
	m.Events = replace(m.Events, own.Events, standard.Events,
		func(e gem.Event) string { return e.Name },
		func(old gem.Event, e *gem.Event) {
			e.ID, e.Description = cmp.Or(e.ID, old.ID), cmp.Or(e.Description, old.Description)
			e.Extension = e.Extension || old.Extension && e.ID == old.ID
			if len(e.Variables) == 0 {
				e.Variables = variables.all(old.Variables)
			}
			events[old.ID] = e.ID
		})
	m.Commands = replace(m.Commands, own.Commands, standard.Commands,
		func(s gem.CommandSpec) string { return s.Name },
		func(old gem.CommandSpec, s *gem.CommandSpec) {
			s.Event, s.Description = cmp.Or(s.Event, events.of(old.Event)), cmp.Or(s.Description, old.Description)
		})
	m.Reports = slices.DeleteFunc(m.Reports, func(old gem.Report) bool {
		return slices.ContainsFunc(own.Reports, func(r gem.Report) bool { return r.ID == old.ID })
	})
	follow(m, variables, events)
	return m.With(own)
}

func (c Config) hasOIS() bool { return c.Profile != siplace.ProfileNone }

// replace returns the profile's declarations without those that have a standard
// name and are among own too. It lets each of own inherit from the one that goes.
func replace[T any](profile, own, standard []T, name func(T) string, inherit func(old T, own *T)) []T {
	return slices.DeleteFunc(profile, func(old T) bool {
		same := func(d T) bool { return strings.EqualFold(name(d), name(old)) }
		if !slices.ContainsFunc(standard, same) {
			return false
		}
		i := slices.IndexFunc(own, same)
		if i >= 0 {
			inherit(old, &own[i])
		}
		return i >= 0
	})
}

func inheritVariable(old gem.Variable, v *gem.Variable) {
	v.ID, v.Class, v.Format = cmp.Or(v.ID, old.ID), cmp.Or(v.Class, old.Class), cmp.Or(v.Format, old.Format)
	v.Units, v.Description = cmp.Or(v.Units, old.Units), cmp.Or(v.Description, old.Description)
	v.Extension = v.Extension || old.Extension && v.ID == old.ID
	if v.Format != old.Format {
		return // the engine refuses this, and values of the old format would only add to its complaint
	}
	v.MaxLength, v.Default = cmp.Or(v.MaxLength, old.MaxLength), cmp.Or(v.Default, old.Default)
	v.Min, v.Max = cmp.Or(v.Min, old.Min), cmp.Or(v.Max, old.Max)
	if len(v.Allowed) == 0 {
		v.Allowed = old.Allowed
	}
}

// renumbering maps the profile's ids to the builder's.
type renumbering[ID ~uint32] map[ID]ID

func (r renumbering[ID]) of(id ID) ID { return cmp.Or(r[id], id) }

func (r renumbering[ID]) all(ids []ID) []ID {
	ids = slices.Clone(ids)
	for i, id := range ids {
		ids[i] = r.of(id)
	}
	return ids
}

// follow renumbers the references in m.
func follow(m gem.Model, variables renumbering[gem.VariableID], events renumbering[gem.EventID]) {
	for i := range m.Events {
		e := &m.Events[i]
		e.Variables, e.Gate = variables.all(e.Variables), variables.of(e.Gate)
	}
	for i := range m.Commands {
		m.Commands[i].Event = events.of(m.Commands[i].Event)
	}
	for i := range m.Reports {
		r := &m.Reports[i]
		r.Variables, r.Events = variables.all(r.Variables), events.all(r.Events)
	}
}
