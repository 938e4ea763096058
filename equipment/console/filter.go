package console

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/placegem/placegem/equipment/console/internal/traffic"
)

// matchCache remembers what the latest filter said of each exchange, so that a
// page that asks again and again has only the new messages printed.
type matchCache struct {
	mu     sync.Mutex
	search search
	found  map[exchangeKey]bool // replaced, never changed
}

type exchangeKey struct {
	first    traffic.Serial
	answered bool
}

// filtered returns a new list of the exchanges that the query's "filter" finds.
func (t *transcript) filtered(q url.Values) []traffic.Exchange {
	list, s := slices.Clone(t.exchanges), searchOf(q)
	if len(s) == 0 {
		return list
	}
	cache := &t.matches
	var known map[exchangeKey]bool
	cache.mu.Lock()
	if slices.Equal(cache.search, s) {
		known = cache.found
	}
	cache.mu.Unlock()

	found := make(map[exchangeKey]bool, len(list))
	list = slices.DeleteFunc(list, func(x traffic.Exchange) bool {
		key := exchangeKey{x.First.Serial, x.Reply != nil}
		wanted, ok := known[key]
		if !ok {
			wanted = t.finds(s, x)
		}
		found[key] = wanted
		return !wanted
	})

	cache.mu.Lock()
	defer cache.mu.Unlock()
	cache.search, cache.found = s, found
	return list
}

var messageWord = regexp.MustCompile(`^s[0-9]+(f[0-9]+)?$`)

// finds looks for words in all that the page shows of an exchange. A word such
// as S6 or S6F1 names messages instead, and then does not find S6F11.
func (t *transcript) finds(s search, x traffic.Exchange) bool {
	text := sync.OnceValue(func() string {
		row := t.row(x)
		parts := []string{row.Title, row.Gist, row.Verdict}
		if row.Refused {
			parts = append(parts, "refused")
		}
		if row.Open {
			parts = append(parts, "unanswered")
		}
		for _, e := range messagesOf(x) {
			parts = append(parts, t.sml(x, e, shownBytes))
		}
		return strings.ToLower(strings.Join(parts, "\n"))
	})
	return s.accepts(func(word string) bool {
		if !messageWord.MatchString(word) {
			return strings.Contains(text(), word)
		}
		return slices.ContainsFunc(messagesOf(x), func(e *traffic.Entry) bool {
			name := strings.ToLower(e.Message().Name())
			return name == word || strings.HasPrefix(name, word+"f")
		})
	})
}
