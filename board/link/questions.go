package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"sync"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link/internal/itemjson"
	"github.com/placegem/placegem/board/link/internal/jsonscan"
	"github.com/placegem/placegem/secs"
)

// settleTime bounds how long the lines after an answer stand back for it.
const settleTime = 250 * time.Millisecond

var (
	// errRefused is "not now" for a command, and "bad" for a program.
	errRefused     = errors.New("refused")
	errNoStation   = fmt.Errorf("%w: no station is attached", board.ErrNotNow)
	errStationGone = fmt.Errorf("%w: the station went away before it answered", board.ErrNotNow)
)

// refusals are the codes with which a station can say no, besides bad-parameter.
var refusals = map[string]error{
	"not-now": board.ErrNotNow, "already-done": board.ErrAlreadyDone, "wrong-state": board.ErrWrongState,
	"unknown-command": board.ErrUnknownCommand, "bad-message": secs.ErrLayout,
}

// Execute passes a host's command to the station and waits for its answer.
func (a *Adapter) Execute(ctx context.Context, cmd board.Command) error {
	params := make(map[string]item, len(cmd.Parameters))
	for name, value := range cmd.Parameters {
		params[name] = item(value)
	}
	return a.station().ask(ctx, "command", struct {
		Name   string          `json:"name"`
		Params map[string]item `json:"params"`
	}{cmd.Name, params}).err
}

// CheckProgram asks the station about a program. All pass unless a station has subscribed to judge them.
func (a *Adapter) CheckProgram(ctx context.Context, p board.Program) error {
	if s := a.station(); s.wants(topicCheckProgram) {
		return s.ask(ctx, "check-program", programOf(p)).err
	} else if a.checked.Load() {
		return fmt.Errorf("%w: the station that judges programs is not attached", board.ErrNotNow)
	}
	return nil
}

// WithClock returns the adapter as a [board.ClockSetter], for a station that
// sets the clock of the computer on which the stack runs. The stack then keeps
// no offset, and refuses the host's time unless the station has set it.
func (a *Adapter) WithClock() board.Adapter {
	a.setsClock.Store(true)
	return clockSetter{a}
}

type clockSetter struct{ *Adapter }

func (a clockSetter) SetClock(ctx context.Context, t time.Time) error {
	if s := a.station(); s.wants(topicSetClock) {
		return s.ask(ctx, "set-clock", timeResult{stamp(t)}).err
	}
	return fmt.Errorf("%w: no station has subscribed to set-clock", board.ErrNotNow)
}

// Answer passes a message of the builder's own to the station, if it has subscribed to them.
func (a *Adapter) Answer(ctx context.Context, m secs.Message) (secs.Item, error) {
	s := a.station()
	if !s.wants(topicMessage) {
		return secs.Item{}, fmt.Errorf("%w: no station has subscribed to messages", board.ErrNotNow)
	}
	answer := s.ask(ctx, "message", messageOf(m))
	if answer.err != nil || answer.body == "" {
		return secs.Item{}, answer.err
	}
	body, err := itemjson.ReadSML(answer.body)
	if err != nil {
		return secs.Item{}, fmt.Errorf("the station's answer: body: %w", err)
	}
	return body, nil
}

type answer struct {
	err  error
	body jsonscan.Value
}

type question struct {
	answered chan answer
	// settled ends when the asker has acted on the answer.
	settled <-chan struct{}
}

// questions numbers the stack's requests to one connection, and pairs them with their answers.
type questions struct {
	mu   sync.Mutex
	last uint64
	open map[uint64]question // nil once no answer can come
}

func (q *questions) init() { q.open = map[uint64]question{} }

func (q *questions) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, open := range q.open {
		open.answered <- answer{err: errStationGone}
	}
	q.open = nil
}

// take closes a question. Whoever gets it decides its fate.
func (q *questions) take(seq uint64) (open question, isOpen, wasSent bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	open, isOpen = q.open[seq]
	delete(q.open, seq)
	return open, isOpen, seq >= 1 && seq <= q.last
}

// answer hands over an answer, and reports whether it is to a request that was ever sent.
func (q *questions) answer(ctx context.Context, r *request) bool {
	seq, ok := r.seq.Uint(math.MaxUint64)
	if !ok {
		return false
	}
	open, isOpen, wasSent := q.take(seq)
	if !isOpen {
		return wasSent
	}
	open.answered <- answer{refusalOf(r), r.field("body")}
	// The event of an accepted command must come before those of the work that the station reports next.
	if open.settled != nil {
		ctx, cancel := context.WithTimeout(ctx, settleTime)
		defer cancel()
		select {
		case <-open.settled:
		case <-ctx.Done():
		}
	}
	return true
}

func refusalOf(r *request) error {
	if ok := r.field("ok"); ok == "true" {
		return nil
	} else if ok != "false" {
		return fmt.Errorf("%w: the station's answer: ok: %w", board.ErrNotNow, ok.Mismatch("true or false"))
	}
	code, _ := r.field("code").Text()
	why, _ := r.field("error").Text()
	refusal := cmp.Or(refusals[code], errRefused)
	if name, ok := r.field("parameter").Text(); ok && code == "bad-parameter" && jsonscan.IsASCII(name) {
		refusal = &board.ParameterError{Name: name}
	}
	return fmt.Errorf("%w: the station says %.200q", refusal, why)
}

// post sends a request, and returns its seq. If open is not nil, it awaits an answer.
func (s *session) post(op string, fields result, open *question) (seq uint64, err error) {
	rest := finishLine([]byte(`,"op":"`+op+`"`), fields)
	q := &s.questions
	q.mu.Lock()
	defer q.mu.Unlock()
	if s.out.full() {
		return 0, errNotReading
	} else if q.open == nil && open != nil {
		return 0, errStationGone
	}
	q.last++
	if open != nil {
		q.open[q.last] = *open
	}
	s.out.add(append(strconv.AppendUint([]byte(`{"seq":`), q.last, 10), rest...), fields)
	s.out.flush()
	return q.last, nil
}

// tell sends a request whose answer does not matter. A station that is too far behind is cut off rather than left with a gap.
func (s *session) tell(op string, fields result) {
	if _, err := s.post(op, fields, nil); err != nil {
		s.end(err)
	}
}

// ask sends a request and waits for its answer. A nil session is no station.
func (s *session) ask(ctx context.Context, op string, fields result) answer {
	if s == nil {
		return answer{err: errNoStation}
	}
	open := question{make(chan answer, 1), ctx.Done()}
	seq, err := s.post(op, fields, &open)
	if err != nil {
		return answer{err: fmt.Errorf("%w: the station cannot be asked: %w", board.ErrNotNow, err)}
	}
	select {
	case a := <-open.answered:
		return a
	case <-ctx.Done():
	}
	s.questions.take(seq)
	s.overdue.Store(true)
	s.adapter.warn("the station did not answer in time", "op", op, "seq", seq, "from", s.conn.RemoteAddr())
	if s.wants(topicExpired) {
		s.tell("expired", map[string]uint64{"request": seq})
	}
	return answer{err: fmt.Errorf("%w: the station did not answer in time", board.ErrNotNow)}
}
