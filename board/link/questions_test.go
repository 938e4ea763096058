package link_test

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/placegem/placegem/board/link"
)

const (
	hostStart = `S2F41 W <L <A "START"> <L>>`
	notNow    = `S2F42 <L <B 2> <L>>`
	accepted  = `S2F42 <L <B 4> <L>>`
)

// takesCommand checks that the host's next command goes to s.
func (m *machine) takesCommand(s *station) {
	m.t.Helper()
	gets := m.ask(hostStart)
	s.send(fmt.Sprintf(`{"seq":%v,"ok":true}`, decode(m.t, s.next()).(map[string]any)["seq"]))
	gets(accepted)
}

func TestAnswersBecomeAcknowledgeCodes(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		m.ask(hostStart)(notNow)
		s := m.connect()
		for i, c := range []struct {
			answer string
			code   int
		}{
			{`"ok":true`, 4}, {`"ok":true,"note":1`, 4}, {`"ok":false`, 2}, {`"ok":false,"error":"cover open"`, 2}, {`"ok":"yes"`, 2},
			{`"ok":false,"code":"wrong-state"`, 2}, {`"ok":false,"code":"unknown-command"`, 1}, {`"ok":false,"code":"already-done"`, 5},
		} {
			gets := m.ask(hostStart)
			s.gets(fmt.Sprintf(`{"seq":%d,"op":"command","name":"START","params":{}}`, i+1))
			s.send(fmt.Sprintf(`{"seq":%d,%s}`, i+1, c.answer))
			gets(fmt.Sprintf(`S2F42 <L <B %d> <L>>`, c.code))
		}
	})
}

func TestAStationMayReportAndSyncWhileACommandIsOpen(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		m.ask(`S2F43 W <L <L <U1 6> <L>>>`)(`S2F44 <L <B 0> <L>>`)
		s, began := m.connect(), time.Now()
		gets := m.ask(hostStart)
		s.next()
		s.does(`{"op":"event","event":920001}`)
		s.does(`{"op":"sync"}`)
		s.send(`{"seq":1,"ok":true}`)
		gets(accepted)
		assert.Less(t, time.Since(began), time.Second)
		assert.Contains(t, m.eventNames(), "Bcread")
	})
}

func TestACommandsEventPrecedesTheWorkThatFollowsItsAnswer(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s := m.connect()
		for i := range 50 {
			m.host.Events()
			gets := m.ask(hostStart)
			s.next()
			s.does(fmt.Sprintf(`{"seq":%d,"ok":true}`+"\n"+`{"op":"event","event":920001}`, i+1))
			gets(accepted)
			assert.Equal(t, []string{"FM_REMOTE_START", "Bcread"}, m.eventNames())
		}
	})
}

