package inbox

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type outcome struct {
	answer string
	err    error
}

func ask(t *testing.T, b *Inbox[int, string], content int) <-chan outcome {
	done := make(chan outcome, 1)
	go func() {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		answer, err := b.Ask(ctx, content)
		done <- outcome{answer, err}
	}()
	synctest.Wait()
	return done
}

func yes(int) (string, error) { return "yes", nil }

func TestAQuestionTakesOneAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New[int, string]()
		done := ask(t, b, 7)
		entry, err := b.Take(t.Context())
		require.NoError(t, err)
		assert.Equal(t, 7, entry.Content)

		unfit := errors.New("unfit")
		assert.ErrorIs(t, b.Answer(entry.Ticket, func(int) (string, error) { return "", unfit }), unfit)
		assert.ErrorIs(t, b.Answer(0, yes), ErrNoTicket)
		assert.ErrorIs(t, b.Answer(entry.Ticket+1, yes), ErrNoTicket)
		require.NoError(t, b.Answer(entry.Ticket, yes))
		assert.ErrorIs(t, b.Answer(entry.Ticket, yes), ErrSpent)
		assert.Equal(t, outcome{answer: "yes"}, <-done)
	})
}

func TestAQuestionIsWithdrawnBeforeItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New[int, string]()
		taken, untaken := ask(t, b, 1), ask(t, b, 2)
		entry, err := b.Take(t.Context())
		require.NoError(t, err)

		time.Sleep(4950 * time.Millisecond)
		assert.ErrorIs(t, b.Answer(entry.Ticket, yes), ErrSpent)
		assert.ErrorIs(t, (<-taken).err, context.DeadlineExceeded)
		assert.ErrorIs(t, (<-untaken).err, context.DeadlineExceeded)

		b.Tell(3)
		entry, err = b.Take(t.Context())
		require.NoError(t, err)
		assert.Equal(t, Entry[int]{Content: 3}, entry)
	})
}

func TestNoticesGiveWayButQuestionsDoNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New[int, string]()
		done := ask(t, b, -1)
		for i := range MaxNotices + 3 {
			b.Tell(i)
		}
		first, _ := b.Take(t.Context())
		second, _ := b.Take(t.Context())
		assert.Equal(t, Entry[int]{Content: -1, Ticket: 1, Missed: 3}, first)
		assert.Equal(t, Entry[int]{Content: 3}, second)

		b.Close()
		assert.ErrorIs(t, (<-done).err, ErrClosed)
		_, err := b.Take(t.Context())
		assert.ErrorIs(t, err, ErrClosed)
	})
}
