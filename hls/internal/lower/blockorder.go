package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// blockOrder is the order in which to build a function's blocks.
type blockOrder struct {
	names assignedNames // of the same function; found when first needed

	blocks []*ssa.BasicBlock // in reverse postorder
	// The rest are indexed by BasicBlock.Index.
	rpoIndex  []int               // the index in blocks
	reentered []bool              // an edge may reach the block after it has been built, as a back edge does
	instrs    [][]ssa.Instruction // in the gc compiler's order of evaluation

	// misordered holds the instructions whose operands could not be put in Go's order.
	misordered map[ssa.Instruction]bool
}

func orderBlocks(fn *ssa.Function, info *types.Info) *blockOrder {
	o := &blockOrder{rpoIndex: make([]int, len(fn.Blocks)), reentered: make([]bool, len(fn.Blocks))}
	seen := make([]bool, len(fn.Blocks))
	var visit func(*ssa.BasicBlock)
	visit = func(block *ssa.BasicBlock) {
		if !seen[block.Index] {
			seen[block.Index] = true
			for _, succ := range slices.Backward(block.Succs) {
				visit(succ)
			}
			o.blocks = append(o.blocks, block)
		}
	}
	visit(fn.Blocks[0])
	slices.Reverse(o.blocks)
	for i, block := range o.blocks {
		o.rpoIndex[block.Index] = i
	}
	irreducible := false
	for i, block := range o.blocks {
		for _, succ := range block.Succs {
			if o.rpoIndex[succ.Index] <= i {
				o.reentered[succ.Index] = true
				irreducible = irreducible || !succ.Dominates(block)
			}
		}
	}
	if irreducible {
		// Constant folding may remove a loop's first entry and leave only one from a later block.
		// The loop is then built out of order, so any join may gain an edge late.
		for _, block := range o.blocks {
			o.reentered[block.Index] = len(block.Preds) > 1
		}
	}
	o.applyEvalOrder(fn, info)
	return o
}
