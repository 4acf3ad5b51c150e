package session

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// The words of a pointer, a slice or a string, as [layout.Type.Parts] has them.
const (
	wordTo = iota
	wordAt
	wordLen
	wordCap
)

// errUnavailable is wrapped by the error for a target that the instance has no window on.
var errUnavailable = errors.New("cannot be read from this instance")

// window is the cells that show a region as one of the layout's Types.
type window struct {
	region uint32
	target int
	first  int // its first cell
}

func sameReference(a, b []uint64) bool { return a[0] == 0 && b[0] == 0 || slices.Equal(a, b) }

// directory reads n elements of the directory, which is the cell that says where each window lies.
func (s *Session) directory(ctx context.Context, first, n int) ([]uint64, error) {
	return s.elements(ctx, 0, span{element{len(s.cells), first}, n})
}

// windowTable returns the windows that a core lists in its directory. A key is a directory entry with
// its cell set to 0, and the value is the window's first cell. The table is empty for software.
func (s *Session) windowTable(ctx context.Context) (map[uint64]int, error) {
	if s.windows != nil {
		return s.windows, nil
	}
	count, err := s.directory(ctx, layout.DirectoryEntries, 1)
	if err != nil {
		return nil, err
	}
	entries, err := s.directory(ctx, layout.FirstEntry, int(min(count[0], layout.MaxSites)))
	if err != nil {
		return nil, err
	}
	s.windows = map[uint64]int{}
	for _, entry := range entries {
		s.windows[entry&^0xffff] = int(entry & 0xffff)
	}
	return s.windows, nil
}

// findWindow returns the first cell of a window, or 0 if there is none.
func (s *Session) findWindow(ctx context.Context, w window) (int, error) {
	if listed, err := s.windowTable(ctx); err != nil || len(listed) > 0 {
		return listed[layout.DirectoryEntry(w.region, w.target, 0)], err
	}
	cell, err := s.directory(ctx, int(w.region), 1)
	if err != nil {
		return 0, ignore(err, wire.OutOfRange)
	}
	return int(uint16(cell[0])), nil
}

// ignore returns nil if err is target, and otherwise err.
func ignore(err, target error) error {
	if errors.Is(err, target) {
		return nil
	}
	return err
}

// openWindow returns place with its cells set to those of a window. The window holds an array of
// values of the place's type, with every level of array stripped, and the place begins at index at.
func (s *Session) openWindow(ctx context.Context, place Place, w window, at int) (Place, error) {
	var err error
	if w.first, err = s.findWindow(ctx, w); w.first == 0 {
		if err = ignore(err, wire.NoCell); err == nil {
			err = fmt.Errorf("what %s refers to %w", place.Name, errUnavailable)
		}
		return place, err
	}
	base := place.Type
	for base.Elem != nil {
		base = *base.Elem
	}
	place.window, place.starts = &w, nil
	for i, leaf := range base.Leaves() {
		place.starts = append(place.starts, element{w.first + i, at * leaf.Len})
	}
	return place, nil
}

// target returns the place that a reference leads to, given the reference's words. For a slice
// or a string the place is an array, and target also returns its capacity.
func (s *Session) target(ctx context.Context, ref Place, words []uint64) (place Place, capacity int, err error) {
	place = Place{Name: ref.Name, Var: ref.Var, Type: s.Types[ref.Type.Target]}
	if ref.Type.Ref != layout.Pointer {
		extent := func(word int) int { return int(min(words[min(word, len(words)-1)], 1<<30)) }
		place.Type, capacity = layout.Type{Name: ref.Type.Name, Len: extent(wordLen), Elem: new(place.Type)}, extent(wordCap)
		if capacity == 0 || words[wordTo] == 0 {
			place.Type.Len, place.starts = 0, make([]element, len(place.Type.Leaves()))
			return place, 0, nil
		}
	}
	if words[wordTo] == 0 {
		return place, 0, fmt.Errorf("%s is nil", ref.Name)
	}
	if len(place.Type.Leaves()) == 0 {
		return place, capacity, nil
	}
	place, err = s.openWindow(ctx, place, window{region: uint32(words[wordTo]), target: ref.Type.Target}, int(uint32(words[wordAt])))
	return place, capacity, err
}

// windowText returns the text that a region holds, or "" if the instance has none.
func (s *Session) windowText(ctx context.Context, region uint64) (string, error) {
	cell, err := s.findWindow(ctx, window{region: uint32(region), target: layout.TextTarget})
	if cell == 0 {
		return "", ignore(err, wire.NoCell)
	}
	length, err := s.elements(ctx, 0, span{element{cell: cell}, 1})
	if err != nil {
		return "", err
	}
	raw, err := s.elements(ctx, 0, span{element{cell, 1}, int(uint16(length[0]))})
	return text(raw), err
}

func text(raw []uint64) string {
	b := make([]byte, len(raw))
	for i := range raw {
		b[i] = byte(raw[i])
	}
	return string(b)
}
