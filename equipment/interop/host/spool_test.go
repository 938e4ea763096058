package host_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/interop/internal/peer"
	"github.com/placegem/placegem/gem"
)

const (
	spoolActivated   = 1000007
	spoolDeactivated = 1000008
	transmitFailure  = 1000009

	readSpool = `S6F23 W <U1 0>`
	// spoolState asks for SPOOLSTATE, SPOOLCOUNTACTUAL, SPOOLCOUNTTOTAL and SPOOLLOADSUBSTATE.
	spoolState = `S1F3 W <L <U4 1002043> <U4 1002038> <U4 1002039> <U4 1002041>>`
)

// cutDuringReport cuts the link while the host has a report that it has not answered, and waits for the host to be back.
func (b *bench) cutDuringReport(cause func(), pattern string) peer.Message {
	b.Helper()
	b.until(func(s equipment.Status) bool { return s.Queued == 0 })
	b.host.Mute(true)
	cause()
	m := b.gets(pattern)
	b.host.Mute(false)
	b.machine.DropLink()
	b.gets(`S1F13 W ...`)
	b.ok(b.host.Establish(b.ctx))
	return m
}

// startSpool leaves the machine spooling streams 5 and 6, with the barcode "cut" in the spool.
func (b *bench) startSpool() peer.Message {
	b.Helper()
	b.ask(`S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>>`, `S2F44 <L <B 0x00> <L>>`)
	b.subscribe(barcodeRead, uint32(barcode))
	return b.cutDuringReport(func() { b.readBarcode("cut") }, `S6F11 W ... <A "cut">>>>>`)
}

func TestSpoolingAcrossACutLinkAndARestart(t *testing.T) {
	const count = 100
	bothWays(t, nil, func(b *bench) {
		b.ask(`S2F43 W <L <L <U1 1> <L>>>`, `S2F44 <L <B 0x01> <L <L <U1 1> <B 0x01> <L>>>>`)
		b.ask(`S2F43 W <L <L <U1 6> <L <U1 12>>>>`, `S2F44 <L <B 0x01> <L <L <U1 6> <B 0x04> <L <U1 12>>>>>`)
		b.ask(readSpool, `S6F24 <B 0x02>`)
		for _, event := range []uint32{spoolActivated, spoolDeactivated, transmitFailure} {
			b.subscribe(event)
		}
		unanswered := b.startSpool()
		for i := range count {
			b.readBarcode(fmt.Sprint(i))
		}
		b.ok(b.stack.SetAlarm(emergencyStop))
		b.restart()
		b.ask(spoolState, fmt.Sprintf(`S1F4 <L <U1 2> <U4 %d> <U4 %[1]d> <U1 6>>`, count+3))

		b.setConstant(1002037, `<U4 2>`) // MAXSPOOLTRANSMIT
		b.ask(readSpool, `S6F24 <B 0x00>`)
		b.getsEvent(spoolActivated, "")
		b.gets(unanswered.String())
		b.until(func(s equipment.Status) bool { return s.Spool == gem.SpoolWaiting })
		b.ask(spoolState, fmt.Sprintf(`S1F4 <L <U1 2> <U4 %d> <U4 %d> <U1 6>>`, count+1, count+3))

		b.setConstant(1002037, `<U4 0>`)
		b.cutDuringReport(func() { b.ask(readSpool, `S6F24 <B 0x00>`) }, `S6F11 W ... <A "0">>>>>`)
		b.ask(`S6F23 W <B 0x00>`, `S6F24 <B 0x00>`)
		for i := range count {
			b.getsEvent(barcodeRead, fmt.Sprintf(`<A "%d">`, i))
		}
		b.gets(`S5F1 W <L <B 0x81> <U4 611107> <A "*">>`)
		b.getsEvent(transmitFailure, "")
		b.getsEvent(spoolDeactivated, "")
		b.readBarcode("live")
		b.getsEvent(barcodeRead, `<A "live">`)
	})
}

func TestAFullSpoolAndAPurge(t *testing.T) {
	bothWays(t, func(b *bench) { b.config.GEM.Bounds.SpoolMessages = 3 }, func(b *bench) {
		b.startSpool()
		b.readBarcode("2")
		b.readBarcode("3")
		assert.ErrorIs(b, b.stack.Event(barcodeRead, barcode.Is("4")), gem.ErrSpoolFull)
		b.ask(spoolState, `S1F4 <L <U1 2> <U4 3> <U4 *> <U1 7>>`)

		b.setConstant(1002046, `<BOOLEAN TRUE>`) // OVERWRITESPOOL
		b.readBarcode("5")
		b.setConstant(1002037, `<U4 1>`)
		b.ask(readSpool, `S6F24 <B 0x00>`)
		b.getsEvent(barcodeRead, `<A "2">`)
		b.until(func(s equipment.Status) bool { return s.Spool == gem.SpoolWaiting })

		b.subscribe(spoolDeactivated)
		b.ask(`S6F23 W <U1 1>`, `S6F24 <B 0x00>`)
		b.getsEvent(spoolDeactivated, "")
		b.ask(spoolState, `S1F4 <L <U1 1> <U4 0> ...`)
	})
}

func TestEveryLegacyFormIsSpooled(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.startSpool()
		for _, f := range eventForms {
			b.choose(f)
			b.readBarcode("PCB")
		}
		for i, f := range alarmForms {
			b.choose(f)
			b.toggleAlarm(i)
		}
		b.restart()
		b.ask(readSpool, `S6F24 <B 0x00>`)
		b.getsEvent(barcodeRead, `<A "cut">`)
		for _, forms := range [][]form{eventForms, alarmForms} {
			for _, f := range forms {
				b.gets(f.pattern)
			}
		}
	})
}
