package hextext

import (
	"bytes"
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// frame is an S10F3 whose text, "ab cd", looks like hex in a dump's column of characters.
const frame = "0000001100018a0300000000001041056162206364"

var pasted = map[string]string{
	"stream":    frame,
	"spaced":    "00 00 00 11 | 00 01 8A 03 00 00 00 00 00 10 |\n\t41 05 61 62 20 63 64 // text\n",
	"grouped":   "0000 0011 0001 8a03 0000 0000 0010 4105 6162 2063 64",
	"brackets":  "[00 00 00 11] [00 01 8A 03 00 00 00 00 00 10] [41 05 61 62 20 63 64]",
	"colons":    "00:00:00:11:00:01:8a:03:00:00:00:00:00:10:41:05:61:62:20:63:64",
	"log":       "2026-01-02 10:11:12.123 [RECV] 00-00-00-11-00-01-8A-03-00-00-00-00-00-10\n10:11:12 body: 41 05 61 62 20 63 64",
	"escaped":   `"\x00\x00\x00\x11\x00\x01\x8a\x03\x00\x00\x00\x00\x00\x10\x41\x05" \` + "\n" + `"\x61\x62\x20\x63\x64"`,
	"C array":   "char peer0_0[] = { /* Packet 4 */\n0x0, 0x0, 0x0, 0x11, 0x00, 0x01, 0x8a, 0x03, 0x00, 0x00, 0x00,\n0x00, 0x00, 0x10, 0x41, 0x05, 0x61, 0x62, 0x20, 0x63, 0x64 };",
	"Wireshark": "0000   00 00 00 11 00 01 8a 03 00 00 00 00 00 10 41 05   ..............A.\n0010   61 62 20 63 64                                    ab cd\n",
	"follow":    "    00000000  00 00 00 11 00 01 8a 03  00 00 00 00 00 10 41 05   ........ ......A.\n    00000010  61 62 20 63 64                                     ab cd\n",
	"hexdump":   "00000000  00 00 00 11 00 01 8a 03  00 00 00 00 00 10 41 05  |..............A.|\n00000010  61 62 20 63 64                                    |ab cd|\n00000015\n",
	"xxd":       "00000000: 0000 0011 0001 8a03 0000 0000 0010 4105  ..............A.\n00000010: 6162 2063 64                             ab cd\n",
}

func TestPastedForms(t *testing.T) {
	for name, text := range pasted {
		runs, err := Parse(text)
		require.NoError(t, err, name)
		assert.Equal(t, frame, hex.EncodeToString(bytes.Join(runs, nil)), name)
	}
}

func TestWhatIsNotHexIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"01 00\n01 0":                    `line 2: "0" is not hex`,
		"01 \x1bzz":                      `line 1: "\x1bzz" is not hex`,
		"0000   01 02\n0020   03":        "line 2: offset 0020 does not follow",
		"head: 00 01 81 body: 01 00":     `line 1: "head" is not hex`,
		"0000   01 0G":                   "line 1",
		"00000000  01 02\n*\n00000030\n": "line 2: \"*\" is no row of a dump",
	} {
		_, err := Parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestTCPPayload(t *testing.T) {
	const (
		ethernet = "0200000000010200000000020800"
		ip       = "0000400040060000" + "7f0000017f000001"
		tcp      = "c0001388000000010000000150180200" + "00000000"
	)
	for packet, want := range map[string]string{
		ethernet + "4500003d" + ip + tcp + frame:          frame,
		"02000000" + "4500003d" + ip + tcp + frame:        frame,
		"4500003d" + ip + tcp + frame:                     frame,
		ethernet + "45000028" + ip + tcp + "000000000000": "",
		frame + frame + frame:                             frame + frame + frame,
	} {
		b, err := hex.DecodeString(packet)
		require.NoError(t, err)
		assert.Equal(t, want, hex.EncodeToString(TCPPayload(b)))
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range pasted {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		runs, _ := Parse(text)
		for _, run := range runs {
			again, err := Parse(hex.Dump(run))
			require.NoError(t, err)
			require.Equal(t, [][]byte{run}, again)
			require.True(t, bytes.Contains(run, TCPPayload(run)))
		}
	})
}
