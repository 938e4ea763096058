package equipment_test

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/internal/sim"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.NewReplacer(" ", "", "|", "").Replace(text))
	if err != nil {
		panic(err)
	}
	return data
}

// expectBytes reads as many bytes as want has. Any byte fits an ss.
func (p *peer) expectBytes(want string) []byte {
	p.t.Helper()
	words := strings.Fields(strings.ReplaceAll(want, "|", ""))
	got := make([]byte, len(words))
	_ = p.SetReadDeadline(time.Now().Add(time.Second))
	_, err := io.ReadFull(p, got)
	require.NoError(p.t, err)
	require.Regexp(p.t, strings.ReplaceAll(strings.Join(words, " "), "ss", ".."), fmt.Sprintf("% X", got))
	return got
}

func (p *peer) quiet() {
	p.t.Helper()
	f, err := p.next(time.Second)
	require.ErrorIs(p.t, err, os.ErrDeadlineExceeded, "got %v", f)
}

// expectIllegalData sends a frame that must get S9F7 with its header.
func (p *peer) expectIllegalData(frame []byte) {
	p.t.Helper()
	p.write(frame)
	p.expectBytes(fmt.Sprintf("00 00 00 16 | 00 01 09 07 00 00 ss ss ss ss | 21 0A % X", frame[4:14]))
	p.expect("S1F3 W <L <U4 1001>>", "S1F4 <L <U4 7>>")
}

func TestFieldCase01AFrameInPiecesGetsOneReply(t *testing.T) {
	withRig(t, func(_ *testing.T, r *rig) {
		host := r.start().connect()
		request := unhex("00 00 00 18 | 00 01 81 03 00 00 00 00 00 10 | 01 02 B1 04 00 00 03 E9 B1 04 00 00 03 EA")
		ways := [][][]byte{slices.Collect(slices.Chunk(request, 1))}
		for i := 1; i < len(request); i++ {
			ways = append(ways, [][]byte{request[:i], request[i:]})
		}
		for _, pieces := range ways {
			for _, piece := range pieces {
				host.write(piece)
				time.Sleep(50 * time.Millisecond)
			}
			host.expectBytes("00 00 00 18 | 00 01 01 04 00 00 00 00 00 10 | 01 02 B1 04 00 00 00 07 41 04 49 44 4C 45")
			host.quiet()
		}
	})
}

func TestFieldCase05ABrokenBodyGetsS9F7AndTheLinkStays(t *testing.T) {
	withRig(t, func(_ *testing.T, r *rig) {
		host := r.start().connect()
		host.expectIllegalData(unhex("00 00 00 12 | 00 01 81 03 00 00 00 00 00 15 | 01 02 B1 04 00 00 03 E9"))
		host.expectIllegalData(unhex("00 00 00 11 | 00 01 81 03 00 00 00 00 00 16 | 01 01 B1 03 00 03 E9"))
		host.expectIllegalData(unhex("00 00 00 0B | 00 01 81 03 00 00 00 00 00 17 | 00"))
		host.expectIllegalData(unhex("00 00 00 0D | 00 01 81 03 00 00 00 00 00 18 | FD 01 00"))
	})
}

func TestFieldCase06AHugeCountOrDepthGetsS9F7(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		host := r.start().connect()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		host.expectIllegalData(unhex("00 00 00 0E | 00 01 81 03 00 00 00 00 00 19 | 03 FF FF FF"))
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8<<20), "less than a byte for each element that was promised")

		deep := unhex("00 01 81 03 00 00 00 00 00 1A" + strings.Repeat("01 01", 100_000) + "01 00")
		host.expectIllegalData(append(binary.BigEndian.AppendUint32(nil, uint32(len(deep))), deep...))
	})
}

func TestFieldCase09S1F13DirectlyBehindSelectIsAnswered(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.start()
		for range lighterUnderRace(1000) {
			host := r.dial()
			host.write(unhex("00 00 00 0A | FF FF 00 00 00 01 00 00 00 01   00 00 00 0C | 00 01 81 0D 00 00 00 00 00 02 | 01 00"))
			host.expectBytes("00 00 00 0A | FF FF 00 00 00 02 00 00 00 01")
			require.True(t, host.read().Is(1, 13))
			host.expectBytes("00 00 00 1B | 00 01 01 0E 00 00 00 00 00 02 | 01 02 21 01 00 01 02 41 03 45 51 31 41 03 31 2E 30")
			_ = host.Close() // the next connection may overtake this
		}
	})
}

// adapterOf is an adapter made of functions, either of which may be nil.
type adapterOf struct {
	run     func(context.Context, *board.Stack) error
	execute func(context.Context) error
}

