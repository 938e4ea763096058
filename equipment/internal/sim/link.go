package sim

import (
	"bytes"
	"math"
	"time"
)

// link is one connection. The world holds the socket that faces the machine,
// and so sees a frame when it is written, and again when the host gets it.
type link struct {
	number int
	socket *Conn
	ended  bool // at the machine's end
	// toHost and toMachine are the two directions.
	toHost, toMachine lane
	established       bool // the host has had its S1F14
}

// lane keeps what travels in one direction in order, unless it loses all.
type lane struct {
	last time.Duration
	lost bool
}

func (w *world) carry(l *lane, arrive func()) {
	l.last = max(l.last, w.now()+w.upTo(w.latency))
	w.after(l.last-w.now(), func() {
		if !l.lost {
			arrive()
		}
	})
}

// newLink gives the host a new connection, and returns the machine's end.
func (w *world) newLink() *Conn {
	ours, theirs := Pipe(math.MaxInt)
	ours.notify = w.rouse
	w.Seen["connection"]++
	l := &link{number: w.Seen["connection"], socket: ours}
	w.note("link %-4d is made", l.number)
	if old := w.host.link; old != nil {
		w.hangUp(old)
	}
	w.links, w.host.link, w.host.asked = append(w.links, l), l, nil
	w.after(hostPatience, func() {
		if !l.established {
			w.hangUp(l)
		}
	})
	return theirs
}

func (w *world) connect() {
	if w.dials || w.host.link != nil || !w.machine.running() {
		return
	}
	if err := w.machine.listener.Offer(w.newLink()); err != nil {
		w.fail("listener", "%v", err)
	}
	w.send(w.host.link, Frame{Kind: SelectReq, System: w.host.nextSystem()})
}

// listen takes what the machine has written.
func (w *world) listen(l *link) {
	if l.ended {
		return
	}
	data, ended := l.socket.take()
	for in := bytes.NewReader(data); in.Len() > 0; {
		f, err := ReadFrame(in)
		if err != nil {
			w.fail("wire", "%v", err)
			return
		}
		w.note("link %-4d E> %v", l.number, f)
		w.written(l, f)
		w.carry(&l.toHost, func() {
			if w.host.link == l {
				w.hostReceives(l, f)
			}
		})
	}
	if ended {
		w.note("link %-4d is closed by the machine", l.number)
		l.ended = true
		w.carry(&l.toHost, func() { w.hangUp(l) })
	}
}

// send carries a frame of the host's, now and then in two pieces.
func (w *world) send(l *link, f Frame) {
	data := f.Bytes()
	if w.chance(0.1) {
		first := data[:1+w.IntN(len(data)-1)]
		data = data[len(first):]
		w.carry(&l.toMachine, func() { _, _ = l.socket.Write(first) }) // if this fails, so does the rest
	}
	w.carry(&l.toMachine, func() {
		if _, err := l.socket.Write(data); err == nil {
			w.note("link %-4d H> %v", l.number, f)
			w.arrived(l, f)
		}
	})
}

// hangUp is the host's end of a connection. It comes back in a while.
func (w *world) hangUp(l *link) {
	if w.host.link != l {
		return
	}
	w.note("link %-4d is closed by the host", l.number)
	w.host.link = nil
	w.carry(&l.toMachine, func() { _ = l.socket.Close() })
	w.after(w.upTo(pick(w.dice, 5*ms, 300*ms, 3000*ms)), w.connect)
}

func (w *world) harmLink() {
	l := w.host.link
	if l == nil {
		return
	}
	switch w.IntN(6) {
	case 0:
		w.see("host separates")
		w.send(l, Frame{Kind: SeparateReq, System: w.host.nextSystem()})
		w.hangUp(l)
	case 1:
		w.see("link half-open")
		l.toHost.lost, l.toMachine.lost = true, true
	case 2:
		w.see("link dead in one direction")
		pick(w.dice, &l.toHost, &l.toMachine).lost = true
	case 3:
		w.see("link dropped at the machine")
		w.promptly(w.machine.DropLink)
	default:
		w.see("link cut")
		l.toHost.lost, l.toMachine.lost = true, true
		_ = l.socket.Close()
		w.hangUp(l)
	}
}
