package sim

import (
	"maps"
	"math"
	"time"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/secs"
)

// hostPatience is how long the host waits for a reply before it hangs up.
const hostPatience = 2500 * time.Millisecond

// host has one request open at a time.
type host struct {
	link    *link
	system  uint32
	asked   *request // open on link
	offline bool     // the last request was aborted
	// change and purge are the last such requests, until the machine has surely finished with them.
	change, purge *request
}

type request struct {
	Frame
	link     *link
	after    setup // what it leads to, if it changes the set-up
	stored   bool
	failures int // of the disk, when it was sent
}

func (h *host) nextSystem() uint32 {
	h.system++
	return h.system
}

func primary(x secs.Stream, y secs.Function, body secs.Item) secs.Message {
	return secs.Message{Stream: x, Function: y, Wait: true, Body: body}
}

func (w *world) ask(l *link, m secs.Message) *request {
	r := &request{Frame: Frame{System: w.host.nextSystem(), Message: m}, link: l, failures: w.disk.failures}
	w.host.asked = r
	w.send(l, r.Frame)
	w.after(hostPatience, func() {
		if w.host.asked == r {
			w.hangUp(l)
		}
	})
	return r
}

func (w *world) hostReceives(l *link, f Frame) {
	switch h := &w.host; {
	case f.Kind == SelectReq:
		w.send(l, Frame{Kind: SelectRsp, System: f.System})
		w.ask(l, primary(1, 13, secs.L()))
	case f.Kind == SelectRsp && f.Function == 0:
		w.ask(l, primary(1, 13, secs.L()))
	case f.Kind == SelectRsp:
		w.see("Select refused while a dead link stands")
	case f.Kind == LinktestReq:
		w.send(l, Frame{Kind: LinktestRsp, System: f.System})
	case f.Is(1, 13):
		w.send(l, f.Answer(secs.L(secs.B(0), secs.L())))
	case f.Is(1, 1):
		w.send(l, f.Answer(secs.L()))
	case f.IsReport() && f.Wait:
		w.answerReport(l, f)
	case f.Kind == Data && !f.Primary() && h.asked != nil && h.asked.System == f.System:
		l.established, h.asked, h.offline = true, nil, f.Function == 0
		pause := w.upTo(w.hostPause)
		if _, _, missing := w.setup.groundwork(w.dice); missing || w.calm {
			pause = w.upTo(20 * ms)
		}
		w.after(pause, func() {
			if h.link == l {
				w.askNext(l)
			}
		})
	}
}

func (w *world) answerReport(l *link, f Frame) {
	answer, delay := f.Answer(secs.B(0)), w.upTo(w.hostDelay)
	if !w.calm && w.chance(w.badReplies) {
		switch w.IntN(6) {
		case 0:
			w.see("reply missing")
			return
		case 1:
			w.see("reply after T3")
			delay = t3 + w.upTo(pick(w.dice, 2*w.latency, t3)) - w.latency
		case 2:
			w.see("report aborted")
			answer.Message = f.Abort()
		case 3:
			w.see("report disputed in stream 9")
			answer = Frame{System: w.host.nextSystem(), Message: secs.Message{Stream: 9, Function: 7, Body: secs.B(f.Bytes()[4:14]...)}}
		default:
			delay = w.upTo(t3 / 2)
		}
	}
	w.after(delay, func() {
		if w.host.link == l {
			w.send(l, answer)
		}
	})
}

func (w *world) askNext(l *link) {
	h := &w.host
	m, after, missing := w.setup.groundwork(w.dice)
	switch {
	case h.offline:
		w.ask(l, primary(1, 17, secs.Item{}))
	case missing:
		h.change = w.ask(l, m)
		h.change.after = after
	case w.calm:
		w.ask(l, primary(6, 23, secs.U1(0)))
	case w.chance(w.purges):
		h.purge = w.ask(l, primary(6, 23, secs.U1(1)))
	case w.chance(w.offline * 2):
		w.ask(l, primary(1, 15, secs.Item{}))
	case w.chance(0.05):
		w.ask(l, primary(2, 41, secs.L(secs.A(command), secs.L())))
	case w.chance(0.5):
		m, after = w.setup.change(w.dice)
		h.change = w.ask(l, m)
		h.change.after = after
	default:
		w.ask(l, primary(6, 23, secs.U1(0)))
	}
}

// replied judges a reply at the moment that the machine writes it.
func (w *world) replied(f Frame) {
	h := &w.host
	code := f.Body
	if code.Format() == secs.FormatList {
		code = code.At(0)
	}
	yes := f.Function != 0 && code == secs.B(0)
	if r := h.change; r != nil && r.System == f.System {
		switch onDisk := maps.Equal(w.setup, r.after); {
		case yes && !onDisk:
			w.fail("acknowledged before stored", "%v is accepted, but the disk has %s", r.Frame, w.setup.unlike(r.after))
		case !yes && r.stored:
			w.fail("refused but stored", "%v", r.Frame)
		case !yes && f.Function != 0 && w.disk.failures == r.failures:
			w.fail("refused without cause", "%v", r.Frame)
		case !yes && f.Function != 0:
			w.see("set-up refused as it could not be stored")
		case yes:
			w.Seen["set-up accepted"]++
		}
		w.checkSetup("after a reply")
	}
	if r := h.purge; r != nil && r.System == f.System {
		if yes != r.stored {
			w.fail("acknowledged before stored", "the purge is accepted: %t, and stored: %t", yes, r.stored)
		}
	} else if f.Is(6, 24) && yes {
		if w.ledger.allowance = int(w.setup.number(siplace.MaxSpoolTransmit.ID())); w.ledger.allowance == 0 {
			w.ledger.allowance = math.MaxInt
		}
	}
	// Requests are served in order, so all before this one are done with.
	if h.change != nil && h.change.System <= f.System {
		h.change = nil
	}
	if h.purge != nil && h.purge.System <= f.System {
		h.purge = nil
	}
}

// setupStored checks that a write has left the set-up as it was, or made all of what the host asked for.
func (w *world) setupStored(now setup) {
	switch r := w.host.change; {
	case maps.Equal(now, w.setup):
	case r == nil:
		w.fail("set-up", "nobody asked for it, but the disk now has %s", now.unlike(w.setup))
	case !maps.Equal(now, r.after):
		w.fail("set-up", "%v is stored in part: the disk has %s", r.Frame, now.unlike(r.after))
	default:
		if w.setup, r.stored = now, true; r.link.ended {
			w.see("set-up stored after its link had ended")
		}
	}
}

// checkSetup holds what the machine goes by against what is on disk.
func (w *world) checkSetup(when string) {
	if now := setupOf(w.machine.Stack()); !maps.Equal(now, w.setup) {
		w.fail("set-up", "%s the machine has %s", when, now.unlike(w.setup))
	}
}
