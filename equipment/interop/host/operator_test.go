package host_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/arloliu/go-secs/v2/secs2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/interop/internal/peer"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func (b *bench) executes(name string, parameters map[string]secs.Item) {
	b.Helper()
	cmd := receive(b, b.commands)
	if len(cmd.Parameters) == 0 {
		cmd.Parameters = nil
	}
	assert.Equal(b, board.Command{Name: name, Parameters: parameters}, cmd)
}

func TestCommands(t *testing.T) {
	own := gem.CommandSpec{Name: "SPEED", Parameters: []gem.Parameter{{Name: "PERCENT", Format: secs.FormatU1, Required: true, Max: secs.U1(100)}}}
	bothWays(t, func(b *bench) { b.config.Model.Commands = []gem.CommandSpec{own} }, func(b *bench) {
		b.subscribe(2211040)
		b.subscribe(2211041)
		b.ask(`S2F41 W <L <A "START"> <L>>`, `S2F42 <L <B 0x06> <L>>`)
		b.ask(`S2F41 W <L <A "stop"> <L>>`, `S2F42 <L <B 0x04> <L>>`)
		b.executes("STOP", nil)
		b.getsEvent(2211041, "")

		b.remote()
		b.ask(`S2F41 <L <A "START"> <L>>`, `S0F0`)
		b.executes("START", nil)
		b.getsEvent(2211040, "")
		b.ask(`S2F41 W <L <A "DANCE"> <L>>`, `S2F42 <L <B 0x01> <L>>`)
		for ack, parameter := range []string{`<A "X"> <U1 1>`, `<A "PERCENT"> <U1 101>`, `<A "PERCENT"> <A "x">`} {
			b.ask(`S2F41 W <L <A "SPEED"> <L <L `+parameter+`>>>`, fmt.Sprintf(`S2F42 <L <B 0x03> <L <L <A "*"> <B 0x%02X>>...`, ack+1))
		}
		b.ask(`S2F49 W <L <U4 0> <A ""> <A "SPEED"> <L <L <A "percent"> <I4 80>>>>`, `S2F50 <L <B 0x00> <L>>`)
		b.executes("SPEED", map[string]secs.Item{"PERCENT": secs.U1(80)})

		const selectTop = `S2F41 W <L <A "PP-SELECT"> <L <L <A "PPID"> <A "top">>>>`
		b.ask(selectTop, `S2F42 <L <B 0x07> <L <L <A "PPID"> <B 0x04>>>>`)
		b.ask(`S7F3 W <L <A "TOP"> <A "x">>`, `S7F4 <B 0x00>`)
		b.ask(selectTop, `S2F42 <L <B 0x00> <L>>`)
		b.executes("PP-SELECT", map[string]secs.Item{"PPID": secs.A("TOP")})
		b.ask(`S1F3 W <L <U4 9002003>>`, `S1F4 <L <A "TOP">>`)
	})
}

func TestLegacyCommands(t *testing.T) {
	const lot = `S2F27 W <L <B 0x00> <A "top"> <L <A "LOT-1">>>`
	bothWays(t, nil, func(b *bench) {
		b.ask(`S2F21 W <A "START">`, `S2F22 <B 0x40>`)
		b.ask(lot, `S2F28 <B 0x40>`)
		b.remote()
		b.ask(`S2F21 W <A "DANCE">`, `S2F22 <B 0x01>`)
		b.ask(`S2F21 W <A "start">`, `S2F22 <B 0x00>`)
		b.executes("START", nil)
		b.ask(lot, `S2F28 <B 0x42>`)
		b.ask(`S7F3 W <L <A "TOP"> <A "x">>`, `S7F4 <B 0x00>`)
		b.ask(lot, `S2F28 <B 0x00>`)
		b.executes(board.CommandStartLot, map[string]secs.Item{board.ParameterProgram: secs.A("TOP"), board.ParameterLot: secs.A("LOT-1")})
	})
}

func TestTerminalServices(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.subscribe(1000002)
		b.ask(`S10F3 W <L <B 0x00> <A "one">>`, `S10F4 <B 0x00>`)
		b.ask(`S10F5 W <L <B 0x05> <L <A "two"> <A "three">>>`, `S10F6 <B 0x00>`)
		b.ask(fmt.Sprintf(`S10F3 W <L <B 0x00> <A "%0161d">>`, 0), `S10F4 <B 0x03>`)
		b.ask(`S10F9 W <A "four">`, `S10F10 <B 0x00>`)
		for _, want := range [][]string{{"one"}, {"two", "three"}, {"four"}} {
			assert.Equal(b, want, receive(b, b.screen))
		}
		b.ok(b.stack.AcknowledgeText())
		b.getsEvent(1000002, "")

		b.ok(b.stack.SendText("Reel 7 is low"))
		b.gets(`S10F1 W <L <B 0x00> <A "Reel 7 is low">>`)
		b.setConstant(1002034, `<U1 0>`) // WBITS10
		b.ok(b.stack.SendText("Reel 7 is empty"))
		b.gets(`S10F1 <L <B 0x00> <A "Reel 7 is empty">>`)
	})
}

