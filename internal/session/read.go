package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/constant"
	"regexp"
	"slices"
	"strconv"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

const (
	// maxElements bounds the scalars that one command reads, and so its time and memory.
	// A larger value must be printed in parts.
	maxElements = 1 << 22
	// maxUncut is the size, in scalars, up to which a value is read whole even if only a part will be
	// shown. That takes two requests at most, which is fewer than reading it by parts.
	maxUncut = 2 * wire.MaxValues
	// maxDepth is how many references are followed one through another, as a list may have no end.
	// Each further level shows more of a linked structure, and costs requests for every reference in it.
	maxDepth = 4
)

// BriefElements is how much of each array is read for a person who has not asked for all of it.
// It covers a frame's headers or a screen or two of a table. More would cost more requests.
const BriefElements = 64

// ErrOutOfScope is wrapped by the error for a local that does not exist now.
var ErrOutOfScope = errors.New("not in scope")

// scopeError explains an error that says that place is out of scope.
func (p *Program) scopeError(place Place, err error) error {
	if !errors.Is(err, wire.OutOfScope) {
		return err
	}
	return p.notInScope(place.Name, place.Var)
}

func (p *Program) notInScope(name string, id int) error {
	if p.Vars[id].Func == layout.None {
		return fmt.Errorf("%s is %w: the program's process has ended", name, ErrOutOfScope)
	}
	return fmt.Errorf("%s is %w: it exists only while the program is stopped %s", name, ErrOutOfScope, p.describeScope(id))
}

// ReadVar returns the value of a whole variable.
func (s *Session) ReadVar(ctx context.Context, id int) (value.Value, error) {
	return s.Read(ctx, s.whole(id, s.VarName(id)))
}

// Read returns the value of a place.
func (s *Session) Read(ctx context.Context, place Place) (value.Value, error) {
	return (&reader{Session: s, ctx: ctx}).place(place, 0)
}

// scalars returns the elements of a place, leaf after leaf.
func (s *Session) scalars(ctx context.Context, place Place) ([]uint64, error) {
	var spans []span
	var flags wire.Flags
	for i, leaf := range place.Type.Leaves() {
		// The words of a reference belong together.
		if spans = append(spans, span{place.starts[i], leaf.Len}); leaf.Of != nil || place.window == nil && s.Vars[place.Var].Func != layout.None {
			flags = wire.Park
		}
	}
	raw, err := s.elements(ctx, flags, spans...)
	return raw, s.scopeError(place, err)
}

// reader reads the places of one value.
type reader struct {
	*Session
	ctx    context.Context
	limit  int // as in View
	total  int // scalars so far
	varies bool
}

func (r *reader) operand(o operand) (value.Value, error) {
	switch {
	case o.text:
		return r.text(*o.place)
	case o.place != nil:
		return r.place(*o.place, 0)
	case o.isNil:
		return nil, nil
	case o.known == nil:
		return value.Address(o.literal), nil
	case o.known.Kind() == constant.Bool:
		return value.Bool(constant.BoolVal(o.known)), nil
	case o.known.Kind() == constant.String:
		return value.Text(constant.StringVal(o.known)), nil
	}
	n, fits := integer(o.known)
	if !fits {
		return nil, fmt.Errorf("%v does not fit in 64 bits", o.known)
	}
	if o.untyped {
		return n, nil
	}
	return r.scalar(o.typ, n.Bits()), nil
}

// scalar is like value.Scalar, but also knows the names of constants of type t that other packages declare.
func (p *Program) scalar(t layout.Type, raw uint64) value.Value {
	if t.Name != "" && predeclared[t.Name].Bits == 0 {
		t = p.withConstants(t, false)
	}
	return value.Scalar(t, raw)
}

// shown returns how many of n elements are read.
func (r *reader) shown(n int) int { return min(n, cmp.Or(r.limit, n)) }

func (r *reader) fetch(place Place) ([]uint64, error) {
	if r.total += place.Type.Size(); r.total > maxElements {
		return nil, fmt.Errorf("%s has %d elements, and the limit is %d; print a part, such as %[1]s[0:100]", place.Name, r.total, maxElements)
	}
	return r.scalars(r.ctx, place)
}

// place reads a place that lies behind depth references.
func (r *reader) place(place Place, depth int) (value.Value, error) {
	t := place.Type
	if r.limit == 0 || t.Size() <= maxUncut || t.Elem != nil && t.Len <= r.limit && t.Elem.Size() <= maxUncut {
		raw, err := r.fetch(place)
		if err != nil {
			return nil, err
		}
		return r.assemble(place, columns(t, raw), depth)
	}
	if t.Elem != nil && t.Len > r.limit {
		head, err := r.place(place.slice(0, r.limit), depth)
		list, _ := head.(value.List)
		return append(list, value.More(t.Len-r.limit)), err
	}
	return r.compose(place, func(part Place, _ int) (value.Value, error) { return r.place(part, depth) })
}

// columns splits the elements of a type by its leaves.
func columns(t layout.Type, raw []uint64) (split [][]uint64) {
	for _, leaf := range t.Leaves() {
		split, raw = append(split, raw[:leaf.Len]), raw[leaf.Len:]
	}
	return split
}

