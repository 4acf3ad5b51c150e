package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
)

// code returns all that is inserted at one place.
func (e *editor) code(place analyzer.Place, n ast.Node) []dst.Stmt {
	return append(e.reports(place, n), e.passes(place, n)...)
}

// reports returns the statements that keep the controller informed of locals and of assignments.
func (e *editor) reports(place analyzer.Place, n ast.Node) []dst.Stmt {
	stmts := e.assignments[anchor{place, n}]
	for _, point := range e.points[anchor{place, n}] {
		for _, v := range point.Declares {
			if e.bound(v) {
				stmts = append(stmts, e.at(point.Pos, e.report(v)))
			}
		}
		for _, v := range point.Changes {
			if !e.bound(v) {
				stmts = append(stmts, e.at(point.Pos, e.report(v)))
			}
		}
	}
	return stmts
}

// bound reports whether the controller needs the address of a local. Any other
// is mirrored after each write, and so stays in a register.
func (p *program) bound(v *analyzer.Var) bool {
	return v.Settable || v.Aliased || v.Indirect || len(v.Closures) > 0 || p.holdsArray(v.Type)
}

func (p *program) holdsArray(t types.Type) bool {
	switch t := p.concrete(t).Underlying().(type) {
	case *types.Array:
		return true
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return p.holdsArray(f.Type()) })
	}
	return false
}

// report returns the call that binds or mirrors v.
func (e *editor) report(v *analyzer.Var) dst.Stmt {
	x, id := selectFields(dst.NewIdent(e.nameOf(v.Root)), v), e.vars[keyOf(v)]
	fn := "Mirror"
	switch t := e.layout.Vars[id].Type; {
	case e.bound(v):
		fn, x = "Bind", address(x)
	case isParameter(v.Type): // its constraint may not be one that Put takes
	case t.Bits == 1:
		fn = "PutBool"
	case t.Scalar():
		fn = "Put"
	}
	call := &dst.ExprStmt{X: e.call(fn, e.name("c"), number(id), x)}
	if v.Indirect {
		return e.guard(&dst.BinaryExpr{X: dst.NewIdent(v.Root.Name()), Op: token.NEQ, Y: e.predeclared("nil", v.From+1)}, call)
	}
	return call
}

// selectFields returns v, given its root.
func selectFields(root dst.Expr, v *analyzer.Var) dst.Expr {
	for _, field := range strings.Split(v.Name, ".")[1:] {
		root = &dst.SelectorExpr{X: root, Sel: dst.NewIdent(field)}
	}
	return root
}

// passes returns the guards of the sites at one place.
func (e *editor) passes(place analyzer.Place, n ast.Node) []dst.Stmt {
	var stmts []dst.Stmt
	points := e.points[anchor{place, n}]
	for i, point := range points {
		id, ok := e.sites[point]
		if !ok {
			continue
		}
		var armed dst.Expr = e.call("Armed", number(id))
		if probe := assertion(point); probe != nil {
			armed = and(armed, not(e.condition(probe)))
		}
		pass := e.pass(point, armed)
		if i > 0 && runsLabelsOf(points[i-1], point) {
			stmts[len(stmts)-1].(*dst.IfStmt).Else = pass
		} else {
			stmts = append(stmts, e.at(point.Pos, pass))
		}
		if point.Debug {
			stmts = e.noteStatement(stmts, point)
		}
	}
	return stmts
}

// runsLabelsOf reports whether point is an assert that stands at the same statement as the
// labels of next. When it fails, its site runs those labels too and the site of next is
// skipped, so that the program stops only once.
func runsLabelsOf(point, next *analyzer.Point) bool {
	return assertion(point) != nil && assertion(next) == nil && len(next.Probes) > 0 && point.Place == next.Place && point.Node == next.Node
}

// assertion returns the assert that point is for, or nil.
func assertion(point *analyzer.Point) *analyzer.Probe {
	if len(point.Probes) > 0 && point.Probes[0].Cond != nil {
		return point.Probes[0]
	}
	return nil
}

