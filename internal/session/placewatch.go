package session

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// A debug build can watch any place with no directive, and sees writes through pointers too.
// The stop comes before the statement that follows the write. The director learns of a
// write in one of two ways:
//
//   - Where the instance numbers the place's memories, it shows each store to them (store.go).
//   - A small local has no numbers. A stored condition at every statement compares it with
//     what it held, so only a change is seen. A core that has no Store probe watches every place so.

// placeWatch is a watch that has no directive.
type placeWatch struct {
	target    expr.Expr
	condition *expr.Expr
	// parts holds the place, and then the elements of each slice in it.
	parts []*watchedPart
	// probe is the Change probe that compares the place or, for a large local, only fails
	// when it goes out of scope. It is layout.None if neither is needed.
	probe int
}

func (w *placeWatch) place() *Place { return &w.parts[0].place }

func (p *Program) changeProbes() (ids []int) {
	for id, probe := range p.Probes {
		if probe.Purpose == layout.Change {
			ids = append(ids, id)
		}
	}
	return ids
}

// Coverage says what a watch with no directive does not see.
type Coverage struct {
	ChangesOnly bool // a write that leaves the value as it was
	Pointer     bool // a write of what the place points to
}

// WatchPlace stops the program after each write of the place that e names now, if condition is nil or holds.
func (s *Session) WatchPlace(ctx context.Context, e expr.Expr, condition *expr.Expr, calls []Call) (Coverage, error) {
	place, err := s.evaluator(ctx, calls).place(e)
	if err != nil {
		return Coverage{}, err
	}
	if name := place.typeName(); place.Type.Ref == layout.Opaque && (strings.HasPrefix(name, "map[") || strings.HasPrefix(name, "chan ")) {
		return Coverage{}, fmt.Errorf("watch cannot see what is put in %s, which is a %s; break at the lines that change it, with a condition", e.Text, name)
	}
	w := &placeWatch{target: e, condition: condition}
	if err := s.startWatch(ctx, w, place); err != nil {
		return Coverage{}, err
	}
	return Coverage{ChangesOnly: len(w.parts) == 1 && w.parts[0].numbers == nil, Pointer: place.Type.Ref == layout.Pointer}, nil
}

// startWatch arms w on a place, instead of any watch that has the same name.
func (s *Session) startWatch(ctx context.Context, w *placeWatch, place Place) (err error) {
	if w.parts, err = s.partsOf(ctx, place); err != nil {
		return err
	}
	compared := w.parts[0].numbers == nil
	if compared {
		if err := s.checkComparable(place); err != nil {
			return err
		}
	}
	if err := s.forgetWatch(ctx, w.target.Text); err != nil {
		return err
	}
	if w.probe = layout.None; compared || place.window == nil && s.Vars[place.Var].Func != layout.None {
		ids := s.changeProbes()
		i := slices.IndexFunc(ids, func(id int) bool { return s.watchAt(id) == nil })
		if i < 0 {
			return fmt.Errorf("%d places in local variables can be watched at once with no directive; unwatch one first", len(ids))
		}
		w.probe = ids[i]
	}
	if err := s.armChange(ctx, w); err != nil {
		return err
	}
	s.watches = append(s.watches, w)
	return s.armStores(ctx)
}

// checkComparable reports why a stored condition cannot compare a place.
func (p *Program) checkComparable(place Place) error {
	opaque := func(l layout.Leaf) bool { return l.Of != nil && !l.Of.HasTarget() }
	switch n := place.Type.Size(); {
	case n == 0 || slices.ContainsFunc(place.Type.Leaves(), opaque):
		return fmt.Errorf("watch cannot compare %s, which is a %s; break at the lines that assign it, with a condition", place.Name, place.typeName())
	case n > layout.MaxCompared:
		return fmt.Errorf("this instance can watch at most %d booleans and integers with no directive, and %s is a %s; watch a part of it, or rebuild",
			layout.MaxCompared, place.Name, place.typeName())
	}
	return nil
}

// watchAt returns the watch that has a Change probe, or nil.
func (s *Session) watchAt(probe int) *placeWatch {
	if i := slices.IndexFunc(s.watches, func(w *placeWatch) bool { return w.probe == probe }); i >= 0 {
		return s.watches[i]
	}
	return nil
}

// Watched returns the names of the places that are watched with no directive.
func (s *Session) Watched() (names []string) {
	for _, w := range s.watches {
		names = append(names, w.target.Text)
	}
	return names
}