func (a adapterOf) Run(ctx context.Context, stack *board.Stack) error {
	if a.run != nil {
		return a.run(ctx, stack)
	}
	<-ctx.Done()
	return nil
}

func (a adapterOf) Execute(ctx context.Context, _ board.Command) error {
	if a.execute != nil {
		return a.execute(ctx)
	}
	return nil
}

const stopCommand = `S2F41 W <L <A "STOP"> <L>>`

func TestFieldCase17NothingOfTheOldLinkEntersTheNew(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.adapter = adapterOf{execute: func(context.Context) error { time.Sleep(2 * time.Second); return nil }}
		old := r.start().connect().setUp()
		r.raise(1, 1)
		unanswered := old.read()
		asking := make(chan error)
		go func() { _, err := r.Stack().RequestTime(t.Context()); asking <- err }()
		require.True(t, old.read().Is(2, 17))
		old.send(stopCommand)
		old.write(unhex("00 00 00 18 | 00 01 81 03 00"))

		began := time.Now()
		old.leave()
		require.ErrorIs(t, <-asking, secs.ErrLinkDown)
		assert.Equal(t, gem.NotCommunicating, r.Status().Communication)
		r.raise(2, 3)
		host := r.dial()
		host.write(sim.Frame{Kind: sim.SelectReq}.Bytes())
		require.Equal(t, sim.Frame{Kind: sim.SelectRsp}, host.read())
		assert.Zero(t, time.Since(began))

		host.write(host.read().Answer(secs.L(secs.B(0), secs.L())).Bytes())
		host.acknowledge(unanswered)
		time.Sleep(2 * time.Second)
		host.quiet()
		got := host.drain()
		assert.Equal(t, span(1, 3), got.ticks)
		assert.Equal(t, u4(unanswered.Body.At(0)), got.dataIDs[0])
	})
}

func TestFieldCase19AWrongDeviceIDGetsS9F1(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		host := r.start().connect()
		host.write(unhex("00 00 00 0A | 00 02 81 01 00 00 00 00 00 09"))
		got := host.expectBytes("00 00 00 16 | 00 01 09 01 00 00 ss ss ss ss | 21 0A 00 02 81 01 00 00 00 00 00 09")
		assert.NotEqual(t, unhex("00 00 00 09"), got[10:14])
		host.quiet()
		assert.Regexp(t, `device id[^\n]*\b2\b[^\n]*\b1\b`, r.log.String())
		assert.Contains(t, fmt.Sprint(r.Status().Reasons), "device id")

		r.stop()
		r.config.MaskDeviceID = true
		host = r.start().connect()
		host.write(unhex("00 00 00 0A | 80 01 81 01 00 00 00 00 00 09"))
		assert.True(t, host.read().Is(1, 2))
	})
}

func TestFieldCase21AHostThatStopsReadingHangsNothing(t *testing.T) {
	stall := func(t *testing.T, r *rig) {
		require.NoError(t, os.Mkdir(r.path("programs"), 0o755))
		require.NoError(t, os.WriteFile(r.path("programs/BIG"), make([]byte, 10_000_000), 0o644))
		host := r.start().connect().setUp()
		time.Sleep(2 * time.Second)
		host.send(`S7F5 W <A "BIG">`)
		synctest.Wait()
		r.raise(1, 100)
	}
	t.Run("the link is declared failed", func(t *testing.T) {
		withRig(t, func(t *testing.T, r *rig) {
			stall(t, r)
			time.Sleep(30 * time.Second)
			r.raise(101, 200)
			assert.Equal(t, gem.NotCommunicating, r.Status().Communication)
			assert.ErrorIs(t, r.Status().Link.LastError, hsms.ErrTimeout)
			assert.Equal(t, span(1, 200), r.connect().drain().ticks)
		})
	})
	t.Run("Close returns", func(t *testing.T) {
		withRig(t, func(t *testing.T, r *rig) {
			stall(t, r)
			began := time.Now()
			r.stop()
			assert.LessOrEqual(t, time.Since(began), 2*time.Second)
			assert.Equal(t, span(1, 100), r.start().connect().drain().ticks)
		})
	})
}

// watchPrograms has the host follow the program-change event, with its name and kind.
func (p *peer) watchPrograms() *peer {
	p.t.Helper()
	require.True(p.t, p.accepts("S2F33 W <L <U4 0> <L <L <U4 20> <L <U4 9002001> <U4 9002002>>>>>"))
	require.True(p.t, p.accepts("S2F35 W <L <U4 0> <L <L <U4 9000001> <L <U4 20>>>>>"))
	require.True(p.t, p.accepts("S2F37 W <L <BOOLEAN TRUE> <L <U4 9000001>>>"))
	return p
}

