package link

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/placegem/placegem/board"
)

// role says whether a connection is taken for the station.
type role uint32

const (
	roleOnlooker role = iota // it has done no more than look
	roleStation
	roleSide // it has said that it takes no commands
)

// session is one connection. Its reader carries out what cannot wait, and hands
// the rest to the backlog, so that it is always free to read an answer.
type session struct {
	adapter *Adapter
	stack   *board.Stack
	conn    net.Conn
	ctx     context.Context
	end     context.CancelCauseFunc

	out       outbox
	backlog   backlog
	questions questions

	admitted bool // guarded by adapter.mu, and written by the reader alone
	role     atomic.Uint32
	topics   atomic.Uint32
	deaf     atomic.Bool  // it will answer no more
	overdue  atomic.Bool  // it has let a question expire, and said nothing since
	heard    atomic.Int64 // Unix nanoseconds
}

func newSession(a *Adapter, stack *board.Stack, conn net.Conn) *session {
	s := &session{adapter: a, stack: stack, conn: conn}
	s.ctx, s.end = context.WithCancelCause(a.ctx)
	s.out.init()
	s.backlog.init()
	s.questions.init()
	s.heard.Store(time.Now().UnixNano())
	return s
}

func (s *session) run() {
	var writer, worker sync.WaitGroup
	closed := make(chan struct{})
	context.AfterFunc(s.ctx, func() {
		_ = s.conn.Close()
		close(closed)
	})
	writer.Go(func() { s.out.writeTo(s.conn) })
	worker.Go(s.workOffBacklog)

	err := s.read()
	s.deaf.Store(true)
	s.questions.close()
	// A station may send its requests and hang up, or close only its own half: they are carried out and answered all the same.
	s.backlog.close()
	worker.Wait()
	_ = s.conn.SetWriteDeadline(time.Now().Add(unreadTime))
	s.out.close()
	writer.Wait()

	if cause := context.Cause(s.ctx); cause != nil {
		err = cause
	}
	s.end(nil)
	<-closed
	s.adapter.remove(s, err)
}

// Read is called when all whole lines so far have been served, which is the moment to send their replies together.
func (s *session) Read(p []byte) (int, error) {
	s.out.flush()
	n, err := s.conn.Read(p)
	s.overdue.Store(false)
	s.heard.Store(time.Now().UnixNano())
	return n, err
}

func (s *session) read() error {
	lines, r := newLineReader(s), &request{session: s}
	if err := s.greet(lines, r); err != nil {
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	for {
		line, cut, err := lines.next(s.adapter.config.MaxLine)
		if line != "" && (err == nil || errors.Is(err, io.EOF)) {
			r.parse(line, cut)
			s.serve(r)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// greet serves the first line, or returns why the connection must end.
func (s *session) greet(lines *lineReader, r *request) error {
	token, limit := s.adapter.config.Token, s.adapter.config.MaxLine
	if token != "" {
		limit = maxHello
		_ = s.conn.SetReadDeadline(time.Now().Add(helloTime))
	}
	if err := lines.awaitObject(); err != nil {
		return err
	}
	line, cut, err := lines.next(limit)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if r.parse(line, cut); cut {
		r.err = errTooLong(limit)
		r.reply(nil, r.err)
		return r.err
	} else if r.broken {
		return fmt.Errorf("%w: %w", errNotJSON, r.err)
	}
	if given, _ := r.field("token").Text(); token != "" && (r.name != "hello" || !sameToken(given, token)) {
		r.reply(nil, errUnauthorized)
		return errUnauthorized
	}
	_ = s.conn.SetReadDeadline(time.Time{})
	if r.op != nil {
		s.learnRole(r.op)
	}
	s.adapter.admit(s)
	s.serve(r)
	return nil
}

// sameToken compares digests, so that its time does not tell the length either.
func sameToken(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}

// serve deals with a parsed line on the reader's goroutine.
func (s *session) serve(r *request) {
	if r.isAnswer() && s.questions.answer(s.ctx, r) {
		return
	}
	if r.op != nil {
		s.learnRole(r.op)
	}
	if !s.backlog.add(s.ctx, pending{r.line, r.cut}, r.op != nil && r.op.waits) {
		r.run()
	}
}

func (s *session) learnRole(op *op) {
	if !op.looks {
		s.role.CompareAndSwap(uint32(roleOnlooker), uint32(roleStation))
	}
}

func (s *session) workOffBacklog() {
	r := &request{session: s}
	for p := range s.backlog.all(s.out.flush) {
		if r.parse(p.line, p.cut); r.op != nil && r.op.waits {
			s.out.flush()
		}
		r.run()
	}
}
