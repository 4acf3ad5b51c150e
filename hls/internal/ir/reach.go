package ir

import (
	"iter"
	"slices"
)

// Reach yields some nodes of a graph, and then those that steps by next lead to. It
// yields each once, nearest first, and calls next on a node only after yielding it.
func Reach[Node comparable](from []Node, next func(Node) []Node) iter.Seq[Node] {
	return func(yield func(Node) bool) {
		seen := map[Node]bool{}
		for work := slices.Clone(from); len(work) > 0; work = work[1:] {
			if n := work[0]; !seen[n] {
				if seen[n] = true; !yield(n) {
					return
				}
				work = append(work, next(n)...)
			}
		}
	}
}

// Succs and Preds are the steps by which [Reach] goes forwards and backwards.
func Succs(b *Block) []*Block { return b.Succs }
func Preds(b *Block) []*Block { return b.Preds }

// Between yields the blocks that can run after top and before one of some
// blocks that top dominates. Those blocks are among them, unless one is top.
func Between(top *Block, blocks []*Block) iter.Seq[*Block] {
	below := func(blocks []*Block) []*Block {
		return slices.DeleteFunc(slices.Clone(blocks), func(b *Block) bool { return b == top })
	}
	return Reach(below(blocks), func(b *Block) []*Block { return below(b.Preds) })
}
