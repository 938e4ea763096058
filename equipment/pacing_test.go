package equipment_test

import (
	"context"
	"encoding/binary"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/persist"
)

// withRawHost runs a test on a machine with default bounds. send writes HSMS frames
// behind Select and S1F13, and next returns the next data message of a stream.
func withRawHost(t *testing.T, dir string, test func(t *testing.T, send func(string), next func(stream byte) (function byte, size int))) {
	synctest.Test(t, func(t *testing.T) {
		conn, far := net.Pipe()
		eq, err := equipment.Open(equipment.Config{
			Dir: dir, Connect: "host:5000", Dial: func(context.Context, string) (net.Conn, error) { return far, nil },
			Programs: persist.LibraryOptions{NoWatch: true}, Logger: slog.New(slog.DiscardHandler),
		}, nil)
		require.NoError(t, err)
		defer func() { _, _ = conn.Close(), eq.Close() }()
		send := func(frames string) {
			_, err := io.WriteString(conn, frames)
			require.NoError(t, err)
		}
		var prefix [14]byte
		_, err = io.ReadFull(conn, prefix[:])
		require.NoError(t, err)
		prefix[9] = 2 // Select.req becomes Select.rsp
		send(string(prefix[:]) + "\x00\x00\x00\x0C\x00\x00\x81\x0D\x00\x00\x00\x00\x00\x01\x01\x00")
		test(t, send, func(stream byte) (byte, int) {
			for {
				_, err := io.ReadFull(conn, prefix[:])
				require.NoError(t, err)
				size, err := io.CopyN(io.Discard, conn, int64(binary.BigEndian.Uint32(prefix[:]))-10)
				require.NoError(t, err)
				if prefix[6] == stream {
					return prefix[7], int(size)
				}
			}
		})
	})
}

// Together the replies are more than a link holds, and the host reads none until they have stopped coming.
func TestPipelinedRequestsForLargeRepliesKeepTheLink(t *testing.T) {
	const requests, size = 14, 5 << 20
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "programs"), 0o750))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "programs", "P"), make([]byte, size), 0o600))
	withRawHost(t, dir, func(t *testing.T, send func(string), next func(byte) (byte, int)) {
		var frames string
		for i := range requests {
			frames += "\x00\x00\x00\x0D\x00\x00\x87\x05\x00\x00\x00\x00\x01" + string(rune(i)) + "\x41\x01P" // S7F5 W <A "P">
		}
		send(frames)
		synctest.Wait()
		for range requests {
			_, got := next(7)
			require.Greater(t, got, size)
		}
	})
}

func TestDefaultMessageLimitIsThatOfTheBody(t *testing.T) {
	withRawHost(t, t.TempDir(), func(t *testing.T, send func(string), next func(byte) (byte, int)) {
		send("\x01\x00\x00\x0A\x00\x00\x82\x19\x00\x00\x00\x00\x00\x02\x23\xFF\xFF\xFC" + string(make([]byte, 16<<20-4))) // S2F25 W
		function, size := next(2)
		require.Equal(t, []int{26, 16 << 20}, []int{int(function), size})
	})
}
