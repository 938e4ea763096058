// Package hsms carries SECS-II messages over TCP, as HSMS-SS (SEMI E37 and
// E37.1) does. It serves an equipment or a host, on the passive or the active
// side.
//
// [Open] returns an [Endpoint], which listens or dials until it is closed, and
// has at most one selected link at a time. The [Handler] gets each link as a
// [Conn]. The endpoint looks after Select, Linktest, Separate, Reject and the
// timers. It knows nothing of GEM, and never sends stream 9 by itself.
//
// [Conn.Send] and [Conn.Reply] only queue a message, so they can be called
// under a lock or from a callback. Nothing outlives its Conn: what is queued or
// open when a link ends fails, and does not enter the next one.
//
// Callbacks run on the link's own goroutines, with no lock held. They must not
// block, because the link stands still meanwhile. In particular they must not
// call [Conn.Request] or [Endpoint.Close], which wait for those goroutines. A
// panic in a callback is logged, and the link carries on.
//
// HSMS has neither authentication nor encryption. [Config.Allow] limits who may
// connect, and [Config.Listener] and [Config.Dial] can put TLS underneath.
package hsms
