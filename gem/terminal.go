package gem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/placegem/placegem/gem/internal/mailbox"
	"github.com/placegem/placegem/secs"
)

const (
	maxTextLength = 160
	maxTextLines  = 100
)

// terminalAck is ACKC10.
type terminalAck uint8

const (
	terminalWillNotShow terminalAck = 1
	terminalTooLong     terminalAck = 3
)

var operatorText = messageKey{10, 1}

// terminal is the one screen. New text displaces what has not been acknowledged.
type terminal struct {
	lines   []string
	display *mailbox.Box[[]string]
}

func (e *Engine) initTerminal() { e.terminal.display = mailbox.New(e.controller.Display, e.panicked) }

// displaySingle serves S10F3.
func (e *Engine) displaySingle(r *request) (secs.Item, error) {
	r.fields(2)
	r.code() // TID
	return e.display(r, r.text())
}

// displayLines serves S10F5.
func (e *Engine) displayLines(r *request) (secs.Item, error) {
	r.fields(2)
	r.code() // TID
	lines := make([]string, r.list())
	for i := range lines {
		lines[i] = r.text()
	}
	return e.display(r, lines...)
}

// displayBroadcast serves S10F9.
func (e *Engine) displayBroadcast(r *request) (secs.Item, error) { return e.display(r, r.text()) }

func (e *Engine) display(r *request, lines ...string) (secs.Item, error) {
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	if len(lines) > maxTextLines {
		return refuse(e, r, terminalWillNotShow, fmt.Errorf("the limit is %d lines", maxTextLines)), nil
	}
	var kept []string
	for _, line := range lines {
		if len(line) > maxTextLength {
			return refuse(e, r, terminalTooLong, fmt.Errorf("the limit is %d characters a line", maxTextLength)), nil
		}
		kept = append(kept, strings.Clone(line))
	}
	if !slices.ContainsFunc(kept, func(line string) bool { return line != "" }) {
		kept = nil
	}
	e.terminal.lines = kept
	if e.controller.Display != nil {
		e.terminal.display.Post(slices.Clone(kept))
	}
	e.announce(Change{Kind: TextChanged, ByHost: true})
	return accepted(), nil
}

// AcknowledgeText tells the host that the operator has read its text (S10Ack).
func (e *Engine) AcknowledgeText() error {
	return e.update(func() error {
		if e.terminal.lines == nil {
			return fmt.Errorf("acknowledging the host's text: %w: none is shown", ErrWrongState)
		}
		e.terminal.lines = nil
		e.announce(Change{Kind: TextChanged})
		e.raiseStandard(eventTerminalAcknowledged)
		return nil
	})
}

// SendText queues the operator's text for the host (S10F1): printable ASCII, at
// most 160 characters. If it does not get there, FM_GEM_OP_MELDUNG is set until a text does.
func (e *Engine) SendText(text string) error {
	return e.update(func() error {
		if len(text) > maxTextLength || strings.ContainsFunc(text, unprintable) {
			return fmt.Errorf("text: %w: it must be printable ASCII, at most %d characters", ErrBadValue, maxTextLength)
		}
		way := e.route(operatorText)
		if way == discard {
			e.setStandardAlarm(alarmTextNotSent, true)
			return e.errNoHost()
		}
		const terminalID = 0
		e.post(way, operatorText.message(e.isOn(varWaitS10), secs.L(secs.B(terminalID), secs.A(text))), nil)
		if e.lost != nil {
			e.setStandardAlarm(alarmTextNotSent, true)
		}
		return nil
	})
}
