package ois_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/ois"
)

func parse(t *testing.T, text string) *ois.Table {
	t.Helper()
	table, err := ois.ParseTable("my.rules", []byte(text))
	require.NoError(t, err)
	return table
}

func TestRuleFilesAsPeopleSaveThem(t *testing.T) {
	clean := ois.DefaultRules()
	for name, text := range map[string]string{
		"clean":      clean,
		"Windows":    "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n") + "\x1a",
		"UTF-16":     "\xff\xfe" + strings.Join(strings.Split(clean, ""), "\x00") + "\x00",
		"code page":  "# ge\xe4ndert\n" + clean,
		"upper case": strings.ToUpper(clean),
		"lower case": strings.ToLower(clean),
		"semicolons": strings.ReplaceAll(clean, " ", ";"),
	} {
		assert.Equal(t, (*ois.Table)(nil).State(14), parse(t, text).State(14), name)
		assert.Equal(t, parse(t, clean), parse(t, text), name)
	}
}

func TestOtherRules(t *testing.T) {
	swapped := strings.Replace(ois.DefaultRules(), "production interruption wait", "production wait interruption", 1)
	states, _ := run(t, parse(t, swapped), 1, "21/1 5 22/1 6")
	assert.Equal(t, "9 6 6 10", states)

	states, _ = run(t, parse(t, ois.DefaultRules()+"from 9-11 on 5 G(6)"), 1, "21/1 5 6 23/1 5")
	assert.Equal(t, "9 6 9 12 12", states)

	states, _ = run(t, parse(t, ois.DefaultRules()+"event 200 BOTH m12 R1"), 2, "200/1/1")
	assert.Equal(t, "12:9", states)
}

func TestEveryMistakeIsReportedWithItsLine(t *testing.T) {
	_, err := ois.ParseTable("my.rules", []byte(`classes low high
idle 7
state 1 RUN low 1 running productive m1
state 1 AGAIN low 1 running productive
state 2 <b> middle 1 busy standby x1
state 300 BIG low 1 running productive
event 25 PLACING c5-9 Q
event 2 SHORT
from 1 on 9 D(4)
failure-events 70-80
stat 3`))
	require.EqualError(t, err, `my.rules: the line "placing" is missing
my.rules:2: state 7 is not declared
my.rules:4: state 1 is on line 3 already
my.rules:5: name "<b>": use at most 32 of A-Z, 0-9 and _
my.rules:5: group "busy": not one of "unknown, running, waiting, blocked, interrupted, fault, other"
my.rules:5: class "middle": not one of "low, high"
my.rules:5: action "x1": not mN, cN, cN-M or cX
my.rules:6: state "300": not a number from 1 to 255
my.rules:7: state 5-9 is not declared
my.rules:7: transition "Q": not R, R1, I, G(n), D(n), F(n) or W(n)
my.rules:7: event 25 needs event 125 too, which stands for it on conveyor 2
my.rules:8: expected: event NUMBER NAME ACTION... TRANSITION
my.rules:9: state 4 is not declared
my.rules:9: event 9 is not declared
my.rules:10: event 70-80 is not declared
my.rules:11: "stat" starts no rule: use classes, idle, placing, failure-states, failure-events, state, event or from`)

	_, err = ois.ParseTable("big", make([]byte, 1<<20+1))
	require.ErrorContains(t, err, "limit of 1048576 bytes")
}

func FuzzParseTable(f *testing.F) {
	f.Add(ois.DefaultRules(), []byte{25, 15, 20, 41, 21})
	f.Add("classes a b\nidle 1\nplacing 1 2\nstate 1 A a 0 running standby cX\nstate 2 B b 0 fault unknown m1-2\n"+
		"event 1 E m2 W(1)\nevent 2 F R1\nfrom 1 on 2 F(2)\nfailure-states 2\nfailure-events 1-2", []byte{1, 2, 2, 1})
	f.Fuzz(func(t *testing.T, text string, codes []byte) {
		table, err := ois.ParseTable("f", []byte(text))
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "f:"))
			return
		}
		m, err := ois.NewMachine(table, 2)
		require.NoError(t, err)
		for i, code := range codes {
			m.Feed(board.OISEvent{Code: board.OISCode(code), Area: board.Area(i % 3), Conveyor: board.Conveyor(i / 3 % 3)})
			require.NotEmpty(t, table.State(m.States()[0]).Name)
		}
	})
}
