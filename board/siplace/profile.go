package siplace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

// Profile chooses the built-in part of a machine's model.
type Profile uint8

// The profiles. The first two differ in the ids of four events, and in the defaults of MDLN and SOFTREV.
const (
	// Profile505 numbers the events as station software 505.03 does.
	Profile505 Profile = iota
	// ProfileV7 numbers them as the host interface V7.01 does.
	ProfileV7
	// ProfileNone has only GEM's own variables, events and commands, under the ids of Profile505.
	ProfileNone
)

var profileNames = [...]string{Profile505: "siplace-505", ProfileV7: "siplace-v7", ProfileNone: "none"}

// String returns the profile's name: "siplace-505", "siplace-v7" or "none".
func (p Profile) String() string {
	if int(p) >= len(profileNames) {
		return fmt.Sprintf("Profile(%d)", uint8(p))
	}
	return profileNames[p]
}

// MarshalText returns the profile's name.
func (p Profile) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads a profile's name, in any letter case.
func (p *Profile) UnmarshalText(text []byte) error {
	i := slices.Index(profileNames[:], strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("unknown profile %q: use one of %s", text, strings.Join(profileNames[:], ", "))
	}
	*p = Profile(i)
	return nil
}

const extensionFirst, extensionLast = 9_000_000, 9_009_999

func extension[ID ~uint32](id ID) bool { return extensionFirst <= id && id <= extensionLast }

// Model returns the profile's declarations. The caller owns them, and may add its own.
func (p Profile) Model() gem.Model {
	m := gem.Standard(p.numbering())
	m.Reports = standardReports(p)
	if p == ProfileNone {
		return m
	}
	for _, part := range []func(*catalogue){transport, barcodes, feeders, heads, traceability, station, faults} {
		part((*catalogue)(&m))
	}
	model, revision := "HS60", "505.03"
	if p == ProfileV7 {
		model, revision = "HS50", "405.01"
	}
	for i := range m.Variables {
		switch v := &m.Variables[i]; v.ID {
		case ModelName.ID():
			v.Default = secs.A(model)
		case SoftwareRevision.ID(), GEMRevision.ID():
			v.Default = secs.A(revision)
		}
	}
	slices.SortFunc(m.Variables, func(a, b gem.Variable) int { return int(a.ID) - int(b.ID) })
	slices.SortFunc(m.Events, func(a, b gem.Event) int { return int(a.ID) - int(b.ID) })
	slices.SortFunc(m.Alarms, func(a, b gem.Alarm) int { return int(a.ID) - int(b.ID) })
	slices.SortFunc(m.Reports, func(a, b gem.Report) int { return int(a.ID) - int(b.ID) })
	return m
}
