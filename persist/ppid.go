package persist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/placegem/placegem/gem"
)

const maxProgramName = 80

// checkName holds a PPID to what is a plain file name on Linux and Windows
// alike, and is not taken for an editor's working file.
func checkName(name string) error {
	if why := nameProblem(name); why != "" {
		return fmt.Errorf("%.100q: %w: %s", name, gem.ErrProgramName, why)
	}
	return nil
}

func nameProblem(name string) string {
	if name == "" || len(name) > maxProgramName {
		return fmt.Sprintf("it must have 1 to %d characters", maxProgramName)
	}
	for _, c := range []byte(name) {
		if c < ' ' || c > '~' {
			return "it must be printable ASCII"
		}
		if strings.IndexByte(`<>:"/\|?*`, c) >= 0 {
			return fmt.Sprintf("a file name cannot hold %c", c)
		}
	}
	if strings.IndexByte(".~ ", name[0]) >= 0 || strings.IndexByte(".~ ", name[len(name)-1]) >= 0 {
		return "it must not start or end with a dot, a tilde or a space"
	}
	for _, suffix := range [...]string{".tmp", ".swp", ".bak"} {
		if strings.EqualFold(name[max(0, len(name)-len(suffix)):], suffix) {
			return "it ends like a temporary file"
		}
	}
	if stem, _, _ := strings.Cut(name, "."); isDevice(strings.TrimRight(stem, " ")) {
		return "Windows takes it for a device"
	}
	return ""
}

func isDevice(stem string) bool {
	if len(stem) == 4 && stem[3] >= '0' && stem[3] <= '9' {
		return strings.EqualFold(stem[:3], "COM") || strings.EqualFold(stem[:3], "LPT")
	}
	return slices.ContainsFunc([]string{"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"},
		func(device string) bool { return strings.EqualFold(stem, device) })
}
