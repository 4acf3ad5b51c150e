package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// sinkValues moves each pure op down to the last block that dominates its uses,
// without entering a loop. A block does not end before its ops do, so this keeps
// paths from waiting for what they do not use. The op may still run early.
//
// Where frames overlap, a load of a variable that is written later sinks too, as
// far as nothing can change the variable on the way.
func sinkValues(f *ir.Func, o Options) {
	opt.DeadCode(f)
	plan := storage.Choose(f)
	dom, loops := ir.Dominators(f), ir.Loops(f)
	order := f.ReversePostorder()
	var updated map[*ir.Value]*ir.Value
	if o.Overlap {
		updated = nextStores(f)
	}
	needed := make([]*ir.Block, f.NumValues())
	use := func(v *ir.Value, in *ir.Block) {
		if needed[v.ID] != nil {
			in = dom.Common(in, needed[v.ID])
		}
		needed[v.ID] = in
	}
	for _, b := range order {
		for _, v := range b.Controls {
			use(v, b)
		}
		for _, phi := range b.Phis() {
			for i, arg := range phi.Args {
				use(arg, b.Preds[i])
			}
		}
	}

	// Backwards, so that an op's users have found their blocks before it.
	arrivals := make([][]*ir.Value, f.NumBlocks())
	for _, b := range slices.Backward(order) {
		for _, v := range slices.Backward(b.Values[len(b.Phis()):]) {
			if v.Op.Pure() && v.Op != ir.Const || v.Op == ir.Load && plan[v.Mem].Constant || updated[v] != nil {
				to := needed[v.ID]
				for to != b && (loops.Of(to) != nil && !loops.Contains(loops.Of(to), b) || updated[v] != nil && mayChangeBefore(v, to)) {
					to = dom.Idom(to)
				}
				v.Block = to
			}
			arrivals[v.Block.ID] = append(arrivals[v.Block.ID], v)
			for _, arg := range v.Args {
				use(arg, v.Block)
			}
		}
	}
	for _, b := range order {
		slices.Reverse(arrivals[b.ID])
		b.Values = append(slices.Clip(b.Phis()), arrivals[b.ID]...)
	}
}

// maxSinkBlocks is the most blocks that a load sinks past. More would shorten the recurrences
// of huge functions, but make compile time quadratic. [Verify] follows a hoisted load as far.
const maxSinkBlocks = 256

// mayChangeBefore reports whether what a load reads may change between the load
// and the start of a block that it dominates.
func mayChangeBefore(load *ir.Value, to *ir.Block) bool {
	changes := func(v *ir.Value) bool {
		return v.Op == ir.Point && load.Mem.Settable || v.Op == ir.Store && RangeOf(v).Overlaps(RangeOf(load))
	}
	own := load.Block.Values
	if slices.ContainsFunc(own[slices.Index(own, load):], changes) {
		return true
	}
	passed := 0
	for b := range ir.Between(load.Block, to.Preds) {
		if passed++; passed >= maxSinkBlocks || slices.ContainsFunc(b.Values, changes) {
			return true
		}
	}
	return false
}
