package browser

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs/sml"
)

func TestStateChangesArriveAndTheOperatorGoesRemote(t *testing.T) {
	m := run(t, "--board", "link")
	p := open(t, m.url)
	p.lit("not-communicating")
	p.sees(".reasons", "No host has connected")

	h := m.host(t)
	p.lit("communicating")
	p.sees(".reasons li:only-child", "No station is attached")
	p.lit("local")

	p.press("Remote")
	p.lit("remote")
	h.send(`S1F15 W .`)
	p.lit("host-offline")
	p.sees(".reasons", "the host must send S1F17")
	h.send(`S1F17 W .`)
	p.lit("local")

	p.press("Off-line")
	p.sees("dialog[open]", "neither sent nor spooled")
	p.inspect("confirm")
	p.press("Cancel")
	p.lit("local")
	p.press("Off-line")
	p.press("Go off-line")
	p.lit("equipment-offline")
	p.inspect("offline")
	p.press("On-line")
	p.lit("local")
}

func TestAnInjectedFaultShowsAndReachesTheHost(t *testing.T) {
	m := run(t)
	h := m.host(t)
	p := open(t, m.url)
	p.lit("communicating")
	p.lit("processing")

	p.visit("mock")
	p.press("Emergency stop")
	p.sees(`[data-chip="Process"]`, "Single function")
	p.sees(`[data-chip="Alarms"]`, "1 set")
	h.awaits("S5F1")
	p.visit("alarms")
	p.sees("tbody tr.set:first-child", "611107")
	p.inspect("alarm-set")

	p.visit("mock")
	p.press("Start")
	p.sees(`[data-chip="Alarms"]`, "None")
	p.sees(`[data-chip="Process"]`, "Processing")

	p.press("Cut the link")
	p.visit("link")
	p.sees(".facts div", "Connections selected2")
}

func TestTerminalTextWithMarkupStaysText(t *testing.T) {
	const markup = `<img src=x onerror=mishaps.push('ran')><b>Check feeder 12</b> &amp; call me`
	m := run(t, "--board", "link")
	h := m.host(t)
	p := open(t, m.url)
	noMarkup := func() {
		assert.Equal(t, "0", p.eval(`() => document.querySelectorAll('b, img:not(.brand img)').length`))
	}

	h.send(`S2F37 W <L <BOOLEAN TRUE> <L>> . S10F3 W <L <B 0> <A "` + markup + `">> .`)
	p.sees(".bar.text", markup)
	noMarkup()
	p.inspect("host-text")
	p.press("Acknowledge")
	p.seesNo(".bar.text")

	p.visit("messages")
	p.sees("tbody tr", "S10Ack")
	p.click("tbody tr", "S10F3")
	p.sees(".sml", markup)
	noMarkup()

	p.visit("terminal")
	p.sees("tbody tr", markup)
	noMarkup()
	p.fill("main input", "Feeder <12> is mended")
	p.press("Send")
	h.awaits(`<A "Feeder <12> is mended">`)
	p.until(`() => document.querySelector('main input').value === ''`)
}

func TestTheExplanationFollowsTheHostsSetUp(t *testing.T) {
	m := run(t, "--board", "link")
	h := m.host(t)
	p := open(t, m.url)
	p.lit("communicating")

	p.visit("events")
	p.fill("main input", "920001")
	p.click(`button[aria-label$="getting Bcread?"]`, "")
	p.sees("dialog[open]", "Bcread (920001) is not enabled")
	p.sees("dialog[open]", "No report is linked")
	p.inspect("why")

	h.send(`S2F33 W <L <U4 1> <L <L <U4 7> <L <U4 912002>>>>> .
		S2F35 W <L <U4 2> <L <L <U4 920001> <L <U4 7>>>>> .
		S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>> .`)
	p.sees("dialog[open]", "Nothing is in the way")
	p.press("Close")

	h.send(`S5F3 W <L <B 0x00> <U4 611107>> .`)
	p.visit("alarms")
	p.fill("main input", "611107")
	p.sees("tbody tr:only-child", "Not enabled")
	p.press("Why?")
	p.sees("dialog[open]", "must enable it with S5F3")
}

