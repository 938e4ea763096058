package gem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/placegem/placegem/secs"
)

var errTooManyItems = errors.New("too many items")

// request is a primary from the host, and a cursor in its body. After the first
// mistake the cursor returns zeros, so a handler reads it all and checks err once.
type request struct {
	secs.Received
	conn    *connection
	kind    *messageType
	arrived time.Time // only of a request that has waited

	reader           secs.Reader
	items, itemLimit int
	mistake          error
}

func (r *request) err() error { return cmp.Or(r.mistake, r.reader.Err()) }

func (r *request) fail(want string, found secs.Item) {
	if r.err() == nil {
		r.mistake = fmt.Errorf("%w: want %s, found %s", secs.ErrLayout, want, describe(found))
	}
}

// count returns n if the request may hold that many more items, else 0.
func (r *request) count(n int) int {
	if r.items += n; r.items > r.itemLimit && r.err() == nil {
		r.mistake = fmt.Errorf("%w: the limit is %d", errTooManyItems, r.itemLimit)
	}
	if r.err() != nil {
		return 0
	}
	return n
}

func (r *request) list() int       { return r.count(r.reader.List()) }
func (r *request) fields(n int)    { r.reader.Fields(n) }
func (r *request) item() secs.Item { return r.reader.Item() }
func (r *request) text() string    { return r.reader.Text() }

// headerOnly checks that there is no body. Some hosts send an empty list for none.
func (r *request) headerOnly() error {
	if !r.Body.IsZero() && r.Body != secs.L() {
		r.fail("no body", r.Body)
	}
	return r.err()
}

// number reads a count, in any integer format.
func (r *request) number() uint32 {
	it := r.item()
	n, ok := it.Uint()
	if !ok || n > math.MaxUint32 {
		r.fail("a number that fits U4", it)
	}
	return uint32(n)
}

// code reads a small number that hosts send as a byte, an integer or a Boolean.
func (r *request) code() uint8 {
	it := r.item()
	code, ok := codeOf(it)
	if !ok {
		r.fail("a code of one byte", it)
	}
	return code
}

func codeOf(it secs.Item) (uint8, bool) {
	if n, ok := it.Uint(); ok {
		return uint8(n), n <= math.MaxUint8
	}
	if truth, ok := it.Bool(); ok && truth {
		return 1, true
	} else if ok {
		return 0, true
	}
	return it.Byte()
}

// hostID is an id as the host sent it. A text, or a number that does not fit
// U4, is well-formed but names nothing.
type hostID struct{ item secs.Item }

func (id hostID) number() (uint32, bool) {
	n, ok := id.item.Uint()
	return uint32(n), ok && n <= math.MaxUint32
}

// echo returns the id for a reply: as U4 where it fits, else as it came.
func (id hostID) echo() secs.Item {
	if n, ok := id.number(); ok {
		return secs.U4(n)
	}
	return id.item
}

func (id hostID) String() string { return describe(id.item) }

// lookup returns what the id names in a table, or nil.
func lookup[ID ~uint32, T any](table map[ID]*T, id hostID) *T {
	if n, ok := id.number(); ok {
		return table[ID(n)]
	}
	return nil
}

func integral(f secs.Format) bool { return f.Signed() || f.Unsigned() }

func (r *request) id() hostID { return r.idOf(r.item()) }

func (r *request) idOf(it secs.Item) hostID {
	if f := it.Format(); !f.Text() && (!integral(f) || it.Len() != 1) {
		r.fail("an id", it)
	}
	return hostID{it}
}

// ids reads a list of ids, or the older form: one array.
func (r *request) ids() []hostID {
	it := r.item()
	if it.Format() != secs.FormatList && !integral(it.Format()) {
		r.fail("a list of ids", it)
	}
	if r.count(it.Len()) == 0 {
		return nil
	}
	ids := make([]hostID, 0, it.Len())
	for _, element := range it.All() {
		ids = append(ids, r.idOf(element))
	}
	return ids
}

// query reads a body that is a list of ids. A query changes nothing, so no body may pass for the empty list.
func (r *request) query() ([]hostID, error) {
	if r.Body.IsZero() {
		return nil, nil
	}
	ids := r.ids()
	return ids, r.err()
}

// answerQuery builds the list that answers a query: an entry for each id asked
// for, in that order, or for each of all if none was. entry gets nil for an unknown id.
func answerQuery[ID ~uint32, T any](e *Engine, r *request, table map[ID]*T, all []*T,
	entry func(*secs.Builder, hostID, *T),
) (secs.Item, error) {
	ids, err := r.query()
	if err != nil {
		return secs.Item{}, err
	}
	if len(ids) > 0 {
		all = nil
	}
	b := e.begin().List(len(ids) + len(all))
	for i := 0; i < len(ids) && !e.overflowing(); i++ {
		entry(b, ids[i], lookup(table, ids[i]))
	}
	for i := 0; i < len(all) && !e.overflowing(); i++ {
		entry(b, hostID{}, all[i])
	}
	return e.finish()
}
