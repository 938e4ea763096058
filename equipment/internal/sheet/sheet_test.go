package sheet_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/internal/sheet"
)

// read returns each row as "line:id:text", or as its error.
func read(file, encoding string) ([]string, error) {
	r, err := sheet.NewReader(iotest.HalfReader(strings.NewReader(file)), sheet.Options{
		Encoding: encoding,
		IsHeader: func(keys []string) bool { return slices.Contains(keys, "id") },
	})
	if err != nil {
		return nil, err
	}
	id, err := r.Column("id")
	if err != nil {
		return nil, err
	}
	text, err := r.Column("long_text")
	if err != nil {
		return nil, err
	}
	var rows []string
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		a, errA := row.Cell(id)
		b, errB := row.Cell(text)
		if err := errors.Join(err, errA, errB); err != nil {
			rows = append(rows, err.Error())
		} else {
			rows = append(rows, fmt.Sprintf("%d:%s:%s", row.Line, a, b))
		}
	}
}

func wide(s string, bigEndian bool) string {
	var b []byte
	for _, u := range utf16.Encode([]rune(s)) {
		b = append(b, byte(u), byte(u>>8))
		if bigEndian {
			slices.Reverse(b[len(b)-2:])
		}
	}
	return string(b)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "id,long_text\n1,Tür\n2,b\n"
	const want = "2:1:Tür 3:2:b"
	for name, c := range map[string]struct{ file, encoding, want string }{
		"clean":               {clean, "", want},
		"mark":                {"\ufeff" + clean, "", want},
		"UTF-16 LE":           {wide("\ufeff"+clean, false), "", want},
		"UTF-16 BE":           {wide("\ufeff"+clean, true), "", want},
		"UTF-16 LE, no mark":  {wide(clean, false), "", want},
		"UTF-16 BE, no mark":  {wide(clean, true), "", want},
		"Windows code page":   {"id,long_text\n1,T\xfcr\n2,b", "1252", want},
		"DOS code page":       {"id,long_text\n1,T\x81r\n2,b\n\x1a", "cp850", want},
		"Shift JIS":           {"id,long_text\n1,\x93\xfa\x96\x7b", "cp932", "2:1:日本"},
		"UTF-8 wins":          {clean, "windows-1252", want},
		"CR LF":               {"id;long_text\r\n1;Tür\r\n2;b\r\n", "", want},
		"CR":                  {"id\tlong_text\r1\tTür\r2\tb\r", "", want},
		"CR CR LF":            {"id|long_text\r\r\n1|Tür\r\r\n2|b\r\r\n", "", want},
		"header spelling":     {" Long Text ,[ID],\n Tür , 1 ,\n \"b\" ,=\"2\",,", "", want},
		"sep line":            {"sep=~\nid~long_text\n1~a,b", "", "3:1:a,b"},
		"title, empty rows":   {"\"T\xfcren, all;\n;\nid;long_text\n;\n\n1;a", "", "6:1:a"},
		"SQL tool":            {"id,long_text\n--,---\n1,a\n\n(1 row(s) affected)\nID,long_text\n2,b\n(1 Zeile betroffen),\nCompletion time: 2026-01-02T10:00:00.1234567+01:00", "", "3:1:a 7:2:b"},
		"fixed columns":       {"long_text id\n--------- ---\nTür zu      1\n\n(1 rows affected)\n", "", "3:1:Tür zu"},
		"quotes":              {"id,long_text\n1,\"a,\"\"b\"\"\r\nc\"\n2,5\" reel\n3,\"x\" axis", "", "2:1:a,\"b\"\nc 4:2:5\" reel 5:3:\"x\" axis"},
		"short row":           {"id,long_text\n1", "", "2:1:"},
		"unused foreign cell": {"id,long_text,note\n1,a,\xfc", "", "2:1:a"},
		"unnamed code page":   {"id,long_text\n1,T\xfcr\n2,b", "", `line 2: long_text "T\xfcr": the file is in an unknown code page 3:2:b`},
		"surplus cell":        {"id,long_text\n1,a,b\n2,b", "", "line 2: 3 cells under a header of 2: a cell that holds ',' needs quotes 3:2:b"},
		"open quote":          {"id,long_text\n1,\"a\n2,\"b\"\n", "", "line 2: a quote opens here and is not closed"},
		"endless line":        {"id,long_text\n" + strings.Repeat("x", 2<<20), "", "line 2: longer than the limit of 1048576 bytes"},
	} {
		t.Run(name, func(t *testing.T) {
			rows, err := read(c.file, c.encoding)
			require.NoError(t, err)
			assert.Equal(t, c.want, strings.Join(rows, " "))
		})
	}
}

func TestRefusedFiles(t *testing.T) {
	for file, want := range map[string]string{
		"":            "no header row",
		"1,a\n2,b\n":  "no header row",
		"PK\x03\x04x": "save the table as CSV",
		"\nid,ID\n":   "line 2: there are two columns id",
	} {
		_, err := read(file, "")
		require.ErrorContains(t, err, want)
	}
	require.ErrorContains(t, sheet.CheckEncoding("klingon"), `unknown encoding "klingon"`)
}
