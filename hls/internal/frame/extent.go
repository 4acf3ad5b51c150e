package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// extent bounds the bytes of the frame that an op reads or writes.
type extent struct {
	first, end int // constant bounds: all the bytes are at or after first, and before end
	// start and stop are the same two limits exactly, as sums of values.
	start, stop bounds.Linear
	hasStop     bool
}

// extentWritten returns the extent of a Store, Fill or Move that writes the frame.
func extentWritten(v *ir.Value, known *bounds.Result) extent { return extentOf(v, v.Mem, 0, known) }

// extentRead returns the extent of a Load, Sum or Move that reads the frame.
func extentRead(v *ir.Value, known *bounds.Result) extent {
	if v.Op == ir.Move {
		return extentOf(v, v.Src, 1, known)
	}
	return extentOf(v, v.Mem, 0, known)
}

func extentOf(v *ir.Value, m *ir.Memory, indexArg int, known *bounds.Result) extent {
	clip := func(x uint64) int { return int(min(x, uint64(m.Len))) }
	index := known.Arg(v, indexArg)
	var most int
	var count bounds.Linear
	if v.Op == ir.Load || v.Op == ir.Store {
		most, count = v.Lanes(), bounds.Linear{Offset: int64(v.Lanes())}
	} else {
		last := len(v.Args) - 1
		most, count = clip(known.Arg(v, last).UMax), known.Linear(v.Args[last])
	}
	e := extent{first: clip(index.UMin), end: min(clip(index.UMax)+most, m.Len), start: known.Linear(v.Args[indexArg])}
	if e.stop, e.hasStop = e.start.Plus(1, count); e.hasStop {
		e.end = max(e.first, min(e.end, upperBound(e.stop, known)))
	}
	return e
}

// upperBound bounds a sum from above. Terms that are far larger than a frame give no bound.
func upperBound(sum bounds.Linear, known *bounds.Result) int {
	const far = 1 << 20
	most := sum.Offset
	for _, t := range sum.Terms[:sum.Terms.Len()] {
		lo, hi := known.Of(t.Value).Numbers()
		if lo < -far || hi > far {
			return far
		}
		most += max(lo*t.Factor, hi*t.Factor)
	}
	return int(max(min(most, far), -far))
}

func (e extent) has(offset int) bool { return e.first <= offset && offset < e.end }

// precedes reports whether e ends before other begins. The values in their sums must be
// the same at both ops, which may not be so in different iterations of a loop.
func (e extent) precedes(other extent) bool {
	return e.end <= other.first || e.hasStop && atMost(e.stop, other.start)
}

// atMost reports whether x <= y is sure, because they differ only by a constant.
func atMost(x, y bounds.Linear) bool { return x.Terms == y.Terms && x.Offset <= y.Offset }

// These limit the search for the few constants that a value can be. They trade compile time
// for the accesses at run-time offsets that can do without a port.
const (
	maxChoices     = 32 // enough for every IPv4 header length, behind a tag or not, or for a field of TCP or UDP
	maxChoiceDepth = 12 // the longest chain of operands that is followed
)

// possibleValues returns in order the few values that argument i of v can have, or nil.
func possibleValues(v *ir.Value, i int, known *bounds.Result) []int64 {
	return enumerator{known, map[*ir.Value][]int64{}}.within(v.Args[i], known.Arg(v, i), maxChoiceDepth)
}

type enumerator struct {
	known *bounds.Result
	found map[*ir.Value][]int64 // the results of byStructure; nil while a value is being examined
}

// within returns the values that v can have in the span s, or nil if there are too many.
// The values are signed or unsigned as in a bounds.Linear.
func (c enumerator) within(v *ir.Value, s bounds.Span, depth int) []int64 {
	set, seen := c.found[v]
	if !seen && depth > 0 {
		c.found[v] = nil
		set = c.byStructure(v, depth-1)
		c.found[v] = set
	}
	if set == nil {
		return members(s)
	}
	return smallSet(slices.DeleteFunc(slices.Clone(set), func(x int64) bool { return !s.Has(uint64(x)) }))
}

// byStructure works out the values that v can have from those of its operands, or returns nil.
func (c enumerator) byStructure(v *ir.Value, depth int) (set []int64) {
	arg := func(i int) []int64 { return c.within(v.Args[i], c.known.Arg(v, i), depth) }
	switch v.Op {
	case ir.Phi, ir.Select:
		for i := range v.Args {
			if v.Op == ir.Select && i == 0 || c.known.Arg(v, i).Empty() {
				continue
			}
			more := arg(i)
			if more == nil {
				return nil
			}
			set = append(set, more...)
		}
	case ir.ZExt, ir.SExt, ir.Extract:
		for _, x := range arg(0) {
			set = append(set, int64(ir.Eval(v, uint64(x))))
		}
	case ir.Add, ir.Sub, ir.Mul, ir.Concat:
		ys := arg(1)
		for _, x := range arg(0) {
			for _, y := range ys {
				set = append(set, int64(ir.Eval(v, uint64(x), uint64(y))))
			}
		}
	}
	return smallSet(set)
}

// members returns the values in a span, or nil if it is empty or has too many.
func members(s bounds.Span) (set []int64) {
	const maxScanned = 256
	lo, hi := s.Numbers()
	if s.Empty() || uint64(hi-lo) > maxScanned {
		return nil
	}
	for i := range hi - lo + 1 {
		if s.Has(uint64(lo + i)) {
			set = append(set, lo+i)
		}
	}
	return smallSet(set)
}

// smallSet sorts a set, and returns nil if it is empty or large.
func smallSet(set []int64) []int64 {
	slices.Sort(set)
	if set = slices.Compact(set); len(set) == 0 || len(set) > maxChoices {
		return nil
	}
	return set
}

// headerOffsets returns the values of v's index, if there are at most limit of
// them and the given number of bytes from each lie in the header.
func headerOffsets(v *ir.Value, bytes, limit int, known *bounds.Result) (offsets []int) {
	set := possibleValues(v, 0, known)
	if set == nil || len(set) > limit || set[0] < 0 || set[len(set)-1] > int64(min(ir.MaxHeader, v.Mem.Len)-bytes) {
		return nil
	}
	for _, x := range set {
		offsets = append(offsets, int(x))
	}
	return offsets
}
