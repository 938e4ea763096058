package modelfile

import (
	"fmt"
	"strings"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// entry is a name with its id. Its declaration is nil if it is the profile's.
type entry struct {
	id   uint32
	name string
	d    *declaration
}

// register has the names and ids of one kind, to find clashes and resolve references.
type register struct {
	byID   map[uint32]entry
	byName map[string]entry
	names  []string
	// standard has the names that a file may declare again.
	standard map[string]bool
}

func (r *register) add(e entry) {
	if r.byID == nil {
		r.byID, r.byName = map[uint32]entry{}, map[string]entry{}
	}
	r.byID[e.id], r.byName[strings.ToUpper(e.name)], r.names = e, e, append(r.names, e.name)
}

func (r *register) named(name string) (entry, bool) {
	e, ok := r.byName[strings.ToUpper(name)]
	return e, ok
}

// standIn returns a free id for a declaration whose own is a mistake.
func (r *register) standIn() uint32 {
	for id := 4_000_000_000 + uint32(len(r.names)); ; id++ {
		if _, taken := r.byID[id]; !taken {
			return id
		}
	}
}

func (l *loader) origin(e entry) string {
	if e.d == nil {
		return "profile " + l.profile.String()
	}
	return e.d.at.String()
}

func (l *loader) registerOf(k kind) *register {
	return map[kind]*register{
		kindVariable: &l.variables, kindConstant: &l.variables, kindEvent: &l.events, kindAlarm: &l.alarms,
		kindCommand: &l.commands, kindReport: &l.reports, kindMessage: &l.messages,
	}[k]
}

// enrol fills the registers, first from the profile and then from the files.
func (l *loader) enrol(profile, standard gem.Model) {
	l.variables.standard, l.events.standard, l.commands.standard = map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, v := range standard.Variables {
		l.variables.standard[strings.ToUpper(v.Name)] = true
	}
	for _, e := range standard.Events {
		l.events.standard[strings.ToUpper(e.Name)] = true
	}
	for _, c := range standard.Commands {
		l.commands.standard[strings.ToUpper(c.Name)] = true
	}
	for _, v := range profile.Variables {
		l.variables.add(entry{id: uint32(v.ID), name: v.Name})
	}
	for _, e := range profile.Events {
		l.events.add(entry{id: uint32(e.ID), name: e.Name})
	}
	for _, a := range profile.Alarms {
		l.alarms.add(entry{id: uint32(a.ID), name: a.Name})
	}
	for i, c := range profile.Commands {
		l.commands.add(entry{id: uint32(i), name: c.Name})
	}
	// What is replaced leaves first, so that its id is free for any line of any file.
	for _, d := range l.declarations {
		d.name = strings.TrimSpace(d.ascii("name"))
		r, folded := l.registerOf(d.kind), strings.ToUpper(d.name)
		if old, ok := r.byName[folded]; ok && r.standard[folded] {
			d.standard, d.id = true, old.id
			delete(r.byName, folded)
			delete(r.byID, old.id)
		}
	}
	for _, d := range l.declarations {
		if d.kind != kindMessage {
			l.identify(d, l.registerOf(d.kind))
		}
	}
}

// identify gives a declaration an id and a name that no other has.
func (l *loader) identify(d *declaration, r *register) {
	id, ok := d.number("id", secs.FormatU4)
	switch {
	case d.kind == kindCommand:
	case d.standard && !d.has("id"):
		id, ok = d.id, true
	case d.standard && ok && id == 0:
		d.fail("id", "id: GEM's own cannot have the id 0")
		ok = false
	default:
		d.need("id")
	}
	if other, taken := r.byID[id]; ok && taken {
		d.fail("id", "the id %d is that of %s (%s)", id, other.name, l.origin(other))
		ok = false
	}
	if d.id = id; !ok {
		d.id, d.standIn = r.standIn(), true
	}
	if d.kind != kindReport {
		d.need("name")
		other, taken := r.named(d.name)
		if taken {
			d.fail("name", "the name is taken (%s)", l.origin(other))
		} else if d.has("name") && strings.TrimSpace(d.fields["name"].text) == "" && d.fields["name"].list == nil {
			d.fail("name", "the name is empty")
		} else if _, err := parseNumber(secs.FormatU4, d.name); err == nil {
			d.fail("name", "the name is a number, which a reference would take for an id")
		}
		if taken || d.name == "" {
			l.spoil(d.fields["name"].text)
			d.name = fmt.Sprint("?", d.id)
		}
	}
	r.add(entry{d.id, d.name, d})
}

// maxAdvised bounds the searches for a near name, each of which reads all names.
const maxAdvised = 50

// resolve finds what a name or number refers to.
func (d *declaration) resolve(key string, v field, k kind) (uint32, bool) {
	r, text := d.l.registerOf(k), strings.TrimSpace(v.text)
	if plain, err := d.l.ascii(text); err == nil {
		text = plain
	}
	e, ok := r.named(text)
	if item, err := parseNumber(secs.FormatU4, text); err == nil {
		id, _ := item.Uint()
		e, ok = r.byID[uint32(id)]
	}
	if !ok && !d.l.incomplete && !d.l.spoiled[strings.ToUpper(text)] {
		advice := ""
		if len(d.l.mistakes) < maxAdvised {
			if name := nearest(text, r.names); name != "" {
				advice = fmt.Sprintf(": did you mean %q?", name)
			}
		}
		d.failAt(v.line, "%s: %s %.60q is %w%s", key, k, text, gem.ErrNotInModel, advice)
	}
	return e.id, ok
}

// reference resolves a field that names one variable or event. In the model, 0 stands for none.
func (d *declaration) reference(key string, k kind) uint32 {
	if _, ok := get(d, key, func(text string) (string, error) { return text, nil }); !ok {
		return 0
	}
	id, ok := d.resolve(key, d.fields[key], k)
	if ok && id == 0 {
		d.fail(key, "%s: the id 0 stands for none here; give the %s another", key, k)
	}
	return id
}

// references resolves a list of variables or events.
func references[ID ~uint32](d *declaration, key string, k kind) (ids []ID) {
	separators := ",;|\n"
	if text := d.fields[key].text; !strings.ContainsAny(text, separators) {
		if _, whole := d.l.registerOf(k).named(text); !whole {
			separators = " "
		}
	}
	for _, v := range d.list(key, separators) {
		if id, ok := d.resolve(key, v, k); ok {
			ids = append(ids, ID(id))
		}
	}
	return ids
}

// check has the engine judge the model, and reports its findings at their lines.
func (l *loader) check(model gem.Model, firstFile string) {
	_, err := gem.NewCatalog(equipment.Config{Profile: l.profile, Model: model}.FullModel())
	for _, m := range modelErrors(err) {
		r := l.registerOf(kind(m.Kind))
		e := r.byID[m.ID]
		if k := kind(m.Kind); k == kindCommand || k == kindMessage {
			e, _ = r.named(m.Name)
		}
		if e.d == nil {
			l.fail(place{file: firstFile}, "%w", m)
			continue
		}
		// Most findings begin with the field that they are about.
		key := word.FindString(strings.TrimPrefix(m.Err.Error(), "the "))
		line := e.d.fields[key].line
		for _, p := range e.d.parameters {
			if strings.HasPrefix(m.Err.Error(), "parameter "+p.name+":") {
				line = p.at.line
			}
		}
		e.d.failAt(line, "%w", m.Err)
	}
}

func modelErrors(err error) (list []*gem.ModelError) {
	switch err := err.(type) { //nolint:errorlint // this walks the tree itself
	case *gem.ModelError:
		list = append(list, err)
	case interface{ Unwrap() []error }:
		for _, err := range err.Unwrap() {
			list = append(list, modelErrors(err)...)
		}
	}
	return list
}
