package lower

import (
	"go/ast"
	"go/token"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// assignedNames maps the position that go/ssa gives an expression to the variables
// that the expression is assigned to. go/ssa itself names only phis.
type assignedNames map[token.Pos][]string

func findAssignedNames(fn *ssa.Function) assignedNames {
	names := assignedNames{}
	if fn.Syntax() == nil {
		return names
	}
	note := func(targets, sources []ast.Expr) {
		for i, target := range targets {
			if len(sources) > 0 {
				source := ast.Unparen(sources[min(i, len(sources)-1)])
				if selector, ok := source.(*ast.SelectorExpr); ok {
					source = selector.Sel
				}
				pos := instrPos(source)
				names[pos] = append(names[pos], variableOf(target))
			}
		}
	}
	ast.Inspect(fn.Syntax(), func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.AssignStmt:
			if n.Tok == token.ASSIGN || n.Tok == token.DEFINE {
				note(n.Lhs, n.Rhs)
			} else {
				names[n.Pos()] = []string{variableOf(n.Lhs[0])}
			}
		case *ast.IncDecStmt:
			names[n.Pos()] = []string{variableOf(n.X)}
		case *ast.ValueSpec:
			var targets []ast.Expr
			for _, name := range n.Names {
				targets = append(targets, name)
			}
			note(targets, n.Values)
		}
		return true
	})
	delete(names, token.NoPos)
	return names
}

// variableOf returns the variable or field that e names, or "".
func variableOf(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if !strings.HasPrefix(e.Name, "_") {
			return e.Name
		}
	case *ast.SelectorExpr:
		if outer := variableOf(e.X); outer != "" {
			return outer + "." + e.Sel.Name
		}
	}
	return ""
}

// named computes an instruction, and names its result after the variable that it is assigned to.
// For the result of an inlined call, the caller's variable replaces the name given in the callee.
func (b *builder) named(instr ssa.Value) value {
	order, made := b.frame.order, b.f.NumValues()
	if order.names == nil {
		order.names = findAssignedNames(b.frame.fn)
	}
	result, names := b.compute(instr), order.names[instr.Pos()]
	if len(names) != len(result) {
		return result // its several leaves would share one name
	}
	for i, v := range result {
		for v.Op.Wiring() && len(v.Args) == 1 && v.Op != ir.Not {
			v = v.Args[0]
		}
		if v.ID >= made && v.Op != ir.Const && names[i] != "" {
			v.Name = names[i]
		}
	}
	return result
}
