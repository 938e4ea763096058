package console_test

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/console"
)

const goRemote = `{"do":"switch","value":"remote"}`

func TestWithoutATokenOnlyThisComputersOwnPageIsServed(t *testing.T) {
	b := newBench(t, console.Options{Hosts: []string{"Panel.example"}})
	for _, headers := range [][]string{
		{"Peer", "192.0.2.7:40000"},
		{"Peer", "192.0.2.7:40000", "X-Forwarded-For", "127.0.0.1"},
		{"Host", "other.example:5080"},
		{"Host", "127.0.0.1.other.example"},
		{"Host", "192.0.2.1:5080"},
		{"Host", ""},
		{"Origin", "http://other.example"},
		{"Origin", "http://127.0.0.1:8080"},
		{"Origin", "null"},
		{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "no-cors"},
	} {
		assert.Equal(t, http.StatusForbidden, b.do(http.MethodGet, "/api/status", "", headers...).Code, headers)
		assert.Equal(t, http.StatusForbidden, b.do(http.MethodPost, "/api/action", goRemote, headers...).Code, headers)
	}
	assert.Equal(t, board.OnlineLocal, b.eq.Status().Control)

	for _, headers := range [][]string{
		{"Host", "LOCALHOST:5080", "Origin", "http://localhost:5080", "Sec-Fetch-Site", "same-origin"},
		{"Host", "[::1]:5080", "Peer", "[::1]:40000"},
		{"Host", "panel.example", "Origin", "https://panel.example"},
	} {
		assert.Equal(t, http.StatusNoContent, b.do(http.MethodPost, "/api/action", goRemote, headers...).Code, headers)
	}
	assert.Equal(t, board.OnlineRemote, b.eq.Status().Control)
}

func TestATokenIsAskedOfEveryone(t *testing.T) {
	b := newBench(t, console.Options{Token: "s3cret"})
	for _, target := range []string{"/metrics", "/healthz", "/log.sml", "/api/status", "/api/machines", "/api/variables"} {
		for _, given := range []string{"", "Bearer", "Bearer s3cre", "Bearer s3cret2", "Basic s3cret"} {
			w := b.do(http.MethodGet, target+"?token=s3cret", "", "Authorization", given)
			assert.Equal(t, http.StatusUnauthorized, w.Code, "%s with %q", target, given)
			assert.Equal(t, "Bearer", w.Header().Get("WWW-Authenticate"))
		}
		remote := []string{"Authorization", "bearer s3cret", "Peer", "192.0.2.7:40000"}
		assert.Equal(t, http.StatusOK, b.do(http.MethodGet, target, "", append(remote, "Host", "192.0.2.1:5080")...).Code, target)
		assert.Equal(t, http.StatusForbidden, b.do(http.MethodGet, target, "", append(remote, "Host", "other.example")...).Code, target)
	}
	assert.Equal(t, http.StatusUnauthorized, b.act(goRemote).Code)
	assert.Contains(t, b.get("/"), "<title>placegem</title>", "the page must load to ask for the token")
}

func TestOnlyAPostOfJSONChangesAnything(t *testing.T) {
	b := newBench(t, console.Options{})
	assert.Equal(t, http.StatusMethodNotAllowed, b.do(http.MethodGet, "/api/action?do=switch&value=remote", goRemote).Code)
	assert.Equal(t, http.StatusUnsupportedMediaType, b.do(http.MethodPost, "/api/action", goRemote, "Content-Type", "text/plain").Code)
	assert.Equal(t, http.StatusBadRequest, b.act(strings.Repeat(" ", 1<<20)+goRemote).Code)
	assert.Equal(t, board.OnlineLocal, b.eq.Status().Control)
}

