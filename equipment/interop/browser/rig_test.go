package browser

import (
	"bufio"
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/program"
)

// patience bounds every wait. A test that passes never uses it up.
const patience = 30 * time.Second

var shots = flag.String("shots", "", "save a picture of every view in this `directory`")

var stopBrowser = func() {}

func TestMain(m *testing.M) {
	defer func() { stopBrowser() }()
	program.Main(m)
}

var sharedBrowser = sync.OnceValues(func() (*rod.Browser, error) {
	path, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		return nil, fmt.Errorf("these tests need Chromium: %w", err)
	}
	l := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-background-networking").Set("disable-component-update").Set("disable-sync")
	control, err := l.Launch()
	if err != nil {
		return nil, err
	}
	b := rod.New().ControlURL(control).NoDefaultDevice()
	if err := b.Connect(); err != nil {
		l.Kill()
		return nil, err
	}
	stopBrowser = func() {
		if b.Close() != nil {
			l.Kill()
		}
		l.Cleanup()
	}
	return b, nil
})

// machine is a running "placegem run".
type machine struct {
	dir, hsms, link, url string
	kill                 func()
}

// run starts the program on free ports. The flags come last, so they can replace those choices.
func run(t *testing.T, flags ...string) *machine {
	t.Helper()
	m := &machine{dir: t.TempDir()}
	args := []string{"run", "--data", m.dir, "--listen", "127.0.0.1:0", "--link", "127.0.0.1:0", "--console", "127.0.0.1:0", "--log-level", "warn"}
	cmd := program.Command(t, append(args, flags...)...)
	cmd.Stderr = t.Output()
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	m.kill = start(t, cmd)
	defer time.AfterFunc(patience, m.kill).Stop()
	for lines := bufio.NewScanner(out); m.url == "" && lines.Scan(); {
		if _, address, ok := strings.Cut(lines.Text(), "HSMS: listening on "); ok {
			m.hsms = cmp.Or(m.hsms, address)
		} else if address, ok := strings.CutPrefix(lines.Text(), "station link: listening on "); ok {
			m.link = address
		} else if url, ok := strings.CutPrefix(lines.Text(), "console: "); ok {
			m.url = url
		}
	}
	require.NotEmpty(t, m.url, "the program did not print the console's address")
	return m
}

func start(t *testing.T, cmd *exec.Cmd) (kill func()) {
	t.Helper()
	require.NoError(t, cmd.Start())
	kill = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	t.Cleanup(kill)
	return kill
}

// host is a running "placegem host" that is told what to send.
type host struct {
	t      *testing.T
	script io.Writer
	output string
	kill   func()
}

func (m *machine) host(t *testing.T) *host {
	t.Helper()
	cmd := program.Command(t, "host", "--connect", m.hsms, "--one-line", "--follow", "-")
	out, err := os.Create(filepath.Join(t.TempDir(), "host"))
	require.NoError(t, err)
	defer func() { _ = out.Close() }()
	cmd.Stdout, cmd.Stderr = out, out
	script, err := cmd.StdinPipe()
	require.NoError(t, err)
	return &host{t, script, out.Name(), start(t, cmd)}
}

func (h *host) send(script string) {
	h.t.Helper()
	_, err := io.WriteString(h.script, script+"\n")
	require.NoError(h.t, err)
}

func (h *host) awaits(text string) {
	h.t.Helper()
	require.EventuallyWithT(h.t, func(t *assert.CollectT) {
		out, _ := os.ReadFile(h.output)
		assert.Contains(t, string(out), text)
	}, patience, 20*time.Millisecond)
}

// tab is a page of the browser.
type tab struct {
	t    *testing.T
	page *rod.Page
}

// open shows a page at 1024x768. The test fails if its script throws, or breaks the content security policy.
func open(t *testing.T, url string) *tab {
	t.Helper()
	b, err := sharedBrowser()
	require.NoError(t, err)
	page, err := b.Page(proto.TargetCreateTarget{})
	require.NoError(t, err)
	p := &tab{t, page}
	t.Cleanup(func() {
		assert.Empty(t, p.eval(`() => [...new Set(mishaps)].join('\n')`))
		assert.NoError(t, page.Close())
	})
	_, err = page.EvalOnNewDocument(`
		window.mishaps = [];
		addEventListener('error', (e) => mishaps.push(e.message));
		addEventListener('unhandledrejection', (e) => mishaps.push(e.reason.stack));
		addEventListener('securitypolicyviolation', (e) => mishaps.push(e.violatedDirective));`)
	require.NoError(t, err)
	p.resize(1024, 768)
	require.NoError(t, page.Navigate(url))
	require.NoError(t, page.Timeout(patience).WaitLoad())
	return p
}

