package clib

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

const (
	root    = "../../.."
	version = "v1.2.3"
	// patience ends a program that hangs.
	patience = time.Minute
)

var (
	warnings  = []string{"-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"}
	sanitized = []string{"-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"}
)

var sdkDir string

func TestMain(m *testing.M) {
	var err error
	if sdkDir, err = os.MkdirTemp("", "placegem-sdk-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(sdkDir) }()
	m.Run()
}

var buildLibrary = sync.OnceValues(func() ([]byte, error) {
	return exec.Command(root+"/cmd/libplacegem/build.sh", sdkDir, version).CombinedOutput()
})

// sdk returns a path in the folder of the built library.
func sdk(t *testing.T, path string) string {
	t.Helper()
	out, err := buildLibrary()
	require.NoError(t, err, "%s", out)
	return filepath.Join(sdkDir, path)
}

func static(t *testing.T) []string { return []string{sdk(t, "lib/libplacegem.a"), "-pthread"} }

func shared(t *testing.T) []string {
	return []string{"-L" + sdk(t, "lib"), "-lplacegem", "-Wl,-rpath," + sdk(t, "lib"), "-pthread"}
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// run runs a command in a folder, and returns what it wrote.
func run(t *testing.T, dir string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(bounded(t), command[0], command[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s\n%.8000s", command, out)
	return string(out)
}

// compile builds a C99 program, and returns its path.
func compile(t *testing.T, source string, flags ...[]string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "program")
	command := append([]string{"gcc", "-std=c99", "-I" + sdk(t, "include"), "-o", program, source}, warnings...)
	for _, more := range flags {
		command = append(command, more...)
	}
	run(t, ".", command...)
	return program
}

// workDir returns a new folder that holds the test's model files.
func workDir(t *testing.T) string {
	dir := t.TempDir()
	run(t, ".", "cp", "testdata/model.toml", "testdata/alarms.csv", dir)
	return dir
}

// controller is a running C program that has opened a machine.
type controller struct {
	*exec.Cmd
	t       *testing.T
	ctx     context.Context
	address string
	in      io.Writer
	lines   *bufio.Scanner
	wait    func() error
}

func start(t *testing.T, dir string, command ...string) *controller {
	t.Helper()
	c := &controller{t: t, ctx: bounded(t)}
	c.Cmd = exec.CommandContext(c.ctx, command[0], command[1:]...)
	var log strings.Builder
	c.Dir, c.Stderr, c.Env, c.wait = dir, &log, append(os.Environ(), "TZ=UTC"), sync.OnceValue(c.Wait)
	out, err := c.StdoutPipe()
	require.NoError(t, err)
	c.in, err = c.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, c.Start())
	t.Cleanup(func() {
		if _ = c.wait(); t.Failed() {
			t.Logf("the controller's standard error:\n%.8000s", log.String())
		}
	})
	c.lines = bufio.NewScanner(out)
	var port int
	_, err = fmt.Sscanf(c.line(), "listening on port %d", &port)
	require.NoError(t, err)
	c.address = fmt.Sprint("127.0.0.1:", port)
	return c
}

func (c *controller) line() string {
	c.t.Helper()
	require.True(c.t, c.lines.Scan(), "the controller ended")
	return c.lines.Text()
}

func (c *controller) reaches(point string) {
	c.t.Helper()
	require.Equal(c.t, point, c.line())
}

// resume ends the host's turn.
func (c *controller) resume() {
	c.t.Helper()
	_, err := io.WriteString(c.in, "\n")
	require.NoError(c.t, err)
}

// host is a peer whose failures end the test.
type host struct {
	*peer.Host
	t   *testing.T
	ctx context.Context
}

func (c *controller) connect(config peer.Config) host {
	c.t.Helper()
	config.Connect = c.address
	h, err := peer.Open(config)
	require.NoError(c.t, err)
	c.t.Cleanup(func() { _ = h.Close() })
	require.NoError(c.t, h.Establish(c.ctx))
	return host{h, c.t, c.ctx}
}

func (h host) asks(request, reply string) {
	h.t.Helper()
	require.NoError(h.t, h.Expect(h.ctx, request, reply))
}

func (h host) subscribes(event uint32, variables ...uint32) {
	h.t.Helper()
	require.NoError(h.t, h.Subscribe(h.ctx, event, variables...))
}

// gets checks that exactly these primaries come next, leaving aside the equipment's own S1F13.
func (h host) gets(patterns ...string) {
	h.t.Helper()
	for len(patterns) > 0 {
		m, err := h.Next(h.ctx)
		require.NoError(h.t, err, "waiting for %s", patterns[0])
		if m.Stream != 1 {
			require.True(h.t, m.Matches(patterns[0]), "want %s\ngot  %s", patterns[0], m)
			patterns = patterns[1:]
		}
	}
}

// event is the pattern of an event, with the values of the report that subscribes made.
func event(id uint32, values string) string {
	if values == "" {
		return fmt.Sprintf(`S6F11 W <L <U4 *> <U4 %d> <L>>`, id)
	}
	return fmt.Sprintf(`S6F11 W <L <U4 *> <U4 %[1]d> <L <L <U4 %[1]d> <L %s>>>>`, id, values)
}
