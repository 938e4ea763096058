package processtest

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestKilledWhileSpoolingAndAgainWhileReadingOut(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	m := start(t, dir)
	h := m.connectHost()
	h.converse(setUp + `
		S2F15 W <L <L <U4 1002068> <A "LINE-7">> <L <U4 1002003> <U2 77>>> => S2F16 <B 0>
		S5F3 W <L <B 0> <U4 611104>>                                       => S5F4 <B 0>`)
	enabledAlarms := h.ask(`S5F7 W`)
	require.NotContains(t, slices.Collect(ids(enabledAlarms.Body, 1)), 611104)
	requireSetUp := func(h *factory) {
		t.Helper()
		h.converse(`
			S6F21 W <U4 2>                        => S6F22 <L <L <U4 9002001> *> <L <U4 9002002> *>>
			S6F17 W <U4 920001>                   => S6F18 <L * <U4 920001> <L <L <U4 1> <L <L <U4 912002> *> <L <U4 612007> *>>>>>
			S1F3 W <L <U4 1002035>>               => S1F4 <L <L <U4 920001> <U4 1000004> <U4 1000007> <U4 1000008> <U4 9000001>>>
			S2F13 W <L <U4 1002068> <U4 1002003>> => S2F14 <L <A "LINE-7"> <U2 77>>`)
		require.Equal(t, enabledAlarms, h.ask(`S5F7 W`))
	}
	h.cut()

	s, raised := m.attachStation(), story{facts: []string{spoolStartedFact}}
	s.do(`"op":"alarm","alarm":611104,"set":true`) // disabled, so it is not in the story
	s.do(append(raised.produce(600), opSync)...)
	synced := len(raised.facts)
	s.do(raised.produce(600)...)
	m.kill()

	m = start(t, dir)
	kept := m.attachStation().do(opStatus).Spooled
	require.GreaterOrEqual(t, kept, synced)
	want := raised.facts[:kept]
	h = m.connectHost()
	requireSetUp(h)
	h.converse(requestSpool)
	h.delay.Store(int64(time.Millisecond))
	h.awaitCount(100)
	m.kill()
	h.awaitLoss()
	before := h.received()
	require.Less(t, len(before), kept, "the kill came too late")
	require.Equal(t, want[:len(before)], facts(before))

	m = start(t, dir)
	h = m.connectHost()
	requireSetUp(h)
	h.readSpool()
	after := h.received()
	after = after[:len(after)-1] // GemSpoolingDeactivated
	repeats := len(before) + len(after) - kept
	require.GreaterOrEqual(t, repeats, 0, "there is a gap")
	require.Equal(t, want[kept-len(after):], facts(after))
	require.Equal(t, before[len(before)-repeats:], after[:repeats], "a repeat has the same DATAID and body")
}
