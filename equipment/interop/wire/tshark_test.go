package wire

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/program"
)

// node is a packet, a protocol or a field in tshark's PDML.
type node struct {
	Name     string `xml:"name,attr"`
	Show     string `xml:"show,attr"`
	Children []node `xml:",any"`
}

// values returns, in wire order, the fields below n whose names start so.
func (n node) values(prefix string) (found []string) {
	if strings.HasPrefix(n.Name, prefix) {
		found = append(found, n.Show)
	}
	for _, child := range n.Children {
		found = append(found, child.values(prefix)...)
	}
	return found
}

func (n node) value(name string) string { return strings.Join(n.values(name), " ") }

// dissection is what tshark makes of a capture.
type dissection struct {
	// machine has a line for each message of ours: its name, and the values of its items.
	machine []string
	// faulty has the numbers of the frames, from either side, that are malformed or draw a warning.
	faulty []string
	// sent is the machine's TCP payload in bytes, and decoded how much of it is in HSMS messages.
	sent, decoded int
}

func tshark(t *testing.T, capture string, args ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "tshark", append([]string{"-n", "-r", capture, "-d", "tcp.port==5000,hsms"}, args...)...)
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	require.NoError(t, err, complaints.String())
	return out
}

func dissect(t *testing.T, capture string) (d dissection) {
	t.Helper()
	d.faulty = strings.Fields(string(tshark(t, capture, "-Y", `_ws.malformed || _ws.expert.severity >= "Warning"`, "-T", "fields", "-e", "frame.number")))
	var all node
	require.NoError(t, xml.Unmarshal(tshark(t, capture, "-Y", "tcp.srcport == 5000", "-T", "pdml"), &all))
	number := func(text string) (n int) {
		_, _ = fmt.Sscan(text, &n) // a field that is missing counts 0
		return n
	}
	for _, packet := range all.Children {
		d.sent += number(packet.value("tcp.len"))
		for _, m := range packet.Children {
			if m.Name != "hsms" {
				continue
			}
			d.decoded += 4 + number(m.value("hsms.length"))
			name := fmt.Sprintf("S%sF%s", m.value("hsms.header.stream"), m.value("hsms.header.function"))
			if sessionType := m.value("hsms.header.stype"); sessionType != "0" {
				name = "control " + sessionType
			}
			d.machine = append(d.machine, strings.TrimSpace(name+" "+m.value("hsms.data.item.value")))
		}
	}
	return d
}

func TestTsharkReadsTheDemo(t *testing.T) {
	capture := filepath.Join(t.TempDir(), "demo.pcap")
	story, err := program.Command(t, "demo", "--capture", capture).CombinedOutput()
	require.NoError(t, err, "%s", story)

	d := dissect(t, capture)
	messages := strings.Join(d.machine, "\n")
	t.Log("\n" + messages)
	assert.Empty(t, d.faulty)
	assert.Equal(t, d.sent, d.decoded, "every byte of ours is in a message")
	for _, want := range []string{
		`control 2`, // Select.rsp
		`S1F14 00 \S+ \S+`, `S1F2 \S+ \S+`, `S2F34 00`, `S2F36 00`, `S2F38 00`, `S2F44 00`, `S6F24 00`,
		`S5F1 81 611107 Emergency stop`, `S5F1 01 611107 Emergency stop`,
		`S6F11 \d+ 1000004`, `S6F11 \d+ 1000007`, `S6F11 \d+ 1000008`, `S6F11 \d+ 9000001 2 CONTROLLER-TOP 2`,
	} {
		assert.Regexp(t, "(?m)^"+want+"$", messages)
	}
	barcodes := regexp.MustCompile(`host got S6F11 .* barcode (\S+)`).FindAllStringSubmatch(string(story), -1)
	require.Len(t, barcodes, 7)
	for _, barcode := range barcodes {
		assert.Regexp(t, `(?m)^S6F11 \d+ 920001 1 `+regexp.QuoteMeta(barcode[1])+"$", messages)
	}

	t.Run("and would find an item that is too long", func(t *testing.T) {
		data, err := os.ReadFile(capture)
		require.NoError(t, err)
		spoiled := bytes.Replace(data, []byte("\x41\x0EEmergency stop"), []byte("\x41\xFFEmergency stop"), 1)
		require.NoError(t, os.WriteFile(capture, spoiled, 0o600))
		assert.Len(t, dissect(t, capture).faulty, 1)
	})
}
