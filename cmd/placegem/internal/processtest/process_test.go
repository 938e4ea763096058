package processtest

import (
	"bufio"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience bounds every wait. It is no measure of speed.
const patience = time.Minute

const moduleRoot = "../../../.."

var binDir string

func TestMain(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "placegem-bin-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(binDir) }()
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	// The go command repeats a cached result unless something that the test has looked at has changed.
	_ = filepath.WalkDir(moduleRoot, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return nil
	})
	path := filepath.Join(binDir, "placegem.exe") // Windows needs the ending, and others do not mind it
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", path, "../..").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

func placegem(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	path, err := build()
	require.NoError(t, err)
	return exec.CommandContext(t.Context(), path, args...)
}

// machine is one life of "placegem run --board link".
type machine struct {
	t          *testing.T
	dir        string
	cmd        *exec.Cmd
	out        *bufio.Scanner
	log        strings.Builder // not to be read before wait has returned
	wait       func() error
	hsms, link string
}

// launch does not wait until the machine is up.
func launch(t *testing.T, dir string) *machine {
	t.Helper()
	m := &machine{t: t, dir: dir}
	m.cmd = placegem(t, "run", "--board", "link", "--data", dir, "--listen", "127.0.0.1:0", "--link", "127.0.0.1:0", "--console", "off")
	out, err := m.cmd.StdoutPipe()
	require.NoError(t, err)
	m.out, m.cmd.Stderr, m.wait = bufio.NewScanner(out), &m.log, sync.OnceValue(m.cmd.Wait)
	require.NoError(t, m.cmd.Start())
	watchdog := time.AfterFunc(2*patience, func() { _ = m.cmd.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		if _ = m.wait(); t.Failed() && m.log.Len() > 0 {
			t.Logf("the machine's log:\n%s", &m.log)
		}
	})
	return m
}

func start(t *testing.T, dir string) *machine {
	t.Helper()
	m := launch(t, dir)
	for (m.hsms == "" || m.link == "") && m.out.Scan() {
		switch name, address, _ := strings.Cut(m.out.Text(), ": listening on "); name {
		case "HSMS":
			m.hsms = address
		case "station link":
			m.link = address
		}
	}
	require.True(t, m.hsms != "" && m.link != "", "the machine did not start")
	return m
}

// kill sends SIGKILL.
func (m *machine) kill() {
	m.t.Helper()
	require.NoError(m.t, m.cmd.Process.Kill())
	require.Regexp(m.t, "killed|exit status 1", m.wait()) // the latter on Windows
	m.requireNoDamage()
}

func (m *machine) requireNoDamage() {
	m.t.Helper()
	require.NotRegexp(m.t, "level=ERROR|panic|(?m)^placegem:", m.log.String())
	setAside, err := filepath.Glob(filepath.Join(m.dir, "*damaged*"))
	require.NoError(m.t, err)
	require.Empty(m.t, setAside)
	out, err := placegem(m.t, "spool", "verify", "--data", m.dir).CombinedOutput()
	require.NoError(m.t, err, "%s", out)
}
