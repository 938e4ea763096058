package itemjson_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/link/internal/itemjson"
	"github.com/placegem/placegem/board/link/internal/jsonscan"
	"github.com/placegem/placegem/secs"
)

func TestValuesGoBothWays(t *testing.T) {
	for json, item := range map[string]secs.Item{
		`18446744073709551615`: secs.U8(math.MaxUint64), `9007199254740993`: secs.U8(1<<53 + 1), `-9223372036854775808`: secs.I8(math.MinInt64),
		`9223372036854775807`: secs.I8(math.MaxInt64), `255`: secs.U1(255), `65535`: secs.U2(65535), `4294967295`: secs.U4(math.MaxUint32),
		`-128`: secs.I1(-128), `32767`: secs.I2(32767), `-2147483648`: secs.I4(math.MinInt32),
		`0.1`: secs.F4(0.1), `1e+300`: secs.F8(1e300), `"-Infinity"`: secs.F4(float32(math.Inf(-1))), `"NaN"`: secs.F8(math.NaN()),
		`true`: secs.Boolean(true), `""`: secs.A(""), `"a\"\\\n\u0000\u007f"`: secs.A("a\"\\\n\x00\x7f"), `{"hex":"4dfc"}`: secs.A("M\xfc"),
		`"j"`: secs.J("j"), `{"hex":"000278"}`: secs.Localized(2, "x"), `[0,255]`: secs.B(0, 255), `[7]`: secs.B(7), `[]`: secs.L(),
		`["a",[false],{"hex":"ff"}]`: secs.L(secs.A("a"), secs.L(secs.Boolean(false)), secs.A("\xff")),
	} {
		got, err := itemjson.Read(item.Format(), jsonscan.Value(json))
		require.NoError(t, err, json)
		assert.Equal(t, item, got, json)
		assert.Equal(t, json, string(itemjson.Append(nil, item)))
	}
}

func TestOtherSpellings(t *testing.T) {
	for json, item := range map[string]secs.Item{
		`3.0`: secs.U1(3), `-0`: secs.U2(0), `25e4`: secs.I4(250000), `3`: secs.F8(3), `7`: secs.B(7), `{"hex":"01FF"}`: secs.B(1, 255),
		`{"sml":"<U4 1>"}`: secs.U4(1), `[{"sml":"<I2 1 2>"}]`: secs.L(secs.I2(1, 2)),
	} {
		got, err := itemjson.Read(item.Format(), jsonscan.Value(json))
		require.NoError(t, err, json)
		assert.Equal(t, item, got, json)
	}
	assert.Equal(t, `[[1,2],[],null]`, "["+string(itemjson.Append(nil, secs.I2(1, 2)))+","+
		string(itemjson.Append(nil, secs.U4()))+","+string(itemjson.Append(nil, secs.Item{}))+"]")
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	for format, values := range map[secs.Format][]jsonscan.Value{
		secs.FormatU1: {`256`, `-1`, `3.5`, `"3"`, `true`, `null`, `[3]`, `{"hex":"03"}`, `{"sml":"<U2 3>"}`},
		secs.FormatU2: {`65536`}, secs.FormatU4: {`4294967296`}, secs.FormatU8: {`18446744073709551616`, `1e999999999999`},
		secs.FormatI1: {`128`, `-129`}, secs.FormatI2: {`32768`}, secs.FormatI4: {`-2147483649`},
		secs.FormatI8: {`9223372036854775808`, `-9223372036854775809`},
		secs.FormatF4: {`1e39`, `"1"`}, secs.FormatF8: {`1e309`}, secs.FormatBoolean: {`1`, `"true"`},
		secs.FormatASCII:  {`1`, `"ü"`, `"\u00fc"`, `"\ud800"`, "\"\\n\xff\"", `{"hex":"f"}`, `{"hex":1}`, `{"hex":"","x":1}`, `{}`, `{"sml":"<A \"ü\">"}`},
		secs.FormatBinary: {`[256]`, `"ab"`, `-1`}, secs.FormatList: {`[1]`, `[null]`, `"x"`, `{"sml":"<L"}`, `[{"sml":""}]`},
	} {
		for _, value := range values {
			_, err := itemjson.Read(format, value)
			assert.Error(t, err, "%v %s", format, value)
		}
	}
}
