package analyzer

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/phd-hls/phd/directives"
)

// part is an expression that denotes a variable's own memory, with no pointer on the way.
type part struct {
	root    *types.Var
	base    ast.Expr   // the expression that names root
	path    []int      // the fields before the first index
	indexes []ast.Expr // the array indexes, from left to right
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

// targetVars returns the directed variables that target overlaps. It also records in p the reads
// that target's indexes make.
func (w *walker) targetVars(p *Point, target part) []*Var {
	for _, index := range target.indexes {
		w.read(p, index)
	}
	return slices.DeleteFunc(w.overlapping(target.root, target.path), func(v *Var) bool { return v.Indirect })
}

// noteElement records which part of v, an array or a struct, the statement at p assigns.
func (w *walker) noteElement(p *Point, v *Var, target part) {
	e, assigned := &Element{Var: v, Base: target.base}, v.Type
	if hasPrefix(target.path, v.Path) {
		e.Path, assigned = follow(v.Type, target.path[len(v.Path):])
	}
	if target.indexes != nil {
		e.Index = target.indexes[0]
	} else {
		e.Len = longestArray(assigned)
	}
	if isArray(assigned) {
		e.Path += "[]"
	}
	for _, earlier := range p.Elements {
		switch {
		case earlier.Var != v:
		case e.Index == nil && earlier.Index == nil: // several fields are one write of the struct
			earlier.Path, earlier.Len = "", max(earlier.Len, e.Len)
			return
		case e.Index != nil && earlier.Index != nil && e.Path == earlier.Path:
			e.Earlier = append(e.Earlier, earlier)
		}
	}
	p.Elements = append(p.Elements, e)
}

// longestArray returns the length of an array, or that of the longest one among a struct's fields.
func longestArray(t types.Type) (n int) {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return int(t.Len())
	case *types.Struct:
		for f := range t.Fields() {
			n = max(n, longestArray(f.Type()))
		}
	}
	return n
}

// splitElements returns the points that stand for p, in the order in which they are passed.
//
// A point can report only one index of each variable to its probes, so each further element that a
// statement assigns needs another point. Counts, traces and watches do not always see the same
// elements, as when a whole array is assigned, and then they get separate points. The watch's
// comes last, so that the counts and traces are up to date when it stops the program.
func splitElements(p *Point) []*Point {
	var before, after []*Point
	elements := p.Elements
	p.Elements = nil
	for i, e := range elements {
		further := slices.ContainsFunc(elements[:i], func(other *Element) bool { return other.Var == e.Var })
		pointFor := func(kinds ...directives.Kind) *Point {
			return &Point{
				Place: p.Place, Node: p.Node, Func: p.Func, Pos: p.Pos, At: p.At,
				Writes: []*Var{e.Var}, Elements: []*Element{e}, Only: kinds, Further: further,
			}
		}
		switch {
		case e.Len > 0:
			before, after = append(before, pointFor(directives.CountWrites), pointFor(directives.Trace)), append(after, pointFor(directives.Watch))
			if !further {
				p.Writes = slices.DeleteFunc(p.Writes, func(v *Var) bool { return v == e.Var })
			}
		case further:
			after = append(after, pointFor(directives.CountWrites), pointFor(directives.Watch, directives.Trace))
		default:
			p.Elements = append(p.Elements, e)
		}
	}
	return slices.Concat(before, []*Point{p}, after)
}

// follow returns the selectors and the type of a path of fields.
func follow(t types.Type, path []int) (selectors string, _ types.Type) {
	for _, i := range path {
		f := t.Underlying().(*types.Struct).Field(i)
		selectors, t = selectors+"."+f.Name(), f.Type()
	}
	return selectors, t
}
