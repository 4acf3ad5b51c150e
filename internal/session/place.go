package session

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Place is a directed variable, a part of one, or what one refers to.
type Place struct {
	Name string // as the user wrote it
	Var  int    // that it lies in, or is reached from
	Type layout.Type
	// starts holds, for each leaf of Type, where its elements begin.
	starts []element
	window *window // that holds it, if no variable does

	// While an expression is only being checked, where a place lies may depend on values that
	// are not known. If it is a[i] for a scalar variable i, which CASP can express, by is the
	// cell of i. In any other such case computed is set.
	computed bool
	by       *element
}

// element is one scalar of the controller's memory.
type element struct{ cell, index int }

// isArray reports whether a cell is an array. The directory and the windows are numbered after
// the layout's cells, and all of them are arrays.
func (p *Program) isArray(cell int) bool { return cell >= len(p.cells) || p.cells[cell].Array }

func (p *Program) elementRef(e element) casp.Ref {
	ref := casp.Ref{Name: casp.ID(e.cell)}
	if p.isArray(e.cell) {
		ref.Index = casp.Int(int64(e.index))
	}
	return ref
}

// scalarRef names a scalar place that is not computed.
func (p *Program) scalarRef(place Place) casp.Ref {
	ref := p.elementRef(place.starts[0])
	if place.by != nil {
		ref.Index = p.elementRef(*place.by)
	}
	return ref
}

// fixed reports whether a place lies in the same cells whatever the program does.
func (place Place) fixed() bool { return !place.computed && place.by == nil && place.window == nil }

// FindPlace returns the variable, or the fixed part of one, that text names. If
// that cannot serve a use, the error says which directive to add.
func (p *Program) FindPlace(text string, use Use) (Place, error) {
	e, err := expr.Parse(text)
	if err != nil {
		return Place{}, err
	}
	place, err := (&evaluator{Program: p, use: use, probe: layout.None}).place(e)
	if err == nil && !place.fixed() {
		err = fmt.Errorf("%s takes a variable or a field, and where %s lies depends on other values", use, text)
	}
	return place, err
}

func (p *Program) whole(id int, name string) Place {
	place := Place{Name: name, Var: id, Type: p.Vars[id].Type}
	for part := range place.Type.Leaves() {
		place.starts = append(place.starts, element{cell: p.ids[cellKey{layout.Value, id, part}]})
	}
	return place
}

// part returns the field or the word that has an index among the parts of the type.
func (place Place) part(i int) Place {
	parts := place.Type.Parts()
	for _, f := range parts[:i] {
		place.starts = place.starts[len(f.Type.Leaves()):]
	}
	place.Name, place.Type = place.Name+"."+parts[i].Name, parts[i].Type
	place.starts = place.starts[:len(place.Type.Leaves())]
	return place
}

func (place Place) field(name string) (Place, error) {
	var names []string
	for i, f := range place.Type.Fields {
		if names = append(names, f.Name); f.Name == name {
			return place.part(i), nil
		}
	}
	if place.Type.Partial {
		return Place{}, fmt.Errorf("%s.%s is not directed; name it in a //phd:print beside that of %[1]s, and rebuild%[3]s", place.Name, name, orDebug)
	}
	return Place{}, fmt.Errorf("%s has no field %s%s", place.Name, name, spell.Hint(name, names))
}

// bracketed returns the place under a name that a selector or an index can follow.
func (place Place) bracketed() Place {
	if strings.HasPrefix(place.Name, "*") {
		place.Name = "(" + place.Name + ")"
	}
	return place
}

// at returns element i of an array.
func (place Place) at(i int) Place {
	place.Type, place.starts = *place.Type.Elem, slices.Clone(place.starts)
	for k, leaf := range place.Type.Leaves() {
		place.starts[k].index += i * leaf.Len
	}
	return place
}

// slice returns the elements of an array from low up to high.
func (place Place) slice(low, high int) Place {
	part := place.at(low)
	part.Type = layout.Type{Len: high - low, Elem: place.Type.Elem}
	return part
}

func (place Place) typeName() string { return value.TypeName(place.Type) }
