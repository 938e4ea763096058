package main

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/cmd/libplacegem/internal/inbox"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// request is what the stack has for the controller. Its kind says which fields matter.
type request struct {
	kind       C.uint32_t
	name       string
	parameters map[string]secs.Item
	time       time.Time
	message    secs.Message
	lines      []string
	change     gem.Change
}

type answer struct {
	body    secs.Item
	refusal error
}

// adapter passes the kinds of request that the controller wants to its inbox.
// For the others it does what the stack does for an adapter without the method.
type adapter struct {
	inbox *inbox.Inbox[request, answer]
	wants C.uint32_t
}

// clockAdapter is a type of its own, because merely having SetClock stops the stack from keeping an offset.
type clockAdapter struct{ adapter }

var _ interface {
	board.Terminal
	board.ClockSetter
	board.ProgramChecker
	board.Responder
	board.Watcher
} = clockAdapter{}

func (m *machine) adapter(wants C.uint32_t) board.Adapter {
	a := adapter{m.inbox, wants}
	if wants&C.PLACEGEM_SET_CLOCK != 0 {
		return clockAdapter{a}
	}
	return a
}

func (adapter) Run(ctx context.Context, _ *board.Stack) error {
	<-ctx.Done()
	return nil
}

func (a adapter) ask(ctx context.Context, r request) answer {
	given, err := a.inbox.Ask(ctx, r)
	if err != nil {
		given.refusal = fmt.Errorf("%w: the controller did not answer", gem.ErrNotNow)
	}
	return given
}

func (a adapter) tell(r request) {
	if a.wants&r.kind != 0 {
		a.inbox.Tell(r)
	}
}

func (a adapter) Execute(ctx context.Context, cmd board.Command) error {
	return a.ask(ctx, request{kind: C.PLACEGEM_COMMAND, name: cmd.Name, parameters: maps.Clone(cmd.Parameters)}).refusal
}

func (a clockAdapter) SetClock(ctx context.Context, t time.Time) error {
	return a.ask(ctx, request{kind: C.PLACEGEM_SET_CLOCK, time: t}).refusal
}

func (a adapter) CheckProgram(ctx context.Context, p board.Program) error {
	if a.wants&C.PLACEGEM_CHECK_PROGRAM == 0 {
		return nil
	}
	return a.ask(ctx, request{kind: C.PLACEGEM_CHECK_PROGRAM, name: p.Name, message: secs.Message{Body: secs.B(p.Body...)}}).refusal
}

func (a adapter) Answer(ctx context.Context, m secs.Message) (secs.Item, error) {
	if a.wants&C.PLACEGEM_MESSAGE == 0 {
		return secs.Item{}, errors.New("the controller does not want PLACEGEM_MESSAGE")
	}
	given := a.ask(ctx, request{kind: C.PLACEGEM_MESSAGE, message: m})
	return given.body, given.refusal
}

func (a adapter) Display(lines []string) { a.tell(request{kind: C.PLACEGEM_DISPLAY, lines: lines}) }
func (a adapter) Changed(c board.Change) { a.tell(request{kind: C.PLACEGEM_CHANGE, change: c}) }

func (l *loan) request(entry inbox.Entry[request]) C.placegem_request {
	r, change := entry.Content, entry.Content.change
	c := C.placegem_request{
		size: C.sizeof_placegem_request, kind: r.kind, ticket: C.uint64_t(entry.Ticket), missed: C.uint32_t(entry.Missed),
		name: l.text(cmp.Or(r.name, change.Program)), time_ms: moment(r.time), lines: l.texts(r.lines),
		stream: C.uint8_t(r.message.Stream), function: C.uint8_t(r.message.Function),
		value:  l.value(cmp.Or(r.message.Body, change.Value)),
		change: C.int32_t(change.Kind), states: statesOf(change.States), program_change: C.int32_t(change.ProgramChange),
		id: cmp.Or(C.uint32_t(change.Variable), C.uint32_t(change.Alarm)), by_host: flag(change.ByHost), alarm_set: flag(change.Set),
	}
	c.parameters, c.parameter_count = array(l, slices.Sorted(maps.Keys(r.parameters)), func(name string) C.placegem_value {
		v := l.value(r.parameters[name])
		v.name = l.text(name)
		return v
	})
	return c
}

