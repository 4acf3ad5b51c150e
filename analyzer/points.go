package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/phd-hls/phd/directives"
)

// walker finds the points of one function.
type walker struct {
	*checker
	info    *types.Info
	fn      ast.Node     // nil in a package-level initialiser
	results []*types.Var // of fn
	step    *Probe       // of fn, or of the declaration around it
}

func (c *checker) findPoints(file *ast.File) {
	w := walker{checker: c, info: c.TypesInfo}
	w.linknames(file)
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Body != nil {
				w.function(decl, decl.Recv, decl.Type, decl.Body)
			}
		case *ast.GenDecl:
			// An initialiser is no statement, but may take addresses and hold functions.
			w.read(new(Point), decl)
		}
	}
}

func (w *walker) point(place Place, n ast.Node, at token.Pos) *Point {
	return &Point{Place: place, Node: n, Func: w.fn, Pos: n.Pos(), At: at}
}

// keep adds p to the plan if anything happens there.
func (w *walker) keep(p *Point) {
	for _, p := range splitElements(p) {
		if len(p.Probes)+len(p.Reads)+len(p.Writes)+len(p.Changes) > 0 {
			w.plan.Points = append(w.plan.Points, p)
		}
	}
}

func (w *walker) function(fn ast.Node, recv *ast.FieldList, sig *ast.FuncType, body *ast.BlockStmt) {
	inner := &walker{checker: w.checker, info: w.info, fn: fn, results: Results(w.info, fn), step: w.step}
	entry := inner.point(Entry, fn, body.Lbrace)
	for _, probe := range w.placed[fn] {
		if probe.Kind == directives.Step {
			inner.step = probe
		} else {
			entry.Probes = append(entry.Probes, probe)
		}
	}
	inner.markEntry(entry)
	for _, param := range fieldIdents(recv, sig.Params) {
		inner.write(entry, param)
	}
	for _, result := range inner.results {
		inner.declare(entry, result)
	}
	inner.keep(entry)
	inner.list(body)
	if inner.debugged[fn] && !w.listTerminates(body) {
		end := inner.point(End, body, body.Rbrace)
		end.Pos = body.Rbrace
		inner.keep(inner.mark(end))
	}
}

// list walks the statements of a block or clause.
func (w *walker) list(n ast.Node) {
	for _, s := range statements(n) {
		s = unlabel(s)
		probes, before := w.placed[s], w.point(Before, s, s.Pos())
		if w.step != nil && isStep(s) {
			probes = append(probes, w.step)
			w.mark(before)
		}
		w.addStatementPoints(before, probes)
		w.statement(s)
	}
	if probes := w.closing[n]; probes != nil {
		end := w.point(End, n, n.End())
		end.Pos = probes[0].Pos
		w.addStatementPoints(end, probes)
	}
}

// addStatementPoints adds the points of directives that stand among statements: one for
// each assert, then one that the others share.
func (w *walker) addStatementPoints(shared *Point, probes []*Probe) {
	for _, probe := range probes {
		if probe.Kind != directives.Assert {
			shared.Probes = append(shared.Probes, probe)
			continue
		}
		// The condition's reads are the debugger's, not the program's.
		(&walker{checker: w.checker, info: probe.Info, fn: w.fn}).read(new(Point), probe.Cond)
		own := *shared
		own.Probes, own.Debug = []*Probe{probe}, false
		w.keep(&own)
	}
	w.keep(shared)
}

// isStep reports whether s does anything that a step could stop before.
func isStep(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.BlockStmt, *ast.EmptyStmt:
		return false
	case *ast.DeclStmt:
		return s.Decl.(*ast.GenDecl).Tok == token.VAR
	}
	return true
}

func (w *walker) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.AssignStmt, *ast.IncDecStmt, *ast.DeclStmt:
		w.keep(w.after(s))
	case *ast.ExprStmt, *ast.SendStmt, *ast.GoStmt, *ast.DeferStmt:
		// A call may never return, and a send may hand the variable to another goroutine.
		w.start(s, s)
	case *ast.ReturnStmt:
		w.returnStmt(s)
	case *ast.BlockStmt:
		w.list(s)
	case *ast.IfStmt:
		w.statement(s.Init)
		w.start(s.Cond, s.Cond)
		w.list(s.Body)
		if next, ok := s.Else.(*ast.IfStmt); ok {
			w.markStep(w.point(Before, next, next.Pos()))
		}
		w.statement(s.Else)
	case *ast.ForStmt:
		w.forStmt(s)
	case *ast.RangeStmt:
		w.rangeStmt(s)
	case *ast.SwitchStmt:
		w.switchStmt(s)
	case *ast.TypeSwitchStmt:
		w.typeSwitchStmt(s)
	case *ast.SelectStmt:
		for _, clause := range s.Body.List {
			w.commClause(clause.(*ast.CommClause))
		}
	}
}

// start adds a point just before n, and records there the reads that its operands make.
func (w *walker) start(n ast.Node, operands ...ast.Node) *Point {
	if n == nil {
		return nil
	}
	p := w.point(Start, n, n.Pos())
	for _, operand := range operands {
		w.read(p, operand)
	}
	w.keep(p)
	return p
}

