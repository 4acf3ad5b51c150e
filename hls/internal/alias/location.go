// Package alias tells which memory accesses may touch the same element, and which
// write a load may see. The optimiser and the scheduler both rely on it.
package alias

import (
	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Location is the set of elements that a Load, Store or Sum may touch. It describes
// the index in three ways, any of which may prove two accesses disjoint: as a range,
// as a sum that does not wrap, and as a sum that does.
type Location struct {
	Address
	// Least is a lower bound on the index. Only a 64-bit index can have a negative one.
	Least int64

	first, last uint64 // bounds on the elements
	wrapped     wrappedIndex
}

// Address describes at most Lanes neighbouring elements, which begin at the index Terms +
// Offset.
type Address struct {
	Base
	Offset int64
	Lanes  int
}

// Base is the part of an address that is not constant.
type Base struct {
	Mem   *ir.Memory
	Terms bounds.Terms
}

// wrappedIndex is an index as base + offset modulo 1<<width. It tells apart the
// slots (h+1)&mask and (h+2)&mask, which have no Base in common.
type wrappedIndex struct {
	base   *ir.Value
	offset uint64
	width  int
}

// LocationOf returns what v touches.
func LocationOf(v *ir.Value, known *bounds.Result) Location {
	l, s := known.Linear(v.Args[0]), known.Arg(v, 0)
	end, lanes := uint64(v.Mem.Len), v.Lanes()
	if s.Empty() {
		s = bounds.Any(64)
	}
	if v.Op == ir.Sum {
		lanes = int(max(1, min(known.Arg(v, 1).UMax, end)))
	}
	least, _ := s.Numbers()
	return Location{
		Address: Address{Base{v.Mem, l.Terms}, l.Offset, lanes}, Least: least,
		first: min(s.UMin, end), last: min(s.UMax, end) + uint64(lanes) - 1, wrapped: wrappedIndexOf(v.Args[0]),
	}
}

func wrappedIndexOf(v *ir.Value) wrappedIndex {
	x := wrappedIndex{base: v, width: 64}
	for {
		switch v := x.base; {
		case v.Op == ir.ZExt:
		case v.Op == ir.Extract && v.Aux == 0:
			x.width = min(x.width, v.Width)
		case v.Op == ir.Add && v.Args[1].Op == ir.Const:
			x.width, x.offset = min(x.width, v.Width), x.offset+v.Args[1].Aux
		default:
			return x
		}
		x.base = x.base.Args[0]
	}
}

// MayEverOverlap reports whether p and q can share an element, whenever each is touched:
// in different iterations of a loop, or for different inputs.
func (p Location) MayEverOverlap(q Location) bool {
	return p.Mem == q.Mem && p.first <= q.last && q.first <= p.last
}

// MayOverlap reports whether p and q can share an element, given that the values in
// their indexes are the same at both accesses. So it must not be asked across
// iterations of a loop that computes one of those values.
func (p Location) MayOverlap(q Location) bool {
	if !p.MayEverOverlap(q) {
		return false
	}
	if p.Base == q.Base {
		return p.Offset < q.Offset+int64(q.Lanes) && q.Offset < p.Offset+int64(p.Lanes)
	}
	x, y := p.wrapped, q.wrapped
	mask := ir.Mask(min(x.width, y.width))
	return x.base != y.base || (y.offset-x.offset)&mask < uint64(p.Lanes) || (x.offset-y.offset)&mask < uint64(q.Lanes)
}

// computedBefore reports whether all that p's index depends on is computed before b begins.
func (p Location) computedBefore(b *ir.Block, dom *ir.DomTree) bool {
	before := func(v *ir.Value) bool { return v == nil || v.Block != b && dom.Dominates(v.Block, b) }
	for _, t := range p.Terms {
		if !before(t.Value) {
			return false
		}
	}
	return before(p.wrapped.base) || p.wrapped.base.Op == ir.Const
}
