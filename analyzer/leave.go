package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// leaves reports whether control never runs off the end of s. That is so of
// Go's terminating statements, after which a function may have nothing more,
// and of break, continue and fallthrough.
func (c *checker) leaves(s ast.Stmt) bool {
	inner := unlabel(s)
	switch inner := inner.(type) {
	case *ast.ReturnStmt, *ast.BranchStmt:
		return true
	case *ast.ExprStmt:
		if call, ok := ast.Unparen(inner.X).(*ast.CallExpr); ok {
			id, ok := ast.Unparen(call.Fun).(*ast.Ident)
			return ok && c.TypesInfo.Uses[id] == types.Universe.Lookup("panic")
		}
	case *ast.BlockStmt:
		return c.endsByLeaving(inner)
	case *ast.IfStmt:
		return inner.Else != nil && c.leaves(inner.Body) && c.leaves(inner.Else)
	case *ast.ForStmt:
		return inner.Cond == nil && !c.brokenOutOf(s, inner.Body)
	case *ast.SwitchStmt:
		return hasDefault(inner.Body) && c.clausesLeave(s, inner.Body)
	case *ast.TypeSwitchStmt:
		return hasDefault(inner.Body) && c.clausesLeave(s, inner.Body)
	case *ast.SelectStmt:
		return c.clausesLeave(s, inner.Body)
	}
	return false
}

func (c *checker) endsByLeaving(list ast.Node) bool {
	for _, s := range slices.Backward(statements(list)) {
		if _, empty := s.(*ast.EmptyStmt); !empty {
			return c.leaves(s)
		}
	}
	return false
}

func (c *checker) clausesLeave(s ast.Stmt, body *ast.BlockStmt) bool {
	stays := func(clause ast.Stmt) bool { return !c.endsByLeaving(clause) }
	return !slices.ContainsFunc(body.List, stays) && !c.brokenOutOf(s, body)
}

func hasDefault(body *ast.BlockStmt) bool {
	return slices.ContainsFunc(body.List, func(s ast.Stmt) bool { return s.(*ast.CaseClause).List == nil })
}

// brokenOutOf reports whether a break in body ends s, which includes its labels.
func (c *checker) brokenOutOf(s ast.Stmt, body *ast.BlockStmt) bool {
	found := false
	ast.PreorderStack(body, nil, func(n ast.Node, stack []ast.Node) bool {
		branch, ok := n.(*ast.BranchStmt)
		switch {
		case !ok || branch.Tok != token.BREAK:
		case branch.Label != nil:
			label := c.TypesInfo.Uses[branch.Label].Pos()
			found = found || s.Pos() <= label && label < unlabel(s).Pos()
		default:
			found = found || !slices.ContainsFunc(stack, breakable)
		}
		return !found
	})
	return found
}

func breakable(n ast.Node) bool {
	switch n.(type) {
	case *ast.ForStmt, *ast.RangeStmt:
		return true
	}
	return holdsClauses(n)
}
