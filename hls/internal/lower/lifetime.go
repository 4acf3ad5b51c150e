package lower

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// A local variable has one static location, although Go makes a new one each time
// its declaration runs. That is exact unless a pointer to the old variable is
// used once the new one exists. Go would keep such a variable on the heap, as it
// would any local that a package-level variable points to. Both are refused. A
// package-level variable may point to the frame, so long as no later input
// follows the pointer.
//
// The check is a backward search from each use of a pointer to its definition.
// If the search crosses a block that creates a new instance of one of the
// pointer's targets, the pointer may refer to the old instance.

// beginLifetime marks the start of a new instance of o.
func (b *builder) beginLifetime(o *object) {
	if b.Block = b.next(); !b.dead() {
		b.lifetimeStarts[b.Block] = o
	}
}

// lifetimes searches for pointers that are live where their target is created again.
type lifetimes struct {
	*builder
	exits []*ir.Block
	// repeated holds the objects that may be created more than once.
	repeated map[*object]bool
	uses     map[*ir.Value][]*ir.Block  // the blocks that use each pointer
	reads    map[*ir.Memory][]*ir.Block // the blocks that read each memory
	refused  map[*object]bool
}

func (b *builder) checkLifetimes() {
	l := &lifetimes{
		builder: b, repeated: map[*object]bool{}, uses: map[*ir.Value][]*ir.Block{},
		reads: map[*ir.Memory][]*ir.Block{}, refused: map[*object]bool{},
	}
	l.findRepeated()
	blocks := b.f.ReversePostorder()
	var pointers []*ir.Value
	for _, block := range blocks {
		if len(block.Succs) == 0 && !b.unfinished[block] {
			l.exits = append(l.exits, block)
		}
		for _, v := range block.Values {
			if v.Op != ir.Const && l.atRisk(b.values[v]) {
				pointers = append(pointers, v)
			}
			l.recordUses(v)
			l.checkEscape(v)
		}
	}
	for _, v := range pointers {
		l.checkValue(v)
	}
	for _, m := range b.f.Mems {
		if l.atRisk(b.memories[m]) {
			l.checkMemory(m)
		}
	}
}

func (l *lifetimes) findRepeated() {
	loops := ir.Loops(l.f)
	for block, o := range l.lifetimeStarts {
		l.repeated[o] = l.repeated[o] || o.directed || loops.Of(block) != nil
	}
	l.repeated[l.sumeFrame] = true
}

// stored returns the pointers that v may write to its memory, or nil.
func (l *lifetimes) stored(v *ir.Value) *targets {
	if l.memories[v.Mem] == nil {
		// The memory holds integers. A constant among them has targets if some pointer has the same bits.
		return nil
	}
	if v.Op == ir.Store {
		return l.values[v.Args[1]]
	}
	return l.memories[v.Src]
}

// checkEscape refuses a local whose address v may store in a package-level variable.
func (l *lifetimes) checkEscape(v *ir.Value) {
	if t := l.stored(v); t != nil && v.Mem.Class == ir.Global {
		for _, r := range t.regions {
			if o := l.objectAt(r); o.class == ir.Local && o != l.sumeFrame {
				l.Block, l.Pos = v.Block, o.pos
				l.refuse(noEscape(o))
			}
		}
	}
}

// atRisk reports whether one of t is an object that may be created more than once.
func (l *lifetimes) atRisk(t *targets) bool {
	return t != nil && slices.ContainsFunc(t.regions, func(r region) bool { return l.repeated[l.objectAt(r)] })
}

func (l *lifetimes) mayHold(t *targets, o *object) bool {
	return t != nil && l.repeated[o] && slices.ContainsFunc(t.regions, func(r region) bool { return l.objectAt(r) == o })
}

