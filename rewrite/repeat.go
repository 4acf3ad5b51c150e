package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/dave/dst"
)

// Inserted code often needs an operand on the left of an assignment: an index, or an
// address. Wrapping the operand in a call would capture it, but can change the program,
// because the compiler makes a statement's calls first and reads its variables afterwards:
//
//	t[n] = next()               // reads n after next has changed it
//	t[Keep(&i, n)] = next()     // reads n before
//
// So where it gives the same answer, the operand is evaluated again after the statement.

// repeatable reports whether x, which is part of stmt, can be evaluated again after stmt:
// it has no effect, and stmt assigns nothing that it reads.
func (e *editor) repeatable(x ast.Expr, stmt ast.Node) bool {
	targets := assigned(stmt)
	return targets != nil && !e.hasOrdered(x) && !e.readsAny(x, targets)
}

// assigned returns the left side of an assignment, or the operand of ++ or --.
func assigned(stmt ast.Node) []ast.Expr {
	switch stmt := stmt.(type) {
	case *ast.AssignStmt:
		return stmt.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{stmt.X}
	}
	return nil
}

// hasOrdered reports whether n holds an operation that the compiler runs ahead of the plain reads beside it.
func (e *editor) hasOrdered(n ast.Node) (found bool) {
	ast.Inspect(n, func(n ast.Node) bool {
		if x, ok := n.(ast.Expr); ok && e.TypesInfo.Types[x].Value != nil {
			return false
		}
		switch n := n.(type) {
		case *ast.CallExpr:
			found = found || !e.TypesInfo.Types[n.Fun].IsType()
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		case *ast.FuncLit, *ast.CompositeLit, *ast.SliceExpr, *ast.TypeAssertExpr:
			found = true
		}
		return !found
	})
	return found
}

// readsAny reports whether the value of x may depend on one of targets.
func (e *editor) readsAny(x ast.Expr, targets []ast.Expr) bool {
	switch x := ast.Unparen(x).(type) {
	case *ast.BinaryExpr:
		return e.readsAny(x.X, targets) || e.readsAny(x.Y, targets)
	case *ast.UnaryExpr:
		return e.readsAny(x.X, targets)
	case *ast.CallExpr: // a conversion, or a constant
		return e.TypesInfo.Types[x].Value == nil && e.readsAny(x.Args[0], targets)
	case *ast.BasicLit:
		return false
	default:
		return e.addressDependsOn(x, targets) || slices.ContainsFunc(targets, func(target ast.Expr) bool { return e.mayOverwrite(target, x) })
	}
}

// addressDependsOn reports whether the address of x may depend on one of targets.
func (e *editor) addressDependsOn(x ast.Expr, targets []ast.Expr) bool {
	switch x := ast.Unparen(x).(type) {
	case *ast.Ident:
		return false
	case *ast.StarExpr:
		return e.readsAny(x.X, targets)
	case *ast.IndexExpr:
		if _, array := e.TypesInfo.TypeOf(x.X).Underlying().(*types.Array); array {
			return e.addressDependsOn(x.X, targets) || e.readsAny(x.Index, targets)
		}
		return e.readsAny(x.X, targets) || e.readsAny(x.Index, targets)
	case *ast.SelectorExpr:
		switch sel := e.TypesInfo.Selections[x]; {
		case sel == nil: // pkg.X
			return false
		case !sel.Indirect():
			return e.addressDependsOn(x.X, targets)
		case len(sel.Index()) == 1:
			return e.readsAny(x.X, targets)
		}
	}
	return true
}

// mayOverwrite reports whether assigning to target may change the variable x. Variables,
// fields and elements that are spelt differently are distinct, unless one is a part of the other.
func (e *editor) mayOverwrite(target, x ast.Expr) bool {
	target = ast.Unparen(target)
	written, read := e.TypesInfo.TypeOf(target), e.TypesInfo.TypeOf(x)
	if written == nil || read == nil { // a blank, or something of C's
		return false
	}
	switch written.Underlying().(type) {
	case *types.Array, *types.Struct, *types.Interface: // the last may be a type parameter's constraint
		if obj := e.named(x); obj == nil || obj.IsField() {
			return true
		}
	}
	if is[*ast.StarExpr](target) || is[*ast.StarExpr](x) || is[*ast.IndexExpr](target) && is[*ast.IndexExpr](x) {
		return types.Identical(written.Underlying(), read.Underlying())
	}
	return e.named(x) != nil && e.named(x) == e.named(target)
}

func is[T ast.Node](n ast.Node) bool {
	_, ok := n.(T)
	return ok
}

// named returns the variable or the field that x names, or nil.
func (e *editor) named(x ast.Expr) *types.Var {
	if selector, ok := x.(*ast.SelectorExpr); ok {
		x = selector.Sel
	}
	id, _ := x.(*ast.Ident)
	if v, ok := e.TypesInfo.ObjectOf(id).(*types.Var); ok {
		return v.Origin()
	}
	return nil
}

// clone returns a copy of x without its comments and line breaks.
func (e *editor) clone(x ast.Expr) dst.Expr {
	copied := dst.Clone(e.node(x)).(dst.Expr)
	dst.Inspect(copied, func(n dst.Node) bool {
		if n != nil {
			*n.Decorations() = dst.NodeDecs{}
		}
		return true
	})
	return copied
}
