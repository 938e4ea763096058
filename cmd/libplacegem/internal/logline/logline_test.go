package logline

import (
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func drain(q *Queue) (lines []Line) {
	q.Close()
	q.Drain(func(line Line) { lines = append(lines, line) })
	return lines
}

func TestARecordIsOneLine(t *testing.T) {
	q, logger := New(slog.LevelInfo)
	logger.Debug("unseen")
	logger.With("peer", 7).Warn("refused", "text", "a\nb\x00")
	logger.Info("ready")
	assert.Equal(t, []Line{{slog.LevelWarn, `refused peer=7 text="a\nb\x00"`}, {slog.LevelInfo, "ready"}}, drain(q))
	logger.Info("after the end")
}

func TestASlowReaderLosesLinesAndIsTold(t *testing.T) {
	q, logger := New(slog.LevelInfo)
	for range maxLines + 5 {
		logger.Info("line")
	}
	lines := drain(q)
	require.Len(t, lines, maxLines+1)
	assert.Equal(t, Line{slog.LevelWarn, "the log was too slow, and lines were dropped count=5"}, lines[maxLines])
}
