package boardtest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// reader is a controller that reads a barcode, and cannot be stopped.
type reader struct{}

func (reader) Run(_ context.Context, stack *board.Stack) error {
	return stack.Event(siplace.BarcodeRead, siplace.InputBarcode.Is("PCB-0042"))
}

func (reader) Execute(context.Context, board.Command) error { return board.ErrNotNow }

func Example() {
	host, err := boardtest.New(boardtest.Options{}, reader{})
	if err != nil {
		log.Fatal(err)
	}
	defer host.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	event, err := host.WaitEvent(ctx, siplace.BarcodeRead)
	fmt.Println(event.Name, event.Values[siplace.InputBarcode.ID()].Data(), err)
	fmt.Println(host.Command(ctx, board.CommandStop, nil))
	// Output:
	// Bcread PCB-0042 <nil>
	// the machine refused with code 2 in S2F42
}

// full is a controller with every optional ability. It tells what it was asked.
type full struct{ asked chan string }

var errBroken = errors.New("broken")

func (full) Run(ctx context.Context, _ *board.Stack) error { <-ctx.Done(); return errBroken }
func (f full) Display(lines []string)                      { f.asked <- fmt.Sprint("display ", lines) }

func (f full) Execute(_ context.Context, c board.Command) error {
	f.asked <- c.Name + " " + c.Parameters[board.ParameterProgram].Data() + " " + c.Parameters[board.ParameterLot].Data()
	return nil
}

func (f full) SetClock(_ context.Context, t time.Time) error {
	f.asked <- t.Format("clock 2006")
	return nil
}

func (full) CheckProgram(_ context.Context, p board.Program) error {
	if string(p.Body) == "bad" {
		return errBroken
	}
	return nil
}

func (full) Answer(_ context.Context, m secs.Message) (secs.Item, error) { return secs.L(m.Body), nil }

func (f full) Changed(c board.Change) {
	if c.Kind == board.ConstantChanged {
		f.asked <- "constant " + c.Value.Data()
	}
}

func TestEveryAbilityOfAnAdapterIsReached(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, adapter := t.Context(), full{make(chan string, 8)}
		host, err := boardtest.New(boardtest.Options{
			Programs: []board.Program{{Name: "TOP", Body: []byte("good")}},
			Model:    gem.Model{Messages: []gem.MessageSpec{{Stream: 64, Function: 1, Name: "Echo", FromHost: true}}},
		}, adapter)
		require.NoError(t, err)
		defer func() { assert.ErrorIs(t, host.Close(), errBroken) }()

		require.NoError(t, host.StartLot(ctx, "top", "LOT-7"))
		assert.Equal(t, "START-LOT TOP LOT-7", <-adapter.asked)
		assert.Equal(t, "TOP", host.Stack().SelectedProgram())
		require.NoError(t, host.Display(ctx, "hello"))
		assert.Equal(t, "display [hello]", <-adapter.asked)
		require.NoError(t, host.SetConstant(ctx, siplace.Nickname.Is("LINE 3")))
		assert.Equal(t, "constant LINE 3", <-adapter.asked)
		_, err = host.Request(ctx, secs.Message{Stream: 2, Function: 31, Body: secs.A("2031010203040500")})
		require.NoError(t, err)
		assert.Equal(t, "clock 2031", <-adapter.asked)

		var refused *boardtest.RefusedError
		require.ErrorAs(t, host.Download(ctx, board.Program{Name: "BOTTOM", Body: []byte("bad")}), &refused)
		reply, err := host.Request(ctx, secs.Message{Stream: 64, Function: 1, Body: secs.U1(7)})
		require.NoError(t, err)
		assert.Equal(t, secs.L(secs.U1(7)), reply.Body)
		_, err = host.Request(ctx, secs.Message{Stream: 65, Function: 1})
		assert.EqualError(t, err, "S65F1: the machine answered S9F3")
	})
}

func TestTheOperatorsSideReachesTheHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		host, err := boardtest.New(boardtest.Options{Local: true, Answer: func(m secs.Message) secs.Item {
			return secs.L(m.Body, secs.A("body"))
		}}, nil)
		require.NoError(t, err)
		defer host.Close()
		stack := host.Stack()
		assert.Equal(t, board.OnlineLocal, stack.Status().Control)

		require.NoError(t, stack.Operate(board.SwitchRemote))
		require.NoError(t, stack.SetAlarm(siplace.EmergencyStop))
		require.NoError(t, stack.SendText("help"))
		require.NoError(t, stack.FetchProgram(ctx, "TOP"))
		require.NoError(t, stack.UploadProgram(ctx, "TOP"))
		_, err = stack.RequestTime(ctx)
		require.NoError(t, err)

		assert.Equal(t, []boardtest.Alarm{{ID: 611107, Set: true, Text: "Emergency stop"}}, host.Alarms())
		var names []string
		for _, m := range host.Messages() {
			names = append(names, m.Name())
		}
		assert.ElementsMatch(t, []string{"S10F1", "S7F5", "S7F3", "S2F17"}, names)
		assert.Equal(t, siplace.WentRemote, host.Events()[0].ID)
		assert.Empty(t, host.Events())

		ctx, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		_, err = host.WaitEvent(ctx, siplace.BarcodeRead)
		assert.ErrorIs(t, err, context.DeadlineExceeded)
	})
}
