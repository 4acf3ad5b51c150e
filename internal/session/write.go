package session

import (
	"context"
	"errors"
	"fmt"
	"go/constant"
	"slices"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Write is an assignment that has been checked, as far as it can be before the program stops.
type Write struct {
	target expr.Expr
	value  value.Value
}

// NewWrite checks that v, whose scalars are literals, fits the variable called
// name. A map may leave fields out, and they keep their values.
func (p *Program) NewWrite(name string, v value.Value) (Write, error) {
	target, err := expr.Parse(name)
	if err != nil {
		return Write{}, err
	}
	w := Write{target, v}
	_, _, err = (&evaluator{Program: p, probe: layout.None, deferrable: true}).assignment(w)
	return w, ignore(err, errDeferred)
}

// assignment returns the place that w sets, and the programs that set it.
func (e *evaluator) assignment(w Write) (Place, []casp.Program, error) {
	e.use = UseSet
	place, err := e.place(w.target)
	switch {
	case err != nil:
		return place, nil, err
	case place.window != nil:
		return place, nil, fmt.Errorf("%s is read-only, as is all that is reached through a pointer or in an outer call of a recursion; set the variable itself", place.Name)
	case !e.Vars[place.Var].Settable:
		return place, nil, fmt.Errorf("%s is read-only; %s", place.Name, e.advice(UseSet, e.Ident(place.Var), place.Var))
	}
	stores, err := e.stores(place, e.computed(w.value))
	return place, stores, err
}

// computed returns the value of a literal that is an expression, such as n+1, and any other value as it is.
func (e *evaluator) computed(v value.Value) value.Value {
	text, ok := v.(value.Literal)
	x, err := expr.Parse(string(text))
	if _, notNumber := value.ParseConstant(layout.Type{}, string(text)); !ok || err != nil || notNumber == nil {
		return v
	}
	reading := *e
	reading.use = UsePrint
	switch known, o, err := reading.value(x.Expr); {
	case errors.Is(err, errDeferred), err == nil && known.Kind() == constant.Unknown:
		return value.Literal("0") // which fits any scalar
	case err == nil && !o.isString():
		return value.Literal(number(known).ExactString())
	}
	return v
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
	n, err := value.ParseScalar(p.withConstants(place.Type, true), text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w%s", place.Name, err, spell.Hint(text, constNames(p.withConstants(place.Type, false))))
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

// storesPerRequest is how many assignments surely fit in a request. The terms are the most bytes of
// an Index, a Load of a constant, a Store, and the Load that reads the cell back. Only a request's
// last assignment has that second Load, but each is given room for it.
const storesPerRequest = wire.MaxProgram / (6 + 10 + 4 + 4)

// Write carries out an assignment, looking names up in the first of calls. The program never
// sees it half done: if it takes several requests, the program is held meanwhile.
func (s *Session) Write(ctx context.Context, w Write, calls ...Call) error {
	place, all, err := s.evaluator(ctx, calls).assignment(w)
	if err != nil {
		return err
	}
	write := func() error {
		for stores := range slices.Chunk(all, storesPerRequest) {
			if err := s.do(ctx, stores...); err != nil {
				return s.scopeError(place, err)
			}
		}
		return s.noteWrite(ctx, place)
	}
	if len(all) <= storesPerRequest {
		return write()
	}
	return s.whileHeld(ctx, write)
}

// noteWrite updates the watches that compare a place which the director has set, so that they do not report it.
func (s *Session) noteWrite(ctx context.Context, place Place) error {
	for _, w := range s.watches {
		if w.place().Var == place.Var && w.parts[0].numbers == nil {
			if err := s.armChange(ctx, w); err != nil {
				return err
			}
		}
	}
	return nil
}
