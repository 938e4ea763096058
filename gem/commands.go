package gem

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/placegem/placegem/secs"
)

// Command is a remote command that has passed the engine's checks. Its name and
// those of its parameters are spelled as declared, and each value has its declared format.
type Command struct {
	Name       string
	Parameters map[string]secs.Item
}

// commandAck is HCACK.
type commandAck uint8

const (
	commandUnknown       commandAck = 1
	commandNotNow        commandAck = 2
	commandBadParameter  commandAck = 3
	commandFinishesLater commandAck = 4
	commandAlreadyDone   commandAck = 5
	commandNotRemote     commandAck = 6
	commandNoSuchProgram commandAck = 7
	commandBadProgram    commandAck = 9
)

// parameterAck is CPACK.
type parameterAck uint8

const (
	parameterUnknown       parameterAck = 1
	parameterBadValue      parameterAck = 2
	parameterWrongFormat   parameterAck = 3
	parameterNoSuchProgram parameterAck = 4
)

// legacyAck is CMDA.
type legacyAck uint8

const (
	legacyUnknown       legacyAck = 1
	legacyNotNow        legacyAck = 2
	legacyNotRemote     legacyAck = 0x40
	legacyWrongState    legacyAck = 0x41
	legacyNoSuchProgram legacyAck = 0x42
	legacyBadParameter  legacyAck = 0x43
)

const maxLotLength = 16

var (
	errNotRemote   = errors.New("the machine is not in Remote")
	errSafeStopped = fmt.Errorf("%w: safe spool mode has stopped the machine until the spool is read or purged", ErrNotNow)
)

// faultyParameters refuses a command. It holds the entries of the reply's list.
type faultyParameters []secs.Item

func (faultyParameters) Error() string { return "the reply names the faulty parameters" }

func faultyParameter(name secs.Item, ack parameterAck) secs.Item {
	return secs.L(name, secs.B(byte(ack)))
}

// hostParameter is a parameter as the host sent it.
type hostParameter struct{ name, value secs.Item }

// hostCommand serves S2F41.
func (e *Engine) hostCommand(r *request) (secs.Item, error) {
	r.fields(2)
	return e.commandWithParameters(r)
}

// enhancedCommand serves S2F49.
func (e *Engine) enhancedCommand(r *request) (secs.Item, error) {
	r.fields(4)
	r.id()   // DATAID
	r.text() // OBJSPEC
	return e.commandWithParameters(r)
}

