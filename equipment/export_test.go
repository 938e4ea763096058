package equipment

import (
	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/gem"
)

// OpenWrapped is Open with a test's own store between the engine and the disk.
func OpenWrapped(c Config, adapter board.Adapter, wrap func(gem.Store) gem.Store) (*Equipment, error) {
	c.wrapStore = wrap
	return Open(c, adapter)
}
