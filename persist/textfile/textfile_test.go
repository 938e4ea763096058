package textfile_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/persist/textfile"
)

func Example() {
	text, err := textfile.Decode([]byte("\xff\xfeo\x00n\x00\r\x00\n\x00"))
	fmt.Printf("%q %v\n", text, err)
	// Output: "on\n" <nil>
}

func TestDecode(t *testing.T) {
	for name, c := range map[string]struct{ file, want string }{
		"empty":                {"", ""},
		"UTF-8 with a mark":    {"\xef\xbb\xbfé\n", "é\n"},
		"two marks":            {"\xef\xbb\xbf\xef\xbb\xbfa", "a"},
		"line ends":            {"a\r\nb\rc\nd\r\r\ne", "a\nb\nc\nd\ne"},
		"Ctrl-Z":               {"a\r\n\x1a", "a\n"},
		"code page":            {"T\xfcr\n", "T\xfcr\n"},
		"UTF-16LE":             {"\xff\xfea\x00\x3d\xd8\x00\xde", "a\U0001F600"},
		"UTF-16BE":             {"\xfe\xff\x00a\x00\xfc", "aü"},
		"UTF-16LE, no mark":    {"1\x00,\x00\x00\x4e\x8c\x4e\r\x00\n\x00", "1,一二\n"},
		"UTF-16BE, no mark":    {"\x00o\x00n\x00\n", "on\n"},
		"UTF-16, Ctrl-Z byte":  {"\xff\xfea\x00\x1a", "a"},
		"UTF-32LE":             {"\xff\xfe\x00\x00a\x00\x00\x00", "a"},
		"UTF-32BE":             {"\x00\x00\xfe\xff\x00\x01\xf6\x00", "\U0001F600"},
		"zeros after a crash":  {"1 on\n\x00\x00\x00\x00\x00", "1 on\n\x00\x00\x00\x00\x00"},
		"nothing but zeros":    {"\x00\x00\x00\x00", "\x00\x00\x00\x00"},
		"a stray zero in text": {"a\x00bc", "a\x00bc"},
	} {
		got, err := textfile.Decode([]byte(c.file))
		require.NoError(t, err, name)
		assert.Equal(t, c.want, got, name)
	}
}

func TestBrokenUTF16NamesTheLineAndKeepsTheRest(t *testing.T) {
	for file, want := range map[string]string{
		"\xff\xfea\x00\n\x00b":             "a\n\uFFFD",
		"\xff\xfea\x00\n\x00\x3d\xd8b\x00": "a\n\uFFFDb",
	} {
		got, err := textfile.Decode([]byte(file))
		require.ErrorIs(t, err, textfile.ErrEncoding)
		require.ErrorContains(t, err, "line 2")
		assert.Equal(t, want, got)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("a\r\nb"))
	f.Add([]byte("\xff\xfea\x00\r\x00\x3d\xd8"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _ := textfile.Decode(data)
		assert.NotContains(t, text, "\r")
	})
}
