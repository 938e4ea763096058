package boardtest

import (
	"encoding/binary"
	"sync"

	"github.com/placegem/placegem/secs"
)

// link is a gem.Link in memory. One goroutine does all that the engine asks of it, in order.
type link struct {
	receive func(secs.Message) secs.Message
	handled func()
	wake    chan struct{}
	done    chan struct{}

	mu      sync.Mutex
	jobs    []func()
	closed  bool
	system  uint32
	replies map[uint32]chan secs.Message
}

func openLink(receive func(secs.Message) secs.Message, handled func()) *link {
	l := &link{
		receive: receive, handled: handled, wake: make(chan struct{}, 1), done: make(chan struct{}),
		replies: map[uint32]chan secs.Message{},
	}
	go l.run()
	return l
}

func (l *link) run() {
	defer close(l.done)
	for range l.wake {
		l.mu.Lock()
		jobs := l.jobs
		l.jobs = nil
		l.mu.Unlock()
		for _, job := range jobs {
			job()
			l.handled()
		}
	}
}

func (l *link) post(job func()) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return secs.ErrLinkDown
	}
	l.jobs = append(l.jobs, job)
	select {
	case l.wake <- struct{}{}:
	default:
	}
	return nil
}

func (l *link) close() {
	l.mu.Lock()
	l.closed = true
	close(l.wake)
	l.mu.Unlock()
	<-l.done
}

// expect opens a transaction of the host's, and returns its header and where its reply will come.
func (l *link) expect(m secs.Message) (secs.Header, <-chan secs.Message) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.system++
	reply := make(chan secs.Message, 1)
	l.replies[l.system] = reply
	header := secs.Header{2: 0x80 | byte(m.Stream), 3: byte(m.Function)}
	binary.BigEndian.PutUint32(header[6:], l.system)
	return header, reply
}

func (l *link) Send(m secs.Message, done func(secs.Outcome)) error {
	if quoted := m.Body.Data(); m.Stream == 9 && len(quoted) == len(secs.Header{}) {
		_ = l.Reply(secs.Header([]byte(quoted)), m) // fails only as the post below does
	}
	return l.post(func() {
		var outcome secs.Outcome
		if reply := l.receive(m); m.Wait {
			outcome.Reply.Message = reply
		}
		if done != nil {
			done(outcome)
		}
	})
}

func (l *link) Reply(to secs.Header, m secs.Message) error {
	return l.post(func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		if reply, ok := l.replies[to.SystemBytes()]; ok {
			delete(l.replies, to.SystemBytes())
			reply <- m
		}
	})
}

func (l *link) Probe(done func(error)) error { return l.post(func() { done(nil) }) }

// Drop does nothing: the engine drops a link whose host has stopped answering, and this one always answers.
func (l *link) Drop(error) {}
