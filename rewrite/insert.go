package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
)

// code returns all that is inserted at one place.
func (e *editor) code(place analyzer.Place, n ast.Node) []dst.Stmt {
	return append(e.reports(place, n), e.passes(place, n)...)
}

// reports returns the statements that keep the controller informed of locals.
func (e *editor) reports(place analyzer.Place, n ast.Node) []dst.Stmt {
	var stmts []dst.Stmt
	for _, point := range e.points[anchor{place, n}] {
		for _, v := range point.Declares {
			if bound(v) {
				stmts = append(stmts, e.at(point.Pos, e.report(v)))
			}
		}
		for _, v := range point.Changes {
			if !bound(v) {
				stmts = append(stmts, e.at(point.Pos, e.report(v)))
			}
		}
	}
	return stmts
}

// bound reports whether the controller needs the address of a local. Any other
// is mirrored after each write, and so stays in a register.
func bound(v *analyzer.Var) bool {
	_, scalar := v.Type.Underlying().(*types.Basic)
	return v.Settable || v.Aliased || len(v.Closures) > 0 || !scalar
}

// report returns the call that binds or mirrors v.
func (e *editor) report(v *analyzer.Var) dst.Stmt {
	path := strings.Split(v.Name, ".")
	var x dst.Expr = dst.NewIdent(e.nameOf(v.Root))
	for _, field := range path[1:] {
		x = &dst.SelectorExpr{X: x, Sel: dst.NewIdent(field)}
	}
	fn := "Put"
	if bound(v) {
		fn, x = "Bind", &dst.UnaryExpr{Op: token.AND, X: x}
	} else if v.Type.Underlying().(*types.Basic).Info()&types.IsBoolean != 0 {
		fn = "PutBool"
	}
	return &dst.ExprStmt{X: e.call(fn, e.name("c"), number(e.vars[keyOf(v)]), x)}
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
			armed = &dst.BinaryExpr{X: armed, Op: token.LAND, Y: not(e.condition(probe))}
		}
		pass := e.guard(armed, &dst.ExprStmt{X: e.call("Pass", number(id))})
		if i > 0 && standsIn(points[i-1], point) {
			stmts[len(stmts)-1].(*dst.IfStmt).Else = pass
		} else {
			stmts = append(stmts, e.at(point.Pos, pass))
		}
	}
	return stmts
}

// standsIn reports whether point is an assert that, when it fails, runs the
// labels of next in next's stead, so that the program stops once.
func standsIn(point, next *analyzer.Point) bool {
	return assertion(point) != nil && assertion(next) == nil && len(next.Probes) > 0 && point.Place == next.Place && point.Node == next.Node
}

// assertion returns the assert that point is for, or nil.
func assertion(point *analyzer.Point) *analyzer.Probe {
	if len(point.Probes) > 0 && point.Probes[0].Cond != nil {
		return point.Probes[0]
	}
	return nil
}

// condition returns an assert's condition, of type bool whatever its own.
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
func (e *editor) enter(line, scope token.Pos) []dst.Stmt {
	leave := &dst.DeferStmt{Call: &dst.CallExpr{Fun: &dst.SelectorExpr{X: e.name("c"), Sel: dst.NewIdent("Leave")}}}
	running := &dst.BinaryExpr{X: e.name("c"), Op: token.NEQ, Y: e.predeclared("nil", scope)}
	return []dst.Stmt{
		e.at(line, assign(e.name("c"), token.DEFINE, e.call("Enter"))),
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

func block(stmts ...dst.Stmt) *dst.BlockStmt { return &dst.BlockStmt{List: stmts} }

func assign(lhs dst.Expr, tok token.Token, rhs dst.Expr) *dst.AssignStmt {
	return &dst.AssignStmt{Lhs: []dst.Expr{lhs}, Tok: tok, Rhs: []dst.Expr{rhs}}
}

// detach readies x to be moved. A comment or line break at its edges could end
// a statement in its new place, so its comments go above the statement home.
func detach(x dst.Expr, home dst.Stmt) dst.Expr {
	edges := x.Decorations()
	for _, comment := range append(edges.Start, edges.End...) {
		if comment != "\n" {
			home.Decorations().Start.Append(comment, "\n")
		}
	}
	*edges = dst.NodeDecs{}
	return x
}
