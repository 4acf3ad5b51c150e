package session

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Place is a directed variable, or a field, an element or a slice of one.
type Place struct {
	Name string // as the user wrote it
	Var  int
	Type layout.Type
	// starts holds, for each leaf of Type, where its elements begin.
	starts []element
}

// element is one scalar of the controller's memory.
type element struct{ cell, index int }

func (p *Program) elementRef(e element) casp.Ref {
	ref := casp.Ref{Name: casp.ID(e.cell)}
	if p.cells[e.cell].Array {
		ref.Index = casp.Int(int64(e.index))
	}
	return ref
}

// VarNames returns the ways to name each variable that keep accepts.
func (p *Program) VarNames(keep func(id int) bool) []string {
	var names []string
	for id, v := range p.Vars {
		if !v.Generated && keep(id) {
			names = append(names, p.VarName(id))
			if v.Func != layout.None {
				names = append(names, v.Name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// variables returns those that name may mean: all that have it in full, or else
// all whose name ends with it, leaving out a function or a package.
func (p *Program) variables(name string) []int {
	var full, short []int
	for id, v := range p.Vars {
		long := p.VarName(id)
		qualifier, ok := strings.CutSuffix(long, "."+name)
		switch {
		case v.Generated:
		case long == name:
			full = append(full, id)
		case !ok:
		case v.Func != layout.None && len(qualifier) <= len(p.Funcs[v.Func].Name), p.inPackage(v.Pos, qualifier):
			short = append(short, id)
		}
	}
	if len(full) > 0 {
		return full
	}
	return short
}

// inPackage reports whether pos lies in a directory called name.
func (p *Program) inPackage(pos layout.Pos, name string) bool {
	dirs := strings.Split(p.File(pos), "/")
	return len(dirs) > 1 && dirs[len(dirs)-2] == name
}

// FindPlace returns what text names. If that cannot serve a use, the error says
// which directive to add.
func (p *Program) FindPlace(text string, use Use) (Place, error) {
	places, err := p.readings(text, use)
	if err != nil {
		return Place{}, err
	}
	for _, place := range places {
		if use != UseSet || p.Vars[place.Var].Settable {
			return place, nil
		}
	}
	id := places[0].Var
	return Place{}, fmt.Errorf("%s is read-only; %s", text, p.advice(UseSet, p.Vars[id].Name, id))
}

// readings returns the places that text names, the narrowest variable first.
// There are several where a field is directed both alone and with its struct.
func (p *Program) readings(text string, use Use) (places []Place, mistake error) {
	for end := len(text); end > 0; end = strings.LastIndexAny(text[:end], ".[") {
		ids := p.variables(text[:end])
		if len(ids) > 1 && len(places) == 0 {
			return nil, p.ambiguousVariable(text[:end], ids)
		}
		if len(ids) != 1 {
			continue
		}
		if place, err := p.whole(ids[0], text[:end]).follow(text[end:]); err == nil {
			places = append(places, place)
		} else if mistake == nil {
			mistake = err
		}
	}
	switch {
	case len(places) > 0:
		return places, nil
	case mistake != nil:
		return nil, mistake
	}
	return nil, p.undirected(text, use)
}

func (p *Program) ambiguousVariable(name string, ids []int) error {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = p.VarName(id)
	}
	return ambiguous(name, names)
}

func (p *Program) whole(id int, name string) Place {
	place := Place{Name: name, Var: id, Type: p.Vars[id].Type}
	for part := range place.Type.Leaves() {
		place.starts = append(place.starts, element{cell: p.ids[cellKey{layout.Value, id, part}]})
	}
	return place
}

// follow applies selectors such as .a[3].b[1:4].
func (place Place) follow(selectors string) (Place, error) {
	for selectors != "" {
		var err error
		end := len(selectors)
		switch selectors[0] {
		case '.':
			if i := strings.IndexAny(selectors[1:], ".["); i >= 0 {
				end = i + 1
			}
			place, err = place.field(selectors[1:end])
		case '[':
			if end = strings.IndexByte(selectors, ']') + 1; end == 0 {
				return Place{}, fmt.Errorf("%s%s lacks its ]", place.Name, selectors)
			}
			place, err = place.index(selectors[1 : end-1])
		default:
			err = fmt.Errorf("unexpected %q after %s", selectors, place.Name)
		}
		if err != nil {
			return Place{}, err
		}
		place.Name, selectors = place.Name+selectors[:end], selectors[end:]
	}
	return place, nil
}

func (place Place) field(name string) (Place, error) {
	var names []string
	for _, f := range place.Type.Fields {
		n := len(f.Type.Leaves())
		if f.Name == name {
			place.Type, place.starts = f.Type, place.starts[:n]
			return place, nil
		}
		place.starts, names = place.starts[n:], append(names, f.Name)
	}
	return Place{}, fmt.Errorf("%s has no field %s%s", place.Name, name, spell.Hint(name, names))
}

func (place Place) index(text string) (Place, error) {
	if place.Type.Elem == nil {
		return Place{}, fmt.Errorf("%s is not an array: its type is %s", place.Name, value.TypeName(place.Type))
	}
	from, to, sliced := strings.Cut(text, ":")
	if !sliced {
		i, err := place.bound(from, place.Type.Len-1)
		return place.at(i), err
	}
	high, err := place.Type.Len, error(nil)
	if to != "" {
		high, err = place.bound(to, high)
	}
	low := 0
	if from != "" && err == nil {
		low, err = place.bound(from, high)
	}
	slice := place.at(low)
	slice.Type = layout.Type{Len: high - low, Elem: place.Type.Elem}
	return slice, err
}

func (place Place) bound(text string, most int) (int, error) {
	n, err := value.ParseInt(strings.TrimSpace(text))
	if errors.Is(err, value.ErrNotNumber) {
		return 0, fmt.Errorf("an index of %s must be a number, not %q", place.Name, text)
	}
	if err != nil || n.Negative || n.Compare(value.Signed(most)) > 0 {
		return 0, fmt.Errorf("index %s is out of range: %s has %d elements", text, place.Name, place.Type.Len)
	}
	return int(n.Abs), nil
}

// at returns element i of an array.
func (place Place) at(i int) Place {
	place.Type, place.starts = *place.Type.Elem, slices.Clone(place.starts)
	for k, leaf := range place.Type.Leaves() {
		place.starts[k].index += i * leaf.Len
	}
	return place
}
