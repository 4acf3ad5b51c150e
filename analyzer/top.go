package analyzer

import (
	"go/ast"
	"go/types"
	"slices"
)

const sumePath = "github.com/phd-hls/phd/runtime/sume"

func (c *checker) addTop(d *located, decl *ast.FuncDecl) {
	if slices.ContainsFunc(c.plan.Tops, func(t *Top) bool { return t.Decl == decl }) {
		return
	}
	name := decl.Name.Name
	switch {
	case decl.Recv != nil:
		c.report(d.comment, "", "a top cannot be a method: mark a function that calls %s", name)
	case decl.Type.TypeParams != nil:
		c.report(d.comment, "", "a top cannot be generic: mark a function that calls an instance of %s", name)
	case name == "_" || name == "init" || name == "main" && c.Pkg.Name() == "main":
		c.report(d.comment, "", "%s cannot be a top, because nothing may call it: mark another function", name)
	case c.takesFrame(decl):
		c.plan.Tops = append(c.plan.Tops, &Top{Decl: decl, Frame: true})
	case c.scalarFields(decl.Type.Params) && c.scalarFields(decl.Type.Results):
		c.plan.Tops = append(c.plan.Tops, &Top{Decl: decl})
	}
}

// takesFrame reports whether decl is a func(*sume.Frame).
func (c *checker) takesFrame(decl *ast.FuncDecl) bool {
	if decl.Type.Params.NumFields() != 1 || decl.Type.Results.NumFields() != 0 {
		return false
	}
	pointer, ok := types.Unalias(c.TypesInfo.TypeOf(decl.Type.Params.List[0].Type)).(*types.Pointer)
	return ok && types.TypeString(types.Unalias(pointer.Elem()), nil) == sumePath+".Frame"
}

func (c *checker) scalarFields(list *ast.FieldList) bool {
	if list == nil {
		return true
	}
	for _, field := range list.List {
		if _, variadic := field.Type.(*ast.Ellipsis); variadic || !isScalar(c.TypesInfo.TypeOf(field.Type)) {
			c.report(field.Type, "", "unsupported type %s: a top takes and returns booleans and integers, or is a func(*sume.Frame)",
				types.ExprString(field.Type))
			return false
		}
	}
	return true
}
