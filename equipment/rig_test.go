package equipment_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/internal/sim"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// The machine of the field cases.
const (
	counter      gem.Var[uint32] = 1001
	remark       gem.Var[string] = 1002
	pace         gem.Var[uint16] = 2001
	tick         gem.EventID     = 3001
	storageFault gem.AlarmID     = 9001001
)

func fieldConfig(dir string, log *logBuffer) equipment.Config {
	c := equipment.Config{Dir: dir, DeviceID: sim.DeviceID, Logger: slog.New(slog.NewTextHandler(log, nil))}
	c.GEM.Defaults = []gem.Value{siplace.ModelName.Is("EQ1"), siplace.SoftwareRevision.Is("1.0"), siplace.OnlineSubstate.Is(5)}
	c.Model = gem.Model{
		Variables: []gem.Variable{
			counter.Declare(gem.Variable{
				Name: "Counter", Class: gem.StatusVariable, Default: secs.U4(7),
				Limits: &gem.LimitRange{Min: secs.U4(0), Max: secs.U4(1 << 31), Event: 3002},
			}),
			remark.Declare(gem.Variable{Name: "Remark", Class: gem.StatusVariable, Default: secs.A("IDLE")}),
			pace.Declare(gem.Variable{Name: "Pace", Class: gem.Constant, Default: secs.U2(10), Min: secs.U2(1), Max: secs.U2(100)}),
		},
		Events: []gem.Event{{ID: tick, Name: "Tick"}, {ID: 3002, Name: "Crossing"}},
		Alarms: []gem.Alarm{
			{ID: 4001, Name: "Jam", Severity: gem.AttentionFlag, Text: "Jam"},
			{ID: 4002, Name: "Door", Severity: gem.PersonalSafety, Text: "Door"},
		},
	}
	return c
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logBuffer) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logBuffer) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// rig is a whole machine on a network in memory. It lives in a synctest bubble.
type rig struct {
	*equipment.Equipment
	t        *testing.T
	config   equipment.Config
	adapter  board.Adapter
	wrap     func(gem.Store) gem.Store
	listener *sim.Listener
	log      *logBuffer
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, log: &logBuffer{}, adapter: adapterOf{}}
	r.config = fieldConfig(fastDir(t), r.log)
	r.config.Programs.NoWatch = true
	t.Cleanup(func() {
		if r.Equipment != nil {
			_ = r.Close() // it fails where a test has broken the disk
		}
		time.Sleep(time.Minute)
	})
	return r
}

// withRig runs a test on a machine that it has yet to start.
func withRig(t *testing.T, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) { test(t, newRig(t)) })
}

func (r *rig) open() (err error) {
	r.listener = sim.Listen()
	r.config.Listener = r.listener
	r.Equipment, err = equipment.OpenWrapped(r.config, r.adapter, r.wrap)
	return err
}

func (r *rig) start() *rig {
	r.t.Helper()
	require.NoError(r.t, r.open())
	return r
}

func (r *rig) stop() {
	r.t.Helper()
	require.NoError(r.t, r.Close())
}

// afterCrash starts another machine on what a crash at this moment would leave.
func (r *rig) afterCrash() *rig {
	r.t.Helper()
	synctest.Wait()
	next := newRig(r.t)
	require.NoError(r.t, os.CopyFS(next.config.Dir, os.DirFS(r.config.Dir)))
	return next.start()
}

func (r *rig) path(name string) string { return filepath.Join(r.config.Dir, name) }

// raise raises the ticks from first to last, in no time.
func (r *rig) raise(first, last uint32) {
	r.t.Helper()
	began := time.Now()
	for n := first; n <= last; n++ {
		require.NoError(r.t, r.Stack().Event(tick, counter.Is(n), remark.Is(fmt.Sprintf("tick %05d of a busy day", n))))
	}
	require.Zero(r.t, time.Since(began), "the controller had to wait")
}

func (r *rig) dial() *peer {
	r.t.Helper()
	ours, theirs := sim.Pipe(64 << 10)
	require.NoError(r.t, r.listener.Offer(theirs))
	return &peer{t: r.t, Conn: ours}
}

func (r *rig) connect() *peer {
	r.t.Helper()
	return r.dial().establish()
}

// peer is a host that does one thing at a time.
type peer struct {
	net.Conn
	t       *testing.T
	system  uint32
	reports []sim.Frame // those that came while it waited for a reply
}

func (p *peer) write(data []byte) {
	p.t.Helper()
	_, err := p.Write(data)
	require.NoError(p.t, err)
}

