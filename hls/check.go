package hls

import (
	"context"
	"errors"
	"go/ast"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/lower"
	"github.com/phd-hls/phd/hls/internal/source"
)

// Analyzer reports the code that a top reaches and hardware cannot do. It is
// the front half of the compiler, less the running of initialisation.
var Analyzer = &analysis.Analyzer{
	Name: "phdsubset",
	Doc:  "check that the code a //phd:top function reaches is synthesisable",
	Run:  check,
}

func check(pass *analysis.Pass) (any, error) {
	tops := findTops(pass)
	if len(tops) == 0 {
		return nil, nil
	}
	// A pass has only the types of its imports, and the check needs their bodies.
	ctx, dir := context.Background(), filepath.Dir(pass.Fset.File(tops[0].Pos()).Name())
	program, err := source.Load(ctx, source.Config{Dir: dir, Pattern: "."})
	if err != nil {
		pass.Reportf(tops[0].Name.Pos(), "cannot check that %s is synthesisable: %v", tops[0].Name, err)
		return nil, nil
	}
	for _, top := range tops {
		if program.Main().Func(top.Name.Name) == nil {
			continue // it is behind a build tag that only the driver was given
		}
		var refusals lower.Refusals
		if err := lower.Check(ctx, program, top.Name.Name); err != nil && !errors.As(err, &refusals) {
			return nil, err
		}
		for _, r := range refusals {
			report(pass, top, r)
		}
	}
	return nil, nil
}

// findTops finds the tops, and the calls and timers that run beside them. It
// leaves a misplaced directive to the analyzer that reads them all.
func findTops(pass *analysis.Pass) (tops []*ast.FuncDecl) {
	isTop := func(c *ast.Comment) bool {
		directive, ok := ast.ParseDirective(c.Slash, c.Text)
		return ok && directive.Tool == "phd" && slices.Contains([]string{"top", "call", "every"}, directive.Name)
	}
	for _, file := range pass.Files {
		if strings.HasSuffix(pass.Fset.File(file.Pos()).Name(), "_test.go") {
			continue
		}
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil && fn.Doc != nil && slices.ContainsFunc(fn.Doc.List, isTop) {
				tops = append(tops, fn)
			}
		}
	}
	return tops
}

// report puts a finding at the innermost part of its call chain that is in this package.
func report(pass *analysis.Pass, top *ast.FuncDecl, r *lower.Refusal) {
	if r.Signature() {
		return // the other analyzer's finding
	}
	for at := r.Pos; at != nil; at = at.Caller {
		if pos := findPos(pass, at); pos.IsValid() {
			pass.Reportf(pos, "%s", r.Message(at))
			return
		}
	}
	pass.Reportf(top.Name.Pos(), "%s", r.Message(nil))
}

func findPos(pass *analysis.Pass, at *ir.Pos) token.Pos {
	for _, syntax := range pass.Files {
		if file := pass.Fset.File(syntax.Pos()); file.Name() == at.File && at.Line >= 1 && at.Line <= file.LineCount() {
			return file.LineStart(at.Line) + token.Pos(max(at.Col-1, 0))
		}
	}
	return token.NoPos
}
