package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"

	"github.com/placegem/placegem/cmd/placegem/internal/logfile"
)

type logSettings struct {
	level         slog.Level
	file, smlFile string
	sml           bool
	maxBytes      int64
}

// open returns a logger that never waits for its files or for stderr.
func (s logSettings) open(stderr io.Writer) (logger *slog.Logger, closeLogs func(), err error) {
	var queues []*logfile.Queue
	closeLogs = func() {
		var wg sync.WaitGroup
		for _, q := range queues {
			wg.Go(q.Close)
		}
		wg.Wait()
	}
	for i, path := range []string{s.file, s.smlFile} {
		if path != "" {
			f, err := logfile.Open(path, s.maxBytes)
			if err != nil {
				closeLogs()
				return nil, nil, fmt.Errorf("cannot write the log: %w", err)
			}
			queues = append(queues, logfile.NewQueue(f))
		} else if i == 0 {
			queues = append(queues, logfile.NewQueue(keptOpen{stderr}))
		}
	}
	h := logRouter{text: slog.NewTextHandler(queues[0], &slog.HandlerOptions{Level: s.level}), smlInText: s.sml}
	if s.smlFile != "" {
		h.sml = queues[1]
	}
	return slog.New(h), closeLogs, nil
}

type keptOpen struct{ io.Writer }

func (keptOpen) Close() error { return nil }

func samePath(a, b string) bool {
	a, errA := filepath.Abs(a)
	b, errB := filepath.Abs(b)
	return errA == nil && errB == nil && a == b || sameFile(a, b)
}

// messageRecord is the message of the records of equipment.Config.LogMessages.
const messageRecord = "message"

// logRouter logs SML whatever the level, and can give it a file of its own, where it cannot push warnings out.
type logRouter struct {
	text      slog.Handler
	smlInText bool
	sml       io.Writer // or nil
	attrs     []slog.Attr
}

func (h logRouter) Enabled(ctx context.Context, level slog.Level) bool {
	return h.text.Enabled(ctx, level) || level == slog.LevelInfo && (h.smlInText || h.sml != nil)
}

func (h logRouter) Handle(ctx context.Context, r slog.Record) error {
	isSML := r.Message == messageRecord
	if isSML && h.sml != nil {
		if _, err := h.sml.Write(h.smlLine(r)); err != nil {
			return err
		}
	}
	if isSML && h.smlInText || !isSML && h.text.Enabled(ctx, r.Level) {
		return h.text.Handle(ctx, r)
	}
	return nil
}

// smlLine leaves the SML without quotes around it, to be copied into a script. It is printable ASCII already.
func (h logRouter) smlLine(r slog.Record) []byte {
	line, text := r.Time.AppendFormat(nil, logfile.TimeLayout), ""
	add := func(a slog.Attr) bool {
		if a.Key == "sml" {
			text = a.Value.String()
		} else if a.Value.Kind() == slog.KindAny {
			line = fmt.Appendf(line, " %s=%q", a.Key, a.Value.String())
		} else {
			line = fmt.Appendf(line, " %v", a)
		}
		return true
	}
	for _, a := range h.attrs {
		add(a)
	}
	r.Attrs(add)
	return fmt.Appendf(line, " %s\n", text)
}

func (h logRouter) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.text, h.attrs = h.text.WithAttrs(attrs), slices.Concat(h.attrs, attrs)
	return h
}

func (h logRouter) WithGroup(name string) slog.Handler {
	h.text = h.text.WithGroup(name)
	return h
}
