package host_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

// shape checks an item against a layout of the SIPLACE manual, and returns how many values it holds.
type shape func(secs2.Item) (values int, err error)

func single(format string) shape {
	return func(item secs2.Item) (int, error) {
		if peer.FormatName(item) != format || format != "A" && item.Size() != 1 {
			return 0, fmt.Errorf("want one %s, found %s", format, peer.Format(item))
		}
		return 1, nil
	}
}

// cycle is a list in which the shapes take turns, any number of times.
func cycle(shapes ...shape) shape {
	return func(item secs2.Item) (values int, err error) {
		elements, err := item.ToList()
		if err != nil || len(elements)%len(shapes) != 0 {
			return 0, fmt.Errorf("want a list of %d at a time, found %s", len(shapes), peer.Format(item))
		}
		for i, element := range elements {
			n, err := shapes[i%len(shapes)](element)
			if err != nil {
				return 0, fmt.Errorf("position %d: %w", i+1, err)
			}
			values += n
		}
		return values, nil
	}
}

// record is a list of exactly the formats named. Each ? stands for the next of the inner shapes.
func record(formats string, inner ...shape) shape {
	var shapes []shape
	for format := range strings.FieldsSeq(formats) {
		if format == "?" {
			shapes, inner = append(shapes, inner[0]), inner[1:]
		} else {
			shapes = append(shapes, single(format))
		}
	}
	return func(item secs2.Item) (int, error) {
		if item.Size() != len(shapes) {
			return 0, fmt.Errorf("want %d fields, found %s", len(shapes), peer.Format(item))
		}
		return cycle(shapes...)(item)
	}
}

func orIdle(s shape) shape {
	return func(item secs2.Item) (int, error) {
		if item.IsList() && item.Size() == 0 {
			return 0, nil
		}
		return s(item)
	}
}

// segments is a list with an entry for each nozzle of a head.
func segments(s shape) shape {
	return func(item secs2.Item) (int, error) {
		if n := item.Size(); n != 0 && n != 2 && n != 6 && n != 12 {
			return 0, fmt.Errorf("no head has %d segments", n)
		}
		return cycle(s)(item)
	}
}

func layouts() map[uint32]shape {
	all := map[uint32]shape{
		412002:  orIdle(record("U1 I1 U4 U4 U4 U4")),
		812002:  orIdle(record("U1 I2 I2 I2 I2 I4")),
		2012021: cycle(record("I2 ?", cycle(record("I2 I2 ?", cycle(record("I2 I2")))))),
		2012046: orIdle(record("A A A A A A A U4")),
		2512001: orIdle(record("A A A A A A U1")),
		2512002: cycle(single("U4"), record("A A A A A A A U1")),
		2512003: cycle(single("A"), cycle(single("U4"))),
		1002020: cycle(single("U4")), 1002021: cycle(single("U4")), 1002035: cycle(single("U4")),
	}
	for i, head := range []uint32{1312000, 1412000, 2312000, 2412000} {
		all[head+1] = single("I4")
		all[head+2] = orIdle(record("I2 I2 I2"))
		all[head+3] = segments(orIdle(record("U4 U4 F8 U1 A A U2 U1 I4 I4 U2 I4 I4 F8 U1 U4 U4 ? F8 F8 F8 U2", cycle(single("I4")))))
		all[head+4] = segments(orIdle(record("A I2 U2 I2 I2 U1 U1 I4 I4")))
		all[head+5] = segments(record("U4 I4"))
		all[head+6] = segments(record("I4 I4 I4 I4 I4 I4"))
		all[head+7] = segments(record("I2 I2 I2 I2"))
		all[head+8] = segments(orIdle(record("U4 U4 F8 U1 A A U2 U1 I4 U2 I4 I4 F8 F8 F8")))
		all[2012037+uint32(i)] = cycle(record("A I2 U2 I2 I2 U1 U2 U2 U2 U2"))
	}
	return all
}

