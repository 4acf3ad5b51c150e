package fuzz

import (
	"fmt"
	"path"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// cellTable finds the cells of a layout from the names that the oracle uses. A name
// that the layout lacks is a fault of the analyzer's, and panics.
type cellTable struct {
	*layout.Layout
	cells []layout.Cell
}

// element is one integer in the controller's memory.
type element struct {
	cell  int
	index int // layout.None unless the cell is an array
}

func (e element) ref() casp.Ref {
	if e.index == layout.None {
		return casp.Ref{Name: casp.ID(e.cell)}
	}
	return casp.Ref{Name: casp.ID(e.cell), Index: casp.Uint(uint64(e.index))}
}

func (e element) assign(n uint64) casp.Program { return casp.Assign{To: e.ref(), From: casp.Uint(n)} }

func mustFind[T any](list []T, what string, match func(T) bool) int {
	i := slices.IndexFunc(list, match)
	if i < 0 {
		panic("the layout has no " + what)
	}
	return i
}

// cell returns the first cell that has the given role and owner. The owner is a probe, a
// variable, or layout.None for the controller itself.
func (t cellTable) cell(owner int, role layout.Role) element {
	id := mustFind(t.cells, fmt.Sprint("cell ", role, " of ", owner), func(c layout.Cell) bool { return c.Owner == owner && c.Role == role })
	return element{id, layout.None}
}

func (t cellTable) variable(name string) int {
	return mustFind(t.Vars, "variable "+name, func(v layout.Var) bool { return v.Name == name && v.Purpose == "" })
}

// elements returns the integers within a variable, in the order of the source.
func (t cellTable) elements(name string) (all []element) {
	id := t.variable(name)
	first, counts := t.cell(id, layout.Value).cell, map[int]int{}
	var walk func(layout.Type, int)
	walk = func(typ layout.Type, cell int) {
		switch {
		case typ.Elem != nil:
			for range typ.Len {
				walk(*typ.Elem, cell)
			}
		case !typ.Scalar():
			for _, field := range typ.Fields {
				walk(field.Type, cell)
				cell += len(field.Type.Leaves())
			}
		case t.cells[cell].Array:
			all = append(all, element{cell, counts[cell]})
			counts[cell]++
		default:
			all = append(all, element{cell, layout.None})
		}
	}
	walk(t.Vars[id].Type, first)
	return all
}

func (t cellTable) probe(want oracle.Probe) int {
	return mustFind(t.Probes, fmt.Sprint(want.Kind, " ", want.Name), func(p layout.Probe) bool {
		switch {
		case p.Kind != want.Kind || p.Purpose != "":
			return false
		case p.Kind == layout.Assert:
			return fmt.Sprint(path.Base(t.Files[p.Pos.File]), ":", p.Pos.Line) == want.Name
		case p.Kind == layout.Break:
			return p.Label == want.Name
		case p.Kind == layout.CountCalls:
			return t.Funcs[p.Func].Name == want.Name
		}
		v := t.Vars[p.Var]
		if v.Purpose == layout.Written {
			v = t.Vars[v.Of]
		}
		return v.Name == want.Name
	})
}
