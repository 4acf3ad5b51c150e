package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// DoubleLoops makes a second copy of each loop, which runs in place of the first if odd is
// 1. The loops must not nest. Each must be entered only at its header, and odd must be
// defined before it.
func DoubleLoops(f *ir.Func, loops []*ir.Loop, odd *ir.Value) {
	var regions [][]*ir.Block
	var choices []*ir.Block
	for _, l := range loops {
		regions, choices = append(regions, l.Blocks), append(choices, gatherEntries(l))
	}
	demote(f, regions)
	for i, l := range loops {
		header, choice := l.Header, choices[i]
		original := slices.Clone(header.Preds)
		second := cloneFor(nil, l.Blocks)
		for _, latch := range slices.Clone(header.Preds[len(original):]) {
			redirect(latch, header, second, phiArgs(header, latch))
		}
		choice.Kind, choice.Controls, choice.Succs = ir.If, []*ir.Value{odd}, []*ir.Block{second, header}
		addPred(second, choice, phiArgs(header, choice))
	}
	restoreSSA(f)
}

// gatherEntries leads the edges that enter a loop through one new block, which it returns.
func gatherEntries(l *ir.Loop) *ir.Block {
	header := l.Header
	before := header.Func.NewBlock(ir.Jump, header.Pos)
	for _, phi := range header.Phis() {
		before.Append(phi.Pos, ir.Phi, phi.Width).Name = phi.Name
	}
	for _, pred := range slices.Clone(header.Preds) {
		if !slices.Contains(l.Blocks, pred) {
			redirect(pred, header, before, phiArgs(header, pred))
		}
	}
	before.Succs = []*ir.Block{header}
	addPred(header, before, before.Phis())
	return before
}
