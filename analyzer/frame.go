package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// isFixedFrameParam reports whether root is a frame top's parameter that always points to the
// same frame. The fields of that frame can then be directed as if they were variables.
func (c *checker) isFixedFrameParam(root *types.Var) bool {
	for _, file := range c.Files {
		for _, decl := range file.Decls {
			fn, ok := decl.(*ast.FuncDecl)
			if ok && fn.Body != nil && slices.Contains(c.declaredBy(fn), root) {
				return c.markedTop(fn) && c.takesFrame(fn) && !c.changes(fn.Body, root)
			}
		}
	}
	return false
}

// changes reports whether body assigns to v or takes its address.
func (c *checker) changes(body *ast.BlockStmt, v *types.Var) bool {
	isV := func(e ast.Expr) bool {
		id, ok := ast.Unparen(e).(*ast.Ident)
		return ok && c.TypesInfo.Uses[id] == v
	}
	for n := range ast.Preorder(body) {
		var targets []ast.Expr
		switch n := n.(type) {
		case *ast.AssignStmt:
			targets = n.Lhs
		case *ast.RangeStmt:
			targets = []ast.Expr{n.Key, n.Value}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				targets = []ast.Expr{n.X}
			}
		}
		if slices.ContainsFunc(targets, isV) {
			return true
		}
	}
	return false
}

// admitFrameFields gives each field of a frame top's frame a Var of its own, if the frame is
// printable, so that the instance can test conditions on the field.
func (c *checker) admitFrameFields() {
	for _, v := range c.plan.Vars {
		pointer, ok := v.Type.Underlying().(*types.Pointer)
		if !ok || v.Path != nil || !c.isFixedFrameParam(v.Root) {
			continue
		}
		frame := pointer.Elem().Underlying().(*types.Struct)
		for i := range frame.NumFields() {
			f := frame.Field(i)
			c.intern(&Var{Name: v.Name + "." + f.Name(), Root: v.Root, Path: []int{i}, Type: f.Type(), Indirect: true})
		}
	}
}
