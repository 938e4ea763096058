// Package logline turns log records into lines for a reader that may be slow.
package logline

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
)

// The most that waits for the reader. Further lines are counted and dropped.
const (
	maxLines = 4096
	maxBytes = 4 << 20
)

// Line is one record: its message, then its attributes as key=value, without control characters.
type Line struct {
	Level slog.Level
	Text  string
}

// Queue holds lines until Drain takes them. Logging never waits for that.
type Queue struct {
	lines chan Line

	// formatting is held while one record passes through the text handler into attributes.
	formatting sync.Mutex
	attributes strings.Builder

	mu             sync.Mutex
	bytes, dropped int
	closed         bool
}

// New returns a queue, and a logger that fills it with the records of a level and above.
func New(level slog.Level) (*Queue, *slog.Logger) {
	q := &Queue{lines: make(chan Line, maxLines)}
	text := slog.NewTextHandler(&q.attributes, &slog.HandlerOptions{Level: level})
	return q, slog.New(handler{text, q})
}

type handler struct {
	slog.Handler
	queue *Queue
}

func (h handler) WithAttrs(a []slog.Attr) slog.Handler {
	return handler{h.Handler.WithAttrs(a), h.queue}
}
func (h handler) WithGroup(name string) slog.Handler {
	return handler{h.Handler.WithGroup(name), h.queue}
}

func (h handler) Handle(ctx context.Context, r slog.Record) error {
	q, message := h.queue, r.Message
	q.formatting.Lock()
	defer q.formatting.Unlock()
	q.attributes.Reset()
	r.Message = "-"
	err := h.Handler.Handle(ctx, r)
	_, attributes, _ := strings.Cut(q.attributes.String(), " msg=-")
	q.push(Line{r.Level, message + strings.TrimSuffix(attributes, "\n")})
	return err
}

func (q *Queue) push(line Line) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed || len(q.lines) == maxLines || q.bytes >= maxBytes {
		q.dropped++
		return
	}
	q.bytes += len(line.Text)
	q.lines <- line
}

// Drain calls write for each line, in order, until Close has been called and none is left.
func (q *Queue) Drain(write func(Line)) {
	for line := range q.lines {
		write(line)
		q.mu.Lock()
		q.bytes -= len(line.Text)
		dropped := 0
		if len(q.lines) == 0 {
			dropped, q.dropped = q.dropped, 0
		}
		q.mu.Unlock()
		if dropped > 0 {
			write(Line{slog.LevelWarn, fmt.Sprintf("the log was too slow, and lines were dropped count=%d", dropped)})
		}
	}
}

// Close takes no more lines. It is called once.
func (q *Queue) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	close(q.lines)
}
