package session

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// A debug build can watch any place with no directive. A stored condition at every
// statement compares the place with what it held, so a write through a pointer is
// seen too. The stop comes before the next statement, and only if the value changed.

// maxWatched is how many scalars one such condition can compare, at four instructions each.
const maxWatched = (wire.MaxProcedure - 2) / 4

// changeWatch is a place that is watched in that way.
type changeWatch struct {
	place     Place
	condition *expr.Expr
	raw       []uint64
}

// Change describes the stop of a watch that has no directive.
type Change struct {
	Name     string
	Old, New value.Value
	By       layout.Pos // the statement that made it, if that is known
	Ended    bool       // the place went out of scope, and is no longer watched
}

func (p *Program) changeProbes() (ids []int) {
	for id, probe := range p.Probes {
		if probe.Purpose == layout.Change {
			ids = append(ids, id)
		}
	}
	return ids
}

// WatchChanges stops the program whenever the place that e names now has changed, and condition, if any, holds.
func (s *Session) WatchChanges(ctx context.Context, e expr.Expr, condition *expr.Expr, calls []Call) error {
	place, err := s.evaluator(ctx, calls).place(e)
	if err != nil {
		return err
	}
	if n := size(place.Type); n == 0 || n > maxWatched || slices.ContainsFunc(place.Type.Leaves(), func(l layout.Leaf) bool { return l.Of != nil && !l.Of.HasTarget() }) {
		return fmt.Errorf("with no directive, watch takes from 1 to %d booleans and integers, and %s is a %s; watch a part of it, or %s",
			maxWatched, e.Text, place.typeName(), adviceAt(UseOf(layout.Watch), s.Ident(place.Var), s.Where(s.Vars[place.Var].Pos)))
	}
	ids := s.changeProbes()
	i := slices.IndexFunc(ids, func(id int) bool { return s.watches[id] != nil && s.watches[id].place.Name == e.Text })
	if i < 0 {
		i = slices.IndexFunc(ids, func(id int) bool { return s.watches[id] == nil })
	}
	if i < 0 {
		return fmt.Errorf("%d places can be watched with no directive; unwatch one first", len(ids))
	}
	return s.watchFrom(ctx, ids[i], &changeWatch{place: place, condition: condition})
}

// Watched returns the names of the places that are watched with no directive.
func (s *Session) Watched() (names []string) {
	for _, id := range s.changeProbes() {
		if w := s.watches[id]; w != nil {
			names = append(names, w.place.Name)
		}
	}
	return names
}

// UnwatchChanges ends one of the watches that [Session.Watched] lists.
func (s *Session) UnwatchChanges(ctx context.Context, name string) error {
	for id, w := range s.watches {
		if w.place.Name == name {
			delete(s.watches, id)
			return s.Switch(ctx, id, false)
		}
	}
	return fmt.Errorf("%s is not being watched", name)
}

// watchFrom reads a watched place, and arms a probe to stop when it differs.
func (s *Session) watchFrom(ctx context.Context, probe int, w *changeWatch) (err error) {
	if err := s.reopen(ctx, &w.place); err != nil {
		return err
	}
	if w.raw, err = s.scalars(ctx, w.place); err != nil {
		return err
	}
	var body []wire.Instr
	raw := w.raw
	for i, leaf := range w.place.Type.Leaves() {
		for k := range leaf.Len {
			// A window's cells are unsigned, whatever they hold.
			n, load := wire.Wrap(raw[0], leaf.Type.Bits, leaf.Type.Signed && w.place.window == nil), wire.Load
			if raw = raw[1:]; n.Neg {
				n.Bits, load = -n.Bits, wire.Negate
			}
			body = append(body,
				wire.Instr{Op: wire.Index, Arg: wire.Const(uint64(w.place.starts[i].index + k))},
				wire.Instr{Op: load, Arg: wire.ID(w.place.starts[i].cell)},
				wire.Instr{Op: wire.Branch, Arg: wire.Const(n.Bits), When: wire.Equal, N: 1},
				wire.Instr{Op: wire.Break})
		}
	}
	s.watches[probe] = w
	return s.armProcedure(ctx, probe, append(body, wire.Instr{Op: wire.Continue}))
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
	for i := range place.starts {
		place.starts[i].cell += first - place.window.first
	}
	place.window.first = first
	return nil
}

// renewWatches arms afresh the watches in windows that software may have moved while the program stood.
func (s *Session) renewWatches(ctx context.Context) error {
	for id, w := range s.watches {
		if w.place.window == nil || len(s.listed) > 0 {
			continue
		}
		was := w.place.window.first
		if err := s.reopen(ctx, &w.place); err != nil || was == w.place.window.first {
			continue // its condition fails at the next statement, which ends it
		}
		if err := s.watchFrom(ctx, id, w); err != nil {
			return err
		}
	}
	return nil
}

// changed returns the change that a watch sees at a stop, or nil, and arms it for the next.
func (s *Session) changed(ctx context.Context, probe int, snap snapshot) (*Change, error) {
	w := s.watches[probe]
	old := w.raw
	err := s.watchFrom(ctx, probe, w)
	if errors.Is(err, ErrOutOfScope) {
		return &Change{Name: w.place.Name, Ended: true}, s.UnwatchChanges(ctx, w.place.Name)
	}
	if err != nil || slices.Equal(old, w.raw) {
		return nil, err
	}
	calls, err := s.callsAt(ctx, snap)
	if err != nil {
		return nil, err
	}
	if w.condition != nil {
		if holds, err := s.evaluator(ctx, calls).decide(*w.condition); err == nil && !holds {
			return nil, nil
		}
	}
	c, r := &Change{Name: w.place.Name}, &reader{Session: s, ctx: ctx, limit: maxWatched}
	if c.Old, err = r.assemble(w.place, columns(w.place.Type, old), 0); err != nil {
		return nil, err
	}
	if c.New, err = r.assemble(w.place, columns(w.place.Type, w.raw), 0); err != nil {
		return nil, err
	}
	c.By, err = s.lastStatement(ctx, calls)
	return c, err
}

// lastStatement returns the statement that ran before the one at the stop.
func (s *Session) lastStatement(ctx context.Context, calls []Call) (layout.Pos, error) {
	site, err := s.statement(ctx, calls[0])
	if site == layout.None {
		return layout.Pos{}, err
	}
	entry := slices.ContainsFunc(s.Sites[site].Probes, func(id int) bool { return s.Probes[id].Purpose == layout.Entry })
	switch {
	case !entry:
		return s.Sites[site].Pos, nil
	case len(calls) > 1:
		return calls[1].Pos, nil
	}
	return layout.Pos{}, nil
}
