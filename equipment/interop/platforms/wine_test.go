package platforms

import (
	"debug/pe"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const mingw = "x86_64-w64-mingw32-gcc"

// newWine makes a Wine prefix that can run Go programs, and returns its environment. Its server ends with the test.
func newWine(t *testing.T) []string {
	prefix := filepath.Join(t.TempDir(), "wine")
	s := shell{t, ".", []string{"WINEPREFIX=" + prefix, "WINEARCH=win64", "WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml=", "DISPLAY=", "LC_ALL=C.UTF-8"}}
	t.Cleanup(func() {
		_, _ = s.try("wineserver", "--kill") // fails if the server has ended by itself
		s.run("wineserver", "--wait")
	})
	s.run("wine", "wineboot", "--init")
	s.run(mingw, "-shared", "-o", prefix+"/drive_c/windows/system32/bcryptprimitives.dll", "testdata/bcryptprimitives.c", "-ladvapi32")
	return s.env
}

func TestWindowsUnderWine(t *testing.T) {
	t.Parallel()
	wine := newWine(t)
	unpacked := func(t *testing.T) shell {
		s := unpack(t, "windows-amd64")
		s.env = wine
		return s
	}

	t.Run("storage", func(t *testing.T) {
		goTest(t, append([]string{"GOOS=windows", "GOARCH=amd64"}, wine...), "wine", "./persist/...")
	})
	t.Run("demo", func(t *testing.T) { unpacked(t).runsTheDemo("wine", "placegem.exe") })
	t.Run("C library", func(t *testing.T) {
		s := unpacked(t)
		tests, err := filepath.Abs("../clib/testdata")
		require.NoError(t, err)
		s.run("cp", "lib/placegem.dll", tests+"/model.toml", ".")
		s.run("sh", "-c", s.documentedBuilds(mingw)[0])
		out, _ := s.try("wine", "controller.exe", "data", "nowhere")
		assert.Contains(t, out, `controller: listen address "nowhere"`)

		for _, library := range []string{"lib/libplacegem.dll.a", "lib/libplacegem.a"} {
			s.run(mingw, "-std=c99", "-Wall", "-Wextra", "-Werror", "-Iinclude", "-o", "misuse.exe", tests+"/misuse.c", library)
			assert.True(t, strings.HasSuffix(s.run("wine", "misuse.exe"), "passed\n"), library)
		}
	})
}

func TestTheDLLShowsOnlyItsFunctionsAndNeedsOnlyWindows(t *testing.T) {
	s := unpack(t, "windows-amd64")
	_, table, _ := strings.Cut(s.run("x86_64-w64-mingw32-objdump", "-p", "lib/placegem.dll"), "[Ordinal/Name Pointer] Table")
	table, _, _ = strings.Cut(table, "\n\n")
	_, declared, _ := strings.Cut(read(t, s.path("lib/placegem.def")), "EXPORTS")
	assert.ElementsMatch(t, strings.Fields(declared), regexp.MustCompile(`[A-Za-z_]\w+`).FindAllString(table, -1))

	dll, err := pe.Open(s.path("lib/placegem.dll"))
	require.NoError(t, err)
	defer func() { _ = dll.Close() }()
	imports, err := dll.ImportedSymbols()
	require.NoError(t, err)
	require.NotEmpty(t, imports)
	for _, symbol := range imports {
		assert.Regexp(t, `(?i):(kernel32|msvcrt)\.dll$`, symbol)
	}
}