// UnwatchPlace ends one of the watches that [Session.Watched] lists.
func (s *Session) UnwatchPlace(ctx context.Context, name string) error {
	if !slices.Contains(s.Watched(), name) {
		return fmt.Errorf("%s is not being watched", name)
	}
	if err := s.forgetWatch(ctx, name); err != nil {
		return err
	}
	return s.armStores(ctx)
}

// forgetWatch removes the watch that has a name, if there is one. It leaves the Store
// probe armed, since software forgets the numbers of its memories when that is disarmed.
func (s *Session) forgetWatch(ctx context.Context, name string) error {
	i := slices.Index(s.Watched(), name)
	if i < 0 {
		return nil
	}
	probe := s.watches[i].probe
	s.watches = slices.Delete(slices.Clone(s.watches), i, i+1)
	if probe == layout.None || s.storesPending && probe == s.changeProbes()[0] {
		return nil
	}
	return s.Switch(ctx, probe, false)
}

// UnwatchAll ends every watch that has no directive, also those that another director has left behind.
func (s *Session) UnwatchAll(ctx context.Context) error {
	ids := s.changeProbes()
	if s.StoreProbe() != layout.None {
		ids = slices.Insert(ids, 0, s.StoreProbe())
	}
	s.watches = nil
	for _, id := range ids {
		if err := s.Switch(ctx, id, false); err != nil {
			return err
		}
		if _, err := s.snapshot(ctx); err != nil { // the program may wait at that probe
			return err
		}
	}
	s.storesPending = false
	return nil
}

// armChange arms the Change probe of a watch, if it has one, to stop when its place differs from what it holds now.
func (s *Session) armChange(ctx context.Context, w *placeWatch) (err error) {
	if w.probe == layout.None {
		return nil
	}
	part := w.parts[0]
	if err := s.reopen(ctx, &part.place); err != nil {
		return err
	}
	place := part.place
	var body []wire.Instr
	load := func(op wire.Op, e element) {
		body = append(body, wire.Instr{Op: wire.Index, Arg: wire.Const(uint64(e.index))}, wire.Instr{Op: op, Arg: wire.ID(e.cell)})
	}
	if part.numbers != nil {
		if _, err := s.elements(ctx, wire.Park, span{place.starts[0], 1}); err != nil {
			return s.scopeError(place, err)
		}
		load(wire.Load, place.starts[0])
		return s.armProcedure(ctx, w.probe, append(body, wire.Instr{Op: wire.Continue}))
	}
	raw, err := s.scalars(ctx, place)
	if err != nil {
		return err
	}
	part.raw = raw
	for i, leaf := range place.Type.Leaves() {
		for k := range leaf.Len {
			// A window's cells are unsigned, whatever they hold.
			n, op := wire.Wrap(raw[0], leaf.Type.Bits, leaf.Type.Signed && place.window == nil), wire.Load
			if raw = raw[1:]; n.Neg {
				n.Bits, op = -n.Bits, wire.Negate
			}
			load(op, element{place.starts[i].cell, place.starts[i].index + k})
			body = append(body, wire.Instr{Op: wire.Branch, Arg: wire.Const(n.Bits), When: wire.Equal, N: 1}, wire.Instr{Op: wire.Break})
		}
	}
	return s.armProcedure(ctx, w.probe, append(body, wire.Instr{Op: wire.Continue}))
}

// reopen follows a place's window to where the instance has it now.
func (s *Session) reopen(ctx context.Context, place *Place) error {
	if place.window == nil {
		return nil
	}
	first, err := s.findWindow(ctx, *place.window)
	if err == nil && first == 0 {
		err = fmt.Errorf("%s is %w any more", place.Name, ErrOutOfScope)
	}
	if err != nil {
		return err
	}
	moved := *place.window
	place.starts = slices.Clone(place.starts)
	for i := range place.starts {
		place.starts[i].cell += first - moved.first
	}
	moved.first, place.window = first, &moved
	return nil
}

// renewWatches arms again each watch whose condition reads a window, if software has moved that
// window to other cells while the program was stopped.
func (s *Session) renewWatches(ctx context.Context) error {
	for _, w := range s.watches {
		if w.probe == layout.None || w.place().window == nil || len(s.windows) > 0 {
			continue
		}
		was := w.place().window.first
		if err := s.reopen(ctx, w.place()); err != nil || was == w.place().window.first {
			continue // if the window has gone, the condition fails at the next statement, which ends the watch
		}
		if err := s.armChange(ctx, w); err != nil {
			return err
		}
	}
	return nil
}
