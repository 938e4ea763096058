package host

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

var testAnswers = answers{
	"S1F3":  {"S1F4 <L <U1 1>>", "S1F4 <L <U1 2>>", "S1F4 <L <U1 3>>"},
	"S2F13": {"S2F0"},
	"S3F1":  {"S9F3"},
	"S2F41": {`S2F42 <L <B 4> <L>> . S6F11 W <L <U4 1> <U4 10> <L>> . S5F1 <L> . S6F11 W <L <U4 2> <U4 20> <L>> .`},
}

type fixture struct {
	Session
	equipment  *scripted
	out, notes strings.Builder
}

func newFixture(t *testing.T, given answers, scripts ...Source) *fixture {
	f := &fixture{}
	f.Session = Session{Scripts: scripts, Timeout: 10 * time.Second, Out: &f.out, Notes: &f.notes}
	f.equipment, f.HSMS = newScripted(t, 0, given)
	return f
}

func parsed(t *testing.T, text string) Source {
	source, err := Parse("test.sml", strings.NewReader(text))
	require.NoError(t, err)
	return source
}

func TestScripts(t *testing.T) {
	for script, failure := range map[string]string{
		"S1F1 W\nexpect S1F2 <L <A 'EQ' ...> *>\nexpect S1F2 ...":                "",
		"S2F13 W <L>\nexpect S2F0\nS1F1 W":                                       "",
		"S3F1 W\nexpect S9F3 *":                                                  "",
		"S3F1\nexpect S9F3 *":                                                    "",
		"S1F3 W <L>\nuntil S1F4 <L <U1 3>>":                                      "",
		"S2F41 W <L>\nsleep 1s\nexpect S5F1 *\nEXPECT S6F11 W <L * <U4 20> ...>": "",
		"Ping: 'S1F1' W .\nPong: 'S1F2' <L> .\nexpect: 'S1F1' W .":               "",
		"S1F1 W\nexpect S1F2 <L <A 'EQ2'> *>":                                    "line 2: the reply to S1F1 is not as expected",
		"S1F1 W\nS2F13 W <L>":                                                    "line 2: S2F13: aborted by the peer with S2F0",
		"S2F13 W <L>\nexpect S2F14 *":                                            "line 1: S2F13: aborted",
		"S3F1 W\nS1F1 W":                                                         "line 1: S3F1: rejected by the peer with S9F3 (unknown stream)",
		"S3F1":                                                                   "the equipment sent S9F3 <B 0x00 0x00 0x03 0x01",
		"S3F1\nexpect S6F11 W *":                                                 "line 2: the equipment sent S9F3",
		"S4F1 W":                                                                 "line 1: S4F1: no reply within T3",
		"expect S1F2 *":                                                          "line 1: a reply is expected",
		"timeout 2s // short\nexpect S6F11 W *":                                  "line 2: the expected S6F11 did not come within 2s",
		"S2F41 W <L>\nexpect S6F11 W <L * <U4 20> *>\nexpect S6F11 W <L * <U4 10> *>": "line 3: the expected S6F11 did not come",
		"S2F41 W <L>\nexpect S6F11 W <L * <U4 30> *>":                                 "the last S6F11 differed: ",
		"S1F3 W <L>\nuntil S1F4 <L <U1 4>>":                                           "line 2: after 10s the reply to S1F3 is not as expected",
	} {
		for _, source := range []Source{parsed(t, script), Stream("test.sml", iotest.OneByteReader(strings.NewReader(script)), nil)} {
			synctest.Test(t, func(t *testing.T) {
				err := newFixture(t, testAnswers, source).Run(t.Context())
				if failure == "" {
					assert.NoError(t, err, script)
				} else {
					assert.ErrorContains(t, err, failure, script)
				}
			})
		}
	}
}

func TestMistakesInAScriptNameTheirLine(t *testing.T) {
	for script, want := range map[string]string{
		"S1F1 W.\nS1F3 W <L <U1 256>>": "test.sml: line 2",
		"\nsleep 5":                    `test.sml: line 2: sleep needs a time such as 500ms, 10s or 2m, not "5"`,
		"timeout -1s":                  "timeout needs a time",
		"sleep \x1b[2J":                `not "\x1b[2J"`,
		"until S6F11 W *":              "until needs a reply",
		"S1F3 W <L *>":                 "test.sml: line 1",
		"expct S1F2 <L>":               "test.sml: line 1",
	} {
		_, err := Parse("test.sml", strings.NewReader(script))
		assert.ErrorContains(t, err, want)
	}
}

