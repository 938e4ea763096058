package gem_test

import (
	"context"
	"encoding"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// This file runs the conversations in testdata. testdata/README.md describes their language.

type scene struct {
	script, name string
	steps        []step
}

type step struct {
	line       int
	verb, rest string
}

func cut(text string) (word, rest string) {
	word, rest, _ = strings.Cut(text, " ")
	return word, strings.TrimSpace(rest)
}

func readScenes(t *testing.T) (scenes []scene) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		var steps *[]step
		for i, line := range strings.Split(string(text), "\n") {
			switch verb, rest := cut(strings.TrimSpace(line)); {
			case verb == "" || verb[0] == '#':
			case verb == "==":
				scenes = append(scenes, scene{script: filepath.Base(path), name: rest})
				steps = &scenes[len(scenes)-1].steps
			case line[0] == ' ':
				(*steps)[len(*steps)-1].rest += " " + strings.TrimSpace(line)
			default:
				*steps = append(*steps, step{i + 1, verb, rest})
			}
		}
	}
	return scenes
}

func TestConversations(t *testing.T) {
	for _, s := range readScenes(t) {
		t.Run(s.script+"/"+s.name, func(t *testing.T) {
			withRig(t, func(r *rig) { (&player{rig: r}).play(s) })
		})
	}
}

// A script fails on any difference, so what it spells out has really crossed the link.
func TestEveryMessageOccursInAConversation(t *testing.T) {
	seen := map[string]bool{}
	for _, s := range readScenes(t) {
		for _, step := range s.steps {
			name, _ := cut(step.rest)
			seen[strings.TrimSuffix(step.verb, "+")+" "+name] = true
			if m, err := sml.ParseMessage(name); err == nil && step.verb == "E+" {
				seen["H "+m.Reply(secs.Item{}).Name()] = true
			}
		}
	}
	require.NotEmpty(t, gem.Messages())
	for _, m := range gem.Messages() {
		primary := secs.Message{Stream: m.Stream, Function: m.Function}
		reply := primary.Reply(secs.Item{}).Name()
		assert.True(t, m.FromHost || m.ToHost, primary.Name())
		if m.FromHost {
			assert.True(t, seen["H "+primary.Name()] && seen["E "+reply], "%s from the host, and its reply", primary.Name())
		}
		if m.ToHost {
			assert.True(t, seen["E "+primary.Name()] && (seen["H "+reply] || m.Stream == 9), "%s to the host, and its reply", primary.Name())
		}
	}
}

// player plays a scene's host, controller and operator.
type player struct {
	*rig
	heard list[string] // by the controller
	will  atomic.Value // how the controller answers
	last  output       // the equipment's latest primary
}

func (p *player) play(s scene) {
	at := s.steps[0]
	defer func() {
		if p.t.Failed() {
			p.t.Logf("testdata/%s:%d: %s %s", s.script, at.line, at.verb, at.rest)
		}
	}()
	steps, options := s.steps, ""
	if at.verb == "machine" {
		steps, options = steps[1:], at.rest
	}
	cold := p.configure(options)
	if p.start(); !cold {
		p.connect()
	}
	for _, at = range steps {
		if at.verb != "E" && at.verb != "E+" && at.verb != "C" {
			p.settled()
		}
		p.step(at.verb, at.rest)
		synctest.Wait()
	}
	p.settled()
}

func (p *player) settled() {
	p.quiet()
	require.Empty(p.t, p.heard.all(), "the controller heard what was not expected")
}

// optionPattern matches WORD, WORD=number and WORD=<item>, where the item may hold one level of lists.
var optionPattern = regexp.MustCompile(`([\w-]+)(?:=(<(?:[^<>]|<[^<>]*>)*>|\d+))?`)

