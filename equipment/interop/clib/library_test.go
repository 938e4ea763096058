package clib

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// functions returns what the header declares and does not define.
func functions(t *testing.T) (names []string) {
	for _, match := range regexp.MustCompile(`(?m)^[^\s/].*?\b(placegem_\w+)\([^(){]*\);`).FindAllStringSubmatch(read(t, sdk(t, "include/placegem.h")), -1) {
		if !strings.HasPrefix(match[0], "{") {
			names = append(names, match[1])
		}
	}
	require.Greater(t, len(names), 50)
	return names
}

func TestBothLibrariesShowTheHeadersFunctionsAndNothingElse(t *testing.T) {
	for library, flag := range map[string]string{"lib/libplacegem.so.1": "--dynamic", "lib/libplacegem.a": "--extern-only"} {
		symbols := strings.Fields(run(t, ".", "nm", flag, "--defined-only", "--just-symbols", "--without-symbol-versions", sdk(t, library)))
		assert.ElementsMatch(t, functions(t), slices.DeleteFunc(symbols, func(s string) bool { return s == "PLACEGEM_1" }), library)
	}
}

func TestEveryFunctionIsBothUsedAndMisused(t *testing.T) {
	checks := read(t, "testdata/check.h")
	used, misused := checks+read(t, "testdata/everything.c"), checks+read(t, "testdata/misuse.c")
	for _, name := range functions(t) {
		call := regexp.MustCompile(`\b` + name + `[(,]`)
		assert.True(t, call.MatchString(misused), "misuse.c lacks %s", name)
		assert.True(t, call.MatchString(used) || name == "placegem_version", "everything.c lacks %s", name)
	}
}

// A field added later must not fall into what an older caller left as padding.
func TestNoStructHasPadding(t *testing.T) {
	for _, model := range []string{"-m64", "-m32"} {
		// The 32-bit C library need not be installed: string.h is all that the header takes from it.
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(dir+"/string.h", []byte("void *memset(void *, int, size_t); size_t strlen(const char *); int strcmp(const char *, const char *);"), 0o600))
		run(t, dir, slices.Concat([]string{"gcc", model, "-std=c99", "-ffreestanding", "-I.", "-fsyntax-only", "-Wpadded", "-Wconversion", sdk(t, "include/placegem.h")}, warnings)...)
	}
}

func TestMisuseGivesErrors(t *testing.T) {
	assert.Equal(t, "passed\n", run(t, workDir(t), compile(t, "testdata/misuse.c", sanitized, shared(t))))
}

func TestTheControllersSignalsKeepWorking(t *testing.T) {
	for name, library := range map[string][]string{"static": static(t), "shared": shared(t)} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, "passed\n", run(t, t.TempDir(), compile(t, "testdata/signals.c", library)))
		})
	}
}

func TestTheLibraryLoadsAtRunTimeAndOutlivesDlclose(t *testing.T) {
	assert.Equal(t, version+"\n", run(t, ".", compile(t, "testdata/plugin.c"), sdk(t, "lib/libplacegem.so.1")))
}

func TestNothingWaitsForAStalledControllerLogOrHost(t *testing.T) {
	c := start(t, t.TempDir(), compile(t, "testdata/stalled.c", sanitized, static(t)))
	c.reaches("open")
	h := c.connect(peer.Config{})
	h.subscribes(920001)
	c.resume()
	h.asks(`S2F41 W <L <A "STOP"> <L>>`, `S2F42 <L <B 0x02> <L>>`)
	c.reaches("holding")
	h.Mute(true)
	c.resume()
	require.NoError(t, c.wait())
}
