package link_test

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/secs"
)

func TestAFirstLineThatIsNoObjectClosesTheConnection(t *testing.T) {
	const ready = `{"op":"trigger","name":"ready"}`
	var log bytes.Buffer
	inBubble(t, link.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))}, func(t *testing.T, m *machine) {
		for _, first := range []string{"POST / HTTP/1.1\r\nHost: x\r\n\r", `[1]`, `"x"`, `{"op":`, "\n\nx", "\x00\x00\x00\x0a"} {
			s := m.connect()
			s.send(first, ready)
			s.isClosed()
			synctest.Wait()
		}
		assert.Equal(t, 1, strings.Count(log.String(), "its first line is not a JSON object"), "a flood of them is logged once a second")
		s := m.connect()
		s.isRefused(`{"op":"dance"}`, "unknown-op", "")
		s.does(ready) // it would have no transition had any of the others counted
	})
}

func TestLinesAsPeopleSendThem(t *testing.T) {
	m := startOnTCP(t, options())
	s := m.connect()
	for _, c := range []byte("\uFEFF\r\n \n{\"seq\":1,\"op\":\"sync\"}\r\n\r\n\t{ \"\\u006fp\" : \"sync\" , \"seq\" : \"b\" } \n" +
		"\uFEFF" + `{"seq":18446744073709551616,"op":"sync"}`) {
		_, err := s.conn.Write([]byte{c})
		require.NoError(t, err)
	}
	require.NoError(t, s.conn.(*net.TCPConn).CloseWrite())
	s.gets(`{"seq":1,"ok":true}`)
	s.gets(`{"seq":"b","ok":true}`)
	s.gets(`{"seq":18446744073709551616,"ok":true}`)
	s.isClosed()
}

func TestPipelinedRequestsKeepTheirOrder(t *testing.T) {
	const count = 3000
	m := startOnTCP(t, options())
	m.host.Events()
	s := m.connect()
	var lines []string
	for i := range count {
		if lines = append(lines, fmt.Sprintf(`{"seq":%d,"op":"event","event":920001,"values":{"912002":"%[1]d"}}`, i)); i%100 == 7 {
			lines[i] = fmt.Sprintf(`{"seq":%d,"op":"sync"}`, i)
		}
	}
	s.send(lines...)
	var want, got []secs.Item
	for i := range count {
		require.Equal(t, fmt.Sprintf(`{"seq":%d,"ok":true}`+"\n", i), s.next())
		if i%100 != 7 {
			want = append(want, secs.A(fmt.Sprint(i)))
		}
	}
	for _, e := range m.host.Events() {
		got = append(got, e.Values[912002])
	}
	assert.Equal(t, want, got)
}

func TestTheLineLimit(t *testing.T) {
	line := func(length int) string {
		const start, end = `{"seq":7,"op":"set","values":{"Blob":"`, `"}}`
		return start + strings.Repeat("x", length-len(start)-len(end)) + end
	}
	for _, limit := range []int{100, 64<<10 - 1, 1 << 20} {
		inBubble(t, link.Config{MaxLine: limit % (1 << 20)}, func(t *testing.T, m *machine) {
			s := m.connect()
			s.does(line(limit) + "\r")
			for _, length := range []int{limit + 1, 3 << 20} {
				s.send(line(length))
				s.gets(fmt.Sprintf(`{"seq":7,"ok":false,"error":"the line is too long: the limit is %d bytes","code":"too-long"}`, limit))
			}
			_, err := io.WriteString(s.conn, line(2<<20))
			require.NoError(t, err)
			s.gets(`{"seq":7,"ok":false,"error":"...","code":"too-long"}`) // before the line has ended
			s.does("the rest\n" + `{"op":"sync"}`)

			s = m.connect()
			s.isRefused(line(limit+1), "too-long", "limit")
			s.isClosed()
		})
	}
}

func TestTheToken(t *testing.T) {
	inBubble(t, link.Config{Token: "s3cret"}, func(t *testing.T, m *machine) {
		for _, first := range []string{
			`{"op":"trigger","name":"ready"}`, `{"op":"hello"}`, `{"op":"hello","token":"s3cre"}`, `{"op":"status","token":"s3cret"}`, `{"seq":1,"ok":true}`,
		} {
			s := m.connect()
			s.isRefused(first+"\n"+`{"op":"trigger","name":"ready"}`, "unauthorized", "token")
			s.isClosed()
		}
		s := m.connect()
		s.send(`{"seq":1,"op":"hello","token":"s3cret"}`)
		s.gets(`{"seq":1,"ok":true,"version":1}`)
		s.does(`{"op":"trigger","name":"ready"}`)

		silent, began := m.connect(), time.Now()
		m.takesCommand(s)
		silent.isClosed()
		assert.Equal(t, 10*time.Second, time.Since(began))
		time.Sleep(time.Minute)
		s.does(`{"op":"sync"}`)
	})
}

