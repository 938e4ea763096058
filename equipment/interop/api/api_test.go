// Package api holds what has been released against what is there now.
package api

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/interop/internal/program"
)

const (
	module = "github.com/placegem/placegem/"
	root   = "../../../"
)

var record = flag.Bool("record", false, "add what is new to the records; nothing is ever taken out")

func TestMain(m *testing.M) { program.Main(m) }

// hold fails for a recorded line that is gone, and for a new one that is not recorded.
func hold(t *testing.T, path string, present []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if !*record {
		require.NoError(t, err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	assert.Empty(t, missingFrom(present, recorded), "released, and now changed or gone")
	if *record {
		all := slices.Compact(slices.Sorted(slices.Values(append(recorded, present...))))
		require.NoError(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o600))
	} else {
		assert.Empty(t, missingFrom(recorded, present), "new: if it is meant to stay for good, run go test ./api -record")
	}
}

func missingFrom(list, wanted []string) []string {
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool { return slices.Contains(list, line) })
}

func TestGo(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}}={{.Name}}={{.Export}}", "./...")
	list.Dir = root
	out, err := list.Output()
	require.NoError(t, err)
	exports := map[string]string{}
	var public []string
	for line := range strings.Lines(string(out)) {
		fields := strings.SplitN(strings.TrimSpace(line), "=", 3)
		if exports[fields[0]] = fields[2]; strings.HasPrefix(line, module) && fields[1] != "main" && !strings.Contains(fields[0], "/internal") {
			public = append(public, fields[0])
		}
	}
	from := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var lines []string
	for _, path := range public {
		pkg, err := from.Import(path)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			for _, feature := range features(pkg.Scope().Lookup(name)) {
				lines = append(lines, strings.TrimPrefix(path, module)+": "+feature)
			}
		}
	}
	hold(t, "testdata/go.txt", lines)
}

// features returns a line for each thing that a program can rely on. An
// interface is one line, because a further method would break its implementers.
func features(o types.Object) []string {
	if !o.Exported() {
		return nil
	}
	switch o := o.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", o.Name(), spell(o.Type()), o.Val().ExactString())}
	case *types.TypeName:
		return typeFeatures(o)
	default:
		return []string{o.Name() + " " + spell(o.Type())}
	}
}

func typeFeatures(o *types.TypeName) (lines []string) {
	named, ok := o.Type().(*types.Named)
	if !ok {
		return []string{fmt.Sprintf("type %s = %s", o.Name(), spell(types.Unalias(o.Type())))}
	}
	switch under := named.Underlying().(type) {
	case *types.Struct:
		lines = append(lines, "type "+o.Name()+" struct")
		if types.Comparable(named) && !slices.ContainsFunc(slices.Collect(under.Fields()), func(f *types.Var) bool { return !f.Exported() }) {
			lines = append(lines, "type "+o.Name()+" is comparable")
		}
		for f := range under.Fields() {
			if f.Exported() {
				lines = append(lines, fmt.Sprintf("field %s.%s %s", o.Name(), f.Name(), spell(f.Type())))
			}
		}
	case *types.Interface:
		var methods []string
		for m := range under.Methods() {
			methods = append(methods, m.Name()+" "+spell(m.Type()))
		}
		return []string{fmt.Sprintf("type %s interface{%s}", o.Name(), strings.Join(methods, "; "))}
	default:
		lines = append(lines, "type "+o.Name()+" "+spell(under))
	}
	onValue := types.NewMethodSet(named)
	for m := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if receiver := o.Name(); m.Obj().Exported() {
			if onValue.Lookup(nil, m.Obj().Name()) == nil {
				receiver = "*" + receiver
			}
			lines = append(lines, fmt.Sprintf("method (%s) %s %s", receiver, m.Obj().Name(), spell(m.Obj().Type())))
		}
	}
	return lines
}

// spell leaves out the names of parameters, which may change.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, spell(v.Type()))
		}
		return strings.Join(parts, ", ")
	}
	text := "func(" + list(signature.Params())
	if signature.Variadic() {
		text += "..."
	}
	return strings.TrimSpace(text + ") " + list(signature.Results()))
}

// TestC holds the header's functions, types and constants. A member is recorded with its place, since structs grow only at the end.
func TestC(t *testing.T) {
	header, err := os.ReadFile(root + "cmd/libplacegem/placegem.h")
	require.NoError(t, err)
	text := regexp.MustCompile(`(?s)/\*.*?\*/|//[^\n]*|\n[ \t]*#[^\n]*|extern "C" \{`).ReplaceAllString(string(header), " ")
	text = strings.Join(strings.Fields(text), " ")
	var lines []string
	composite := regexp.MustCompile(`(?:typedef )?(struct|enum) ?(\w*) ?\{([^{}]*)\} ?(\w*);`)
	for _, m := range composite.FindAllStringSubmatch(text, -1) {
		separator := map[string]string{"struct": ";", "enum": ","}[m[1]]
		for i, member := range strings.Split(strings.Trim(m[3], " "+separator), separator) {
			lines = append(lines, fmt.Sprintf("%s %s %02d: %s", m[1], m[4], i, strings.TrimSpace(member)))
		}
	}
	withoutBodies := regexp.MustCompile(`\{[^{}]*\}`).ReplaceAllString(composite.ReplaceAllString(text, ""), ";")
	for declaration := range strings.SplitSeq(withoutBodies, ";") {
		if strings.Contains(declaration, "placegem_") {
			lines = append(lines, strings.TrimSpace(declaration))
		}
	}
	hold(t, "testdata/c.txt", lines)
}

func TestCommandLine(t *testing.T) { hold(t, "testdata/flags.txt", commandLine(t)) }

// commandLine returns the commands under the given one, and their flags, as the shell's completion learns them.
func commandLine(t *testing.T, command ...string) (lines []string) {
	t.Helper()
	complete := func(prefix string) (words []string) {
		out, err := program.Command(t, slices.Concat([]string{"__complete"}, command, []string{prefix})...).Output()
		require.NoError(t, err)
		for line := range strings.Lines(string(out)) {
			if word, _, described := strings.Cut(line, "\t"); described && word != "help" && word != "--help" && word != "completion" {
				words = append(words, word)
			}
		}
		return words
	}
	name := strings.Join(append([]string{"placegem"}, command...), " ")
	lines = append(lines, name)
	for _, flag := range complete("--") {
		lines = append(lines, name+" "+flag)
	}
	if help, _ := program.Command(t, append(command, "--help")...).Output(); strings.Contains(string(help), "Available Commands:") {
		for _, sub := range complete("") {
			lines = append(lines, commandLine(t, append(slices.Clone(command), sub)...)...)
		}
	}
	return lines
}