func TestScriptsAsPeopleSaveThem(t *testing.T) {
	const script = "\uFEFF// Größe\r\nS1F1 W\r\nSLEEP 1 S.\r\nS1F3 W\r\n<L>\r\n.\r\n\x1a"
	var wide []byte
	for _, unit := range utf16.Encode([]rune(script)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, saved := range []string{script, string(wide)} {
		for _, source := range []Source{parsed(t, saved), Stream("pipe", strings.NewReader(saved), nil)} {
			synctest.Test(t, func(t *testing.T) {
				f := newFixture(t, testAnswers, source)
				require.NoError(t, f.Run(t.Context()))
				assert.Equal(t, []string{"S1F13 W <L>", "S1F1 W", "S1F3 W <L>"}, f.equipment.received())
			})
		}
	}
}

func TestTranscriptIsInertSML(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		long := `<A "` + strings.Repeat("x", 90) + `">`
		f := newFixture(t, answers{"S1F3": {`S1F4 <L <A 0x1B "[2J" 0x9B 0x0D> ` + long + `>`}}, parsed(t, "S1F3 W <L>"))
		require.NoError(t, f.Run(t.Context()))
		assert.Equal(t, `host: S1F13 W <L> .
equipment: S1F14 <L <B 0x00> <L <A "EQ1"> <A "1.0">>> .
host: S1F3 W <L> .
`, f.out.String()[:strings.LastIndex(f.out.String(), "equipment: S1F4")])
		assert.Regexp(t, `^[\n -~]*$`, f.out.String())
		assert.Contains(t, f.out.String(), "\n  "+long+"\n")
		messages, err := sml.Parse(f.out.String())
		require.NoError(t, err)
		require.Len(t, messages, 4)
		assert.Equal(t, secs.A("\x1b[2J\x9b\r"), messages[3].Body.At(0))
	})
}

func TestFollowOutlastsALostLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, nil)
		f.Follow, f.Times = true, true
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			defer cancel()
			synctest.Wait()
			(<-f.equipment.links).Drop(nil)
			link := <-f.equipment.links
			_, err := link.Request(ctx, message("S6F11 W <L>"))
			assert.NoError(t, err)
		}()
		require.NoError(t, f.Run(ctx))
		assert.Contains(t, f.out.String(), "equipment: S6F11 W <L> . // "+time.Now().Format("2006-01-02 15:04:05.000"))
		assert.Contains(t, f.notes.String(), "link lost: the peer ended the link")
	})
}

// fullDisk takes all but event reports.
type fullDisk struct{}

func (fullDisk) Write(p []byte) (int, error) {
	if strings.Contains(string(p), "S6F11") {
		return 0, errors.New("no space left")
	}
	return len(p), nil
}

func TestWhatCannotBePrintedIsNotAcknowledged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t, nil)
		f.Follow, f.Out = true, fullDisk{}
		outcome := make(chan error)
		go func() {
			_, err := (<-f.equipment.links).Request(t.Context(), message("S6F11 W <L>"))
			outcome <- err
		}()
		assert.EqualError(t, f.Run(t.Context()), "cannot print S6F11: no space left")
		assert.ErrorIs(t, <-outcome, secs.ErrLinkDown)
	})
}

func TestTypedStepsRunAtOnceAndMistakesAreSurvived(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		keyboard, typist := io.Pipe()
		f := newFixture(t, testAnswers)
		f.Keyboard = keyboard
		go func() {
			defer typist.Close()
			for _, typed := range [][2]string{
				{"S1F1 W.", "S1F1 W"}, {"nonsense", "S1F1 W"}, {"S2F13 W <L>", "S2F13 W <L>"},
				{"S1F3 W <L", "S2F13 W <L>"}, {"", "S2F13 W <L>"}, {">", "S1F3 W <L>"},
				{"S1F1 W", "S1F3 W <L>"}, {"", "S1F1 W"},
			} {
				_, _ = io.WriteString(typist, typed[0]+"\n")
				synctest.Wait()
				got := f.equipment.received()
				assert.Equal(t, typed[1], got[len(got)-1], "after %q", typed[0])
			}
		}()
		assert.EqualError(t, f.Run(t.Context()), "2 of the typed steps failed")
		assert.Contains(t, f.notes.String(), "input: line 2")
		assert.Contains(t, f.notes.String(), "input: line 3: S2F13: aborted")
	})
}

func TestInterruptedScriptFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeoutCause(t.Context(), time.Second, errors.New("interrupted"))
		defer cancel()
		f := newFixture(t, nil, parsed(t, "sleep 1h"))
		f.Follow = true
		assert.EqualError(t, f.Run(ctx), "test.sml: line 1: interrupted")
	})
}

func TestReadSpoolAsksUntilItIsEmpty(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, err := Load("read-spool")
		require.NoError(t, err)
		f := newFixture(t, answers{"S6F23": {
			"S6F24 <B 0> . S6F11 W <U1 1>", "S6F24 <B 1>", "S6F24 <B 0> . S6F11 W <U1 2>", "S6F24 <B 2>",
		}}, source)
		require.NoError(t, f.Run(t.Context()))
		assert.Equal(t, 4, strings.Count(f.out.String(), "host: S6F23 W <U1 0>"))
		assert.Equal(t, 2, strings.Count(f.out.String(), "host: S6F12"))
	})
}

func TestReadyScriptsParse(t *testing.T) {
	require.Len(t, ReadyScripts(), 6)
	for _, ready := range ReadyScripts() {
		_, err := Load(ready.Name)
		assert.NoError(t, err)
		assert.NotEmpty(t, ready.Summary)
	}
}
