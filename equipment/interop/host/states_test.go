package host_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/interop/internal/peer"
	"github.com/placegem/placegem/gem"
)

func TestCommunication(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.ask(`S1F13 W <L>`, `S1F14 <L <B 0x00> `+identity+`>`)
		b.ask(`S1F1 W`, `S1F2 `+identity)
		b.ask(`S2F25 W <B 0x00 0x7F 0xFF>`, `S2F26 <B 0x00 0x7F 0xFF>`)
		assert.Equal(b, `S1F13 W `+identity, b.restart().String())
		b.ask(`S1F1 W`, `S1F2 `+identity)

		b.ok(b.stack.Operate(board.SwitchDisable))
		b.until(func(s equipment.Status) bool { return s.Communication == gem.CommunicationDisabled })
		b.ok(b.stack.Operate(board.SwitchEnable))
		b.gets(`S1F13 W ` + identity)
		b.until(func(s equipment.Status) bool { return s.Communication == gem.Communicating })

		b.machine.DropLink()
		b.gets(`S1F13 W ` + identity)
		b.ok(b.host.Establish(b.ctx))
		b.ask(`S1F1 W`, `S1F2 `+identity)
	})
}

func TestLinktestsAreAnsweredOnBothSides(t *testing.T) {
	bothWays(t, func(b *bench) { b.config.Timers.Linktest = 10 * time.Millisecond }, func(b *bench) {
		metrics := b.host.Conn().(hsmsss.Connection).ControlMetrics()
		b.until(func(equipment.Status) bool { return metrics.LinktestReqRecvCount() >= 3 })

		b.ok(b.host.Conn().UpdateConfigOptions(hsms.WithLinktestInterval(5*time.Millisecond), hsms.WithLinktestSuppression(false)))
		b.machine.DropLink() // go-secs takes the interval from the next connection on
		b.until(func(equipment.Status) bool { return metrics.LinktestRecvCount() >= 3 })
	})
}

func TestLegacyConnecting(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.ask(`S1F65 W <L>`, `S1F66 <L <B 0x00> `+identity+`>`)
		b.ask(`S1F65 W`, `S1F66 <B 0x00>`)

		b.setConstant(configConnect, `<U1 1>`)
		assert.Equal(b, `S1F65 W `+identity, b.restart().String())
		b.answerWith("S1F65", secs2.B(0))
		assert.Equal(b, `S1F65 W `+identity, b.restart().String())

		b.setConstant(configConnect, `<U1 0>`)
		assert.Equal(b, `S1F1 W`, b.restart().String())
		b.setConstant(1002055, `<U2 1>`) // HEARTBEAT
		b.gets(`S1F1 W`)
	})
}

func TestControlStates(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		for _, event := range []uint32{1000003, 1000004, 1000005} {
			b.subscribe(event, 1002006)
		}
		b.subscribe(1000019, 1002056)
		b.ask(`S1F3 W <L <U4 1002006>>`, `S1F4 <L <U1 4>>`)
		b.ask(`S1F17 W`, `S1F18 <B 0x02>`)
		b.remote()
		b.getsEvent(1000004, `<U1 5>`)
		b.ok(b.stack.OperatorCommand("STOP"))
		b.getsEvent(1000019, `<A "STOP">`)
		b.ok(b.stack.Operate(board.SwitchLocal))
		b.getsEvent(1000003, `<U1 4>`)

		b.ok(b.stack.Operate(board.SwitchOffline))
		b.getsEvent(1000005, `<U1 1>`)
		b.ask(`S1F1 W`, `S1F0`)
		b.ask(`S1F17 W`, `S1F18 <B 0x01>`)
		b.ok(b.stack.Operate(board.SwitchOnline))
		b.gets(`S1F1 W`)
		b.getsEvent(1000003, `<U1 4>`)

		b.ask(`S2F37 W <L <BOOLEAN FALSE> <L <U4 1000005>>>`, `S2F38 <B 0x00>`)
		b.setConstant(1002009, `<U1 5>`) // ONLINESUBSTATE
		b.ask(`S1F15 W`, `S1F16 <B 0x00>`)
		b.ask(`S2F13 W <L>`, `S2F0`)
		b.ask(`S1F17 W`, `S1F18 <B 0x00>`)
		b.getsEvent(1000004, `<U1 5>`)
	})
}

func TestProcessStates(t *testing.T) {
	// Each event, and the state that it leads to.
	type step struct{ event, state int }
	toProcess, toInit := step{1000010, 2}, step{1000011, 0}
	toSingle, backToProcess, backToInit := step{1000016, 1}, step{1000013, 2}, step{1000017, 0}
	bothWays(t, nil, func(b *bench) {
		for _, s := range []step{toProcess, toInit, toSingle, backToProcess, backToInit} {
			b.subscribe(uint32(s.event), 1002011)
		}
		see := func(err error, steps ...step) {
			b.Helper()
			b.ok(err)
			for _, s := range steps {
				b.getsEvent(s.event, fmt.Sprintf(`<U1 %d>`, s.state))
			}
		}
		see(b.stack.Trigger(board.FatalError), toSingle)
		see(b.stack.Trigger(board.Start), backToInit)
		see(b.stack.Trigger(board.Ready), toProcess, toInit, toProcess)

		see(b.stack.BeginPCB(board.PCB{}))
		see(b.stack.Trigger(board.Stop))
		b.ask(`S1F3 W <L <U4 1002011>>`, `S1F4 <L <U1 2>>`)
		see(b.stack.EndPCB(1, 1), toInit, toSingle)
		see(b.stack.Trigger(board.Start), backToProcess)
		see(b.stack.Trigger(board.NewData), toInit, toProcess, toInit)
	})
}

// provoke sends a primary that gets no reply, and checks that stream 9 quotes its header.
func (b *bench) provoke(device uint16, request string, function int) {
	b.Helper()
	m, err := peer.Parse(request)
	b.ok(err)
	sent, err := hsms.NewDataMessage(m.Stream, m.Function, m.Wait, device, [4]byte{0xF0, 1, 2, byte(function)}, m.Body)
	b.ok(err)
	b.ok(b.host.Conn().ForwardDataMessage(b.ctx, sent))
	header := sent.HeaderBytes()
	b.gets(fmt.Sprintf(`S9F%d %s`, function, peer.Format(secs2.B(header[:]))))
}

func TestStreamNine(t *testing.T) {
	bothWays(t, func(b *bench) { b.config.GEM.Bounds.MessageBytes = 64 << 10 }, func(b *bench) {
		b.provoke(0xFFFF, `S1F1 W`, 1) // the default of go-secs
		b.provoke(deviceID, `S3F1 W`, 3)
		b.provoke(deviceID, `S1F99 W`, 5)
		b.provoke(deviceID, `S2F37 W <A "no">`, 7)
		b.provoke(deviceID, fmt.Sprintf(`S10F9 W <A "%070000d">`, 0), 11)
		b.ask(`S1F1 W`, `S1F2 `+identity)
	})
}

func TestAnUnansweredReportGetsS9F9(t *testing.T) {
	bothWays(t, func(b *bench) { b.config.Timers.T3 = time.Second }, func(b *bench) {
		b.subscribe(barcodeRead, uint32(barcode))
		b.host.Mute(true)
		b.readBarcode("ignored")
		b.getsEvent(barcodeRead, `<A "ignored">`)
		b.host.Mute(false)
		b.readBarcode("next")
		b.gets(`S9F9 <B 0x00 0x07 0x86 0x0B 0x00 0x00 *>`)
		b.getsEvent(barcodeRead, `<A "next">`)
	})
}