// condition returns an assert's condition. One of a named boolean type is converted to bool.
func (e *editor) condition(probe *analyzer.Probe) dst.Expr {
	e.rename(probe.Cond, probe.Info)
	// The copy has no original, and so takes the line of its site.
	cond := dst.Clone(e.node(probe.Cond)).(dst.Expr)
	if !isBool(probe.Info.TypeOf(probe.Cond)) {
		return &dst.BinaryExpr{X: &dst.ParenExpr{X: cond}, Op: token.EQL, Y: e.predeclared("true", probe.Pos)}
	}
	return cond
}

func isBool(t types.Type) bool { return types.Identical(types.Default(t), types.Typ[types.Bool]) }

// enter returns the statements that open a call's record of its locals.
func (e *editor) enter(fn ast.Node, scope token.Pos) []dst.Stmt {
	line, begin := fn.Pos(), e.call("Enter")
	if debug := e.layout.Funcs[e.funcs[fn]].Debug; debug != nil {
		begin = e.call("EnterDebug", number(e.funcs[fn]), number(debug.Exit))
	}
	leave := &dst.DeferStmt{Call: &dst.CallExpr{Fun: &dst.SelectorExpr{X: e.name("c"), Sel: dst.NewIdent("Leave")}}}
	running := &dst.BinaryExpr{X: e.name("c"), Op: token.NEQ, Y: e.predeclared("nil", scope)}
	return []dst.Stmt{
		e.at(line, assign(e.name("c"), token.DEFINE, begin)),
		e.at(line, e.guard(running, leave)),
	}
}

// at puts an inserted statement on a line of its own, which counts as that of pos.
func (e *editor) at(pos token.Pos, s dst.Stmt) dst.Stmt {
	e.origin[s] = pos
	s.Decorations().Before, s.Decorations().After = dst.NewLine, dst.NewLine
	return s
}

// guard returns "if cond { then }".
func (e *editor) guard(cond dst.Expr, then dst.Stmt) *dst.IfStmt {
	body := block(then)
	e.guards[body] = true
	return &dst.IfStmt{Cond: cond, Body: body}
}

// name returns a generated identifier.
func (e *editor) name(suffix string) *dst.Ident { return dst.NewIdent(e.prefix + suffix) }

// call returns a call of a function of package phd.
func (e *editor) call(fn string, args ...dst.Expr) *dst.CallExpr {
	return &dst.CallExpr{Fun: &dst.SelectorExpr{X: e.name(""), Sel: dst.NewIdent(fn)}, Args: args}
}

func number(n int) dst.Expr { return &dst.BasicLit{Kind: token.INT, Value: strconv.Itoa(n)} }

func not(x dst.Expr) dst.Expr { return &dst.UnaryExpr{Op: token.NOT, X: &dst.ParenExpr{X: x}} }

func and(x, y dst.Expr) dst.Expr { return &dst.BinaryExpr{X: x, Op: token.LAND, Y: y} }

func address(x dst.Expr) dst.Expr { return &dst.UnaryExpr{Op: token.AND, X: x} }

func block(stmts ...dst.Stmt) *dst.BlockStmt { return &dst.BlockStmt{List: stmts} }

func assign(lhs dst.Expr, tok token.Token, rhs dst.Expr) *dst.AssignStmt {
	return &dst.AssignStmt{Lhs: []dst.Expr{lhs}, Tok: tok, Rhs: []dst.Expr{rhs}}
}

// detach prepares x to be moved into stmt. A comment or a line break at the edge of x could
// end that statement early, so detach drops the breaks and moves the comments above stmt.
func detach(x dst.Expr, stmt dst.Stmt) dst.Expr {
	edges := x.Decorations()
	for _, comment := range append(edges.Start, edges.End...) {
		if comment != "\n" {
			stmt.Decorations().Start.Append(comment, "\n")
		}
	}
	*edges = dst.NodeDecs{}
	return x
}
