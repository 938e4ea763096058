package main

import (
	"bufio"
	"context"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/cmd/placegem/internal/host"
	"github.com/placegem/placegem/hsms"
)

// servingPatience bounds a wait that only a broken program uses up.
const servingPatience = 30 * time.Second

// watchedOutput is output that a test can wait for.
type watchedOutput struct {
	mu    sync.Mutex
	text  strings.Builder
	grown chan struct{}
}

func newWatchedOutput() *watchedOutput { return &watchedOutput{grown: make(chan struct{}, 1)} }

func (o *watchedOutput) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	select {
	case o.grown <- struct{}{}:
	default:
	}
	return o.text.Write(p)
}

func (o *watchedOutput) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// await returns the last group of a pattern, or false if the writer has ended without it.
func (o *watchedOutput) await(pattern string, ended <-chan struct{}) (string, bool) {
	for timeout := time.After(servingPatience); ; {
		if m := regexp.MustCompile(pattern).FindStringSubmatch(o.String()); m != nil {
			return m[len(m)-1], true
		}
		select {
		case <-o.grown:
		case <-ended:
			return "", false
		case <-timeout:
			return "", false
		}
	}
}

// servedMachine is a "placegem run" on free ports.
type servedMachine struct {
	t        *testing.T
	out, log *watchedOutput
	hsms     string
	cancel   func()
	ended    chan struct{}
	status   int
}

func serveMachine(t *testing.T, dir string, args ...string) *servedMachine {
	ctx, cancel := context.WithCancel(t.Context())
	m := &servedMachine{t: t, out: newWatchedOutput(), log: newWatchedOutput(), cancel: cancel, ended: make(chan struct{})}
	args = append([]string{"run", "--data", dir, "--listen", "127.0.0.1:0", "--link", "127.0.0.1:0", "--console", "off"}, args...)
	go func() {
		defer close(m.ended)
		m.status = execute(ctx, args, strings.NewReader(""), m.out, m.log)
	}()
	t.Cleanup(m.stop)
	m.hsms = m.announced("HSMS")
	return m
}

func (m *servedMachine) announced(what string) string {
	address, ok := m.out.await(what+`: listening on (\S+)\n`, m.ended)
	require.True(m.t, ok, m.log)
	return address
}

func (m *servedMachine) stop() {
	m.cancel()
	<-m.ended
	require.Zero(m.t, m.status, m.log)
}

// talk runs a host script. Once the conversation has matched cue, the station sends its lines.
func (m *servedMachine) talk(script, cue, station string) {
	source, err := host.Parse("script", strings.NewReader(script))
	require.NoError(m.t, err)
	out, ended := newWatchedOutput(), make(chan struct{})
	go func() {
		defer close(ended)
		err = host.Session{
			HSMS: hsms.Config{Connect: m.hsms, Timers: hsms.Timers{T5: 20 * time.Millisecond}}, Scripts: []host.Source{source},
			Timeout: servingPatience, Out: out, Notes: out, OneLine: true,
		}.Run(m.t.Context())
	}()
	if _, cued := out.await(cue, ended); cued && station != "" {
		for _, reply := range m.tell(station) {
			require.Contains(m.t, reply, `"ok":true`)
		}
	}
	<-ended
	require.NoError(m.t, err, out)
}

// tell sends a station's lines, and returns the replies.
func (m *servedMachine) tell(lines string) (replies []string) {
	conn, err := net.Dial("tcp", m.announced("station link"))
	require.NoError(m.t, err)
	defer conn.Close()
	require.NoError(m.t, conn.SetDeadline(time.Now().Add(servingPatience)))
	lines = strings.TrimSpace(lines) + "\n"
	_, err = conn.Write([]byte(lines))
	require.NoError(m.t, err)
	for in := bufio.NewScanner(conn); len(replies) < strings.Count(lines, "\n"); replies = append(replies, in.Text()) {
		require.True(m.t, in.Scan(), in.Err())
	}
	return replies
}

// finishedCommand runs a command line that ends by itself. One that serves by mistake ends at once.
func finishedCommand(t *testing.T, args ...string) (status int, stdout, stderr string) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	out, errs := newWatchedOutput(), newWatchedOutput()
	return execute(ctx, args, strings.NewReader(""), out, errs), out.String(), errs.String()
}

func savedAs(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func textOf(t *testing.T, path ...string) string {
	data, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}
