package limits

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// flood writes while the answers are read, up to that of a last S1F1.
func (r *rig) flood(messages []byte, repeat int) {
	r.t.Helper()
	parts := append(slices.Repeat([][]byte{messages}, repeat), r.prefix("S1F1", 0))
	written := make(chan error, 1)
	go func() {
		var err error
		for i := 0; i < len(parts) && err == nil; i++ {
			_, err = r.conn.Write(parts[i])
		}
		written <- err
	}()
	require.Equal(r.t, "S1F2", r.answer().summary())
	require.NoError(r.t, <-written)
}

func (h *host) frame(name string, body []byte) []byte {
	return append(h.prefix(name, len(body)), body...)
}

func TestFloodOfBadMessages(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	wrongDevice, wrongType := r.frame("S1F1", nil), r.frame("S1F1", nil)
	wrongDevice[5], wrongType[8] = 9, 9
	long := text(strings.Repeat("\x00", 200))
	bad := slices.Concat(wrongDevice, wrongType, r.control(77), r.control(6),
		r.frame("S99F1", nil), r.frame("S1F99", nil), r.frame("S6F12", item(codeB, 0)), r.frame("S9F7", nil),
		r.frame("S1F3", []byte{0xFF}), r.frame("S1F3", long), r.frame("S2F41", list(long, list())),
		r.frame("S2F33", list(u1(0), list(list(u1(1), list(long))))), r.frame("S7F17", list(long)))
	r.flood(bytes.Repeat(bad, 100), 150)
}

func TestFloodOfLargestRequests(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	r.flood(r.frame("S7F3", list(text("BIG"), filled(codeB, maxBody-64, 1))), 8)
	require.Equal(t, list(text("BIG")), r.expect("S7F19", nil, "S7F20"))
}

// Nothing is read until all are sent.
func TestFloodOfRequestsForLargeReplies(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	both := list(text("BIG"), filled(codeB, maxBody-64, 1))
	r.expect("S7F3", both, "S7F4 0")
	r.expect("S2F33", list(u1(0), list(list(u1(1), times(60_000, u4(alarmsEnabled))))), "S2F34 0")
	for _, c := range []struct {
		name string
		body []byte
		want string
	}{{"S6F19", u1(1), "S6F20"}, {"S7F5", text("BIG"), "S7F6"}} {
		var requests []byte
		for range 12 {
			requests = append(requests, r.frame(c.name, c.body)...)
		}
		r.write(requests)
		time.Sleep(500 * time.Millisecond) // a host that is slow to read
		for serial := r.serial - 11; serial <= r.serial; serial++ {
			require.Equal(t, c.want, r.answerTo(serial).summary())
		}
	}
}

func (r *rig) requireFewDescriptors() {
	r.t.Helper()
	require.Eventually(r.t, func() bool {
		open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", r.Process.Pid))
		return err == nil && len(open) < 64
	}, patience, 5*time.Millisecond, "descriptors")
}

func TestHostConnections(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	var waiting []*host
	for range 16 {
		waiting = append(waiting, connect(t, r.HSMS))
	}
	for _, h := range waiting {
		h.write(h.control(linktestRequest))
		require.Equal(t, "control 6 status 0", h.answer().summary())
	}
	for range 800 {
		// Each announces the largest message, and sends the start of it.
		h := connect(t, r.HSMS)
		_, _ = h.conn.Write(append(h.prefix("S2F25", maxBody), make([]byte, 20*kiB)...)) // it may be evicted already
	}
	_, err := io.Copy(io.Discard, waiting[0].in)
	require.NoError(t, err, "the oldest is closed")
	r.requireLog("more than 16 connections")
	r.requireFewDescriptors()
}

func TestStationConnections(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	var others []*station
	for range 15 {
		others = append(others, newStation(t, r.Link))
		require.True(t, others[len(others)-1].status().OK)
	}
	for _, s := range others {
		require.True(t, s.status().OK)
	}
	unfinished := []byte(`{"op":"status"}` + "\n" + `{"op":"` + strings.Repeat("x", miB-100))
	for i := range 400 {
		_, _ = dial(t, r.Link).Write(unfinished[i%2*16:]) // it may be displaced already
	}
	r.requireLog("the limit is 16")
	r.requireFewDescriptors()
	require.True(t, r.station.status().OK, "the station keeps its place")
}

func TestLinkLine(t *testing.T) {
	r := newRig(t)
	defer r.finish()
	padded := func(size int) string { return `{"op":"status"` + strings.Repeat(" ", size-15) + "}" }
	require.True(t, r.station.ask(padded(miB)).OK)
	const tooLong = "the line is too long: the limit is 1048576 bytes"
	require.Equal(t, tooLong, r.station.ask(padded(miB+1)).Error)
	piece := []byte(strings.Repeat("{", miB))
	for range 200 {
		_, err := r.station.conn.Write(piece)
		require.NoError(t, err)
	}
	require.Equal(t, tooLong, r.station.ask("").Error)
	for _, request := range []string{
		`{"op":"get","variables":[` + strings.Repeat("1002020,", 130_000) + `1002020]}`,
		`{"op":"set","values":{"612007":` + strings.Repeat("[", miB-100),
		`{"op":"set","values":{"612007":[` + strings.Repeat("1,", 500_000) + `1]}}`,
		`{"op":"status"` + strings.Repeat(`,"":0`, 200_000) + `}`,
	} {
		reply := r.station.ask(request)
		require.NotEmpty(t, reply.Code, "%.40s", request)
		require.Less(t, len(reply.Error), kiB)
	}
	require.True(t, r.station.status().OK)
}
