// Package sim runs the whole stack against a seeded, unkind world, and holds
// all that it does against the promises. Only tests import it.
//
// One goroutine plays the controller, the network, the host and the disk's
// timing, a step at a time, and lets the stack come to rest between two steps.
// It must run in a [testing/synctest] bubble. HSMS, the engine and the data
// directory are the real ones. The host shares only the item codec with them.
//
// The judge is the ledger. It knows what was raised, what the stack wrote to
// the network and what it gave to the disk. From the stack it takes the
// communication, control and spool states, and the count of overwritten messages.
//
// A seed fixes every choice but the order of calls that several goroutines make at once.
package sim
