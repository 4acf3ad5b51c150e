package ir

import (
	"iter"
	"slices"
)

// Reach searches a graph breadth first, where next gives the neighbours of a node. It
// yields the nodes in from, and then every node that they lead to. It yields each once,
// and calls next on a node only after yielding it.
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

// Between yields the blocks on the paths from top to the given blocks, all of which top
// must dominate. It includes the given blocks, but never top itself.
func Between(top *Block, blocks []*Block) iter.Seq[*Block] {
	below := func(blocks []*Block) []*Block {
		return slices.DeleteFunc(slices.Clone(blocks), func(b *Block) bool { return b == top })
	}
	return Reach(below(blocks), func(b *Block) []*Block { return below(b.Preds) })
}
