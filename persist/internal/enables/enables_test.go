package enables

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

var asPeopleSaveIt = []string{
	"7 off\n8 on\n",
	"8 off\n7 off\n9 off\n8 on\n9 default",
	"  007\tDisabled\r\n\r\n8\u00a0YES # T\xfcr\r\n\x1a",
	"7;0;\r8;1;\r",
	"\"# placegem alarm enables\",\n\"7\",\"FALSE\"\n,\n8,TRUE\n# End,\n",
	"7 = off\n8: on\n",
	"\xff\xfe7\x00 \x000\x00\n\x008\x00 \x001\x00",
	"\x007\x00 \x000\x00\n\x008\x00 \x001",
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, text := range asPeopleSaveIt {
		f, err := Parse([]byte(text))
		require.NoError(t, err, "%q", text)
		assert.Equal(t, map[gem.AlarmID]bool{7: false, 8: true}, f.Enables(), "%q", text)
	}
}

func TestADoubtfulLineSetsNothing(t *testing.T) {
	for _, text := range []string{"7", "7 on off", "-7 off", "4294967303 off", "7.0 off", "611 107 off", "1,007 off", "off 7", "7 aus"} {
		f, err := Parse([]byte(text))
		require.ErrorContains(t, err, "line 1", text)
		assert.Empty(t, f.Enables(), text)
		assert.Contains(t, string(f.Bytes()), "# not understood: \""+text+"\"")
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	f := New()
	want := map[gem.AlarmID]bool{611107: false, 611108: true}
	f.Set(want, map[gem.AlarmID]string{611107: "end", 5: "DOOR"})
	whole := f.Bytes()
	for size := range len(whole) - len("\n") {
		cut, err := Parse(whole[:size])
		require.Error(t, err, "%q", whole[:size])
		require.Subset(t, want, cut.Enables())
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range asPeopleSaveIt {
		f.Add([]byte(text))
	}
	f.Add([]byte("# placegem alarm enables\n1 on\x00\x00\n2 of"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, _ := Parse(data)
		want := file.Enables()
		want[7] = true
		file.Set(map[gem.AlarmID]bool{7: true}, map[gem.AlarmID]string{9: string(data)})
		again, err := Parse(file.Bytes())
		require.NoError(t, err, "what we write is never damaged")
		assert.Equal(t, want, again.Enables())
	})
}
