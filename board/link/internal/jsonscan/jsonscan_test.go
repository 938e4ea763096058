package jsonscan_test

import (
	"encoding/json"
	"math/big"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/link/internal/jsonscan"
)

// FuzzParse holds the scanner against encoding/json.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`{}`, ` { "a" : [ 1 , {"b":[]} , "]" ] , "c":{"d":{"e":null},"f":-0.5E+3} } `, `{"\u0061\n":"\ud83d\ude00\/"}`, `{"a":1,"a":[[],[true]]}`,
		``, `[]`, `{`, `{"a"}`, `{"a":}`, `{"a":1,}`, `{"a":[1,]}`, `{"a":01}`, `{"a":1.}`, `{"a":1.e1}`, `{"a":-}`, `{"a":1e}`, `{"a":tru}`, `{"a":"\x"}`,
		`{"a":"\u12g4"}`, "{\"a\":\"\t\"}", `{"a":"`, `{"a":1}x`, "{}\x00", `{a:1}`, "{\"a\":1\x05}", "{\"\xff\":\"\xff\"}",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var o jsonscan.Object
		err := o.Parse(text)
		if err != nil && strings.Contains(err.Error(), "want at most") {
			return
		}
		require.Equal(t, json.Valid([]byte(text)) && strings.TrimSpace(text)[0] == '{', err == nil, err)
		if err != nil || !utf8.ValidString(text) {
			return
		}
		sameMembers(t, text, o.Members)
		for _, m := range o.Members {
			if m.Value.Kind() == jsonscan.Record {
				sameMembers(t, string(m.Value), o.Inner(m))
			} else if m.Value.Kind() == jsonscan.Array {
				want, got := []json.RawMessage{}, []json.RawMessage{}
				require.NoError(t, json.Unmarshal([]byte(m.Value), &want))
				for _, element := range m.Value.Elements() {
					got = append(got, json.RawMessage(element))
				}
				require.Equal(t, want, got)
			}
		}
	})
}

func sameMembers(t *testing.T, text string, members []jsonscan.Member) {
	want, got := map[string]json.RawMessage{}, map[string]json.RawMessage{}
	require.NoError(t, json.Unmarshal([]byte(text), &want))
	for _, m := range members {
		got[m.Name] = json.RawMessage(m.Value)
	}
	require.Equal(t, want, got)
}

// FuzzInteger holds whole numbers against math/big.
func FuzzInteger(f *testing.F) {
	for _, seed := range []string{
		"0", "-0", "-0.0", "3", "3.0", "3.5", "30e-1", "35E-1", "0.003e3", "100", "1e19", "2e19", "1e20", "0e999", "1e-999", "9007199254740993", "9007199254740993.0",
		"9999999999999999999", "18446744073709551615", "18446744073709551616", "-9223372036854775808", "1.8446744073709551615e19", "1.0000000000000000000001",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
		if !json.Valid([]byte(text)) || len(exponent) > 4 {
			return
		}
		want, isNumber := new(big.Rat).SetString(text)
		if !isNumber {
			return
		}
		magnitude, negative, ok := jsonscan.Value(text).Integer()
		size := new(big.Int).Abs(want.Num())
		require.Equal(t, want.IsInt() && size.IsUint64(), ok)
		if ok {
			require.Equal(t, size.Uint64(), magnitude)
			require.Equal(t, want.Sign() < 0, negative)
		}
	})
}

func TestParsingAllocatesNothing(t *testing.T) {
	var o jsonscan.Object
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		_ = o.Parse(`{"seq":1,"op":"event","event":920001,"values":{"912002":"PCB-1","1":[1.5,true]}}`)
	}))
	assert.Len(t, o.Inner(o.Members[3]), 2)
}

func TestFieldsAreBounded(t *testing.T) {
	var o jsonscan.Object
	fields := strings.Repeat(`"":0,`, jsonscan.MaxMembers-1) + `"":0`
	assert.NoError(t, o.Parse(`{"v":{`+fields+`}}`))
	assert.ErrorContains(t, o.Parse(`{"v":{"":0,`+fields+`}}`), "at most 65536 fields")
}
