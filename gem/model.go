package gem

import (
	"github.com/placegem/placegem/secs"
)

type (
	// VariableID numbers a variable of any class (VID, SVID, ECID).
	VariableID uint32
	// EventID numbers a collection event (CEID).
	EventID uint32
	// AlarmID numbers an alarm (ALID).
	AlarmID uint32
	// ReportID numbers a report (RPTID).
	ReportID uint32
	// TraceID numbers a trace (TRID).
	TraceID uint32
	// LimitID numbers one of a variable's limits, 1 to 7 (LIMITID).
	LimitID uint8
)

// Model declares all that a machine shows its host. The engine finds the
// variables, events and alarms that it runs itself by their names, which
// [Standard] lists. Names match without regard to letter case.
type Model struct {
	Variables []Variable
	Events    []Event
	Alarms    []Alarm
	Commands  []CommandSpec
	// Reports are the predefined reports, which a setting installs on a new machine.
	Reports []Report
	// Messages are primaries of the builder's own.
	Messages []MessageSpec
}

// Class is the kind of a variable.
type Class uint8

// The classes of variables.
const (
	StatusVariable Class = iota + 1 // SV: valid at any time
	DataVariable                    // DV: valid with certain events
	Constant                        // EC: set by the host or the operator, and stored
)

// Variable declares a status variable, data variable or equipment constant.
type Variable struct {
	ID     VariableID
	Name   string
	Class  Class
	Format secs.Format
	// MaxLength bounds a text or binary value in bytes. 0 is no bound.
	MaxLength int
	Units     string
	// Min and Max, if not zero, bound the number that a constant may be set to.
	// On another class they only describe it.
	Min, Max secs.Item
	// Allowed, if not empty, lists the only values that a constant may be set to.
	Allowed []secs.Item
	// Default is the value at start-up. Without one it is 0, false or empty.
	Default secs.Item
	// Limits, if not nil, makes a numeric variable eligible for limits monitoring.
	Limits      *LimitRange
	Description string
	// Extension marks an id that no manual of the machine gives.
	Extension bool
}

// LimitRange declares within what range the host may put limits on a variable.
type LimitRange struct {
	Min, Max secs.Item // LIMITMIN and LIMITMAX
	Event    EventID   // raised at each crossing
}

// Event declares a collection event.
type Event struct {
	ID   EventID
	Name string
	// Variables are those that go with the event. S1F24 lists the data variables among them.
	Variables []VariableID
	// Gate, if not 0, is a constant that suppresses the event while it is 0 or false.
	Gate        VariableID
	Description string
	// Extension marks an id that no manual of the machine gives.
	Extension bool
}

// Severity is the category of an alarm, the low seven bits of ALCD.
type Severity uint8

// The alarm categories of SEMI E5.
const (
	PersonalSafety Severity = iota + 1
	EquipmentSafety
	ParameterWarning
	ParameterFault
	IrrecoverableError
	StatusWarning
	AttentionFlag
	DataIntegrity
)

// Alarm declares an alarm. Its two events need no declaration of their own: if
// the model lacks them they are added, named Name and Name+"_CLEARED".
type Alarm struct {
	ID       AlarmID
	Name     string
	Severity Severity
	// Text is ALTX: printable ASCII, at most 40 characters.
	Text string
	// OnEvent is raised when the alarm is set. 0 stands for the alarm's id.
	OnEvent EventID
	// OffEvent is raised when it is cleared. 0 stands for 10,000,000 plus the alarm's id.
	OffEvent EventID
	// Extension marks an id that no manual of the machine gives.
	Extension bool
}

// CommandSpec declares a remote command (RCMD).
type CommandSpec struct {
	Name       string
	Parameters []Parameter
	// FinishesLater makes an acceptance HCACK 4 instead of 0.
	FinishesLater bool
	// InLocal lets the command pass in On-Line Local, in the SIPLACE dialect.
	InLocal bool
	// Event, if not 0, is raised when the command has been accepted.
	Event       EventID
	Description string
}

// Parameter declares a parameter of a remote command (CPNAME). The engine
// checks it as it checks a constant, and hands it over in this format.
type Parameter struct {
	Name      string
	Format    secs.Format
	Required  bool
	MaxLength int
	Min, Max  secs.Item
	Allowed   []secs.Item
}

// Report declares a report and the events that it is linked to.
type Report struct {
	ID        ReportID
	Name      string
	Variables []VariableID
	Events    []EventID
}

// MessageSpec declares a primary message, and the directions in which it goes.
type MessageSpec struct {
	Stream   secs.Stream
	Function secs.Function
	Name     string
	FromHost bool
	ToHost   bool
}
