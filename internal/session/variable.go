package session

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// maxElements bounds the scalars that one command reads.
const maxElements = 1 << 22

// ErrOutOfScope is wrapped by the error for a local that does not exist now.
var ErrOutOfScope = errors.New("not in scope")

// scopeError explains an error that says that place is out of scope.
func (p *Program) scopeError(place Place, err error) error {
	if !errors.Is(err, wire.OutOfScope) {
		return err
	}
	if p.Vars[place.Var].Func == layout.None {
		return fmt.Errorf("%s is %w: the program's process has ended", place.Name, ErrOutOfScope)
	}
	return fmt.Errorf("%s is %w: it exists only while the program is stopped %s", place.Name, ErrOutOfScope, p.extent(place.Var))
}

// ReadVar returns the value of a whole variable.
func (s *Session) ReadVar(ctx context.Context, id int) (value.Value, error) {
	return s.Read(ctx, s.whole(id, s.VarName(id)))
}

// Read returns the value of a place.
func (s *Session) Read(ctx context.Context, place Place) (value.Value, error) {
	leaves := place.Type.Leaves()
	spans, total := make([]span, len(leaves)), 0
	for i, leaf := range leaves {
		spans[i], total = span{place.starts[i], leaf.Len}, total+leaf.Len
	}
	if total > maxElements {
		return nil, fmt.Errorf("%s has %d elements, and the limit is %d; print a part, such as %[1]s[0:100]", place.Name, total, maxElements)
	}
	var flags wire.Flags
	if s.Vars[place.Var].Func != layout.None {
		flags = wire.Park
	}
	raw, err := s.elements(ctx, flags, spans...)
	if err != nil {
		return nil, s.scopeError(place, err)
	}
	columns := make([][]uint64, len(leaves))
	for i, leaf := range leaves {
		columns[i], raw = raw[:leaf.Len], raw[leaf.Len:]
	}
	return assemble(place.Type, columns), nil
}

// assemble builds a value of type t, taking its scalars off the front of
// columns, which holds the elements of each of its leaves.
func assemble(t layout.Type, columns [][]uint64) value.Value {
	switch {
	case t.Elem != nil:
		list := make(value.List, t.Len)
		for i := range list {
			list[i] = assemble(*t.Elem, columns)
		}
		return value.Condense(t, list)
	case t.Scalar():
		raw := columns[0][0]
		columns[0] = columns[0][1:]
		return value.Scalar(t, raw)
	}
	fields := value.Map{}
	for _, f := range t.Fields {
		v := assemble(f.Type, columns)
		if f.Name != "_" {
			fields = fields.With(f.Name, v)
		}
		columns = columns[len(f.Type.Leaves()):]
	}
	return value.Condense(t, fields)
}

// Write is an assignment that has been checked.
type Write struct {
	place  Place
	stores []casp.Program
}

// NewWrite checks that v, whose scalars are literals, fits the variable called
// name. A map may leave fields out, and they keep their values.
func (p *Program) NewWrite(name string, v value.Value) (Write, error) {
	place, err := p.FindPlace(name, UseSet)
	if err != nil {
		return Write{}, err
	}
	stores, err := p.stores(place, v)
	return Write{place, stores}, err
}

func (p *Program) stores(place Place, v value.Value) ([]casp.Program, error) {
	switch v := v.(type) {
	case value.Literal:
		if place.Type.Scalar() {
			return p.scalarStores(place, string(v))
		}
		if parts, err := value.Expand(place.Type, string(v)); err != nil {
			return nil, fmt.Errorf("%s: %w", place.Name, err)
		} else if parts != nil {
			return p.stores(place, parts)
		}
	case value.List:
		if place.Type.Elem != nil {
			return p.arrayStores(place, v)
		}
	case value.Map:
		if place.Type.Elem == nil && !place.Type.Scalar() {
			return p.structStores(place, v)
		}
	}
	return nil, fmt.Errorf("%s is a %s, and cannot be set to %s; an array takes [1, 2] and a struct {field: 1}", place.Name, value.TypeName(place.Type), value.Format(v))
}

func (p *Program) scalarStores(place Place, text string) ([]casp.Program, error) {
	n, err := value.ParseScalar(place.Type, text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w%s", place.Name, err, spell.Hint(text, constNames(place.Type)))
	}
	stores := []casp.Program{casp.Assign{To: p.elementRef(place.starts[0]), From: numeral(n)}}
	for _, id := range p.ProbesOf(layout.Watch) {
		if p.Probes[id].Var == place.Var {
			stores = append(stores, p.assign(id, layout.Old, n.Bits()))
		}
	}
	return stores, nil
}

func (p *Program) arrayStores(place Place, list value.List) ([]casp.Program, error) {
	if len(list) != place.Type.Len {
		return nil, fmt.Errorf("%s has %d elements, not %d; to set a part, name it, as in %[1]s[0:2]", place.Name, place.Type.Len, len(list))
	}
	var all []casp.Program
	for i, item := range list {
		element := place.at(i)
		element.Name = fmt.Sprintf("%s[%d]", place.Name, i)
		stores, err := p.stores(element, item)
		if err != nil {
			return nil, err
		}
		all = append(all, stores...)
	}
	return all, nil
}

func (p *Program) structStores(place Place, fields value.Map) ([]casp.Program, error) {
	var all []casp.Program
	for _, e := range fields {
		field, err := place.field(e.Key)
		if err != nil {
			return nil, err
		}
		field.Name += "." + e.Key
		stores, err := p.stores(field, e.Value)
		if err != nil {
			return nil, err
		}
		all = append(all, stores...)
	}
	return all, nil
}

func constNames(t layout.Type) []string {
	var names []string
	for _, c := range t.Consts {
		names = append(names, c.Name)
	}
	return names
}

func numeral(n value.Int) casp.Num { return casp.Num{Negative: n.Negative, Abs: n.Abs} }

// storesPerRequest fit in a request at an Index, a Load and a Store each.
const storesPerRequest = wire.MaxProgram / (6 + 10 + 4 + 4)

// Write assigns. The program never sees a part of the assignment.
func (s *Session) Write(ctx context.Context, w Write) error {
	write := func() error {
		for stores := range slices.Chunk(w.stores, storesPerRequest) {
			if err := s.do(ctx, stores...); err != nil {
				return s.scopeError(w.place, err)
			}
		}
		return nil
	}
	if len(w.stores) <= storesPerRequest {
		return write()
	}
	return s.whileHeld(ctx, write)
}

// Backtrace returns the functions that are live at a stop, innermost first.
func (s *Session) Backtrace(ctx context.Context) ([]int, error) {
	snap, err := s.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	if snap.state == layout.Running {
		return nil, errors.New("the program is running; interrupt it first")
	}
	if snap.site == layout.None {
		return nil, nil
	}
	raw, err := s.elements(ctx, wire.Park, span{element{cell: s.cell(layout.None, layout.Stack)}, s.Layout.Backtrace})
	var funcs []int
	for _, id := range raw {
		if id == 0 || id > uint64(len(s.Funcs)) {
			break
		}
		funcs = append(funcs, int(id)-1)
	}
	return funcs, err
}
