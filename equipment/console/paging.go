package console

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

const (
	pageRows = 50
	// maxSearchWords bounds the work of one search.
	maxSearchWords = 16
)

// page is one part of a long list.
type page[T any] struct {
	Rows  []T `json:"rows"`
	From  int `json:"from"`
	Size  int `json:"size"`
	Total int `json:"total"`
}

// pageOf makes rows of the part that the query's "from" asks for, or of the last one if the list has shrunk.
func pageOf[From, Row any](q url.Values, list []From, row func(From) Row) page[Row] {
	from, _ := strconv.Atoi(q.Get("from"))
	from = max(min(from, len(list)-1), 0) / pageRows * pageRows
	return page[Row]{mapped(list[from:min(from+pageRows, len(list))], row), from, pageRows, len(list)}
}

// search is words that must all occur in a text or, after a minus, must not. Letter case does not count.
type search []string

func searchOf(q url.Values) search {
	words := strings.Fields(strings.ToLower(q.Get("filter")))
	return words[:min(len(words), maxSearchWords)]
}

// finds takes a text in lower case.
func (s search) finds(text string) bool {
	return s.accepts(func(word string) bool { return strings.Contains(text, word) })
}

func (s search) accepts(has func(word string) bool) bool {
	for _, word := range s {
		if word, unwanted := strings.CutPrefix(word, "-"); word != "" && has(word) == unwanted {
			return false
		}
	}
	return true
}

func idOf[ID ~uint32](q url.Values, key string) (ID, error) {
	id, err := strconv.ParseUint(q.Get(key), 10, 32)
	if err != nil {
		return 0, refuse(http.StatusBadRequest, "%s %.32q is not an id", key, q.Get(key))
	}
	return ID(id), nil
}
