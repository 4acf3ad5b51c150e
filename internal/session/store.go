package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// A debug build stops before each store that the Store probe's condition picks out; see
// layout/store.go. The director notes the store and what it is about to overwrite, asks for
// a stop at the next statement, and lets the program go on. At that stop the notes say
// which entries of a table were written, so the table itself is never read.

// watchedPart is a place that a watch covers, and the stores to it since the last statement.
type watchedPart struct {
	place   Place
	numbers []uint64 // of each leaf's memory, or nil if the place is compared instead
	raw     []uint64 // the scalars that it is compared with

	stores []store
	before []uint64            // all its scalars before the first store, if it is small
	old    map[string][]uint64 // or else those of some entries, by name
}

// store is a run of elements in the cell of one of a place's leaves.
type store struct {
	leaf, first, end int
	assigned         bool // it counts even if it changes nothing
}

const (
	// maxEntry is the most scalars in an entry. Anything larger is shown by its elements or fields.
	// Larger entries show more around a write, but take longer to read before each store.
	maxEntry = 64
	// maxOldEntries is how many entries' old values are read when a statement assigns many,
	// as clear does. More would make such a statement slow in a simulator.
	maxOldEntries = 16
)

// partsOf returns the parts of a watch on a place.
func (s *Session) partsOf(ctx context.Context, place Place) ([]*watchedPart, error) {
	numbers, err := s.memoryNumbers(ctx, place)
	if err != nil {
		return nil, err
	}
	elements, err := s.elementParts(ctx, place)
	return append([]*watchedPart{{place: place, numbers: numbers}}, elements...), err
}

// elementParts returns a part for the elements of each slice in a place.
func (s *Session) elementParts(ctx context.Context, place Place) (parts []*watchedPart, err error) {
	for _, slice := range slicesIn(place.bracketed()) {
		o, err := s.evaluator(ctx, nil).follow(operand{typ: slice.Type, place: &slice})
		if errors.Is(err, errUnavailable) || err == nil && o.place.window == nil {
			continue // it is empty, or the program never stores to it
		} else if err != nil {
			return nil, err
		}
		numbers, err := s.memoryNumbers(ctx, *o.place)
		if err != nil {
			return nil, err
		}
		if numbers != nil {
			parts = append(parts, &watchedPart{place: *o.place, numbers: numbers})
		}
	}
	return parts, nil
}

// slicesIn returns a place if it is a slice, or else the slices among its fields and theirs.
func slicesIn(place Place) (found []Place) {
	if place.Type.Ref == layout.Slice {
		return []Place{place}
	}
	for i := range place.Type.Fields {
		found = append(found, slicesIn(place.part(i))...)
	}
	return found
}

// memoryNumbers returns the number of the memory of each leaf of a place, or nil if none has one.
func (s *Session) memoryNumbers(ctx context.Context, place Place) ([]uint64, error) {
	if s.StoreProbe() == layout.None || place.Type.Size() == 0 || place.window == nil && !s.Numbered(place.Var) {
		return nil, nil
	}
	directory, err := s.windowTable(ctx)
	if err != nil {
		return nil, err
	}
	table := element{cell: directory[layout.DirectoryEntry(0, layout.NumbersTarget, 0)]}
	if table.cell == 0 {
		table = element{len(s.cells), layout.NumberRegions}
	}
	spans := make([]span, len(place.starts))
	for i, start := range place.starts {
		spans[i] = span{element{table.cell, table.index + start.cell}, 1}
	}
	numbers, err := s.elements(ctx, 0, spans...)
	if err != nil || slices.Max(numbers) == 0 {
		return nil, err
	}
	for i, leaf := range place.Type.Leaves() {
		if numbers[i] == 0 && leaf.Of != nil && leaf.Of.Ref == layout.Opaque {
			return nil, fmt.Errorf("hardware cannot watch the %s in %s; watch another part of it, or name it from outside the generic function", leaf.Of.Name, place.Name)
		}
	}
	return numbers, nil
}

// storeLeaf returns the operand for a leaf of the Store variable.
func (p *Program) storeLeaf(leaf int) wire.Operand {
	return wire.ID(p.ids[cellKey{layout.Value, p.VarFor(layout.Store), leaf}])
}

// armStores arms the Store probe for the parts of all watches, or disarms it if there are none.
// It places the most selective condition that fits. The director passes over any other stores.
func (s *Session) armStores(ctx context.Context) error {
	if s.StoreProbe() == layout.None {
		return nil
	}
	// unless returns the instructions that skip n more if a leaf of the Store variable has a relation to x.
	unless := func(leaf int, when wire.Relation, x uint64, n uint8) []wire.Instr {
		return []wire.Instr{{Op: wire.Load, Arg: s.storeLeaf(leaf)}, {Op: wire.Branch, Arg: wire.Const(x), When: when, N: n}}
	}
	const differs = wire.Less | wire.Greater
	stop := []wire.Instr{{Op: wire.Break}}
	var byElement, byMemory []wire.Instr
	var numbers []uint64
	for _, w := range s.watches {
		for _, part := range w.parts {
			for i, leaf := range part.place.Type.Leaves()[:len(part.numbers)] {
				number, first := part.numbers[i], uint64(part.place.starts[i].index)
				if number == 0 {
					continue
				}
				numbers = append(numbers, number)
				byMemory = slices.Concat(byMemory, unless(layout.StoreMemory, differs, number, 1), stop)
				byElement = slices.Concat(byElement, unless(layout.StoreMemory, differs, number, 5),
					unless(layout.StoreFirst, wire.Greater|wire.Equal, first+uint64(leaf.Len), 3), unless(layout.StoreEnd, wire.Less|wire.Equal, first, 1), stop)
			}
		}
	}
	if numbers == nil {
		return s.Switch(ctx, s.StoreProbe(), false)
	}
	body := slices.Concat(unless(layout.StoreMemory, wire.Less, slices.Min(numbers), 3), unless(layout.StoreMemory, wire.Greater, slices.Max(numbers), 1), stop)
	for _, better := range [][]wire.Instr{byMemory, byElement} {
		if len(better) < wire.MaxProcedure {
			body = better
		}
	}
	s.watchesStores = true
	return s.armProcedure(ctx, s.StoreProbe(), append(body, wire.Instr{Op: wire.Continue}))
}

