package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// maxArmValues bounds a block that is made to run whether it is needed or not, to
// keep compile time linear.
const maxArmValues = 256

// ifConvert turns short branches into selects and masked stores. Its one step
// joins an arm to the block that branches to it, if both can go on to the same block:
//
//	b                     b, arm
//	| \                     | \
//	|  arm        =>        |  \
//	| /   \                 |   \
//	join  (other)         join (other)
func (o Options) ifConvert(f *ir.Func) {
	dropUnreachable(f)
	plan, loops, job := storage.Choose(f), ir.Loops(f), f.JobBlocks()
	leftToPredicate := func(b *ir.Block) bool {
		return o.Overlap && !job[b] && loops.Of(b) == nil && slices.ContainsFunc(b.Succs, func(arm *ir.Block) bool { return len(arm.Preds) == 1 && writesGlobal(arm) })
	}
	convert := func(b *ir.Block, side int) bool {
		// In a pipeline an input spends a cycle after a loop anyway. Moving work from
		// that cycle into the loop would only slow each iteration.
		leavesLoop := loops.Of(b) != nil && loops.Of(b.Succs[side]) == nil
		return !(o.Overlap && leavesLoop) && o.convertSide(b, side, plan)
	}
	for _, b := range slices.Backward(f.Blocks) {
		for b.Kind == ir.If && !leftToPredicate(b) && !branchesToJob(b, job) && (convert(b, 0) || convert(b, 1)) {
		}
	}
	dropUnreachable(f)
}

func writesGlobal(b *ir.Block) bool {
	return slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return isWrite(v) && v.Mem.Class == ir.Global })
}

func (o Options) convertSide(b *ir.Block, side int, plan storage.Plan) bool {
	arm, other := b.Succs[side], b.Succs[1-side]
	switch {
	case len(arm.Preds) != 1:
		return false
	case slices.Contains(arm.Succs, other) && o.canSpeculate(arm, plan):
		absorb(b, side)
		return true
	case arm.Kind == ir.Jump && len(other.Preds) == 1 && slices.Contains(other.Succs, arm.Succs[0]) && o.canSpeculate(arm, plan) && o.canSpeculate(other, plan):
		// A diamond. With this arm gone, the other is as in the picture.
		speculate(b, side)
		redirect(b, arm, arm.Succs[0], phiArgs(arm.Succs[0], arm))
		detach(arm)
		return true
	}
	return false
}

// canSpeculate reports whether b fits one cycle, and needs no port or unit.
func (o Options) canSpeculate(b *ir.Block, plan storage.Plan) bool {
	if len(b.Values) > maxArmValues {
		return false
	}
	ready := map[*ir.Value]float64{}
	arrival := func(v *ir.Value) float64 { return ready[v] }
	for _, v := range b.Values {
		if !isCombinational(v, plan) {
			return false
		}
		if ready[v] = readyTime(v, arrival); ready[v] > delay.Budget(o.Period) {
			return false
		}
	}
	return true
}

// speculate moves the values of an arm into b, and returns the condition for taking it.
func speculate(block *ir.Block, side int) *ir.Value {
	b, arm := &ir.Builder{Block: block, Pos: block.Pos}, block.Succs[side]
	taken := block.Controls[0]
	if side == 1 {
		taken = b.Not(taken)
	}
	for i, v := range arm.Values {
		if v.Op == ir.Store {
			v.Args = append(v.Args[:2:2], conjunction(b, maskOf(v), b.SExt(taken, v.Lanes())))
		}
		adopt(block, arm.Values[i:i+1])
	}
	arm.Values = nil
	return taken
}

// absorb merges an arm into the block that branches to it, as in ifConvert's picture.
func absorb(block *ir.Block, side int) {
	arm, join := block.Succs[side], block.Succs[1-side]
	b := &ir.Builder{Block: block, Pos: block.Pos}
	taken := speculate(block, side)
	direct, viaArm := slices.Index(join.Preds, block), slices.Index(join.Preds, arm)
	for _, phi := range join.Phis() {
		phi.Args[viaArm] = b.Select(taken, phi.Args[viaArm], phi.Args[direct])
	}
	if arm.Kind == ir.If {
		if arm.Succs[0] == join {
			arm.Controls[0] = b.Binary(ir.Or, b.Not(taken), arm.Controls[0])
		} else {
			arm.Controls[0] = b.Binary(ir.And, taken, arm.Controls[0])
		}
	}
	detach(block)
	moveEnding(arm, block)
	// If nothing else leads to the join now, merge it too, so that an enclosing branch sees one arm.
	if block.Kind == ir.Jump && len(join.Preds) == 1 && len(join.Values) <= maxArmValues {
		for _, phi := range join.Phis() {
			phi.Op, phi.Args = ir.Or, []*ir.Value{phi.Args[0], phi.Args[0]} // A copy, until it is folded.
		}
		adopt(block, join.Values)
		detach(block)
		moveEnding(join, block)
	}
}