func (p *player) configure(options string) (cold bool) {
	c := &p.config
	c.Controller = gem.Controller{
		Execute: p.execute,
		Display: func(lines []string) { p.heard.add(fmt.Sprintf("display %+q", lines)) },
		Answer: func(ctx context.Context, m secs.Message) (secs.Item, error) {
			return secs.A("answer"), p.answer(ctx, "answer "+sml.FormatMessage(m))
		},
	}
	for _, option := range optionPattern.FindAllStringSubmatch(options, -1) {
		name, value := option[1], option[2]
		n, _ := strconv.Atoi(value)
		switch bound := reflect.ValueOf(&c.Bounds).Elem().FieldByName(name); {
		case name == "cold":
			cold = true
		case name == "bare":
			c.Model, c.Defaults = ownModel(), nil
		case name == "semi":
			c.Dialect = gem.DialectSEMI
		case name == "inquire":
			c.Inquire = true
		case name == "predefined":
			c.PredefinedReports = true
		case name == "binary":
			c.BinaryPrograms = true
		case name == "window":
			c.Window = n
		case name == "deaf":
			c.Controller = gem.Controller{}
		case name == "judge":
			c.Controller.CheckProgram = func(ctx context.Context, program gem.Program) error { return p.answer(ctx, "check "+program.Name) }
		case name == "clock":
			c.Controller.SetClock = func(ctx context.Context, t time.Time) error { return p.answer(ctx, "clock "+t.Format(time.RFC3339)) }
		case bound.IsValid():
			bound.SetInt(int64(n))
		default:
			require.Contains(p.t, numbering.Variables, name)
			c.Defaults = append(c.Defaults, gem.Value{ID: numbering.Variables[name], Item: p.item(value)})
		}
	}
	return cold
}

func (p *player) item(text string) secs.Item {
	it, err := sml.ParseItem(p.resolve(text))
	require.NoError(p.t, err)
	return it
}

func (p *player) ids(text string) (ids []uint32) {
	for word := range strings.FieldsSeq(text) {
		ids = append(ids, p.id(word))
	}
	return ids
}

func (p *player) values(text string) (values []gem.Value) {
	for _, v := range optionPattern.FindAllStringSubmatch(text, -1) {
		values = append(values, gem.Value{ID: gem.VariableID(p.id(v[1])), Item: p.item(v[2])})
	}
	return values
}

func (p *player) parse(text string, into encoding.TextUnmarshaler) {
	require.NoError(p.t, into.UnmarshalText([]byte(text)))
}

func (p *player) execute(ctx context.Context, cmd gem.Command) error {
	line := "execute " + cmd.Name
	for _, name := range slices.Sorted(maps.Keys(cmd.Parameters)) {
		line += " " + name + "=" + sml.Format(cmd.Parameters[name])
	}
	return p.answer(ctx, line)
}

func (p *player) answer(ctx context.Context, heard string) error {
	will, _ := p.will.Load().(string)
	p.heard.add(heard)
	switch will {
	case "panic":
		panic("the controller is broken")
	case "hang":
		<-ctx.Done()
		return ctx.Err()
	case "dawdle":
		time.Sleep(2 * time.Second)
		return nil
	case "report":
		_, err := p.engine.Get(count.ID())
		return errors.Join(err, p.engine.Event(3001), p.engine.Sync(ctx))
	}
	return map[string]error{
		"say not-now": gem.ErrNotNow, "say already-done": gem.ErrAlreadyDone, "say wrong-state": gem.ErrWrongState,
		"say unknown": gem.ErrUnknownCommand, "say bad-parameter": &gem.ParameterError{Name: "Level"},
		"say bad-layout": secs.ErrLayout, "say no": errors.New("no"),
	}[will]
}

// long stands for a text of that many letters: {300} in a script.
var long = regexp.MustCompile(`\{\d+\}`)

