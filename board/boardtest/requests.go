package boardtest

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/secs"
)

// Request sends the machine any primary, with the W-bit, and returns the reply.
// An abort, or an answer in stream 9, is returned together with an error.
func (h *Host) Request(ctx context.Context, m secs.Message) (secs.Message, error) {
	m.Wait = true
	header, replies := h.link.expect(m)
	h.engine.Received(h.link, secs.Received{Message: m, Header: header})
	select {
	case reply := <-replies:
		if reply.Stream != m.Stream || reply.Function != m.Function+1 {
			return reply, fmt.Errorf("%s: the machine answered %s", m.Name(), reply.Name())
		}
		return reply, nil
	case <-h.link.done:
		return secs.Message{}, board.ErrClosed
	case <-ctx.Done():
		return secs.Message{}, ctx.Err()
	}
}

// RefusedError is the machine's no to a request of the host's.
type RefusedError struct {
	// Reply is the whole answer, and Code its acknowledge code, such as HCACK.
	Reply secs.Message
	Code  byte
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("the machine refused with code %d in %s", e.Code, e.Reply.Name())
}

// order sends a request whose reply starts with an acknowledge code. 0 is yes, as are the given others.
func (h *Host) order(ctx context.Context, stream secs.Stream, function secs.Function, body secs.Item, yes ...byte) error {
	reply, err := h.Request(ctx, secs.Message{Stream: stream, Function: function, Body: body})
	if err != nil {
		return err
	}
	if code, _ := reply.Body.At(0).Byte(); code != 0 && !slices.Contains(yes, code) {
		return &RefusedError{Reply: reply, Code: code}
	}
	return nil
}

// Command sends a remote command (S2F41). It returns nil if the machine accepts, and a [*RefusedError] if not.
func (h *Host) Command(ctx context.Context, name string, parameters map[string]secs.Item) error {
	const finishesLater = 4
	var list []secs.Item
	for _, p := range slices.Sorted(maps.Keys(parameters)) {
		list = append(list, secs.L(secs.A(p), parameters[p]))
	}
	return h.order(ctx, 2, 41, secs.L(secs.A(name), secs.L(list...)), finishesLater)
}

// StartLot starts a lot with a program of the library (S2F27). It fails as Command does.
func (h *Host) StartLot(ctx context.Context, program, lot string) error {
	return h.order(ctx, 2, 27, secs.L(secs.B(0), secs.A(program), secs.L(secs.A(lot))))
}

// Download sends a program to the machine's library (S7F3). It fails as Command does.
func (h *Host) Download(ctx context.Context, p board.Program) error {
	return h.order(ctx, 7, 3, secs.L(secs.A(p.Name), secs.B(p.Body...)))
}

// Display sends a line of text to the machine's terminal (S10F3). It fails as Command does.
func (h *Host) Display(ctx context.Context, text string) error {
	return h.order(ctx, 10, 3, secs.L(secs.B(0), secs.A(text)))
}

// SetConstant changes constants as a host does (S2F15). It fails as Command does.
func (h *Host) SetConstant(ctx context.Context, values ...board.Value) error {
	list := make([]secs.Item, len(values))
	for i, v := range values {
		list[i] = secs.L(secs.U4(uint32(v.ID)), v.Item)
	}
	return h.order(ctx, 2, 15, secs.L(list...))
}
