// Package persist keeps on disk what a machine must not forget.
//
// A [Store] is a [gem.Store] in a data directory. It has state.db, for the
// spool, the host's set-up and the OIS history, and alarms.enabled, a text file
// that a person may edit. A [Library] is a [gem.Library] in a directory with one
// file per process program. [Inspect] reads the data directory of a stopped
// machine and changes nothing.
//
// A call that changes something returns nil only once the change is durable.
// After an error nothing has changed, and the call may be tried again: a disk
// that has room again needs no restart.
//
// Damage is no error. A damaged file is kept under another name, its intact
// records go into a new one, and [Store.Damage] tells what happened.
//
// The data directory belongs on a local disk. File locks, memory mapping and
// syncs are not dependable on a network share; only the programs may be on one.
// docs/storage.md has the formats and the other hazards.
package persist
