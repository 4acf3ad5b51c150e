package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// foldBranch removes a negation or a constant from the If that ends b.
func foldBranch(b *ir.Block) {
	if b.Kind != ir.If {
		return
	}
	switch cond := b.Controls[0]; cond.Op {
	case ir.Not:
		b.Controls[0] = cond.Args[0]
		slices.Reverse(b.Succs)
	case ir.Const:
		takeOnly(b, int(1-cond.Aux))
	}
}

// dropUnreachable removes the blocks that cannot be reached, and puts the rest in reverse
// postorder.
func dropUnreachable(f *ir.Func) {
	order := f.ReversePostorder()
	if len(order) < len(f.Blocks) {
		reached := make([]bool, f.NumBlocks())
		for _, b := range order {
			reached[b.ID] = true
		}
		for _, b := range f.Blocks {
			if !reached[b.ID] {
				detach(b)
			}
		}
	}
	f.Blocks = order
}

// mergeBlocks redirects edges past empty blocks, and merges each block into its
// predecessor if it has only one, and that ends in a jump.
func mergeBlocks(f *ir.Func) {
	for _, b := range slices.Backward(f.Blocks[1:]) {
		if b.Kind == ir.Jump && len(b.Values) == 0 && b.Succs[0] != b {
			bypass(b)
		}
	}
	dropUnreachable(f)
	for _, b := range f.Blocks {
		for b.Kind == ir.Jump && len(b.Succs[0].Preds) == 1 && len(b.Succs[0].Phis()) == 0 {
			next := b.Succs[0]
			adopt(b, next.Values)
			moveEnding(next, b)
		}
	}
	dropUnreachable(f)
}

// bypass leads the predecessors of the empty block b to its successor.
func bypass(b *ir.Block) {
	next := b.Succs[0]
	args := phiArgs(next, b)
	if len(args) > 0 && len(b.Preds) > 1 {
		return // Each edge would be a further input to the phis.
	}
	for _, p := range slices.Clone(b.Preds) {
		if i := slices.Index(p.Succs, next); i < 0 {
			redirect(p, b, next, args)
		} else if slices.Equal(args, phiArgs(next, p)) {
			takeOnly(p, i)
		}
	}
	if len(b.Preds) == 0 {
		detach(b)
	}
}
