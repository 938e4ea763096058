package platforms

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	root    = "../../.."
	version = "v1.2.3"
	// patience ends a command that hangs.
	patience = 10 * time.Minute
)

var distDir string

func TestMain(m *testing.M) {
	var err error
	if distDir, err = os.MkdirTemp("", "placegem-dist-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(distDir) }()
	m.Run()
}

// shell is a folder and additions to the environment, for running commands.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

// try returns all that a command wrote. That goes through a file, because Wine's server would hold a pipe open.
func (s shell) try(command ...string) (string, error) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	out, err := os.CreateTemp(distDir, "output-")
	require.NoError(s.t, err)
	defer func() { _ = out.Close() }()
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.dir, out, out
	cmd.Env = append(cmd.Environ(), s.env...)
	err = cmd.Run()
	return strings.ReplaceAll(read(s.t, out.Name()), "\r\n", "\n"), err
}

func (s shell) run(command ...string) string {
	s.t.Helper()
	out, err := s.try(command...)
	require.NoError(s.t, err, "%s\n%.20000s", command, out)
	return out
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

var release = sync.OnceValues(func() ([]byte, error) {
	cmd := exec.Command(root+"/.ci/release", distDir)
	cmd.Env = append(os.Environ(), "VERSION="+version, "TARGETS=")
	return cmd.CombinedOutput()
})

// dist returns a shell in the folder of the release, which is made once.
func dist(t *testing.T) shell {
	t.Helper()
	out, err := release()
	require.NoError(t, err, "%s", out)
	return shell{t: t, dir: distDir}
}

// unpack unpacks a target's archive in an empty folder, and returns a shell in what came out.
func unpack(t *testing.T, target string) shell {
	t.Helper()
	dir, name := t.TempDir(), "placegem-"+version+"-"+target
	if strings.HasPrefix(target, "windows") {
		dist(t).run("unzip", "-q", name+".zip", "-d", dir)
	} else {
		dist(t).run("tar", "-xzf", name+".tar.gz", "-C", dir)
	}
	return shell{t: t, dir: filepath.Join(dir, name)}
}

func (s shell) path(name string) string { return filepath.Join(s.dir, name) }

func (s shell) runsTheDemo(program ...string) {
	s.t.Helper()
	require.Contains(s.t, s.run(append(program, "demo")...), "Nothing is missing.")
}

// documentedBuilds returns the lines of an archive's own manual that build the example with a compiler.
func (s shell) documentedBuilds(compiler string) (commands []string) {
	s.t.Helper()
	for line := range strings.Lines(read(s.t, s.path("docs/c-library.md"))) {
		if strings.HasPrefix(line, compiler+" ") {
			commands = append(commands, line)
		}
	}
	require.NotEmpty(s.t, commands)
	return commands
}

// goTest runs tests of the main module for another target, through an emulator.
// It builds with the flags of the release, whose compiled packages it then reuses.
func goTest(t *testing.T, env []string, emulator string, packages ...string) {
	t.Helper()
	dist(t)
	s := shell{t, root, append([]string{"CGO_ENABLED=0", "GOAMD64=v1", "GOARM=7"}, env...)}
	t.Log(s.run(append([]string{"go", "test", "-trimpath", "-vet=off", "-count=1", "-exec", emulator}, packages...)...))
}
