package link

import (
	"context"

	"github.com/placegem/placegem/board"
)

func operate(r *request) (result, error) {
	var sw board.Switch
	r.word("action", &sw)
	return r.do(func() error { return r.stack.Operate(sw) })
}

func operatorCommand(r *request) (result, error) {
	name := r.text("name")
	return r.do(func() error { return r.stack.OperatorCommand(name) })
}

func sendText(r *request) (result, error) {
	text := r.text("text")
	return r.do(func() error { return r.stack.SendText(text) })
}

func acknowledgeText(r *request) (result, error) { return nil, r.stack.AcknowledgeText() }

func setConstant(r *request) (result, error) {
	values := r.readValues(true)
	return r.do(func() error { return r.stack.SetConstant(r.ctx, values...) })
}

func requestTime(r *request) (result, error) {
	t, err := r.stack.RequestTime(r.ctx)
	return timeResult{stamp(t)}, err
}

func withProgram(method func(*board.Stack, context.Context, string) error) func(*request) (result, error) {
	return func(r *request) (result, error) {
		name := r.text("name")
		return r.do(func() error { return method(r.stack, r.ctx, name) })
	}
}

func programs(r *request) (result, error) {
	names, err := r.stack.Programs()
	return struct {
		Programs []text `json:"programs"`
		Selected text   `json:"selected"`
	}{texts(names), text(r.stack.SelectedProgram())}, err
}

func readProgram(r *request) (result, error) {
	name := r.text("name")
	if r.err != nil {
		return nil, r.err
	}
	p, err := r.stack.ReadProgram(r.ctx, name)
	return programOf(p), err
}
