package sim

import (
	"fmt"
	"time"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/persist"
)

// plan is a seed's machine and weather. Each seed leaves some troubles out, so that the others can go deep.
type plan struct {
	actions       int
	profile       siplace.Profile
	dials         bool // the machine is the active side
	window        int
	spoolMessages int // 0 is the default, which no run fills
	spoolBytes    int64
	queueMessages int
	floods        int // left to come
	latency       time.Duration
	hostDelay     time.Duration
	hostPause     time.Duration // between two requests
	diskDelay     time.Duration

	// The chances, per action, reply, request or write.
	linkFaults, restarts, offline, badReplies, purges, diskFaults float64
}

func newPlan(d dice) plan {
	p := plan{
		actions: 40 + d.IntN(160), profile: pick(d, siplace.Profile505, siplace.ProfileNone, siplace.ProfileNone),
		dials: d.chance(0.2), window: pick(d, 1, 1, 2, 4, 16),
		spoolMessages: pick(d, 0, 0, 0, 3, 12), spoolBytes: pick[int64](d, 0, 0, 0, 0, 0, 600), queueMessages: pick(d, 0, 0, 0, 40),
		latency: pick(d, ms/10, 2*ms, 20*ms), hostDelay: pick(d, ms/10, 10*ms, 120*ms), hostPause: pick(d, 100*ms, 600*ms, 2000*ms),
		diskDelay:  pick(d, ms, 10*ms, 80*ms),
		linkFaults: pick(d, 0, 0.02, 0.06), restarts: pick(d, 0, 0.01, 0.04), offline: pick(d, 0, 0, 0.03),
		badReplies: pick(d, 0, 0.04, 0.2), purges: pick(d, 0, 0.05, 0.2), diskFaults: pick(d, 0, 0, 0.03, 0.2),
	}
	if d.chance(0.04) {
		p.floods, p.hostDelay, p.badReplies = 1, ms, p.badReplies/50
	}
	return p
}

func (p plan) smallSpool() bool { return p.spoolMessages > 0 || p.spoolBytes > 0 }

const t3 = 2 * time.Second

// The machine's own variables, events and alarms.
const (
	serial gem.Var[uint32] = 5001 // tells one event report from another
	level  gem.Var[uint32] = 5002
	label  gem.Var[string] = 5003
	speed  gem.Var[uint32] = 5004 // a constant

	firstEvent, eventCount = 6001, 3
	// An alarm report has no room for a serial, so each alarm is used once.
	firstAlarm, alarmCount = 7001, 24
	command                = "MARK"
)

func (p plan) config(dir string) equipment.Config {
	m := gem.Model{
		Variables: []gem.Variable{
			serial.Declare(gem.Variable{Name: "Serial", Class: gem.DataVariable}),
			level.Declare(gem.Variable{Name: "Fill", Class: gem.StatusVariable}),
			label.Declare(gem.Variable{Name: "Tag", Class: gem.StatusVariable}),
			speed.Declare(gem.Variable{Name: "Pace", Class: gem.Constant}),
		},
		Commands: []gem.CommandSpec{{Name: command, InLocal: true}},
	}
	for i := range gem.EventID(eventCount) {
		m.Events = append(m.Events, gem.Event{ID: firstEvent + i, Name: fmt.Sprint("Event", i)})
	}
	for i := range gem.AlarmID(alarmCount) {
		m.Alarms = append(m.Alarms, gem.Alarm{ID: firstAlarm + i, Name: fmt.Sprint("Alarm", i), Severity: gem.AttentionFlag, Text: "Jam"})
	}
	return equipment.Config{
		Dir: dir, DeviceID: DeviceID, Profile: p.profile, Model: m, Programs: persist.LibraryOptions{NoWatch: true},
		Timers: hsms.Timers{T3: t3, T5: 500 * ms, T6: 1000 * ms, T7: 2000 * ms, T8: 1000 * ms, Linktest: 3000 * ms},
		GEM: gem.Options{
			Window: p.window,
			Bounds: gem.Bounds{SpoolMessages: p.spoolMessages, SpoolBytes: p.spoolBytes, QueueMessages: p.queueMessages},
		},
	}
}
