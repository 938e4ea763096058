package equipment_test

import (
	"fmt"
	"log"
	"log/slog"
	"os"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
)

func ExampleOpen() {
	dir, err := os.MkdirTemp("", "machine")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	// Without an adapter, the program reports through Stack and takes no commands.
	eq, err := equipment.Open(equipment.Config{Dir: dir, Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer eq.Close()

	stack := eq.Stack()
	fmt.Println(stack.Trigger(board.Ready), eq.Status().Process)
	for _, reason := range stack.ExplainEvent(siplace.BarcodeRead) {
		fmt.Println(reason.Code)
	}
	// Output:
	// <nil> processing
	// not-selected
	// event-not-enabled
	// no-report-linked
	// not-spooled
}
