package rewrite

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"strconv"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
)

// returnStmt splits a return that writes a directed result, so that the site
// lies between the write and the return:
//
//	return a, b   →   x, y = a, b; SITE; return
func (e *editor) returnStmt(s *ast.ReturnStmt) []dst.Stmt {
	points := e.points[anchor{analyzer.After, s}]
	if points == nil {
		return e.code(analyzer.Start, s)
	}
	ret := e.node(s).(*dst.ReturnStmt)
	write := &dst.AssignStmt{Tok: token.ASSIGN, Rhs: ret.Results}
	for _, result := range e.results(points[0].Func) {
		write.Lhs = append(write.Lhs, dst.NewIdent(e.nameOf(result)))
	}
	e.at(s.Pos(), write)
	write.Decs.Start, ret.Decs.Start, ret.Results = ret.Decs.Start, nil, nil
	return append([]dst.Stmt{write}, e.code(analyzer.After, s)...)
}

// nameResults renames the results that a split return could not otherwise name:
// blank ones, and those that are shadowed where it stands.
func (e *editor) nameResults() {
	for _, point := range e.src.points {
		if _, ok := point.Node.(*ast.ReturnStmt); !ok || point.Place != analyzer.After {
			continue
		}
		scope := e.Types.Scope().Innermost(point.Pos)
		for _, result := range e.results(point.Func) {
			if _, seen := scope.LookupParent(result.Name(), point.Pos); seen != result && e.renamed[result] == "" {
				e.renamed[result] = e.prefix + "r" + strconv.Itoa(len(e.renamed))
			}
		}
	}
	e.rename(e.src.File, e.TypesInfo)
}

func (e *editor) rename(n ast.Node, info *types.Info) {
	if len(e.renamed) == 0 {
		return
	}
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok && e.renamed[info.ObjectOf(id)] != "" {
			e.node(id).(*dst.Ident).Name = e.renamed[info.ObjectOf(id)]
		}
	}
}

func (e *editor) nameOf(obj types.Object) string { return cmp.Or(e.renamed[obj], obj.Name()) }

// results returns the named results of a function or literal.
func (e *editor) results(fn ast.Node) []types.Object {
	var sig *ast.FuncType
	switch fn := fn.(type) {
	case *ast.FuncDecl:
		sig = fn.Type
	case *ast.FuncLit:
		sig = fn.Type
	}
	var results []types.Object
	for _, field := range sig.Results.List {
		for _, id := range field.Names {
			results = append(results, e.TypesInfo.Defs[id])
		}
	}
	return results
}
