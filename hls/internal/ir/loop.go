package ir

import "slices"

// Loop is a set of blocks that all reach one another. Every cycle in the graph
// passes the header of some loop that holds the whole cycle.
type Loop struct {
	Header *Block
	Blocks []*Block // in reverse postorder, from the header; inner loops' included
	Parent *Loop
	Depth  int // 1 for an outermost loop
	// Irreducible is set if the loop can be entered other than at its header.
	Irreducible bool
}

// Forest is the loops of a function, and how they nest.
type Forest struct {
	Loops     []*Loop // each before the loops inside it
	innermost []*Loop // by block ID
}

// Loops finds f's loops, by Havlak's method.
//
// A block is a header if an edge leads to it from its own subtree of a depth-first search.
// Headers are taken in reverse preorder, so inner loops are found first. Each loop is
// collected by walking backwards from those edges, and is then merged into its header, so
// that an outer loop sees it as one block. If the walk leaves the header's subtree, the
// loop has another entry and is irreducible.
func Loops(f *Func) *Forest {
	n := f.NumBlocks()
	lf := loopFinder{
		search: depthFirst(f), forest: &Forest{innermost: make([]*Loop, n)},
		merged: make([]*Block, n), entries: make([][]*Block, n),
	}
	for _, b := range slices.Backward(lf.pre) {
		lf.collect(b)
	}
	t := lf.forest
	for _, b := range slices.Backward(lf.post) {
		if t.IsHeader(b) {
			t.Loops = append(t.Loops, t.Of(b))
			t.Of(b).Depth = 1
			if parent := t.Of(b).Parent; parent != nil {
				t.Of(b).Depth += parent.Depth
			}
		}
		for l := t.Of(b); l != nil; l = l.Parent {
			l.Blocks = append(l.Blocks, b)
		}
	}
	return t
}

type loopFinder struct {
	*search
	forest  *Forest
	merged  []*Block   // union-find: the header that stands for a block
	entries [][]*Block // by header: the blocks that enter its loop from the side
}

func (lf *loopFinder) find(b *Block) *Block {
	if lf.merged[b.ID] == nil {
		return b
	}
	lf.merged[b.ID] = lf.find(lf.merged[b.ID])
	return lf.merged[b.ID]
}

// collect builds the loop of which header is the header, if there is one. The loops inside
// it have been collected already.
func (lf *loopFinder) collect(header *Block) {
	var work []*Block
	for _, p := range header.Preds {
		if lf.isAncestor(header, p) {
			work = append(work, p)
		}
	}
	if work == nil {
		return
	}
	loop := &Loop{Header: header}
	lf.forest.innermost[header.ID] = loop
	for i := 0; i < len(work); i++ {
		b := lf.find(work[i])
		switch {
		case b == header || lf.number[b.ID] < 0:
		case !lf.isAncestor(header, b):
			loop.Irreducible = true
			lf.entries[header.ID] = append(lf.entries[header.ID], b)
		default:
			lf.merged[b.ID] = header
			if inner := lf.forest.Of(b); inner != nil {
				inner.Parent = loop
			} else {
				lf.forest.innermost[b.ID] = loop
			}
			work = append(append(work, b.Preds...), lf.entries[b.ID]...)
		}
	}
}

// Of returns the innermost loop that holds b, or nil.
func (t *Forest) Of(b *Block) *Loop {
	if b.ID >= len(t.innermost) {
		return nil
	}
	return t.innermost[b.ID]
}

// IsHeader reports whether b is the header of a loop.
func (t *Forest) IsHeader(b *Block) bool { return t.Of(b) != nil && t.Of(b).Header == b }

// Contains reports whether b lies in l, or in a loop inside l.
func (t *Forest) Contains(l *Loop, b *Block) bool {
	in := t.Of(b)
	for in != nil && in.Depth > l.Depth {
		in = in.Parent
	}
	return in == l
}

// Follows reports whether b is in no loop, and some loop leads straight to it.
func (t *Forest) Follows(b *Block) bool {
	return t.Of(b) == nil && slices.ContainsFunc(b.Preds, func(p *Block) bool { return t.Of(p) != nil })
}
