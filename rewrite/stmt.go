package rewrite

import (
	"go/ast"
	"go/token"
	"slices"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// list returns the new statements of a block or clause.
func (e *editor) list(owner ast.Node, stmts []ast.Stmt) []dst.Stmt {
	var list []dst.Stmt
	for _, s := range stmts {
		list = append(list, e.labeled(s)...)
	}
	return append(list, e.code(analyzer.End, owner)...)
}

// labeled expands a statement that may have labels. A goto must land ahead of
// all that is inserted before the statement, while break and continue need a
// label on the statement itself.
func (e *editor) labeled(s ast.Stmt) []dst.Stmt {
	var labels []*ast.LabeledStmt
	for l, ok := s.(*ast.LabeledStmt); ok; l, ok = s.(*ast.LabeledStmt) {
		labels, s = append(labels, l), l.Stmt
	}
	before := e.code(analyzer.Before, s)
	head, main := e.statement(s), e.node(s).(dst.Stmt)
	if len(labels) > 0 && len(before)+len(head) > 0 {
		last := len(labels) - 1
		var needed bool
		if main, needed = e.relabel(labels[last], main); !needed {
			labels = labels[:last]
		}
	}
	body := append(head, main)
	if len(head) > 0 && hasHeader(s) {
		body = []dst.Stmt{e.scope(s, body)}
	}
	list := append(before, body...)
	if _, ok := s.(*ast.ReturnStmt); !ok {
		list = append(list, e.code(analyzer.After, s)...)
	}
	if _, ok := s.(*ast.DeferStmt); ok && e.layout.Catcher() != layout.None {
		list = append(list, e.at(s.Pos(), &dst.DeferStmt{Call: e.call("Catch")}))
	}
	for _, l := range slices.Backward(labels) {
		label := e.node(l).(*dst.LabeledStmt)
		label.Stmt, list[0] = list[0], label
	}
	return list
}

// relabel gives main a label for the break and continue statements that use l,
// and reports whether l is still needed ahead of it.
func (e *editor) relabel(l *ast.LabeledStmt, main dst.Stmt) (labeled dst.Stmt, needed bool) {
	uses := e.branches[e.TypesInfo.Defs[l.Label]]
	exits := slices.DeleteFunc(slices.Clone(uses), func(b *ast.BranchStmt) bool { return b.Tok == token.GOTO })
	switch len(exits) {
	case 0:
		return main, true
	case len(uses):
		label := e.node(l).(*dst.LabeledStmt)
		label.Stmt = main
		return label, false
	}
	suffix := "_" + l.Label.Name
	for _, exit := range exits {
		e.node(exit).(*dst.BranchStmt).Label = e.name(suffix)
	}
	return e.at(l.Pos(), &dst.LabeledStmt{Label: e.name(suffix), Stmt: main}), true
}

func hasHeader(s ast.Stmt) bool {
	switch s.(type) {
	case *ast.IfStmt, *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt:
		return true
	}
	return false
}

// scope encloses a statement and what was moved out of its header, so that no
// declaration outlives it and no goto jumps over one.
func (e *editor) scope(s ast.Stmt, stmts []dst.Stmt) dst.Stmt { return e.at(s.Pos(), block(stmts...)) }

// statement edits s in place, and returns what must now come just ahead of it.
func (e *editor) statement(s ast.Stmt) []dst.Stmt {
	switch s := s.(type) {
	case *ast.ReturnStmt:
		return e.returnStmt(s)
	case *ast.IfStmt:
		return e.ifStmt(s)
	case *ast.ForStmt:
		return e.forStmt(s)
	case *ast.RangeStmt:
		head, choice := e.firstTurn(s, nil, e.passes(analyzer.Again, s))
		prepend(&e.node(s).(*dst.RangeStmt).Body.List, append(e.code(analyzer.Entry, s), choice...)...)
		return append(head, e.code(analyzer.Start, s.X)...)
	case *ast.SwitchStmt:
		return e.switchStmt(s)
	case *ast.TypeSwitchStmt:
		for _, clause := range s.Body.List {
			prepend(&e.node(clause).(*dst.CaseClause).Body, e.code(analyzer.Entry, clause)...)
		}
		return e.header(s.Init, &e.node(s).(*dst.TypeSwitchStmt).Init, e.code(analyzer.Start, s.Assign))
	case *ast.SelectStmt:
		var head []dst.Stmt
		for _, clause := range s.Body.List {
			head = append(head, e.code(analyzer.Start, clause)...)
			prepend(&e.node(clause).(*dst.CommClause).Body, e.code(analyzer.Entry, clause)...)
		}
		return head
	case *ast.CaseClause, *ast.CommClause:
		return nil // their points are placed by the switch or select
	}
	return e.code(analyzer.Start, s)
}

// header moves an init statement out of its slot if it has points, or if other
// code has to follow it:
//
//	if x := f(); x > 0 {}   →   { x := f(); SITE; SITE; if x > 0 {} }
func (e *editor) header(init ast.Stmt, slot *dst.Stmt, following []dst.Stmt) []dst.Stmt {
	if init == nil {
		return following
	}
	start, after := e.code(analyzer.Start, init), e.code(analyzer.After, init)
	if len(start)+len(after)+len(following) == 0 {
		return nil
	}
	moved := e.at(init.Pos(), *slot)
	*slot = nil
	return slices.Concat(start, []dst.Stmt{moved}, after, following)
}

func (e *editor) ifStmt(s *ast.IfStmt) []dst.Stmt {
	stmt := e.node(s).(*dst.IfStmt)
	if next, ok := s.Else.(*ast.IfStmt); ok {
		if head := append(e.code(analyzer.Before, next), e.ifStmt(next)...); len(head) > 0 {
			stmt.Else = block(append(head, e.at(next.Pos(), stmt.Else))...)
		}
	}
	return e.header(s.Init, &stmt.Init, e.code(analyzer.Start, s.Cond))
}

// forStmt moves the condition into the body, behind the points of the header.
// The init and post statements stay, so that continue and the copying of loop
// variables mean what they did:
//
//	for init; cond; post {}   →   first := true
//	                              for init; ; post {
//	                                  if first { first = !first; SITE } else { SITE }
//	                                  SITE
//	                                  if !(cond) { break }
//	                              }
func (e *editor) forStmt(s *ast.ForStmt) []dst.Stmt {
	loop := e.node(s).(*dst.ForStmt)
	top := slices.Concat(e.reports(analyzer.After, s.Init), e.reports(analyzer.After, s.Post), e.code(analyzer.Turn, s))
	head, choice := e.firstTurn(s, e.passes(analyzer.After, s.Init), append(e.passes(analyzer.After, s.Post), e.passes(analyzer.Again, s)...))
	top = slices.Concat(top, choice, e.code(analyzer.Start, s.Cond))
	if len(top) > 0 && s.Cond != nil {
		exit := e.guard(nil, &dst.BranchStmt{Tok: token.BREAK})
		exit.Cond, loop.Cond = not(detach(loop.Cond, exit)), nil
		top = append(top, e.at(s.Cond.Pos(), exit))
	}
	prepend(&loop.Body.List, append(top, e.code(analyzer.Entry, s)...)...)
	return head
}

// firstTurn returns what goes ahead of a loop and what goes in its body, for
// some code to run in the first turn and other code in the rest.
func (e *editor) firstTurn(loop ast.Stmt, first, rest []dst.Stmt) (head, body []dst.Stmt) {
	if len(first)+len(rest) == 0 {
		return nil, nil
	}
	pos := loop.Pos()
	clear := e.at(pos, assign(e.name("first"), token.ASSIGN, &dst.UnaryExpr{Op: token.NOT, X: e.name("first")}))
	choice := &dst.IfStmt{Cond: e.name("first"), Body: block(append([]dst.Stmt{clear}, first...)...)}
	if len(rest) > 0 {
		choice.Else = block(rest...)
	}
	return []dst.Stmt{e.at(pos, assign(e.name("first"), token.DEFINE, e.predeclared("true", pos)))}, []dst.Stmt{e.at(pos, choice)}
}

func (e *editor) switchStmt(s *ast.SwitchStmt) []dst.Stmt {
	for _, clause := range s.Body.List {
		prepend(&e.node(clause).(*dst.CaseClause).Body, e.code(analyzer.Entry, clause)...)
	}
	head := e.code(analyzer.Start, s.Tag)
	if slices.ContainsFunc(s.Body.List, func(clause ast.Stmt) bool { return e.points[anchor{analyzer.Start, clause}] != nil }) {
		head = append(head, e.chooseCase(s)...)
	}
	return e.header(s.Init, &e.node(s).(*dst.SwitchStmt).Init, head)
}

// chooseCase moves the case lists out of a switch, since each is evaluated only
// if those before it did not match:
//
//	switch x { case a: …; case b, c: … }   →   tag := x; k := 0
//	                                           SITE
//	                                           if tag == a { k = 1 } else {
//	                                               SITE
//	                                               if tag == b || tag == c { k = 2 }
//	                                           }
//	                                           switch k { case 1: …; case 2: … }
func (e *editor) chooseCase(s *ast.SwitchStmt) []dst.Stmt {
	stmt := e.node(s).(*dst.SwitchStmt)
	tag := assign(e.name("tag"), token.DEFINE, nil)
	if s.Tag == nil {
		tag.Rhs[0] = e.predeclared("true", s.Body.Lbrace)
	} else {
		tag.Rhs[0] = detach(stmt.Tag, tag)
	}
	stmt.Tag = e.name("case")

	var rest []dst.Stmt
	for i, c := range slices.Backward(s.Body.List) {
		clause := e.node(c).(*dst.CaseClause)
		if clause.List == nil {
			continue
		}
		test := e.guard(nil, assign(e.name("case"), token.ASSIGN, number(i+1)))
		test.Cond = e.matches(clause.List, test)
		if rest != nil {
			test.Else = block(rest...)
		}
		clause.List = []dst.Expr{number(i + 1)}
		rest = append(e.code(analyzer.Start, c), e.at(c.Pos(), test))
	}
	return append([]dst.Stmt{e.at(s.Pos(), tag), e.at(s.Pos(), assign(e.name("case"), token.DEFINE, number(0)))}, rest...)
}

// matches returns the test of a switch's tag against one case list, for use in stmt.
func (e *editor) matches(list []dst.Expr, stmt dst.Stmt) dst.Expr {
	var test dst.Expr
	for _, x := range list {
		var equal dst.Expr = &dst.BinaryExpr{X: e.name("tag"), Op: token.EQL, Y: &dst.ParenExpr{X: detach(x, stmt)}}
		if test != nil {
			equal = &dst.BinaryExpr{X: test, Op: token.LOR, Y: equal}
		}
		test = equal
	}
	return test
}
