package link_test

import (
	"bufio"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

// BenchmarkPipelinedEvents measures the link alone: the event is disabled, so no report is made.
func BenchmarkPipelinedEvents(b *testing.B) {
	model := gem.Model{Events: []gem.Event{{ID: 5000, Name: "Measured"}}}
	samples := []struct {
		format secs.Format
		json   string
	}{
		{secs.FormatU4, "123456"}, {secs.FormatU4, "42"}, {secs.FormatU2, "117"}, {secs.FormatU1, "3"}, {secs.FormatI4, "-2500"},
		{secs.FormatF4, "90.5"}, {secs.FormatF8, "2.125"}, {secs.FormatBoolean, "true"}, {secs.FormatASCII, `"R0402-10K"`}, {secs.FormatASCII, `"PCB-00012345"`},
	}
	var values []string
	for i := range 30 {
		id, sample := gem.VariableID(5001+i), samples[i%len(samples)]
		model.Variables = append(model.Variables, gem.Variable{ID: id, Name: fmt.Sprint("V", i), Class: gem.DataVariable, Format: sample.format})
		values = append(values, fmt.Sprintf(`"%d":%s`, id, sample.json))
	}
	m := startOnTCP(b, boardtest.Options{Model: model})
	disable, _ := sml.ParseMessage(`S2F37 W <L <BOOLEAN false> <L>>`)
	_, err := m.host.Request(b.Context(), disable)
	require.NoError(b, err)
	s := m.connect()
	line := `{"seq":1,"op":"event","event":5000,"values":{` + strings.Join(values, ",") + "}}\n"

	b.ReportAllocs()
	b.SetBytes(int64(len(line)))
	b.ResetTimer()
	go func() {
		w := bufio.NewWriterSize(s.conn, 64<<10)
		for range b.N {
			_, _ = w.WriteString(line)
		}
		_ = w.Flush()
	}()
	for range b.N {
		if reply, err := s.lines.ReadSlice('\n'); string(reply) != `{"seq":1,"ok":true}`+"\n" {
			b.Fatal(string(reply), err)
		}
	}
}
