package board_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/siplace"
)

type controller struct {
	commands chan board.Trigger
}

func (c *controller) Run(ctx context.Context, stack *board.Stack) error {
	if err := stack.Trigger(board.Ready); err != nil {
		return err
	}
	for {
		select {
		case trigger := <-c.commands:
			// Start or stop the machine here, then say so.
			if err := stack.Trigger(trigger); err != nil {
				log.Print(err)
			}
		case <-ctx.Done():
			return nil
		}
	}
}

func (c *controller) Execute(_ context.Context, cmd board.Command) error {
	trigger, ok := map[string]board.Trigger{board.CommandStart: board.Start, board.CommandStop: board.Stop}[cmd.Name]
	if !ok {
		return board.ErrUnknownCommand
	}
	select {
	case c.commands <- trigger:
		return nil
	default:
		return board.ErrNotNow
	}
}

func Example() {
	host, err := boardtest.New(boardtest.Options{}, &controller{commands: make(chan board.Trigger, 1)})
	if err != nil {
		log.Fatal(err)
	}
	defer host.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	fmt.Println(host.Command(ctx, board.CommandStop, nil))
	event, err := host.WaitEvent(ctx, siplace.InitToSingleFunction)
	fmt.Println(event.Name, err)
	// Output:
	// <nil>
	// Init2SingleFunction <nil>
}

func ExampleStack_Place() {
	host, err := boardtest.New(boardtest.Options{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer host.Close()
	stack := host.Stack()

	feeder := board.Feeder{Location: 1, Track: 4, Division: 1, Level: board.NoLevel}
	fmt.Println(errors.Join(
		stack.LoadTape(board.TapeChange{Feeder: feeder, Tape: board.Tape{Component: "R0402-10K", Barcodes: [6]string{"REEL-17"}}}),
		stack.BeginPCB(board.PCB{Area: 1, Conveyor: 1, Barcode: "PCB-0042"}),
		stack.Pick(board.PickCycle{Head: 1, Segments: board.PickupInfo{
			{Component: "R0402-10K", Location: 1, Track: 4, Division: 1, Level: board.NoLevel, Result: board.Picked},
		}}),
		stack.Place(board.PlaceCycle{Head: 1, Segments: board.PlaceInfo{
			{Component: "R0402-10K", Designator: "R1", X: 12_500, Y: 40_000, Result: board.Placed},
		}}),
		stack.EndPCB(1, 1),
	))

	for _, e := range host.Events() {
		if e.ID == siplace.TraceData {
			batches, err := board.Decode[board.TraceComponents](e.Values[siplace.TraceComponents.ID()])
			fmt.Println(batches[0].Batch.Component, batches[0].Batch.Barcodes[0], err)
		}
	}
	// Output:
	// <nil>
	// R0402-10K REEL-17 <nil>
}
