package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/placegem/placegem/secs"
)

const mebibyte = 1 << 20

// readMemory returns a field of a process's status, in MiB.
func readMemory(pid int, field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), field+":")
	var kibibytes float64
	_, err = fmt.Sscan(rest, &kibibytes)
	return kibibytes / 1024, err
}

func memory(pid int, field string) float64 { return must(readMemory(pid, field)) }

// peakMemory samples a process's anonymous memory during work.
func (b *bench) peakMemory(pid int, work func()) float64 {
	stop, result := make(chan struct{}), make(chan float64, 1)
	go func() {
		for peak := 0.0; ; {
			now, _ := readMemory(pid, "RssAnon") // a process that has died fails the work
			peak = max(peak, now)
			select {
			case <-stop:
				result <- peak
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
	}()
	func() {
		defer close(stop)
		work()
	}()
	return max(receive(b, result), memory(pid, "RssAnon"))
}

// cpuSeconds adds up what the scheduler has booked for each thread of a process.
func cpuSeconds(pid int) (seconds float64) {
	for _, path := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))) {
		seconds += must(strconv.ParseFloat(strings.Fields(string(must(os.ReadFile(path))))[0], 64)) / 1e9
	}
	return seconds
}

// lastWrite returns when any file of a data directory was last written.
func lastWrite(dir string) (latest time.Time) {
	for _, entry := range must(os.ReadDir(dir)) {
		if t := must(entry.Info()).ModTime(); t.After(latest) {
			latest = t
		}
	}
	return latest
}

// footprint lets its processes run side by side: none is timed against the clock.
func (b *bench) footprint() {
	b.exampleSize()
	mock := b.runProgram(1, "--console", "off")
	idle := b.runProgram(2, "--console", "off", "--board", "link", "--link", "127.0.0.1:0")
	b.dial(idle.hosts[0], nil)
	b.dialStation(idle.link).sync()
	one, line := b.line(1), b.line(b.machines)

	time.Sleep(b.idle / 50) // start-up is over
	start, cpu, written, writes := time.Now(), cpuSeconds(idle.pid), lastWrite(idle.dir), 0
	for time.Since(start) < b.idle {
		check(b.ctx.Err())
		time.Sleep(b.idle / 500)
		// One commit touches the file several times within a few milliseconds.
		if t := lastWrite(idle.dir); t.Sub(written) > 100*time.Millisecond {
			written, writes = t, writes+1
		}
	}
	elapsed := time.Since(start)
	b.row("Resident memory of an idle `placegem run --console off`", "%.1f MiB", memory(idle.pid, "VmRSS"), atMost(20), "with a host and a station, after %.0f s", elapsed.Seconds())
	b.row("The same with the mock at work", "%.1f MiB", memory(mock.pid, "VmRSS"), atMost(20), "")
	b.row("CPU of an idle, connected stack, of a core", "%.3f %%", 100*(cpuSeconds(idle.pid)-cpu)/elapsed.Seconds(), atMost(0.1), "")
	b.row("Its commits a minute", "%.2f", float64(writes)/elapsed.Minutes(), atMost(1), "%d in %.0f s", writes, elapsed.Seconds())
	first, all := memory(one.pid, "VmRSS"), memory(line.pid, "VmRSS")
	b.row(fmt.Sprintf("Each further one of %d mock machines with hosts", b.machines), "%.2f MiB", (all-first)/float64(b.machines-1), atMost(2),
		"%.0f MiB resident for all, %.1f MiB for one", all, first)
}

// line runs mock machines, each with a host that takes every event with its predefined report.
func (b *bench) line(machines int) process {
	p := b.runProgram(machines, "--console", "off", "--predefined-reports", "--count", strconv.Itoa(machines))
	for _, address := range p.hosts {
		b.dial(address, nil).order(2, 37, secs.L(secs.Boolean(true), secs.L()))
	}
	return p
}

func (b *bench) exampleSize() {
	root, dir := b.root(), b.scratch()
	example := regexp.MustCompile("(?s)```go\n(.*?)```").FindSubmatch(must(os.ReadFile(filepath.Join(root, "README.md"))))
	source, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "controller")
	check(os.WriteFile(source, example[1], 0o600))
	b.build(root, binary, source)
	b.row("The README's controller, stripped", "%.2f MiB", float64(must(os.Stat(binary)).Size())/mebibyte, atMost(6), "")
}
