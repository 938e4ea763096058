// Package traffic keeps the latest messages of a link, and pairs requests with their replies.
package traffic

import (
	"sync"
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// Serial numbers the messages of a log from 1.
type Serial uint64

// Entry is one message.
type Entry struct {
	Serial    Serial
	Time      time.Time
	Direction hsms.Direction
	Header    secs.Header
	// Omitted is the size of a body that was too long to keep, or 0.
	Omitted int32
	Body    secs.Item
	Err     error
}

// Message returns the message, without a body if that was omitted.
func (e *Entry) Message() secs.Message {
	m := e.Header.Message()
	m.Body = e.Body
	return m
}

// Log is a ring that is bounded in messages and in the bytes of their bodies.
type Log struct {
	maxBytes int

	mu          sync.Mutex
	ring        []Entry
	first, next Serial
	bytes       int
}

// NewLog returns an empty log. Both bounds must be positive.
func NewLog(messages, bytes int) *Log {
	return &Log{maxBytes: bytes, ring: make([]Entry, messages), first: 1, next: 1}
}

// MaxBody is the longest body that is kept. It leaves room for others, so one program does not empty the log.
func (l *Log) MaxBody() int { return l.maxBytes / 4 }

// Add stores a message. The link waits for it, so it neither allocates, copies a body nor wakes anyone.
func (l *Log) Add(d hsms.Direction, m secs.Received) {
	now, size, omitted := time.Now(), m.Body.Size(), 0
	if size > l.MaxBody() {
		m.Body, size, omitted = secs.Item{}, 0, size
	}
	l.mu.Lock()
	for l.next-l.first == Serial(len(l.ring)) || l.bytes+size > l.maxBytes {
		oldest := l.at(l.first)
		l.bytes -= oldest.Body.Size()
		oldest.Body = secs.Item{}
		l.first++
	}
	*l.at(l.next) = Entry{l.next, now, d, m.Header, int32(omitted), m.Body, m.Err}
	l.next++
	l.bytes += size
	l.mu.Unlock()
}

func (l *Log) at(s Serial) *Entry { return &l.ring[s%Serial(len(l.ring))] }

// Entries returns a copy of the log, oldest first and without a gap.
func (l *Log) Entries() []Entry {
	l.mu.Lock()
	first, next := l.first, l.next
	l.mu.Unlock()

	// The lock is held for a few entries at a time. They are taken from the newest
	// down, so that what the link overwrites meanwhile only shortens the copy.
	const batch = 64
	entries := make([]Entry, next-first)
	for overtaken := false; next > first && !overtaken; {
		l.mu.Lock()
		for n := 0; n < batch && next > max(first, l.first); n++ {
			next--
			entries[next-first] = *l.at(next)
		}
		overtaken = next <= l.first
		l.mu.Unlock()
	}
	return entries[next-first:]
}
