// Package link is the board adapter for a station that runs in another process
// and is written in any language. The two exchange JSON objects over TCP, one a
// line; docs/station-link.md is the reference.
//
// [Listen] returns an [Adapter], which is given to equipment.Open like any other.
//
// # Hazards
//
// Whoever can connect can speak for the machine. The default address is
// loopback, and any other needs a token. The token travels in the clear, unless
// Config.Listener brings TLS.
//
// A reply says that the stack has taken a request, not that the host has it or
// that it is on disk. The op "sync" waits for that.
package link
