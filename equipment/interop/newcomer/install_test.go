// Package newcomer does what the README and the docs tell a newcomer to do.
package newcomer

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module = "github.com/placegem/placegem"
	root   = "../../.."
)

func run(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s %v:\n%s", name, args, out)
	return strings.TrimSpace(string(out))
}

// outsider returns the environment of someone without a checkout. They get the
// module's last commit from a git URL, and its dependencies from our module cache.
func outsider(t *testing.T) []string {
	t.Helper()
	repository := filepath.Join(t.TempDir(), "placegem.git")
	run(t, root, nil, "git", "clone", "--quiet", "--bare", ".", repository)
	run(t, root, nil, "go", "mod", "download")
	return []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=" + module, "GONOPROXY=" + module, "GOSUMDB=off", "GOWORK=off", "CGO_ENABLED=0",
		"GOPROXY=file://" + filepath.Join(run(t, root, nil, "go", "env", "GOMODCACHE"), "cache", "download"),
		"GOMODCACHE=" + t.TempDir(), "GOFLAGS=" + os.Getenv("GOFLAGS") + " -modcacherw -trimpath",
	}
}

func TestOutsideTheCheckout(t *testing.T) {
	env := outsider(t)

	t.Run("go install gives a working program", func(t *testing.T) {
		bin := t.TempDir()
		run(t, bin, append(env, "GOBIN="+bin), "go", "install", module+"/cmd/placegem@HEAD")
		assert.Contains(t, run(t, bin, nil, filepath.Join(bin, "placegem"), "version"), "placegem v")
		assert.Contains(t, run(t, bin, nil, filepath.Join(bin, "placegem"), "demo"), "Nothing is missing.")
	})

	t.Run("a new module runs the README's controller", func(t *testing.T) {
		readme, err := os.ReadFile(filepath.Join(root, "README.md"))
		require.NoError(t, err)
		example := regexp.MustCompile("(?s)```go\n(.*?)```").FindSubmatch(readme)
		require.NotNil(t, example)
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), example[1], 0o600))
		run(t, dir, env, "go", "mod", "init", "example.com/controller")
		run(t, dir, env, "go", "get", module+"/equipment@HEAD")
		assert.Contains(t, run(t, dir, env, "go", "run", "."), "processing, alarms [611107], error <nil>")
		assert.FileExists(t, filepath.Join(dir, "placegem-data", "state.db"))
	})
}