// noteStore records the store that the program is stopped before. It reports whether it is to a watched place.
func (s *Session) noteStore(ctx context.Context) (watched bool, err error) {
	shown, err := s.scalars(ctx, s.whole(s.VarFor(layout.Store), ""))
	if err != nil {
		return false, err
	}
	for _, w := range s.watches {
		for _, part := range w.parts {
			leaf := slices.Index(part.numbers, shown[layout.StoreMemory])
			if leaf < 0 {
				continue
			}
			noted, err := s.noteStoreIn(ctx, part, store{leaf, int(shown[layout.StoreFirst]), int(shown[layout.StoreEnd]), shown[layout.StoreAssigned] != 0})
			if err = ignore(err, ErrOutOfScope); err != nil {
				return false, err
			}
			watched = watched || noted
		}
	}
	return watched, nil
}

// noteStoreIn adds a store to a part, with the values that it overwrites, unless it lies outside.
func (s *Session) noteStoreIn(ctx context.Context, part *watchedPart, st store) (noted bool, err error) {
	if err := s.reopen(ctx, &part.place); err != nil {
		return false, err
	}
	if part.old == nil {
		part.old = map[string][]uint64{}
	}
	for e := range entriesOf(part.place, []store{st}) {
		if noted = true; part.before == nil && part.place.Type.Size() <= layout.MaxCompared {
			if part.before, err = s.scalars(ctx, part.place); err != nil {
				return false, err
			}
		}
		if st.assigned && (part.before != nil || len(part.old) >= maxOldEntries) && part.old[e.Name] == nil {
			break
		}
		if part.old[e.Name] == nil {
			if part.old[e.Name], err = s.scalars(ctx, e.Place); err != nil {
				return false, err
			}
		}
	}
	if noted {
		part.stores = append(part.stores, st)
	}
	return noted, nil
}

// entry is what a stop shows of a watched place: an element if it is an array, and otherwise
// the place itself. Where that has more than maxEntry scalars, it is an element or a field of that, and so on.
type entry struct {
	Place
	index    int  // in the first array on the way, or -1
	assigned bool // by a store that counts even if it changes nothing
}

// entriesOf yields the entries of a place that some stores touch, in order.
func entriesOf(place Place, stores []store) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		if place.Type.Elem != nil || place.Type.Size() > maxEntry {
			place = place.bracketed()
		}
		visitEntries(entry{Place: place, index: -1}, 0, stores, place.Type.Elem != nil, yield)
	}
}

// visitEntries yields the entries within e that stores touch, and reports whether to go on. It
// yields e itself if that is small enough and split is not set. Otherwise it descends into each
// field, or into only those elements that a store covers, so its work does not grow with the array.
// The argument leaf is the index of e's first leaf among the leaves of the watched place.
func visitEntries(e entry, leaf int, stores []store, split bool, yield func(entry) bool) bool {
	leaves := e.Type.Leaves()
	var touching []store
	var indexes [][2]int // the first and the last element that each touches, if e is an array
	for _, st := range stores {
		i := st.leaf - leaf
		if i < 0 || i >= len(leaves) {
			continue
		}
		first, end := max(st.first-e.starts[i].index, 0), min(st.end-e.starts[i].index, leaves[i].Len)
		if first < end {
			each := leaves[i].Len / max(e.Type.Len, 1)
			touching, indexes = append(touching, st), append(indexes, [2]int{first / each, (end - 1) / each})
		}
	}
	switch {
	case touching == nil:
		return true
	case !split && e.Type.Size() <= maxEntry:
		e.assigned = slices.ContainsFunc(touching, func(st store) bool { return st.assigned })
		return yield(e)
	case e.Type.Elem == nil:
		for i := range e.Type.Fields {
			field := entry{Place: e.part(i), index: e.index}
			if !visitEntries(field, leaf, touching, false, yield) {
				return false
			}
			leaf += len(field.starts)
		}
		return true
	}
	slices.SortFunc(indexes, func(a, b [2]int) int { return cmp.Compare(a[0], b[0]) })
	i := 0
	for _, run := range indexes {
		for i = max(i, run[0]); i <= run[1]; i++ {
			element := entry{Place: e.at(i), index: e.index}
			if element.Name = fmt.Sprintf("%s[%d]", e.Name, i); e.index < 0 {
				element.index = i
			}
			if !visitEntries(element, leaf, touching, false, yield) {
				return false
			}
		}
	}
	return true
}
