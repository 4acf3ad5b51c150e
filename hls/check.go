package hls

import (
	"cmp"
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
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Analyzer reports the code that a top reaches and hardware cannot do. It is the front
// half of the compiler, on the source as it is written, and runs none of the program.
var Analyzer = NewAnalyzer(context.Background(), func(_ context.Context, dir string) (Subject, error) {
	return Subject{Source: Source{Dir: dir, Pattern: "."}}, nil
})

// Subject is a package for an analyzer to check.
type Subject struct {
	Source
	// Layout and Tops are those that the source was rewritten for. If Layout is nil, the source
	// is as it was written, and each function with a top, call or every directive is checked.
	Layout *layout.Layout
	Tops   []layout.Top
	// Initialise allows the check to run the package's initialisation, where the answer depends on
	// it. The check of a rewritten source then refuses exactly what [Program.Compile] does.
	Initialise bool
}

// NewAnalyzer returns an analyzer like [Analyzer], which checks what prepare makes of the package in a directory.
func NewAnalyzer(ctx context.Context, prepare func(ctx context.Context, dir string) (Subject, error)) *analysis.Analyzer {
	run := func(pass *analysis.Pass) (any, error) {
		declared := findTops(pass)
		if len(declared) == 0 {
			return nil, nil
		}
		// A pass has only the types of its imports, and the check needs their bodies.
		var program *Program
		subject, err := prepare(ctx, filepath.Dir(sourceFile(pass, declared[0].Pos())))
		if err == nil {
			program, err = Load(ctx, subject.Source)
		}
		for _, decl := range declared {
			if err != nil {
				report(ctx, pass, decl, err)
				break
			}
			report(ctx, pass, decl, program.check(ctx, subject, decl.Name.Name))
		}
		return nil, context.Cause(ctx)
	}
	return &analysis.Analyzer{Name: "phdsubset", Doc: "check that the code a //phd:top function reaches is synthesisable", Run: run}
}

// check returns what hardware cannot do in the function of that name.
func (p *Program) check(ctx context.Context, s Subject, name string) error {
	l := &layout.Layout{}
	if s.Layout != nil {
		i := slices.IndexFunc(s.Tops, func(top layout.Top) bool { return top.Name == name })
		if i < 0 {
			return nil // a call or a timer, which is checked with each top that it runs beside
		}
		*l, name = *s.Layout, cmp.Or(s.Tops[i].Entry, name)
	}
	switch {
	case p.loaded.Main().Func(name) == nil:
		return nil // it is behind a build tag that only the driver was given
	case s.Initialise:
		return lower.Check(ctx, p.loaded, name, l, p.cacheDir)
	}
	return lower.CheckSource(ctx, p.loaded, name, l)
}

// sourceFile returns the name of the file that holds pos. One that cgo has generated
// lies outside the package, and names its original in a //line comment.
func sourceFile(pass *analysis.Pass, pos token.Pos) string {
	name := pass.Fset.File(pos).Name()
	if filepath.Ext(name) != ".go" || strings.HasSuffix(name, ".cgo1.go") {
		return pass.Fset.Position(pos).Filename
	}
	return name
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

// report turns the outcome of checking top into findings.
func report(ctx context.Context, pass *analysis.Pass, top *ast.FuncDecl, err error) {
	refusals, refused := errors.AsType[lower.Refusals](err)
	if err != nil && !refused && ctx.Err() == nil {
		pass.Reportf(top.Name.Pos(), "cannot check that %s is synthesisable: %v", top.Name, err)
	}
	for _, r := range refusals {
		if !r.Signature() { // package analyzer reports a wrong signature
			reportRefusal(pass, top, r)
		}
	}
}

// reportRefusal puts a finding at the innermost part of its call chain that is in this package.
func reportRefusal(pass *analysis.Pass, top *ast.FuncDecl, r *lower.Refusal) {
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
			// Rewriting may have moved the column past the end of the line.
			start := file.LineStart(at.Line)
			if pos := start + token.Pos(max(at.Col-1, 0)); pos < syntax.FileEnd && file.PositionFor(pos, false).Line == at.Line {
				return pos
			}
			return start
		}
	}
	return token.NoPos
}
