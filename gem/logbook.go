package gem

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/placegem/placegem/gem/internal/mailbox"
)

// One message is logged at most logBurst times in logPeriod, so that a flood cannot fill the log.
const (
	logBurst  = 20
	logPeriod = time.Minute
)

// logbook logs from under the engine's lock. A handler may write to a disk, so it gets its records through a mailbox.
type logbook struct {
	box *mailbox.Box[slog.Record]

	mu     sync.Mutex
	bursts map[string]burst // by message, which is always a constant
}

type burst struct {
	start time.Time
	count int
}

func newLogbook(logger *slog.Logger) *logbook {
	handle := func(r slog.Record) {
		if ctx := context.Background(); logger.Enabled(ctx, r.Level) {
			_ = logger.Handler().Handle(ctx, r) // there is nowhere to report a failing log
		}
	}
	return &logbook{box: mailbox.New(handle, func(any) {}), bursts: map[string]burst{}}
}

func (l *logbook) info(message string, args ...any)  { l.write(slog.LevelInfo, message, args) }
func (l *logbook) warn(message string, args ...any)  { l.write(slog.LevelWarn, message, args) }
func (l *logbook) error(message string, args ...any) { l.write(slog.LevelError, message, args) }

func (l *logbook) write(level slog.Level, message string, args []any) {
	now := time.Now()
	l.mu.Lock()
	b, omitted := l.bursts[message], 0
	if now.Sub(b.start) >= logPeriod {
		b, omitted = burst{start: now}, b.count-logBurst
	}
	b.count++
	l.bursts[message] = b
	l.mu.Unlock()
	if b.count > logBurst {
		return
	}
	r := slog.NewRecord(now, level, message, 0)
	r.Add(args...)
	if omitted > 0 {
		r.Add("omitted_before", omitted)
	}
	if b.count == logBurst {
		r.Add("note", "more of these are left out for up to a minute")
	}
	l.box.Post(r)
}
