package manual

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	hosttool "github.com/placegem/placegem/cmd/placegem/internal/host"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

const projectRoot = "../../../.."

func manualOf(t *testing.T, config equipment.Config) *Manual {
	m, err := New(config, Options{Command: "placegem manual"})
	require.NoError(t, err)
	return m
}

func TestEveryMessageHasALayoutForEachDirection(t *testing.T) {
	layouts := manualOf(t, equipment.Config{}).layouts()
	assert.Len(t, layouts, len(gem.Messages()))
	for _, spec := range gem.Messages() {
		l := layouts[nameOf(spec)]
		sentBy := func(sender string) bool {
			return slices.ContainsFunc(l.forms, func(f form) bool { return f.sender == sender && strings.Fields(f.header)[0] == nameOf(spec) })
		}
		assert.Equal(t, spec.FromHost, sentBy(host), "%s from the host", nameOf(spec))
		assert.Equal(t, spec.ToHost, sentBy(machine), "%s from the machine", nameOf(spec))
		assert.NotEmpty(t, l.notes, nameOf(spec))
		assert.Contains(t, streamTitles, spec.Stream)
	}
}

// The engine's codes are not exported, so this reads their declarations: "// linkAck is LRACK".
func TestCodesAreThoseOfTheEngine(t *testing.T) {
	files, err := filepath.Glob(projectRoot + "/gem/*.go")
	require.NoError(t, err)
	var source []byte
	for _, file := range files {
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		for line := range strings.Lines(string(data)) {
			if strings.Contains(line, "Ack ") || strings.Contains(line, "Grant ") {
				source = append(source, line...)
			}
		}
	}
	declared := map[string]map[uint8]bool{}
	for _, kind := range regexp.MustCompile(`// (\w+(?:Ack|Grant)) is ([A-Z0-9]+)`).FindAllSubmatch(source, -1) {
		values := map[uint8]bool{}
		for _, constant := range regexp.MustCompile(` `+string(kind[1])+` += (\w+)`).FindAllSubmatch(source, -1) {
			value, err := strconv.ParseUint(string(constant[1]), 0, 8)
			require.NoError(t, err)
			values[uint8(value)] = true
		}
		declared[string(kind[2])] = values
	}

	listed := map[string]map[uint8]bool{}
	for l := range maps.Values(manualOf(t, equipment.Config{}).layouts()) {
		for _, a := range l.codes {
			if listed[a.name] == nil {
				listed[a.name] = map[uint8]bool{}
			}
			for value := range a.values {
				listed[a.name][value] = true
			}
		}
	}
	assert.Equal(t, declared, listed)
}

type willing struct{}

func (willing) Run(ctx context.Context, _ *board.Stack) error { <-ctx.Done(); return nil }
func (willing) Execute(context.Context, board.Command) error  { return nil }

// bench is a machine and a host on loopback, with all that has passed between them.
type bench struct {
	*testing.T
	ctx    context.Context
	stack  *board.Stack
	client *hosttool.Client

	mu    sync.Mutex
	heard map[string][]secs.Message // by sender and name
}

func openBench(t *testing.T, config equipment.Config) *bench {
	quiet := slog.New(slog.DiscardHandler)
	config.Dir, config.Listen, config.Logger = t.TempDir(), "127.0.0.1:0", quiet
	eq, err := equipment.Open(config, willing{})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, eq.Close()) })
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	b := &bench{T: t, ctx: ctx, stack: eq.Stack(), heard: map[string][]secs.Message{}}
	b.client, err = hosttool.Open(hosttool.Config{HSMS: hsms.Config{
		Connect: eq.Addr().String(), Logger: quiet,
		Tap: func(d hsms.Direction, m secs.Received) {
			key := machine + m.Name()
			if d == hsms.Out {
				key = host + m.Name()
			}
			b.mu.Lock()
			defer b.mu.Unlock()
			b.heard[key] = append(b.heard[key], m.Message)
		},
	}})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, b.client.Close()) })
	b.ask("S1F1 W")
	return b
}

// ask sends the messages, and returns the replies as SML.
func (b *bench) ask(script string) (replies []string) {
	messages, err := sml.Parse(script)
	require.NoError(b, err)
	for _, m := range messages {
		reply, err := b.client.Request(b.ctx, m)
		require.NoError(b, err, sml.FormatMessage(m))
		replies = append(replies, sml.FormatMessage(reply))
	}
	return replies
}

func (b *bench) await(name string) secs.Message {
	for {
		m, err := b.client.Next(b.ctx)
		require.NoError(b, err, "waiting for %s", name)
		if m.Name() == name {
			return m.Message
		}
	}
}

func (b *bench) setConstant(name string, value secs.Item) {
	v, _ := b.stack.Catalog().VariableNamed(name)
	require.Equal(b, []string{"S2F16 <B 0x00>"}, b.ask(fmt.Sprintf("S2F15 W <L <L <U4 %d> %s>>", v.ID, sml.Format(value))))
}

