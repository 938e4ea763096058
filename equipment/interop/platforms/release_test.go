package platforms

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachArchiveHasItsProgramAndFiles(t *testing.T) {
	const everywhere = "README.md THIRD-PARTY.txt docs/platforms.md completions/placegem.bash completions/_placegem " +
		"completions/placegem.fish completions/placegem.ps1"
	const library = " include/placegem.h examples/controller.c lib/pkgconfig/placegem.pc lib/libplacegem.a "
	targets := map[string]struct{ settings, files string }{
		"linux-amd64":   {"GOOS=linux GOARCH=amd64", "placegem placegem.service" + library + "lib/libplacegem.so lib/libplacegem.so.1"},
		"linux-arm64":   {"GOOS=linux GOARCH=arm64", "placegem placegem.service"},
		"linux-armv7":   {"GOOS=linux GOARCH=arm GOARM=7", "placegem placegem.service"},
		"windows-amd64": {"GOOS=windows GOARCH=amd64", "placegem.exe" + library + "lib/placegem.dll lib/placegem.def lib/libplacegem.dll.a"},
		"windows-386":   {"GOOS=windows GOARCH=386", "placegem.exe"},
	}
	assert.Equal(t, len(targets), strings.Count(dist(t).run("sha256sum", "--check", "--strict", "SHA256SUMS"), ": OK\n"))
	for target, want := range targets {
		t.Run(target, func(t *testing.T) {
			s, files := unpack(t, target), strings.Fields(want.files+" "+everywhere)
			for _, file := range files {
				info, err := os.Stat(s.path(file))
				require.NoError(t, err)
				assert.NotZero(t, info.Size(), file)
			}
			info, err := buildinfo.ReadFile(s.path(files[0]))
			require.NoError(t, err)
			for setting := range strings.FieldsSeq(want.settings + " CGO_ENABLED=0 -trimpath=true") {
				assert.Contains(t, info.String(), "\t"+setting+"\n")
			}
			licences := read(t, s.path("THIRD-PARTY.txt"))
			for _, module := range info.Deps {
				assert.True(t, strings.Contains(licences, "==== "+module.Path+"\n"), "no licence of %s", module.Path)
			}
		})
	}
}

func TestTheLinuxArchiveRunsTheDemoAndBuildsTheExample(t *testing.T) {
	s := unpack(t, "linux-amd64")
	assert.Contains(t, s.run("./placegem", "version"), "placegem "+version+" ")
	s.runsTheDemo("./placegem")
	assert.Contains(t, s.run("bash", "-c", "source completions/placegem.bash && complete -p placegem"), "__start_placegem")

	program, err := elf.Open(s.path("placegem"))
	require.NoError(t, err)
	defer func() { _ = program.Close() }()
	assert.Nil(t, program.Section(".interp"), "the program needs no C library")

	for _, command := range s.documentedBuilds("cc") {
		require.NoError(t, os.RemoveAll(s.path("controller")))
		s.run("sh", "-c", command)
		out, _ := s.try("./controller", "data", "nowhere")
		assert.Contains(t, out, `controller: listen address "nowhere"`)
	}
}

// systemd-analyze only warns of most mistakes, so it must have nothing to say.
func TestSystemdAcceptsTheUnit(t *testing.T) {
	assert.Empty(t, unpack(t, "linux-amd64").run("systemd-analyze", "verify", "--man=no", "./placegem.service"))
}

func TestAnUnknownTargetIsRefused(t *testing.T) {
	out, err := shell{t, root, []string{"TARGETS=linux-amd64 plan9-mips"}}.try(".ci/release", t.TempDir())
	require.Error(t, err)
	assert.Contains(t, out, "'plan9-mips' is not one of")
}

func TestTheCLibrarysPackageNeedsNoCompiler(t *testing.T) {
	dist(t)
	shell{t, root, []string{"CGO_ENABLED=0"}}.run("go", "build", "-trimpath", "./cmd/libplacegem/...")
}