func (p *player) step(verb, rest string) {
	rest = long.ReplaceAllStringFunc(rest, func(n string) string {
		length, _ := strconv.Atoi(strings.Trim(n, "{}"))
		return strings.Repeat("x", length)
	})
	word, more := cut(rest)
	switch verb {
	case "H":
		p.hostStep(rest)
	case "E":
		p.equipmentStep(rest)
	case "E+":
		p.equipmentStep(rest)
		p.acknowledge(p.last)
	case "C":
		heard, _ := p.heard.take(nil)
		if word == "fails" {
			require.Regexp(p.t, "^fails .*"+regexp.QuoteMeta(more), heard)
		} else {
			require.Equal(p.t, rest, heard)
		}
	case "controller":
		p.note(p.controllerStep(word, more))
	case "operator":
		p.note(p.operatorStep(word, more))
	case "link":
		map[string]func(){"up": p.linkUp, "down": p.linkDown, "breaks": p.link.breakSilently}[rest]()
	case "connect":
		p.connect()
	case "restart":
		p.restart()
	case "crash":
		p.crash()
	case "wait":
		d, err := time.ParseDuration(rest)
		require.NoError(p.t, err)
		p.wait(d)
	case "store":
		p.storeStep(word, more)
	case "library":
		p.libraryStep(word, more)
	case "report":
		ids := p.ids(rest)
		p.report(ids[0], ids[1:]...)
	case "enable":
		p.setUp("S2F37 W <L <BOOLEAN TRUE> %s>", sml.Format(idList(p.ids(rest)...)))
	case "constant":
		for _, v := range p.values(rest) {
			p.setUp("S2F15 W <L <L <U4 %d> %s>>", v.ID, sml.Format(v.Item))
		}
	case "spool":
		var selection string
		for _, stream := range p.ids(rest) {
			selection += fmt.Sprintf("<L <U1 %d> <L>>", stream)
		}
		p.setUp("S2F43 W <L %s>", selection)
	default:
		p.check(verb, rest)
	}
}

func (p *player) hostStep(text string) {
	switch word, rest := cut(text); word {
	case "linktest":
		done, ok := p.link.probes.take(nil)
		require.True(p.t, ok, "no linktest is open")
		done(nil)
	case "disputes":
		require.True(p.t, p.link.end(nil, secs.Outcome{Reply: secs.Received{Message: p.message(rest)}, Err: secs.ErrRejected}))
	case "rejects":
		require.True(p.t, p.link.end(nil, secs.Outcome{Err: secs.ErrRejected}))
	case "second":
		p.send(secs.Received{Message: p.message(rest)}, 1)
	case "malformed", "oversized", "misaddressed":
		cause := map[string]error{"malformed": secs.ErrMalformed, "oversized": secs.ErrTooLong, "misaddressed": secs.ErrWrongDevice}[word]
		p.send(secs.Received{Message: p.message(rest), Err: cause}, 0)
	default:
		p.host("%s", text)
	}
}

func (p *player) equipmentStep(text string) {
	if text == "linktest" || text == "hangs up" {
		require.Equal(p.t, text, p.next().signal)
		return
	}
	if strings.Contains(text, "MHEAD") {
		for header := range p.asked {
			if header.SystemBytes() == p.serial {
				text = strings.Replace(text, "MHEAD", sml.Format(secs.B(header[:]...)), 1)
			}
		}
	}
	text = strings.Replace(text, "SHEAD", sml.Format(secs.B(p.last.header[:]...)), 1)
	if o := p.expect("%s", text); o.Primary() && o.Stream != 9 {
		p.last = o
	}
}

func (p *player) note(err error) {
	if err != nil {
		p.heard.add("fails " + err.Error())
	}
}

// begin makes a call that may wait. The controller hears how it ended.
func (p *player) begin(call func(context.Context) error) error {
	go func() {
		if err := call(context.Background()); err != nil {
			p.note(err)
		} else {
			p.heard.add("done")
		}
	}()
	return nil
}

func (p *player) controllerStep(verb, rest string) error {
	e := p.engine
	switch subject, values := cut(rest); verb {
	case "will":
		p.will.Store(rest)
		return nil
	case "set":
		return e.Set(p.values(rest)...)
	case "event":
		return e.Event(gem.EventID(p.id(subject)), p.values(values)...)
	case "alarm":
		return e.SetAlarm(gem.AlarmID(p.id(subject)), p.values(values)...)
	case "clear":
		return e.ClearAlarm(gem.AlarmID(p.id(subject)), p.values(values)...)
	case "begin":
		return e.BeginWork()
	case "end":
		return e.EndWork()
	case "fault":
		e.SetFault("programs", map[string]error{"begins": errDiskFull}[rest])
		return nil
	case "send":
		return e.Send(p.message(rest))
	case "sync":
		return p.begin(e.Sync)
	case "request":
		m := p.message(rest)
		return p.begin(func(ctx context.Context) error {
			reply, err := e.Request(ctx, m)
			if err == nil {
				p.heard.add(sml.FormatMessage(reply))
			}
			return err
		})
	default:
		var trigger gem.Trigger
		p.parse(verb, &trigger)
		return e.Trigger(trigger)
	}
}

