package processtest

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/placegem/placegem/secs"
)

// state is one part of what a host sets up, by id or name.
type state map[string]string

// subject is a part of the set-up that the host changes while the machine is killed.
type subject struct {
	name string
	read func(*factory) state
	// change returns a request, and does to next what it should do to the machine.
	change func(random *rand.Rand, next state) secs.Message

	acknowledged state
	// doubtful is the state if the request that a kill left unanswered was carried out, or nil.
	doubtful state
}

func request(stream secs.Stream, function secs.Function, items ...secs.Item) secs.Message {
	return secs.Message{Stream: stream, Function: function, Wait: true, Body: secs.L(items...)}
}

// ids yields one numeric field of each entry of a list.
func ids(list secs.Item, field int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, entry := range list.All() {
			if !yield(number(entry.At(field))) {
				return
			}
		}
	}
}

// alarmEnables switches one alarm, or now and then all.
func alarmEnables(h *factory) *subject {
	all := slices.Collect(ids(h.ask(`S5F5 W <L>`).Body, 1))
	return &subject{
		name: "S5F3",
		read: func(h *factory) state {
			enabled := state{}
			for id := range ids(h.ask(`S5F7 W`).Body, 1) {
				enabled[fmt.Sprint(id)] = "enabled"
			}
			return enabled
		},
		change: func(random *rand.Rand, next state) secs.Message {
			targets, item := all, secs.U4()
			if random.IntN(3) > 0 {
				id := all[random.IntN(len(all))]
				targets, item = []int{id}, secs.U4(uint32(id))
			}
			enable := next[fmt.Sprint(targets[0])] == ""
			for _, id := range targets {
				if delete(next, fmt.Sprint(id)); enable {
					next[fmt.Sprint(id)] = "enabled"
				}
			}
			if enable {
				return request(5, 3, secs.B(0x80), item)
			}
			return request(5, 3, secs.B(0), item)
		},
	}
}

// reportDefinitions deletes a dozen reports, and defines most of them anew, in one message.
func reportDefinitions() *subject {
	const first, count = 100, 12
	variables := []int{612001, 612003, 612007, 912002, 912005, 1002006, 1002011}
	return &subject{
		name: "S2F33",
		read: func(h *factory) state {
			defined := state{}
			for id := first; id < first+count; id++ {
				if values := h.ask(fmt.Sprintf(`S6F21 W <U4 %d>`, id)).Body; values.Len() > 0 {
					defined[fmt.Sprint(id)] = fmt.Sprint(slices.Collect(ids(values, 0)))
				}
			}
			return defined
		},
		change: func(random *rand.Rand, next state) secs.Message {
			clear(next)
			var entries []secs.Item
			for id := uint32(first); id < first+count; id++ {
				entries = append(entries, secs.L(secs.U4(id), secs.L()))
				if random.IntN(4) == 0 {
					continue
				}
				chosen := make([]int, 1+random.IntN(40))
				items := make([]secs.Item, len(chosen))
				for i := range chosen {
					chosen[i] = variables[random.IntN(len(variables))]
					items[i] = secs.U4(uint32(chosen[i]))
				}
				entries, next[fmt.Sprint(id)] = append(entries, secs.L(secs.U4(id), secs.L(items...))), fmt.Sprint(chosen)
			}
			return request(2, 33, secs.U4(0), secs.L(entries...))
		},
	}
}

// programs stores or replaces a program, or now and then deletes all by name.
func programs() *subject {
	digest := func(body []byte) string { return fmt.Sprintf("%d bytes, %.8x", len(body), sha256.Sum256(body)) }
	return &subject{
		name: "S7F3",
		read: func(h *factory) state {
			stored := state{}
			for _, name := range h.ask(`S7F19 W`).Body.All() {
				stored[name.Data()] = digest([]byte(h.ask(fmt.Sprintf(`S7F5 W <A %q>`, name.Data())).Body.At(1).Data()))
			}
			return stored
		},
		change: func(random *rand.Rand, next state) secs.Message {
			if len(next) > 1 && random.IntN(5) == 0 {
				var names []secs.Item
				for _, name := range slices.Sorted(maps.Keys(next)) {
					names = append(names, secs.A(name))
				}
				clear(next)
				return request(7, 17, names...)
			}
			name, body := fmt.Sprint("P", random.IntN(4)), make([]byte, 1+random.IntN(256<<10))
			_, _ = rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, random.Uint64()))).Read(body)
			next[name] = digest(body)
			return request(7, 3, secs.A(name), secs.B(body...))
		},
	}
}
