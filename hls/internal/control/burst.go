package control

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// buildBurstCells builds the cells that say which frames of a burst faulted.
func (b *builder) buildBurstCells() {
	if !b.layout.Bursts {
		return
	}
	core := b.core
	faulted := v.And(core.done, core.fault)
	held := b.register(b.own(layout.FaultHeld), func(r *v.Signal) []v.Stmt { return []v.Stmt{v.If(faulted, set(r, 1))} })

	first, last := b.Reg("first_fault", layout.FaultBits), b.Reg("last_faulted", 1)
	b.always([]v.Stmt{set(first, 0), set(last, 0)},
		v.If(v.And(faulted, v.Not(held)), v.Update(first, core.faultPos)),
		v.If(core.done, v.Update(last, core.fault)))
	b.snapshot(layout.FirstFault, first)
	b.snapshot(layout.LastFaulted, last)
}
