package session

import (
	"context"
	"errors"
	"slices"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Change describes the stop of a watch that has no directive.
type Change struct {
	Name    string
	Index   int            // of the first of Entries in the array that holds it, or -1
	Entries []ChangedEntry // the first few that were written and meet the condition
	More    bool           // there are further ones
	By      layout.Call    // the statement that wrote them, if that is known
	Ended   bool           // the place went out of scope, and is no longer watched
	Problem string         // why the condition could not be tested
	Others  []*Change      // that other watches saw at the same stop
}

// ChangedEntry is a watched place, or an element or a field of a large one.
type ChangedEntry struct {
	Name     string
	Old, New value.Value
	HasOld   bool
}

// maxChangedEntries is how many entries a stop describes. More would show more of a statement
// that writes many, but each costs a request, which is slow in a simulator.
const maxChangedEntries = 4

// changes is called at a stop before a statement. It returns what the watches with no directive
// have seen since the last such stop, or nil, and arms them again.
func (s *Session) changes(ctx context.Context, snap snapshot) (first *Change, err error) {
	if s.storesPending {
		s.storesPending = false
		if err := s.Switch(ctx, s.changeProbes()[0], false); err != nil {
			return nil, err
		}
	}
	for _, w := range s.watches {
		c, err := s.changed(ctx, w, snap)
		if errors.Is(err, ErrOutOfScope) {
			c, err = &Change{Name: w.target.Text, Index: -1, Ended: true}, s.UnwatchPlace(ctx, w.target.Text)
		}
		switch {
		case err != nil:
			return nil, err
		case first == nil:
			first = c
		case c != nil:
			first.Others = append(first.Others, c)
		}
	}
	return first, nil
}

// changed is [Session.changes] for one watch.
func (s *Session) changed(ctx context.Context, w *placeWatch, snap snapshot) (*Change, error) {
	whole := w.parts[0]
	old := whole.raw
	if err := s.armChange(ctx, w); err != nil {
		return nil, err
	}
	if whole.numbers == nil {
		whole.stores, whole.before = differences(whole.place, old, whole.raw), old
	}
	if !slices.ContainsFunc(w.parts, func(part *watchedPart) bool { return part.stores != nil }) {
		return nil, nil
	}
	calls, err := s.callsAt(ctx, snap)
	if err != nil {
		return nil, err
	}
	c, resliced := &Change{Name: w.target.Text}, whole.stores != nil && len(slicesIn(whole.place)) > 0
	for _, part := range w.parts {
		if err := s.describeStores(ctx, c, part, w.condition, calls); err != nil {
			return nil, err
		}
		part.stores, part.before, part.old = nil, nil, nil
	}
	if resliced {
		elements, err := s.elementParts(ctx, whole.place)
		w.parts = append(w.parts[:1], elements...)
		if err := errors.Join(err, s.armStores(ctx)); err != nil {
			return nil, err
		}
	}
	if c.Entries == nil {
		return nil, nil
	}
	c.By, err = s.lastStatement(ctx, calls)
	return c, err
}

// differences returns a store for each scalar of a place in which old and now differ.
func differences(place Place, old, now []uint64) (stores []store) {
	for leaf, column := range columns(place.Type, now) {
		for k := range column {
			if at := place.starts[leaf].index + k; column[k] != old[k] {
				stores = append(stores, store{leaf: leaf, first: at, end: at + 1, assigned: true})
			}
		}
		old = old[len(column):]
	}
	return stores
}

// describeStores adds to c the entries of a part that have been written and meet a condition.
func (s *Session) describeStores(ctx context.Context, c *Change, part *watchedPart, condition *expr.Expr, calls []Call) error {
	if part.stores == nil {
		return nil
	}
	if err := s.reopen(ctx, &part.place); err != nil {
		return err
	}
	for e := range entriesOf(part.place, part.stores) {
		old := part.old[e.Name]
		if !e.assigned {
			if now, err := s.scalars(ctx, e.Place); err != nil {
				return err
			} else if slices.Equal(old, now) {
				continue
			}
		}
		if condition != nil {
			ev := s.evaluator(ctx, calls)
			ev.writtenIndex = &e.index
			if holds, err := ev.decide(*condition); err != nil {
				c.Problem = err.Error()
			} else if !holds {
				continue
			}
		}
		if c.Entries == nil {
			c.Index = e.index
		} else if c.More = len(c.Entries) == maxChangedEntries; c.More {
			return nil
		}
		if part.before != nil { // a small place is shown whole
			return s.addEntry(ctx, c, part.place, part.before)
		}
		if err := s.addEntry(ctx, c, e.Place, old); err != nil {
			return err
		}
	}
	return nil
}

// addEntry adds a place to c, with its present value, and with its old scalars unless those are nil.
func (s *Session) addEntry(ctx context.Context, c *Change, place Place, old []uint64) (err error) {
	entry, r := ChangedEntry{Name: place.Name, HasOld: old != nil}, &reader{Session: s, ctx: ctx, limit: layout.MaxCompared}
	if entry.HasOld {
		if entry.Old, err = r.assemble(place, columns(place.Type, old), 0); err != nil {
			return err
		}
	}
	entry.New, err = r.place(place, 0)
	c.Entries = append(c.Entries, entry)
	return err
}

// lastStatement returns the statement that ran before the one at the stop.
func (s *Session) lastStatement(ctx context.Context, calls []Call) (layout.Call, error) {
	site, err := s.statement(ctx, calls[0])
	if site == layout.None {
		return layout.Call{}, err
	}
	entry := slices.ContainsFunc(s.Sites[site].Probes, func(id int) bool { return s.Probes[id].Purpose == layout.Entry })
	switch {
	case !entry:
		return layout.Call{Pos: s.Sites[site].Pos, Func: calls[0].Func}, nil
	case len(calls) > 1:
		return layout.Call{Pos: calls[1].Pos, Func: calls[1].Func}, nil
	}
	return layout.Call{}, nil
}
