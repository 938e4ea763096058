package host_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestVariablesAndConstants(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.ok(b.stack.Set(width.Is(250000), barcode.Is("PCB-1")))
		b.ask(`S1F3 W <L <U4 612007> <U4 4711> <I8 912002>>`, `S1F4 <L <I4 250000> <L> <A "PCB-1">>`)
		b.ask(`S1F3 W <U4 912002 612007>`, `S1F4 <L <A "PCB-1"> <I4 250000>>`)
		b.ask(`S1F11 W <L <U4 612007> <U4 4711>>`, `S1F12 <L <L <U4 612007> <A "TRANSPORTWIDTH"> <A "*">> <L>>`)

		b.setConstant(1002068, `<A "LINE3">`)
		b.ask(`S2F15 W <L <L <U4 1002068> <A "NO">> <L <U4 4711> <U1 1>>>`, `S2F16 <B 0x01>`)
		b.ask(`S2F15 W <L <L <U4 1002068> <A "NO">> <L <U4 1002018> <U1 3>>>`, `S2F16 <B 0x03>`)
		b.ask(`S2F29 W <L <U4 1002055>>`, `S2F30 <L <L <U4 1002055> <A "HEARTBEAT"> <U2 0> <U2 3200> <U2 0> <A "*">>>`)
		b.restart()
		b.ask(`S2F13 W <L <U4 1002068> <U4 1002018>>`, `S2F14 <L <A "LINE3"> <U1 0>>`)
		b.ask(`S2F13 W <U4 1002068>`, `S2F14 <L <A "LINE3">>`)

		b.subscribe(1000001, 1002036)
		b.ok(b.stack.SetConstant(b.ctx, gem.Value{ID: 1002068, Item: secs.A("LINE4")}))
		b.getsEvent(1000001, `<U4 1002068>`)
	})
}

func TestAHostDiscoversTheMachine(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		count := func(request string) int {
			reply, err := b.host.Ask(b.ctx, request)
			b.ok(err)
			assert.Greater(b, reply.Body.Size(), 10, request)
			return reply.Body.Size()
		}
		assert.Equal(b, count(`S1F11 W <L>`), count(`S1F3 W <L>`))
		assert.Equal(b, count(`S2F29 W <L>`), count(`S2F13 W <L>`))
		assert.Equal(b, count(`S5F5 W <U4>`), count(`S5F7 W`))
		count(`S1F21 W <L>`)
		count(`S1F23 W <L>`)
		b.ask(`S1F21 W <L <U4 912003> <U4 4711>>`, `S1F22 <L <L <U4 912003> <A "COMPONENTBARCODE"> <A "">> <L <U4 4711> <A ""> <A "">>>`)
		b.ask(`S1F23 W <L <U4 920002>>`, `S1F24 <L <L <U4 920002> <A "ComponentBCread"> <L ...<U4 912003> ...>>>`)
	})
}

func TestEventReports(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		const define = `S2F33 W <L <U4 0> <L <L <U4 1> <L <U4 912002> <U4 612007>>> <L <U4 2> <L <U4 1002001>>>>>`
		const link = `S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 2> <U4 1>>>>>`
		b.ask(link, `S2F36 <B 0x05>`)
		b.ask(`S2F39 W <L <U4 0> <U4 300>>`, `S2F40 <B 0x00>`)
		b.ask(define, `S2F34 <B 0x00>`)
		b.ask(define, `S2F34 <B 0x03>`)
		b.ask(`S2F33 W <L <U4 0> <L <L <U4 3> <L <U4 4711>>>>>`, `S2F34 <B 0x04>`)
		b.ask(link, `S2F36 <B 0x00>`)
		b.ask(link, `S2F36 <B 0x03>`)
		b.readBarcode("while disabled")
		b.ask(`S2F37 W <L <BOOLEAN TRUE> <L <U4 4711>>>`, `S2F38 <B 0x01>`)
		b.ask(`S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>>`, `S2F38 <B 0x00>`)

		b.restart()
		const count = 200
		for i := range count {
			b.ok(b.stack.Event(barcodeRead, barcode.Is(fmt.Sprint("PCB-", i)), width.Is(int32(i))))
		}
		for i := range count {
			b.gets(fmt.Sprintf(`S6F11 W <L <U4 *> <U4 920001> <L <L <U4 2> <L <A "Bcread">>> <L <U4 1> <L <A "PCB-%d"> <I4 %[1]d>>>>>`, i))
		}

		b.ask(`S2F33 W <L <U4 0> <L <L <U4 2> <L>>>>`, `S2F34 <B 0x00>`)
		const plain, named = `<L <A "PCB-199"> <I4 199>>`, `<L <L <U4 912002> <A "PCB-199">> <L <U4 612007> <I4 199>>>`
		b.ask(`S6F15 W <U4 920001>`, `S6F16 <L <U4 *> <U4 920001> <L <L <U4 1> `+plain+`>>>`)
		b.ask(`S6F17 W <U4 920001>`, `S6F18 <L <U4 *> <U4 920001> <L <L <U4 1> `+named+`>>>`)
		b.ask(`S6F19 W <U4 1>`, `S6F20 `+plain)
		b.ask(`S6F21 W <U4 1>`, `S6F22 `+named)
		b.ask(`S6F19 W <U4 2>`, `S6F20 <L>`)
	})
}

