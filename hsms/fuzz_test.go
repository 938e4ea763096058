package hsms

import (
	"encoding/binary"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

// FuzzFrames feeds a link any bytes in any pieces. What comes back must be whole
// frames, the headers handed over must be those sent, and the next peer must get a link.
func FuzzFrames(f *testing.F) {
	for _, seed := range []string{
		establish + selectRequest + establish,
		selectRequest + "00 00 00 0A | FF FF 00 00 00 08 00 00 00 06" + "00 00 00 0A | 00 01 81 01 01 00 00 00 00 07",
		selectRequest + "00 00 00 0D | 00 01 06 0C 00 00 00 00 00 01 | 21 01 00" + "00 00 00 0A | FF FF 00 00 00 03 00 00 00 02",
		selectRequest + "00 00 00 16 | 00 01 09 07 00 00 00 00 99 99 | 21 0A 00 01 86 0B 00 00 00 00 00 01",
		selectRequest + "00 00 00 0A | 00 01 00 04 00 07 00 00 00 01",
		selectRequest + "00 00 00 0E | 00 02 81 03 00 00 00 00 00 19 | 03 FF FF FF",
		selectRequest + "00 FF FF FF | 00 01 81 03 00 00 00 00 00 19 | 01",
		"FF FF FF FF", "00 00 00 04 00 00 00 00",
	} {
		f.Add(wire(seed), uint8(0))
		f.Add(wire(seed), uint8(200))
	}
	f.Fuzz(func(t *testing.T, input []byte, piece uint8) {
		synctest.Test(t, func(t *testing.T) {
			sent := map[secs.Header]bool{}
			for rest := input; len(rest) >= 14; {
				sent[secs.Header(rest[4:])] = true
				rest = rest[min(4+uint64(binary.BigEndian.Uint32(rest)), uint64(len(rest))):]
			}
			b := newBench(t)
			b.pipes = newPipes()
			b.open(Config{Listener: b.pipes, MaxMessage: 64}, hooks{
				selected: func(c *Conn) { _ = c.Send(report, b.done) },
				received: func(c *Conn, m secs.Received) {
					assert.True(t, sent[m.Header])
					_ = c.Reply(m.Header, m.Abort())
				},
			})
			p := b.connect()
			go func() {
				for rest := input; len(rest) > 0; {
					n, err := p.Write(rest[:min(len(rest), int(piece)+1)])
					if err != nil {
						return
					}
					rest = rest[n:]
				}
			}()
			output, err := io.ReadAll(p) // some timer ends every link that falls silent
			require.NoError(t, err)
			for len(output) > 0 {
				require.GreaterOrEqual(t, len(output), 14)
				length := binary.BigEndian.Uint32(output)
				require.Contains(t, []uint32{10, 12}, length)
				output = output[4+length:]
			}
			time.Sleep(time.Second)
			require.Len(t, b.outcomes, int(b.Status().Links))

			next := b.connect()
			next.send(selectRequest)
			next.expect(selectResponse)
		})
	})
}
