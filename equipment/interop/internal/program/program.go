// Package program builds the placegem program once for a package's tests, and
// starts it on free ports of loopback.
//
//	func TestMain(m *testing.M) { program.Main(m) }
//
//	machine := program.Run(t, "--board", "link")
//	out, err := program.Command(t, "host", "--connect", machine.HSMS, "describe").Output()
package program

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const startTime = time.Minute

var binDir string

// Main runs the tests, and then removes the program.
func Main(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "placegem-bin-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(binDir) }()
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	if binDir == "" {
		return "", errors.New("TestMain must call program.Main")
	}
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/placegem/placegem").Output()
	if err != nil {
		return "", fmt.Errorf("finding the main module: %w", err)
	}
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", binDir, "./cmd/placegem")
	cmd.Dir = strings.TrimSpace(string(root))
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building placegem: %w\n%s", err, out)
	}
	return exec.LookPath(filepath.Join(binDir, "placegem"))
})

// Command returns a command line of placegem, which is killed if it outlasts the test.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	path, err := build()
	require.NoError(t, err)
	return exec.CommandContext(t.Context(), path, args...)
}

// Machine is a running "placegem run".
type Machine struct {
	// HSMS and Link are the "host:port" for the host and for the station. Each is empty if there is none.
	HSMS, Link string
	// Process is there for signals. It is killed when the test ends.
	Process *os.Process
	// Wait waits for the end of the process, and returns nil for status 0.
	Wait func() error

	logPath string
}

// Run starts a machine with a data directory of its own and no console, and
// returns when it listens. The flags come last, so they can replace those choices.
func Run(t testing.TB, flags ...string) *Machine {
	t.Helper()
	dir := t.TempDir()
	args := []string{"run", "--data", filepath.Join(dir, "data"), "--link", "127.0.0.1:0", "--console", "off"}
	if !slices.Contains(flags, "--connect") {
		args = append(args, "--listen", "127.0.0.1:0")
	}
	cmd := Command(t, append(args, flags...)...)
	log, err := os.Create(filepath.Join(dir, "log"))
	require.NoError(t, err)
	defer func() { _ = log.Close() }()
	cmd.Stderr = log
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	m := &Machine{Process: cmd.Process, Wait: sync.OnceValue(cmd.Wait), logPath: log.Name()}
	t.Cleanup(func() {
		if _ = m.Wait(); t.Failed() {
			t.Logf("the machine's log:\n%.8000s", m.Log())
		}
	})
	defer time.AfterFunc(startTime, func() { _ = m.Process.Kill() }).Stop()
	require.True(t, m.readAddresses(out, slices.Contains(flags, "link")), "the machine did not start")
	return m
}

func (m *Machine) readAddresses(out io.Reader, needLink bool) bool {
	up := false
	for lines := bufio.NewScanner(out); !up || needLink && m.Link == ""; {
		if !lines.Scan() {
			return false
		}
		_, address, _ := strings.Cut(lines.Text(), "listening on ")
		switch name, _, _ := strings.Cut(lines.Text(), ":"); name {
		case "HSMS":
			m.HSMS, up = address, true
		case "station link":
			m.Link = address
		}
	}
	return true
}

// Log returns what the machine has written to standard error so far.
func (m *Machine) Log() string {
	text, err := os.ReadFile(m.logPath)
	if err != nil {
		return err.Error()
	}
	return string(text)
}
