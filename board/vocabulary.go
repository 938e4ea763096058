package board

import "github.com/placegem/placegem/gem"

// The types of package gem that a controller meets, so that it need not import that package.
type (
	// Value is a value for a variable. The Is method of a variable's handle makes one.
	Value = gem.Value
	// VariableID numbers a variable.
	VariableID = gem.VariableID
	// EventID numbers an event.
	EventID = gem.EventID
	// AlarmID numbers an alarm.
	AlarmID = gem.AlarmID
	// Trigger is something that moves the process state.
	Trigger = gem.Trigger
	// ProcessState says whether the machine is starting up, producing or stopped.
	ProcessState = gem.ProcessState
	// Switch is one of the operator's GEM switches.
	Switch = gem.Switch
	// Command is a host's command, checked against its declaration.
	Command = gem.Command
	// ParameterError refuses a command for the value of one parameter.
	ParameterError = gem.ParameterError
	// Program is a placement program: a name and a body.
	Program = gem.Program
	// Change is something that happened in the stack.
	Change = gem.Change
	// Status is the stack at one moment.
	Status = gem.Status
	// Reason is one answer to "why is the host not getting this?".
	Reason = gem.Reason
)

// The triggers.
const (
	Ready      = gem.Ready      // the machine is set up and can produce
	NewData    = gem.NewData    // it must be set up anew; waits for the PCBs being placed
	FatalError = gem.FatalError // it stops at once
	Stop       = gem.Stop       // it stops after the PCBs being placed
	Start      = gem.Start      // it goes on as before the stop
)

// The process states.
const (
	Initializing   = gem.Initializing
	Processing     = gem.Processing
	SingleFunction = gem.SingleFunction
)

// The operator's switches.
const (
	SwitchEnable  = gem.SwitchEnable
	SwitchDisable = gem.SwitchDisable
	SwitchOnline  = gem.SwitchOnline
	SwitchOffline = gem.SwitchOffline
	SwitchLocal   = gem.SwitchLocal
	SwitchRemote  = gem.SwitchRemote
)

// The control states, in a Status or a Change.
const (
	EquipmentOffline = gem.EquipmentOffline
	AttemptOnline    = gem.AttemptOnline
	HostOffline      = gem.HostOffline
	OnlineLocal      = gem.OnlineLocal
	OnlineRemote     = gem.OnlineRemote
)

// The kinds of Change. Later releases may add more.
const (
	CommunicationChanged = gem.CommunicationChanged
	ControlChanged       = gem.ControlChanged
	ProcessChanged       = gem.ProcessChanged
	SpoolChanged         = gem.SpoolChanged
	ConstantChanged      = gem.ConstantChanged
	AlarmChanged         = gem.AlarmChanged
	LibraryChanged       = gem.LibraryChanged
	ProgramSelected      = gem.ProgramSelected
	TextChanged          = gem.TextChanged
	SetupChanged         = gem.SetupChanged
	ClockChanged         = gem.ClockChanged
)

// The commands that every machine gets, and their parameters.
const (
	CommandStart         = gem.CommandStart
	CommandStop          = gem.CommandStop
	CommandSelectProgram = gem.CommandSelectProgram // with ParameterProgram
	CommandStartLot      = gem.CommandStartLot      // with ParameterProgram and ParameterLot
	ParameterProgram     = gem.ParameterProgram
	ParameterLot         = gem.ParameterLot
)

// The refusals of [Adapter.Execute]. A trigger or switch that the present state does not allow gives ErrWrongState too.
var (
	ErrNotNow         = gem.ErrNotNow
	ErrAlreadyDone    = gem.ErrAlreadyDone
	ErrWrongState     = gem.ErrWrongState
	ErrUnknownCommand = gem.ErrUnknownCommand
)

// The errors of a [Stack] that a controller may act on.
var (
	// ErrReportLost reports that the state has changed, but that the host will not hear of it.
	ErrReportLost = gem.ErrReportLost
	// ErrNotInModel reports an id that the model does not declare.
	ErrNotInModel = gem.ErrNotInModel
	// ErrBadValue reports a value that its variable or record cannot take.
	ErrBadValue = gem.ErrBadValue
	// ErrNoHost reports a request to a host that cannot be reached.
	ErrNoHost = gem.ErrNoHost
	// ErrHostRefused reports a request that the host answered with no.
	ErrHostRefused = gem.ErrHostRefused
	// ErrProgramNotFound reports a name that the program library does not have.
	ErrProgramNotFound = gem.ErrProgramNotFound
	// ErrClosed reports a call after the stack was closed.
	ErrClosed = gem.ErrClosed
)