func (l *lifetimes) recordUses(v *ir.Value) {
	for i, arg := range v.Args {
		if arg.Op == ir.Const || l.values[arg] == nil {
			continue
		}
		block := v.Block
		if v.Op == ir.Phi {
			block = block.Preds[i]
		}
		l.uses[arg] = append(l.uses[arg], block)
	}
	if m := readFrom(v); m != nil {
		l.reads[m] = append(l.reads[m], v.Block)
	}
}

// readFrom returns the memory that v reads, or nil.
func readFrom(v *ir.Value) *ir.Memory {
	if v.Op == ir.Load {
		return v.Mem
	}
	return v.Src
}

// walkBack visits blocks, and the predecessors of each for which visit returns true, once each.
func walkBack(blocks []*ir.Block, preds func(*ir.Block) []*ir.Block, visit func(*ir.Block) bool) {
	var next []*ir.Block
	for block := range ir.Reach(blocks, func(*ir.Block) []*ir.Block { return next }) {
		if next = nil; visit(block) {
			next = preds(block)
		}
	}
}

// checkValue looks for a path from the definition of the pointer v, through the creation of a new
// instance of its target, to a use of v.
func (l *lifetimes) checkValue(v *ir.Value) {
	walkBack(l.uses[v], ir.Preds, func(block *ir.Block) bool {
		if o := l.lifetimeStarts[block]; block != v.Block && l.mayHold(l.values[v], o) {
			l.outlives(block, o)
		}
		return block != v.Block
	})
}

// checkMemory looks for a path from a store of a pointer in m, through the creation of a new
// instance of its target, to a read of m. If m is at package level and may point to the frame, the
// path may run from the end of one input into the next.
func (l *lifetimes) checkMemory(m *ir.Memory) {
	preds := func(block *ir.Block) []*ir.Block {
		switch {
		case l.lifetimeStarts[block] == l.owners[m]:
			return nil
		case block == l.f.Entry() && m.Class == ir.Global && l.mayHold(l.memories[m], l.sumeFrame):
			return l.exits
		}
		return block.Preds
	}
	var starts []*ir.Block
	for _, block := range l.reads[m] {
		if first := slices.IndexFunc(block.Values, func(v *ir.Value) bool { return readFrom(v) == m }); !overwrites(block.Values[:first], m) {
			starts = append(starts, block)
		}
	}
	walkBack(starts, preds, func(block *ir.Block) bool {
		if !slices.Contains(starts, block) && overwrites(block.Values, m) {
			return false
		}
		if o := l.lifetimeStarts[block]; l.mayHold(l.memories[m], o) && l.storedBefore(preds(block), preds, m, o) {
			l.outlives(block, o)
		}
		return true
	})
}

// storedBefore reports whether m may hold a pointer to o at the end of one of blocks.
func (l *lifetimes) storedBefore(blocks []*ir.Block, preds func(*ir.Block) []*ir.Block, m *ir.Memory, o *object) (stored bool) {
	walkBack(blocks, preds, func(block *ir.Block) bool {
		for i, v := range slices.Backward(block.Values) {
			switch {
			case v.Mem != m:
			case l.mayHold(l.stored(v), o):
				stored = true
			case overwrites(block.Values[i:i+1], m):
				return false
			}
		}
		return !stored
	})
	return stored
}

// overwrites reports whether one of values sets all of m.
func overwrites(values []*ir.Value, m *ir.Memory) bool {
	return slices.ContainsFunc(values, func(v *ir.Value) bool {
		return v.Mem == m && (v.Op == ir.Store && m.Len == 1 || (v.Op == ir.Fill || v.Op == ir.Move) && v.Args[2].IsConst(uint64(m.Len)))
	})
}

// outlives refuses o, whose old instance is still in use when the block start creates a new one.
func (l *lifetimes) outlives(start *ir.Block, o *object) {
	if !l.refused[o] {
		l.refused[o] = true
		l.Block, l.Pos = start, o.pos
		if o == l.sumeFrame {
			l.refuse(noOldFrame)
		} else {
			l.refuse(noHeap(o))
		}
	}
}