func TestConnectionsAreBoundedAndTheStationStays(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"trigger","name":"ready"}`)
		crowd := func(count int, first string) (all []*station) {
			for i := range count {
				time.Sleep(time.Millisecond)
				if all = append(all, m.connect()); first != "" {
					all[i].does(first)
				}
			}
			return all
		}
		const look = `{"op":"subscribe","topics":[]}`
		onlookers := crowd(16, look)
		onlookers[0].isClosed()
		silent := crowd(17, "")
		silent[0].isClosed()
		onlookers[1].does(look)
		s.does(`{"op":"sync"}`)
	})
}

func TestAStationThatStopsReadingStallsNothing(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		deaf, began := m.connect(), time.Now()
		deaf.send(`{"op":"set","values":{"Blob":"` + strings.Repeat("x", 1000<<10) + `"}}`)
		synctest.Wait()
		deaf.send(`{"op":"event","event":920001}`)
		synctest.Wait()
		assert.Contains(t, m.eventNames(), "Bcread", "its reports count while there is room for their replies")

		deaf.send(strings.Repeat(`{"op":"get","variables":["Blob"]}`+"\n", 20))
		synctest.Wait()
		m.ask(hostStart)(notNow)
		other := m.connect()
		other.does(`{"op":"sync"}`)
		m.takesCommand(other)
		assert.Zero(t, time.Since(began))

		time.Sleep(11 * time.Second)
		deaf.isClosed()
	})
}

func TestASlowReaderLosesNothing(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"set","values":{"Blob":"` + strings.Repeat("x", 1000<<10) + `"}}`)
		s.send(strings.Repeat(`{"op":"get","variables":["Blob"]}`+"\n", 20))
		for range 20 {
			time.Sleep(500 * time.Millisecond)
			assert.Greater(t, len(s.next()), 1000<<10)
		}
	})
}

func TestRequestsBehindAWaitingOneAreBounded(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s, began := m.connect(), time.Now()
		s.does(`{"op":"subscribe","topics":["check-program"]}`)
		s.send(`{"op":"select-program","name":"TOP"}`)
		s.next()
		for range 12 {
			s.send(`{"op":"set","values":{"Blob":"` + strings.Repeat("x", 1000<<10) + `"}}`)
		}
		assert.Equal(t, 5*time.Second, time.Since(began), "the station is held back until the check has timed out")
		s.gets(`{"seq":null,"ok":false,"error":"...","code":"not-now"}`)
		for range 12 {
			s.gets(`{"seq":null,"ok":true}`)
		}
	})
}

func TestCloseEndsConnectionsAndFreesTheAddress(t *testing.T) {
	m := startOnTCP(t, options())
	s, address := m.connect(), m.adapter.Addr().String()
	s.does(`{"op":"sync"}`)
	_, err := link.Listen(link.Config{Address: address})
	require.ErrorContains(t, err, address)

	require.NoError(t, m.adapter.Close())
	_, err = s.lines.ReadByte()
	require.ErrorIs(t, err, io.EOF)
	again, err := link.Listen(link.Config{Address: address})
	require.NoError(t, err)
	require.NoError(t, again.Close())
	assert.NoError(t, again.Run(t.Context(), m.host.Stack()), "a link that was closed has nothing to serve")
	assert.ErrorContains(t, m.adapter.Run(t.Context(), m.host.Stack()), "has run before")
}

func TestBeyondLoopbackNeedsAToken(t *testing.T) {
	// Validate binds nothing.
	for _, address := range []string{":5100", "0.0.0.0:5100", "[::]:5100", "192.0.2.1:5100"} {
		assert.ErrorContains(t, link.Config{Address: address}.Validate(), "needs a token", address)
		assert.NoError(t, link.Config{Address: address, Token: "t"}.Validate(), address)
	}
	for _, address := range []string{"", "127.0.0.2:0", "[::1]:5100"} {
		assert.NoError(t, link.Config{Address: address}.Validate(), address)
	}
	err := link.Config{Address: "5100", Token: "ü", MaxLine: -1}.Validate()
	for _, cause := range []string{"missing port", "ASCII", "negative"} {
		assert.ErrorContains(t, err, cause)
	}
}