func (e *Engine) commandWithParameters(r *request) (secs.Item, error) {
	name, _ := r.id().item.Text()
	given := make([]hostParameter, r.list())
	for i := range given {
		r.fields(2)
		given[i] = hostParameter{r.id().item, r.item()}
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	spec, err := e.runCommand(r, name, given)
	if err == nil && spec.FinishesLater {
		return secs.L(secs.B(byte(commandFinishesLater)), secs.L()), nil
	} else if err == nil {
		return secs.L(accepted(), secs.L()), nil
	}
	ack, faulty := e.commandRefusal(err)
	return secs.L(refuse(e, r, ack, err), secs.L(faulty...)), nil
}

func (e *Engine) commandRefusal(err error) (commandAck, faultyParameters) {
	if faulty, ok := errors.AsType[faultyParameters](err); ok {
		return commandBadParameter, faulty
	}
	if p, ok := errors.AsType[*ParameterError](err); ok {
		return commandBadParameter, faultyParameters{faultyParameter(secs.A(p.Name), parameterBadValue)}
	}
	switch {
	case errors.Is(err, ErrUnknownCommand):
		return commandUnknown, nil
	case errors.Is(err, ErrAlreadyDone):
		return commandAlreadyDone, nil
	case errors.Is(err, errNotRemote) && e.options.Dialect == DialectSIPLACE:
		return commandNotRemote, nil
	case noSuchProgram(err):
		return commandNoSuchProgram, faultyParameters{faultyParameter(secs.A(ParameterProgram), parameterNoSuchProgram)}
	case errors.Is(err, errBadProgram):
		return commandBadProgram, nil
	default:
		return commandNotNow, nil
	}
}

// legacyCommand serves S2F21.
func (e *Engine) legacyCommand(r *request) (secs.Item, error) {
	name, _ := r.id().item.Text()
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	if _, err := e.runCommand(r, name, nil); err != nil {
		return refuse(e, r, legacyRefusal(err), err), nil
	}
	return accepted(), nil
}

func legacyRefusal(err error) legacyAck {
	switch {
	case errors.Is(err, ErrUnknownCommand):
		return legacyUnknown
	case errors.Is(err, errNotRemote):
		return legacyNotRemote
	case errors.Is(err, ErrWrongState), errors.Is(err, ErrAlreadyDone):
		return legacyWrongState
	default:
		return legacyNotNow
	}
}

// startLot serves S2F27: it selects the program, and hands the lot to the controller.
func (e *Engine) startLot(r *request) (secs.Item, error) {
	r.fields(3)
	location, program := r.code(), r.text()
	lots := make([]string, r.list())
	for i := range lots {
		lots[i] = r.text()
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	if e.control.state != OnlineRemote {
		return refuse(e, r, legacyNotRemote, errNotRemote), nil
	}
	if location != 0 || len(lots) != 1 || lots[0] == "" || len(lots[0]) > maxLotLength {
		return refuse(e, r, legacyBadParameter, fmt.Errorf("want LOC 0 and one MID of 1 to %d characters", maxLotLength)), nil
	}
	err := e.execute(r, CommandSpec{Name: CommandStartLot},
		map[string]secs.Item{ParameterProgram: secs.A(program), ParameterLot: secs.A(lots[0]).Clone()})
	_, badParameter := errors.AsType[*ParameterError](err)
	switch {
	case err == nil:
		return accepted(), nil
	case noSuchProgram(err), errors.Is(err, errBadProgram):
		return refuse(e, r, legacyNoSuchProgram, err), nil
	case badParameter:
		return refuse(e, r, legacyBadParameter, err), nil
	default:
		return refuse(e, r, legacyRefusal(err), err), nil
	}
}

// runCommand checks a command against its declaration and the control state, and has it executed.
func (e *Engine) runCommand(r *request, name string, given []hostParameter) (CommandSpec, error) {
	spec, ok := e.catalog.Command(name)
	if !ok {
		return spec, fmt.Errorf("%.80q: %w", name, ErrUnknownCommand)
	}
	if e.control.state != OnlineRemote && (!spec.InLocal || e.options.Dialect == DialectSEMI) {
		return spec, fmt.Errorf("%s: %w", spec.Name, errNotRemote)
	}
	parameters, err := spec.admit(given)
	if err == nil {
		err = e.execute(r, spec, parameters)
	}
	if err != nil {
		return spec, fmt.Errorf("%s: %w", spec.Name, err)
	}
	return spec, nil
}

func (c *CommandSpec) parameter(name string) *Parameter {
	for i := range c.Parameters {
		if strings.EqualFold(c.Parameters[i].Name, name) {
			return &c.Parameters[i]
		}
	}
	return nil
}

func (c *CommandSpec) admit(given []hostParameter) (map[string]secs.Item, error) {
	values := map[string]secs.Item{}
	var faulty faultyParameters
	for _, g := range given {
		name, _ := g.name.Text()
		p := c.parameter(name)
		if p == nil {
			faulty = append(faulty, faultyParameter(g.name, parameterUnknown))
			continue
		}
		_, repeated := values[p.Name]
		value, err := p.domain().admit(g.value)
		if values[p.Name] = value; errors.Is(err, errWrongFormat) {
			faulty = append(faulty, faultyParameter(g.name, parameterWrongFormat))
		} else if err != nil || repeated {
			faulty = append(faulty, faultyParameter(g.name, parameterBadValue))
		}
	}
	for _, p := range c.Parameters {
		if _, present := values[p.Name]; p.Required && !present {
			faulty = append(faulty, faultyParameter(secs.A(p.Name), parameterBadValue))
		}
	}
	if len(faulty) > 0 {
		return nil, faulty
	}
	return values, nil
}

// execute hands a host's command to the controller. Reports are held until its reply has gone.
func (e *Engine) execute(r *request, spec CommandSpec, parameters map[string]secs.Item) error {
	name := foldName(spec.Name)
	if (name == CommandStart || name == CommandStartLot) && e.spool.stopped {
		return errSafeStopped
	}
	e.outbox.held = true
	run := func() error { return e.command(r.arrived, spec, parameters) }
	if name != CommandSelectProgram && name != CommandStartLot {
		return run()
	}
	program, _ := parameters[ParameterProgram].Text()
	return e.selectProgram(r.arrived, program, func(storedName string) error {
		parameters[ParameterProgram] = secs.A(storedName)
		return run()
	})
}

func (e *Engine) command(asked time.Time, spec CommandSpec, parameters map[string]secs.Item) error {
	execute := e.controller.Execute
	if execute == nil {
		return fmt.Errorf("%w: the controller takes no commands", ErrNotNow)
	}
	cmd := Command{Name: spec.Name, Parameters: parameters}
	if err := e.callController(asked, func(ctx context.Context) error { return execute(ctx, cmd) }); err != nil {
		return err
	}
	e.log.info("accepted a command", "command", spec.Name)
	e.put(varPreviousCommand, secs.A(spec.Name))
	if spec.Event != 0 {
		e.raise(e.events.byID[spec.Event])
	}
	return nil
}
