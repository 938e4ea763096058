package logfile

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"time"
)

const (
	// maxWaiting bounds the bytes of the records that are not written yet.
	maxWaiting = 4 << 20
	// patience is how long Close waits for a log that is stuck.
	patience = 2 * time.Second
)

// Queue is a writer that never waits and never fails. What does not fit, or
// cannot be written, is left out, and the log says how much once it works again.
type Queue struct {
	out  io.WriteCloser
	done chan struct{}

	mu      sync.Mutex
	wake    *sync.Cond
	records []record
	waiting int
	dropped int // since the last of records
	closed  bool
}

type record struct {
	text []byte
	// droppedBefore counts the records that found the queue full just before this one.
	droppedBefore int
}

// NewQueue starts a goroutine that writes to out, one record at a time, and closes it in the end.
func NewQueue(out io.WriteCloser) *Queue {
	q := &Queue{out: out, done: make(chan struct{})}
	q.wake = sync.NewCond(&q.mu)
	go q.run()
	return q
}

// Write takes one record.
func (q *Queue) Write(text []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed || q.waiting+len(text) > maxWaiting {
		q.dropped++
	} else {
		q.records = append(q.records, record{bytes.Clone(text), q.dropped})
		q.waiting, q.dropped = q.waiting+len(text), 0
	}
	q.wake.Signal()
	return len(text), nil
}

// next waits for a record. It is empty if it only tells of dropped ones.
func (q *Queue) next() (r record, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.records) == 0 && q.dropped == 0 && !q.closed {
		q.wake.Wait()
	}
	if len(q.records) == 0 {
		r.droppedBefore, q.dropped = q.dropped, 0
		return r, r.droppedBefore > 0
	}
	r, q.records[0] = q.records[0], record{}
	q.records, q.waiting = q.records[1:], q.waiting-len(r.text)
	return r, true
}

func (q *Queue) run() {
	defer close(q.done)
	defer q.out.Close()
	lost, cause := 0, ""
	for {
		r, ok := q.next()
		if !ok {
			return
		}
		if r.droppedBefore > 0 {
			lost, cause = lost+r.droppedBefore, "the log was too slow"
		}
		var err error
		if lost > 0 {
			_, err = fmt.Fprintf(q.out, "time=%s level=WARN msg=\"log records were lost\" count=%d cause=%q\n", time.Now().Format(TimeLayout), lost, cause)
		}
		if err == nil {
			lost = 0
			if len(r.text) > 0 {
				_, err = q.out.Write(r.text)
			}
		}
		if err != nil && len(r.text) > 0 {
			lost, cause = lost+1, err.Error()
		}
	}
}

// TimeLayout is how slog writes a time.
const TimeLayout = "2006-01-02T15:04:05.000Z07:00"

// Close writes what waits. It gives up on a log that takes more than 2 s.
func (q *Queue) Close() {
	q.mu.Lock()
	q.closed = true
	q.wake.Signal()
	q.mu.Unlock()
	timer := time.NewTimer(patience)
	defer timer.Stop()
	select {
	case <-q.done:
	case <-timer.C:
	}
}
