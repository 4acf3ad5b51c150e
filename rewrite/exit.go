package rewrite

import (
	"go/ast"
	"slices"

	"github.com/dave/dst"
	"golang.org/x/tools/go/types/typeutil"
)

// announceEnds inserts the calls by which the controller can stop the program at the start
// of main, and learns that main has returned or that os.Exit is about to be called.
func (e *editor) announceEnds(main *ast.FuncDecl, exits []*ast.CallExpr) {
	if main != nil {
		wait := &dst.DeferStmt{Call: &dst.CallExpr{Fun: e.call("Main")}}
		prepend(&e.node(main.Body).(*dst.BlockStmt).List, e.at(main.Pos(), wait))
	}
	for _, exit := range exits {
		call := e.node(exit).(*dst.CallExpr)
		call.Args = []dst.Expr{e.call("Exiting", call.Args...)}
	}
}

// mainFunc returns the program's main function if it is in this file.
func (e *editor) mainFunc() *ast.FuncDecl {
	for _, decl := range e.src.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && e.Name == "main" && fn.Name.Name == "main" && fn.Recv == nil && fn.Body != nil {
			return fn
		}
	}
	return nil
}

// exits returns the calls of os.Exit that end a program with a main function.
// It leaves out deferred calls, whose argument is evaluated long before the program ends.
func (e *editor) exits() []*ast.CallExpr {
	if !slices.ContainsFunc(e.units, func(u *unit) bool { return u.Name == "main" }) {
		return nil
	}
	var calls []*ast.CallExpr
	for n := range ast.Preorder(e.src.File) {
		if s, ok := n.(*ast.ExprStmt); ok {
			call, ok := ast.Unparen(s.X).(*ast.CallExpr)
			if ok && e.callee(call) == "os.Exit" {
				calls = append(calls, call)
			}
		}
	}
	return calls
}

func (e *editor) callee(call *ast.CallExpr) string {
	if fn := typeutil.StaticCallee(e.TypesInfo, call); fn != nil {
		return fn.FullName()
	}
	return ""
}
