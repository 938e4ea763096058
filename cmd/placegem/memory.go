package main

import (
	"math"
	"runtime"
	"runtime/debug"

	"github.com/placegem/placegem/gem"
)

// leastHeadroom is that of the default bounds. Lower bounds do not shrink all else that a machine holds.
const leastHeadroom = 96 << 20

// aimMemory tells the garbage collector what the machines should need beyond
// what is in use now: a full queue each, and four copies of the largest message.
// Left alone, it lets garbage double that. The aim is soft, so passing it costs
// only time. A GOMEMLIMIT is left as it is.
func aimMemory(machines int, b gem.Bounds) (undo func()) {
	if debug.SetMemoryLimit(-1) != math.MaxInt64 {
		return func() {}
	}
	var now runtime.MemStats
	runtime.ReadMemStats(&now)
	each := max(int64(b.QueueBytes)+4*int64(b.MessageBytes), leastHeadroom)
	debug.SetMemoryLimit(int64(now.Sys-now.HeapReleased) + int64(machines)*each)
	return func() { debug.SetMemoryLimit(math.MaxInt64) }
}
