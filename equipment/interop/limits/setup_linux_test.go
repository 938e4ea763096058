package limits

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestReports(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	define := func(first, reports, variables int, want string) {
		t.Helper()
		r.expect("S2F33", list(u1(0), numbered(reports, func(n int) []byte { return list(u4(first+n), times(variables, u4(barcode))) })), want)
	}
	define(0, 130_000, 1, "S2F34 1")
	define(0, 10_000, 25, "S2F34 0")
	define(10_000, 1, 1, "S2F34 1")
	r.requireLog("the limits are 10000 reports and 262144 variables")

	define(0, 0, 0, "S2F34 0") // deletes all
	define(0, 2, maxItems/4, "S2F34 0")
	define(2, 2, maxItems/4, "S2F34 0")
	define(4, 1, 1, "S2F34 1")
	define(4, 1, 2_000_000, "S2F34 1")
}

func TestLinks(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	r.expect("S2F33", list(u1(0), list(list(u1(1), list(u4(barcode))))), "S2F34 0")
	link := func(event, count int, want string) {
		t.Helper()
		r.expect("S2F35", list(u1(0), list(list(u4(event), filled(codeU1, count, 1)))), want)
	}
	link(1000003, maxItems/2, "S2F36 0")
	link(1000004, maxItems/2, "S2F36 0")
	link(barcodeRead, 1, "S2F36 1")
	link(barcodeRead, 16_000_000, "S2F36 1")
	r.requireLog("the limit is 262144 links")
}

func TestTraces(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	trace := func(id, group int, period string, variables []byte, want string) {
		t.Helper()
		r.expect("S2F23", list(u4(id), text(period), u4(1<<30), u4(group), variables), want)
	}
	const hourly = "010000"
	for id := range 256 {
		trace(id, 1024, hourly, list(u4(width)), "S2F24 0")
	}
	trace(0, 1025, hourly, list(u4(width)), "S2F24 1")
	trace(0, 1<<30, hourly, times(200_000, u4(width)), "S2F24 1")
	r.requireLog("the limit is 262144 values")
	for id := 256; id < 2000; id++ {
		trace(id, 1, hourly, list(u4(width)), "S2F24 2")
	}
	r.requireLog("the limit is 256 traces")
}

func TestTraceOfLargeSamplesFillsOnlyTheQueue(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	r.expect("S2F23", list(u4(1), text("00000001"), u4(20), u4(1), times(60_000, u4(alarmsEnabled))), "S2F24 0")
	r.requireLog("the limits are 65536 messages and 33554432 bytes")
}

func TestLargestProgramDownAndUpAgain(t *testing.T) {
	t.Parallel()
	for name, code := range map[string]byte{"binary": codeB, "text": codeA} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			defer r.finish()
			const size = maxBody - 11
			body := filled(code, size, map[byte]byte{codeB: 0xFF, codeA: '\t'}[code])
			both := list(text("BIG"), body)
			require.Len(t, both, maxBody)
			for range 2 {
				r.expect("S7F1", list(text("BIG"), u4(size)), "S7F2 0")
				r.expect("S7F3", both, "S7F4 0")
				require.True(t, bytes.Equal(both, r.expect("S7F5", text("BIG"), "S7F6")))
			}
			r.expect("S7F1", list(text("BIG"), u4(1<<30)), "S7F2 2")

			// A file that was put there by hand may be of any size.
			sparseFile(t, r.programPath("BIG"), 4<<30)
			require.Equal(t, list(), r.expect("S7F5", text("BIG"), "S7F6"))
		})
	}
}

func TestLargestProgramPassesTheStation(t *testing.T) {
	t.Parallel()
	// The first is written in hex and the second in escapes of six characters.
	for name, value := range map[string]byte{"binary": 0xFF, "control characters": 1} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			defer r.finish()
			require.True(t, r.station.ask(`{"op":"subscribe","topics":["check-program"]}`).OK)
			both := list(text("BIG"), filled(codeB, maxBody-11, value))
			r.write(r.prefix("S7F3", len(both)), both)
			question := r.station.next()
			require.Equal(t, "check-program", question.Op)
			require.Greater(t, len(question.Body), maxBody)
			read := r.station.ask(fmt.Sprintf(`{"seq":%d,"ok":true}`+"\n"+`{"op":"status"}`, question.Seq))
			require.True(t, read.OK)
			require.Equal(t, "S7F4 0", r.answer().summary())
			read = r.station.ask(`{"op":"read-program","name":"BIG"}`)
			require.True(t, bytes.Equal(question.Body, read.Body))
		})
	}
}

func sparseFile(t *testing.T, path string, size int64) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, size))
}

// startWithPrograms starts a machine whose library has so many programs of one size.
func startWithPrograms(t *testing.T, count int, size int64) *rig {
	t.Parallel()
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "programs"), 0o750))
	for i := range count {
		sparseFile(t, filepath.Join(dir, "programs", fmt.Sprintf("%080d", i)), size)
	}
	return startRig(t, dir)
}

func TestNumberOfPrograms(t *testing.T) {
	r := startWithPrograms(t, 9_999, 0)
	defer r.finish()
	r.expect("S7F3", list(text("LAST"), text("x")), "S7F4 0")
	r.expect("S7F3", list(text("MORE"), text("x")), "S7F4 3")
	r.requireLog("10000")
	require.Equal(t, header(codeL, 10_000), r.expect("S7F19", nil, "S7F20")[:3])
}

func TestTotalSizeOfPrograms(t *testing.T) {
	r := startWithPrograms(t, 128, 8*miB-1) // 128 bytes short of 1 GiB
	defer r.finish()
	r.expect("S7F3", list(text("LAST"), filled(codeB, 128, 1)), "S7F4 0")
	r.expect("S7F3", list(text("MORE"), filled(codeB, 1, 1)), "S7F4 3")
	r.expect("S7F3", list(text("MORE"), filled(codeB, maxBody-64, 1)), "S7F4 3")
	r.requireLog("1073741824")
}
