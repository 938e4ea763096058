package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runSML(t *testing.T, stdin string, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = execute(t.Context(), append([]string{"sml"}, args...), strings.NewReader(stdin), &out, &errs)
	return status, out.String(), errs.String()
}

func TestSMLConverts(t *testing.T) {
	const (
		request = "00 00 00 18 00 01 81 03 00 00 00 00 00 10 01 02 B1 04 00 00 03 E9 B1 04 00 00 03 EA\n"
		bare    = "00 00 00 0A 00 01 81 0D 00 00 00 00 00 11\n"
	)
	for _, c := range []struct{ args, in, want string }{
		{"encode --device-id 1 --system-bytes 16", "S1F3 W <L <U4 1001> <U4 1002>>.\nS1F13 W.", request + bare},
		{"encode --body -", "S1F4 <L <U4 7>>. S1F4 <L>.", "01 01 B1 04 00 00 00 07\n01 00\n"},
		{"encode", "// an item\n<F4 0.1>", "91 04 3D CC CC CD\n"},
		{"decode", request + bare, "// device id 1, system bytes 16\nS1F3 W\n<L [2]\n  <U4 1001>\n  <U4 1002>\n>\n.\n" +
			"// device id 1, system bytes 17\nS1F13 W .\n"},
		{"decode --one-line --no-length", request[12:], "S1F3 W <L <U4 1001> <U4 1002>> . // device id 1, system bytes 16\n"},
		{"decode --one-line", "01 01\nB1 04 00 00 00 07", "<L <U4 7>>\n"},
		{"decode --one-line", "01 01 B1 04 00 00 00 07\n01 00\n", "<L <U4 7>>\n<L>\n"},
		{"decode -t 41021B63", "", "<A 0x1B \"c\">\n"},
		{"decode", "0000000AFFFF0000000100000001 0000000AFFFF0003000200000001",
			"// Select.req, system bytes 1\n// Select.rsp, status 3, system bytes 1\n"},
	} {
		status, stdout, stderr := runSML(t, c.in, strings.Fields(c.args)...)
		assert.Zero(t, status, stderr)
		assert.Equal(t, c.want, stdout)
	}
}

func TestSMLNamesWhatIsWrong(t *testing.T) {
	for _, c := range []struct {
		args, in string
		status   int
		want     string
	}{
		{"", "", exitUsage, "encode (SML to hex) or decode"},
		{"encode --device-id 32768", "", exitUsage, "above 32767"},
		{"encode -t S1F1 file", "", exitUsage, "not both"},
		{"encode missing.sml", "", exitFailure, "missing.sml"},
		{"encode", "// nothing", exitFailure, "no SML"},
		{"encode", "S1F1\n<U1 256>", exitFailure, "line 2, column 5"},
		{"decode", "", exitFailure, "no hex"},
		{"decode", "01 02 B1 04 00 00 03 E9", exitFailure, "the body ends where an item is due"},
		{"decode", "00 00", exitFailure, "ends inside its length"},
		{"decode", "00 00 00 01 00", exitFailure, "less than a header"},
		{"decode", "00 01 81 01 00 00 00 00 00 01", exitFailure, "--no-length"},
		{"decode --no-length", "00 01", exitFailure, "a header takes 10 bytes"},
		{"decode", "0000000AFFFF0000000800000001", exitFailure, "SType 8"},
	} {
		status, _, stderr := runSML(t, c.in, strings.Fields(c.args)...)
		assert.Equal(t, c.status, status, stderr)
		assert.Contains(t, stderr, c.want)
	}
}

func TestSMLDecodesBehindABrokenBody(t *testing.T) {
	status, stdout, stderr := runSML(t, "0000000D 0001 8103 0000 00000018 FD0100\n0000000A 0001 8101 0000 00000019", "decode")
	assert.Equal(t, exitFailure, status)
	assert.Contains(t, stderr, "frame 1: S1F3 W: malformed item at byte 0")
	assert.Contains(t, stdout, "\nS1F1 W .\n")
}

func TestSMLReadsAFileAsNotepadSavesIt(t *testing.T) {
	name := filepath.Join(t.TempDir(), "item.sml")
	require.NoError(t, os.WriteFile(name, []byte("\xFF\xFE<\x00L\x00\r\x00\n\x00>\x00"), 0o600))
	_, stdout, stderr := runSML(t, "", "encode", name)
	assert.Equal(t, "01 00\n", stdout, stderr)
}
