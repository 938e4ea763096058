package console_test

import (
	"context"
	"errors"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/link"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/console"
)

func TestMetricsAreLabelledByMachine(t *testing.T) {
	station, err := link.Listen(link.Config{Address: "127.0.0.1:0", Logger: quiet})
	require.NoError(t, err)
	b := newBench(t, console.Options{},
		console.Machine{Name: "a", Equipment: openMachine(t, equipment.Config{}, nil)},
		console.Machine{Name: "b", Equipment: openMachine(t, equipment.Config{Profile: siplace.ProfileNone}, station), Station: station})
	b.connect()(reportBarcode + `S99F1 W .`)
	b.readBarcode("PCB-1")

	b.get("/metrics") // a reply must not be counted by two scrapes
	text := b.get("/metrics")
	for _, line := range []string{
		`placegem_link_state{machine="a",state="selected"} 1`,
		`placegem_link_state{machine="b",state="selected"} 0`,
		`placegem_link_state{machine="b",state="not-connected"} 1`,
		`placegem_requests_total{machine="a"} 5`,
		`placegem_requests_refused_total{machine="a"} 1`,
		`placegem_reports_total{machine="a",outcome="delivered"} 1`,
		`placegem_reply_seconds_count{machine="a",by="machine"} 5`,
		`placegem_reply_seconds_bucket{machine="a",by="machine",le="+Inf"} 5`,
		`placegem_reply_seconds_count{machine="b",by="host"} 0`,
		`placegem_ois_seconds_total{machine="a",group="fault"} 0`,
		`placegem_station_attached{machine="b"} 0`,
	} {
		assert.Contains(t, text, line+"\n")
	}
	assert.NotContains(t, text, `placegem_ois_seconds_total{machine="b"`)

	// The format wants each family's samples together, behind its one TYPE line.
	manual, err := os.ReadFile("../../docs/console.md")
	require.NoError(t, err)
	family, seen := "", map[string]bool{}
	sample := regexp.MustCompile(`^(_bucket|_sum|_count)?\{machine="[ab]"(,\w+="[^"]+")*\} [-+.e\d]+\n$`)
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, "# TYPE "); ok {
			family, _, _ = strings.Cut(rest, " ")
			assert.False(t, seen[family], family)
			assert.True(t, strings.Contains(string(manual), "`"+strings.TrimPrefix(family, "placegem_")+"`"), "%s is not documented", family)
			seen[family] = true
		} else if !strings.HasPrefix(line, "# HELP ") {
			assert.Regexp(t, sample, strings.TrimPrefix(line, family))
		}
	}

	assert.Equal(t, http.StatusBadRequest, b.do(http.MethodGet, "/log.sml", "").Code)
	assert.Equal(t, http.StatusNotFound, b.do(http.MethodGet, "/log.sml?machine=c", "").Code)
	assert.Equal(t, "// b: 0 of the latest 0 messages\n", b.get("/log.sml?machine=b"))
}

type brokenController struct{}

func (brokenController) Execute(context.Context, board.Command) error { return nil }

func (brokenController) Run(context.Context, *board.Stack) error {
	return errors.New("no\nbus")
}

func TestHealth(t *testing.T) {
	var tiny equipment.Config
	tiny.GEM.Bounds.SpoolMessages = 1
	full, broken, closed := openMachine(t, tiny, nil), openMachine(t, equipment.Config{}, brokenController{}), openMachine(t, equipment.Config{}, nil)
	b := newBench(t, console.Options{}, console.Machine{Name: "full", Equipment: full},
		console.Machine{Name: "broken", Equipment: broken}, console.Machine{Name: "closed", Equipment: closed})
	assert.Equal(t, "ok\n", b.get("/healthz?machine=closed"), "a machine without a host is healthy")

	b.connect()(reportBarcode + `S2F43 W <L <L <U1 6> <L>>> .`)
	require.NoError(t, full.Stack().Operate(board.SwitchDisable))
	for range 3 {
		_ = full.Stack().Event(siplace.BarcodeRead) // the last is lost
	}
	<-broken.Done()
	require.NoError(t, closed.Close())

	w := b.do(http.MethodGet, "/healthz", "")
	assert.Equal(t, http.StatusServiceUnavailable, w.Code)
	assert.Equal(t, `full: the spool is full, and reports are being lost
broken: the controller has failed: no\nbus
closed: the stack is closed
`, w.Body.String())
	assert.Contains(t, b.get("/metrics"), `placegem_healthy{machine="full"} 0`)
}
