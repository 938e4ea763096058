package view_test

import (
	"bytes"
	"encoding/xml"
	"log"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/equipment/ois/view"
)

// cycles is a machine that places for 45 seconds of each minute, and waits for the rest.
func cycles(n int) ois.Timeline {
	start := time.Date(2024, 2, 14, 6, 0, 0, 0, time.UTC)
	timeline, err := ois.Replay(nil, 1, func(yield func(time.Time, board.OISEvent) bool) {
		for i := range 2*n + 1 {
			at := start.Add(time.Duration(i/2*60+i%2*45) * time.Second)
			if !yield(at, board.OISEvent{Code: []board.OISCode{board.OISPCBBegin, board.OISWaitPCBIn}[i%2]}) {
				return
			}
		}
	})
	if err != nil {
		log.Fatal(err)
	}
	return timeline
}

func Example() {
	if err := view.WriteText(os.Stdout, cycles(4)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2024-02-14 06:00:00 UTC to 2024-02-14 06:04:00 UTC (0:04:00), one area
	//
	// State           Group         Time    Share
	//  1 PCB_BEGIN    running  0:03:00.0   75.0 %  ██████████████████
	//  9 WAIT_PCB_IN  waiting  0:01:00.0   25.0 %  ██████
	//
	// Group                         Time    Share
	// running                  0:03:00.0   75.0 %  ██████████████████
	// waiting                  0:01:00.0   25.0 %  ██████
	//
	// SEMI E10                      Time    Share
	// productive               0:03:00.0   75.0 %  ██████████████████
	// standby                  0:01:00.0   25.0 %  ██████
	//
	// Availability  100.0 %
	// Failures      0
	// MTBI          -
	// MTTR          0:00:00
}

func TestJSON(t *testing.T) {
	var out strings.Builder
	require.NoError(t, view.WriteJSON(&out, cycles(1)))
	assert.Contains(t, out.String(), `{"states":[{"state":1,"name":"PCB_BEGIN","group":"running","seconds":45,"percent":75},{"state":9,`)
	assert.Contains(t, out.String(), `{"name":"standby","seconds":15,"percent":25}`)
	assert.Contains(t, out.String(), `"from":"2024-02-14T06:00:00Z","to":"2024-02-14T06:01:00Z","seconds":60,"areas":1,`+
		`"availability_percent":100,"failures":0,"mtbi_seconds":null,"mttr_seconds":0}`)
}

func TestSVG(t *testing.T) {
	for n, want := range map[int]string{
		0:         "Area 1",
		1:         `<rect x="642.00" width="214.00" height="44" fill="#f6d365"><title>WAIT_PCB_IN at 2024-02-14 06:00:45 for 0:00:15.0</title>`,
		856 * 100: `<path d="M0 44H0V11H856V44z" fill="#2a9d78"`, // 100 cycles to a pixel: running fills three quarters of each
	} {
		var out bytes.Buffer
		require.NoError(t, view.WriteSVG(&out, cycles(n)))
		require.NoError(t, xml.Unmarshal(out.Bytes(), &struct{}{}))
		assert.Contains(t, out.String(), want)
		assert.NotContains(t, out.String(), "NaN")
		assert.Less(t, out.Len(), 10_000)
	}
}
