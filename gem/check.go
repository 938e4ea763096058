package gem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/placegem/placegem/secs"
)

// ModelError is one mistake in a model.
type ModelError struct {
	// Kind is "variable", "event", "alarm", "command", "report" or "message".
	Kind string
	// ID and Name are those of the declaration. Commands and messages have no ID.
	ID   uint32
	Name string
	Err  error
}

func (e *ModelError) Error() string {
	switch {
	case e.Kind == "command" || e.Kind == "message":
		return fmt.Sprintf("%s %q: %v", e.Kind, e.Name, e.Err)
	case e.Name == "":
		return fmt.Sprintf("%s %d: %v", e.Kind, e.ID, e.Err)
	default:
		return fmt.Sprintf("%s %d (%s): %v", e.Kind, e.ID, e.Name, e.Err)
	}
}

func (e *ModelError) Unwrap() error { return e.Err }

// maxAlarmText is the length of ALTX that every host takes.
const maxAlarmText = 40

// checker builds a catalog and collects the mistakes in its model.
type checker struct {
	*Catalog
	subject ModelError
	errs    []error
}

func (c *checker) fail(format string, args ...any) {
	mistake := c.subject
	mistake.Err = fmt.Errorf(format, args...)
	c.errs = append(c.errs, &mistake)
}

// newCatalog returns a usable catalog even with an error, so that its caller can find further mistakes.
func newCatalog(m Model, defaults []Value) (*Catalog, error) {
	m = m.clone()
	m.complete()
	c := checker{Catalog: &Catalog{model: m, commands: map[string]int{}}}
	c.variables = indexOf(&c, "variable", m.Variables, func(v Variable) (VariableID, string) { return v.ID, v.Name })
	c.events = indexOf(&c, "event", m.Events, func(e Event) (EventID, string) { return e.ID, e.Name })
	c.alarms = indexOf(&c, "alarm", m.Alarms, func(a Alarm) (AlarmID, string) { return a.ID, a.Name })
	for _, d := range defaults {
		if i, ok := c.variables.byID[d.ID]; ok {
			m.Variables[i].Default = d.Item
		} else {
			c.subject = ModelError{Kind: "variable", ID: uint32(d.ID)}
			c.fail("has a default, but is %w", ErrNotInModel)
		}
	}
	c.checkStandardVariables()
	for i := range m.Variables {
		c.checkVariable(&m.Variables[i])
	}
	for _, e := range m.Events {
		c.checkEvent(e)
	}
	c.checkAlarms()
	for i := range m.Commands {
		c.checkCommand(i)
	}
	c.checkReports()
	c.checkMessages()
	return c.Catalog, errors.Join(c.errs...)
}

func indexOf[ID ~uint32, T any](c *checker, kind string, list []T, key func(T) (ID, string)) index[ID] {
	x := index[ID]{make(map[ID]int, len(list)), make(map[string]int, len(list))}
	for i, d := range list {
		id, name := key(d)
		c.subject = ModelError{Kind: kind, ID: uint32(id), Name: name}
		c.checkName(name)
		if other, taken := x.byID[id]; taken {
			_, otherName := key(list[other])
			c.fail("the id is that of %s already", otherName)
		} else if other, taken := x.byName[foldName(name)]; taken && name != "" {
			otherID, _ := key(list[other])
			c.fail("the name is that of %s %d already", kind, otherID)
		}
		x.byID[id], x.byName[foldName(name)] = i, i
	}
	return x
}

func (c *checker) checkName(name string) {
	if name == "" {
		c.fail("has no name")
	}
	c.checkText("name", name)
}

func unprintable(r rune) bool { return r < ' ' || r > '~' }

func (c *checker) checkText(field, text string) {
	if i := strings.IndexFunc(text, unprintable); i >= 0 {
		c.fail("the %s has %q, which SECS ASCII cannot carry", field, []rune(text[i:])[0])
	}
}

// checkStandardVariables makes sure that the engine can rely on what it finds by name.
func (c *checker) checkStandardVariables() {
	for _, s := range standardVariables() {
		i, ok := c.variables.byName[s.Name]
		if !ok {
			continue
		}
		v := &c.model.Variables[i]
		c.subject = ModelError{Kind: "variable", ID: uint32(v.ID), Name: v.Name}
		if v.Class != s.Class || v.Format != s.Format {
			c.fail("GEM needs this variable as %v of format %v", s.Class, s.Format)
			continue
		}
		if s.Class != Constant && !s.settable && (v.Limits != nil || !v.Default.IsZero() && v.Default != zeroValue(v.Format)) {
			c.fail("GEM keeps this variable itself, so it cannot have limits or a default")
		}
		if v.Default.IsZero() {
			v.Default = s.Default
		}
		if s.Class == Constant {
			v.Min, v.Max, v.Allowed = s.Min, s.Max, s.Allowed
		}
	}
}

func (c *checker) checkVariable(v *Variable) {
	c.subject = ModelError{Kind: "variable", ID: uint32(v.ID), Name: v.Name}
	c.checkText("unit", v.Units)
	if v.Class < StatusVariable || v.Class > Constant {
		c.fail("has no class: it is SV, DV or EC")
	}
	if !c.checkRange("", v.Format, &v.Min, &v.Max, &v.Allowed) {
		return
	}
	what := "default"
	if v.Default.IsZero() {
		what, v.Default = "needs a default", zeroValue(v.Format)
	}
	if value, err := v.domain().admit(v.Default); err != nil {
		c.fail("%s: %w", what, err)
	} else {
		v.Default = value
	}
	if v.Limits == nil {
		return
	}
	limits := *v.Limits
	v.Limits = &limits
	if !v.Format.Numeric() || limits.Min.IsZero() || limits.Max.IsZero() {
		c.fail("limits need a numeric format, a minimum and a maximum")
		return
	}
	c.checkRange("limits: ", v.Format, &limits.Min, &limits.Max, new([]secs.Item))
	c.needEvent(limits.Event)
}

