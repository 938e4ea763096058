package export_test

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/ois/export"
	"github.com/placegem/placegem/equipment/ois/view"
)

// BenchmarkReplay reads, sums up and draws files of three sizes, newest row
// first. The cost grows no faster than the file if the figures per row stay level.
func BenchmarkReplay(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			file := []byte("lId,dtTime,lBoardNumber,ucConveyor,ucProcessingArea,sEvent,lIdSequence\n")
			for i := rows; i > 0; i-- {
				at := time.Unix(1_700_000_000, 0).UTC().Add(time.Duration(i) * 3217 * time.Millisecond)
				file = fmt.Appendf(file, "12,%s,NULL,1,%d,%d,%d\n", at.Format("2006-01-02 15:04:05.000"), 1+i/6%2, []int{22, 25, 40, 41, 24, 21}[i%6], i)
			}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				log, err := export.Read(bytes.NewReader(file), export.Options{})
				require.NoError(b, err)
				require.Equal(b, rows, log.Len())
				tl, err := log.Replay(nil, 2)
				require.NoError(b, err)
				require.NoError(b, view.WriteSVG(io.Discard, tl))
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*rows), "B/row")
		})
	}
}
