package gem_test

import (
	"fmt"
	"log/slog"
	"regexp"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig is an engine between fake ports, and the host's end of its link. It lives in a synctest bubble.
type rig struct {
	t       *testing.T
	config  gem.Config
	engine  *gem.Engine
	store   *fakeStore
	library *fakeLibrary
	log     *fakeLog
	link    *fakeLink
	out     list[output]

	serial uint32               // the system bytes of the host's latest primary
	asked  map[secs.Header]bool // the host's primaries that await a reply
}

// withRig runs a test on a machine that is in Remote once it has been started. The test may change its config before that.
func withRig(t *testing.T, test func(*rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, store: newFakeStore(), library: &fakeLibrary{}, log: &fakeLog{}, asked: map[secs.Header]bool{}}
		r.config = gem.Config{Model: fullModel(), Library: r.library, Logger: slog.New(r.log)}
		r.config.Location = time.UTC
		r.config.Defaults = []gem.Value{
			{ID: numbering.Variables["MDLN"], Item: secs.A("EQ1")},
			{ID: numbering.Variables["ONLINESUBSTATE"], Item: secs.U1(5)},
		}
		defer func() {
			r.stop()
			assert.Empty(t, r.store.violations.all())
		}()
		test(r)
	})
}

// withMachine runs a test on a machine that is communicating.
func withMachine(t *testing.T, configure func(*gem.Config), test func(*rig)) {
	t.Helper()
	withRig(t, func(r *rig) {
		if configure != nil {
			configure(&r.config)
		}
		r.start()
		r.connect()
		test(r)
	})
}

func (r *rig) start() {
	r.t.Helper()
	r.config.Store = r.store
	engine, err := gem.New(r.config)
	require.NoError(r.t, err)
	r.engine = engine
	synctest.Wait()
}

func (r *rig) stop() {
	if r.link != nil {
		r.linkDown()
	}
	if r.engine != nil {
		_ = r.engine.Close() // it fails where a test has broken the store
	}
}

func (r *rig) restart() {
	r.t.Helper()
	if r.link != nil {
		r.linkDown()
	}
	require.NoError(r.t, r.engine.Close())
	r.start()
}

func (r *rig) crash() {
	r.t.Helper()
	left := r.store.snapshot()
	r.stop()
	r.store = left
	r.start()
}

func (r *rig) linkUp() {
	r.link = &fakeLink{engine: r.engine, out: &r.out}
	r.engine.Connected(r.link)
}

func (r *rig) linkDown() {
	r.link.cut()
	r.link = nil
	synctest.Wait()
}

func (r *rig) connect() {
	r.t.Helper()
	r.linkUp()
	r.expect("S1F13 W ...")
	r.host("S1F14 <L <B 0> <L>>")
}

func (r *rig) setStore(mode string) { r.store.with(func() { r.store.mode = mode }) }

