package opt

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// thread is jump threading. If the path into a join decides the branch that ends it, the
// path gets a copy of the join without the branch. That is so when an inlined function
// returns a constant ok or error, and its caller tests it.
//
//	p   q            p   q
//	 \ /             |   |
//	  b      =>      b'  b
//	 / \             |  / \
//	x   y            x     y
func thread(f *ir.Func) {
	dropUnreachable(f)
	threadKnowing(f, nil)
}

// threadByBounds is like thread, but also uses the ranges of values to decide a branch.
func threadByBounds(f *ir.Func) { threadKnowing(f, analyze(f, bounds.Options{})) }

func threadKnowing(f *ir.Func, known *bounds.Result) {
	dom, loops, plan := ir.Dominators(f), ir.Loops(f), storage.Choose(f)
	var regions [][]*ir.Block
	var decided [][2][]*ir.Block
	for _, b := range f.Blocks {
		if b.Kind != ir.If || len(b.Preds) < 2 || loops.IsHeader(b) {
			continue
		}
		if sides := decidedPreds(b, known); len(sides[0])+len(sides[1]) > 0 && isCheapToCopy(b, plan) {
			regions, decided = append(regions, []*ir.Block{b}), append(decided, sides)
		}
	}
	if regions == nil {
		return
	}
	for _, region := range regions {
		liftIndependent(region[0], dom.Idom(region[0]))
	}
	demote(f, regions)
	// Backwards, so that the copies of a predecessor inherit its new edges.
	for i, region := range slices.Backward(regions) {
		for side, preds := range decided[i] {
			if len(preds) > 0 {
				takeOnly(cloneFor(preds, region), side)
			}
		}
	}
	promote(f)
}

// decidedPreds returns, for each successor of b, the predecessors from which b must go there.
func decidedPreds(b *ir.Block, known *bounds.Result) (sides [2][]*ir.Block) {
	const maxDepth = 6 // ops between the phis and the condition; the work doubles with each
	for edge, p := range b.Preds {
		if cond, ok := spanOnEdge(b.Controls[0], b, edge, known, maxDepth).Const(); ok {
			sides[1-cond] = append(sides[1-cond], p)
		}
	}
	return sides
}

// spanOnEdge returns what v can be in b, after the given edge. The bounds may be nil.
func spanOnEdge(v *ir.Value, b *ir.Block, edge int, known *bounds.Result, depth int) bounds.Span {
	arg, s := v, bounds.Any(v.Width)
	switch {
	case v.Block != b:
		if known != nil {
			s = cmp.Or(known.Of(v), s)
		}
	case v.Op == ir.Phi:
		if arg = v.Args[edge]; known != nil && known.Taken(b.Preds[edge], b) {
			s = cmp.Or(known.Arg(v, edge), s)
		}
	case v.Op == ir.Eq && onEdge(v.Args[0], b, edge) == onEdge(v.Args[1], b, edge):
		return bounds.Exactly(1, 1) // as when a key is compared with the entry that has just been made for it
	case v.Op.Pure() && v.Op != ir.Const && depth > 0:
		first := spanOnEdge(v.Args[0], b, edge, known, depth-1)
		return bounds.Apply(v, first, spanOnEdge(v.Args[len(v.Args)-1], b, edge, known, depth-1))
	default:
		return s
	}
	if x, ok := decidedBefore(arg, b.Preds[edge], b); ok {
		return bounds.Exactly(v.Width, x)
	}
	return s
}

// onEdge returns what a phi of b receives along an edge. Any other value is returned as it is.
func onEdge(v *ir.Value, b *ir.Block, edge int) *ir.Value {
	if v.Op == ir.Phi && v.Block == b {
		return v.Args[edge]
	}
	return v
}

// decidedBefore returns v if it is constant, or a branch just before the edge from p to b tested it.
func decidedBefore(v *ir.Value, p, b *ir.Block) (x uint64, ok bool) {
	const maxDistance = 8 // blocks back; a longer search would find few more
	if v.Op == ir.Const {
		return v.Aux, true
	}
	for range maxDistance {
		if p.Kind == ir.If && p.Controls[0] == v {
			return uint64(1 - slices.Index(p.Succs, b)), true
		}
		if len(p.Preds) != 1 || p == v.Block {
			break
		}
		p, b = p.Preds[0], p
	}
	return 0, false
}

// isCheapToCopy reports whether a copy of b needs no port or unit, and little logic.
func isCheapToCopy(b *ir.Block, plan storage.Plan) bool {
	const maxLogic = 4 // ops that each copy repeats: enough for the test of an error or a length
	logic, dependent := 0, dependents(b)
	for _, v := range b.Values[len(b.Phis()):] {
		switch {
		case !dependent[v] || isFree(v):
		case isCombinational(v, plan):
			logic++
		default:
			return false
		}
	}
	return logic <= maxLogic
}
