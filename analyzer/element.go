package analyzer

import (
	"go/ast"
	"go/types"
	"slices"
)

// part is an expression that denotes a variable's own memory, with no pointer on the way.
type part struct {
	root    *types.Var
	base    ast.Expr   // that names root
	path    []int      // the fields before the first index
	indexes []ast.Expr // from the left
}

// part resolves e as a part of a variable with directives.
func (w *walker) part(e ast.Expr) (p part, ok bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		root, _ := w.variable(e)
		return part{root: root, base: e}, root != nil
	case *ast.SelectorExpr:
		sel := w.info.Selections[e]
		if sel == nil {
			root, _ := w.variable(e)
			return part{root: root, base: e}, root != nil
		}
		if p, ok = w.part(e.X); ok && sel.Kind() == types.FieldVal && !sel.Indirect() {
			return p.field(sel.Index()), true
		}
	case *ast.IndexExpr:
		if p, ok = w.part(e.X); ok && isArray(w.info.TypeOf(e.X)) {
			p.indexes = append(slices.Clip(p.indexes), e.Index)
			return p, true
		}
	}
	return part{}, false
}

func (p part) field(index []int) part {
	if p.indexes == nil {
		p.path = slices.Concat(p.path, index)
	}
	return p
}

func isArray(t types.Type) bool {
	_, ok := t.Underlying().(*types.Array)
	return ok
}

// locate records the reads in the indexes of target, and returns the directed variables that it overlaps.
func (w *walker) locate(p *Point, target part) []*Var {
	for _, index := range target.indexes {
		w.read(p, index)
	}
	return slices.DeleteFunc(w.touch(target.root, target.path), func(v *Var) bool { return v.Indirect })
}

// noteElement records what p writes of v, which is an array or a struct. A further
// element that the same statement writes gets a point of its own.
func (w *walker) noteElement(p *Point, v *Var, target part) {
	e := &Element{Var: v, Base: target.base}
	if hasPrefix(target.path, v.Path) {
		e.Path, _ = follow(v.Type, target.path[len(v.Path):])
		if target.indexes != nil {
			e.Path, e.Index = e.Path+"[]", target.indexes[0]
		}
	}
	i := slices.IndexFunc(p.Elements, func(other *Element) bool { return other.Var == v })
	switch {
	case i < 0:
		p.Elements = append(p.Elements, e)
	case e.Index == nil && p.Elements[i].Index == nil:
		p.Elements[i].Path = "" // several fields
	default:
		p.further = append(p.further, e)
	}
}

// follow returns the selectors and the type of a path of fields.
func follow(t types.Type, path []int) (selectors string, _ types.Type) {
	for _, i := range path {
		f := t.Underlying().(*types.Struct).Field(i)
		selectors, t = selectors+"."+f.Name(), f.Type()
	}
	return selectors, t
}
