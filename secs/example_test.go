package secs_test

import (
	"fmt"

	"github.com/placegem/placegem/secs"
)

func Example() {
	wire, err := secs.L(secs.U4(7), secs.A("IDLE")).AppendBinary(nil)
	fmt.Printf("% X %v\n", wire, err)

	body, err := secs.Decode(wire)
	fmt.Println(body.Len(), err)
	for _, it := range body.All() {
		if n, ok := it.Uint(); ok {
			fmt.Println(it.Format(), n)
		} else if text, ok := it.Text(); ok {
			fmt.Println(it.Format(), text)
		}
	}
	// Output:
	// 01 02 B1 04 00 00 00 07 41 04 49 44 4C 45 <nil>
	// 2 <nil>
	// U4 7
	// A IDLE
}

func ExampleBuilder() {
	var b secs.Builder
	body, err := b.List(2).B(0).List(1).U4(3001).Item()
	fmt.Println(body == secs.L(secs.B(0), secs.L(secs.U4(3001))), err)
	// Output: true <nil>
}

func ExampleReader() {
	// The body of an S2F37, from a host that mixes its integer formats.
	r := secs.NewReader(secs.L(secs.Boolean(true), secs.L(secs.U2(3001), secs.I4(3002))))
	r.Fields(2)
	enable := r.Bool()
	var events []uint64
	for range r.List() {
		events = append(events, r.Uint())
	}
	fmt.Println(enable, events, r.Err())
	// Output: true [3001 3002] <nil>
}

func ExampleItem_Convert() {
	_, fits := secs.I4(200).Convert(secs.FormatU1)
	_, tooBig := secs.I4(300).Convert(secs.FormatU1)
	fmt.Println(fits, tooBig)
	// Output: true false
}