func (r *rig) wait(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

var namePattern = regexp.MustCompile(`\$\w+`)

// resolve puts its id in place of each $NAME.
func (r *rig) resolve(text string) string {
	return namePattern.ReplaceAllStringFunc(text, func(name string) string { return fmt.Sprint(r.id(name[1:])) })
}

// id reads a number, or the name of a variable or event. An alarm has the id of its going-on event.
func (r *rig) id(word string) uint32 {
	if n, err := strconv.ParseUint(word, 10, 32); err == nil {
		return uint32(n)
	}
	if v, ok := r.engine.Catalog().VariableNamed(word); ok {
		return uint32(v.ID)
	}
	ev, ok := r.engine.Catalog().EventNamed(word)
	require.True(r.t, ok, "no variable or event is named %s", word)
	return uint32(ev.ID)
}

func (r *rig) message(text string) secs.Message {
	r.t.Helper()
	m, err := sml.ParseMessage(r.resolve(text))
	require.NoError(r.t, err, text)
	return m
}

// host sends a primary, or answers the oldest open transaction that the message fits.
func (r *rig) host(format string, args ...any) {
	r.t.Helper()
	r.send(secs.Received{Message: r.message(fmt.Sprintf(format, args...))}, 0)
}

// send is host for any message. A reply passes over the first skip transactions.
func (r *rig) send(m secs.Received, skip int) {
	r.t.Helper()
	if m.Primary() {
		r.serial++
		m.Header = headerOf(m.Message, r.serial)
		r.asked[m.Header] = m.Wait
		r.engine.Received(r.link, m)
	} else {
		fits := func(t *transaction) bool {
			if asked := t.header.Message(); asked.Stream != m.Stream || m.Function != 0 && m.Function != asked.Function+1 {
				return false
			}
			skip--
			return skip < 0
		}
		m.Header = headerOf(m.Message, 0)
		require.True(r.t, r.link.end(fits, secs.Outcome{Reply: m}), "%s answers no open transaction", m.Name())
	}
	synctest.Wait()
}

func (o output) String() string {
	return o.signal + sml.Printer{MaxBytes: 500}.Message(o.Message)
}

// next takes the next thing that the engine has sent.
func (r *rig) next() output {
	r.t.Helper()
	synctest.Wait()
	o, ok := r.out.take(nil)
	require.True(r.t, ok, "the equipment sent nothing")
	if o.signal == "" && !o.Primary() {
		require.True(r.t, r.asked[o.header], "%v answers no request that wants a reply", o)
		require.Equal(r.t, o.header.Message().Stream, o.Stream)
		delete(r.asked, o.header)
	}
	return o
}

func (r *rig) expect(format string, args ...any) output {
	r.t.Helper()
	pattern, err := sml.ParsePattern(r.resolve(fmt.Sprintf(format, args...)))
	require.NoError(r.t, err)
	o := r.next()
	require.NoError(r.t, pattern.Match(o.Message), "got %v", o)
	return o
}

// accept expects a primary and acknowledges it.
func (r *rig) accept(format string, args ...any) output {
	r.t.Helper()
	o := r.expect(format, args...)
	r.acknowledge(o)
	return o
}

func (r *rig) acknowledge(o output) {
	r.t.Helper()
	reply := secs.Outcome{Reply: secs.Received{Message: o.Reply(secs.B(0))}}
	require.True(r.t, r.link.end(func(t *transaction) bool { return t.header == o.header }, reply), "%v is not open", o)
	synctest.Wait()
}

func (r *rig) quiet() {
	r.t.Helper()
	synctest.Wait()
	require.Empty(r.t, r.out.all(), "the equipment sent what was not expected")
}

// ask sends a request and returns the body of its reply.
func (r *rig) ask(m secs.Message) secs.Item {
	r.t.Helper()
	r.send(secs.Received{Message: m}, 0)
	return r.expect("S%dF%d ...", m.Stream, m.Function+1).Body
}

// setUp sends a request that must get the acknowledge code 0.
func (r *rig) setUp(format string, args ...any) {
	r.t.Helper()
	m := r.message(fmt.Sprintf(format, args...))
	require.Zero(r.t, codeOf(r.t, r.ask(m)), "the answer to %s", sml.FormatMessage(m))
}

// codeOf returns the acknowledge code of a reply, which stands alone or leads a list.
func codeOf(t *testing.T, body secs.Item) byte {
	t.Helper()
	code, ok := body.At(0).Byte()
	require.True(t, ok, "%s has no acknowledge code", sml.Format(body))
	return code
}

// report defines a report with the event's own id, links it and enables the event.
func (r *rig) report(event uint32, variables ...uint32) {
	r.t.Helper()
	if len(variables) > 0 {
		r.setUp("S2F33 W <L <U4 0> <L <L <U4 %d> %s>>>", event, sml.Format(idList(variables...)))
		r.setUp("S2F35 W <L <U4 0> <L <L <U4 %d> <L <U4 %[1]d>>>>>", event)
	}
	r.setUp("S2F37 W <L <BOOLEAN TRUE> <L <U4 %d>>>", event)
}

func idList(ids ...uint32) secs.Item {
	items := make([]secs.Item, len(ids))
	for i, id := range ids {
		items[i] = secs.U4(id)
	}
	return secs.L(items...)
}

const count gem.Var[uint32] = 1001

// spoolDone has event 3001 carry variable 1001, and selects stream 6 for spooling.
func (r *rig) spoolDone() {
	r.t.Helper()
	r.report(3001, 1001)
	r.setUp("S2F43 W <L <L <U1 6> <L>>>")
}

// countOf returns the one value of an S6F11 that spoolDone has set up.
func countOf(m secs.Message) uint32 {
	n, _ := m.Body.At(2).At(0).At(1).At(0).Uint()
	return uint32(n)
}

// drain acknowledges all that comes, and returns it.
func (r *rig) drain() (all []output) {
	r.t.Helper()
	for synctest.Wait(); len(r.out.all()) > 0; {
		o := r.next()
		r.acknowledge(o)
		all = append(all, o)
	}
	return all
}
