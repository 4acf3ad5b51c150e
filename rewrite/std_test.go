package rewrite_test

import (
	"bytes"
	"flag"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

var (
	stdPackages = flag.String("std", "container/heap,internal/strconv,sort,text/tabwriter", "the `packages` that TestStandardLibrary copies")
	stdSkip     = flag.String("std.skip", "FloatTestdata", "a `pattern` for those of their tests that take too long")
)

// TestStandardLibrary puts armed counters on every variable and function of some
// standard packages that can have them, and runs the packages' own tests.
func TestStandardLibrary(t *testing.T) {
	phdvet := buildTool(t, "phdvet")
	for pkg := range strings.SplitSeq(*stdPackages, ",") {
		t.Run(pkg, func(t *testing.T) {
			dir := copyStandard(t, pkg)
			directives := countEverything(t, dir)
			cmd := exec.CommandContext(t.Context(), phdvet, "go", "test", "-short", "-skip="+*stdSkip, "-ldflags=-w", "-vet=off", "-v", ".")
			cmd.Dir, cmd.Env = dir, append(os.Environ(), "PHD_LISTEN=udp:127.0.0.1:0")
			out, err := cmd.CombinedOutput()
			if err != nil || !bytes.Contains(out, []byte("--- PASS: TestArmed")) {
				t.Errorf("%v\n%s", err, out)
			}
			t.Logf("%d directives, %d tests passed", directives, bytes.Count(out, []byte("\n--- PASS")))
		})
	}
}

// copyStandard makes a module of a standard package, with stand-ins for the
// internal packages that it cannot import from there.
func copyStandard(t *testing.T, pkg string) string {
	goroot, _ := goCommand(t, ".", "env", "GOROOT")
	from, dir := filepath.Join(strings.TrimSpace(goroot), "src", pkg), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(from)); err != nil {
		t.Fatal(err)
	}
	imports := strings.NewReplacer(`"`+pkg+`"`+"\n", `"copy.test/`+path.Base(pkg)+`"`+"\n",
		`"internal/reflectlite"`, `reflectlite "reflect"`, `"internal/testenv"`, `"copy.test/`+path.Base(pkg)+`/testenv"`)
	for name, text := range goFiles(t, dir) {
		write(t, filepath.Join(dir, name), []byte(imports.Replace(string(text))))
	}
	write(t, filepath.Join(dir, "go.mod"), []byte("module copy.test/"+path.Base(pkg)+"\ngo 1.26\n"))
	write(t, filepath.Join(dir, "testenv/testenv.go"), []byte("package testenv\nfunc Builder() string { return `` }\n"))
	return dir
}

const armedTest = `package %s

import (
	"testing"

	"github.com/phd-hls/phd/runtime/phd"
)

func TestArmed(t *testing.T) {
	if !phd.Armed(0) {
		t.Error("the counters are not armed")
	}
}
`

// countEverything adds the directives, and returns how many.
func countEverything(t *testing.T, dir string) (count int) {
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax, Dir: dir, Tests: true}, ".")
	if err != nil || packages.PrintErrors(pkgs) > 0 {
		t.Fatalf("loading %s: %v", dir, err)
	}
	taken := addressesTaken(pkgs)
	pkg := pkgs[0]
	for _, file := range pkg.Syntax {
		lines := pkg.Fset.File(file.Pos())
		text, err := os.ReadFile(lines.Name())
		if err != nil {
			t.Fatal(err)
		}
		inserts := counters(pkg.TypesInfo, file, taken)
		for _, pos := range slices.Backward(slices.Sorted(maps.Keys(inserts))) {
			comments := "\n" + strings.Join(inserts[pos], "\n") + "\n"
			if !strings.Contains(comments, "count calls") {
				comments += "\n" // or they would be on the declaration that follows
			}
			text = slices.Insert(text, lines.Offset(pos), []byte(comments)...)
			count += len(inserts[pos])
		}
		write(t, lines.Name(), text)
	}
	write(t, filepath.Join(dir, "armed_test.go"), fmt.Appendf(nil, armedTest, pkg.Name))
	return count
}

// addressesTaken returns where the variables are declared that cannot be counted.
func addressesTaken(pkgs []*packages.Package) map[token.Pos]bool {
	taken := map[token.Pos]bool{}
	for _, pkg := range pkgs {
		for e := range pkg.TypesInfo.Types {
			var operand ast.Expr
			if op, ok := e.(*ast.UnaryExpr); ok && op.Op == token.AND {
				operand = op.X
			} else if sel, ok := e.(*ast.SelectorExpr); ok && hasPointerReceiver(pkg.TypesInfo.Uses[sel.Sel]) {
				operand = sel.X
			}
			if id, ok := ast.Unparen(operand).(*ast.Ident); ok {
				taken[pkg.TypesInfo.Uses[id].Pos()] = true
			}
		}
	}
	return taken
}

func hasPointerReceiver(obj types.Object) bool {
	fn, ok := obj.(*types.Func)
	return ok && fn.Signature().Recv() != nil && strings.HasPrefix(fn.Signature().Recv().Type().String(), "*")
}

// counters returns the directives to insert in file, by position.
func counters(info *types.Info, file *ast.File, taken map[token.Pos]bool) map[token.Pos][]string {
	inserts := map[token.Pos][]string{}
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		if fn, ok := n.(*ast.FuncDecl); ok && fn.Body != nil {
			inserts[fn.Pos()] = append(inserts[fn.Pos()], "//phd:count calls on")
		}
		id, ok := n.(*ast.Ident)
		if !ok || id.Name == "_" || taken[id.Pos()] {
			return true
		}
		if v, ok := info.Defs[id].(*types.Var); ok && !v.IsField() && isScalar(v.Type()) {
			if at := scopeStart(v, stack); at.IsValid() {
				inserts[at] = append(inserts[at], "//phd:count reads "+id.Name+" on", "//phd:count writes "+id.Name+" on")
			}
		}
		return true
	})
	return inserts
}

func isScalar(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&(types.IsBoolean|types.IsInteger) != 0
}

// scopeStart returns a place for a comment that names v, which is declared
// inside stack, or no position if v belongs to a mere function type.
func scopeStart(v *types.Var, stack []ast.Node) token.Pos {
	if v.Kind() == types.PackageVar {
		return stack[0].(*ast.File).FileEnd
	}
	for i, n := range slices.Backward(stack) {
		var body *ast.BlockStmt
		switch n := n.(type) {
		case *ast.FuncType:
			_, declared := stack[i-1].(*ast.FuncDecl)
			if _, literal := stack[i-1].(*ast.FuncLit); !declared && !literal {
				return token.NoPos
			}
		case *ast.FuncDecl:
			body = n.Body
		case *ast.FuncLit:
			body = n.Body
		case *ast.IfStmt:
			body = n.Body
		case *ast.ForStmt:
			body = n.Body
		case *ast.RangeStmt:
			body = n.Body
		case *ast.SwitchStmt:
			body = n.Body
		case *ast.TypeSwitchStmt:
			body = n.Body
		case *ast.CommClause:
			return max(n.Colon+1, stack[i+1].End())
		case *ast.BlockStmt, *ast.CaseClause:
			return stack[i+1].End()
		}
		if body != nil {
			return body.Lbrace + 1
		}
	}
	return token.NoPos
}
