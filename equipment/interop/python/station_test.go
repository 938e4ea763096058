package python_test

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/peer"
)

const token = "s3cret"

// launch starts a process that ends with the test, and returns a function that reads its output up to a line with a prefix.
func launch(t *testing.T, cmd *exec.Cmd) (after func(prefix string) string) {
	var log bytes.Buffer
	cmd.Stderr = &log
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		t.Logf("%s: %s", cmd, &log)
	})
	lines := bufio.NewScanner(out)
	return func(prefix string) string {
		for lines.Scan() {
			if rest, ok := strings.CutPrefix(lines.Text(), prefix); ok {
				return rest
			}
		}
		require.FailNow(t, "the output ended", "%s, before %q", cmd, prefix)
		return ""
	}
}

func station(ctx context.Context, token string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "python3", append([]string{"station.py"}, args...)...)
	cmd.Env = append(os.Environ(), "PLACEGEM_LINK_TOKEN="+token)
	return cmd
}

func TestTheExampleStation(t *testing.T) {
	program := filepath.Join(t.TempDir(), "placegem.exe")
	build := exec.Command("go", "build", "-o", program, "./cmd/placegem")
	build.Dir = "../../.."
	out, err := build.CombinedOutput()
	require.NoError(t, err, string(out))

	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	data := t.TempDir()
	serve := func() (cmd *exec.Cmd, host *peer.Host, link string) {
		cmd = exec.CommandContext(ctx, program, "run", "--board", "link", "--data", data,
			"--listen", "127.0.0.1:0", "--link", "127.0.0.1:0", "--link-token", token, "--console", "off")
		after := launch(t, cmd)
		host, err := peer.Dial(ctx, after("HSMS: listening on "))
		require.NoError(t, err)
		t.Cleanup(func() { _ = host.Close() })
		return cmd, host, after("station link: listening on ")
	}
	placegem, host, link := serve()
	await := func(event int, values string) {
		t.Helper()
		_, err := host.Await(ctx, fmt.Sprintf(`S6F11 W <L <U4 *> <U4 %d> %s>`, event, values))
		require.NoError(t, err)
	}
	command := func(name string, code int) {
		t.Helper()
		require.NoError(t, host.Expect(ctx, `S2F41 W <L <A "`+name+`"> <L>>`, fmt.Sprintf(`S2F42 <L <B 0x%02X> <L>>`, code)))
	}
	require.NoError(t, host.Expect(ctx, `S2F43 W <L <L <U1 6> <L>>>`, `S2F44 <L <B 0x00> <L>>`))
	require.NoError(t, host.Subscribe(ctx, 920001, 912002))
	require.NoError(t, host.Subscribe(ctx, 2510001, 2512001, 2512002))
	require.NoError(t, host.Expect(ctx, `S2F37 W <L <BOOLEAN TRUE> <L>>`, `S2F38 <B 0x00>`))
	command("STOP", 2)

	out, err = station(ctx, "wrong", link).CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(out), "token")

	first := station(ctx, token, link, "--seconds", "0.02")
	after := launch(t, first)
	await(920001, `<L <L <U4 920001> <L <A "PCB-0001">>>>`)
	await(2510001, `... <A "PCB-0001"> ... <L <U4 1> <L <A "R0402"> <A "REEL-1"> ...`)
	command("STOP", 4)
	await(2211041, `<L>`)
	await(1000016, `<L>`)
	command("STOP", 5)
	require.NoError(t, host.Expect(ctx, `S10F3 W <L <B 0> <A "Change reel 7">>`, `S10F4 <B 0x00>`))
	assert.Equal(t, `["Change reel 7"]`, after("the host says "))
	await(1000002, `<L>`)
	command("START", 4)
	await(2211040, `<L>`)
	await(1000013, `<L>`)
	await(920001, `...`)

	// The station dies and the host leaves. What a new station has synced outlives a killed placegem.
	require.NoError(t, first.Process.Kill())
	require.NoError(t, host.Close())
	out, err = station(ctx, token, link, "--seconds", "0", "--pcbs", "50").CombinedOutput()
	require.NoError(t, err, string(out))
	require.NoError(t, placegem.Process.Kill())
	_ = placegem.Wait()

	_, host, _ = serve()
	require.NoError(t, host.Expect(ctx, `S6F23 W <U1 0>`, `S6F24 <B 0x00>`))
	for i := range 50 {
		await(2510001, fmt.Sprintf(`... <A "PCB-%04d"> ...`, i+1))
	}
	await(1000008, `<L>`)
}