func (p *peer) expectProgramChange(name string, change uint8) {
	p.t.Helper()
	f := p.read()
	require.Equal(p.t, secs.L(secs.A(name), secs.U1(change)), f.Body.At(2).At(0).At(1), "got %v", f)
	p.acknowledge(f)
}

// This one runs in real time, as the system's notices do.
func TestFieldCase43SavingByRenameReachesTheHostAsOneEdit(t *testing.T) {
	c := fieldConfig(t.TempDir(), &logBuffer{})
	c.Listen, c.Programs.Settle, c.Programs.Rescan = "127.0.0.1:0", 300*time.Millisecond, time.Hour
	file := func(name string) string { return filepath.Join(c.Dir, "programs", name) }
	write := func(name, text string) { require.NoError(t, os.WriteFile(file(name), []byte(text), 0o644)) }
	require.NoError(t, os.Mkdir(file(""), 0o755))
	write("R1", "first")
	host := dialTCP(t, openOrFail(t, c)).establish().watchPrograms()

	write("R1.tmp", "the second")
	host.expect("S7F19 W", `S7F20 <L <A "R1">>`)
	require.NoError(t, os.Rename(file("R1.tmp"), file("R1")))
	host.expectProgramChange("R1", 2)
	host.expect(`S7F5 W <A "R1">`, `S7F6 <L <A "R1"> <A "the second">>`)

	// A second report of the edit would come ahead of this one.
	write("R2", "another")
	host.expectProgramChange("R2", 1)
	assert.Empty(t, host.reports)
}

func TestFieldCase43SavingWithABackupReachesTheHostAsOneEdit(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.config.Programs.Rescan = 100 * time.Millisecond
		host := r.start().connect().watchPrograms()
		require.True(t, host.accepts(`S7F3 W <L <A "R1"> <A "first">>`))
		require.NoError(t, os.Rename(r.path("programs/R1"), r.path("programs/R1~")))
		time.Sleep(200 * time.Millisecond)
		require.NoError(t, os.WriteFile(r.path("programs/R1"), []byte("the second"), 0o644))
		host.expect("S7F19 W", `S7F20 <L <A "R1">>`)
		require.NoError(t, os.Remove(r.path("programs/R1~")))
		host.expectProgramChange("R1", 2)
		assert.Equal(t, harvest{}, host.drain())
	})
}

func TestFieldCase48UnsafeProgramNamesAreRefusedAndTouchNothing(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		host := r.start().connect()
		require.True(t, host.accepts(`S7F3 W <L <A "R1"> <A "kept">>`))
		for _, name := range []string{"../x", "a/b", `a\b`, "C:x", "NUL", "R1.", "", "../state.db", "r1"} {
			host.expect(fmt.Sprintf(`S7F1 W <L <A "%s"> <U4 3>>`, name), "S7F2 <B 3>")
			host.expect(fmt.Sprintf(`S7F3 W <L <A "%s"> <A "bad">>`, name), "S7F4 <B 1>")
		}
		host.expect(`S7F5 W <A "../alarms.enabled">`, "S7F6 <L>")
		host.expect(`S7F17 W <L <A "../state.db">>`, "S7F18 <B 4>")
		host.expect(`S7F5 W <A "R1">`, `S7F6 <L <A "R1"> <A "kept">>`)
		var files []string
		require.NoError(t, fs.WalkDir(os.DirFS(r.config.Dir), ".", func(path string, _ fs.DirEntry, err error) error {
			files = append(files, path)
			return err
		}))
		assert.Equal(t, []string{".", "alarms.enabled", "programs", "programs/R1", "state.db", "state.lock"}, files)
	})
}

func TestFieldCase49TheHostsOwnDownloadIsNoChange(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.config.Programs.Rescan = 100 * time.Millisecond
		host := r.start().connect().watchPrograms()
		host.expect(`S7F3 W <L <A "R4"> <B 0x00 0x0D 0x0A 0x1A 0xFF>>`, "S7F4 <B 0>")
		stored, err := os.ReadFile(r.path("programs/R4"))
		require.NoError(t, err)
		assert.Equal(t, unhex("00 0D 0A 1A FF"), stored)
		host.expect(`S7F5 W <A "R4">`, `S7F6 <L <A "R4"> <B 0x00 0x0D 0x0A 0x1A 0xFF>>`)
		host.expect(`S7F5 W <A "NOSUCH">`, "S7F6 <L>")
		assert.Equal(t, harvest{}, host.drain())

		require.NoError(t, os.WriteFile(r.path("programs/R4"), []byte("by hand"), 0o644))
		host.expectProgramChange("R4", 2)
	})
}