func TestPrograms(t *testing.T) {
	large := bytes.Repeat([]byte{0, 1, 0xFE, 0xFF}, 1<<18)
	bothWays(t, nil, func(b *bench) {
		path := func(name string) string { return filepath.Join(b.config.Dir, "programs", name) }
		b.ask(`S7F3 W <L <A "TOP"> <A "R1">>`, `S7F4 <B 0x07>`)
		b.remote()
		b.ask(`S7F1 W <L <A "../x"> <U4 2>>`, `S7F2 <B 0x03>`)
		b.ask(`S7F1 W <L <A "TOP"> <U4 2>>`, `S7F2 <B 0x00>`)
		b.ask(`S7F3 W <L <A "TOP"> <A "R1">>`, `S7F4 <B 0x00>`)
		b.ask(`S7F5 W <A "top">`, `S7F6 <L <A "TOP"> <A "R1">>`)
		b.ask(`S7F5 W <A "NONE">`, `S7F6 <L>`)

		body := secs2.L(secs2.A("LARGE"), secs2.B(large))
		reply, err := b.host.Send(b.ctx, peer.Message{Stream: 7, Function: 3, Wait: true, Body: body})
		b.ok(err)
		assert.Equal(b, `S7F4 <B 0x00>`, reply.String())
		file, err := os.ReadFile(path("LARGE"))
		b.ok(err)
		assert.True(b, bytes.Equal(large, file))
		reply, err = b.host.Ask(b.ctx, `S7F5 W <A "LARGE">`)
		b.ok(err)
		assert.True(b, secs2.Equal(body, reply.Body))

		b.ask(`S7F17 W <L <A "LARGE"> <A "NONE">>`, `S7F18 <B 0x04>`)
		b.ask(`S7F19 W`, `S7F20 <L <A "LARGE"> <A "TOP">>`)
		b.ask(`S7F17 W <L <A "LARGE">>`, `S7F18 <B 0x00>`)
		b.ask(`S7F19 W`, `S7F20 <L <A "TOP">>`)

		b.subscribe(9000001, 9002001, 9002002)
		for change, content := range []string{"R1", "R1 R2"} {
			b.ok(os.WriteFile(path("BOTTOM.tmp"), []byte(content), 0o600))
			b.ok(os.Rename(path("BOTTOM.tmp"), path("BOTTOM")))
			b.getsEvent(9000001, fmt.Sprintf(`<A "BOTTOM"> <U1 %d>`, change+1))
		}
		b.ok(os.Remove(path("BOTTOM")))
		b.getsEvent(9000001, `<A "BOTTOM"> <U1 3>`)
	})
}

func TestTheOperatorMovesPrograms(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		b.remote()
		b.subscribe(9000002)
		require.ErrorIs(b, b.stack.FetchProgram(b.ctx, "TOP"), board.ErrHostRefused)
		b.gets(`S7F5 W <A "TOP">`)
		b.getsEvent(9000002, "")

		b.answerWith("S7F5", secs2.L(secs2.A("TOP"), secs2.A("R1")))
		b.ok(b.stack.FetchProgram(b.ctx, "TOP"))
		b.gets(`S7F5 W <A "TOP">`)
		b.ok(b.stack.UploadProgram(b.ctx, "TOP"))
		b.gets(`S7F3 W <L <A "TOP"> <A "R1">>`)
		b.answerWith("S7F3", secs2.B(1))
		require.ErrorIs(b, b.stack.UploadProgram(b.ctx, "TOP"), board.ErrHostRefused)
	})
}

func TestMessagesOfTheBuildersOwn(t *testing.T) {
	own := gem.MessageSpec{Stream: 64, Function: 1, Name: "Own", FromHost: true, ToHost: true}
	bothWays(t, func(b *bench) { b.config.Model.Messages = []gem.MessageSpec{own} }, func(b *bench) {
		b.ask(`S64F1 W <F8 1.5>`, `S64F2 <L <F8 1.5> <F8 1.5>>`)
		b.answerWith("S64F1", secs2.I2(-1, 2))
		reply, err := b.stack.Request(b.ctx, secs.Message{Stream: 64, Function: 1, Body: secs.Boolean(true)})
		b.ok(err)
		assert.Equal(b, secs.I2(-1, 2), reply.Body)
		b.gets(`S64F1 W <BOOLEAN TRUE>`)
	})
}
