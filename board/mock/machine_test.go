package mock_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/secs"
)

func Example() {
	machine := mock.New(mock.Options{Manual: true, PCBs: 1, NoFaults: true})
	host, err := boardtest.New(boardtest.Options{}, machine)
	if err != nil {
		log.Fatal(err)
	}
	defer host.Close()

	fmt.Println(machine.Produce(context.Background(), 1))
	for _, e := range host.Events() {
		if strings.HasPrefix(e.Name, "PCB") || e.ID == siplace.TraceData {
			fmt.Println(e.Name)
		}
	}
	// Output:
	// <nil>
	// PCBreachedInputConveyor
	// PCBreachedFirstProcessingConveyor
	// PCBBeginArea1
	// PCBReadyArea1
	// PCBreachedIntermediateConveyor
	// PCBreachedSecondProcessingConveyor
	// PCBBeginArea2
	// PCBReadyArea2
	// TraceData
	// PCBreachedOutputConveyor
}

func start(t *testing.T, options mock.Options, hostOptions boardtest.Options) (*mock.Machine, *boardtest.Host) {
	t.Helper()
	options.Manual = options.Speed == 0
	machine := mock.New(options)
	host, err := boardtest.New(hostOptions, machine)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, host.Close()) })
	return machine, host
}

func steps(t *testing.T, machine *mock.Machine, n int) {
	t.Helper()
	for range n {
		require.NoError(t, machine.Step(t.Context()))
	}
}

func TestASeedDecidesTheWholeLife(t *testing.T) {
	life := func(seed uint64) (events []boardtest.Event) {
		synctest.Test(t, func(t *testing.T) {
			machine, host := start(t, mock.Options{Seed: seed, FaultEvery: 2}, boardtest.Options{})
			require.NoError(t, machine.Produce(t.Context(), 3))
			events = host.Events()
		})
		return events
	}
	assert.Equal(t, life(1), life(1))
	assert.NotEqual(t, life(1), life(2))
}

func TestSpeedScalesTheMachinesTime(t *testing.T) {
	finished := func(speed float64, d time.Duration) (n int) {
		synctest.Test(t, func(t *testing.T) {
			machine, host := start(t, mock.Options{Speed: speed, Components: 28}, boardtest.Options{Local: true})
			time.Sleep(d)
			synctest.Wait()
			n = machine.Status().Finished
			assert.Equal(t, board.OnlineRemote, host.Stack().Status().Control)
		})
		return n
	}
	normal := finished(1, 5*time.Minute)
	assert.Greater(t, normal, 5)
	assert.Equal(t, normal, finished(1000, 300*time.Millisecond))
}

func TestStopFinishesThePCBsAndStartGoesOn(t *testing.T) {
	machine, host := start(t, mock.Options{NoFaults: true}, boardtest.Options{})
	ctx, stack := t.Context(), host.Stack()
	for len(stack.Snapshot().PCBs) == 0 {
		steps(t, machine, 1)
	}
	var refused *boardtest.RefusedError
	require.ErrorAs(t, host.Command(ctx, board.CommandStart, nil), &refused)
	assert.EqualValues(t, 5, refused.Code)

	require.NoError(t, host.Command(ctx, board.CommandStop, nil))
	steps(t, machine, 2)
	assert.Equal(t, board.Processing, stack.ProcessState())
	steps(t, machine, 100)
	assert.Equal(t, board.SingleFunction, stack.ProcessState())
	assert.Equal(t, [2]uint64{1, 0}, stack.Snapshot().Finished)
	require.EqualError(t, machine.Produce(ctx, 1), "the machine has been stopped")

	require.NoError(t, host.Command(ctx, board.CommandStart, nil))
	require.NoError(t, machine.Produce(ctx, 1))

	require.NoError(t, machine.PressStop())
	e, err := host.WaitEvent(ctx, siplace.OperatorCommanded)
	require.NoError(t, err)
	assert.Equal(t, secs.A("STOP"), e.Values[siplace.LastOperatorCommand.ID()])
}