func (p *peer) send(text string) sim.Frame {
	p.t.Helper()
	m, err := sml.ParseMessage(text)
	require.NoError(p.t, err)
	p.system++
	f := sim.Frame{System: p.system, Message: m}
	p.write(f.Bytes())
	return f
}

// next returns the next frame other than a Linktest.req, which it answers.
func (p *peer) next(within time.Duration) (sim.Frame, error) {
	_ = p.SetReadDeadline(time.Now().Add(within)) // if this fails, so does the read
	for {
		f, err := sim.ReadFrame(p)
		if err != nil || f.Kind != sim.LinktestReq {
			return f, err
		}
		p.write(sim.Frame{Kind: sim.LinktestRsp, System: f.System}.Bytes())
	}
}

func (p *peer) read() sim.Frame {
	p.t.Helper()
	f, err := p.next(time.Minute)
	require.NoError(p.t, err)
	return f
}

func (p *peer) acknowledge(f sim.Frame) { p.write(f.Answer(secs.B(0)).Bytes()) }

func (p *peer) establish() *peer {
	p.t.Helper()
	p.write(sim.Frame{Kind: sim.SelectReq}.Bytes())
	require.Equal(p.t, sim.Frame{Kind: sim.SelectRsp}, p.read())
	hello := p.read()
	require.True(p.t, hello.Is(1, 13), "got %v", hello)
	p.write(hello.Answer(secs.L(secs.B(0), secs.L())).Bytes())
	p.ask("S1F1 W")
	return p
}

// ask sends a request and returns its reply.
func (p *peer) ask(text string) secs.Message {
	p.t.Helper()
	asked := p.send(text)
	for {
		f := p.read()
		if !f.IsReport() {
			require.Equal(p.t, asked.System, f.System, "%s got %v", text, f)
			return f.Message
		}
		p.acknowledge(f)
		p.reports = append(p.reports, f)
	}
}

func (p *peer) expect(text, reply string) {
	p.t.Helper()
	pattern, err := sml.ParsePattern(reply)
	require.NoError(p.t, err)
	require.NoError(p.t, pattern.Match(p.ask(text)), "the reply to %s", text)
}

// accepts reports whether a request gets the acknowledge code 0.
func (p *peer) accepts(text string) bool {
	p.t.Helper()
	return p.ask(text).Body.At(0) == secs.B(0)
}

// The set-up with which a tick carries its counter and remark, and is spooled.
var tickSetup = []string{
	"S2F33 W <L <U4 0> <L>>",
	"S2F33 W <L <U4 0> <L <L <U4 10> <L <U4 1001> <U4 1002>>>>>",
	"S2F35 W <L <U4 0> <L <L <U4 3001> <L <U4 10>>>>>",
	"S2F37 W <L <BOOLEAN TRUE> <L <U4 3001>>>",
	"S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>>",
}

func (p *peer) setUp() *peer {
	p.t.Helper()
	for _, text := range tickSetup {
		require.True(p.t, p.accepts(text), text)
	}
	return p
}

// harvest is what a host has got.
type harvest struct {
	ticks, dataIDs []uint32
	// faults has the states that GEM_STORAGE_FAULT was reported in.
	faults []bool
}

// drain asks for the spool, and acknowledges all that comes until the link has been quiet for three seconds.
func (p *peer) drain() (h harvest) {
	p.t.Helper()
	p.ask("S6F23 W <U1 0>")
	for {
		f, err := p.next(3 * time.Second)
		if err != nil {
			require.ErrorIs(p.t, err, os.ErrDeadlineExceeded)
			break
		}
		require.True(p.t, f.IsReport(), "got %v", f)
		p.acknowledge(f)
		p.reports = append(p.reports, f)
	}
	for _, f := range p.reports {
		if code, _ := f.Body.At(0).Byte(); f.Stream == 6 {
			h.ticks, h.dataIDs = append(h.ticks, tickOf(f)), append(h.dataIDs, u4(f.Body.At(0)))
		} else if f.Body.At(1) == secs.U4(uint32(storageFault)) {
			h.faults = append(h.faults, code&0x80 != 0)
		}
	}
	p.reports = nil
	return h
}

func u4(it secs.Item) uint32 {
	n, _ := it.Uint()
	return uint32(n)
}

func tickOf(f sim.Frame) uint32 { return u4(f.Body.At(2).At(0).At(1).At(0)) }

func span(first, last uint32) (all []uint32) {
	for n := first; n <= last; n++ {
		all = append(all, n)
	}
	return all
}

// leave closes the connection, and lets the machine notice.
func (p *peer) leave() {
	_ = p.Close()
	synctest.Wait()
}
