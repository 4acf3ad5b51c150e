package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

// WithDebug returns an analyzer that acts as if //phd:debug stood on each function that wanted
// accepts. wanted is also called with each package-level *ast.ValueSpec, and its answer then
// applies to the function literals in that declaration.
func WithDebug(wanted func(*types.Package, ast.Node) bool) *analysis.Analyzer {
	a := *Analyzer
	a.Run = func(pass *analysis.Pass) (any, error) { return check(pass, wanted), nil }
	return &a
}

// admitDebugged directs every local of the debug functions.
func (c *checker) admitDebugged(file *ast.File, wanted func(*types.Package, ast.Node) bool) {
	consider := func(n ast.Node) {
		if c.debugged[n] = c.debugged[n] || wanted(c.Pkg, n); c.debugged[n] {
			c.admitLocals(file, n)
		}
	}
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Body != nil {
				consider(decl)
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				consider(spec)
			}
		}
	}
}

func (c *checker) admitLocals(file *ast.File, outer ast.Node) {
	for n := range ast.Preorder(outer) {
		obj := c.TypesInfo.Implicits[n]
		switch n := n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			c.debugged[n], c.plan.Debug = true, append(c.plan.Debug, n)
			for i, result := range Results(c.TypesInfo, n) {
				if result.Name() == "" || result.Name() == "_" {
					c.intern(&Var{Name: "~r" + strconv.Itoa(i), Root: result, Type: result.Type(), Unnamed: true})
				}
			}
		case *ast.Ident:
			obj = c.TypesInfo.Defs[n]
		}
		root, ok := obj.(*types.Var)
		if !ok || root.IsField() || root.Kind() == types.PackageVar || root.Name() == "_" || root.Name() == "" || onlyInSignature(file, root) {
			continue
		}
		v := c.intern(&Var{Name: root.Name(), Root: root, Type: root.Type()})
		v.Through, v.Settable = nil, v.Settable || isScalar(v.Type)
	}
}

// mark makes p a point of a debug function. The first on each line gets a breakpoint.
func (w *walker) mark(p *Point) *Point {
	if !w.debugged[w.fn] {
		return p
	}
	p.Debug = true
	lines := w.Fset.File(p.Pos)
	if start := lines.LineStart(lines.PositionFor(p.Pos, false).Line); !w.marked[start] {
		w.marked[start] = true
		p.Probes = append(p.Probes, w.implied(directives.Break, p.Pos))
	}
	return p
}

// markStep adds a point inside a statement, such as an else-if or a loop's next turn, at which
// stepping through a debug function also stops.
func (w *walker) markStep(p *Point) {
	if w.mark(p).Debug {
		p.Probes = append(p.Probes, w.step)
		w.keep(p)
	}
}

// markEntry gives a debug function its breakpoint and its step.
func (w *walker) markEntry(entry *Point) {
	if !w.debugged[w.fn] {
		return
	}
	probe := w.implied(directives.Break, entry.Pos)
	probe.Entry, entry.Debug, entry.Probes = true, true, append(entry.Probes, probe)
	if w.step == nil {
		w.step = w.implied(directives.Step, entry.Pos)
	}
}

// implied adds a probe that no comment names.
func (c *checker) implied(kind directives.Kind, pos token.Pos) *Probe {
	p := &Probe{Directive: directives.Directive{Kind: kind}, Pos: pos}
	c.plan.Probes = append(c.plan.Probes, p)
	return p
}
