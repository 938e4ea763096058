package hsms

import (
	"context"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"
)

// Each kind of line may come logBurst times at once, and then once a logInterval.
const (
	logBurst    = 10
	logInterval = time.Minute
)

// limitedLog keeps a peer from filling the log. A line's kind is its message,
// which must therefore be a constant.
type limitedLog struct {
	logger *slog.Logger

	mu    sync.Mutex
	kinds map[string]logBudget
}

type logBudget struct {
	refilled   time.Time // when the whole burst is available again
	suppressed int
}

func (l *limitedLog) info(message string, args ...any) { l.log(slog.LevelInfo, message, args...) }

func (l *limitedLog) warn(message string, args ...any) { l.log(slog.LevelWarn, message, args...) }

func (l *limitedLog) log(level slog.Level, message string, args ...any) {
	// A log handler is the user's code too, and there is nowhere to report its panic.
	defer func() { _ = recover() }()
	if !l.logger.Enabled(context.Background(), level) {
		return
	}
	suppressed, ok := l.admit(message)
	if !ok {
		return
	}
	if suppressed > 0 {
		args = append(args, "suppressed", suppressed)
	}
	l.logger.Log(context.Background(), level, message, args...)
}

// admit reports whether a line may be written, and how many of its kind were not since the last.
func (l *limitedLog) admit(kind string) (suppressed int, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, budget := time.Now(), l.kinds[kind]
	if budget.refilled.Before(now) {
		budget.refilled = now
	}
	if budget.refilled.Sub(now) > (logBurst-1)*logInterval {
		budget.suppressed++
		l.kinds[kind] = budget
		return 0, false
	}
	l.kinds[kind] = logBudget{refilled: budget.refilled.Add(logInterval)}
	return budget.suppressed, true
}

// guard runs the user's code, and logs a panic in it.
func (l *limitedLog) guard(name string, callback func()) {
	defer func() {
		if value := recover(); value != nil {
			l.log(slog.LevelError, "HSMS callback panicked", "callback", name, "panic", value, "stack", string(debug.Stack()))
		}
	}()
	callback()
}
