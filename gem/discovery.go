package gem

import (
	"github.com/placegem/placegem/secs"
)

// nameStatusVariables serves S1F11, for variables of any class.
func (e *Engine) nameStatusVariables(r *request) (secs.Item, error) {
	return answerQuery(e, r, e.variables.byID, e.variables.byClass[StatusVariable], func(b *secs.Builder, id hostID, v *variable) {
		if v == nil && e.options.Dialect == DialectSIPLACE {
			b.List(0)
		} else {
			writeName(b, id, v)
		}
	})
}

// nameDataVariables serves S1F21.
func (e *Engine) nameDataVariables(r *request) (secs.Item, error) {
	return answerQuery(e, r, e.variables.byID, e.variables.byClass[DataVariable], writeName)
}

func writeName(b *secs.Builder, id hostID, v *variable) {
	if v == nil {
		b.List(3).Add(id.echo()).A("").A("")
	} else {
		b.List(3).U4(uint32(v.ID)).A(v.Name).A(v.Units)
	}
}

// nameEvents serves S1F23.
func (e *Engine) nameEvents(r *request) (secs.Item, error) {
	return answerQuery(e, r, e.events.byID, e.events.all, func(b *secs.Builder, id hostID, ev *event) {
		if ev == nil {
			b.List(3).Add(id.echo()).A("").List(0)
			return
		}
		var data []secs.Item
		for _, id := range ev.Variables {
			if e.variables.byID[id].Class == DataVariable {
				data = append(data, secs.U4(uint32(id)))
			}
		}
		b.List(3).U4(uint32(ev.ID)).A(ev.Name).Add(secs.L(data...))
	})
}

// nameConstants serves S2F29, for constants only.
func (e *Engine) nameConstants(r *request) (secs.Item, error) {
	return answerQuery(e, r, e.variables.byID, e.variables.byClass[Constant], func(b *secs.Builder, id hostID, v *variable) {
		switch {
		case v != nil && v.Class == Constant:
			b.List(6).U4(uint32(v.ID)).A(v.Name)
			for _, bound := range [...]secs.Item{v.Min, v.Max} {
				if bound.IsZero() {
					bound = emptyValue(v.Format)
				}
				b.Add(bound)
			}
			b.Add(v.Default).A(v.Units)
		case e.options.Dialect == DialectSIPLACE:
			b.List(0)
		default:
			b.List(6).Add(id.echo()).A("").A("").A("").A("").A("")
		}
	})
}
