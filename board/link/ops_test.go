package link_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func TestReportsReachTheHost(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s := m.connect()
		m.host.Events()
		m.host.OIS()
		s.does(`{"op":"event","event":"bcread","values":{"BcInInputConveyor":"A\"\u001d1"}}`)
		s.does(`{"op":"event","event":"920001","values":null}`)
		events := m.host.Events()
		require.Len(t, events, 2)
		assert.Equal(t, secs.A("A\"\x1d1"), events[1].Values[912002])

		s.does(`{"op":"alarm","alarm":"FM_GUI_TEXT_TSPNOTAUS","set":true,"values":{"ERRORINFO1":9}}`)
		s.does(`{"op":"alarm","alarm":611107,"set":false}`)
		alarms := m.host.Alarms()
		require.Len(t, alarms, 2)
		assert.Equal(t, []any{board.AlarmID(611107), true, false}, []any{alarms[0].ID, alarms[0].Set, alarms[1].Set})
		m.ask(`S1F3 W <L <U4 2012017>>`)(`S1F4 <L <U2 9>>`)

		m.host.OIS()
		s.does(`{"op":"ois","event":15,"area":2,"conveyor":1}`)
		assert.Equal(t, []board.OISEvent{{Code: 15, Area: 2, Conveyor: 1}}, m.host.OIS())

		s.does(`{"op":"send","message":"S64F3 <U1 1>"}`)
		s.does(`{"op":"send-text","text":"Reel 7 is low"}`)
		var messages []string
		for _, message := range m.host.Messages() {
			messages = append(messages, sml.FormatMessage(message))
		}
		assert.Subset(t, messages, []string{`S64F3 <U1 1>`, `S10F1 W <L <B 0x00> <A "Reel 7 is low">>`})
	})
}

