package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

// lookup resolves a name in the scope of d's comment, or among the names of the declaration that d
// is on. For an undefined name it suggests the nearest of those that wanted accepts.
func (c *checker) lookup(d *located, at span, name string, wanted func(types.Object) bool) types.Object {
	for _, v := range c.declaredBy(d.on) {
		if v.Name() == name {
			return v
		}
	}
	_, obj := c.scope(d).LookupParent(name, d.comment.Pos())
	if obj == nil {
		c.undefined(d, at, name, c.visible(d, wanted))
		return nil
	}
	owner := obj.Pkg()
	if imported, ok := obj.(*types.PkgName); ok {
		owner = imported.Imported()
	}
	if owner != nil && owner != c.Pkg {
		// That package was analysed first, and its own points would be missed.
		c.report(d.operand(), "", "%s is declared in package %s: put the directive there", d.Operand, owner.Name())
		return nil
	}
	return obj
}

func (c *checker) scope(d *located) *types.Scope {
	if scope := c.TypesInfo.Scopes[d.list]; scope != nil {
		return scope
	}
	file := c.TypesInfo.Scopes[d.file]
	if scope := file.Innermost(d.comment.Pos()); scope != nil {
		return scope
	}
	return file
}

// visible lists the wanted names that d could have meant, innermost first.
func (c *checker) visible(d *located, wanted func(types.Object) bool) []string {
	var names []string
	for _, v := range c.declaredBy(d.on) {
		if wanted(v) && d.Kind != directives.Assert {
			names = append(names, v.Name())
		}
	}
	for scope := c.scope(d); scope != types.Universe; scope = scope.Parent() {
		for _, name := range scope.Names() {
			if _, obj := scope.LookupParent(name, d.comment.Pos()); wanted(obj) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (c *checker) undefined(d *located, at analysis.Range, name string, visible []string) {
	if local := c.localOutOfScope(d, name); local != nil {
		c.report(at, "", "undefined: %s is not in scope here: move the directive below its declaration at %s", name, c.where(local.Pos()))
		return
	}
	near := directives.Nearest(name, visible)
	c.report(at, near, "undefined: %s%s", name, didYouMean(near))
}

// localOutOfScope finds a local called name in the function that d is on or in.
func (c *checker) localOutOfScope(d *located, name string) *ast.Ident {
	for _, decl := range d.file.Decls {
		if decl != d.on && (d.comment.Pos() < decl.Pos() || d.comment.Pos() > decl.End()) {
			continue
		}
		for n := range ast.Preorder(decl) {
			if id, ok := n.(*ast.Ident); ok && id.Name == name && isVariable(c.TypesInfo.Defs[id]) {
				return id
			}
		}
	}
	return nil
}

// declaredBy returns the variables that n or its header declares.
func (c *checker) declaredBy(n ast.Node) []*types.Var {
	var vars []*types.Var
	for _, e := range declaredNames(n) {
		if id, ok := e.(*ast.Ident); ok && id.Name != "_" && isVariable(c.TypesInfo.Defs[id]) {
			vars = append(vars, c.TypesInfo.Defs[id].(*types.Var))
		}
	}
	return vars
}

func declaredNames(n ast.Node) []ast.Expr {
	var names []ast.Expr
	switch n := n.(type) {
	case *ast.DeclStmt:
		return declaredNames(n.Decl)
	case *ast.GenDecl:
		for _, spec := range n.Specs {
			names = append(names, declaredNames(spec)...)
		}
	case *ast.ValueSpec:
		return exprs(n.Names)
	case *ast.Field:
		return exprs(n.Names)
	case *ast.FuncDecl:
		return exprs(fieldIdents(n.Recv, n.Type.Params, n.Type.Results))
	case *ast.AssignStmt:
		if n.Tok == token.DEFINE {
			return n.Lhs
		}
	case *ast.RangeStmt:
		return []ast.Expr{n.Key, n.Value}
	case *ast.LabeledStmt:
		return declaredNames(n.Stmt)
	case *ast.CommClause:
		return declaredNames(n.Comm)
	case ast.Stmt:
		return declaredNames(initOf(n))
	}
	return names
}

// initOf returns the init statement in the header of s, or nil.
func initOf(s ast.Stmt) ast.Stmt {
	switch s := s.(type) {
	case *ast.IfStmt:
		return s.Init
	case *ast.ForStmt:
		return s.Init
	case *ast.SwitchStmt:
		return s.Init
	case *ast.TypeSwitchStmt:
		return s.Init
	}
	return nil
}

func fieldIdents(lists ...*ast.FieldList) []*ast.Ident {
	var ids []*ast.Ident
	for _, list := range lists {
		if list != nil {
			for _, field := range list.List {
				ids = append(ids, field.Names...)
			}
		}
	}
	return ids
}

func exprs(ids []*ast.Ident) []ast.Expr {
	list := make([]ast.Expr, len(ids))
	for i, id := range ids {
		list[i] = id
	}
	return list
}

func isVariable(obj types.Object) bool {
	v, ok := obj.(*types.Var)
	return ok && !v.IsField()
}

func isFunction(obj types.Object) bool {
	_, ok := obj.(*types.Func)
	return ok
}

func isType(obj types.Object) bool {
	_, ok := obj.(*types.TypeName)
	return ok
}

func describe(obj types.Object) string {
	switch obj.(type) {
	case *types.Var:
		return "a variable"
	case *types.Const:
		return "a constant"
	case *types.TypeName:
		return "a type"
	case *types.Func:
		return "a function"
	}
	return "predeclared"
}

func didYouMean(name string) string {
	if name == "" {
		return ""
	}
	return ": did you mean " + name + "?"
}
