package modelfile

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/placegem/placegem/equipment/internal/sheet"
)

// tables has the id column by which each kind of table is known, and the columns that it needs.
var tables = []struct {
	id    string
	kind  kind
	needs []string
}{
	{"alid", kindAlarm, []string{"name", "severity", "text"}},
	{"vid", kindVariable, []string{"name"}},
	{"svid", kindVariable, []string{"name"}},
	{"dvid", kindVariable, []string{"name"}},
	{"ecid", kindVariable, []string{"name"}},
	{"ceid", kindEvent, []string{"name"}},
}

func (l *loader) readCSV(path string, data []byte) error {
	table := tables[0]
	r, err := sheet.NewReader(bytes.NewReader(data), sheet.Options{Encoding: l.Encoding, IsHeader: func(keys []string) bool {
		// A title such as "ALID,,," is no header. The first id column decides: a table of events may list a "vid".
		if !slices.ContainsFunc(keys[1:], func(key string) bool { return key != "" }) {
			return false
		}
		for _, key := range keys {
			for _, table = range tables {
				if key == table.id {
					return true
				}
			}
		}
		return false
	}})
	if errors.Is(err, sheet.ErrNoHeader) {
		return errors.New(`neither TOML nor a table with a header such as "alid,name,severity,text", "vid,name,class,format" or "ceid,name"`)
	} else if err != nil {
		return err
	}
	header, line := r.Header()
	columns := l.columns(table.kind, header, place{path, line})
	lacking := false
	for _, key := range table.needs {
		if !slices.Contains(columns, key) {
			lacking = true
			l.fail(place{path, line}, "a table of %ss needs the column %q", table.kind, key)
		}
	}
	for l.unlisted == 0 {
		row, err := r.Next()
		if rowErr := (*sheet.Error)(nil); errors.As(err, &rowErr) {
			l.fail(place{path, rowErr.Line}, "%w", rowErr.Err)
			continue
		} else if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		d := l.declare(table.kind, place{path, row.Line})
		d.damaged = lacking
		for i, key := range columns {
			cell, err := row.Cell(i)
			if err != nil {
				cell = string(utf8.RuneError) // put reports it
			}
			if key != "" && cell != "" {
				d.put(key, header[i], field{line: row.Line, text: cell})
			}
		}
		if len(d.fields) > 0 {
			l.declarations = append(l.declarations, d)
		}
	}
	return nil
}

// columns returns the key of each column. A builder's own columns have none.
func (l *loader) columns(k kind, header []string, at place) []string {
	columns := make([]string, len(header))
	for i, name := range header {
		key, _ := keysOf[k].find(name)
		if first := slices.Index(columns, key); key != "" && first >= 0 {
			l.fail(at, "the columns %q and %q both give the %s", header[first], name, key)
			continue
		}
		columns[i] = key
	}
	// A misspelt column would be skipped in silence. Short keys are too near to other words.
	absent := slices.DeleteFunc(keysOf[k].keys(), func(key string) bool { return len(key) < 5 || slices.Contains(columns, key) })
	for i, name := range header {
		if _, known := keysOf[k].find(name); !known && len(name) > 4 {
			if columns[i] = nearest(name, absent); columns[i] != "" {
				l.fail(at, "unknown column %q: did you mean %q?", name, columns[i])
			}
		}
	}
	return columns
}
