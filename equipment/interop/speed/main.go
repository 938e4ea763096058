// Command speed measures placegem beside go-secs, raw TCP and bare bbolt, and
// prints the table of docs/performance.md. It needs Linux, and some seven minutes
// of a machine that does nothing else.
//
//	go run ./speed              all rows
//	go run ./speed -only spool  the groups whose name contains "spool"
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime/pprof"
	"strings"
	"time"
)

// effort says how long and how large the measurements are.
type effort struct {
	rounds    int           // of each comparison; a figure is their median
	slice     time.Duration // of one round of a job that takes microseconds
	messages  int           // of one round on a link
	spool     int           // the large spool; the small one is a tenth
	variables int           // the large model; the small one is a tenth
	machines  int
	idle      time.Duration
}

var (
	full  = effort{rounds: 15, slice: 40 * time.Millisecond, messages: 10_000, spool: 1_000_000, variables: 100_000, machines: 100, idle: 125 * time.Second}
	brief = effort{rounds: 1, slice: time.Millisecond, messages: 100, spool: 2000, variables: 1000, machines: 3, idle: 100 * time.Millisecond}
)

// bench is one run of the command.
type bench struct {
	effort
	ctx     context.Context
	out     io.Writer
	dir     string // for all scratch files
	program string // the placegem binary, once it is built
	undo    []func()
}

var groups = []struct {
	name    string
	measure func(*bench)
}{
	{"codec", (*bench).codec},
	{"link", (*bench).inOneProcess},
	{"processes", (*bench).inTwoProcesses},
	{"stalls", (*bench).stalls},
	{"spool-intake", (*bench).spoolIntake},
	{"spool-size", (*bench).spoolSize},
	{"spool-memory", (*bench).spoolMemory},
	{"spool-delay", (*bench).spoolBehindDelay},
	{"model-size", (*bench).modelSize},
	{"footprint", (*bench).footprint},
}

func main() {
	if serveAsRawPeer() {
		return
	}
	only := flag.String("only", "", "measure only the groups whose name contains this")
	short := flag.Bool("brief", false, "run each measurement just enough to show that it works")
	profile := flag.String("cpuprofile", "", "write a CPU profile of this process to a file")
	flag.Parse()
	e := full
	if *short {
		e = brief
	}
	if err := profiled(*profile, func() error { return run(os.Stdout, e, *only) }); err != nil {
		log.Fatal(err)
	}
}

func profiled(path string, work func() error) error {
	if path != "" {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return work()
}

// failure ends a run from any depth of a measurement.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func run(out io.Writer, e effort, only string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, 30*time.Minute)
	defer cancel()
	b := &bench{effort: e, ctx: ctx, out: out}
	if b.dir, err = os.MkdirTemp("", "placegem-speed-"); err != nil {
		return err
	}
	defer func() {
		b.cleanUp()
		_ = os.RemoveAll(b.dir)
		if cause := recover(); cause != nil {
			f, ok := cause.(failure)
			if !ok {
				panic(cause)
			}
			err = f.error
		}
	}()
	_, _ = fmt.Fprintln(out, "| Measure | Figure | Target | | From |\n|---|---|---|---|---|")
	for _, g := range groups {
		if strings.Contains(g.name, only) {
			g.measure(b)
			b.cleanUp()
		}
	}
	return nil
}

// later registers what must be undone when the group of rows has been measured.
func (b *bench) later(closer io.Closer) {
	b.undo = append(b.undo, func() { _ = closer.Close() })
}

func (b *bench) cleanUp() {
	for i := len(b.undo) - 1; i >= 0; i-- {
		b.undo[i]()
	}
	b.undo = nil
}

func (b *bench) scratch() string { return must(os.MkdirTemp(b.dir, "")) }
