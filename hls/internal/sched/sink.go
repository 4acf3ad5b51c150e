package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// sink moves each pure op down to the last block that dominates its uses,
// without entering a loop. A block does not end before its ops do, so this keeps
// paths from waiting for what they do not use. The op may still run early.
func sink(f *ir.Func, _ float64) {
	dropUnused(f)
	plan := storage.Choose(f)
	dom, loops := ir.Dominators(f), ir.Loops(f)
	order := f.ReversePostorder()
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
			if v.Op.Pure() && v.Op != ir.Const || v.Op == ir.Load && plan[v.Mem].Constant {
				v.Block = needed[v.ID]
				for l := loops.Of(v.Block); l != nil && !loops.Contains(l, b); l = loops.Of(v.Block) {
					v.Block = dom.Idom(v.Block)
				}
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
