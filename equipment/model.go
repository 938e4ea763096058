package equipment

import (
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
)

// FullModel returns all that the machine would show its host: the profile, the
// OIS variables and the builder's own model.
func (c Config) FullModel() gem.Model {
	m := c.Profile.Model()
	if c.hasOIS() {
		m = m.With(ois.Model())
	}
	return m.With(c.Model)
}

func (c Config) hasOIS() bool { return c.Profile != siplace.ProfileNone }
