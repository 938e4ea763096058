package modelfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/placegem/placegem/equipment/internal/sheet"
)

// kind is what a declaration declares, as a TOML file names it.
type kind string

const (
	kindVariable  kind = "variable"
	kindConstant  kind = "constant"
	kindEvent     kind = "event"
	kindAlarm     kind = "alarm"
	kindCommand   kind = "command"
	kindParameter kind = "parameter"
	kindReport    kind = "report"
	kindMessage   kind = "message"
)

// vocabulary lists keys, each followed by its other spellings.
type vocabulary []string

var (
	kinds = vocabulary{
		"variable variables", "constant constants", "event events", "alarm alarms",
		"command commands", "report reports", "message messages",
	}
	domainKeys = vocabulary{
		"format type", "min minimum ecmin", "max maximum ecmax", "allowed", "max_length",
	}
	variableKeys = slices.Concat(domainKeys, vocabulary{
		"id vid svid dvid ecid", "name svname dvname ecname", "class", "units unit", "default ecdef",
		"limit_min", "limit_max", "limit_event", "description",
	})
	keysOf = map[kind]vocabulary{
		kindVariable:  variableKeys,
		kindConstant:  variableKeys,
		kindEvent:     {"id ceid", "name cename", "variables vids", "gate", "description"},
		kindAlarm:     {"id alid", "name", "severity alcd", "text altx", "on_event", "off_event"},
		kindCommand:   {"name rcmd", "parameter parameters", "finishes_later", "in_local", "event", "description"},
		kindParameter: slices.Concat(domainKeys, vocabulary{"name cpname", "required"}),
		kindReport:    {"id rptid", "name", "variables vids", "events ceids"},
		kindMessage:   {"stream", "function", "name", "from_host", "to_host"},
	}
)

// find returns the key that a file means, whatever its letter case and punctuation.
func (v vocabulary) find(spelling string) (key string, ok bool) {
	spelling = sheet.Key(spelling)
	for _, entry := range v {
		for other := range strings.FieldsSeq(entry) {
			if sheet.Key(other) == spelling {
				key, _, _ = strings.Cut(entry, " ")
				return key, true
			}
		}
	}
	return "", false
}

func (v vocabulary) keys() []string {
	keys := make([]string, len(v))
	for i, entry := range v {
		keys[i], _, _ = strings.Cut(entry, " ")
	}
	return keys
}

// advice is what to say after a key that is unknown.
func (v vocabulary) advice(spelling string) string {
	if key := nearest(spelling, v.keys()); key != "" {
		return fmt.Sprintf("did you mean %q?", key)
	}
	return "there are " + strings.Join(v.keys(), ", ")
}

// nearest returns the name of which typed is a likely misspelling, or "".
func nearest(typed string, names []string) string {
	const longest = 100
	typed = sheet.Key(typed)
	if len(typed) > longest {
		return ""
	}
	best, least := "", min(2, len(typed)/2)+1
	for _, name := range names {
		if len(name) > longest {
			continue
		}
		if d := levenshtein.ComputeDistance(typed, sheet.Key(name)); d < least {
			best, least = name, d
		}
	}
	return best
}
