package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// thread lets a path go straight on if it decides the branch after a join, as
// when an inlined function returns a constant ok or error that its caller tests.
//
//	p   q            p   q
//	 \ /             |   |
//	  b      =>      b'  b
//	 / \             |  / \
//	x   y            x     y
func thread(f *ir.Func) {
	dropUnreachable(f)
	dom, loops := ir.Dominators(f), ir.Loops(f)
	var regions [][]*ir.Block
	for _, b := range f.Blocks {
		if b.Kind != ir.If || len(b.Preds) < 2 || loops.IsHeader(b) {
			continue
		}
		if sides := decidedPreds(b); len(sides[0])+len(sides[1]) > 0 && isCheapToCopy(b) {
			liftIndependent(b, dom.Idom(b))
			regions = append(regions, []*ir.Block{b})
		}
	}
	if regions == nil {
		return
	}
	demote(f, regions)
	for _, region := range regions {
		for side, preds := range decidedPreds(region[0]) {
			if len(preds) > 0 {
				takeOnly(cloneFor(preds, region), side)
			}
		}
	}
	promote(f)
}

// decidedPreds returns, for each successor of b, the predecessors from which b must go there.
func decidedPreds(b *ir.Block) (sides [2][]*ir.Block) {
	const maxDepth = 6
	for edge, p := range b.Preds {
		if cond, ok := valueOnEdge(b.Controls[0], b, edge, maxDepth); ok {
			sides[1-cond] = append(sides[1-cond], p)
		}
	}
	return sides
}

// valueOnEdge returns what v is in b, if that is certain after the given edge.
func valueOnEdge(v *ir.Value, b *ir.Block, edge, depth int) (x uint64, ok bool) {
	switch {
	case v.Block != b || v.Op == ir.Const:
		return decidedBefore(v, b.Preds[edge], b)
	case v.Op == ir.Phi:
		return decidedBefore(v.Args[edge], b.Preds[edge], b)
	case !v.Op.Pure() || depth == 0:
		return 0, false
	}
	args, known := make([]uint64, len(v.Args)), true
	for i, a := range v.Args {
		args[i], ok = valueOnEdge(a, b, edge, depth-1)
		if ok && (v.Op == ir.And && args[i] == 0 || v.Op == ir.Or && args[i] == ir.Mask(v.Width)) {
			return args[i], true
		}
		known = known && ok
	}
	return ir.Eval(v, args...), known
}

// decidedBefore returns v if it is constant, or a branch just before the edge from p to b tested it.
func decidedBefore(v *ir.Value, p, b *ir.Block) (x uint64, ok bool) {
	const maxDistance = 8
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

// dependents returns the values of b that could not be computed before it.
func dependents(b *ir.Block) map[*ir.Value]bool {
	tied := map[*ir.Value]bool{}
	for _, v := range b.Values {
		tied[v] = !v.Op.Pure() || isSlow(v) || slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return tied[a] })
	}
	return tied
}

func isCheapToCopy(b *ir.Block) bool {
	const maxLogic = 4
	logic, tied := 0, dependents(b)
	for _, v := range b.Values[len(b.Phis()):] {
		switch {
		case !tied[v] || isWiring(v):
		case v.Op.Pure() && !isSlow(v), inRegister(v):
			logic++
		default:
			return false
		}
	}
	return logic <= maxLogic
}

// liftIndependent moves to a dominator of b what its copies would only repeat.
func liftIndependent(b, dominator *ir.Block) {
	tied := dependents(b)
	adopt(dominator, slices.DeleteFunc(slices.Clone(b.Values), func(v *ir.Value) bool { return tied[v] }))
	b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool { return !tied[v] })
}
