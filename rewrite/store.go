package rewrite

import (
	"go/ast"
	"go/types"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
)

// Software finds the stores to watched memory by comparing it with a copy, which would
// miss a store that changes nothing. So a debug function reports its own:
//
//	t[i].n = v   →   t[i].n = v
//	                 if Watching() { Assigning(c, &t[i].n); Assigned(c) }
//
//	t[f()] = v   →   *Assigning(c, &t[f()]) = v
//	                 if Watching() { Assigned(c) }
//
//	copy(a, b)   →   Copy(a, b)
//
// Hardware sees its stores for itself, and Watching is false there.

// reportAssignments makes the file's debug functions report their stores, as shown above.
func (e *editor) reportAssignments() {
	ast.PreorderStack(e.src.File, nil, func(n ast.Node, stack []ast.Node) bool {
		if fn := innermostFunc(stack); fn == nil || e.layout.Funcs[e.funcs[fn]].Debug == nil {
			return true
		}
		switch n := n.(type) {
		case *ast.AssignStmt, *ast.IncDecStmt:
			if clause, ok := stack[len(stack)-1].(*ast.CommClause); ok && clause.Comm == n {
				e.reportTargets(anchor{analyzer.Entry, clause}, assigned(n), false)
			} else {
				// What follows a clause of a for runs at the start of every turn.
				e.reportTargets(anchor{analyzer.After, n}, assigned(n), !is[*ast.ForStmt](stack[len(stack)-1]))
			}
		case *ast.RangeStmt:
			e.reportTargets(anchor{analyzer.Entry, n}, []ast.Expr{n.Key, n.Value}, false)
		case *ast.CallExpr:
			if parent := stack[len(stack)-1]; !is[*ast.DeferStmt](parent) && !is[*ast.GoStmt](parent) {
				e.reportBuiltin(n)
			}
		}
		return true
	})
}

// reportTargets reports the assignments to targets. The code that follows them goes at after.
func (e *editor) reportTargets(after anchor, targets []ast.Expr, mayRepeat bool) {
	var calls []dst.Stmt
	reported := false
	for _, target := range targets {
		if target == nil || !e.TypesInfo.Types[target].Addressable() || e.inPlainLocal(target) {
			continue
		}
		reported = true
		if mayRepeat && !e.hasOrdered(target) && !e.addressDependsOn(target, targets) {
			calls = append(calls, &dst.ExprStmt{X: e.call("Assigning", e.name("c"), address(e.clone(target)))})
		} else {
			e.wrapTarget(target, after.node)
		}
	}
	if reported {
		report := e.guard(e.call("Watching"), &dst.ExprStmt{X: e.call("Assigned", e.name("c"))})
		for i, call := range calls {
			calls[i] = e.at(after.node.Pos(), call)
			delete(e.guards, report.Body) // it has several lines
		}
		prepend(&report.Body.List, calls...)
		e.assignments[after] = []dst.Stmt{e.at(after.node.Pos(), report)}
	}
}

// wrapTarget replaces a target of stmt by *Assigning(c, &target), which reports its address.
func (e *editor) wrapTarget(target ast.Expr, stmt ast.Node) {
	if clause, ok := stmt.(*ast.CommClause); ok {
		stmt = clause.Comm
	}
	var slots []*dst.Expr
	switch stmt := e.node(stmt).(type) {
	case *dst.AssignStmt:
		for i := range stmt.Lhs {
			slots = append(slots, &stmt.Lhs[i])
		}
	case *dst.IncDecStmt:
		slots = []*dst.Expr{&stmt.X}
	case *dst.RangeStmt:
		slots = []*dst.Expr{&stmt.Key, &stmt.Value}
	}
	for _, slot := range slots {
		if *slot == e.node(target) {
			*slot = &dst.StarExpr{X: e.call("Assigning", e.name("c"), address(detach(*slot, e.node(stmt).(dst.Stmt))))}
		}
	}
}

// inPlainLocal reports whether x lies in a local that holds no array and whose address is never taken.
func (e *editor) inPlainLocal(x ast.Expr) bool {
	switch x := ast.Unparen(x).(type) {
	case *ast.SelectorExpr:
		sel := e.TypesInfo.Selections[x]
		return sel != nil && !sel.Indirect() && e.inPlainLocal(x.X)
	case *ast.Ident:
		v := e.wholeVar(e.named(x))
		return v != nil && v.Func != nil && !v.Aliased && !e.holdsArray(v.Type)
	}
	return false
}

// reportBuiltin replaces a call of copy or clear on slices by one that reports what it stores.
func (e *editor) reportBuiltin(call *ast.CallExpr) {
	id, _ := ast.Unparen(call.Fun).(*ast.Ident)
	builtin, ok := e.TypesInfo.Uses[id].(*types.Builtin)
	if !ok || len(call.Args) == 0 || !e.hasType(call.Args[0], isSlice) {
		return
	}
	var replacement string
	switch name := builtin.Name(); {
	case name == "clear":
		replacement = "Clear"
	case name == "copy" && e.hasType(call.Args[1], isSlice):
		replacement = "Copy"
	case name == "copy" && e.hasType(call.Args[1], isString):
		replacement = "CopyString"
	default:
		return
	}
	e.node(call).(*dst.CallExpr).Fun = e.call(replacement).Fun
}

func (e *editor) hasType(x ast.Expr, wanted func(types.Type) bool) bool {
	t := e.TypesInfo.TypeOf(x)
	return t != nil && wanted(t.Underlying())
}

func isSlice(t types.Type) bool {
	_, ok := t.(*types.Slice)
	return ok
}

func isString(t types.Type) bool {
	basic, ok := t.(*types.Basic)
	return ok && basic.Info()&types.IsString != 0
}
