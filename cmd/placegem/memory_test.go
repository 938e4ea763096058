package main

import (
	"math"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/placegem/placegem/gem"
)

func TestMemoryAimGrowsWithTheBoundsAndYieldsToTheUser(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	undo := aimMemory(10, gem.Bounds{QueueBytes: 1 << 30, MessageBytes: 128 << 20})
	assert.InDelta(t, int64(15<<30), debug.SetMemoryLimit(-1), 1<<30)
	undo()
	assert.Equal(t, int64(math.MaxInt64), debug.SetMemoryLimit(-1))

	debug.SetMemoryLimit(5 << 30)
	aimMemory(1, gem.Bounds{})
	assert.Equal(t, int64(5<<30), debug.SetMemoryLimit(-1))
}
