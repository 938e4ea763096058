package boardtest

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/secs"
)

// Event is an event report that the host got.
type Event struct {
	ID     board.EventID
	Name   string
	Values map[board.VariableID]secs.Item
}

// Alarm is an alarm report that the host got.
type Alarm struct {
	ID   board.AlarmID
	Set  bool
	Text string
}

// Events returns the events that the host got since they were last taken. All that were raised before the call are among them.
func (h *Host) Events() []Event { return take(h, &h.events) }

// Alarms is Events for the alarm reports.
func (h *Host) Alarms() []Alarm { return take(h, &h.alarms) }

// Messages is Events for the machine's other messages, such as the operator's
// text, or a report in another form than S5F1 and S6F11.
func (h *Host) Messages() []secs.Message { return take(h, &h.messages) }

// OIS is Events for the events of utilisation, those that the stack derived included.
func (h *Host) OIS() []board.OISEvent { return take(h, &h.ois) }

// WaitEvent waits for an event, and takes it together with those before it.
func (h *Host) WaitEvent(ctx context.Context, id board.EventID) (Event, error) {
	for {
		h.mu.Lock()
		news := h.news
		if i := slices.IndexFunc(h.events, func(e Event) bool { return e.ID == id }); i >= 0 {
			defer h.mu.Unlock()
			e := h.events[i]
			h.events = h.events[i+1:]
			return e, nil
		}
		h.mu.Unlock()
		select {
		case <-news:
		case <-h.link.done:
			return Event{}, board.ErrClosed
		case <-ctx.Done():
			return Event{}, fmt.Errorf("waiting for event %d: %w", id, ctx.Err())
		}
	}
}

func record[T any](h *Host, list *[]T, entry T) {
	h.mu.Lock()
	defer h.mu.Unlock()
	*list = append(*list, entry)
}

func take[T any](h *Host, list *[]T) []T {
	h.catchUp()
	h.mu.Lock()
	defer h.mu.Unlock()
	taken := *list
	*list = nil
	return taken
}

// catchUp waits until the reports that are queued now have arrived.
func (h *Host) catchUp() {
	status := h.engine.Status()
	for goal := status.Counts.Delivered + uint64(status.Queued); ; {
		h.mu.Lock()
		news := h.news
		h.mu.Unlock()
		if status = h.engine.Status(); status.Queued == 0 || status.Counts.Delivered >= goal {
			return
		}
		select {
		case <-news:
		case <-time.After(10 * time.Millisecond): // the queue also empties without a message, as on going off-line
		case <-h.link.done:
			return
		}
	}
}

func (h *Host) announce() {
	h.mu.Lock()
	defer h.mu.Unlock()
	close(h.news)
	h.news = make(chan struct{})
}

// receive records a primary of the machine's, and returns the reply.
func (h *Host) receive(m secs.Message) secs.Message {
	yes := secs.B(0)
	switch m.Name() {
	case "S1F1":
		return m.Reply(secs.L())
	case "S1F13", "S1F65":
		return m.Reply(secs.L(yes, secs.L()))
	case "S6F11":
		record(h, &h.events, h.event(m.Body))
		return m.Reply(yes)
	case "S5F1":
		code, _ := m.Body.At(0).Byte()
		id, _ := m.Body.At(1).Uint()
		record(h, &h.alarms, Alarm{ID: board.AlarmID(id), Set: code&0x80 != 0, Text: m.Body.At(2).Data()})
		return m.Reply(yes)
	}
	record(h, &h.messages, m)
	switch m.Name() {
	case "S2F17":
		return m.Reply(secs.A(time.Now().Format("20060102150405") + "00"))
	case "S5F71", "S5F73", "S6F1", "S6F3", "S6F5", "S6F9", "S6F13", "S7F1", "S7F3", "S10F1":
		return m.Reply(yes)
	}
	if h.answer != nil && m.Wait {
		if body := h.answer(m); !body.IsZero() {
			return m.Reply(body)
		}
	}
	return m.Abort()
}

func (h *Host) event(body secs.Item) Event {
	id, _ := body.At(1).Uint()
	declared, _ := h.engine.Catalog().Event(board.EventID(id))
	e := Event{ID: declared.ID, Name: declared.Name, Values: map[board.VariableID]secs.Item{}}
	variables := h.reports[e.ID]
	for _, report := range body.At(2).All() {
		if reportID, _ := report.At(0).Uint(); reportID == id && report.At(1).Len() == len(variables) {
			for i, value := range report.At(1).All() {
				e.Values[variables[i]] = value
			}
		}
	}
	return e
}
