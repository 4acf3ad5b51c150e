package sched

import "github.com/phd-hls/phd/hls/internal/ir"

// Location is a run of elements of a memory that any input may touch. Unlike an
// alias.Place it holds no values, so it can be compared between two frames.
type Location struct {
	Mem         *ir.Memory
	First, Last uint64
}

// LocationOf returns what a Load or Store touches: all of its memory, unless its index is constant.
func LocationOf(v *ir.Value) Location {
	if index := v.Args[0]; index.Op == ir.Const && index.Aux < uint64(v.Mem.Len) {
		return Location{v.Mem, index.Aux, index.Aux + uint64(v.Lanes()) - 1}
	}
	return Whole(v.Mem)
}

// Whole returns the location of all of m.
func Whole(m *ir.Memory) Location { return Location{m, 0, uint64(max(m.Len, 1) - 1)} }

// Meets reports whether two locations share an element.
func (l Location) Meets(other Location) bool {
	return l.Mem == other.Mem && l.First <= other.Last && other.First <= l.Last
}