func TestEachPlacementOpRaisesItsEvent(t *testing.T) {
	const feeder = `"feeder":{"location":1,"track":7,"level":-1}`
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"heads","heads":[{"head":1,"type":4,"area":1}]}`)
		m.ask(`S1F3 W <L <U4 2012021>>`)(`S1F4 <L <L <L <I2 0> <L <L * <I2 1> <L <L <I2 1> <I2 4>>>>>>>>`)
		for _, step := range [][2]string{
			{`{"op":"trigger","name":"ready"}`, "Init2Process"},
			{`{"op":"reference-run","head":1,"height":5,"nozzles":[[701,3]],"vacuum":[{"open":1}]}`, "RefRunGantry1"},
			{`{"op":"load-tape",` + feeder + `,"feeder_type":60,"typed":true,"tape":["C","b","","","","","",0]}`, "ComponentBCread"},
			{`{"op":"load-tape",` + feeder + `,"spliced":true,"table":"T","tape":{"component":"C"}}`, "SpliceDetected"},
			{`{"op":"pcb","step":"begin","barcode":"B","planned":[2]}`, "PCBBeginArea1"},
			{`{"op":"fiducial","head":1,"fiducial":{"number":1,"x":9}}`, "FiducialMeasured"},
			{`{"op":"pick","head":1,"segments":[null,{"component":"C","location":1,"track":7,"level":-1,"result":2}]}`, "PickupError"},
			{`{"op":"place","head":1,"segments":[{"component":"C","result":2,"fault":3}]}`, "PlaceError"},
			{`{"op":"track-empty",` + feeder + `,"segment":2}`, "TrackEmpty"},
			{`{"op":"track-full","location":1,"track":-1}`, "TrackFull"},
			{`{"op":"operator-command","name":"STOP"}`, "OperatorCommand"},
		} {
			m.host.Events()
			s.does(step[0])
			assert.Contains(t, m.eventNames(), step[1])
		}
		s.send(`{"seq":1,"op":"snapshot"}`)
		s.gets(`{"seq":1,"ok":true,"finished":[0,0],"feeders":[[["C",7,60,-1,0,255,1,1,0,0]],[],[],[]],
			"pcbs":[{"area":1,"conveyor":1,"barcode":"B","program":"","begun":"...","placed":0,"left_to_place":2}]}`)
		s.isRefused(`{"op":"pcb","step":"begin"}`, "pcb-in-place", "area 1")
		s.does(`{"op":"pcb","step":"abort"}`)
		assert.Equal(t, []string{"TraceData"}, m.eventNames())
		s.does(`{"op":"traceability","on":false}`)
		assert.Equal(t, []string{"TraceOff"}, m.eventNames())

		s.does(`{"op":"unload-tape",` + feeder + `}`)
		s.does(`{"op":"pcb","step":"begin","program":"OTHER"}`)
		m.ask(`S1F3 W <L <U4 2012037>>`)(`S1F4 <L <L>>`)
	})
}

func TestRefusalsNameTheirCause(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"set","values":{"612007":1}}`)
		for _, c := range [][3]string{
			{`GET / HTTP/1.1`, "bad-request", "not a JSON object"},
			{`{"op":"sync"} {"op":"sync"}`, "bad-request", "byte 15: want the end of the line"},
			{`{}`, "bad-request", "op: want the name of an op"},
			{`{"seq":9,"ok":true}`, "bad-request", "no request with seq 9"},
			{`{"seq":[],"op":"sync"}`, "bad-request", "seq: want a number"},
			{`{"op":"dance"}`, "unknown-op", `"dance"`},
			{`{"op":"event","event":920001,"vaules":{}}`, "bad-request", `unknown field "vaules": event has seq, op, event, values`},
			{`{"op":"event","event":920001,"event":920011}`, "bad-request", `"event" is given twice`},
			{`{"op":"event"}`, "bad-request", "event: want an id or a name, found nothing"},
			{`{"op":"event","event":4295887297}`, "bad-request", "event: want an id"},
			{`{"op":"event","event":"Nothing"}`, "not-in-model", `event "Nothing"`},
			{`{"op":"event","event":920001,"values":[1]}`, "bad-request", "values: want an object"},
			{`{"op":"event","event":4711,"values":{"612007":2}}`, "not-in-model", "4711"},
			{`{"op":"set","values":{"612007":2,"4711":1}}`, "not-in-model", "variable 4711"},
			{`{"op":"set","values":{"612007":2,"":1}}`, "not-in-model", "variable"},
			{`{"op":"set","values":{"612007":2,"912002":"Müller"}}`, "bad-value", `"M\u00fcller" is not ASCII`},
			{"{\"op\":\"set\",\"values\":{\"912002\":\"M\xfcller\"}}", "bad-value", `"M\xfcller" is not ASCII`},
			{`{"op":"set","values":{"612007":"2"}}`, "bad-value", "fits I4"},
			{`{"op":"set","values":{"612007":null}}`, "bad-value", "found null"},
			{`{"op":"set","values":{"NICKNAME":"x"}}`, "bad-value", "it is a constant"},
			{`{"op":"set","values":{"GANTRYINFO1":{"CompPlced":1}}}`, "bad-value", `unknown field "CompPlced"`},
			{`{"op":"set"}`, "bad-request", "values"},
			{`{"op":"set-constant","values":{"CONFIGALARMS":9}}`, "bad-value", "CONFIGALARMS"},
			{`{"op":"alarm","alarm":611107}`, "bad-request", "set: want true or false"},
			{`{"op":"alarm","alarm":"x","set":true}`, "not-in-model", `alarm "x"`},
			{`{"op":"trigger","name":"go"}`, "bad-request", "ready, new-data"},
			{`{"op":"trigger","name":"start"}`, "wrong-state", "start"},
			{`{"op":"operator","action":7}`, "bad-request", "action: want a text"},
			{`{"op":"ois"}`, "bad-request", "event"},
			{`{"op":"ois","event":15,"area":257}`, "bad-request", "area"},
			{`{"op":"ois","event":15,"area":3}`, "bad-value", "area 3"},
			{`{"op":"pcb","step":"middle"}`, "bad-request", `"begin", "end" or "abort"`},
			{`{"op":"pcb","step":"end"}`, "no-pcb", "area 1"},
			{`{"op":"pcb","step":"begin","lane":1}`, "bad-value", `unknown field "lane"`},
			{`{"op":"heads"}`, "bad-request", "heads"},
			{`{"op":"send-text","text":"für"}`, "bad-value", "not ASCII"},
			{`{"op":"acknowledge-text"}`, "wrong-state", "none is shown"},
			{`{"op":"select-program","name":"NONE"}`, "no-such-program", "NONE"},
			{`{"op":"send","message":"S65F1"}`, "not-in-model", "S65F1"},
			{`{"op":"request","message":"S64F3 <L"}`, "bad-value", "message"},
			{`{"op":"get","variables":612007}`, "bad-request", "variables: want an array"},
			{`{"op":"get","variables":[4711]}`, "not-in-model", "4711"},
			{`{"op":"explain","event":1,"alarm":1}`, "bad-request", "not both"},
			{`{"op":"subscribe","topics":["all"]}`, "bad-request", "changed, display"},
			{`{"op":"subscribe","topics":["set-clock"]}`, "wrong-state", "set-clock"},
			{`{"op":"set","values":{"Blob":` + strings.Repeat("[", 100_000) + `}}`, "bad-request", "at most 80 levels"},
		} {
			s.isRefused(c[0], c[1], c[2])
		}
		m.ask(`S1F3 W <L <U4 612007> <U4 912002>>`)(`S1F4 <L <I4 1> <A "">>`)
	})
}