func TestThePageRecoversAfterARestart(t *testing.T) {
	m := run(t, "--board", "link")
	p := open(t, m.url)
	p.press("Remote")
	p.lit("remote")
	p.eval(`() => { window.sameDocument = true }`)

	m.kill()
	p.sees(".lost", "No contact with the program")
	p.sees(`[data-chip="Control"]`, "Unknown")
	p.sees("main[inert]", "")
	p.inspect("lost")

	address := strings.Trim(strings.TrimPrefix(m.url, "http:"), "/")
	run(t, "--board", "link", "--data", m.dir, "--console", address)
	p.seesNo(".lost")
	p.lit("local")
	p.press("Remote")
	p.lit("remote")
	assert.Equal(t, "true", p.eval(`() => window.sameDocument`))
}

func TestAConstantIsChangedByKeyboardAlone(t *testing.T) {
	m := run(t, "--board", "link")
	h := m.host(t)
	p := open(t, m.url)
	p.lit("communicating")
	keys := func(keys ...input.Key) { require.NoError(t, p.page.Keyboard.Type(keys...)) }
	tabTo := func(selector string) {
		for range 40 {
			if keys(input.Tab); p.eval(`(selector) => document.activeElement.matches(selector)`, selector) == "true" {
				return
			}
		}
		require.FailNow(t, "Tab does not reach "+selector)
	}

	tabTo(`nav a[href$="/variables"]`)
	keys(input.Enter)
	p.sees("main.variables", "")
	keys(input.Tab)
	p.sees("main input:focus", "")
	require.NoError(t, p.page.InsertText("MAXSPOOLTRANSMIT"))
	p.sees("tbody tr:only-child", "MAXSPOOLTRANSMIT")
	id := p.eval(`() => document.querySelector('tbody td').textContent`)
	tabTo("tbody button")
	keys(input.Enter)
	p.sees("dialog[open] input:focus", "")
	keys('x', input.Enter)
	p.sees(".refusal", "is not a whole number")
	p.inspect("constant")
	keys(input.Backspace, '2', '5', input.Enter)
	p.seesNo("dialog[open]")
	p.sees("td.value", "25")
	p.sees("tbody button:focus", "Change")

	h.send(`S2F13 W <L <U4 ` + id + `>> .`)
	h.awaits(`S2F14 <L <U4 25>>`)
}

func TestTheTokenOpensThePageAndTheDownload(t *testing.T) {
	m := run(t, "--board", "link", "--console-token", "open-sesame")
	h := m.host(t)
	h.send(`S1F1 W . S1F3 W <L <U4 612007>> .`)
	h.awaits("S1F4")

	p := open(t, m.url)
	p.fill("input", "wrong")
	p.press("Open")
	p.sees(".refusal", "That token was refused")
	p.inspect("token")
	p.fill("input", "open-sesame")
	p.press("Open")
	p.visit("messages")
	p.fill("main input", "transportwidth")
	p.sees("tbody tr:only-child", "S1F3")

	dir := t.TempDir()
	require.NoError(t, proto.BrowserSetDownloadBehavior{Behavior: "allow", DownloadPath: dir}.Call(p.page.Browser()))
	p.press("Download")
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		files, _ := filepath.Glob(filepath.Join(dir, "machine-*.sml"))
		require.Len(t, files, 1)
		text, err := os.ReadFile(files[0])
		require.NoError(t, err)
		messages, err := sml.Parse(string(text))
		require.NoError(t, err)
		require.Len(t, messages, 2)
		assert.Equal(t, "S1F3 W <L <U4 612007>>", sml.FormatMessage(messages[0]))
	}, patience, 20*time.Millisecond)

	kiosk := open(t, m.url+"#token=open-sesame")
	kiosk.lit("communicating")
	assert.NotContains(t, kiosk.eval(`() => location.href`), "sesame")
}

func TestALineHasAnIndex(t *testing.T) {
	m := run(t, "--count", "3", "--speed", "10")
	m.host(t)
	p := open(t, m.url)
	p.sees("main.index", "3 machines, 1 communicating")
	p.inspect("index")

	p.click("tbody tr", "machine-002")
	p.lit("not-communicating")
	p.press("Disable")
	p.click("dialog button", "Disable")
	p.lit("disabled")
	p.inspect("line-overview")

	p.click("a.brand", "All machines")
	p.sees("tbody tr:nth-child(1)", "Communicating")
	p.sees("tbody tr:nth-child(2)", "Disabled")
	p.sees("tbody tr:nth-child(3)", "Not communicating")
}
