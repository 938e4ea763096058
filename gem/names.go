package gem

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// nameOf returns the name of a value of an enumeration whose names are indexed by value.
func nameOf[T ~uint8](names []string, v T) string {
	if int(v) < len(names) && names[v] != "" {
		return names[v]
	}
	return strconv.Itoa(int(v))
}

// parseName is the reverse of nameOf. It ignores letter case, and takes "_" or " " for "-".
func parseName[T ~uint8](names []string, what string, text []byte, v *T) error {
	want := strings.NewReplacer("_", "-", " ", "-").Replace(strings.TrimSpace(string(text)))
	for i, name := range names {
		if name != "" && strings.EqualFold(name, want) {
			*v = T(i)
			return nil
		}
	}
	known := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	return fmt.Errorf("unknown %s %q: it is one of %s", what, text, strings.Join(known, ", "))
}

var classNames = []string{StatusVariable: "SV", DataVariable: "DV", Constant: "EC"}

// String returns "SV", "DV" or "EC".
func (c Class) String() string { return nameOf(classNames, c) }

// MarshalText writes what String does.
func (c Class) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads what String writes.
func (c *Class) UnmarshalText(text []byte) error { return parseName(classNames, "class", text, c) }

var severityNames = []string{
	PersonalSafety: "personal-safety", EquipmentSafety: "equipment-safety",
	ParameterWarning: "parameter-warning", ParameterFault: "parameter-error",
	IrrecoverableError: "irrecoverable-error", StatusWarning: "status-warning",
	AttentionFlag: "attention-flag", DataIntegrity: "data-integrity",
}

// String returns a name such as "personal-safety", or the number of a category that has none.
func (s Severity) String() string { return nameOf(severityNames, s) }

// MarshalText writes what String does.
func (s Severity) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes, or a number up to 127.
func (s *Severity) UnmarshalText(text []byte) error {
	if n, err := strconv.ParseUint(string(text), 10, 7); err == nil {
		*s = Severity(n)
		return nil
	}
	return parseName(severityNames, "severity", text, s)
}

var programChangeNames = []string{ProgramCreated: "created", ProgramEdited: "edited", ProgramDeleted: "deleted"}

// String returns "created", "edited" or "deleted".
func (c ProgramChange) String() string { return nameOf(programChangeNames, c) }

// MarshalText writes what String does.
func (c ProgramChange) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads what String writes.
func (c *ProgramChange) UnmarshalText(text []byte) error {
	return parseName(programChangeNames, "program change", text, c)
}
