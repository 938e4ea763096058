package host_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAlarms(t *testing.T) {
	const goingOff = 10_000_000 + emergencyStop
	bothWays(t, nil, func(b *bench) {
		b.subscribe(emergencyStop)
		b.subscribe(goingOff)
		b.subscribe(1001024, 1002069) // FM_GENERAL
		b.ok(b.stack.SetAlarm(emergencyStop))
		b.gets(`S5F1 W <L <B 0x81> <U4 611107> <A "*">>`)
		b.getsEvent(emergencyStop, "")
		b.getsEvent(1001024, `<I8 611107>`)
		b.ask(`S1F3 W <L <U4 1002021>>`, `S1F4 <L <L <U4 611107>>>`)
		b.ask(`S5F5 W <U4 611107 4711>`, `S5F6 <L <L <B 0x81> <U4 611107> <A "*">> <L <B> <U4 4711> <A "">>>`)
		b.ok(b.stack.ClearAlarm(emergencyStop))
		b.gets(`S5F1 W <L <B 0x01> <U4 611107> <A "*">>`)
		b.getsEvent(goingOff, "")

		b.ask(`S5F3 W <L <B 0x00> <U4 4711>>`, `S5F4 <B 0x01>`)
		b.ask(`S5F3 W <L <B 0x00> <U4>>`, `S5F4 <B 0x00>`)
		b.ask(`S5F3 W <L <B 0x80> <U4 611104>>`, `S5F4 <B 0x00>`)
		file, err := os.ReadFile(filepath.Join(b.config.Dir, "alarms.enabled"))
		b.ok(err)
		assert.Contains(b, string(file), "611104")
		b.ok(b.stack.SetAlarm(emergencyStop))
		b.getsEvent(emergencyStop, "")

		b.restart()
		b.ask(`S5F7 W`, `S5F8 <L <L <B *> <U4 611104> <A "*">>>`)
		b.ask(`S1F3 W <L <U4 1002021>>`, `S1F4 <L <L>>`)
	})
}

// Each form changes the constants of the one before it. The alarm is set for the first, cleared for the next, and so on.
var alarmForms = []form{
	{map[int]string{configAlarms: `<U1 1>`}, `S5F71 W <L <U1 0> <L <L <U4 611107> <BOOLEAN TRUE> <U4 1> <A "*">>>>`},
	{map[int]string{waitS5: `<U1 0>`}, `S5F71 <L <U1 0> <L <L <U4 611107> <BOOLEAN FALSE> <U4 2> <A "*">>>>`},
	{map[int]string{configAlarms: `<U1 2>`}, `S5F73 <L <U4 611107> <BOOLEAN TRUE> <A "*">>`},
	{map[int]string{waitS5: `<U1 1>`}, `S5F73 W <L <U4 611107> <BOOLEAN FALSE> <A "*">>`},
	{map[int]string{configAlarms: `<U1 0>`, waitS5: `<U1 0>`}, `S5F1 <L <B 0x81> <U4 611107> <A "*">>`},
}

func (b *bench) toggleAlarm(step int) {
	b.Helper()
	if step%2 == 0 {
		b.ok(b.stack.SetAlarm(emergencyStop))
	} else {
		b.ok(b.stack.ClearAlarm(emergencyStop))
	}
}

func TestLegacyAlarmForms(t *testing.T) {
	bothWays(t, nil, func(b *bench) {
		for i, f := range alarmForms {
			b.choose(f)
			b.toggleAlarm(i)
			if m := b.gets(f.pattern); m.Function != 1 {
				assert.Regexp(b, `<A "\d{16}">`, m.String())
			}
		}
	})
}