func TestALotChangesProgramAndJobAfterThePCBsUnderWay(t *testing.T) {
	machine, host := start(t, mock.Options{NoFaults: true, Components: 28}, boardtest.Options{
		Programs: []board.Program{{Name: "SENSOR", Body: []byte("x")}},
	})
	ctx := t.Context()
	require.NoError(t, machine.Produce(ctx, 2))
	host.Events()
	require.NoError(t, host.StartLot(ctx, "SENSOR", "LOT-9"))
	require.NoError(t, machine.Produce(ctx, 6))

	var jobs, changes []string
	for _, e := range host.Events() {
		switch e.ID {
		case siplace.TraceData:
			header, err := board.Decode[board.TracePCB](e.Values[siplace.TracePCB.ID()])
			require.NoError(t, err)
			jobs = append(jobs, header.Job+" "+header.Cluster)
		case siplace.Area1ProgramChanged, siplace.Area2ProgramChanged:
			changes = append(changes, e.Name)
		}
	}
	assert.Equal(t, []string{"JOB-1 CONTROLLER-TOP", "LOT-9 SENSOR"}, slices.Compact(jobs))
	assert.Equal(t, []string{"Proc1PPChangeEvent", "Proc2PPChangeEvent"}, changes)

	require.NoError(t, host.Command(ctx, board.CommandSelectProgram, map[string]secs.Item{"PPID": secs.A("SENSOR")}))
	require.NoError(t, machine.Produce(ctx, 4))
	assert.True(t, slices.ContainsFunc(host.Events(), func(e boardtest.Event) bool { return e.ID == siplace.Area1ProgramChanged }))
}

func TestEveryFaultHaltsAndIsMended(t *testing.T) {
	alarms := []board.AlarmID{siplace.EmergencyStop, siplace.PCBDidNotLeave, siplace.TrackRanOut, siplace.MTCFault, 0}
	causes := []board.OISCode{3, 18, 16, 17, 15}
	for i, fault := range mock.Faults() {
		t.Run(fault.String(), func(t *testing.T) {
			machine, host := start(t, mock.Options{NoFaults: true, Components: 28}, boardtest.Options{})
			require.NoError(t, machine.Produce(t.Context(), 1))
			host.OIS()
			var parsed mock.Fault
			require.NoError(t, parsed.UnmarshalText([]byte(fault.String())))
			require.NoError(t, machine.Inject(parsed))
			assert.Equal(t, fault, machine.Status().Fault)
			assert.Equal(t, causes[i], host.OIS()[0].Code)
			require.ErrorContains(t, machine.Inject(fault), "has not been mended")
			require.Error(t, host.Command(t.Context(), board.CommandStart, nil))
			if i%2 == 0 {
				require.NoError(t, machine.PressStart())
				assert.Zero(t, machine.Status().Fault)
			}

			require.NoError(t, machine.Produce(t.Context(), 2))
			var want, got []string
			if alarms[i] != 0 {
				want = []string{fmt.Sprint(alarms[i], true), fmt.Sprint(alarms[i], false)}
			}
			for _, a := range host.Alarms() {
				got = append(got, fmt.Sprint(a.ID, a.Set))
			}
			assert.Equal(t, want, got)
		})
	}
}

func TestItShowsTheHostsText(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		machine, host := start(t, mock.Options{}, boardtest.Options{})
		require.NoError(t, host.Display(t.Context(), "Check feeder 4"))
		synctest.Wait()
		assert.Equal(t, []string{"Check feeder 4"}, machine.Status().Text)
	})
}

func TestItRunsWithoutTheCatalogue(t *testing.T) {
	machine, host := start(t, mock.Options{FaultEvery: 1, Components: 28}, boardtest.Options{Profile: siplace.ProfileNone})
	require.NoError(t, machine.Produce(t.Context(), 5))
	assert.GreaterOrEqual(t, host.Stack().Snapshot().Finished[1], uint64(5))
}

func BenchmarkPCB(b *testing.B) {
	machine := mock.New(mock.Options{Manual: true})
	host, err := boardtest.New(boardtest.Options{}, machine)
	require.NoError(b, err)
	defer host.Close()
	b.ReportAllocs()
	for b.Loop() {
		require.NoError(b, machine.Produce(b.Context(), 1))
		host.Events()
	}
}
