package host

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// lineWidth is the length beyond which a message gets a line per item.
const lineWidth = 100

// transcript prints a conversation as SML, each message named after its sender.
// Package sml prints no control character, whatever a message holds.
type transcript struct {
	oneLine, times bool
	// broken is called if a message cannot be printed.
	broken func(error)

	mu  sync.Mutex
	out io.Writer
	// prompt stands at the end of the terminal, and is printed again behind each message.
	prompt string
	notes  io.Writer
	err    error
}

// message is the link's tap. It blocks the link while the output is slow, on
// purpose: a report is acknowledged only after it has been printed.
func (t *transcript) message(d hsms.Direction, m secs.Received) {
	text := sml.FormatMessage(m.Message) + " ."
	if !t.oneLine && len(text) > lineWidth {
		text = sml.Printer{Indent: "  "}.Message(m.Message)
	}
	var comments []string
	if t.times {
		comments = append(comments, time.Now().Format("2006-01-02 15:04:05.000"))
	}
	if m.Err != nil {
		comments = append(comments, "body not read: "+m.Err.Error())
	}
	if len(comments) > 0 {
		first, rest, more := strings.Cut(text, "\n")
		if text = first + " // " + strings.Join(comments, ", "); more {
			text += "\n" + rest
		}
	}
	sender := "equipment: "
	if d == hsms.Out {
		sender = "host: "
	}
	if err := t.line(t.out, sender+text); err != nil {
		t.mu.Lock()
		t.err = fmt.Errorf("cannot print %s: %w", m.Name(), err)
		t.broken(t.err)
		t.mu.Unlock()
	}
}

// failed reports whether a message was lost on its way to the output.
func (t *transcript) failed() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.err != nil
}

// note tells the user something that is no part of the conversation.
func (t *transcript) note(format string, args ...any) {
	_ = t.line(t.notes, fmt.Sprintf(format, args...))
}

func (t *transcript) line(w io.Writer, text string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.prompt != "" {
		_, _ = io.WriteString(t.notes, "\r")
		defer func() { _, _ = io.WriteString(t.notes, t.prompt) }()
	}
	_, err := io.WriteString(w, text+"\n")
	return err
}

// setPrompt shows a prompt, or notes with "" that the user has left its line.
func (t *transcript) setPrompt(prompt string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.prompt = prompt
	_, _ = io.WriteString(t.notes, prompt)
}