func (p *tab) resize(width, height int) {
	p.t.Helper()
	require.NoError(p.t, p.page.SetViewport(&proto.EmulationSetDeviceMetricsOverride{Width: width, Height: height, DeviceScaleFactor: 1}))
}

func (p *tab) eval(function string, args ...any) string {
	p.t.Helper()
	result, err := p.page.Timeout(patience).Eval(function, args...)
	require.NoError(p.t, err)
	return result.Value.String()
}

func (p *tab) until(condition string, args ...any) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); p.eval(condition, args...) != "true"; time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			require.FailNow(p.t, "the page did not get there", "%s\n%q\nIt shows:\n%s", condition, args, p.eval(`() => document.body.innerText`))
		}
	}
}

const finder = `[...document.querySelectorAll(selector)].find((e) => e.textContent.includes(text))`

// sees waits for an element that holds the text.
func (p *tab) sees(selector, text string) {
	p.t.Helper()
	p.until(`(selector, text) => !!`+finder, selector, text)
}

func (p *tab) seesNo(selector string) {
	p.t.Helper()
	p.until(`(selector) => !document.querySelector(selector)`, selector)
}

// lit waits until a diagram shows the state as the present one.
func (p *tab) lit(state string) {
	p.t.Helper()
	p.sees(fmt.Sprintf(`.diagram .lit[data-state=%q]`, state), "")
}

func (p *tab) element(selector, text string) *rod.Element {
	p.t.Helper()
	p.sees(selector, text)
	e, err := p.page.Timeout(patience).ElementByJS(rod.Eval(`(selector, text) => `+finder, selector, text))
	require.NoError(p.t, err)
	return e
}

// click uses the mouse, so it fails on what is covered or out of reach.
func (p *tab) click(selector, text string) {
	p.t.Helper()
	require.NoError(p.t, p.element(selector, text).Click(proto.InputMouseButtonLeft, 1))
}

func (p *tab) press(label string) {
	p.t.Helper()
	p.click(`button:not([aria-disabled="true"])`, label)
}

func (p *tab) visit(view string) {
	p.t.Helper()
	p.click(fmt.Sprintf(`nav a[href$="/%s"]`, view), "")
	p.sees("main."+view, "")
}

// fill replaces the text of a field.
func (p *tab) fill(selector, text string) {
	p.t.Helper()
	e := p.element(selector, "")
	require.NoError(p.t, e.SelectAllText())
	require.NoError(p.t, e.Input(text))
}

// inspect checks the layout in both sizes, and saves the pictures if asked to.
func (p *tab) inspect(name string) {
	p.t.Helper()
	defer p.resize(1024, 768)
	for _, size := range [][2]int{{1024, 768}, {1920, 1080}} {
		p.resize(size[0], size[1])
		assert.Empty(p.t, p.eval(`() => {
			const all = (selector) => [...document.querySelectorAll(selector)];
			const say = (what) => (e) => what + ': ' + e.tagName + ' ' + e.className + ' ' + e.textContent.slice(0, 30);
			return [
				...all('html, main, nav, .top, .chip, .card, .scroll, dialog').filter((e) => e.scrollWidth > e.clientWidth + 1).map(say('too wide')),
				...all('html, nav, main.overview').filter((e) => e.scrollHeight > e.clientHeight + 1).map(say('too high')),
				...all('button, input, nav a').filter((e) => Math.min(e.offsetWidth, e.offsetHeight) < 44).map(say('too small for a finger')),
			].join('\n');
		}`), "%s at %v", name, size)
		if *shots != "" {
			picture, err := p.page.Screenshot(false, nil)
			require.NoError(p.t, err)
			require.NoError(p.t, os.MkdirAll(*shots, 0o755))
			require.NoError(p.t, os.WriteFile(filepath.Join(*shots, fmt.Sprintf("%s-%d.png", name, size[0])), picture, 0o644))
		}
	}
}
