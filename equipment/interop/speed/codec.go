package main

import (
	"strings"
	"testing"

	"github.com/placegem/placegem/equipment/interop/codec"
)

func (b *bench) codec() {
	for _, w := range codec.Workloads() {
		check(w.Check())
		t := b.compare(b.repeated(w.Ours), b.repeated(w.Peer))
		name := strings.Split(w.Name, "/")
		var goal target
		if name[2] == "Reader" || name[2] == "Builder" {
			goal = atLeast(w.Target)
		}
		allocations := testing.AllocsPerRun(10, func() { check(w.Ours()) })
		b.row("Codec against go-secs: "+strings.Join(name, ", "), "%.2fx", t[1]/t[0], goal,
			"%s and %.0f allocations against %s", duration(t[0]), allocations, duration(t[1]))
	}
}
