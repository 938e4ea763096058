// Package gem is the equipment side of SEMI E30: its state models, data
// collection, alarms, programs, commands and spooling, one file each. It knows
// no vendor's ids, no socket and no file.
//
// A [Model] declares the machine. An [Engine] runs it between three ports: a
// [Link] to the host, a [Store] and a [Library]. Most programs let package
// equipment join these, and need this package only to declare a model.
//
// # How the engine runs
//
// One mutex guards all state, and is never held across the network, the disk,
// a log handler or a call to the controller. A controller's call changes the
// state, builds the reports that are due and queues them; it therefore shows
// its moment and never waits. The host's requests are served in the order of
// their arrival: at once if they need only memory, else on a goroutine that
// stores first and replies afterwards.
//
// A report that the host has selected for spooling is written ahead: unless the
// host has answered it within 30 ms it goes to the Store, whether or not the
// link looks healthy. "Spooling" is then only a matter of whether that backlog
// is sent by itself or waits for an S6F23.
//
// # Hazards
//
// An error that wraps [ErrReportLost] means that the state did change. Any
// other error from a controller's call means that nothing did.
//
// The functions of a [Controller] get a context that ends after
// Config.CallbackTimeout. By then the host has been told no, so a command whose
// context has ended must not be carried out.
package gem
