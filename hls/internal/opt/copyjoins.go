package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// These limits trade the area of copied blocks for cycles.
const (
	// maxCopyLUTs is the most that the copies of a block may cost if they save a cycle on
	// every path through it. It also limits the copy of a loop's test in rotate and vectorize.
	maxCopyLUTs = 64
	// maxPartialLUTs is the most that they may cost if they save a cycle on only some paths.
	maxPartialLUTs = 16
)

// copyJoins gives each predecessor its own copy of a small join that leads straight
// to another join or to a return. Where paths of unequal length meet, the scheduler
// must begin a new state, so two joins in a row would cost two cycles.
//
// In a pipeline the join after a loop is not copied, since every input spends a cycle
// there anyway: see funnel.
func (o Options) copyJoins(f *ir.Func) {
	dropUnreachable(f)
	dom, loops := ir.Dominators(f), ir.Loops(f)
	var joins []*ir.Block
	for _, b := range f.Blocks {
		if len(b.Preds) > 1 && !loops.IsHeader(b) && !(o.Overlap && loops.Follows(b)) && isWorthCopying(b) {
			liftIndependent(b, dom.Idom(b))
			joins = append(joins, b)
		}
	}
	CopyJoins(f, joins)
}

// CopyJoins gives each predecessor of some blocks a copy of its own, without phis.
// The blocks are in reverse postorder, and none is a loop's header.
func CopyJoins(f *ir.Func, joins []*ir.Block) {
	if len(joins) == 0 {
		return
	}
	regions := slices.Collect(slices.Chunk(joins, 1))
	demote(f, regions)
	for _, region := range slices.Backward(regions) {
		for _, p := range slices.Clone(region[0].Preds[1:]) {
			cloneFor([]*ir.Block{p}, region)
		}
	}
	restoreSSA(f)
}

func isWorthCopying(b *ir.Block) bool {
	cost := copyCost(b) * (len(b.Preds) - 1)
	if b.Kind == ir.If && !slices.ContainsFunc(b.Succs, isBareFault) {
		cost += muxCost(b) // The phis may be needed on both sides.
	}
	return slices.ContainsFunc(b.Succs, beginsCycle) && (cost <= maxPartialLUTs || cost <= maxCopyLUTs && all(b.Succs, endsOrBeginsCycle))
}

func endsOrBeginsCycle(b *ir.Block) bool { return isBareFault(b) || beginsCycle(b) }

// beginsCycle reports whether going to b ends the current cycle, whatever came before.
func beginsCycle(b *ir.Block) bool {
	return len(b.Preds) > 1 && b.Kind != ir.Fault || b.Kind == ir.Return && all(b.Values, isFree)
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
		luts += (phi.Width*len(inputs) + len(phi.Args) + 1) / 3
	}
	return luts
}

// copyCost guesses the LUTs of a further copy of b, whose values have been narrowed.
func copyCost(b *ir.Block) (luts int) {
	dependent := dependents(b)
	for _, v := range b.Values[len(b.Phis()):] {
		switch {
		case !dependent[v] || v.Op.Wiring():
		case v.Op.Pure() && !needsUnit(v):
			luts += max(v.Width, v.Args[0].Width/2)
		case v.Op == ir.Load && delayOf(v) == 0:
			luts += v.Width / 2 // The copies will meet in a phi.
		default:
			return maxCopyLUTs + 1
		}
	}
	return luts
}
