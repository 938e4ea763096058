package equipment_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const modulePath = "github.com/placegem/placegem"

func TestAControllerLinksOnlyThreeOtherModulesAndNoC(t *testing.T) {
	for _, system := range []string{"linux", "windows"} {
		list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{with .Module}}{{.Path}} {{range $.CgoFiles}}{{.}} {{end}}{{end}}",
			modulePath+"/equipment", modulePath+"/board", modulePath+"/board/siplace")
		list.Env, list.Stderr = append(os.Environ(), "GOOS="+system, "CGO_ENABLED=1"), t.Output()
		out, err := list.Output()
		require.NoError(t, err)
		linked := slices.Compact(slices.Sorted(strings.FieldsSeq(string(out))))
		assert.Equal(t, []string{"github.com/fsnotify/fsnotify", modulePath, "go.etcd.io/bbolt", "golang.org/x/sys"}, linked, system)
	}
}

func TestAPackageImportsOnlyItsOwnFolderAndTheRowsBelow(t *testing.T) {
	rows := map[string]int{"secs": 1, "gem": 2, "hsms": 2, "board": 3, "persist": 3, "equipment": 4, "cmd": 5}
	checked := 0
	for folder, row := range rows {
		require.NoError(t, filepath.WalkDir(filepath.Join("..", folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "testdata") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				if target, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), modulePath+"/"); ours {
					other, _, _ := strings.Cut(target, "/")
					assert.True(t, other == folder || 0 < rows[other] && rows[other] < row, "%s imports %s", path, target)
					checked++
				}
			}
			return nil
		}))
	}
	assert.Greater(t, checked, 100)
}