func TestAnAnswerOvertakesWaitingRequestsButRepliesStayInOrder(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"subscribe","topics":["check-program"]}`)
		s.send(`{"seq":1,"op":"select-program","name":"TOP"}`, `{"seq":2,"op":"get","variables":["PPEXECNAME"]}`, `oops`)
		s.gets(`{"seq":1,"op":"check-program","name":"TOP","body":"..."}`)
		s.send(`{"seq":1,"ok":true}`, `{"seq":4,"op":"trigger","name":"ready"}`)
		s.gets(`{"seq":1,"ok":true}`)
		s.gets(`{"seq":2,"ok":true,"values":{"PPEXECNAME":"TOP"}}`)
		s.gets(`{"seq":null,"ok":false,"error":"...","code":"bad-request"}`)
		s.gets(`{"seq":4,"ok":true}`)
	})
}

func TestASilentStationCostsTheHostFiveSeconds(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s, began := m.connect(), time.Now()
		s.does(`{"op":"subscribe","topics":["expired"]}`)
		m.ask(hostStart)(notNow)
		assert.Equal(t, 5*time.Second, time.Since(began))
		s.next()
		s.gets(`{"seq":2,"op":"expired","request":1}`)
		s.send(`{"seq":1,"ok":true}`, `{"seq":2,"ok":true}`)
		s.does(`{"op":"sync"}`)
		assert.NotContains(t, m.eventNames(), "FM_REMOTE_START")
	})
}

func TestAStationThatHangsUpRefusesAtOnce(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s, began := m.connect(), time.Now()
		gets := m.ask(hostStart)
		s.next()
		assert.NoError(t, s.conn.Close())
		gets(notNow)
		assert.Zero(t, time.Since(began))
		assert.False(t, m.adapter.Attached())
	})
}

func TestWhichConnectionIsTheStation(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		onlooker := m.connect()
		onlooker.does(`{"op":"subscribe","topics":[]}`)
		m.takesCommand(onlooker)

		dead := m.connect()
		dead.does(`{"op":"trigger","name":"ready"}`)
		reborn := m.connect()
		m.takesCommand(dead)
		reborn.does(`{"op":"sync"}`)
		m.takesCommand(reborn)

		for _, lines := range [][]string{{`{"op":"status"}`}, {`{"op":"hello","commands":false}`, `{"op":"event","event":920001}`}} {
			other := m.connect()
			for _, line := range lines {
				other.send(line)
				assert.NotContains(t, other.next(), `"station":true`)
			}
			m.takesCommand(reborn)
		}
		assert.NoError(t, reborn.conn.Close())
		synctest.Wait()
		m.takesCommand(dead)
	})
}

func TestAConnectionThatLetsACommandExpireStepsBack(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		dead := m.connect()
		dead.does(`{"op":"trigger","name":"ready"}`)
		quiet := m.connect()
		m.ask(hostStart)(notNow)
		synctest.Wait()
		m.takesCommand(quiet)

		dead.next()
		dead.does(`{"op":"sync"}`)
		m.takesCommand(dead)
	})
}

func TestASimpleStationSeesNothingButCommands(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		s := m.connect()
		m.ask(`S10F3 W <L <B 0> <A "hello">>`)(`S10F4 <B 0>`)
		m.ask(`S2F15 W <L <L <U4 1002068> <A "X">>>`)(`S2F16 <B 0>`)
		m.ask(`S7F3 W <L <A "NEW"> <A "x">>`)(`S7F4 <B 0>`)
		m.ask(`S2F31 W <A "310506070809">`)(`S2F32 <B 0>`)
		m.ask(`S64F1 W <L>`)(`S64F0`)
		synctest.Wait()
		s.does(`{"op":"sync"}`)
	})
}

func TestTextWaitsForTheStationAndKeepsItsBytes(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		m.ask(`S10F5 W <L <B 0> <L <A "a<b"> <A "f" 0xFC "r">>>`)(`S10F6 <B 0>`)
		s := m.connect()
		s.does(`{"op":"subscribe","topics":["display"]}`)
		s.gets(`{"seq":1,"op":"display","lines":["a<b",{"hex":"66fc72"}]}`)
		m.ask(`S10F9 W <A "">`)(`S10F10 <B 0>`)
		s.gets(`{"seq":2,"op":"display","lines":[]}`)
	})
}

func TestChangesCarryTheFieldsOfTheirKind(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		watcher, s := m.connect(), m.connect()
		watcher.does(`{"op":"subscribe","topics":["changed"]}`)
		s.does(`{"op":"alarm","alarm":611107,"set":true}`)
		m.ask(`S7F3 W <L <A "NEW"> <A "x">>`)(`S7F4 <B 0>`)
		s.does(`{"op":"select-program","name":"new"}`)
		s.does(`{"op":"operator","action":"local"}`)
		for _, want := range [][2]string{
			{"alarm", `"alarm":611107,"name":"FM_GUI_TEXT_TSPNOTAUS","set":true}`}, {"program", `"name":"NEW","change":"created","by_host":true}`},
			{"program-selected", `"name":"NEW","by_host":false}`}, {"control", `"control":"local","process":"init","spool":"inactive"}`},
		} {
			assert.Regexp(t, `"op":"changed","kind":"`+want[0]+`",.*`+want[1], watcher.next())
		}
	})
}

func TestNoProgramPassesWhileItsJudgeIsAway(t *testing.T) {
	const download = `S7F3 W <L <A "NEW"> <A "x">>`
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"subscribe","topics":["check-program"]}`)
		gets := m.ask(`S2F41 W <L <A "PP-SELECT"> <L <L <A "PPID"> <A "TOP">>>>`)
		s.next()
		s.send(`{"seq":1,"ok":false,"error":"no such nozzle"}`)
		gets(`S2F42 <L <B 9> <L>>`)
		assert.NoError(t, s.conn.Close())
		synctest.Wait()
		m.ask(download)(`S7F4 <B 6>`)
		names, err := m.host.Stack().Programs()
		assert.NoError(t, err)
		assert.False(t, slices.Contains(names, "NEW"))

		s = m.connect()
		s.does(`{"op":"trigger","name":"ready"}`)
		s.does(`{"op":"subscribe","topics":[]}`)
		m.ask(download)(`S7F4 <B 0>`)
	})
}

func TestAStationsRefusalsOfAMessage(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"subscribe","topics":["message"]}`)
		for i, c := range [][2]string{
			{`"ok":false`, `S64F0`}, {`"ok":false,"code":"bad-message"`, `S9F7 *`}, {`"ok":true,"body":"<L"`, `S64F0`}, {`"ok":true`, `S64F2`},
		} {
			gets := m.ask(`S64F1 W`)
			s.next()
			s.send(fmt.Sprintf(`{"seq":%d,%s}`, i+1, c[0]))
			gets(c[1])
		}
	})
}

func TestWithClockTheStationSetsTheTime(t *testing.T) {
	const set = `S2F31 W <A "2031-05-06T07:08:09Z">`
	synctest.Test(t, func(t *testing.T) {
		m := startInBubble(t, link.Config{}, options(), (*link.Adapter).WithClock)
		m.ask(set)(`S2F32 <B 1>`)
		s := m.connect()
		s.does(`{"op":"subscribe","topics":["set-clock"]}`)
		gets := m.ask(set)
		text, _ := decode(t, s.next()).(map[string]any)["time"].(string)
		asked, err := time.Parse(time.RFC3339, text)
		assert.NoError(t, err)
		assert.Equal(t, time.Date(2031, 5, 6, 7, 8, 9, 0, time.UTC), asked.UTC())
		s.send(`{"seq":1,"ok":true}`)
		gets(`S2F32 <B 0>`)
	})
}
