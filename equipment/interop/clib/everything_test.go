package clib

import (
	"fmt"
	"testing"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

// reported is what testdata/everything.c reports of its PCB, in order.
var reported = []struct {
	event     uint32
	variables []uint32
	values    string
}{
	{2010006, []uint32{1312001, 1312005, 1312006, 2012021}, `<I4 -40> <L <L <U4 901> <I4 -2>> <L <U4 0> <I4 0>>>
		<L <L <I4 3> <I4 4> <I4 5> <I4 6> <I4 7> <I4 8>> <L ...>> <L <L <I2 0> <L <L <I2 1> <I2 1> <L <L <I2 1> <I2 4>>>>>>>`},
	{920002, []uint32{2012046, 2012035, 2012023, 2012024, 2012025},
		`<L <A "QFP"> <A "B1"> <A ""> <A ""> <A ""> <A ""> <A "B6"> <U4 250>> <I2 1> <I2 17> <I2 2> <I2 -1>`},
	{9000141, []uint32{412002, 9002100}, `<L <U1 1> <I1 2> <U4 3> <U4 4> <U4 5> <U4 4294967295>> <A "TOP">`},
	{9000111, []uint32{1312004}, `<L <L> <L <A "QFP"> <I2 17> <U2 13> <I2 -1> <I2 2> <U1 1> <U1 1> <I4 11> <I4 12>>>`},
	{9000121, []uint32{1312003}, `<L <L> <L <U4 1> <U4 2> <F8 3> <U1 4> <A "U5"> <A "QFP"> <U2 7> <U1 1> <I4 9> <I4 10> <U2 127>
		<I4 -12> <I4 13> <F8 14> <U1 15> <U4 16> <U4 17> <L <I4 500> <I4 650>> <F8 19> <F8 20> <F8 21> <U2 22>>>`},
	{9000121, nil, `<L <L <U4 0> <U4 0> <F8 0> <U1 0> <A "U6"> <A ""> <U2 0> <U1 2> <I4 0> <I4 0> <U2 0>
		<I4 0> <I4 0> <F8 0> <U1 0> <U4 0> <U4 0> <L> <F8 0> <F8 0> <F8 0> <U2 0>> <L>>`},
	{9000132, []uint32{2012033}, `<U2 4>`},
	{2510001, []uint32{2512001, 2512003}, `<L <A "J"> <A "PCB-1"> <A "C"> <A "S"> <A "*"> <A "*"> <U1 1>> <L <A "C-A"> <L <U4 *>>>`},
	{2510004, []uint32{9002101}, `<A "PCB-1">`},
	{2010005, []uint32{2012023, 2012026}, `<I2 17> <U1 2>`},
	{2010004, []uint32{2012035, 2012023}, `<I2 1> <I2 -1>`},
	{810021, []uint32{812002}, `<L <U1 1> <I2 2> <I2 3> <I2 4> <I2 5> <I4 6>>`},
}

func answerTheMachine(m peer.Message) secs2.Item {
	switch {
	case m.Matches(`S7F5 W <A "Fetched">`):
		return secs2.L(secs2.A("Fetched"), secs2.B(0x61, 0, 0x62))
	case m.Matches(`S2F17 W`):
		return secs2.A("2031010100000000")
	case m.Matches(`S64F1 W <U8 42>`):
		return secs2.A("answered")
	default:
		return nil
	}
}

func TestEveryFunctionReachesTheHost(t *testing.T) {
	c := start(t, workDir(t), compile(t, "testdata/everything.c", sanitized, static(t)))
	c.reaches("open")
	h := c.connect(peer.Config{Answer: answerTheMachine})
	h.asks(`S1F1 W`, `S1F2 <L <A "P100"> <A "*">>`)
	h.subscribes(6001, 5001, 5002, 5003, 5004, 5005)
	for _, r := range reported {
		h.subscribes(r.event, r.variables...)
	}
	h.asks(`S5F3 W <L <B 0x00> <U4 611103>>`, `S5F4 <B 0x00>`)
	h.asks(`S2F43 W <L <L <U1 6> <L <U1 11>>>>`, `S2F44 <L <B 0x00> <L>>`)
	h.asks(`S2F45 W <L <U4 0> <L <L <U4 5001> <L <L <B 0x01> <L <F4 300> <F4 290>>>>>>>`, `S2F46 <L <B 0x00> <L>>`)
	h.asks(`S2F23 W <L <U4 9> <A "010000"> <U4 4> <U4 2> <L <U4 5002>>>`, `S2F24 <B 0x00>`)
	c.resume()

	c.reaches("reported")
	h.gets(
		event(6001, `<F4 21.1*> <U2 65535> <BOOLEAN TRUE> <L <I1 -3> <B 0x00 0xFF> <U2 1 2> <L>> <A "L-1">`),
		`S5F1 W <L <B 0x82> <U4 7001> <A "Zone too hot*">>`,
		`S5F1 W <L <B 0x02> <U4 7001> <A "Zone too hot*">>`,
		`S64F1 <A "L-1">`,
	)
	for _, r := range reported {
		h.gets(event(r.event, r.values))
	}

	for verdict, reply := range map[int]string{
		1: `<B 0x00> <L>`, 2: `<B 0x02> <L>`, 3: `<B 0x05> <L>`, 4: `<B 0x02> <L>`, 5: `<B 0x01> <L>`,
		6: `<B 0x03> <L <L <A "NOTE"> <B 0x02>>>`,
	} {
		h.asks(fmt.Sprintf(`S2F41 W <L <A "judge"> <L <L <A "verdict"> <U4 %d>> <L <A "note"> <A "NOTE">>>>`, verdict), `S2F42 <L `+reply+`>`)
	}
	const everyFormat = `<L <A "x"> <J "y"> <B 0x01> <BOOLEAN TRUE> <BOOLEAN TRUE FALSE> <I1 -1> <I2 -2> <I4 -4> <I8 -8>
		<U1 1> <U2 2> <U4 4> <U8 18446744073709551615> <U4> <F4 0.5> <F8 0.25> <L <L>>>`
	h.asks(`S64F1 W `+everyFormat, `S64F2 `+everyFormat)
	h.asks(`S64F1 <A "no list">`, `S0F0`)
	h.gets(`S9F7 <B ...`)
	h.asks(`S7F3 W <L <A "Bad"> <A "!">>`, `S7F4 <B 0x0*>`)
	h.asks(`S7F3 W <L <A "Good"> <A "body">>`, `S7F4 <B 0x00>`)
	h.asks(`S2F15 W <L <L <U4 5010> <I2 -4>>>`, `S2F16 <B 0x00>`)
	h.asks(`S2F31 W <A "2030010203040500">`, `S2F32 <B 0x00>`)
	h.asks(`S10F3 W <L <B 0x00> <A "Change the reel">>`, `S10F4 <B 0x00>`)
	h.subscribes(1000002)
	h.subscribes(1000019, 1002056)
	c.resume()

	c.reaches("operated")
	h.gets(event(1000002, ""), `S10F1 ...<A "Done">>`, event(1000019, `<A "STOP">`))
	h.asks(`S2F13 W <L <U4 5010>>`, `S2F14 <L <I2 33>>`)
	c.resume()

	c.reaches("done")
	h.gets(`S7F5 W <A "Fetched">`, `S7F3 W <L <A "Good"> <A "body">>`, `S2F17 W`, `S64F1 W <U8 42>`, `S64F1 W`)
	c.resume()
	require.NoError(t, c.wait())
}
