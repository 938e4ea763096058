package mock

import (
	"context"
	"fmt"
	"slices"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/internal/layout"
	"github.com/placegem/placegem/board/siplace"
)

// Execute accepts the host's commands, which take effect from the next step on.
// It accepts those of a builder's own model too, and does nothing about them.
func (m *Machine) Execute(_ context.Context, cmd board.Command) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch cmd.Name {
	case board.CommandStart:
		if m.trouble != nil {
			return fmt.Errorf("%w: the fault %v needs the operator", board.ErrNotNow, m.trouble.Fault)
		}
		if !m.stopped {
			return board.ErrAlreadyDone
		}
		m.stopped = false
	case board.CommandStop:
		if m.stopped {
			return board.ErrAlreadyDone
		}
		m.stopped = true
	case board.CommandStartLot:
		lot, _ := cmd.Parameters[board.ParameterLot].Text()
		if err := layout.CheckText(lot); err != nil {
			return err
		}
		m.job, m.stopped = lot, false
		fallthrough
	case board.CommandSelectProgram:
		m.reselected = true
	}
	return nil
}

// Display shows the host's terminal text in the log and in [Machine.Status].
func (m *Machine) Display(lines []string) {
	m.options.Logger.Info("terminal text from the host", "lines", lines)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.text = slices.Clone(lines)
}

// PressStart is the operator's Start button. The operator first mends any fault.
func (m *Machine) PressStart() error {
	return m.operate(func() error {
		if m.trouble != nil {
			m.mend()
		}
		m.stopped = false
		m.event(siplace.GUIStart)
		m.event(siplace.GUIMessage, siplace.GUIEvent.Is(siplace.GUIStart))
		return m.stack.OperatorCommand(board.CommandStart)
	})
}

// PressStop is the operator's Stop button. The machine finishes the PCBs that it is placing.
func (m *Machine) PressStop() error {
	return m.operate(func() error {
		m.stopped = true
		return m.stack.OperatorCommand(board.CommandStop)
	})
}
