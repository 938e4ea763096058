package browser

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const setUp = `
	S2F33 W <L <U4 1> <L
		<L <U4 1> <L <U4 912002> <U4 912005>>>
		<L <U4 2> <L <U4 612001> <U4 612012> <U4 612013> <U4 612014> <U4 612003> <U4 612007>>>>> .
	S2F35 W <L <U4 2> <L <L <U4 920001> <L <U4 1> <U4 2>>> <L <U4 610033> <L <U4 2>>>>> .
	S2F37 W <L <BOOLEAN TRUE> <L <U4 920001> <U4 610033> <U4 610031> <U4 610061> <U4 610063>>> .
	S2F43 W <L <L <U1 5> <L <U1 1>>> <L <U1 6> <L>>> .
	S2F45 W <L <U4 3> <L <L <U4 612007> <L <L <B 1> <L <I4 260000> <I4 255000>>>>>>> .
	S2F23 W <L <U4 1> <A "000100"> <U4 100> <U4 1> <L <U4 612007> <U4 612001>>> .
	S7F3 W <L <A "ECU-TOP"> <A "a placement program">> .
	S7F3 W <L <A "ECU-BOTTOM"> <A "another">> .
	S10F3 W <L <B 0> <A "Change over to job 4711 after this lot.">> .
	S2F41 W <L <A "DANCE"> <L>> .`

func TestEveryViewShowsAWorkingMachine(t *testing.T) {
	m := run(t, "--speed", "20")
	p := open(t, m.url)
	p.lit("remote")
	h := m.host(t)
	h.send(setUp)
	p.visit("terminal")
	p.sees("tbody tr", "Change over to job 4711")
	p.inspect("terminal")
	p.press("Acknowledge")

	p.visit("setup")
	for _, table := range [][2]string{
		{"Reports", "BCININPUTCONVEYOR, PCBSIDEININPUTCONVEYOR"}, {"Links", "Bcread"}, {"Traces", "TRANSPORTWIDTH"},
		{"Limits", "255000 to 260000"}, {"Spooling", "S5F1 Alarm Report"},
	} {
		p.press(table[0])
		p.sees("tbody", table[1])
		p.inspect("setup-" + strings.ToLower(table[0]))
	}

	p.visit("messages")
	p.fill("main input", "refused")
	p.sees("tbody tr:only-child", "DANCE – refused: unknown command")
	p.inspect("messages-refused")
	p.fill("main input", "bcread -S2")
	p.sees("tbody tr", "S6F11 Event ReportBcread")
	p.press("Pause")
	p.sees(`[aria-pressed="true"]`, "Paused")
	p.click("tbody tr:last-child", "Bcread")
	p.sees(".sml .comment", "BCININPUTCONVEYOR")
	p.inspect("messages")

	p.visit("programs")
	p.click(`button[aria-label="Select ECU-TOP"]`, "")
	p.click("dialog button", "Select")
	p.sees("tbody tr:last-child", "Selected")
	p.inspect("programs")

	for _, view := range [][3]string{
		{"alarms", "tbody tr", "Enabled"},
		{"events", "tbody tr", "Not enabled"},
		{"variables", "tbody tr", "SV"},
		{"mock", "main", "PCBs finished"},
		{"link", "main", "Passive, on " + m.hsms},
		{"production", "main:has(.pcb .meter) tbody tr", "Track"},
		{"utilisation", `main:has(.lane.running path[d^="M"]) tbody tr`, "Running"},
		{"overview", `main:has(.lit[data-state="processing"]) .verdict:has(.facts)`, "Nothing is in the way"},
	} {
		p.visit(view[0])
		p.sees(view[1], view[2])
		p.inspect(view[0])
	}

	h.kill()
	p.lit("waiting")
	p.sees(".reasons", "the host has not asked for it")
	p.until(`() => Number(document.querySelector('[aria-label="Spool"] dd').textContent) > 3`)
	p.inspect("spooling")
}

func TestAStationWithoutAProfileAndWithAHugeModel(t *testing.T) {
	var model strings.Builder
	model.WriteString("vid,name,class,format\n")
	for i := range 100_000 {
		fmt.Fprintf(&model, "%d,Sensor%06d,SV,U4\n", 2_000_000+i, i)
	}
	file := filepath.Join(t.TempDir(), "model.csv")
	require.NoError(t, os.WriteFile(file, []byte(model.String()), 0o644))
	m := run(t, "--board", "link", "--profile", "none", "--model", file)

	station, err := net.Dial("tcp", m.link)
	require.NoError(t, err)
	defer func() { _ = station.Close() }()
	_, err = io.WriteString(station, `{"seq":1,"op":"trigger","name":"ready"}
{"seq":2,"op":"set","values":{"Sensor099999":4711}}
{"seq":3,"op":"pcb","step":"begin","area":1,"conveyor":2,"barcode":"<b>42</b>"}
`)
	require.NoError(t, err)

	p := open(t, m.url)
	p.lit("processing")
	p.seesNo(`nav a[href$="/mock"], nav a[href$="/utilisation"], [aria-label="Start or stop"]`)
	p.visit("production")
	p.sees(`[aria-label="Conveyor 2"] .pcb`, "<b>42</b>")
	p.inspect("bare-production")

	p.visit("variables")
	p.fill("main input", "sensor0")
	p.sees(".pager", "1–50 of 100,000")
	p.press("Next")
	p.sees("tbody tr:first-child", "Sensor000050")
	p.inspect("bare-variables")
	p.fill("main input", "sensor099999")
	p.sees("tbody tr:only-child td.value", "4711")
	p.press("Show")
	p.sees("dialog .sml", "<U4 4711>")
	p.inspect("bare-variable")
	p.press("Close")

	for _, view := range []string{"alarms", "events", "setup", "programs", "messages", "terminal", "link"} {
		p.visit(view)
	}

	require.NoError(t, station.Close())
	p.sees(".reasons", "No station is attached")
}