func TestLayoutsAreThoseOnTheWire(t *testing.T) {
	config := equipment.Config{GEM: gem.Options{Inquire: true}}
	b := openBench(t, config)
	require.NoError(t, b.stack.Operate(board.SwitchRemote))
	b.ask(`S1F3 W <L <U4 912002>> . S1F11 W <L <U4 912002>> . S1F21 W <L <U4 912003>> . S1F23 W <L <U4 920002>> . S1F65 W <L> .
		S2F13 W <L <U4 912017>> . S2F17 W . S2F21 W <A "STOP"> . S2F25 W <B 1 2> . S2F29 W <L <U4 912017>> . S2F31 W <A "2030010112000000"> .
		S2F33 W <L <U4 0> <L <L <U4 1> <L <U4 912002>>>>> . S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 1>>>>> .
		S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>> . S2F39 W <L <U4 0> <U4 300>> .
		S2F41 W <L <A "START"> <L <L <A "X"> <U1 1>>>> . S2F49 W <L <U4 0> <A ""> <A "START"> <L <L <A "X"> <U1 1>>>> .
		S2F43 W <L <L <U1 6> <L <U1 12>>>> .
		S2F45 W <L <U4 0> <L <L <U4 612007> <L <L <B 8> <L <I4 9> <I4 5>>>>>>> .
		S2F45 W <L <U4 0> <L <L <U4 612007> <L <L <B 1> <L <I4 9> <I4 5>>>>>>> . S2F47 W <L <U4 612007>> .
		S5F3 W <L <B 0x80> <U4 611107>> . S5F5 W <U4 611107> . S5F7 W .
		S6F15 W <U4 920001> . S6F17 W <U4 920001> . S6F19 W <U4 1> . S6F21 W <U4 1> . S6F23 W <U1 0> .
		S7F1 W <L <A "P"> <U4 300>> . S7F3 W <L <A "P"> <A "` + strings.Repeat("x", 300) + `">> . S7F5 W <A "P"> . S7F19 W .
		S7F17 W <L <A "Q">> . S2F27 W <L <B 0> <A "P"> <L <A "LOT">>> .
		S10F3 W <L <B 0> <A "a">> . S10F5 W <L <B 0> <L <A "a">>> . S10F9 W <A "a"> .
		S1F15 W . S1F17 W . S2F23 W <L <U4 1> <A "00000001"> <U4 1> <U4 1> <L <U4 912002>>> .`)
	b.await("S6F1")
	for i, name := range []string{"S6F9", "S6F3", "S6F11", "S6F13"} {
		b.setConstant("CONFIGEVENTS", secs.U1(uint8(i/2)))
		b.setConstant("RPTYPE", secs.Boolean(i%2 == 1))
		require.NoError(t, b.stack.Event(siplace.BarcodeRead, siplace.InputBarcode.Is(strings.Repeat("x", 300))))
		b.await(name)
	}
	for i, name := range []string{"S5F1", "S5F71", "S5F73"} {
		b.setConstant("CONFIGALARMS", secs.U1(uint8(i)))
		require.NoError(t, b.stack.SetAlarm(siplace.EmergencyStop))
		require.NoError(t, b.stack.ClearAlarm(siplace.EmergencyStop))
		b.await(name)
	}
	require.NoError(t, b.stack.SendText("hello"))
	b.await("S10F1")
	require.NoError(t, b.stack.UploadProgram(b.ctx, "P"))
	_, err := b.stack.RequestTime(b.ctx)
	require.NoError(t, err)
	require.NoError(t, b.stack.Operate(board.SwitchRemote))
	require.ErrorIs(t, b.stack.FetchProgram(b.ctx, "Q"), board.ErrHostRefused)
	for i, name := range []string{"S1F1", "S1F65", "S1F13"} {
		b.setConstant("CONFIGCONNECT", secs.U1(uint8(i)))
		require.NoError(t, b.stack.Operate(board.SwitchDisable))
		require.NoError(t, b.stack.Operate(board.SwitchEnable))
		b.await(name)
		b.ask("S1F13 W <L>")
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	for name, l := range manualOf(t, config).layouts() {
		for _, f := range l.forms {
			s, key := parseShape(t, f.body), f.sender+strings.Fields(f.header)[0]
			// No error is provoked here, and this host has no program to send.
			if strings.HasPrefix(name, "S9") || key == host+"S7F6" {
				continue
			}
			assert.NotEmpty(t, b.heard[key], "the conversation lacks %s", key)
			for _, m := range b.heard[key] {
				assert.True(t, s.fits(m.Body), "%s is not %s", sml.FormatMessage(m), f)
				assert.Equal(t, strings.Contains(f.header, "W"), m.Wait, "the W-bit of %s", f)
			}
			assert.Empty(t, s.unseen(), "the conversation never fills these of %s", f)
		}
	}
}

func TestTheFirstSessionWorks(t *testing.T) {
	config := equipment.Config{Profile: siplace.ProfileNone, Model: gem.Model{
		Variables: []gem.Variable{{ID: 7, Name: "PROCESSSTATE"}}, Events: []gem.Event{{ID: 8, Name: "Init2Process"}},
	}}
	b := openBench(t, config)
	assert.Equal(t, []string{
		"S1F18 <B 0x02>", "S2F34 <B 0x00>", "S2F34 <B 0x00>", "S2F36 <B 0x00>", "S2F38 <B 0x00>", "S2F44 <L <B 0x00> <L>>", "S6F24 <B 0x02>",
	}, b.ask(manualOf(t, config).firstSession())[1:])
	require.NoError(t, b.stack.Trigger(board.Ready))
	report, err := sml.ParsePattern(`S6F11 W <L * <U4 8> <L <L <U4 1> <L <A *> <U1 2>>>>>`)
	require.NoError(t, err)
	assert.NoError(t, report.Match(b.await("S6F11")))
}