// checkRange converts the bounds to format f, and reports whether f is a format at all.
func (c *checker) checkRange(prefix string, f secs.Format, low, high *secs.Item, allowed *[]secs.Item) bool {
	if f < secs.FormatList || f > secs.FormatF8 {
		c.fail("%shas no format", prefix)
		return false
	}
	convert := func(what string, it *secs.Item) {
		if value, err := (domain{format: f}).admit(*it); err != nil {
			c.fail("%s%s: %w", prefix, what, err)
		} else {
			*it = value
		}
	}
	for _, bound := range []*secs.Item{low, high} {
		if !bound.IsZero() && !f.Numeric() {
			c.fail("%sonly a number can have a minimum or maximum", prefix)
			*bound = secs.Item{}
		} else if !bound.IsZero() {
			convert("minimum or maximum", bound)
		}
	}
	if order, ok := low.Compare(*high); ok && order > 0 {
		c.fail("%sthe minimum is above the maximum", prefix)
	}
	*allowed = slices.Clone(*allowed)
	for i := range *allowed {
		convert("allowed value", &(*allowed)[i])
	}
	return true
}

func (c *checker) needVariables(ids []VariableID) {
	for _, id := range ids {
		if _, ok := c.Variable(id); !ok {
			c.fail("variable %d is %w", id, ErrNotInModel)
		}
	}
}

func (c *checker) needEvent(id EventID) {
	if _, ok := c.Event(id); !ok {
		c.fail("event %d is %w", id, ErrNotInModel)
	}
}

func (c *checker) checkEvent(e Event) {
	c.subject = ModelError{Kind: "event", ID: uint32(e.ID), Name: e.Name}
	c.needVariables(e.Variables)
	if e.Gate != 0 {
		c.needVariables([]VariableID{e.Gate})
	}
}

func (c *checker) checkAlarms() {
	for _, a := range c.model.Alarms {
		c.subject = ModelError{Kind: "alarm", ID: uint32(a.ID), Name: a.Name}
		c.checkText("text", a.Text)
		if len(a.Text) > maxAlarmText {
			c.fail("the text has %d characters, and the limit is %d", len(a.Text), maxAlarmText)
		}
		if a.Severity >= alarmIsSet {
			c.fail("severity %d is above 127", a.Severity)
		}
		if a.OnEvent == a.OffEvent {
			c.fail("its two events are the same")
		}
		if a.ID > math.MaxUint32-alarmOffEventOffset && a.OffEvent == EventID(a.ID)+alarmOffEventOffset {
			c.fail("the id is too high for the default going-off event; name one")
		}
		for _, id := range []EventID{a.OnEvent, a.OffEvent} {
			if e, _ := c.Event(id); isStandardEvent(e.Name) {
				c.fail("event %d is GEM's own %s", id, e.Name)
			}
		}
	}
}

func isStandardVariable(name string) bool {
	standard := standardVariables()
	return slices.ContainsFunc(standard[:], func(s standardDeclaration) bool { return s.Name == foldName(name) })
}

func isStandardEvent(name string) bool {
	for _, s := range standardEvents {
		if strings.EqualFold(s.name, name) {
			return true
		}
	}
	return false
}

func (c *checker) checkCommand(i int) {
	spec := &c.model.Commands[i]
	c.subject = ModelError{Kind: "command", Name: spec.Name}
	c.checkName(spec.Name)
	if _, taken := c.commands[foldName(spec.Name)]; taken || foldName(spec.Name) == CommandStartLot {
		c.fail("the name is taken")
	}
	c.commands[foldName(spec.Name)] = i
	if spec.Event != 0 {
		c.needEvent(spec.Event)
	}
	spec.Parameters = slices.Clone(spec.Parameters)
	for j := range spec.Parameters {
		p := &spec.Parameters[j]
		c.checkName(p.Name)
		if spec.parameter(p.Name) != p {
			c.fail("parameter %s is declared twice", p.Name)
		}
		c.checkRange("parameter "+p.Name+": ", p.Format, &p.Min, &p.Max, &p.Allowed)
	}
}

func (c *checker) checkReports() {
	for i, r := range c.model.Reports {
		c.subject = ModelError{Kind: "report", ID: uint32(r.ID), Name: r.Name}
		if i > 0 && c.model.Reports[i-1].ID == r.ID {
			c.fail("is declared twice")
		}
		if len(r.Variables) == 0 {
			c.fail("has no variables")
		}
		c.needVariables(r.Variables)
		for _, id := range r.Events {
			c.needEvent(id)
		}
	}
}

func (c *checker) checkMessages() {
	taken := map[messageKey]bool{}
	for _, m := range Messages() {
		taken[m.key()] = true
	}
	for _, m := range c.model.Messages {
		c.subject = ModelError{Kind: "message", Name: m.key().String()}
		switch {
		case m.Stream == 0 || m.Stream == 9 || m.Stream > secs.MaxStream || m.Function%2 == 0 || m.Function == 255:
			c.fail("is no primary that a builder can use")
		case taken[m.key()]:
			c.fail("is taken")
		case !m.FromHost && !m.ToHost:
			c.fail("has no direction")
		}
		taken[m.key()] = true
	}
}
