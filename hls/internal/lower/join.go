package lower

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// dead reports whether the code being lowered is unreachable.
func (b *builder) dead() bool { return b.Block == b.void }

// newBlock returns a block that faults, until it is given another end.
func (b *builder) newBlock() *ir.Block { return b.f.NewBlock(ir.Fault, b.Pos) }

// next ends the current block with a jump to a new one, which it returns.
func (b *builder) next() *ir.Block {
	if b.dead() {
		return b.void
	}
	block := b.newBlock()
	b.Jump(block)
	return block
}

// fork returns the blocks in which to go on if cond is 1 and if it is 0.
func (b *builder) fork(cond *ir.Value) (yes, no *ir.Block) {
	switch {
	case b.dead() || cond.IsConst(1):
		return b.Block, b.void
	case cond.IsConst(0):
		return b.void, b.Block
	}
	yes, no = b.newBlock(), b.newBlock()
	b.Branch(cond, yes, no)
	return yes, no
}

// when builds body so that it runs only if cond is 1.
func (b *builder) when(cond *ir.Value, body func()) {
	var done join
	yes, no := b.fork(cond)
	b.Block = yes
	body()
	b.arrive(&done, nil)
	b.Block = no
	b.arrive(&done, nil)
	b.merge(&done)
}

// join is a place where paths meet, each bringing a value.
type join struct {
	leaves []shape.Leaf
	edges  []edge
	// block and inputs are set once the block exists. For a short leaf, inputs holds its phis.
	// For a long leaf it holds a pointer to the memory that each path copies the leaf to.
	// It is nil for a leaf that is the same on every path.
	block  *ir.Block
	inputs []value
}

type edge struct {
	from  *ir.Block
	value value
}

// arrive ends the current path at j.
func (b *builder) arrive(j *join, v value) {
	switch {
	case b.dead():
	case j.block == nil:
		j.edges = append(j.edges, edge{b.Block, v})
	default:
		b.connect(j, v)
	}
	b.Block = b.void
}

// arriveIf sends the current path to j if cond is 1, and goes on building the path on which it is 0.
func (b *builder) arriveIf(cond *ir.Value, j *join, v value) {
	yes, no := b.fork(cond)
	b.Block = yes
	b.arrive(j, v)
	b.Block = no
}

// connect ends the current path at j, whose block exists already.
func (b *builder) connect(j *join, v value) {
	for i, part := range v.split(j.leaves) {
		leaf, input := j.leaves[i], j.inputs[i]
		if input != nil && long(leaf) {
			b.storeLeaf(leaf, region(input.to().Aux), b.int(0), part)
			continue
		}
		for k, phi := range input {
			phi.Args = append(phi.Args, part[k])
			if refers(leaf) {
				b.addSubset(b.targetsOf(part[k]), b.targetsOf(phi), 0)
			}
		}
	}
	b.Jump(j.block)
}

// merge continues building at j, when all its paths have arrived, and returns the joined value.
func (b *builder) merge(j *join) value {
	switch len(j.edges) {
	case 0:
		b.Block = b.void
		return b.zero(j.leaves)
	case 1:
		b.Block = j.edges[0].from
		return j.edges[0].value
	}
	agreed := j.edges[0].value.split(j.leaves)
	for _, e := range j.edges[1:] {
		for i, part := range e.value.split(j.leaves) {
			if !slices.Equal(part, agreed[i]) {
				agreed[i] = nil
			}
		}
	}
	return b.createBlock(j, agreed)
}

// open continues building at j, although more paths may arrive later, and returns the joined value.
func (b *builder) open(j *join) value { return b.createBlock(j, make([]value, len(j.leaves))) }

// createBlock makes j's block and its phis. parts holds the leaves that are the same on every path, and so need none.
func (b *builder) createBlock(j *join, parts []value) value {
	j.block, j.inputs = b.newBlock(), make([]value, len(j.leaves))
	for i, leaf := range j.leaves {
		switch {
		case parts[i] != nil:
		case long(leaf):
			j.inputs[i] = b.pointerTo(b.newTemporary("passed", leaf))
		default:
			for range leaf.Len {
				phi := j.block.Append(b.Pos, ir.Phi, leaf.Width)
				phi.Name = leaf.Path
				j.inputs[i] = append(j.inputs[i], phi)
			}
			parts[i] = j.inputs[i]
		}
	}
	for _, e := range j.edges {
		b.Block = e.from
		b.connect(j, e.value)
	}
	b.Block = j.block
	for i, leaf := range j.leaves {
		if parts[i] == nil && long(leaf) {
			// A second copy, because the next path may overwrite the first while it is in use.
			parts[i] = b.loadLeaf(leaf, region(j.inputs[i].to().Aux), b.int(0))
		}
	}
	v := slices.Concat(parts...)
	b.boundExtents(j.leaves, v)
	return v
}

func (b *builder) removeUnreachable() {
	reached := make([]bool, b.f.NumBlocks())
	for _, block := range b.f.ReversePostorder() {
		reached[block.ID] = true
	}
	b.f.Blocks = slices.DeleteFunc(b.f.Blocks, func(block *ir.Block) bool {
		if !reached[block.ID] {
			for _, succ := range block.Succs {
				succ.RemovePred(block)
			}
		}
		return !reached[block.ID]
	})
}