// form is a way to report, with the constants that choose it.
type form struct {
	constants map[int]string
	pattern   string
}

const (
	plainReport = `<U4 *> <U4 920001> <L <L <U4 920001> <L <A "PCB">>>>>`
	namedReport = `<U4 *> <U4 920001> <L <L <U4 920001> <L <L <U4 912002> <A "PCB">>>>>>`
	waitS5      = 1002019
	waitS6      = 1002033
)

// Each form changes the constants of the one before it.
var eventForms = []form{
	{map[int]string{annotated: `<BOOLEAN TRUE>`}, `S6F13 W <L ` + namedReport},
	{map[int]string{configEvents: `<U1 0>`}, `S6F3 W <L ` + namedReport},
	{map[int]string{waitS6: `<U1 0>`}, `S6F3 <L ` + namedReport},
	{map[int]string{annotated: `<BOOLEAN FALSE>`}, `S6F9 <L <B 0x00> ` + plainReport},
	{map[int]string{waitS6: `<U1 1>`}, `S6F9 W <L <B 0x00> ` + plainReport},
	{map[int]string{configEvents: `<U1 1>`, waitS6: `<U1 0>`}, `S6F11 W <L ` + plainReport},
}

func (b *bench) choose(f form) {
	b.Helper()
	for id, value := range f.constants {
		b.setConstant(id, value)
	}
}

func TestLegacyEventForms(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.subscribe(barcodeRead, uint32(barcode))
		for _, f := range eventForms {
			b.choose(f)
			b.readBarcode("PCB")
			b.gets(f.pattern)
		}
	})
}

func TestALongReportIsAnnouncedIfAsked(t *testing.T) {
	bothWays(t, func(b *bench) { b.config.GEM.Inquire = true }, func(b *bench) {
		long := strings.Repeat("x", 300)
		b.subscribe(barcodeRead, uint32(barcode))
		b.readBarcode(long)
		inquiry := b.gets(`S6F5 W <L <U4 *> <U4 *>>`)
		report := b.getsEvent(barcodeRead, `<A "`+long+`">`)
		id, err := report.At(0).Uint()
		b.ok(err)
		assert.Equal(b, fmt.Sprintf(`S6F5 W <L <U4 %d> <U4 %d>>`, id, report.Body.EncodedLen()), inquiry.String())

		b.answerWith("S6F5", secs2.B(2))
		b.readBarcode(long)
		b.readBarcode("short")
		b.gets(`S6F5 W ...`)
		b.getsEvent(barcodeRead, `<A "short">`)
	})
}

func TestTrace(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.ok(b.stack.Set(width.Is(5), barcode.Is("x")))
		b.ask(`S2F23 W <L <U4 1> <A "000000"> <U4 1> <U4 1> <L <U4 612007>>>`, `S2F24 <B 0x03>`)
		b.ask(`S2F23 W <L <U4 1> <A "00000002"> <U4 5> <U4 2> <L <U4 612007> <U4 912002>>>`, `S2F24 <B 0x00>`)
		b.gets(`S6F1 W <L <U4 1> <U4 2> <A "*"> <L <I4 5> <A "x"> <I4 5> <A "x">>>`)
		b.gets(`S6F1 W <L <U4 1> <U4 4> <A "*"> <L <I4 5> <A "x"> <I4 5> <A "x">>>`)
		stamp, err := b.gets(`S6F1 W <L <U4 1> <U4 5> <A "*"> <L <I4 5> <A "x">>>`).At(2).ASCII()
		b.ok(err)
		_, err = time.Parse("20060102150405", stamp)
		b.ok(err)

		b.ask(`S2F23 W <L <U4 2> <A "010000"> <U4 9> <U4 1> <L <U4 612007>>>`, `S2F24 <B 0x00>`)
		assert.Len(b, b.stack.Setup().Traces, 1)
		b.ask(`S2F23 W <L <U4 2> <A "010000"> <U4 0> <U4 1> <L <U4 612007>>>`, `S2F24 <B 0x00>`)
		assert.Empty(b, b.stack.Setup().Traces)

		// Trace 3 is replaced, in the legacy array form.
		b.ask(`S2F23 W <L <U4 3> <A "010000"> <U4 1> <U4 1> <L <U4 612007>>>`, `S2F24 <B 0x00>`)
		b.setConstant(waitS6, `<U1 0>`)
		b.ask(`S2F23 W <L <U4 3> <A "000001"> <U4 1> <U4 1> <U4 912002 612007>>`, `S2F24 <B 0x00>`)
		b.gets(`S6F1 <L <U4 3> <U4 1> <A "*"> <L <A "x"> <I4 5>>>`)
	})
}

