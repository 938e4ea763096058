package link

import (
	"fmt"
	"slices"
	"strings"

	"github.com/placegem/placegem/board"
)

// topic is a kind of request that a station gets only after it has subscribed.
type topic uint32

const (
	topicChanges topic = 1 << iota
	topicDisplay
	topicExpired
	topicCheckProgram
	topicSetClock
	topicMessage

	// stationTopics want an answer, so only the station gets them.
	stationTopics = topicCheckProgram | topicSetClock | topicMessage
)

// topicNames is in the order of the bits.
var topicNames = []string{"changed", "display", "expired", "check-program", "set-clock", "message"}

func (s *session) wants(t topic) bool { return s != nil && topic(s.topics.Load())&t != 0 }

func subscribe(r *request) (result, error) {
	var topics topic
	for _, v := range r.array("topics").Elements() {
		name, _ := v.Text()
		i := slices.Index(topicNames, name)
		if i < 0 {
			r.fail("topics", v.Mismatch("one of "+strings.Join(topicNames, ", ")))
			break
		}
		topics |= 1 << i
	}
	if r.err != nil {
		return nil, r.err
	}
	if topics&topicSetClock != 0 && !r.adapter.setsClock.Load() {
		return nil, fmt.Errorf("set-clock: %w: the link is not set up to let the host set the clock", board.ErrWrongState)
	}
	had := topic(r.topics.Swap(uint32(topics)))
	if topics&stationTopics != 0 {
		r.role.CompareAndSwap(uint32(roleOnlooker), uint32(roleStation))
	}
	if role(r.role.Load()) == roleStation {
		r.adapter.checked.Store(topics&topicCheckProgram != 0)
	}
	if topics&^had&topicDisplay != 0 {
		// Text that came while the station was away still waits for the operator.
		r.then = func() {
			r.adapter.screen.Lock()
			defer r.adapter.screen.Unlock()
			if lines := r.stack.Status().Text; len(lines) > 0 {
				r.tell("display", linesOf(lines))
			}
		}
	}
	return nil, nil
}

// notify tells every connection that has subscribed.
func (a *Adapter) notify(t topic, op string, fields result) {
	a.mu.Lock()
	sessions := slices.Clone(a.sessions)
	a.mu.Unlock()
	for _, s := range sessions {
		if s.wants(t) {
			s.tell(op, fields)
		}
	}
}

// Display passes the host's text to the connections that have subscribed to it.
func (a *Adapter) Display(lines []string) {
	a.screen.Lock()
	defer a.screen.Unlock()
	a.notify(topicDisplay, "display", linesOf(lines))
}
