package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// terminates reports whether control never runs off the end of s. That is true of the terminating
// statements of Go's specification, and also of break, continue and fallthrough.
func (c *checker) terminates(s ast.Stmt) bool {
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
		return c.listTerminates(inner)
	case *ast.IfStmt:
		return inner.Else != nil && c.terminates(inner.Body) && c.terminates(inner.Else)
	case *ast.ForStmt:
		return inner.Cond == nil && !c.brokenOutOf(s, inner.Body)
	case *ast.SwitchStmt:
		return hasDefault(inner.Body) && c.clausesTerminate(s, inner.Body)
	case *ast.TypeSwitchStmt:
		return hasDefault(inner.Body) && c.clausesTerminate(s, inner.Body)
	case *ast.SelectStmt:
		return c.clausesTerminate(s, inner.Body)
	}
	return false
}

func (c *checker) listTerminates(list ast.Node) bool {
	for _, s := range slices.Backward(statements(list)) {
		if _, empty := s.(*ast.EmptyStmt); !empty {
			return c.terminates(s)
		}
	}
	return false
}

func (c *checker) clausesTerminate(s ast.Stmt, body *ast.BlockStmt) bool {
	stays := func(clause ast.Stmt) bool { return !c.listTerminates(clause) }
	return !slices.ContainsFunc(body.List, stays) && !c.brokenOutOf(s, body)
}

func hasDefault(body *ast.BlockStmt) bool {
	return slices.ContainsFunc(body.List, func(s ast.Stmt) bool { return s.(*ast.CaseClause).List == nil })
}

// brokenOutOf reports whether a break in body leaves s. The caller passes s with its labels, which
// such a break may name.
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
