package opt

import (
	"cmp"
	"maps"
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// balance regroups each chain of one associative op into a tree, in which the
// operands that are ready first are combined first, and the constants become one.
func balance(f *ir.Func) {
	dropUnreachable(f)
	trees := findTrees(f)
	perBlock := delay.Of(delay.Carry, 32)
	times := arrivals{}
	r := &rewriter{}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		if v.Op == ir.Phi {
			// A phi is ready only when control arrives, which is later for a deeper block.
			times[v] = perBlock * float64(r.dom.Depth(v.Block))
		}
		if trees[v] == nil {
			return nil
		}
		leaves := make([]*ir.Value, len(trees[v]))
		for i, leaf := range trees[v] {
			leaves[i] = r.current(leaf)
		}
		if tree, merged := times.combine(b, v.Op, leaves); merged || times.of(tree) < readyTime(v, times.of) {
			return tree
		}
		return nil
	}
	r.run(f)
}

// findTrees returns the leaves of each tree that has more than two, by its root.
func findTrees(f *ir.Func) map[*ir.Value][]*ir.Value {
	uses, loops := f.UseCounts(), ir.Loops(f)
	trees := map[*ir.Value][]*ir.Value{}
	for v := range f.Values() {
		if !v.Op.Commutative() || v.Op == ir.Eq || v.Op == ir.Mul {
			continue
		}
		var parts [2][]*ir.Value
		for i, a := range v.Args {
			parts[i] = []*ir.Value{a}
			if a.Op == v.Op && uses[a.ID] == 1 && loops.Of(a.Block) == loops.Of(v.Block) {
				parts[i] = trees[a]
				delete(trees, a)
			}
		}
		if len(parts[0]) < len(parts[1]) {
			parts[0], parts[1] = parts[1], parts[0]
		}
		trees[v] = append(parts[0], parts[1]...)
	}
	maps.DeleteFunc(trees, func(_ *ir.Value, leaves []*ir.Value) bool { return len(leaves) < 3 })
	return trees
}

// arrivals guesses when values are ready, in ns.
type arrivals map[*ir.Value]float64

func (c arrivals) of(v *ir.Value) float64 {
	t, ok := c[v]
	if !ok && v.Op != ir.Phi {
		t = readyTime(v, c.of)
		c[v] = t
	}
	return t
}

// combine builds the tree by always joining the two operands that are ready first, and
// reports whether it merged constants.
func (c arrivals) combine(b *ir.Builder, op ir.Op, leaves []*ir.Value) (tree *ir.Value, merged bool) {
	order := func(v *ir.Value) float64 {
		if v.Op == ir.Const {
			return -1
		}
		return c.of(v)
	}
	slices.SortStableFunc(leaves, func(x, y *ir.Value) int { return cmp.Compare(order(x), order(y)) })
	for len(leaves) > 1 && leaves[1].Op == ir.Const {
		leaves[1], merged = b.Binary(op, leaves[0], leaves[1]), true
		leaves = leaves[1:]
	}
	// The partial results are made in order of readiness too, so two queues serve as a heap.
	var partial []*ir.Value
	take := func() (v *ir.Value) {
		if len(partial) == 0 || len(leaves) > 0 && order(leaves[0]) <= order(partial[0]) {
			v, leaves = leaves[0], leaves[1:]
		} else {
			v, partial = partial[0], partial[1:]
		}
		return v
	}
	for len(leaves)+len(partial) > 1 {
		x, y := take(), take()
		partial = append(partial, b.Binary(op, x, y))
	}
	return take(), merged
}
