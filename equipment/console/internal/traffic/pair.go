package traffic

import (
	"time"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// Exchange is a message with what answered it.
type Exchange struct {
	// First is a primary, or a reply whose primary the log does not hold.
	First *Entry
	// Reply is the reply, the abort or the stream 9 message that names First, or nil.
	Reply *Entry
}

// Took returns how long the reply took. There must be one.
func (x Exchange) Took() time.Duration { return max(x.Reply.Time.Sub(x.First.Time), 0) }

// Pair sorts entries into exchanges, in the order in which they began.
func Pair(entries []Entry) []Exchange {
	type key struct {
		toHost bool
		stream secs.Stream
		system uint32
	}
	exchanges := make([]Exchange, 0, len(entries))
	open := map[key]int{}
	for i := range entries {
		e := &entries[i]
		m, toHost := e.Message(), e.Direction == hsms.Out
		answered, answers := e.Header, !m.Primary()
		if quoted, ok := quotedHeader(m); ok {
			answered, answers = quoted, true
		}
		k := key{!toHost, answered.Message().Stream, answered.SystemBytes()}
		if at, ok := open[k]; ok && answers {
			exchanges[at].Reply = e
			delete(open, k)
			continue
		}
		if !answers {
			open[key{toHost, m.Stream, e.Header.SystemBytes()}] = len(exchanges)
		}
		exchanges = append(exchanges, Exchange{First: e})
	}
	return exchanges
}

// quotedHeader returns the header of the message that m refuses. S9F9 refuses none: it quotes the sender's own.
func quotedHeader(m secs.Message) (h secs.Header, ok bool) {
	if m.Stream != 9 || m.Function == 9 || m.Body.Format() != secs.FormatBinary || m.Body.Len() != len(h) {
		return h, false
	}
	copy(h[:], m.Body.Data())
	return h, true
}