func TestEveryRecordOfTheMockHasItsLayout(t *testing.T) {
	bothWays(t, func(b *bench) { b.adapter = mock.New(mock.Options{Seed: 1, Manual: true}) }, func(b *bench) {
		machine, shapes, filled := b.adapter.(*mock.Machine), layouts(), map[uint32]bool{}
		var ids []uint32
		for id := range shapes {
			ids = append(ids, id)
		}
		check := func(values secs2.Cursor) map[uint32]secs2.Item {
			items := map[uint32]secs2.Item{}
			for i, id := range ids {
				item, err := values.At(i).Item()
				b.ok(err)
				n, err := shapes[id](item)
				require.NoError(b, err, "variable %d", id)
				items[id], filled[id] = item, filled[id] || n > 0
			}
			return items
		}
		read := func() {
			reply, err := b.host.Send(b.ctx, peer.Message{Stream: 1, Function: 3, Wait: true, Body: secs2.U4(ids)})
			b.ok(err)
			check(reply.At())
		}

		read()
		const traceData = 2510001
		placeEvents := map[uint64]uint32{9000121: 1312000, 9000122: 1412000, 9000123: 2312000, 9000124: 2412000}
		for _, event := range []uint32{9000121, 9000122, 9000123, 9000124, traceData} {
			b.subscribe(event, ids...)
		}
		b.ok(machine.Produce(b.ctx, 2))
		b.ok(machine.Inject(mock.TrayChangerFault))
		read()

		for traces := 0; traces < 2; {
			m, err := b.host.Next(b.ctx)
			b.ok(err)
			if m.Stream != 6 {
				continue
			}
			items := check(m.At(2, 0, 1))
			event, err := m.At(1).Uint()
			b.ok(err)
			if head, ok := placeEvents[event]; ok {
				checkHead(b, items[head+2], items[head+3], items[head+7], items[head+8])
			} else {
				checkTrace(b, items[2512002], items[2512003])
				traces++
			}
		}
		for _, id := range ids {
			assert.True(b, filled[id], "variable %d was always empty", id)
		}
	})
}

// checkHead holds the records of one report against each other.
func checkHead(b *bench, gantry, place, counts, summary secs2.Item) {
	number := func(item secs2.Item, at int) int64 {
		n, err := secs2.NewCursor(item).At(at).Int()
		b.ok(err)
		return n
	}
	var picked, placed int64
	for segment := range counts.Items() {
		picked, placed = picked+number(segment, 0), placed+number(segment, 2)
	}
	assert.Equal(b, []int64{picked, placed}, []int64{number(gantry, 0), number(gantry, 1)})

	var short []secs2.Item
	for segment := range place.Items() {
		fields, err := segment.ToList()
		b.ok(err)
		if len(fields) > 0 {
			fields = append(append(fields[:9], fields[10:14]...), fields[18:20]...)
		}
		short = append(short, secs2.L(fields...))
	}
	assert.Equal(b, peer.Format(secs2.L(short...)), peer.Format(summary))
}

// checkTrace checks that the circuits refer to the listed batches, and to all of them.
func checkTrace(b *bench, components, circuits secs2.Item) {
	listed, used := map[string]bool{}, map[string]bool{}
	for item := range components.Items() {
		if !item.IsList() {
			listed[peer.Format(item)] = true
		}
	}
	for item := range circuits.Items() {
		for reference := range item.Items() {
			used[peer.Format(reference)] = true
		}
	}
	assert.NotEmpty(b, listed)
	assert.Equal(b, listed, used)
}

func TestShapesTellLayoutsApart(t *testing.T) {
	s := cycle(single("A"), record("U1 ?", cycle(single("I4"))))
	for text, fits := range map[string]bool{
		`<L <A "x"> <L <U1 1> <L <I4 1> <I4 2>>>>`: true, `<L <A "x">>`: false, `<L <A "x"> <L <U2 1> <L>>>`: false,
		`<L <A "x"> <L <U1 1> <L <I4 1 2>>>>`: false, `<L <A "x"> <L <U1 1>>>`: false, `<A "xy">`: false,
	} {
		m, err := peer.Parse("S1F4 " + text)
		require.NoError(t, err)
		_, err = s(m.Body)
		assert.Equal(t, fits, err == nil, text)
	}
}