func TestALostReportHasItsOwnCodeAndTheStateChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options()
		o.GEM.Bounds.MessageBytes = 64 << 10
		o.Reports = map[board.EventID][]board.VariableID{920001: {5001}}
		m := startInBubble(t, link.Config{}, o, plain)
		m.connect().isRefused(`{"op":"event","event":920001,"values":{"612007":5,"Blob":"`+strings.Repeat("x", 65<<10)+`"}}`, "report-lost", "")
		m.ask(`S1F3 W <L <U4 612007>>`)(`S1F4 <L <I4 5>>`)
	})
}

func TestAShortGetCannotDemandAHugeReply(t *testing.T) {
	inBubble(t, link.Config{}, func(_ *testing.T, m *machine) {
		s := m.connect()
		s.does(`{"op":"set","values":{"Blob":"` + strings.Repeat("x", 900<<10) + `"}}`)
		s.isRefused(`{"op":"get","variables":["Blob","blob","BLOB","bLob","blOb"]}`, "too-long", "4194304")
	})
}

func TestTheOperatorsRequestsToTheHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := options()
		m := startInBubble(t, link.Config{}, o, plain)
		s := m.connect()
		s.does(`{"op":"fetch-program","name":"BOTTOM"}`)
		s.send(`{"seq":1,"op":"read-program","name":"bottom"}`)
		s.gets(`{"seq":1,"ok":true,"name":"BOTTOM","body":{"hex":"00ff"}}`)
		s.does(`{"op":"upload-program","name":"BOTTOM"}`)
		assert.Contains(t, m.host.Messages(), secs.Message{Stream: 7, Function: 3, Wait: true, Body: secs.L(secs.A("BOTTOM"), secs.B(0, 0xFF))})

		m.ask(`S2F31 W <A "2031050607080900">`)(`S2F32 <B 0>`)
		s.send(`{"seq":2,"op":"time"}`)
		assert.Contains(t, s.next(), `{"seq":2,"ok":true,"time":"2031-05-06T07:08:09.000`)
		s.send(`{"seq":3,"op":"request-time"}`)
		assert.Regexp(t, `^{"seq":3,"ok":true,"time":"(1999|2000)-`, s.next())
	})
}

func TestSetupAndCatalog(t *testing.T) {
	inBubble(t, link.Config{}, func(t *testing.T, m *machine) {
		m.ask(`S2F33 W <L <U4 0> <L>>`)(`S2F34 <B 0>`)
		m.ask(`S2F37 W <L <BOOLEAN false> <L>>`)(`S2F38 <B 0>`)
		m.ask(`S2F33 W <L <U4 0> <L <L <U4 1> <L <U4 912002>>>>>`)(`S2F34 <B 0>`)
		m.ask(`S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 1>>>>>`)(`S2F36 <B 0>`)
		m.ask(`S2F43 W <L <L <U1 6> <L <U1 11>>>>`)(`S2F44 <L <B 0> <L>>`)
		m.ask(`S5F3 W <L <B 0> <U4 611107>>`)(`S5F4 <B 0>`)
		m.ask(`S2F45 W <L <U4 0> <L <L <U4 612007> <L <L <B 1> <L <I4 9> <I4 5>>>>>>>`)(`S2F46 <L <B 0> <L>>`)
		m.ask(`S2F23 W <L <U4 4> <A "000100"> <U4 9> <U4 3> <L <U4 612007>>>`)(`S2F24 <B 0>`)
		s := m.connect()
		s.send(`{"seq":1,"op":"setup"}`, `{"seq":2,"op":"explain","alarm":611107}`, `{"seq":3,"op":"catalog"}`)
		s.gets(`{"seq":1,"ok":true,"reports":[{"id":1,"variables":[912002]}],"links":{"920001":[1]},"enabled_events":[],
			"disabled_alarms":[611107],"limits":{"612007":[{"id":1,"upper":9,"lower":5}]},"spooled":{"6":[11]},"set_aside":[],
			"traces":[{"id":4,"period_seconds":60,"taken":0,"total":9,"group_size":3,"variables":[612007]}]}`)
		s.gets(`{"seq":2,"ok":true,"reasons":[{"code":"alarm-not-enabled","text":"..."}]}`)
		catalog := s.next()
		assert.Contains(t, catalog, `{"class":"DV","format":"A","id":5001,"name":"Blob","units":""}`)
		assert.Contains(t, catalog, `{"name":"PP-SELECT","params":[{"format":"A","name":"PPID","required":true}]}`)
	})
}
