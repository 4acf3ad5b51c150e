package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// flattenJoins merges a join that holds only phis into the join that follows it. Each
// join may cost a cycle, and thread can use a phi's constant only in the block that
// tests it. It also merges the blocks that fault on the same line.
func flattenJoins(f *ir.Func) {
	dropUnreachable(f)
	loops, uses := ir.Loops(f), f.UseCounts()
	faults := map[ir.Pos]*ir.Block{}
	for _, b := range slices.Backward(f.Blocks[1:]) {
		switch {
		case b.Kind == ir.Jump && len(b.Values) == len(b.Phis()) && !loops.IsHeader(b):
			flatten(b, uses)
		case isBareFault(b) && b.Pos != nil:
			line := *b.Pos
			line.Col = 0
			if same := faults[line]; same != nil {
				b.Kind = ir.Jump
				b.AddEdge(same)
				bypass(b)
			} else {
				faults[line] = b
			}
		}
	}
	dropUnreachable(f)
}

// flatten leads the predecessors of b past it, if its phis feed only those of its successor.
func flatten(b *ir.Block, uses []int) {
	next := b.Succs[0]
	args := phiArgs(next, b)
	inner, total := 0, 0
	for _, a := range args {
		if a.Block == b {
			inner++
		}
	}
	for _, phi := range b.Values {
		total += uses[phi.ID]
	}
	if inner != total {
		return
	}
	for _, p := range slices.Clone(b.Preds) {
		if slices.Contains(p.Succs, next) {
			continue
		}
		direct, edge := slices.Clone(args), slices.Index(b.Preds, p)
		for i, a := range direct {
			if a.Block == b {
				direct[i] = a.Args[edge]
			}
			uses[direct[i].ID]++
		}
		for _, phi := range b.Values {
			uses[phi.Args[edge].ID]--
		}
		redirect(p, b, next, direct)
	}
}
