package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxCopyLUTs is the most logic that is repeated to save a cycle.
const maxCopyLUTs = 64

// copyJoins gives each predecessor its own copy of a small join that leads straight
// to another, or out. Paths of unequal length would spend a cycle at each.
func copyJoins(f *ir.Func) {
	dropUnreachable(f)
	dom, loops := ir.Dominators(f), ir.Loops(f)
	var regions [][]*ir.Block
	for _, b := range f.Blocks {
		if len(b.Preds) < 2 || len(b.Succs) == 0 || loops.IsHeader(b) || !slices.ContainsFunc(b.Succs, beginsCycle) {
			continue
		}
		cost := copyCost(b) * (len(b.Preds) - 1)
		if b.Kind == ir.If && !slices.ContainsFunc(b.Succs, isBareFault) {
			cost += muxCost(b) // The phis may be needed on both sides.
		}
		if cost <= maxCopyLUTs {
			liftIndependent(b, dom.Idom(b))
			regions = append(regions, []*ir.Block{b})
		}
	}
	if regions == nil {
		return
	}
	demote(f, regions)
	for _, region := range slices.Backward(regions) {
		for _, p := range slices.Clone(region[0].Preds[1:]) {
			cloneFor([]*ir.Block{p}, region)
		}
	}
	promote(f)
}

// liftLoads takes out of a join that only jumps the loads that can as well come
// before it, so that copyJoins may remove it.
func liftLoads(f *ir.Func) {
	dropUnreachable(f)
	var vs *versions
	for _, b := range f.Blocks {
		if b.Kind != ir.Jump || len(b.Preds) < 2 || len(b.Succs[0].Preds) < 2 ||
			slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.Effect() }) ||
			!slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op == ir.Load }) {
			continue
		}
		if vs == nil {
			vs = findVersions(f)
		}
		above := vs.dom.Idom(b)
		if vs.loops.Of(above) != vs.loops.Of(b) {
			continue
		}
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool {
			if v.Op != ir.Load || v.Args[0].Block == b || vs.before[v.ID].join == b {
				return false
			}
			adopt(above, []*ir.Value{v})
			return true
		})
	}
}

// beginsCycle reports whether going to b ends the current cycle, whatever came before.
func beginsCycle(b *ir.Block) bool {
	return len(b.Preds) > 1 && b.Kind != ir.Fault || b.Kind == ir.Return && all(b.Values, isWiring)
}

// muxCost guesses the LUTs of b's phis. A constant input costs little.
func muxCost(b *ir.Block) (luts int) {
	for _, phi := range b.Phis() {
		inputs := map[*ir.Value]bool{}
		for _, a := range phi.Args {
			if a.Op != ir.Const {
				inputs[a] = true
			}
		}
		luts += 1 + phi.Width*len(inputs)/4
	}
	return luts
}

// copyCost guesses the LUTs of a further copy of b, whose values have been narrowed.
func copyCost(b *ir.Block) (luts int) {
	tied := dependents(b)
	for _, v := range b.Values[len(b.Phis()):] {
		switch {
		case !tied[v] || isWiring(v) || v.Op == ir.Not:
		case v.Op.Pure() && !isSlow(v):
			luts += max(v.Width, v.Args[0].Width/2)
		case v.Op == ir.Load && delay(v) == 0:
			luts += v.Width / 2 // The copies will meet in a phi.
		default:
			return maxCopyLUTs + 1
		}
	}
	return luts
}
