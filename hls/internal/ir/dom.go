package ir

import "slices"

// DomTree is the dominator tree of the blocks that can be reached.
type DomTree struct {
	nodes []domNode // by block ID
}

type domNode struct {
	idom        *Block
	children    []*Block
	depth       int
	enter, exit int // the span of the subtree in preorder, from 1
}

// Dominators computes f's dominator tree, by Lengauer and Tarjan's method.
func Dominators(f *Func) *DomTree {
	s := depthFirst(f)
	idom := immediateDominators(s)
	t := &DomTree{nodes: make([]domNode, f.NumBlocks())}
	for _, b := range slices.Backward(s.post[:len(s.post)-1]) {
		parent := s.pre[idom[s.number[b.ID]]]
		t.nodes[b.ID].idom = parent
		t.nodes[parent.ID].children = append(t.nodes[parent.ID].children, b)
	}
	t.number(f.Entry(), 0, 1)
	return t
}

func (t *DomTree) number(b *Block, depth, next int) int {
	n := &t.nodes[b.ID]
	n.depth, n.enter = depth, next
	next++
	for _, c := range n.children {
		next = t.number(c, depth+1, next)
	}
	n.exit = next
	return next
}

// immediateDominators returns the immediate dominator of each block. Blocks are named by
// their preorder numbers, both in the result and throughout.
//
// The semidominator of w is the lowest block with a path to w on which every block in
// between is higher than w. The first loop finds those from the highest block down, and
// links each finished block to its parent in the forest called ancestor. A block waits in
// the bucket of its semidominator until the tree path between them is linked. Its
// immediate dominator is then either that semidominator, or the same as that of a block on
// the path, which the second loop fills in.
func immediateDominators(s *search) []int {
	n := len(s.pre)
	semi, best, idom := make([]int, n), make([]int, n), make([]int, n)
	ancestor := slices.Repeat([]int{-1}, n)
	bucket := make([][]int, n)
	for i := range n {
		semi[i], best[i] = i, i
	}
	// eval returns the node of least semidominator on the linked path above v.
	var eval func(v int) int
	eval = func(v int) int {
		if a := ancestor[v]; a >= 0 && ancestor[a] >= 0 {
			if u := eval(a); semi[u] < semi[best[v]] {
				best[v] = u
			}
			ancestor[v] = ancestor[a]
		}
		return best[v]
	}
	for w := n - 1; w > 0; w-- {
		for _, pred := range s.pre[w].Preds {
			if v := s.number[pred.ID]; v >= 0 {
				semi[w] = min(semi[w], semi[eval(v)])
			}
		}
		parent := s.number[s.parent[s.pre[w].ID].ID]
		bucket[semi[w]] = append(bucket[semi[w]], w)
		ancestor[w] = parent
		for _, v := range bucket[parent] {
			idom[v] = parent
			if u := eval(v); semi[u] < semi[v] {
				idom[v] = u
			}
		}
		bucket[parent] = nil
	}
	for w := 1; w < n; w++ {
		if idom[w] != semi[w] {
			idom[w] = idom[idom[w]]
		}
	}
	return idom
}

// Idom returns b's immediate dominator, which is nil for the entry.
func (t *DomTree) Idom(b *Block) *Block { return t.nodes[b.ID].idom }

// Children returns the blocks that b immediately dominates, in reverse postorder.
func (t *DomTree) Children(b *Block) []*Block { return t.nodes[b.ID].children }

// Depth returns how many blocks strictly dominate b.
func (t *DomTree) Depth(b *Block) int { return t.nodes[b.ID].depth }

// Reachable reports whether some path leads from the entry to b.
func (t *DomTree) Reachable(b *Block) bool { return t.nodes[b.ID].enter > 0 }

// Dominates reports whether b can be reached, and only through a. A block dominates itself.
func (t *DomTree) Dominates(a, b *Block) bool {
	x, y := &t.nodes[a.ID], &t.nodes[b.ID]
	return x.enter <= y.enter && y.enter < x.exit
}

// Common returns the deepest block that dominates both a and b.
func (t *DomTree) Common(a, b *Block) *Block {
	if t.Depth(a) > t.Depth(b) {
		a, b = b, a
	}
	for !t.Dominates(a, b) {
		a = t.Idom(a)
	}
	return a
}
