package flagfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// Section is the flags under one heading.
type Section struct {
	Heading string
	Flags   *pflag.FlagSet
}

// Sections divides flags by their [Group], in the order of their definition. Those without one are left out.
func Sections(flags *pflag.FlagSet) (sections []Section) {
	flags.VisitAll(func(f *pflag.Flag) {
		if !is(f, Group) {
			return
		}
		heading := f.Annotations[Group][0]
		i := slices.IndexFunc(sections, func(s Section) bool { return s.Heading == heading })
		if i < 0 {
			i, sections = len(sections), append(sections, Section{heading, pflag.NewFlagSet(heading, pflag.ContinueOnError)})
			sections[i].Flags.SortFlags = false
		}
		sections[i].Flags.AddFlag(f)
	})
	return sections
}

// Template returns a file with every key, its meaning and its value. Keys are comments, unless their flag has been set.
func Template(flags *pflag.FlagSet) string {
	var b strings.Builder
	for _, section := range Sections(flags) {
		fmt.Fprintf(&b, "\n## --- %s ---\n", section.Heading)
		section.Flags.VisitAll(func(f *pflag.Flag) {
			if is(f, Omitted) {
				return
			}
			_, meaning := pflag.UnquoteUsage(f)
			mark := "# "
			if f.Changed {
				mark = ""
			}
			fmt.Fprintf(&b, "\n## %s\n%s%s = %s\n", meaning, mark, f.Name, valueOf(f))
		})
	}
	return b.String()
}

func valueOf(f *pflag.Flag) string {
	text := f.Value.String()
	if list, ok := f.Value.(pflag.SliceValue); ok {
		var quoted []string
		for _, element := range list.GetSlice() {
			quoted = append(quoted, strconv.Quote(element))
		}
		return "[" + strings.Join(quoted, ", ") + "]"
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil || f.Value.Type() == "bool" {
		return text
	}
	return strconv.Quote(text)
}
