package wire

import (
	"bufio"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/program"
)

func TestMain(m *testing.M) { program.Main(m) }

const script = "testdata/acceptance.sml"

// activeHost runs the script, and returns the conversation.
func activeHost(t *testing.T, address string) string {
	t.Helper()
	out, err := program.Command(t, "host", "--one-line", "--connect", address, script).CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

// passiveHost is activeHost for an equipment that dial starts.
func passiveHost(t *testing.T, dial func(address string)) string {
	t.Helper()
	cmd := program.Command(t, "host", "--one-line", "--listen", "127.0.0.1:0", "--timeout", "1m", script)
	pipe, err := cmd.StdoutPipe()
	require.NoError(t, err)
	cmd.Stderr = cmd.Stdout
	require.NoError(t, cmd.Start())
	out := bufio.NewReader(pipe)
	note, _ := out.ReadString('\n')
	_, address, ok := strings.Cut(strings.TrimSpace(note), "waiting for the equipment on ")
	require.True(t, ok, note)
	dial(address)
	conversation, _ := io.ReadAll(out)
	require.NoError(t, cmd.Wait(), "%s", conversation)
	return string(conversation)
}

func TestScriptAgainstGoSecs(t *testing.T) {
	check := func(t *testing.T, e *foreignEquipment, conversation string) {
		assert.Contains(t, conversation, `equipment: S1F2 <L <A "GO-SECS"> <A "2.8">> .`)
		assert.Contains(t, conversation, `equipment: S6F11 W <L <U4 1> <U4 920001> <L <L <U4 7> <L <A "FOREIGN-1">>>>> .`)
		assert.ElementsMatch(t, []string{
			`S1F13 W <L>`,
			`S1F1 W`,
			`S2F25 W <B 0x00 0x7F 0xFF>`,
			`S2F33 W <L <U4 0> <L <L <U4 7> <L <U4 912002>>>>>`,
			`S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 7>>>>>`,
			`S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>>`,
			`S6F12 <B 0x00>`,
			`S99F1 W`,
		}, e.all())
	}
	t.Run("passive", func(t *testing.T) {
		e, address := listeningEquipment(t)
		check(t, e, activeHost(t, address))
	})
	t.Run("active", func(t *testing.T) {
		var e *foreignEquipment
		conversation := passiveHost(t, func(address string) { e = openEquipment(t, address, hsmsss.WithActive()) })
		check(t, e, conversation)
	})
}

func TestScriptAgainstOurs(t *testing.T) {
	const report = `equipment: S6F11 W <L <U4 \d+> <U4 920001> <L <L <U4 7> <L <A ".+">>>>>`
	t.Run("passive", func(t *testing.T) {
		assert.Regexp(t, report, activeHost(t, program.Run(t, "--speed", "100").HSMS))
	})
	t.Run("active", func(t *testing.T) {
		assert.Regexp(t, report, passiveHost(t, func(address string) { program.Run(t, "--speed", "100", "--connect", address, "--t5", "1h") }))
	})
}

func TestScriptFailsAgainstGoSecs(t *testing.T) {
	for script, cause := range map[string]string{
		`S1F1 W . expect S1F2 <L <A "OTHER"> *> .`: "OTHER",
		`S99F1 W .`: "S9F3",
	} {
		_, address := listeningEquipment(t)
		cmd := program.Command(t, "host", "--connect", address)
		cmd.Stdin = strings.NewReader(script)
		_, err := cmd.Output()
		var exit *exec.ExitError
		require.ErrorAs(t, err, &exit, script)
		assert.Equal(t, 1, exit.ExitCode())
		assert.Contains(t, string(exit.Stderr), cause)
	}
}
