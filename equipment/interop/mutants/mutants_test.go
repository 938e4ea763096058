package mutants

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// mutant puts with in place of old, which its file must have exactly once.
// In it, OLD is the old text, and BUG is true while this mutant is the one that is
// switched on, so one build serves all.
type mutant struct {
	name, file, old, with string
	// caught matches the start of the simulation's verdict.
	caught string
}

var mutants = []mutant{
	{
		"a report is deleted before its reply", "gem/outbox.go",
		"o.next++\n", "o.next++\nif BUG { e.trimBacklog(o.next) }\n", "gap|Sync|not written ahead",
	},
	{
		"set-up is acknowledged before it is stored", "gem/storage.go",
		"func (e *Engine) storeSetup(settings []Setting) error {",
		"OLD if BUG { e.storage.unsaved = append(e.storage.unsaved, settings...); e.scheduleCommit(); return nil }", "acknowledged before stored",
	},
	{
		"a failed write counts as done", "gem/storage.go",
		"s.writing = false\n", "OLD if BUG { err = nil }\n", "acknowledged before stored|not written ahead|Sync|gap|DATAID|disk",
	},
	{
		"Sync does not wait for the disk", "gem/storage.go",
		"func (e *Engine) Sync(ctx context.Context) error {", "OLD if BUG { return nil }", "Sync",
	},
	{
		"reports are written after 60 ms", "gem/storage.go",
		"e.startTimer(&s.timer, commitDelay, e.commitIfDue)",
		"if BUG { e.startTimer(&s.timer, 60*time.Millisecond, e.commitIfDue) } else { OLD }", "not written ahead",
	},
	{
		"deliveries are stored only along with something else", "gem/storage.go",
		"e.spool.dirty || s.head <", "e.spool.dirty || !BUG && s.head <", "repeat",
	},
	{
		"Close leaves reports in memory", "gem/storage.go",
		"func (e *Engine) closeStorage() error {", "OLD if BUG { e.storage.closed = true; e.stopTimers(); return nil }", "gap|Sync|repeat",
	},
	{
		"DATAIDs restart with the process", "gem/settings.go",
		"e.events.nextDataID = uint32(next)", "if !BUG { OLD }", "DATAID",
	},
	{
		"a report misses the values of its call", "gem/events.go",
		"if err := e.assign(values); err != nil {",
		"if BUG && len(values) == 2 { defer e.assign(values); values = values[1:] }\nOLD", "wrong values",
	},
	{
		"the controller waits for the disk", "board/stack.go",
		"{ return s.engine.Event(id, values...) }",
		"{ if BUG { defer s.engine.Sync(context.Background()) }; return s.engine.Event(id, values...) }", "the controller waits",
	},
	{
		"an unselected report overtakes selected ones", "gem/outbox.go",
		"o.queue.At(0).after <= o.next", "BUG || OLD", "gap|order",
	},
	{
		"T3 counts as delivery without a Linktest", "gem/outbox.go",
		"func (e *Engine) probe(f *flight) {", "OLD if BUG { e.unanswered(f); return }", "gap|window|Sync",
	},
	{
		"one transaction too many is open", "gem/outbox.go",
		"o.open.Len() < e.options.Window", "(OLD || BUG && o.open.Len() == e.options.Window)", "window",
	},
	{
		"a lost link does not repeat its open transactions", "gem/outbox.go",
		"o.next, e.spool.leadSent = e.backlog.head, false", "if BUG { e.spool.leadSent = false } else { OLD }", "gap|stuck",
	},
	{
		"a full spool is overwritten against the policy", "gem/spool.go",
		"if !e.isOn(varOverwriteSpool) ||", "if !BUG && !e.isOn(varOverwriteSpool) ||", "gap",
	},
	{
		"a late reply ends the oldest open transaction", "hsms/transaction.go",
		"if ahead == 0 {", "if ahead == 0 || BUG && int32(ahead) < 0 {", "gap|window|Sync|unwanted report",
	},
	{
		"the file keeps a deleted setting", "persist/store.go",
		"for _, setting := range c.Settings {", "OLD if BUG && setting.Value.IsZero() { continue }", "set-up: after a start",
	},
	{
		"the file's first spooled message is skipped", "persist/spool.go",
		"return scanSpool(v, uint64(from),", "if BUG { from++ }\nOLD", "gap",
	},
}

const switchName = "PLACEGEM_MUTANT"

func TestEveryPlantedBugIsCaught(t *testing.T) {
	simulation := build(t)
	simulate := func(mutant string) (string, error) {
		run := exec.CommandContext(t.Context(), simulation, "-test.run=^TestSimulation$", "-seeds=100", "-test.timeout=5m")
		run.Env = append(os.Environ(), switchName+"="+mutant)
		out, err := run.CombinedOutput()
		return string(out), err
	}
	out, err := simulate("")
	require.NoError(t, err, "with every bug switched off:\n%s", out)

	verdict := regexp.MustCompile(`seed \d+ breaks a promise: (.*)`)
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			out, err := simulate(m.name)
			require.Error(t, err, "the bug was not noticed")
			found := verdict.FindStringSubmatch(out)
			require.NotNil(t, found, "no verdict in:\n%s", out)
			require.Regexp(t, "^("+m.caught+")", found[1])
			t.Logf("%.160s", found[0])
		})
	}
}

// build compiles the tests of package equipment with all bugs in place, and returns the program.
func build(t *testing.T) string {
	root, err := filepath.Abs("../../..")
	require.NoError(t, err)
	sources := map[string]string{}
	for _, m := range mutants {
		if sources[m.file] == "" {
			source, err := os.ReadFile(filepath.Join(root, m.file))
			require.NoError(t, err)
			sources[m.file] = string(source)
		}
		require.Equal(t, 1, strings.Count(sources[m.file], m.old), "the patch %q no longer fits: %s must have %q once", m.name, m.file, m.old)
		with := strings.NewReplacer("OLD", m.old, "BUG", fmt.Sprintf("(plantedBug == %q)", m.name)).Replace(m.with)
		sources[m.file] = strings.Replace(sources[m.file], m.old, with, 1)
		dir := path.Dir(m.file)
		sources[dir+"/planted.go"] = fmt.Sprintf("package %s\nimport \"os\"\nvar plantedBug = os.Getenv(%q)\n", path.Base(dir), switchName)
	}

	dir, replace := t.TempDir(), map[string]string{}
	for file, source := range sources {
		patched := filepath.Join(dir, strings.ReplaceAll(file, "/", "_"))
		require.NoError(t, os.WriteFile(patched, []byte(source), 0o600))
		replace[filepath.Join(root, file)] = patched
	}
	description, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	require.NoError(t, err)
	overlay, program := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "simulation.exe")
	require.NoError(t, os.WriteFile(overlay, description, 0o600))
	compile := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", program, "./equipment")
	compile.Dir = root
	out, err := compile.CombinedOutput()
	require.NoError(t, err, "a patch no longer compiles:\n%s", out)
	return program
}