// compose builds an array or a struct by calling read for each element or field. It passes read
// the index of the part's first leaf among the leaves of place.
func (r *reader) compose(place Place, read func(part Place, leaf int) (value.Value, error)) (value.Value, error) {
	t := place.Type
	if t.Elem != nil {
		list, part := make(value.List, t.Len), Place{Name: place.Name, Var: place.Var, Type: *t.Elem}
		for i := range list {
			if place.starts != nil {
				part = place.at(i)
			}
			var err error
			if list[i], err = read(part, 0); err != nil {
				return nil, err
			}
		}
		if n := r.shown(t.Len); n < t.Len {
			return append(list[:n], value.More(t.Len-n)), nil
		}
		return value.Condense(t, list), nil
	}
	fields, leaf := value.Map{}, 0
	for i, f := range t.Fields {
		part := Place{Name: place.Name, Var: place.Var, Type: f.Type}
		if place.starts != nil {
			part = place.part(i)
		}
		v, err := read(part, leaf)
		if err != nil {
			return nil, err
		}
		if leaf += len(f.Type.Leaves()); f.Name != "_" {
			fields = fields.With(f.Name, v)
		}
	}
	return value.Condense(t, fields), nil
}

// assemble builds the value of a place, taking its scalars off the front of
// columns, which holds the elements of each of its leaves.
func (r *reader) assemble(place Place, columns [][]uint64, depth int) (value.Value, error) {
	take := func(leaf int) (raw uint64) {
		raw, columns[leaf] = columns[leaf][0], columns[leaf][1:]
		return raw
	}
	switch place.starts = nil; {
	case place.Type.Scalar():
		return r.scalar(place.Type, take(0)), nil
	case place.Type.Ref != "":
		words := make([]uint64, len(place.Type.Parts()))
		for i := range words {
			words[i] = take(i)
		}
		return r.reference(place, words, depth)
	}
	return r.compose(place, func(part Place, leaf int) (value.Value, error) { return r.assemble(part, columns[leaf:], depth) })
}

// reference returns what a reference stands for: a pointer is its target, and nil is null.
func (r *reader) reference(place Place, words []uint64, depth int) (value.Value, error) {
	kind, opaque := place.Type.Ref, value.Word("<"+place.typeName()+">")
	switch {
	case kind == layout.Opaque:
		text, err := r.windowText(r.ctx, words[0])
		r.varies = true
		return cmp.Or(value.Word(text), opaque), err
	case words[0] == 0 && kind != layout.Slice && kind != layout.String:
		return nil, nil
	case kind == layout.Interface:
		return r.dynamic(place, words)
	case kind == layout.Function, depth >= maxDepth, r.limit > 0 && depth >= maxDepth/2 && kind != layout.String:
		return opaque, nil
	}
	target, _, err := r.target(r.ctx, place, words)
	switch {
	case errors.Is(err, errUnavailable):
		r.varies = true
		return opaque, nil
	case err != nil:
		return nil, err
	case kind == layout.String:
		return r.text(target)
	}
	return r.place(target, depth+1)
}

// text reads an array of bytes as a string.
func (r *reader) text(place Place) (value.Value, error) {
	const perElement = 4 // a character takes less room than a number
	n := place.Type.Len
	if r.limit > 0 {
		n = min(n, perElement*r.limit)
	}
	raw, err := r.fetch(place.slice(0, n))
	if n < place.Type.Len {
		return value.Cut{Text: value.Text(text(raw)), More: value.More(place.Type.Len - n)}, err
	}
	return value.Text(text(raw)), err
}

var (
	// errorName matches the name of a variable that, by convention, always holds one error.
	errorName = regexp.MustCompile(`(^|\.)([Ee]rr[A-Z]\w*|EOF)$`)
	// message matches how software describes an error that keeps its message.
	message = regexp.MustCompile(`^[^(]*\((".*")\)$`)
)

// dynamic describes an interface that is not nil. It recognises a package-level error by
// comparing the two, which works on every instance. Of any other value, hardware knows at most the type.
func (r *reader) dynamic(place Place, words []uint64) (value.Value, error) {
	for _, withText := range []bool{true, false} {
		for id, v := range r.Vars {
			if v.Func != layout.None || v.Type.Ref != layout.Interface || withText != (v.Text != "") || !withText && (id == place.Var || !errorName.MatchString(v.Name)) {
				continue
			}
			if own, err := r.scalars(r.ctx, r.whole(id, v.Name)); err != nil {
				return nil, err
			} else if slices.Equal(own, words) {
				return value.Text(cmp.Or(v.Text, v.Name)), nil
			}
		}
	}
	r.varies = true
	text, err := r.windowText(r.ctx, words[0])
	if found := message.FindStringSubmatch(text); found != nil && place.Type.Name == "error" {
		if text, bad := strconv.Unquote(found[1]); bad == nil {
			return value.Text(text), err
		}
	}
	return value.Word("<" + cmp.Or(text, place.typeName()) + ">"), err
}