func (p *player) operatorStep(verb, rest string) error {
	e := p.engine
	program := map[string]func(context.Context, string) error{"upload": e.UploadProgram, "fetch": e.FetchProgram, "select": e.SelectProgram}
	change := map[string]gem.ProgramChange{"creates": gem.ProgramCreated, "edits": gem.ProgramEdited, "deletes": gem.ProgramDeleted}
	switch verb {
	case "command":
		return e.OperatorCommand(rest)
	case "text":
		return e.SendText(rest)
	case "acknowledge":
		return e.AcknowledgeText()
	case "creates", "edits", "deletes":
		return e.ProgramChanged(rest, change[verb])
	case "upload", "fetch", "select":
		return p.begin(func(ctx context.Context) error { return program[verb](ctx, rest) })
	case "time":
		return p.begin(func(ctx context.Context) error { _, err := e.RequestTime(ctx); return err })
	case "constant":
		values := p.values(rest)
		return p.begin(func(ctx context.Context) error { return e.SetConstant(ctx, values...) })
	default:
		var s gem.Switch
		p.parse(verb, &s)
		return e.Operate(s)
	}
}

func (p *player) storeStep(verb, rest string) {
	require.Contains(p.t, []string{"works", "fails", "unreadable", "slow", "panics", "loses", "holds"}, verb)
	switch verb {
	case "loses":
		p.store.with(func() { p.store.damaged[p.store.head+gem.Position(p.id(rest)-1)] = true })
	case "holds":
		require.Len(p.t, p.store.snapshot().spool, int(p.id(rest)))
	default:
		p.setStore(verb)
	}
}

func (p *player) libraryStep(verb, rest string) {
	if name, body := cut(rest); verb == "has" {
		require.NoError(p.t, p.library.Write(gem.Program{Name: name, Body: []byte(body)}))
		return
	}
	faults := map[string]error{"works": nil, "busy": gem.ErrProgramBusy, "full": gem.ErrLibraryFull, "fails": errDiskFull}
	require.Contains(p.t, faults, verb)
	p.library.fault = faults[verb]
}

// check runs the steps that look at the machine from the controller's side.
func (p *player) check(verb, rest string) {
	switch status := p.engine.Status(); verb {
	case "state":
		states := fmt.Sprint(status.Communication, status.Control, status.Process, status.Spool)
		require.Subset(p.t, strings.Fields(states), strings.Fields(rest))
	case "value":
		for _, want := range p.values(rest) {
			got, err := p.engine.Get(want.ID)
			require.NoError(p.t, err)
			require.Equal(p.t, sml.Format(want.Item), sml.Format(got), "variable %d", want.ID)
		}
	case "status":
		for field := range strings.FieldsSeq(rest) {
			name, want, _ := strings.Cut(field, "=")
			got := reflect.ValueOf(status.Counts).FieldByName(name)
			if !got.IsValid() {
				got = reflect.ValueOf(status).FieldByName(name)
			}
			require.Equal(p.t, want, fmt.Sprint(got), name)
		}
	case "why":
		subject, want, _ := strings.Cut(rest, ":")
		reasons := p.engine.ExplainLink()
		if kind, id := cut(subject); kind == "event" {
			reasons = p.engine.ExplainEvent(gem.EventID(p.id(id)))
		} else if kind == "alarm" {
			reasons = p.engine.ExplainAlarm(gem.AlarmID(p.id(id)))
		}
		var codes []string
		for _, reason := range reasons {
			codes = append(codes, string(reason.Code))
		}
		require.ElementsMatch(p.t, strings.Fields(want), codes)
	case "log":
		require.Contains(p.t, strings.Join(p.log.all(), "\n"), rest)
	default:
		require.Fail(p.t, "unknown step")
	}
}
