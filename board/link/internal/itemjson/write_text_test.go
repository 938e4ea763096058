package itemjson

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWriteTextAcrossItsPieces(t *testing.T) {
	for _, size := range []int{0, 1, 8 << 10, 8<<10 + 1, 50_000} {
		var out strings.Builder
		ascii := strings.Repeat("a\"\t\n", size)
		require.NoError(t, WriteText(&out, []byte(ascii)))
		var read string
		require.NoError(t, json.Unmarshal([]byte(out.String()), &read))
		assert.True(t, ascii == read, size)

		out.Reset()
		require.NoError(t, WriteText(&out, []byte(ascii+"\xFC")))
		assert.True(t, `{"hex":"`+strings.Repeat("6122090a", size)+`fc"}` == out.String(), size)
	}
}
