package gem

import (
	"errors"

	"github.com/placegem/placegem/secs"
)

// Link is one established connection to the host, over any transport. None of
// its methods waits for the network or calls back before it returns, so the
// engine may call them at any moment. Messages leave in the order of the calls.
//
// A link may also have the method AwaitRoom(context.Context) error, which does
// wait: while the host leaves too many replies unread. The engine calls it
// between requests that have queued up.
type Link interface {
	// Send opens a transaction. Unless it returns an error it calls done, if
	// not nil, exactly once. The transport runs T3.
	Send(m secs.Message, done func(secs.Outcome)) error
	// Reply answers the primary that came with the given header.
	Reply(to secs.Header, m secs.Message) error
	// Probe checks that the host has read all that was sent, and ends the link
	// if it has not. Unless it returns an error it calls done exactly once.
	Probe(done func(error)) error
	// Drop ends the link for the given reason.
	Drop(cause error)
}

// Store keeps what must outlive the process. The engine makes one writing call
// at a time, and may call ReadSpool while it runs.
type Store interface {
	// Load returns all that is stored but the spooled messages themselves.
	Load() (Stored, error)
	// Commit makes the change durable, all or nothing.
	Commit(Commit) error
	// ReadSpool returns the spooled messages from position from on, in order:
	// at most count, and no further one once they add up to bytes. A record
	// that has become unreadable is left out.
	ReadSpool(from Position, count, bytes int) ([]Spooled, error)
	// SetAlarmEnables makes the given enables durable, all or nothing, and keeps the others.
	SetAlarmEnables(map[AlarmID]bool) error
}

// Position numbers the spooled messages in the order raised. It never goes back.
type Position uint64

// Spooled is a message in the spool.
type Spooled struct {
	Position Position
	Raised   int64 // Unix milliseconds
	Message  secs.Message
}

// SettingKey names a setting. Its meaning is the engine's.
type SettingKey struct {
	Kind uint8
	ID   uint32
}

// Setting is a piece of the host's set-up or of the engine's own state.
type Setting struct {
	Key   SettingKey
	Value secs.Item // in a Commit, the zero Item deletes the setting
}

// Stored is what a Store holds when the engine starts.
type Stored struct {
	Settings []Setting
	// SpoolHead is the position of the oldest spooled message. With an empty
	// spool it is the highest Commit.SpoolHead so far.
	SpoolHead Position
	// SpoolSizes has the Body.Size of each spooled message from SpoolHead on. The positions have no gap.
	SpoolSizes []uint32
	// AlarmEnables has the alarms whose enable was ever set. The others are enabled.
	AlarmEnables map[AlarmID]bool
	// Damaged says that settings may be missing or out of date.
	Damaged bool
}

// Commit is one change to a Store.
type Commit struct {
	// Settings are written in order.
	Settings []Setting
	// Append adds messages to the spool. They follow the stored ones without a
	// gap, unless SpoolHead removes all of those.
	Append []Spooled
	// SpoolHead removes the spooled messages before this position. A value at
	// or below the present head, such as 0, removes nothing.
	SpoolHead Position
}

// Library holds the process programs. Names match without regard to letter
// case. Its methods may be called from several goroutines.
type Library interface {
	// List returns the names in ascending order.
	List() ([]string, error)
	// Read returns a program under the name that it was stored with.
	Read(name string) (Program, error)
	// Check returns the error that Write would for a program of this name and size.
	Check(name string, size int64) error
	// Write makes a program durable, in place of one of exactly that name.
	Write(Program) error
	// Delete removes all the named programs, or none.
	Delete(names []string) error
}

// Program is a process program.
type Program struct {
	Name string // PPID
	Body []byte // PPBODY
}

// The errors of a Library that decide the acknowledge code.
var (
	ErrProgramNotFound = errors.New("no such program")
	ErrProgramName     = errors.New("not a valid program name")
	ErrProgramBusy     = errors.New("program is being changed")
	ErrLibraryFull     = errors.New("no room for the program")
)

// ProgramChange says what happened to a program (PPCHANGESTATUS).
type ProgramChange uint8

// The changes to a program.
const (
	ProgramCreated ProgramChange = 1
	ProgramEdited  ProgramChange = 2
	ProgramDeleted ProgramChange = 3
)
