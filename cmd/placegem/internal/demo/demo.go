// Package demo runs a mock machine and a host against each other, and checks
// that all that the machine raised has reached the host.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist"
)

// timeLimit leaves room to clean up within half a minute.
const timeLimit = 25 * time.Second

const programName = "CONTROLLER-TOP"

// Options shape a run.
type Options struct {
	// Listen is the machine's address. The default is a free loopback port.
	Listen string
	// Capture, if not nil, gets the traffic as a pcap file.
	Capture io.Writer
}

type demo struct {
	out     io.Writer
	dir     string
	host    *observer
	capture *capture // or nil

	listen    string
	machine   *mock.Machine
	equipment *equipment.Equipment
	pcbs      int      // that have come in, across restarts
	raised    []string // what the machine has done, as the host would word it
}

// Run tells the story on out. It fails if the host has missed anything.
func Run(ctx context.Context, out io.Writer, options Options) (err error) {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	d := &demo{out: out, listen: cmp.Or(options.Listen, "127.0.0.1:0")}
	if options.Capture != nil {
		d.capture = newCapture(options.Capture)
	}
	if d.dir, err = os.MkdirTemp("", "placegem-demo-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.cleanUp()) }()
	for _, scene := range []func(context.Context) error{d.connect, d.produce, d.editProgram, d.cutLink, d.restart, d.readSpool} {
		if err := scene(ctx); err != nil {
			return err
		}
	}
	if err := d.host.compare(d.raised); err != nil {
		return err
	}
	d.say("Checked: %d barcodes, alarms and program changes were raised; all arrived, in order.\nNothing is missing.", len(d.raised))
	return nil
}

func (d *demo) say(format string, args ...any) { _, _ = fmt.Fprintf(d.out, format+"\n", args...) }

func (d *demo) cleanUp() error {
	var errs []error
	if d.equipment != nil {
		errs = append(errs, d.equipment.Close())
	}
	if d.host != nil {
		errs = append(errs, d.host.client.Close())
	}
	if d.capture != nil {
		errs = append(errs, d.capture.err)
	}
	return errors.Join(append(errs, removeTree(d.dir))...)
}

// removeTree is os.RemoveAll without the system call that Wine 8 lacks.
func removeTree(path string) (err error) {
	if info, _ := os.Lstat(path); info == nil {
		return nil
	} else if info.IsDir() {
		entries, _ := os.ReadDir(path) // what cannot be listed makes Remove fail
		for _, entry := range entries {
			err = errors.Join(err, removeTree(filepath.Join(path, entry.Name())))
		}
	}
	return errors.Join(err, os.Remove(path))
}

func (d *demo) programPath() string { return filepath.Join(d.dir, "programs", programName) }

func (d *demo) powerUp() (err error) {
	d.machine = mock.New(mock.Options{Manual: true, NoFaults: true, Components: 48, FirstPCB: d.pcbs + 1})
	d.equipment, err = equipment.Open(equipment.Config{
		Dir: d.dir, Listen: d.listen, Logger: slog.New(slog.DiscardHandler),
		Programs: persist.LibraryOptions{Settle: 200 * time.Millisecond, Rescan: time.Second},
	}, d.machine)
	return err
}

func (d *demo) connect(ctx context.Context) (err error) {
	if err := os.MkdirAll(filepath.Dir(d.programPath()), 0o750); err != nil {
		return err
	}
	if err := os.WriteFile(d.programPath(), []byte("R1 10k 12.5 30.0\n"), 0o600); err != nil {
		return err
	}
	if err := d.powerUp(); err != nil {
		return err
	}
	d.say("A mock placement machine listens on %v. A host connects and sets up its reports.", d.equipment.Addr())
	if d.host, err = newObserver(d.out, d.equipment.Stack().Catalog()); err != nil {
		return err
	}
	d.host.cable.plug(d.equipment.Addr(), d.capture)
	return d.host.setUp(ctx)
}

func (d *demo) produce(ctx context.Context) error {
	d.say("The machine starts up, and PCBs come down the line.")
	if err := d.takePCBs(ctx, 2); err != nil {
		return err
	}
	if err := d.host.catchUp(ctx, len(d.raised)); err != nil {
		return err
	}
	d.say("Someone presses the emergency stop, and releases it.")
	if err := d.fault(ctx); err != nil {
		return err
	}
	return d.host.catchUp(ctx, len(d.raised))
}

func (d *demo) editProgram(ctx context.Context) error {
	d.say("An engineer edits a program on the machine's disk.")
	if err := os.WriteFile(d.programPath(), []byte("R1 10k 12.5 30.0\nC1 100n 14.0 30.0\n"), 0o600); err != nil {
		return err
	}
	d.raised = append(d.raised, programFact(programName, gem.ProgramEdited))
	return d.host.catchUp(ctx, len(d.raised))
}

func (d *demo) cutLink(ctx context.Context) error {
	d.say("The link is cut. The machine goes on: three more PCBs, and another emergency stop.")
	d.host.cable.cut()
	if err := d.takePCBs(ctx, 3); err != nil {
		return err
	}
	return d.fault(ctx)
}

func (d *demo) restart(ctx context.Context) error {
	d.say("The machine is restarted, and takes two more PCBs.")
	if err := d.equipment.Close(); err != nil {
		return err
	}
	if err := d.powerUp(); err != nil {
		return err
	}
	return d.takePCBs(ctx, 2)
}

func (d *demo) readSpool(ctx context.Context) error {
	d.say("The link is back. The host asks for the spool.")
	d.host.cable.plug(d.equipment.Addr(), d.capture)
	return d.host.readSpool(ctx)
}

// takePCBs runs the machine until so many more PCBs have come in. It reads
// their barcodes off the mock's conveyor, and not from the stack under test.
func (d *demo) takePCBs(ctx context.Context, count int) error {
	goal := d.pcbs + count
	return d.runUntil(ctx, func(mock.Status) bool { return d.pcbs >= goal })
}

func (d *demo) runUntil(ctx context.Context, done func(mock.Status) bool) error {
	for before := d.machine.Status(); !done(before); {
		if err := d.machine.Step(ctx); err != nil {
			return err
		}
		after := d.machine.Status()
		if after.Taken > before.Taken {
			d.pcbs++
			d.raised = append(d.raised, barcodeFact(after.Conveyors[0][0]))
		}
		before = after
	}
	return nil
}

func (d *demo) fault(ctx context.Context) error {
	if err := d.machine.Inject(mock.EmergencyStop); err != nil {
		return err
	}
	d.raised = append(d.raised, emergencyStopFact(true), emergencyStopFact(false))
	return d.runUntil(ctx, func(s mock.Status) bool { return s.Fault == 0 })
}
