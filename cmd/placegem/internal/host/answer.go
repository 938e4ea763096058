package host

import (
	"fmt"
	"time"

	"github.com/placegem/placegem/secs"
)

// accepted is the code that says yes in every acknowledgement and grant.
var accepted = secs.B(0)

// Answer returns what an obliging host replies to a primary: yes to all that it
// knows, and an abort to the rest.
func Answer(m secs.Message) secs.Message {
	switch m.Name() {
	case "S1F1", "S5F71", "S7F5", "S7F19": // a host has no model name, and this one no programs
		return m.Reply(secs.L())
	case "S1F13", "S1F65":
		return m.Reply(secs.L(accepted, secs.L()))
	case "S2F17":
		now := time.Now()
		return m.Reply(secs.A(fmt.Sprintf("%s%02d", now.Format("20060102150405"), now.Nanosecond()/1e7)))
	case "S2F25":
		return m.Reply(m.Body)
	case "S5F1", "S5F73", "S6F1", "S6F3", "S6F5", "S6F9", "S6F11", "S6F13", "S7F1", "S7F3", "S10F1":
		return m.Reply(accepted)
	default:
		return m.Abort()
	}
}

// establishes reports whether a reply accepts a request to communicate.
func establishes(reply secs.Message) bool {
	return reply.Stream == 1 && (reply.Function == 14 || reply.Function == 66) && reply.Body.At(0) == accepted
}
