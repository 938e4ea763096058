package equipment_test

import (
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// alone runs a test that changes its whole process in a process of its own.
func alone(t *testing.T, test func()) {
	const marker = "PLACEGEM_TEST_ALONE"
	if os.Getenv(marker) != "" {
		test()
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=2m")
	child.Env = append(os.Environ(), marker+"=1")
	out, err := child.CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Contains(t, string(out), "--- PASS: "+t.Name())
}

// fillDisk has the kernel refuse every write to a file, for root too.
func fillDisk(t *testing.T) (makeRoom func()) {
	var roomy syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &roomy))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Max: roomy.Max}))
	makeRoom = func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &roomy)) }
	t.Cleanup(makeRoom)
	return makeRoom
}

func TestFieldCase56AFullDiskSaysNoAndLaterHasRoom(t *testing.T) {
	alone(t, func() {
		withRig(t, func(t *testing.T, r *rig) {
			host := r.start().connect()
			for _, text := range everySetup {
				makeRoom := fillDisk(t)
				require.False(t, r.try(host, text, nil), text)
				makeRoom()
				require.True(t, r.try(host, text, r.afterCrash), text)
			}
			host.drain()
			r.showsNoFault()

			host.leave()
			r.raise(1, 10)
			require.NoError(t, r.Stack().Sync(t.Context()))
			makeRoom := fillDisk(t)
			r.raise(11, 2000)
			require.ErrorContains(t, r.Stack().Sync(t.Context()), "file too large")
			time.Sleep(10 * time.Second)
			r.showsFault("file too large")
			host = r.connect()
			host.expect("S6F23 W <U1 1>", "S6F24 <B 1>")
			require.NoError(t, host.Close())

			makeRoom()
			time.Sleep(2 * time.Second)
			r.showsNoFault()
			next := r.afterCrash()
			host = next.connect()
			require.True(t, host.accepts("S2F15 W <L <L <U4 1002037> <U4 0>>>"))
			got := host.drain()
			assert.Equal(t, span(1, 2000), got.ticks)
			assert.Equal(t, []bool{true, false}, got.faults)
			next.showsNoFault()
		})
	})
}

func TestAMachineStartsAndDeliversOnAFullDisk(t *testing.T) {
	alone(t, func() {
		withRig(t, func(t *testing.T, r *rig) {
			r.spooled()
			makeRoom := fillDisk(t)
			host := r.start().connect()
			r.showsFault("file too large")
			r.raise(506, 510)
			first := host.drain()
			assert.Equal(t, span(6, 510), first.ticks)
			host.leave()
			r.raise(511, 511)
			require.ErrorContains(t, r.Close(), "1 reports are lost")

			makeRoom()
			host = r.start().connect()
			r.raise(512, 520)
			again := host.drain()
			require.Equal(t, append(span(6, 505), span(512, 520)...), again.ticks, "what could not be deleted is repeated")
			assert.Equal(t, first.dataIDs[:500], again.dataIDs[:500])
			for _, id := range again.dataIDs[500:] {
				assert.NotContains(t, first.dataIDs, id)
			}
		})
	})
}

func TestAReadOnlyDirectory(t *testing.T) {
	alone(t, func() {
		if os.Geteuid() == 0 { // to whom no directory is read-only
			const nobody = 65534
			require.NoError(t, syscall.Seteuid(nobody))
			defer func() { require.NoError(t, syscall.Seteuid(0)) }()
		}
		withRig(t, func(t *testing.T, r *rig) {
			chmod := func(mode os.FileMode) {
				require.NoError(t, os.Chmod(r.path("programs"), mode))
				require.NoError(t, os.Chmod(r.config.Dir, mode))
			}
			host := r.start().connect().setUp()
			defer chmod(0o755)
			chmod(0o555)
			alarm, program := everySetup[6], everySetup[8]
			assert.False(t, r.try(host, alarm, r.afterCrash))
			assert.False(t, r.try(host, program, r.afterCrash))
			r.showsFault("permission denied")
			r.raise(1, 3)
			require.NoError(t, r.Stack().Sync(t.Context()), "state.db itself is still writable")

			chmod(0o755)
			got := host.drain()
			assert.Equal(t, span(1, 3), got.ticks)
			assert.Equal(t, []bool{true, false}, got.faults)
			assert.True(t, r.try(host, alarm, r.afterCrash))
			assert.True(t, r.try(host, program, r.afterCrash))

			r.stop()
			chmod(0o555)
			err := r.open()
			require.ErrorIs(t, err, os.ErrPermission)
			assert.ErrorContains(t, err, "cannot write to the data directory "+r.config.Dir)
		})
	})
}
