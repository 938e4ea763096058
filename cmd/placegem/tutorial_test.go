package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// firstTerminal runs "placegem run", and holds what it has printed.
type firstTerminal struct {
	mu      sync.Mutex
	printed strings.Builder
	news    chan struct{}
	ended   chan struct{}
	stop    func() (status int)
}

func openFirstTerminal(t *testing.T, args []string) *firstTerminal {
	t.Setenv("NOTIFY_SOCKET", "")
	term := &firstTerminal{news: make(chan struct{}, 1), ended: make(chan struct{})}
	ctx, interrupt := context.WithCancel(t.Context())
	var status int
	go func() {
		defer close(term.ended)
		status = execute(ctx, args, strings.NewReader(""), term, term)
	}()
	term.stop = func() int {
		interrupt()
		<-term.ended
		return status
	}
	t.Cleanup(func() { term.stop() })
	return term
}

func (term *firstTerminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	select {
	case term.news <- struct{}{}:
	default:
	}
	return term.printed.Write(p)
}

func (term *firstTerminal) String() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.printed.String()
}

// await returns the pattern's submatches, or nil if the program ends or a minute passes first.
func (term *firstTerminal) await(pattern string) []string {
	wanted, limit := regexp.MustCompile(pattern), time.After(time.Minute)
	for {
		if found := wanted.FindStringSubmatch(term.String()); found != nil {
			return found
		}
		select {
		case <-term.news:
		case <-term.ended:
			return nil
		case <-limit:
			return nil
		}
	}
}

// The page's blocks: sh is a command, text has lines of its output, log has
// lines of the first terminal, and sml is a file, named in the line before.
var tutorialBlock = regexp.MustCompile("(?s)(?:`([\\w.]+)`:\n\n)?```(\\w*)\n(.*?)\n```")

// tutorialChance matches what differs from run to run: a report's DATAID, and a barcode's number.
var tutorialChance = regexp.MustCompile(`(S6F11 W <L <U4 |PCB-)\d+`)

func TestTutorial(t *testing.T) {
	const pageHSMS, pageConsole, anyPort = "127.0.0.1:5000", "127.0.0.1:5080", "127.0.0.1:0"
	page := readPage(t, "../../docs/tutorial.md")
	t.Chdir(t.TempDir())
	var first *firstTerminal
	var output []string
	ports := strings.NewReplacer(pageHSMS, anyPort, pageConsole, anyPort)
	for _, block := range tutorialBlock.FindAllStringSubmatch(page, -1) {
		file, kind, body := block[1], block[2], ports.Replace(block[3])
		switch args := strings.Fields(body)[1:]; {
		case body == "go install ./cmd/placegem": // this test is that program
		case kind == "sh" && strings.HasPrefix(body, "placegem run "):
			require.Equal(t, 2, strings.Count(body, anyPort), "the page must state both addresses, so that they can be replaced")
			first = openFirstTerminal(t, args)
			at := first.await(`(?s)listening on (\S+)\n.*console: http://(\S+)/\n`)
			require.NotNil(t, at, first)
			ports = strings.NewReplacer(pageHSMS, at[1], pageConsole, at[2])
		case kind == "sh" && strings.HasPrefix(body, "placegem "):
			require.False(t, args[0] == "host" && body == block[3], "the page must state the address, so that it can be replaced")
			var stdout, stderr strings.Builder
			require.Zero(t, execute(t.Context(), args, strings.NewReader(""), &stdout, &stderr), "%s: %s", body, &stderr)
			output = strings.Split(tutorialChance.ReplaceAllString(stdout.String(), "$1"), "\n")
		case kind == "text":
			for line := range strings.SplitSeq(tutorialChance.ReplaceAllString(body, "$1"), "\n") {
				require.Contains(t, output, line)
				output = output[slices.Index(output, line)+1:]
			}
		case kind == "log":
			for line := range strings.SplitSeq(body, "\n") {
				require.NotNil(t, first.await(regexp.QuoteMeta(line)), "%s is not in:\n%s", line, first)
			}
		case kind == "sml":
			require.NoError(t, os.WriteFile(file, []byte(body), 0o666))
		default:
			require.Fail(t, "the test cannot follow this block", block[0])
		}
	}

	require.Contains(t, page, "<http://"+pageConsole+"/>")
	response, err := http.Get(ports.Replace("http://" + pageConsole + "/"))
	require.NoError(t, err)
	assert.NoError(t, response.Body.Close())
	assert.Equal(t, http.StatusOK, response.StatusCode)
	_, again, _ := runHostCommand(t, "", "--connect", ports.Replace(pageHSMS), "read-spool", "first.sml")
	assert.Equal(t, 2, strings.Count(again, "<B 0x03>"), again)
	assert.FileExists(t, "manual.html")
	assert.Zero(t, first.stop(), first)
	assert.DirExists(t, "placegem-data")
}

func TestRunCountServesMachinesOfTheirOwnOnConsecutivePorts(t *testing.T) {
	const count = 3
	var dir string
	var base int
	var line *firstTerminal
	// Only the first port is known to be free. If a neighbour is taken, the program ends before any host is run.
	for attempt := 0; line == nil || line.await("placegem has started") == nil; attempt++ {
		require.Less(t, attempt, 20, line)
		probe, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		dir, base = t.TempDir(), probe.Addr().(*net.TCPAddr).Port
		require.NoError(t, probe.Close())
		line = openFirstTerminal(t, []string{"run", "--count", fmt.Sprint(count), "--data", dir, "--listen", probe.Addr().String(), "--console", "off"})
	}
	address := func(i int) string { return fmt.Sprint("127.0.0.1:", base+i) }
	for i := range count {
		require.Contains(t, line.String(), fmt.Sprintf("machine-%03d: HSMS: listening on %s\n", i+1, address(i)))
		status, _, stderr := runHostCommand(t, fmt.Sprintf(`S7F3 W <L <A "P%d"> <A "x">> . until S7F4 <B 0> .`, i), "--connect", address(i))
		require.Zero(t, status, stderr)
	}
	require.Zero(t, line.stop(), line)
	for i := range count {
		own := filepath.Join(dir, fmt.Sprintf("machine-%03d", i+1))
		assert.FileExists(t, filepath.Join(own, "state.db"))
		programs, err := filepath.Glob(filepath.Join(own, "programs", "P?"))
		require.NoError(t, err)
		assert.Equal(t, []string{filepath.Join(own, "programs", fmt.Sprint("P", i))}, programs)
	}
}
