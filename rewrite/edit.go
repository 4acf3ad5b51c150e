package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"

	"github.com/phd-hls/phd/analyzer"
)

// editor rewrites one file. It reads the original syntax, which types and points
// refer to, and changes a decorated copy of it.
type editor struct {
	*program
	*unit
	src  *source
	dec  *decorator.Decorator
	file *dst.File

	points   map[anchor][]*analyzer.Point
	locals   map[ast.Node][]*analyzer.Var // by function
	renamed  map[types.Object]string      // named results that a declaration shadows
	branches map[types.Object][]*ast.BranchStmt

	indexes map[*analyzer.Element]string     // the temporary that keeps the index of each, if it has one
	writers map[ast.Node][]*analyzer.Element // by function

	assignments map[anchor][]dst.Stmt // the code that reports a debug function's assignment, by where it goes

	origin map[dst.Node]token.Pos // the line that inserted code belongs to
	guards map[dst.Node]bool      // inserted blocks to print on one line
	err    error
}

type anchor struct {
	place analyzer.Place
	node  ast.Node
}

// rewriteFile returns the new text of src, or nil if it needs no change.
func (p *program) rewriteFile(u *unit, src *source) ([]byte, error) {
	e := &editor{
		program: p, unit: u, src: src,
		points:      map[anchor][]*analyzer.Point{},
		locals:      map[ast.Node][]*analyzer.Var{},
		renamed:     map[types.Object]string{},
		branches:    map[types.Object][]*ast.BranchStmt{},
		indexes:     map[*analyzer.Element]string{},
		writers:     map[ast.Node][]*analyzer.Element{},
		assignments: map[anchor][]dst.Stmt{},
		origin:      map[dst.Node]token.Pos{},
		guards:      map[dst.Node]bool{},
	}
	e.indexPoints()
	main, exits := e.mainFunc(), e.exits()
	if len(e.points) == 0 && main == nil && len(exits) == 0 && !e.needsCatches() {
		return nil, nil
	}
	if err := e.decorate(); err != nil {
		return nil, err
	}
	e.indexBranches()
	e.nameResults()
	e.keepIndexes()
	e.reportAssignments()
	e.editTree()
	e.announceEnds(main, exits)
	if e.err != nil {
		return nil, e.err
	}
	e.importRuntime()
	return e.print()
}

func (e *editor) indexPoints() {
	hasSites := map[ast.Node]bool{}
	for _, point := range e.src.points {
		_, site := e.sites[point]
		if site {
			hasSites[point.Func] = true
		}
		if site || len(point.Changes) > 0 {
			key := anchor{point.Place, point.Node}
			e.points[key] = append(e.points[key], point)
		}
	}
	for _, v := range e.plan.Vars {
		e.locals[v.Func] = append(e.locals[v.Func], v)
		// A literal may run when its parent has returned, so if it can stop, it
		// tells the controller itself of the variables that it captures.
		for _, lit := range v.Closures {
			if hasSites[lit] {
				e.locals[lit] = append(e.locals[lit], v)
			}
		}
	}
}

func (e *editor) indexBranches() {
	for n := range ast.Preorder(e.src.File) {
		if branch, ok := n.(*ast.BranchStmt); ok && branch.Label != nil {
			label := e.TypesInfo.Uses[branch.Label]
			e.branches[label] = append(e.branches[label], branch)
		}
	}
}

// editTree works from the inside out, so that a statement is restructured with
// its body finished.
func (e *editor) editTree() {
	for _, n := range slices.Backward(slices.Collect(ast.Preorder(e.src.File))) {
		switch n := n.(type) {
		case *ast.BlockStmt:
			e.node(n).(*dst.BlockStmt).List = e.list(n, n.List)
		case *ast.CaseClause:
			e.node(n).(*dst.CaseClause).Body = e.list(n, n.Body)
		case *ast.CommClause:
			e.node(n).(*dst.CommClause).Body = e.list(n, n.Body)
		case *ast.FuncDecl:
			e.function(n, n.Body)
		case *ast.FuncLit:
			e.function(n, n.Body)
		}
	}
}

// function inserts what must happen on entry to fn.
func (e *editor) function(fn ast.Node, body *ast.BlockStmt) {
	if body == nil {
		return
	}
	var entry []dst.Stmt
	if len(e.locals[fn])+len(e.writers[fn])+len(e.hiddenLocals(fn)) > 0 {
		entry = slices.Concat(e.enter(fn, body.Lbrace+1), e.declareIndexes(fn), e.keepArrival(fn))
	}
	for _, v := range e.locals[fn] {
		if v.Func != fn {
			entry = append(entry, e.at(fn.Pos(), e.report(v)))
		}
	}
	prepend(&e.node(body).(*dst.BlockStmt).List, append(entry, e.code(analyzer.Entry, fn)...)...)
}

func (e *editor) importRuntime() {
	decl := &dst.GenDecl{Tok: token.IMPORT, Specs: []dst.Spec{&dst.ImportSpec{
		Name: dst.NewIdent(e.prefix),
		Path: &dst.BasicLit{Kind: token.STRING, Value: strconv.Quote(runtimePath)},
	}}}
	decl.Decs.Before, decl.Decs.After = dst.EmptyLine, dst.EmptyLine
	e.file.Decls = slices.Insert(e.file.Decls, 0, dst.Decl(decl))
}

// predeclared returns a predeclared name for use at pos, which must not be shadowed there.
func (e *editor) predeclared(name string, pos token.Pos) *dst.Ident {
	if _, obj := e.Types.Scope().Innermost(pos).LookupParent(name, pos); obj != types.Universe.Lookup(name) {
		e.err = fmt.Errorf("%v: directed code cannot redeclare %s: choose another name", e.Fset.Position(obj.Pos()), name)
	}
	return dst.NewIdent(name)
}

func prepend(list *[]dst.Stmt, stmts ...dst.Stmt) { *list = slices.Concat(stmts, *list) }