func TestLimits(t *testing.T) {
	define := func(variable, limit, upper, lower int) string {
		return fmt.Sprintf(`S2F45 W <L <U4 0> <L <L <U4 %d> <L <L <B %d> <L <I4 %d> <I4 %d>>>>>>>`, variable, limit, upper, lower)
	}
	bothWays(t, nil, func(b *bench) {
		b.ask(define(4711, 1, 2, 1), `S2F46 <L <B 0x01> <L <L <U4 4711> <B 0x01> <L>>>>`)
		b.ask(define(1312001, 1, 2, 1), `S2F46 <L <B 0x01> <L <L <U4 1312001> <B 0x02> <L>>>>`)
		for ack, request := range []string{define(612007, 8, 2, 1), define(612007, 1, 1000001, 1), define(612007, 1, 2, -1), define(612007, 1, 1, 2)} {
			b.ask(request, fmt.Sprintf(`S2F46 <L <B 0x01> <L <L <U4 612007> <B 0x04> <L <B *> <B 0x%02X>>>>>`, ack+1))
		}
		b.ask(define(612007, 3, 200, 100), `S2F46 <L <B 0x00> <L>>`)
		b.subscribe(9000011, 1002047, 1002048, 1002049, 612007)
		b.restart()
		b.ask(`S2F47 W <L>`, `S2F48 <L <L <U4 612007> <L <A "*"> <I4 0> <I4 1000000> <L <L <B 0x03> <I4 200> <I4 100>>>>>>`)

		for _, value := range []int32{50, 199, 200, 101, 250, 100} {
			b.ok(b.stack.Set(width.Is(value)))
		}
		b.getsEvent(9000011, `<U4 612007> <B 0x03> <B 0x00> <I4 200>`)
		b.getsEvent(9000011, `<U4 612007> <B 0x03> <B 0x01> <I4 100>`)
		b.ask(`S2F45 W <L <U4 0> <L>>`, `S2F46 <L <B 0x00> <L>>`)
		b.ask(`S2F47 W <L>`, `S2F48 <L>`)
	})
}

func TestClock(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.ask(`S2F31 W <A "2031050607000000">`, `S2F32 <B 0x00>`)
		b.ask(`S2F31 W <A "2031130607000000">`, `S2F32 <B 0x01>`)
		b.restart()
		b.ask(`S2F17 W`, `S2F18 <A "20310506070*">`)
		b.setConstant(1002065, `<U1 0>`) // GEMTIMEFORMAT
		b.ask(`S1F3 W <L <U4 1002022> <U4 1002023>>`, `S1F4 <L <A "20310506070*"> <A "310506070*">>`)

		b.answerWith("S2F17", secs2.A("320607080000"))
		_, err := b.stack.RequestTime(b.ctx)
		b.ok(err)
		b.gets(`S2F17 W`)
		b.ask(`S2F17 W`, `S2F18 <A "320607080*">`)
	})
}

func TestTheSEMIDialect(t *testing.T) {
	bothWays(t, func(b *bench) { b.config.GEM.Dialect = gem.DialectSEMI }, func(b *bench) {
		b.ask(`S1F11 W <L <U4 4711>>`, `S1F12 <L <L <U4 4711> <A ""> <A "">>>`)
		b.ask(`S2F41 W <L <A "STOP"> <L>>`, `S2F42 <L <B 0x02> <L>>`)
		b.ask(`S7F3 W <L <A "TOP"> <A "x">>`, `S7F4 <B 0x01>`)
		for _, event := range []uint32{1000010, 1000011, 1000012, 1000016} {
			b.subscribe(event)
		}
		b.ok(b.stack.Trigger(gem.Ready))
		b.ok(b.stack.Trigger(gem.Stop))
		b.getsEvent(1000010, "")
		b.getsEvent(1000012, "")
	})
}
