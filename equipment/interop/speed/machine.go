package main

import (
	"bufio"
	"bytes"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
)

var quiet = slog.New(slog.DiscardHandler)

// controller is what raises events: a Go adapter, or a station on the link.
type controller interface {
	raise(events int)
	sync()
	operate(board.Switch)
}

// machine is an equipment with its controller and a subscribed host.
type machine struct {
	controller
	host *host
	pid  int // of a machine in another process
}

// reports returns the job that raises a round's events as fast as it can, and waits for the last answer.
func (m machine) reports() job {
	n := m.host.b.messages
	return func() float64 { return m.host.await(n, func() { m.raise(n) }) }
}

// fill puts events into the spool, and returns the seconds for each until all are on disk.
func (m machine) fill(events int) float64 {
	const burst = 20_000 // well inside the queue
	m.operate(board.SwitchDisable)
	each := timed(events, func() {
		for left := events; left > 0; left -= burst {
			m.raise(min(left, burst))
			m.sync()
		}
	})
	m.operate(board.SwitchEnable)
	m.host.establish()
	return each
}

// adapter is a controller in Go.
type adapter struct {
	b     *bench
	stack *board.Stack
}

func (a adapter) raise(events int) {
	var values [reports * reportValues]gem.Value
	for n := range events {
		fillValues(&values, uint32(n))
		check(a.stack.Event(smallEvent, values[:]...))
	}
}

func (a adapter) sync()                  { check(a.stack.Sync(a.b.ctx)) }
func (a adapter) operate(s board.Switch) { check(a.stack.Operate(s)) }

// station is a controller on the station link.
type station struct {
	conn    net.Conn
	replies *bufio.Reader
}

func (b *bench) dialStation(address string) station {
	conn := must(net.Dial("tcp", address))
	b.later(conn)
	deadline, _ := b.ctx.Deadline()
	check(conn.SetDeadline(deadline))
	return station{conn, bufio.NewReaderSize(conn, 64<<10)}
}

// pipeline sends a line so many times, and reads the replies meanwhile.
func (s station) pipeline(line string, count int) {
	const batch = 100
	lines := []byte(strings.Repeat(line, min(count, batch)))
	go func() {
		for left := count; left > 0; left -= batch {
			_, _ = s.conn.Write(lines[:min(left, batch)*len(line)]) // a failure shows in the replies
		}
	}()
	for range count {
		if reply := must(s.replies.ReadSlice('\n')); !bytes.Contains(reply, []byte(`"ok":true`)) {
			check(fmt.Errorf("the station got %s", reply))
		}
	}
}

func (s station) raise(events int) { s.pipeline(eventLine(), events) }
func (s station) sync()            { s.pipeline(`{"seq":1,"op":"sync"}`+"\n", 1) }

func (s station) operate(sw board.Switch) {
	s.pipeline(fmt.Sprintf(`{"seq":1,"op":"operator","action":"%v"}`+"\n", sw), 1)
}

func (b *bench) open(c equipment.Config, a board.Adapter) *equipment.Equipment {
	c.Dir, c.Listen, c.Logger = b.scratch(), "127.0.0.1:0", quiet
	eq := must(equipment.Open(c, a))
	b.later(eq)
	return eq
}

// linked returns a machine in this process whose controller is written in Go.
func (b *bench) linked(variables int) machine {
	eq := b.open(equipment.Config{Model: smallModel(variables)}, nil)
	return machine{controller: adapter{b, eq.Stack()}, host: b.dial(eq.Addr().String(), nil).subscribe()}
}

// withStation returns a machine in this process whose controller is on the station link.
func (b *bench) withStation() machine {
	a := must(link.Listen(link.Config{Address: "127.0.0.1:0", Logger: quiet}))
	b.later(a)
	eq := b.open(equipment.Config{Model: smallModel(0)}, a)
	return machine{controller: b.dialStation(a.Addr().String()), host: b.dial(eq.Addr().String(), nil).subscribe()}
}

// asProgram returns a machine as users run it, console and all.
func (b *bench) asProgram() machine {
	model := filepath.Join(b.scratch(), "small.toml")
	check(os.WriteFile(model, smallModelFile(), 0o600))
	p := b.runProgram(2, "--board", "link", "--link", "127.0.0.1:0", "--console", "127.0.0.1:0", "--model", model)
	return machine{controller: b.dialStation(p.link), host: b.dial(p.hosts[0], nil).subscribe(), pid: p.pid}
}

// process is a running "placegem run".
type process struct {
	pid       int
	dir, link string
	hosts     []string
}

// runProgram starts "placegem run", and reads so many addresses on which it listens.
func (b *bench) runProgram(addresses int, flags ...string) process {
	if b.program == "" {
		b.program = filepath.Join(b.dir, "placegem")
		b.build(b.root(), b.program, "./cmd/placegem")
	}
	p := process{dir: b.scratch()}
	cmd := exec.Command(b.program, append([]string{"run", "--data", p.dir, "--listen", "127.0.0.1:0"}, flags...)...)
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	b.start(cmd)
	p.pid = cmd.Process.Pid
	for addresses > 0 {
		if !lines.Scan() {
			check(fmt.Errorf("placegem run %v did not start", flags))
		}
		if what, address, ok := strings.Cut(lines.Text(), ": listening on "); ok && strings.HasSuffix(what, "HSMS") {
			p.hosts, addresses = append(p.hosts, address), addresses-1
		} else if ok {
			p.link, addresses = address, addresses-1
		}
	}
	return p
}

func (b *bench) start(cmd *exec.Cmd) {
	check(cmd.Start())
	b.undo = append(b.undo, func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
}

// root returns the folder of the main module.
func (b *bench) root() string {
	return strings.TrimSpace(string(must(exec.CommandContext(b.ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/placegem/placegem").Output())))
}

// build builds as a release does: without cgo, and stripped.
func (b *bench) build(dir, output, source string) {
	cmd := exec.CommandContext(b.ctx, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", output, source)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		check(fmt.Errorf("building %s: %w\n%s", source, err, out))
	}
}