// dispatch hands the requests to the callback until the machine closes.
func (m *machine) dispatch(fn C.placegem_request_fn, user, handle uintptr) {
	for {
		entry, err := m.inbox.Take(context.Background())
		if err != nil {
			return
		}
		// A request that cannot be built runs out of time like one that is not answered.
		guard(func() error {
			var l loan
			defer l.free()
			r := &allocate[C.placegem_request](&l, 1)[0]
			*r = l.request(entry)
			C.glue_request(fn, C.uintptr_t(user), C.uintptr_t(handle), r)
			return nil
		})
	}
}

//export placegem_poll
func placegem_poll(handle *C.placegem, timeout C.int32_t, out **C.const_request) C.placegem_result {
	return lend(handle, out, func(m *machine, _ *input, l *loan) (r C.const_request, err error) {
		if !m.polled {
			return r, fmt.Errorf("%w: this machine's requests go to its on_request", gem.ErrWrongState)
		}
		err = within(timeout, func(ctx context.Context) error {
			entry, err := m.inbox.Take(ctx)
			if errors.Is(err, context.DeadlineExceeded) {
				return errNothing
			} else if err == nil {
				r = l.request(entry)
			}
			return err
		})
		return r, err
	})
}

var refusals = map[C.int32_t]error{
	C.PLACEGEM_ACCEPT: nil, C.PLACEGEM_REFUSE_NOT_NOW: gem.ErrNotNow, C.PLACEGEM_REFUSE_ALREADY_DONE: gem.ErrAlreadyDone,
	C.PLACEGEM_REFUSE_WRONG_STATE: gem.ErrWrongState, C.PLACEGEM_REFUSE_UNKNOWN: gem.ErrUnknownCommand,
	C.PLACEGEM_REFUSE_INVALID: gem.ErrBadValue,
}

//export placegem_answer
func placegem_answer(handle *C.placegem, ticket C.uint64_t, verdict C.placegem_verdict, detail *C.const_char) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		refusal, text := choose(in, "verdict", verdict, refusals), C.GoString(detail)
		if in.err != nil {
			return in.err
		}
		return m.inbox.Answer(inbox.Ticket(ticket), func(r request) (answer, error) {
			switch invalid := verdict == C.PLACEGEM_REFUSE_INVALID; {
			case invalid && r.kind == C.PLACEGEM_COMMAND && text == "":
				return answer{}, badArgument("detail must name the invalid parameter of %s", r.name)
			case invalid && r.kind == C.PLACEGEM_COMMAND:
				return answer{refusal: &gem.ParameterError{Name: text}}, nil
			case invalid && r.kind == C.PLACEGEM_MESSAGE:
				refusal = secs.ErrLayout
			}
			if refusal != nil && text != "" {
				refusal = fmt.Errorf("%w: %s", refusal, text)
			}
			return answer{refusal: refusal}, nil
		})
	})
}

//export placegem_reply
func placegem_reply(handle *C.placegem, ticket C.uint64_t, body *C.const_value) C.placegem_result {
	return with(handle, func(m *machine, in *input) error {
		item := in.body(body)
		if in.err != nil {
			return in.err
		}
		return m.inbox.Answer(inbox.Ticket(ticket), func(r request) (answer, error) {
			if r.kind != C.PLACEGEM_MESSAGE {
				return answer{}, badArgument("only a PLACEGEM_MESSAGE takes a reply: use placegem_answer")
			}
			return answer{body: item}, nil
		})
	})
}
