package sml_test

import (
	"errors"
	"fmt"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func Example() {
	m, err := sml.ParseMessage(`Show: 's10f3' w <L[2] <B 0> <A '25' 0xB0 'C'>> .`)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(sml.FormatMessage(m))

	_, err = sml.ParseItem("<L\n  <U1 256>>")
	fmt.Println(err)
	// Output:
	// S10F3 W <L <B 0x00> <A "25" 0xB0 "C">>
	// line 2, column 7: "256" does not fit U1, which holds 0 to 255
}

func ExamplePrinter() {
	names := map[secs.Item]string{secs.U4(3001): "BarcodeRead"}
	printer := sml.Printer{Indent: "  ", Comment: func(it secs.Item) string { return names[it] }}
	body := secs.L(secs.U4(1), secs.U4(3001), secs.L())
	fmt.Println(printer.Message(secs.Message{Stream: 6, Function: 11, Wait: true, Body: body}))
	// Output:
	// S6F11 W
	// <L [3]
	//   <U4 1>
	//   <U4 3001> // BarcodeRead
	//   <L>
	// >
	// .
}

func ExamplePattern() {
	pattern, err := sml.ParsePattern(`S6F11 W <L * <U4 3001> ...>`)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, event := range []uint32{3001, 3002} {
		body := secs.L(secs.U4(1), secs.U4(event), secs.L())
		fmt.Println(pattern.Match(secs.Message{Stream: 6, Function: 11, Wait: true, Body: body}))
	}
	// Output:
	// <nil>
	// S6F11, item 2: want <U4 3001>, got <U4 3002>
}

func ExampleScanner() {
	var s sml.Scanner
	expecting := false
	for _, typed := range []string{"S1F3 W <L\n", "<U4 1001>>\n", ".\n", "expect S1F4\n", "<L *> .\n"} {
		s.Feed(typed)
		for s.More() {
			var (
				m       secs.Message
				pattern sml.Pattern
				err     error
			)
			if expecting = expecting || s.Keyword("expect"); expecting {
				pattern, err = s.Pattern()
			} else {
				m, err = s.Message()
			}
			if errors.Is(err, sml.ErrIncomplete) {
				break
			}
			switch {
			case err != nil:
				fmt.Println(err)
				s.Discard()
			case expecting:
				fmt.Println("expect", pattern)
			default:
				fmt.Println("send", sml.FormatMessage(m))
			}
			expecting = false
		}
	}
	// Output:
	// send S1F3 W <L <U4 1001>>
	// expect S1F4 <L *>
}