// after returns the point after a simple statement.
func (w *walker) after(s ast.Stmt) *Point {
	p := w.point(After, s, s.End())
	switch s := s.(type) {
	case *ast.AssignStmt:
		if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
			w.update(p, s.Lhs[0])
			w.read(p, s.Rhs[0])
		} else {
			w.assignment(p, s.Lhs, s.Rhs)
		}
	case *ast.IncDecStmt:
		w.update(p, s.X)
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.ValueSpec); ok {
				w.assignment(p, exprs(spec.Names), spec.Values)
			}
		}
	default:
		w.read(p, s)
	}
	return p
}

func (w *walker) assignment(p *Point, lhs, rhs []ast.Expr) {
	for _, e := range rhs {
		w.read(p, e)
	}
	for _, e := range lhs {
		w.write(p, e)
	}
}

// update records x++ or x += y, which both read and write.
func (w *walker) update(p *Point, x ast.Expr) {
	target, ok := w.part(x)
	if !ok {
		w.read(p, x)
		return
	}
	vars := w.targetVars(p, target)
	w.record(p, vars)
	w.assign(p, target, vars)
}

func (w *walker) returnStmt(s *ast.ReturnStmt) {
	p := w.point(Start, s, s.Pos())
	for _, e := range s.Results {
		w.read(p, e)
	}
	// Assigning a named result moves p, with its reads, to after the statement. No probe
	// observes an unnamed result, so those get a point of their own and leave p where it is.
	unobserved := w.point(After, s, s.Pos())
	for _, result := range w.results {
		switch vars := w.vars[result]; {
		case vars == nil || len(s.Results) == 0:
		case vars[0].Unnamed:
			w.assign(unobserved, part{root: result}, vars)
		default:
			w.assign(p, part{root: result}, vars)
			p.Place = After
		}
	}
	w.keep(p)
	w.keep(unobserved)
}

func (w *walker) forStmt(s *ast.ForStmt) {
	var clauses []*Point
	for _, clause := range []ast.Stmt{s.Init, s.Post} {
		if clause != nil {
			clauses = append(clauses, w.after(clause))
		}
	}
	if len(clauses) == 2 && w.alike(clauses[0], clauses[1]) {
		turn := clauses[0]
		turn.Place, turn.Node = Turn, s
		for _, v := range clauses[1].Changes {
			turn.Changes = include(turn.Changes, v)
		}
		clauses = clauses[:1]
	}
	for _, p := range clauses {
		w.keep(p)
	}
	w.markStep(w.point(Again, s, s.Body.Lbrace))
	w.start(s.Cond, s.Cond)
	w.list(s.Body)
}

// alike reports whether two points have the same line and the same probes, so that one site can serve both.
func (w *walker) alike(a, b *Point) bool {
	return slices.Equal(a.Reads, b.Reads) && slices.Equal(a.Writes, b.Writes) && a.Elements == nil &&
		w.Fset.Position(a.Pos).Line == w.Fset.Position(b.Pos).Line
}

func (w *walker) rangeStmt(s *ast.RangeStmt) {
	w.start(s.X, s.X)
	entry := w.point(Entry, s, bodyStart(s))
	w.write(entry, s.Key)
	w.write(entry, s.Value)
	w.keep(entry)
	w.markStep(w.point(Again, s, s.Body.Lbrace))
	w.list(s.Body)
}

func (w *walker) switchStmt(s *ast.SwitchStmt) {
	w.statement(s.Init)
	w.start(s.Tag, s.Tag)
	for _, clause := range s.Body.List {
		p := w.point(Start, clause, clause.Pos())
		for _, e := range clause.(*ast.CaseClause).List {
			w.read(p, e)
		}
		w.keep(p)
		w.clauseBody(clause, w.point(Entry, clause, bodyStart(clause)))
	}
}

func (w *walker) typeSwitchStmt(s *ast.TypeSwitchStmt) {
	w.statement(s.Init)
	w.start(s.Assign, s.Assign)
	for _, clause := range s.Body.List {
		entry := w.point(Entry, clause, bodyStart(clause))
		if root, ok := w.info.Implicits[clause].(*types.Var); ok {
			w.declare(entry, root)
			w.assign(entry, part{root: root}, w.vars[root])
		}
		w.clauseBody(clause, entry)
	}
}

// clauseBody walks a clause from the point at which it has been chosen.
func (w *walker) clauseBody(clause ast.Stmt, entry *Point) {
	w.keep(w.mark(entry))
	w.list(clause)
}

// commClause walks a clause of a select, which evaluates every channel and value
// to send on entry, but the left side of an assignment only in the chosen clause.
func (w *walker) commClause(clause *ast.CommClause) {
	entry := w.point(Entry, clause, bodyStart(clause))
	if receive, ok := clause.Comm.(*ast.AssignStmt); ok {
		start := w.start(clause, receive.Rhs[0])
		w.assignment(entry, receive.Lhs, nil)
		entry.Reads = slices.DeleteFunc(entry.Reads, func(v *Var) bool { return slices.Contains(start.Reads, v) })
	} else {
		w.start(clause, clause.Comm)
	}
	w.clauseBody(clause, entry)
}