func TestEveryAnswerForbidsFramesAndForeignContent(t *testing.T) {
	b := newBench(t, console.Options{})
	for target, contentType := range map[string]string{
		"/": "text/html", "/assets/app.js": "text/javascript", "/assets/base.css": "text/css", "/api/status": "application/json",
		"/log.sml": "text/plain", "/assets/../console.go": "text/plain", "/api/status?machine=<script>": "text/plain",
	} {
		h := b.do(http.MethodGet, target, "").Header()
		assert.Contains(t, h.Get("Content-Type"), contentType, target)
		assert.Equal(t, "nosniff", h.Get("X-Content-Type-Options"), target)
		assert.Regexp(t, `^default-src 'none';.* frame-ancestors 'none';`, h.Get("Content-Security-Policy"), target)
		assert.NotContains(t, h.Get("Content-Security-Policy"), "unsafe", target)
	}
}

func TestUnderAPrefix(t *testing.T) {
	b := newBench(t, console.Options{})
	for _, prefix := range []string{"/line/gem", "/line/gem/"} {
		for _, route := range []string{"", "assets/app.js", "healthz", "api/status"} {
			w := httptest.NewRecorder()
			http.StripPrefix(prefix, b).ServeHTTP(w, request(http.MethodGet, "/line/gem/"+route, ""))
			assert.Equal(t, http.StatusOK, w.Code, route)
		}
	}
	w := httptest.NewRecorder()
	http.StripPrefix("/line/gem", b).ServeHTTP(w, request(http.MethodGet, "/line/gem", ""))
	assert.Equal(t, "./gem/", w.Header().Get("Location"))
	assert.NotRegexp(t, `(src|href)="(/|http)`, b.get("/"))
}

// stalled is a browser that does not read.
type stalled struct {
	http.ResponseWriter
	writing func()
	release chan struct{}
}

func (s stalled) Write([]byte) (int, error) {
	s.writing()
	<-s.release
	return 0, io.ErrClosedPipe
}

func TestStalledBrowsersHoldUpNeitherTheHostNorTheOperator(t *testing.T) {
	b := newBench(t, console.Options{})
	send := b.connect()
	var writing, ended sync.WaitGroup
	release := make(chan struct{})
	defer ended.Wait()
	defer close(release)
	for target, clients := range map[string]int{"/api/messages?filter=s1": 16, "/log.sml": 2, "/metrics": 7} {
		for range clients {
			writing.Add(1)
			ended.Go(func() {
				b.ServeHTTP(stalled{httptest.NewRecorder(), writing.Done, release}, request(http.MethodGet, target, ""))
			})
		}
	}
	writing.Wait()

	assert.Equal(t, http.StatusServiceUnavailable, b.do(http.MethodGet, "/api/messages", "").Code)
	send(`S1F1 W . S1F3 W <L> .`)
	assert.Equal(t, http.StatusNoContent, b.act(goRemote).Code)
	assert.Contains(t, b.get("/api/status"), `"control":"remote"`)
	assert.Contains(t, b.get("/metrics"), `placegem_control_state{machine="machine",state="remote"} 1`)
}

func TestServeBoundsItsConnectionsAndEndsWithClose(t *testing.T) {
	b := newBench(t, console.Options{})
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	served := make(chan error)
	go func() { served <- b.Serve(l) }()
	healthy := func() bool {
		conn, err := net.Dial("tcp", l.Addr().String())
		require.NoError(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		require.NoError(t, conn.SetDeadline(time.Now().Add(30*time.Second)))
		_, _ = io.WriteString(conn, "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
		answer := make([]byte, len("HTTP/1.1 200"))
		_, _ = io.ReadFull(conn, answer)
		return string(answer) == "HTTP/1.1 200"
	}
	for range 128 {
		require.True(t, healthy())
	}
	assert.False(t, healthy())

	require.NoError(t, b.Close())
	require.NoError(t, <-served)
	assert.Equal(t, http.StatusServiceUnavailable, b.do(http.MethodGet, "/healthz", "").Code)
}

func TestNewReportsAllMistakes(t *testing.T) {
	_, err := console.New(console.Options{Token: "two words", Hosts: []string{"panel:80"}, LogBytes: -1},
		console.Machine{Name: `a"b`}, console.Machine{}, console.Machine{Name: "machine"})
	for _, cause := range []string{"token", "negative", "without scheme or port", "a name has", "used twice", "no Equipment"} {
		assert.ErrorContains(t, err, cause)
	}
	_, err = console.New(console.Options{})
	assert.ErrorContains(t, err, "no machine")
}
