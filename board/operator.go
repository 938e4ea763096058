package board

import (
	"context"
	"time"
)

// Operate moves one of the operator's switches. Going on-line takes the host's
// answer, so its result shows in the Status, or as a Change.
func (s *Stack) Operate(sw Switch) error { return s.engine.Operate(sw) }

// OperatorCommand tells the host that the operator gave a command that it could
// have given itself, such as CommandStop. Outside Remote it does nothing.
func (s *Stack) OperatorCommand(name string) error { return s.engine.OperatorCommand(name) }

// SendText queues the operator's text for the host: printable ASCII, at most 160 characters.
func (s *Stack) SendText(text string) error { return s.engine.SendText(text) }

// AcknowledgeText tells the host that the operator has read its text.
func (s *Stack) AcknowledgeText() error { return s.engine.AcknowledgeText() }

// SetConstant is the operator's change of constants, all together or not at
// all. It returns once they are stored, and the host is told of each.
func (s *Stack) SetConstant(ctx context.Context, values ...Value) error {
	return s.engine.SetConstant(ctx, values...)
}

// RequestTime asks the host for the time, and sets the machine's clock to it.
func (s *Stack) RequestTime(ctx context.Context) (time.Time, error) { return s.engine.RequestTime(ctx) }

// Programs returns the names in the program library, in ascending order. It reads the disk.
func (s *Stack) Programs() ([]string, error) { return s.engine.Programs() }

// ReadProgram returns a program of the library.
func (s *Stack) ReadProgram(ctx context.Context, name string) (Program, error) {
	return s.engine.ReadProgram(ctx, name)
}

// SelectProgram is the operator's choice of a program. It returns once the choice is stored.
func (s *Stack) SelectProgram(ctx context.Context, name string) error {
	return s.engine.SelectProgram(ctx, name)
}

// SelectedProgram returns the name of the program that the host or the operator chose, or "".
func (s *Stack) SelectedProgram() string { return s.books.selectedProgram() }

// UploadProgram sends a program of the library to the host.
func (s *Stack) UploadProgram(ctx context.Context, name string) error {
	return s.engine.UploadProgram(ctx, name)
}

// FetchProgram asks the host for a program and stores it. It needs Remote.
func (s *Stack) FetchProgram(ctx context.Context, name string) error {
	return s.engine.FetchProgram(ctx, name)
}
