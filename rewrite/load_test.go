package rewrite_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/rewrite"
)

// program is a loaded and analysed module.
type program struct {
	pkgs  []*packages.Package
	plans map[*packages.Package]*analyzer.Plan
}

// load analyses the module in dir. The package in dir itself is the program's own.
func load(t *testing.T, dir string, tests bool) *program {
	t.Helper()
	const mode = packages.LoadSyntax | packages.NeedModule | packages.NeedExportFile
	pkgs, err := packages.Load(&packages.Config{Mode: mode, Dir: dir, Tests: tests}, "./...")
	if err != nil || packages.PrintErrors(pkgs) > 0 {
		t.Fatalf("loading %s: %v", dir, err)
	}
	slices.SortStableFunc(pkgs, func(a, b *packages.Package) int { return len(a.PkgPath) - len(b.PkgPath) })
	graph, err := rewrite.Analyze(pkgs)
	if err != nil {
		t.Fatal(err)
	}
	p := &program{pkgs, map[*packages.Package]*analyzer.Plan{}}
	for _, action := range graph.Roots {
		if action.Err != nil {
			t.Fatal(action.Err)
		}
		for _, d := range action.Diagnostics {
			t.Errorf("%v: %s", action.Package.Fset.Position(d.Pos), d.Message)
		}
		p.plans[action.Package] = action.Result.(*analyzer.Plan)
	}
	return p
}

func (p *program) apply(t *testing.T, o rewrite.Options) *rewrite.Result {
	t.Helper()
	result, err := rewrite.Apply(p.pkgs, p.plans, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// overlay writes files out, and returns the flag that builds with them.
func overlay(t *testing.T, files map[string][]byte) string {
	t.Helper()
	dir, replace := t.TempDir(), map[string]string{}
	for path, text := range files {
		replace[path] = filepath.Join(dir, strconv.Itoa(len(replace))+".go")
		write(t, replace[path], text)
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(dir, "overlay.json"), text)
	return "-overlay=" + filepath.Join(dir, "overlay.json")
}

func write(t *testing.T, path string, text []byte) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, text, 0o666); err != nil {
		t.Fatal(err)
	}
}

// goCommand runs the go command in dir, and fails the test if it fails.
func goCommand(t *testing.T, dir string, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &out, &errs
	if err := cmd.Run(); err != nil {
		t.Fatalf("go %v: %v\n%s%s", args, err, &out, &errs)
	}
	return out.String(), errs.String()
}

// copyFixture copies a module of testdata/src, and the recorder that it is built
// with, to a path with a space in it. Its Go files pass through save.
func copyFixture(t *testing.T, name string, save func([]byte) []byte) string {
	t.Helper()
	root := filepath.Join(t.TempDir(), "my code")
	for _, module := range []string{name, "recorder"} {
		if err := os.CopyFS(filepath.Join(root, module), os.DirFS(filepath.Join("../testdata/src", module))); err != nil {
			t.Fatal(err)
		}
	}
	dir := filepath.Join(root, name)
	for path, text := range goFiles(t, dir) {
		write(t, filepath.Join(dir, path), save(text))
	}
	return dir
}

// goFiles returns the Go files under dir, by relative path with slashes.
func goFiles(t *testing.T, dir string) map[string][]byte {
	t.Helper()
	files, tree := map[string][]byte{}, os.DirFS(dir)
	err := fs.WalkDir(tree, ".", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && filepath.Ext(path) == ".go" {
			files[path], err = fs.ReadFile(tree, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// buildTool builds one of the project's commands, and returns its path.
func buildTool(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name+".exe")
	goCommand(t, ".", "build", "-ldflags=-w", "-o", path, "../cmd/"+name)
	return path
}
