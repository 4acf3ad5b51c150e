package ir

import "slices"

// search is a depth-first walk from the entry. Its slices of int are indexed
// by block ID, and blocks that cannot be reached have the number -1.
type search struct {
	pre, post []*Block
	number    []int // the index in pre
	last      []int // the greatest number below the block in the walk's tree
	parent    []*Block
}

func depthFirst(f *Func) *search {
	n := f.NumBlocks()
	s := &search{number: slices.Repeat([]int{-1}, n), last: make([]int, n), parent: make([]*Block, n)}
	s.pre, s.post = make([]*Block, 0, len(f.Blocks)), make([]*Block, 0, len(f.Blocks))
	s.visit(f.Entry())
	return s
}

func (s *search) visit(b *Block) {
	s.number[b.ID] = len(s.pre)
	s.pre = append(s.pre, b)
	// Backwards, so that the first successor comes first in reverse postorder.
	for i := len(b.Succs) - 1; i >= 0; i-- {
		if next := b.Succs[i]; s.number[next.ID] < 0 {
			s.parent[next.ID] = b
			s.visit(next)
		}
	}
	s.last[b.ID] = len(s.pre) - 1
	s.post = append(s.post, b)
}

// isAncestor reports whether a is b, or lies above b in the walk's tree.
func (s *search) isAncestor(a, b *Block) bool {
	return s.number[a.ID] <= s.number[b.ID] && s.number[b.ID] <= s.last[a.ID]
}

// ReversePostorder returns the blocks that can be reached, so ordered that
// only the edges to the header of an enclosing Loop run backwards.
func (f *Func) ReversePostorder() []*Block {
	order := depthFirst(f).post
	slices.Reverse(order)
	return order
}
