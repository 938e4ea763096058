package processtest

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/cmd/placegem/internal/host"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

const (
	eventSpoolEnded = 1000008
	eventBarcode    = 920001
)

// factory is a host on one connection. It keeps each report before it acknowledges it.
type factory struct {
	t    *testing.T
	link *hsms.Conn
	// cut ends the connection without a word of HSMS, and returns when no more can arrive.
	cut func()
	// lost is closed when the connection has ended, and all that came over it has been kept.
	lost  chan struct{}
	cause error
	// delay is the time.Duration for which the host sits on each report.
	delay atomic.Int64

	mu      sync.Mutex
	reports []secs.Message
	arrived chan struct{}
}

func (m *machine) connectHost() *factory {
	m.t.Helper()
	f := &factory{t: m.t, lost: make(chan struct{}), arrived: make(chan struct{}, 1)}
	conn, err := net.Dial("tcp", m.hsms)
	require.NoError(m.t, err)
	client, err := host.Open(host.Config{
		// T5 rules out a second attempt, which after a kill could reach whoever has the port by then.
		HSMS: hsms.Config{
			Connect: m.hsms, Timers: hsms.Timers{T5: time.Hour, T6: patience},
			Dial: func(context.Context, string) (net.Conn, error) { return conn, nil },
		},
		Answer: f.answer, Lost: func(cause error) { f.cause = cause; close(f.lost) },
	})
	require.NoError(m.t, err)
	f.cut = func() { _, _ = conn.Close(), client.Close() }
	m.t.Cleanup(f.cut)
	ctx, cancel := context.WithTimeout(m.t.Context(), patience)
	defer cancel()
	f.link, err = client.Ready(ctx)
	require.NoError(m.t, err)
	return f
}

func (f *factory) answer(m secs.Message) (secs.Message, bool) {
	if m.Stream == 5 || m.Stream == 6 {
		f.mu.Lock()
		f.reports = append(f.reports, m)
		f.mu.Unlock()
		select {
		case f.arrived <- struct{}{}:
		default:
		}
		time.Sleep(time.Duration(f.delay.Load()))
	}
	return host.Answer(m), true
}

func (f *factory) received() []secs.Message {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.reports
}

func (f *factory) awaitLoss() {
	f.t.Helper()
	select {
	case <-f.lost:
	case <-time.After(patience):
		require.Fail(f.t, "the link is still up")
	}
}

// await waits until the reports so far, of which there is at least one, satisfy holds.
func (f *factory) await(what string, holds func([]secs.Message) bool) {
	f.t.Helper()
	deadline := time.After(patience)
	for got := f.received(); len(got) == 0 || !holds(got); got = f.received() {
		select {
		case <-f.arrived:
		case <-deadline:
			require.Failf(f.t, "waiting for "+what, "%d reports have come, last %q", len(got), facts(got[max(len(got)-10, 0):]))
		}
	}
}

func (f *factory) awaitCount(n int) {
	f.t.Helper()
	f.await(fmt.Sprint(n, " reports"), func(got []secs.Message) bool { return len(got) >= n })
}

func (f *factory) ask(request string) secs.Message {
	f.t.Helper()
	m, err := sml.ParseMessage(request)
	require.NoError(f.t, err)
	reply, err := f.link.Request(f.t.Context(), m)
	require.NoError(f.t, err)
	return reply
}

// converse takes lines of the form "request => pattern of the reply".
func (f *factory) converse(script string) {
	f.t.Helper()
	for step := range strings.Lines(strings.TrimSpace(script)) {
		request, want, _ := strings.Cut(step, "=>")
		pattern, err := sml.ParsePattern(want)
		require.NoError(f.t, err)
		require.NoError(f.t, pattern.Match(f.ask(request)), request)
	}
}

// setUp asks for barcodes with the conveyor's width, program changes, Remote and the two ends of the spool, all spooled.
const setUp = `
	S2F33 W <L <U4 0> <L <L <U4 1> <L <U4 912002> <U4 612007>>> <L <U4 2> <L <U4 9002001> <U4 9002002>>>>> => S2F34 <B 0>
	S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 1>>> <L <U4 9000001> <L <U4 2>>>>>                          => S2F36 <B 0>
	S2F37 W <L <BOOLEAN true> <L <U4 920001> <U4 9000001> <U4 1000004> <U4 1000007> <U4 1000008>>>         => S2F38 <B 0>
	S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>>                                                              => S2F44 <L <B 0> <L>>`

const requestSpool = `S6F23 W <U1 0> => S6F24 <B 0>`

// readSpool returns once GemSpoolingDeactivated has come.
func (f *factory) readSpool() {
	f.t.Helper()
	f.converse(requestSpool)
	f.await("the end of the spool", func(got []secs.Message) bool { return eventOf(got[len(got)-1]) == eventSpoolEnded })
}

func number(it secs.Item) int {
	n, _ := it.Int()
	return int(n)
}

func eventOf(m secs.Message) int {
	if m.Stream != 6 {
		return 0
	}
	return number(m.Body.At(1))
}

// fact words a report without its DATAID.
func fact(m secs.Message) string {
	if m.Stream == 5 {
		code, _ := m.Body.At(0).Byte()
		return alarmFact(number(m.Body.At(1)), code&0x80 != 0)
	}
	return fmt.Sprintf("event %d %s", eventOf(m), sml.Format(m.Body.At(2)))
}

func facts(reports []secs.Message) []string {
	all := make([]string, len(reports))
	for i, m := range reports {
		all[i] = fact(m)
	}
	return all
}

func alarmFact(id int, set bool) string { return fmt.Sprintf("alarm %d set=%t", id, set) }

func pcbFact(n int) string {
	return fmt.Sprintf(`event 920001 <L <L <U4 1> <L <A "PCB-%d"> <I4 %[1]d>>>>`, n)
}

const (
	remoteFact       = "event 1000004 <L>"
	spoolStartedFact = "event 1000007 <L>"
	spoolEndedFact   = "event 1000008 <L>"
)

// story keeps what a station has raised, in the words of fact.
type story struct {
	facts []string
	pcbs  int
}

// produce returns the requests for so many PCBs, with an emergency stop after every third.
func (s *story) produce(pcbs int) (requests []string) {
	for range pcbs {
		s.pcbs++
		requests, s.facts = append(requests, opPCB(s.pcbs)), append(s.facts, pcbFact(s.pcbs))
		if s.pcbs%3 == 0 {
			requests = append(requests, opEmergencyStop(true), opEmergencyStop(false))
			s.facts = append(s.facts, alarmFact(611107, true), alarmFact(611107, false))
		}
	}
	return requests
}
